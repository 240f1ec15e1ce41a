/** What the fit of a reaction model needs of an experiment of any kind. */
import type { Experiment, Problem } from "../../../fit/model.ts";
import type { FitSettings } from "../../../fit/options.ts";
import { PosedRun } from "./run.ts";
import type { ExperimentSetup } from "./setup.ts";

/** The blocks of some experiments, and what else they add to the problem. */
export type PosedBlocks =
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
  settings: FitSettings,
) => PosedBlocks;

/** An experiment that reaction models can be fitted to. */
export interface ReactionExperiment extends Experiment {
  readonly setup: ExperimentSetup;
  /** The unit that its data have for the time, named `t`, and for each other name. */
  readonly statedUnits: readonly { name: string; unit: string }[];
  /** For a kind that is not a table of measurements: one function for all of that kind. */
  readonly pose?: Poser;
}
