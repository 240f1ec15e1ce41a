import { validate } from "../../../base/validate.ts";
import type { Quantity } from "../../../expr/quantity.ts";
import { linspace } from "../../../numeric/stats/statistics.ts";
import { systemOf } from "../model.ts";
import type { ReactionModel } from "../reaction_model.ts";
import type { System } from "../system.ts";
import type { ModelValues } from "../values.ts";
import { numberIn, simulateSchema, type SolverOptions } from "./options.ts";
import { numbersOf, prepare, readOutput } from "./prepare.ts";
import { Simulator } from "./simulator.ts";
import type { Solution } from "./solution.ts";
import { sensitivityKey, solutionOf } from "./solution_of.ts";
import { endOf } from "./span.ts";

/** The options of {@link simulate}. Give `times`, `end` or both. */
export interface SimulateOptions extends ModelValues, SolverOptions {
  /** The output times. Default: 201, evenly spaced. */
  times?: readonly Quantity[];
  /** The time of the initial values. Default 0. */
  start?: Quantity;
  /** The end of the run. Default: the last of `times`. */
  end?: Quantity;
  /** The names or expressions that tables and charts show. Default: unknowns and observables. */
  outputs?: readonly string[];
  /** Parameters, and initial values such as `"A(0)"`, whose derivatives tables and JSON include. */
  sensitivities?: readonly string[];
  /** Ends the run when the expression `of` first reaches `value`, from either side. */
  stopAt?: { of: string; value: Quantity };
}

const DEFAULT_POINTS = 201;

/** The options' times as numbers in the system's unit. */
export function spanOf(
  system: System,
  options: Pick<SimulateOptions, "times" | "start" | "end">,
): { times?: number[]; start: number; end: number } {
  const read = (key: string, time: Quantity): number =>
    numberIn(system, system.units?.time, time, { action: "simulate", key });
  const times = options.times?.map((time) => read("times", time));
  const start = read("start", options.start ?? 0);
  const end = endOf({
    start,
    times,
    end: options.end === undefined ? undefined : read("end", options.end),
  }, "simulate");
  return { times, start, end };
}

/**
 * Solves a model's differential equations.
 *
 * @throws {InputError} If an option is wrong, or a name has no value.
 * @throws {SolveError} If the solution cannot be continued, saying when and in which state.
 */
export function simulate(model: ReactionModel, options: SimulateOptions): Solution {
  const checked = validate(simulateSchema, options ?? {}, "simulate");
  const { stopAt, rtol, atol, method, maxStep, maxSteps } = checked;
  const { system, values } = prepare(systemOf(model, "simulate"), checked, "simulate");
  const { times, start, end } = spanOf(system, checked);
  const { states, algebraics, observables } = system;
  const names = checked.outputs ??
    [...states, ...algebraics, ...observables].map(({ name }) => name);
  checked.outputs?.forEach((text) => readOutput(system, text));
  const stop = stopAt && readOutput(system, stopAt.of);
  const setup = { stopAt: stop?.expr, rtol, atol, method, maxStep, maxSteps };
  const solve = (sensitivities: string[]): Simulator => {
    // A value that follows from others is cut loose from them, to be moved by itself.
    const loose = sensitivities.filter((key) => !values.has(key));
    const numbers = loose.length > 0 ? numbersOf(system, values) : values;
    const own = new Map([...values, ...loose.map((key) => [key, numbers.get(key)!] as const)]);
    const simulator = new Simulator(system, { ...setup, values: own, sensitivities });
    const place = { action: "simulate", key: "stopAt.value" };
    if (stopAt) simulator.threshold = numberIn(system, stop!.unit, stopAt.value, place);
    simulator.run(start, end);
    return simulator;
  };
  const simulator = solve([
    ...new Set(checked.sensitivities?.map((key) => sensitivityKey(system, key))),
  ]);
  const reached = simulator.course.end;
  const shown = !times
    ? linspace(start, reached, reached > start ? DEFAULT_POINTS : 1)
    : simulator.stopped
    ? [...times.filter((t) => t < reached), reached]
    : times;
  return solutionOf({ system, simulator }, { times: shown, names }, (key) => solve([key]));
}
