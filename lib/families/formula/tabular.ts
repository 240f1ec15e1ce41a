/** How an experiment of any kind shows itself to a formula. */
import type { Warning } from "../../base/report.ts";
import type { Quantity } from "../../expr/quantity.ts";
import type { Experiment, ExperimentInfo } from "../../fit/model.ts";
import type { Condition } from "../../fit/result/result.ts";
import type { FormulaVocabulary } from "./vocabulary.ts";

/** One column of an experiment. A gap is NaN. */
export interface DataColumn {
  name: string;
  unit: string;
  values: number[];
  /** As in a `Series`. */
  variance?: number;
  scale?: number;
  deviations?: number[];
  censored?: number[];
}

/** The `deviations` and `censored` of a series that is made of some rows of a column. */
export function detailsAt(
  { deviations, censored }: Pick<DataColumn, "deviations" | "censored">,
  rows: readonly number[],
): Pick<DataColumn, "deviations" | "censored"> {
  return {
    ...deviations && { deviations: rows.map((i) => deviations[i]) },
    ...censored && { censored: rows.map((i) => censored[i]) },
  };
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
  /** What was noticed in the table. */
  warnings?: Warning[];
  /** The unit of a scaled residual, where that is not the responses' own. */
  residualUnit?: string;
  /** Whether the responses are running totals that start from nothing. */
  cumulative?: boolean;
}

/** An experiment that formulas can be fitted to. */
export interface Tabular extends Experiment {
  asTable(vocabulary: FormulaVocabulary): TableView;
  /** The conditions that {@link under} can change. */
  readonly changeable?: Record<string, Condition>;
  /** A copy with those of `values` that are conditions in the place of its own. */
  under?(values: Record<string, Quantity>): Tabular;
}

/** Whether formulas can be fitted to an experiment. */
export function isTabular(experiment: Experiment): experiment is Tabular {
  return typeof (experiment as Partial<Tabular>).asTable === "function";
}
