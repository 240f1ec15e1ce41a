/** The options that the analyses share. */
import { badOption } from "../base/for_key.ts";
import { z } from "../deps/zod.ts";
import { type Quantity, quantitySchema } from "../expr/quantity.ts";
import { type SolverOptions, solverOptionsShape } from "../families/reaction/simulation/options.ts";
import { endOf } from "../families/reaction/simulation/span.ts";
import { type ModelValues, modelValuesShape } from "../families/reaction/values.ts";
import type { Experiment } from "../fit/model.ts";
import { linspace } from "../numeric/stats/statistics.ts";
import type { Scenario } from "./scenario.ts";

/** How a model is run for an analysis. `initial` and `parameters` replace its values, or a fit's. */
export interface ScenarioOptions extends ModelValues, SolverOptions {
  /**
   * The experiment whose conditions apply. Of a fit's own, give its name or its number from 1.
   * Default: a fit's only one. Without one, `parameters` gives an extraction model its conditions.
   */
  experiment?: Experiment | string | number;
  /** What the run goes along: a variable of a formula, or `"solvent"` in g for an extraction. */
  along?: string;
  /** The time of a reaction model's initial values, or where another model's run starts. */
  start?: Quantity;
  /** The end of the run. Default: the last time that is asked for, or else that was measured. */
  end?: Quantity;
}

/** One text, or a list of them. */
export const textsSchema = z.union([
  z.string().transform((text) => [text]),
  z.array(z.string()).min(1),
]);

/** The least and the greatest value of each of some names. */
export const boundsSchema = z.record(z.string(), z.tuple([quantitySchema, quantitySchema]));

/** The schema's keys for {@link ScenarioOptions}. */
export const scenarioShape = {
  experiment: z.custom<Experiment | string | number>(
    (value) =>
      typeof value === "string" || Number.isInteger(value) ||
      typeof (value as Experiment | undefined)?.toSpec === "function",
    "must be an experiment, or the name or the number of one",
  ).optional(),
  along: z.string().optional(),
  start: quantitySchema.optional(),
  end: quantitySchema.optional(),
  ...modelValuesShape,
  ...solverOptionsShape,
};

/**
 * The end of a run, and the times that are asked for or else 101 of them.
 *
 * @param key The option that holds the times.
 */
export function spanOf(
  scenario: Scenario,
  given: { times?: readonly Quantity[]; end?: Quantity },
  action: string,
  key = "times",
): { times: number[]; end: number } {
  const { start } = scenario, times = given.times?.map((time) => scenario.time(key, time));
  const stated = given.end === undefined ? undefined : scenario.time("end", given.end);
  const end = endOf(
    { start, times, end: stated ?? (times ? undefined : scenario.end) },
    action,
    key,
  );
  return { times: times ?? linspace(start, end, 101), end };
}

/** Each name's bounds as numbers. */
export function boundsOf(
  scenario: Scenario,
  bounds: Record<string, readonly [Quantity, Quantity]>,
  action: string,
): [string, [number, number]][] {
  return Object.entries(bounds).map(([name, ends]) => {
    const [low, high] = ends.map((end) => scenario.value(name, end, `bounds.${name}`));
    if (low < high) return [name, [low, high]];
    throw badOption(action, `bounds.${name}`, `must be [low, high], found [${low}, ${high}]`);
  });
}
