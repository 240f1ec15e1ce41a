/** How an experiment of any kind shows itself to a formula. */
import type { Experiment, ExperimentInfo } from "../../fit/model.ts";

/** One column of an experiment. A gap is NaN. */
export interface DataColumn {
  name: string;
  unit: string;
  values: number[];
  /** As in a `Series`. */
  variance?: number;
  scale?: number;
}

/** An experiment as columns of equal length and named numbers. */
export interface TableView {
  /** What was set. The first is the horizontal axis. */
  variables: DataColumn[];
  /** What was measured. A formula that names one of these uses it as a variable. */
  responses: DataColumn[];
  /** The conditions, by the names that a formula may use for them, also in snake case. */
  constants: Record<string, number>;
  info: ExperimentInfo;
  /** The unit of a scaled residual, where that is not the responses' own. */
  residualUnit?: string;
}

/** An experiment that formulas can be fitted to. */
export interface Tabular extends Experiment {
  asTable(): TableView;
}

/** Whether formulas can be fitted to an experiment. */
export function isTabular(experiment: Experiment): experiment is Tabular {
  return typeof (experiment as Partial<Tabular>).asTable === "function";
}
