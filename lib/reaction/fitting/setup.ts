/** What any experiment on a reaction model says about its run, whatever was measured in it. */
import { copyOf } from "../../base/schema_walk.ts";
import { z } from "../../deps/zod.ts";
import { type Quantity, quantitySchema } from "../../expr/quantity.ts";
import type { Experiment, Problem, Spec } from "../../fit/model.ts";
import type { ReactionModel } from "../model.ts";
import { type SolverOptions, solverOptionsShape } from "../simulation/options.ts";
import { type ModelValues, modelValuesShape } from "../values.ts";
import type { PosedRun } from "./run.ts";

/** How an experiment was run. Its `initial` and `parameters` take the place of the model's. */
export interface ExperimentSetup extends ModelValues, SolverOptions {
  /** The name that results show. */
  name?: string;
  /** The time of the initial values, in the unit of the data's times. Default 0. */
  start?: Quantity;
  /** A model for this experiment alone. Parameters are shared with the fit's model by name. */
  model?: ReactionModel;
}

/** The schema's keys for {@link ExperimentSetup}, but for `model`. */
export const setupShape = {
  name: z.string().min(1).optional(),
  ...modelValuesShape,
  start: quantitySchema.optional(),
  ...solverOptionsShape,
};

/** The blocks of some experiments, and what else they add to the problem. */
export type Posed =
  & Pick<Problem, "blocks">
  & Partial<Omit<Problem, "blocks" | "title" | "accuracy">>;

/**
 * Poses the fit to all the experiments of one kind. The blocks must cover them in order.
 *
 * @param others Whether the fit has experiments of other kinds too.
 * @param first The position of the first of these among all.
 */
export type Poser = (
  members: { experiment: ReactionExperiment; run: PosedRun }[],
  others: boolean,
  first: number,
) => Posed;

/** An experiment that reaction models can be fitted to. */
export interface ReactionExperiment extends Experiment {
  readonly setup: ExperimentSetup;
  /** The unit that its data have for the time, named `t`, and for each other name. */
  readonly statedUnits: readonly { name: string; unit: string }[];
  /** For a kind that is not a table of measurements: one function for all of that kind. */
  readonly pose?: Poser;
}

/** A setup as plain data. */
export function setupSpec({ model, ...rest }: ExperimentSetup): Spec {
  const given = Object.entries({ ...copyOf(rest), model: model?.toSpec() });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
