/** A model that gives its curves directly, such as an extraction model, as the analyses run it. */
import { InputError, markedMessage, SolveError } from "../base/errors.ts";
import { badOption, forKey } from "../base/for_key.ts";
import { optionName } from "../base/message.ts";
import { quote, suggest } from "../base/text.ts";
import { compile } from "../expr/compile.ts";
import { parseExpression } from "../expr/parse.ts";
import { type Quantity, valueIn } from "../expr/quantity.ts";
import { isName } from "../expr/tokens.ts";
import { namesIn, ref, rewriter } from "../expr/tree.ts";
import type { RunModel, RunRequest } from "../fit/model.ts";
import type { About, Process, Scenario, ScenarioRequest } from "./scenario.ts";

/** What to run, with the experiment and the values to run it with. */
export interface CurveSetting extends RunRequest {
  run(request: RunRequest): RunModel;
  /** Where a run starts, in the place of the model's own start. */
  start?: Quantity;
  spec: () => unknown;
}

/** The name of the axis in compiled expressions. No user's name can be the same. */
const AXIS = " axis";

/** Evaluates a {@link RunModel}, and any expression of its curves and parameters. */
export class CurveScenario implements Scenario {
  readonly axis: Scenario["axis"];
  readonly start: number;
  readonly end?: number;
  readonly outputs: string[];
  readonly #model: RunModel;

  constructor(readonly setting: CurveSetting) {
    const { axis, curves, measured } = this.#model = setting.run(setting);
    this.axis = axis;
    this.start = setting.start === undefined
      ? curves.from ?? measured?.[0] ?? 0
      : this.time("start", setting.start);
    if (this.start < (curves.from ?? -Infinity)) {
      throw badOption(setting.action, "start", `must be at least ${curves.from}`);
    }
    this.end = measured?.[1];
    this.outputs = curves.names.map(({ name }) => name.toLowerCase());
  }

  #refuse(cause: string): never {
    throw new InputError(`Cannot ${this.setting.action}: ${cause}`);
  }

  time(key: string, given: Quantity): number {
    return forKey(this.setting.action, key, () => valueIn(given, this.axis.unit ?? ""));
  }

  #unitOf(name: string): string {
    const { parameters, conditions } = this.#model;
    if (Object.hasOwn(conditions, name)) return conditions[name].unit;
    const known = [...parameters.map((one) => one.name), ...Object.keys(conditions)];
    return parameters.find((one) => one.name === name)?.unit ??
      this.#refuse(`the model has no parameter ${quote(name)}${suggest(name, known)}`);
  }

  value(name: string, given: Quantity, key: string): number {
    const unit = this.#unitOf(name);
    return forKey(this.setting.action, key, () => valueIn(given, unit));
  }

  about(name: string): About {
    const usual = this.setting.values[name] ?? this.#model.conditions[name]?.value;
    // A run with a value that makes no sense fails, and is reported as such.
    return {
      unit: this.#unitOf(name),
      usual: this.value(name, usual ?? NaN, `parameters.${name}`),
      positive: false,
    };
  }

  level(given: string, unit: string | undefined, key: string): string {
    return String(forKey(this.setting.action, key, () => valueIn(given, unit ?? "")));
  }

  /** The parameters' values. Those that vary are NaN until a run sets them. */
  #statedValues(varying: string[]): Float64Array {
    const { values } = this.setting;
    for (const name of [...varying, ...Object.keys(values)]) this.#unitOf(name);
    return Float64Array.from(this.#model.parameters, ({ name }) => {
      if (Object.hasOwn(values, name)) return this.value(name, values[name], `parameters.${name}`);
      if (varying.includes(name)) return NaN;
      return this.#refuse(`${quote(name)} has no value; give it with ${optionName("parameters")}`);
    });
  }

  /**
   * What expressions may name beside the axis and the parameters. A curve goes by its name as
   * results show it and in lower case, and the first is also "y" and what was measured.
   */
  #readable(): { name: string; unit: string }[] {
    const { curves: { names }, quantity, derived, readouts = [] } = this.#model;
    return [
      ...names,
      ...names.map(({ name, unit }) => ({ name: name.toLowerCase(), unit })),
      { ...names[0], name: "y" },
      { ...names[0], name: isName(quantity) ? quantity : "y" },
      ...readouts,
      ...derived?.quantities ?? [],
    ];
  }

  /** The names of the axis, less any that mean something else. It is "t" unless another was chosen. */
  #axisNames(taken: string[]): string[] {
    const { axis, variable } = this.#model;
    const names = [axis.label, variable, this.setting.along === undefined ? "t" : undefined];
    return names.filter((name) => name !== undefined && !taken.includes(name)) as string[];
  }

  /** The model under other conditions. A run under impossible ones fails. */
  #under(changes: Record<string, number>): RunModel {
    const { run, values } = this.setting;
    try {
      return run({ ...this.setting, values: { ...values, ...changes } });
    } catch (error) {
      throw error instanceof InputError ? new SolveError(markedMessage(error)) : error;
    }
  }

  open({ of, varying, end }: ScenarioRequest): Process {
    const { parameters, conditions, curves } = this.#model;
    const p = this.#statedValues(varying);
    const places = varying.map((name) => parameters.findIndex((one) => one.name === name));
    const changed = [...varying.keys()].filter((k) => Object.hasOwn(conditions, varying[k]));
    const readable = this.#readable();
    const layout = {
      x: readable.map(({ name }) => name),
      p: parameters.map(({ name }) => name),
      time: AXIS,
    };
    const axisNames = this.#axisNames([...layout.x, ...layout.p]);
    const known = [...new Set([...axisNames, ...layout.x, ...layout.p])];
    const parsed = of.map((text) => parseExpression(text));
    const unknown = [...namesIn(parsed)].find((name) => !known.includes(name));
    if (unknown) this.#refuse(`the model has no ${quote(unknown)}${suggest(unknown, known)}`);
    const onAxis = rewriter((node) =>
      node.op === "name" && axisNames.includes(node.name) ? ref(AXIS) : undefined
    );
    const kernel = compile(parsed.map((expr) => onAxis(expr)), layout);
    const count = curves.names.length;
    const [x, row] = [new Float64Array(layout.x.length), new Float64Array(of.length)];
    let model = this.#model;

    const read = (times: number[], out: Float64Array): void => {
      const all = new Float64Array(count * times.length);
      model.curves.at(times).predict(p, all);
      times.forEach((t, i) => {
        for (let c = 0; c < 2 * count; c++) x[c] = all[c % count * times.length + i];
        x[2 * count] = x[2 * count + 1] = x[0];
        model.readouts?.forEach(({ at }, k) => x[2 * count + 2 + k] = at(t, x[0], p));
        kernel(t, x, p, row);
        row.forEach((value, j) => out[j * times.length + i] = value);
      });
    };
    const run = (values: Float64Array): void => {
      places.forEach((place, k) => p[place] = values[k]);
      const wrong = parameters.findIndex(({ limits }, k) =>
        limits && (p[k] < limits[0] || p[k] > limits[1])
      );
      if (wrong >= 0) {
        throw new SolveError(`${quote(parameters[wrong].name)} cannot be ${p[wrong]}`);
      }
      if (changed.length > 0) {
        model = this.#under(Object.fromEntries(changed.map((k) => [varying[k], values[k]])));
      }
      x.set(model.derived?.compute(p) ?? [], 2 * count + 2 + (model.readouts?.length ?? 0));
    };
    const on = (_: number, t: number): Float64Array => {
      read([t], row);
      return row;
    };
    return {
      units: of.map((text) =>
        axisNames.includes(text.trim())
          ? this.axis.unit
          : [...readable, ...parameters].find(({ name }) => name === text.trim())?.unit
      ),
      track: {
        pieces: 1,
        startOf: (piece) => piece === 0 ? this.start : end,
        on,
        sharp: false,
        names: of,
        noise: () => 0,
      },
      run,
      read,
    };
  }

  toSpec(): unknown {
    return this.setting.spec();
  }
}
