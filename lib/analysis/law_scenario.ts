/** A fitted model whose parameters follow laws, as the analyses run it. */
import { InputError } from "../base/errors.ts";
import { forKey } from "../base/for_key.ts";
import { snakeCase } from "../base/text.ts";
import { evaluate } from "../expr/evaluate.ts";
import { parseExpression } from "../expr/parse.ts";
import { type Quantity, valueIn } from "../expr/quantity.ts";
import { type Expr, namesIn } from "../expr/tree.ts";
import { temperatureAmong, variablesOf } from "../fit/laws/variables.ts";
import type { Condition } from "../fit/result/result.ts";
import type { About, Process, Scenario, ScenarioRequest } from "./scenario.ts";

/** The laws that hold in one experiment, as plain data. */
export interface RunLaws {
  /** The law of each parameter, with the laws that it names written out. */
  expressions: Record<string, string>;
  /** The units of the constants that only the laws have. */
  constants: Record<string, string>;
  conditions: Record<string, Condition>;
}

/** The model's own values: what was fitted without the laws' constants, and what the laws give. */
export function valuesUnder(
  laws: RunLaws | undefined,
  fitted: Record<string, number>,
): Record<string, number> {
  if (!laws) return fitted;
  const variables = variablesOf(laws.conditions);
  const valueOf = (name: string): number =>
    Object.hasOwn(fitted, name) ? fitted[name] : variables.get(name)?.value ?? NaN;
  return Object.fromEntries([
    ...Object.entries(fitted).filter(([name]) => !Object.hasOwn(laws.constants, name)),
    ...Object.entries(laws.expressions).map(([name, text]) => [
      name,
      evaluate(parseExpression(text), valueOf),
    ]),
  ]);
}

/** What a scenario under laws is made from. */
export interface LawSetting {
  laws: RunLaws;
  fitted: Record<string, number>;
  /** The user's values, of the model's parameters, the laws' constants or the conditions. */
  parameters: Record<string, Quantity>;
  varying: string[];
  action: string;
  /** The scenario of the model itself. */
  openModel(
    fitted: Record<string, number>,
    parameters: Record<string, Quantity>,
    varying: string[],
  ): Scenario;
  /** The conditions that follow from some, such as a density from a pressure. */
  complete(changes: Record<string, number>): Record<string, Condition>;
  spec(): unknown;
}

/** Lets runs vary the laws' constants and the conditions, and gives the model what its laws then say. */
export class LawScenario implements Scenario {
  readonly axis: Scenario["axis"];
  readonly start: number;
  readonly end?: number;
  readonly outputs: string[];
  /** The model, with the values that the laws have when nothing varies. */
  readonly model: Scenario;
  /** The names that the laws read. */
  readonly read: Set<string>;
  readonly #exprs: Map<string, Expr>;
  /** The model as it was fitted, which knows its own names and units. */
  readonly #plain: Scenario;
  /** The user's values that the laws must heed. */
  readonly #stated: [string, number][];

  constructor(readonly setting: LawSetting) {
    const { laws, fitted, parameters, varying, openModel } = setting;
    // A value that the user gives a parameter takes the place of its law.
    const followed = Object.entries(laws.expressions).filter(([name]) =>
      !Object.hasOwn(parameters, name)
    );
    this.#exprs = new Map(followed.map(([name, text]) => [name, parseExpression(text)]));
    this.read = namesIn([...this.#exprs.values()]);
    this.#plain = openModel(valuesUnder(laws, fitted), {}, []);
    const isMine = (name: string): boolean =>
      this.read.has(name) || this.#conditionNamed(name) !== undefined;
    this.#stated = Object.entries(parameters).filter(([name]) => isMine(name))
      .map(([name, given]) => [name, this.value(name, given, `parameters.${name}`)]);
    const others = Object.entries(parameters).filter(([name]) => !isMine(name));
    this.model = openModel(
      valuesUnder(laws, fitted),
      { ...Object.fromEntries(others), ...Object.fromEntries(this.#translator([])([])) },
      this.#modelNames(varying),
    );
    ({ axis: this.axis, start: this.start, end: this.end, outputs: this.outputs } = this.model);
  }

  /** The key of the condition that a name stands for. */
  #conditionNamed(name: string): string | undefined {
    const { conditions } = this.setting.laws;
    return Object.keys(conditions).find((key) => key === name || snakeCase(key) === name) ??
      (name === "T" ? temperatureAmong(conditions) : undefined);
  }

  #isOfModel(name: string): boolean {
    try {
      return Boolean(this.#plain.about(name, []));
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  /** What the laws know of a name that is theirs and not the model's. */
  #aboutOwn(name: string): About | undefined {
    const { laws: { constants, conditions }, fitted } = this.setting;
    if (Object.hasOwn(constants, name)) {
      return { unit: constants[name], usual: fitted[name], positive: false };
    }
    if (this.#conditionNamed(name) === undefined || this.#isOfModel(name)) return undefined;
    const { unit, value } = variablesOf(conditions).get(name)!;
    return { unit, usual: value, positive: false };
  }

  /** The name that the model has for one that may vary, if it has any. */
  #modelName(name: string): string | undefined {
    if (Object.hasOwn(this.setting.laws.constants, name)) return undefined;
    const key = this.#conditionNamed(name);
    return key === undefined ? name : [name, key].find((one) => this.#isOfModel(one));
  }

  #modelNames(varying: string[]): string[] {
    const named = varying.flatMap((name) => this.#modelName(name) ?? []);
    return [...new Set([...named, ...this.#exprs.keys()])];
  }

  /** Turns the values of some names into those of the model. */
  #translator(names: string[]): (values: ArrayLike<number>) => Map<string, number> {
    const { laws: { conditions }, fitted, complete } = this.setting;
    const all = [...this.#stated.map(([name]) => name), ...names].map((name) => {
      const key = this.#conditionNamed(name);
      const isKelvin = key !== undefined && name === "T" && key !== name;
      return { name, key, isKelvin, modelName: this.#modelName(name) };
    });
    const usual = variablesOf(conditions);
    return (values) => {
      const numbers = [...this.#stated.map(([, value]) => value), ...Array.from(values)];
      const [known, model] = [new Map(Object.entries(fitted)), new Map<string, number>()];
      const changes: Record<string, number> = {};
      all.forEach(({ name, key, isKelvin, modelName }, k) => {
        const value = isKelvin ? valueIn(`${numbers[k]} K`, conditions[key!].unit) : numbers[k];
        if (key === undefined || known.has(name)) known.set(name, value);
        if (key !== undefined) changes[key] = value;
        if (modelName !== undefined) model.set(modelName, value);
      });
      const changed = Object.entries(changes).map(([key, value]) => [key, {
        ...conditions[key],
        value,
      }]);
      const variables = changed.length === 0
        ? usual
        : variablesOf({ ...conditions, ...Object.fromEntries(changed), ...complete(changes) });
      const valueOf = (name: string): number => known.get(name) ?? variables.get(name)!.value;
      for (const [name, expr] of this.#exprs) {
        if (!model.has(name)) model.set(name, evaluate(expr, valueOf));
      }
      return model;
    };
  }

  time(key: string, given: Quantity): number {
    return this.model.time(key, given);
  }

  value(name: string, given: Quantity, key: string): number {
    const own = this.#aboutOwn(name);
    return own
      ? forKey(this.setting.action, key, () => valueIn(given, own.unit ?? ""))
      : this.#plain.value(name, given, key);
  }

  about(name: string, varying: string[]): About {
    const own = this.#aboutOwn(name), stated = new Map(this.#stated).get(name);
    return own
      ? { ...own, usual: stated ?? own.usual }
      : this.model.about(name, this.#modelNames(varying).filter((one) => !this.#exprs.has(one)));
  }

  level(given: string, unit: string | undefined, key: string): string {
    return this.model.level(given, unit, key);
  }

  open({ of, varying, end }: ScenarioRequest): Process {
    const names = this.#modelNames(varying), translate = this.#translator(varying);
    const process = this.model.open({ of, varying: names, end });
    return {
      ...process,
      run(values): void {
        const model = translate(values);
        process.run(Float64Array.from(names, (name) => model.get(name)!));
      },
    };
  }

  toSpec(): unknown {
    return this.setting.spec();
  }
}
