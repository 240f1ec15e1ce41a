import { InputError, SolveError } from "../../../base/errors.ts";
import { forKey } from "../../../base/for_key.ts";
import { optionName } from "../../../base/message.ts";
import { formatNumber, quote } from "../../../base/text.ts";
import { valueIn } from "../../../expr/quantity.ts";
import type { Expr } from "../../../expr/tree.ts";
import type { Parameter, Predictor } from "../../../fit/model.ts";
import type { Condition } from "../../../fit/result/result.ts";
import { extent } from "../../../numeric/stats/statistics.ts";
import type { Course, Reader } from "../simulation/course.ts";
import { initialKey } from "../simulation/equations.ts";
import { keysOf, numbersOf, prepare } from "../simulation/prepare.ts";
import { Simulator } from "../simulation/simulator.ts";
import type { State, System } from "../system.ts";
import { canonicalName } from "../values.ts";
import type { ConditionedSetup } from "./conditions.ts";
import type { DataUnits } from "./data_units.ts";
import { likelyRanges } from "./likely.ts";
import { describeKey } from "./roles.ts";
import type { ExperimentSetup } from "./setup.ts";
import { doubtfulTemperature } from "./temperature.ts";

/** A search visits wild values, and should not stay long at one. */
const MAX_STEPS = 20_000;

/** An experiment's times in the model's unit. */
export interface Clock {
  /** The unit that the times came in, or else the model's. */
  unit: string;
  /** What a time in that unit is multiplied by. */
  factor: number;
  /** The start of the run and the last time, in the model's unit. */
  span: [number, number];
}

/** One experiment's run of a model within a fit: what is fitted in it, and what it predicts. */
export class PosedRun {
  /** The model, with the experiment's own values. */
  readonly system: System;
  /** What is being done, to follow "Cannot". */
  readonly action: string;
  readonly #values: Map<string, number>;
  /** A simulator for each set of sensitivities. */
  readonly #simulators = new Map<string, Simulator>();
  /** Whether the search has met values at which the run cannot be solved. */
  hasFailed = false;
  #numbers: Map<string, number> | undefined;
  /** The times that the run was posed over. */
  #span: Clock["span"] | undefined;

  /**
   * @param keys The values that the fit's settings fit or fix in this run, in the order of `values`.
   * @param title The experiment, as a message names it.
   * @throws {InputError} If any other value is missing or wrong.
   */
  constructor(
    system: System,
    readonly setup: ConditionedSetup,
    readonly keys: readonly string[],
    readonly units: DataUnits,
    readonly title: string,
  ) {
    this.action = `fit ${title}`;
    const given = { ...setup, initial: units.initialOf(system, setup, keys) };
    ({ system: this.system, values: this.#values } = prepare(system, given, this.action, keys));
  }

  /**
   * Reads the times of the measurements.
   *
   * @param unit Their unit; empty if none is stated.
   * @throws {InputError} If that is no unit of time, or one lies before the start.
   */
  clock(times: readonly number[], unit: string): Clock {
    const { system, action, setup } = this;
    const model = forKey(action, "time", () => this.units.toModelTime(system, unit));
    const { factor } = model, shown = unit || model.unit;
    const start = forKey(action, "start", () => valueIn(setup.start ?? 0, shown));
    const [first, last] = extent(times);
    if (first >= start) return { unit: shown, factor, span: [start * factor, last * factor] };
    throw new InputError(
      `Cannot ${action}: a measurement at time ${
        formatNumber(first, 6)
      } lies before the start at ` +
        `${formatNumber(start, 6)}; set ${optionName("start")} to the time of the initial values`,
      { key: "start" },
    );
  }

  /** The run's parameters and initial values before the fit, where they are known. */
  get numbers(): ReadonlyMap<string, number> {
    return this.#numbers ??= numbersOf(this.system, this.#values);
  }

  /** The same, with a value for each of `keys`. */
  numbersAt(values: Float64Array): Map<string, number> {
    const fitted = this.keys.map((key, k) => [key, values[k]] as const);
    return numbersOf(this.system, new Map([...this.#values, ...fitted]));
  }

  /** The engine's parameters, one for each key. */
  parameters({ span }: Clock): Parameter[] {
    const { system, numbers } = this;
    const likelyRangeOf = likelyRanges(system, numbers, this.#span = span);
    // A search that made up for a wrong temperature would hide the mistake behind a good fit.
    const isSound = doubtfulTemperature(system, numbers) === undefined;
    return this.keys.map((key) => {
      const start = Number.isFinite(numbers.get(key)) ? numbers.get(key) : undefined;
      const likely = isSound ? likelyRangeOf(key) : undefined;
      return { ...describeKey(system, key, start, span, this.units), likely };
    });
  }

  /** The course of the run at fitted values, if it can be followed. */
  courseAt(fitted: Record<string, { value: number }>): Course | undefined {
    if (!this.#span) return undefined;
    const simulator = this.#simulator([]);
    try {
      simulator.run(...this.#span, this.keys.map((key) => fitted[key]?.value));
    } catch (error) {
      if (error instanceof SolveError) return undefined;
      throw error;
    }
    return simulator.course;
  }

  /** The experiment's own values that are not fitted. */
  conditions(): Record<string, Condition> {
    const named = keysOf(this.system);
    const { stated } = this.setup;
    const own = Object.fromEntries(
      ownKeys(this.setup).filter((key) => !this.keys.includes(key) && this.#values.has(key))
        .map((key) => {
          const { description = key, kind, unit: declared } = named.get(key) as Partial<State>;
          const unit = declared ?? stated[key]?.unit ??
            (kind === "species" ? this.units.concentration : "") ?? "";
          return [key, { label: description, value: this.#values.get(key)!, unit }];
        }),
    );
    return {
      ...Object.fromEntries(Object.entries(stated).filter(([key]) => !named.has(key))),
      ...own,
    };
  }

  /**
   * Predicts each expression in turn at its times, with derivatives from the sensitivities.
   *
   * @param times For each expression, times in the clock's unit and in any order.
   * @param names If given, an expression that is not finite is a `SolveError` that names it.
   */
  predictor(
    { factor, span: [start] }: Clock,
    exprs: readonly Expr[],
    times: readonly (readonly number[])[],
    names?: readonly string[],
  ): Predictor {
    const at: number[] = [], outputs: number[] = [];
    times.forEach((list, j) => list.forEach((t) => outputs[at.push(t * factor) - 1] = j));
    const order = inTimeOrder(at, times);
    const end = Math.max(start, at[order[at.length - 1]] ?? start), count = exprs.length;
    const readers = new Map<Simulator, Reader>();

    const solve = (values: Float64Array, by: number[], out: Float64Array, jacobian = out): void => {
      const simulator = this.#simulator(by);
      if (!readers.has(simulator)) readers.set(simulator, simulator.course.reader(exprs));
      const reader = readers.get(simulator)!;
      try {
        simulator.run(start, end, values);
      } catch (error) {
        this.hasFailed = true;
        throw error;
      }
      let row = out;
      for (let n = 0, t = NaN; n < order.length; n++) {
        const i = order[n];
        if (at[i] !== t) row = reader.at(t = at[i]);
        out[i] = t < start ? NaN : row[outputs[i]];
        for (let b = 0; b < by.length; b++) {
          jacobian[by[b] * out.length + i] = row[(b + 1) * count + outputs[i]];
        }
        if (!names || Number.isFinite(out[i])) continue;
        const when = formatNumber(t / factor, 6);
        throw new SolveError(`${quote(names[outputs[i]])} is not a finite number at time ${when}`);
      }
    };
    const all = [...this.keys.keys()], none: number[] = [];
    return {
      predict: (values, out) => solve(values, none, out),
      differentiate: (values, wanted, out, jacobian) =>
        solve(values, all.filter((k) => wanted[k]), out, jacobian),
    };
  }

  #simulator(by: number[]): Simulator {
    const key = by.join(), { rtol, atol, method, maxStep, maxSteps = MAX_STEPS } = this.setup;
    if (!this.#simulators.has(key)) {
      const setup = {
        values: this.#values,
        varying: this.keys,
        rtol,
        atol,
        method,
        maxStep,
        maxSteps,
      };
      const sensitivities = by.map((k) => this.keys[k]);
      this.#simulators.set(key, new Simulator(this.system, { ...setup, sensitivities }));
    }
    return this.#simulators.get(key)!;
  }
}

/** The keys that an experiment has its own values for. */
export function ownKeys({ initial = {}, parameters = {} }: ExperimentSetup): string[] {
  return [...Object.keys(initial).map(initialKey), ...Object.keys(parameters)].map(canonicalName);
}

/** The positions in `at`, which is the lists of `times` in turn, from the earliest to the latest. */
function inTimeOrder(at: number[], times: readonly (readonly number[])[]): number[] {
  const [first] = times, count = times.length;
  const isGrid = times.every((list) => list === first) &&
    first?.every((t, i) => i === 0 || t >= first[i - 1]);
  return isGrid
    ? at.map((_, n) => n % count * first.length + Math.floor(n / count))
    : at.map((_, i) => i).sort((a, b) => at[a] - at[b]);
}
