import { InputError } from "../../base/errors.ts";
import { formatNumber } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import type { Quantity } from "../../expr/quantity.ts";
import { extent, linspace } from "../../numeric/statistics.ts";
import { type ReactionModel, systemOf } from "../model.ts";
import type { System } from "../system.ts";
import { type ModelValues, modelValuesShape } from "../values.ts";
import { numberIn, type SolverOptions, solverOptionsShape } from "./options.ts";
import { numbersOf, prepare, readOutput } from "./prepare.ts";
import { Simulator } from "./simulator.ts";
import { sensitivityKey, type Solution, solutionOf } from "./solution.ts";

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

const quantity = z.union([z.number(), z.string()]);

/** The schema of {@link SimulateOptions}. */
export const simulateSchema = z.strictObject({
  times: z.preprocess(
    (times) => times instanceof Float64Array ? Array.from(times) : times,
    z.array(quantity).min(1),
  ).optional(),
  start: quantity.optional(),
  end: quantity.optional(),
  ...modelValuesShape,
  ...solverOptionsShape,
  outputs: z.array(z.string()).min(1).optional(),
  sensitivities: z.array(z.string()).optional(),
  stopAt: z.strictObject({ of: z.string(), value: quantity }).optional(),
});

const DEFAULT_POINTS = 201;

export function spanOf(
  system: System,
  options: Pick<SimulateOptions, "times" | "start" | "end">,
): { times?: number[]; start: number; end: number } {
  const read = (key: string, time: Quantity): number =>
    numberIn(system, system.units?.time, time, { action: "simulate", key });
  const refuse = (key: string, cause: string): never => {
    throw new InputError(`Cannot simulate: "${key}" ${cause}`, { key });
  };
  const times = options.times?.map((time) => read("times", time));
  const start = read("start", options.start ?? 0), [first, last] = extent(times ?? []);
  if (!times && options.end === undefined) refuse("end", 'is missing; give it, or give "times"');
  const end = read("end", options.end ?? last);
  const found = (value: number, bound: number): string =>
    `(${formatNumber(bound, 6)}), found ${formatNumber(value, 6)}`;
  if (first < start) refuse("times", `must not lie before the start ${found(first, start)}`);
  if (!times && end <= start) refuse("end", `must lie after the start ${found(end, start)}`);
  if (last > end) refuse("times", `must not lie after the end ${found(last, end)}`);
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
