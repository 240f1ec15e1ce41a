/** A model that gives curves for an experiment, such as an extraction model, as the analyses run it. */
import { InputError, SolveError } from "../base/errors.ts";
import { quote, suggest } from "../base/text.ts";
import { compile } from "../expr/compile.ts";
import { parseExpression } from "../expr/parse.ts";
import { type Quantity, valueIn } from "../expr/quantity.ts";
import { isName } from "../expr/tokens.ts";
import { namesIn, ref, rewriter } from "../expr/tree.ts";
import { forKey } from "../families/reaction/values.ts";
import type { Experiment, Model, SeriesBlock } from "../fit/model.ts";
import { fitSettingsSchema } from "../fit/options.ts";
import { extent } from "../numeric/stats/statistics.ts";
import type { About, Process, Scenario, ScenarioRequest } from "./scenario.ts";

/** A model, an experiment and values. */
export interface CurveSetting {
  model: Model;
  /** The experiment, with some of its conditions changed. */
  experiment(changes: Record<string, Quantity>): Experiment;
  /** The unit of each condition that can be changed. */
  conditions: Record<string, string>;
  /** The values of parameters, and of conditions that are changed. */
  values: Record<string, Quantity>;
  /** What is being done, to follow "Cannot". */
  action: string;
  spec: () => unknown;
}

type Block = SeriesBlock & Required<Pick<SeriesBlock, "curves">>;

/** Evaluates a model that gives its curves directly, and any expression of them. */
export class CurveScenario implements Scenario {
  readonly axis: Scenario["axis"];
  readonly start: number;
  readonly end: number;
  readonly outputs: string[];
  readonly #block: Block;

  /** @param varying The names that runs will give values to. */
  constructor(readonly setting: CurveSetting, readonly varying: string[]) {
    const { curves, experiment, series } = this.#block = this.#pose({});
    const [first, last] = extent(series.flatMap(({ x }) => extent(x)));
    [this.axis, this.start, this.end] = [experiment.x, Math.min(curves.from ?? first, first), last];
    this.outputs = curves.names.map(({ name }) => name.toLowerCase());
  }

  #refuse(cause: string): never {
    throw new InputError(`Cannot ${this.setting.action}: ${cause}`);
  }

  #isCondition = (name: string): boolean => Object.hasOwn(this.setting.conditions, name);

  #pose(changes: Record<string, number>): Block {
    const { model, experiment, values } = this.setting;
    const stated = Object.entries(values).filter(([name]) => this.#isCondition(name));
    const names = [...Object.keys(values), ...this.varying].filter((name) =>
      !this.#isCondition(name)
    );
    const parameters = Object.fromEntries(names.map((name) => [name, { start: 1 }]));
    const own = experiment({ ...Object.fromEntries(stated), ...changes });
    const [block] = model.problem([own], { ...DEFAULTS, parameters }).blocks;
    if (block.kind === "series" && block.curves) return block as Block;
    return this.#refuse("the model gives no single curve for this experiment");
  }

  time(key: string, given: Quantity): number {
    return forKey(this.setting.action, key, () => valueIn(given, this.axis.unit ?? ""));
  }

  #unitOf(name: string): string {
    const { conditions } = this.setting, { parameters } = this.#block;
    const known = [...parameters.map((one) => one.name), ...Object.keys(conditions)];
    return this.#isCondition(name)
      ? conditions[name]
      : parameters.find((one) => one.name === name)?.unit ??
        this.#refuse(`the model has no parameter ${quote(name)}${suggest(name, known)}`);
  }

  value(name: string, given: Quantity, key: string): number {
    const unit = this.#unitOf(name);
    return forKey(this.setting.action, key, () => valueIn(given, unit));
  }

  about(name: string): About {
    const usual = this.setting.values[name] ?? this.#block.experiment.conditions?.[name]?.value;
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

  open({ of, varying, end }: ScenarioRequest): Process {
    const { values: stated } = this.setting, { parameters, derived, curves } = this.#block;
    for (const name of varying) this.value(name, 0, name);
    const numbers = new Map(
      Object.entries(stated).map((
        [name, value],
      ) => [name, this.value(name, value, `parameters.${name}`)]),
    );
    const p = Float64Array.from(parameters, ({ name }) =>
      numbers.get(name) ??
        (varying.includes(name)
          ? NaN
          : this.#refuse(`${quote(name)} has no value; give it under "parameters"`)));
    const places = varying.map((name) => parameters.findIndex((one) => one.name === name));
    const changed = varying.flatMap((name, k) => this.#isCondition(name) ? [{ name, k }] : []);

    // A curve goes by its name as results show it and in lower case, and the first is also "y" and what was measured.
    const measured = this.#block.experiment.quantity;
    const described = [
      ...curves.names,
      ...curves.names.map(({ name, unit }) => ({ name: name.toLowerCase(), unit })),
      { ...curves.names[0], name: "y" },
      { ...curves.names[0], name: isName(measured) ? measured : "y" },
      ...derived?.quantities ?? [],
    ];
    const layout = { x: described.map(({ name }) => name), p: parameters.map(({ name }) => name) };
    const known = [...new Set(["t", ...layout.x, ...layout.p])], { label } = this.axis;
    const along = (name: string): boolean =>
      name === "t" || name === label && !known.includes(name);
    const inTime = rewriter((node) =>
      node.op === "name" && along(node.name) ? ref("t") : undefined
    );
    const exprs = of.map((text) => inTime(parseExpression(text)));
    const unknown = [...namesIn(exprs)].find((name) => !known.includes(name));
    if (unknown) this.#refuse(`the model has no ${quote(unknown)}${suggest(unknown, known)}`);
    const kernel = compile(exprs, layout), count = curves.names.length;
    const [x, row] = [new Float64Array(layout.x.length), new Float64Array(of.length)];
    let block = this.#block;

    const read = (times: number[], out: Float64Array): void => {
      const all = new Float64Array(count * times.length);
      block.curves.at(times).predict(p, all);
      times.forEach((t, i) => {
        for (let c = 0; c < 2 * count; c++) x[c] = all[c % count * times.length + i];
        x[2 * count] = x[2 * count + 1] = x[0];
        kernel(t, x, p, row);
        row.forEach((value, j) => out[j * times.length + i] = value);
      });
    };
    const run = (values: Float64Array): void => {
      places.forEach((place, k) => p[place] = values[k]);
      const wrong = parameters.find(({ limits }, k) =>
        limits && (p[k] < limits[0] || p[k] > limits[1])
      );
      if (wrong) {
        throw new SolveError(`${quote(wrong.name)} cannot be ${p[parameters.indexOf(wrong)]}`);
      }
      try {
        if (changed.length > 0) {
          block = this.#pose(Object.fromEntries(changed.map(({ name, k }) => [name, values[k]])));
        }
      } catch (error) {
        throw error instanceof InputError ? new SolveError(error.message) : error;
      }
      x.set(block.derived?.compute(p) ?? [], 2 * count + 2);
    };
    const on = (_: number, t: number): Float64Array => {
      read([t], row);
      return row;
    };
    return {
      units: of.map((text) =>
        along(text.trim())
          ? this.axis.unit
          : [...described, ...parameters].find(({ name }) => name === text.trim())?.unit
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

const DEFAULTS = fitSettingsSchema.parse({});
