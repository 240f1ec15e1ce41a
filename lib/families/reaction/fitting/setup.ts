/** What any experiment on a reaction model says about its run, whatever was measured in it. */
import { copyOf } from "../../../base/schema_walk.ts";
import { z } from "../../../deps/zod.ts";
import { type Quantity, quantitySchema } from "../../../expr/quantity.ts";
import type { Spec } from "../../../fit/spec.ts";
import type { ReactionModel } from "../reaction_model.ts";
import { type SolverOptions, solverOptionsShape } from "../simulation/options.ts";
import { type ModelValues, modelValuesShape } from "../values.ts";

/** How an experiment was run. Its `initial` and `parameters` take the place of the model's. */
export interface ExperimentSetup extends ModelValues, SolverOptions {
  /** The name that results show. */
  name?: string;
  /** The time of the initial values, in the unit of the data's times. Default 0. */
  start?: Quantity;
  /**
   * What the run was made under, by name: `{ T: "45 °C", A0: "100 mM" }`. The model takes those that
   * it has a parameter or an initial value for, and the result shows them all.
   */
  conditions?: Record<string, Quantity>;
  /** A model for this experiment alone. Parameters are shared with the fit's model by name. */
  model?: ReactionModel;
}

/** The schema's keys for {@link ExperimentSetup}, but for `model`. */
export const setupShape = {
  name: z.string().min(1).optional(),
  ...modelValuesShape,
  conditions: z.record(z.string(), quantitySchema).optional(),
  start: quantitySchema.optional(),
  ...solverOptionsShape,
};

/** A setup as plain data. */
export function setupSpec({ model, ...rest }: ExperimentSetup): Spec {
  const given = Object.entries({ ...copyOf(rest), model: model?.toSpec() });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
