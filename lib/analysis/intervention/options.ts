import { callbackSchema, type RunOptions, runOptionsShape } from "../../base/run_options.ts";
import { z } from "../../deps/zod.ts";
import { type Quantity, quantitySchema } from "../../expr/quantity.ts";
import type { Solution } from "../../families/reaction/simulation/solution.ts";
import { boundsSchema, type ScenarioOptions, scenarioShape, textsSchema } from "../options.ts";

/** What an intervention must achieve. Give `keep`, `reach` or both. */
export interface InterventionOptions extends ScenarioOptions, RunOptions {
  /** Inequalities that must hold throughout the run, such as `"I < 300"`. */
  keep?: string | readonly string[];
  /** Inequalities that must each hold at some time of it, such as `"P > 0.9"`. */
  reach?: string | readonly string[];
  /** The seconds after which the search ends with the best so far. Default 60. */
  timeLimit?: number;
}

/** The options of {@link shortestIntervention}. */
export interface ShortestOptions extends InterventionOptions {
  /** The parameters' values within the window. */
  change: Record<string, Quantity>;
  /** The times between which the window must lie. Default: the whole run. */
  within?: readonly [Quantity, Quantity];
}

/** The options of {@link cheapestIntervention}. */
export interface CheapestOptions extends InterventionOptions {
  /** The range of each value that may be chosen. */
  bounds: Record<string, readonly [Quantity, Quantity]>;
  /**
   * An expression of the parameters, or a function of the chosen values and of the run. Without a
   * window, the expression may also name what changes in time, which is read at the end.
   */
  cost: string | ((values: Record<string, number>, solution: Solution) => number);
  /** Inequalities between parameters that the choice must obey, such as `"a <= b"`. */
  constraints?: string | readonly string[];
  /** When the chosen values are in force. Default: the whole run. */
  window?: readonly [Quantity, Quantity];
}

const shape = {
  keep: textsSchema.optional(),
  reach: textsSchema.optional(),
  timeLimit: z.number().positive().default(60),
  ...scenarioShape,
  ...runOptionsShape,
};

const timesSchema = z.tuple([quantitySchema, quantitySchema]);
const filled = (record: object): boolean => Object.keys(record).length > 0;

/** The schema of {@link ShortestOptions}. */
export const shortestSchema = z.strictObject({
  change: z.record(z.string(), quantitySchema).refine(filled, "must not be empty"),
  within: timesSchema.optional(),
  ...shape,
});

/** The schema of {@link CheapestOptions}. */
export const cheapestSchema = z.strictObject({
  bounds: boundsSchema.refine(filled, "must not be empty"),
  cost: z.union([z.string(), callbackSchema<Exclude<CheapestOptions["cost"], string>>()]),
  constraints: textsSchema.optional(),
  window: timesSchema.optional(),
  ...shape,
});

/** What is being done, to follow "Cannot". */
export const INTERVENTION_ACTION = "find an intervention";
