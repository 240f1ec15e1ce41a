/** What a fit returns. It is plain data, and the format of saved results: only ever add to it. */
import type { Axis } from "../../base/chart.ts";
import type { Warning } from "../../base/report.ts";
import type { ColumnReading } from "../../data/runs/describe.ts";
import type { FitSettings } from "../options.ts";
import type { Spec } from "../spec.ts";

/** A number, with how far it can be trusted. */
export interface Estimate {
  /** The best value. */
  value: number;
  /** Its standard error, or `null` where there is none. */
  stdError: number | null;
  /** The 95% interval, or `null` where there is none. An end that is `null` is open. */
  interval: [number | null, number | null] | null;
  /** Its unit; empty for a pure number or where units are not known. */
  unit: string;
  /** What it is, in a few words. */
  label: string;
  /** Why the standard error or the interval is missing, or not to be relied on. */
  note?: string;
  /** Set where the data leave the value open, so that `value` is only where the search stopped. */
  arbitrary?: true;
  /** A time, a mass or a rate of an extraction curve once more, in the units of its data. */
  inDataUnits?: Pick<Estimate, "value" | "stdError" | "interval" | "unit">;
}

/** A parameter's estimate, with how it was fitted. */
export interface ParameterEstimate extends Estimate {
  /** Whether the data decided the value (`"fitted"`), or something else did. */
  state: "fitted" | "fixed" | "at-bound" | "undetermined";
  /** The bounds that were in force; `null` for none. */
  bounds: [number | null, number | null];
}

/** One of the conditions of an experiment. */
export interface Condition {
  /** What it is, in a few words. */
  label: string;
  /** Its value. */
  value: number;
  /** The unit of the value. */
  unit: string;
}

/** One measured column and the model's values for it, in the units that it came in. */
export interface SeriesResult {
  /** The column's name. */
  name: string;
  /** The unit of `observed` and `fitted`. */
  unit: string;
  /** Where it was measured. Gaps are left out. */
  x: number[];
  /** The measured values. */
  observed: number[];
  /** The model's values. */
  fitted: number[];
  /** The spread that the table states for each value, or `null` where it states none. */
  deviations?: (number | null)[];
  /** For each value, −1 if it is only known to lie below `observed`, 1 if above, and else 0. */
  censored?: number[];
  /** The standard deviation of its noise, where that was given or estimated for the series. */
  noise?: number;
  /** The position, in the experiment's `curves`, of the one that goes with it. */
  curve?: number;
}

/** The edges of a band around a curve. */
export interface Band {
  /** The lower edge. */
  low: (number | null)[];
  /** The upper edge. */
  high: (number | null)[];
}

/** The fitted model between the measurements. */
export interface CurveResult {
  /** What the curve shows. */
  name: string;
  /** The unit of its values. */
  unit: string;
  /** Where it was computed. */
  x: number[];
  /** The model's values. */
  fitted: (number | null)[];
  /** The 95% confidence band of the curve itself, or `null` where there is none. */
  band: Band | null;
  /** The band that holds 95% of new measurements, for a curve whose noise is known. */
  predictionBand?: Band;
}

/** Fitted or measured values over two axes, such as spectra over time. */
export interface MatrixResult {
  /** A stable name for programs. */
  name: string;
  /** What the values are, and their unit. */
  value: Axis;
  /** The axis that the rows run along, and each row's position. */
  x: Axis & { values: number[] };
  /** The columns' names, or an axis and each column's position on it. */
  columns: string[] | (Axis & { values: number[] });
  /** The values, row by row. */
  rows: (number | null)[][];
  /** How to picture it, if at all: each column or some of the rows as lines, or all as a map. */
  picture?: "columns" | "rows" | "map";
}

/** What a fit says about one experiment. */
export interface ExperimentResult {
  /** The experiment's name. */
  name: string;
  /** The quantity that the series run along, and its unit. */
  x: Axis;
  /** What the series measure. */
  quantity: string;
  /** What its yields are per, as a sentence. */
  basis?: string;
  /** The conditions that were given or worked out. */
  conditions: Record<string, Condition>;
  /** The role that each column of its table was given. */
  columns?: ColumnReading[];
  /** All the parameters that apply to this experiment, by plain name. */
  parameters: Record<string, ParameterEstimate>;
  /** Its derived quantities, by plain name. */
  derived: Record<string, Estimate>;
  /** One entry for each replicate or measured column. */
  series: SeriesResult[];
  /** The fitted model as smooth curves. */
  curves: CurveResult[];
  /** Fitted matrices, for experiments that have them. */
  matrices?: MatrixResult[];
}

/** How well the model fits. A figure that cannot be had is `null`. */
export interface Statistics {
  /** The number of measured values. */
  points: number;
  /** The points, less the parameters that were free to move. */
  degreesOfFreedom: number;
  /** The number of parameters that AICc and BIC count, those of the noise included. */
  parameters?: number;
  /** The root of the objective per point. */
  rmse: number | null;
  /** The share of the data's variation that the model explains. */
  r2: number | null;
  /** For extraction models, the average absolute relative deviation of the values above zero, in %. */
  aard?: number | null;
  /** Akaike's criterion, corrected for few points. Lower is better. */
  aicc: number | null;
  /** The Bayesian information criterion. Lower is better. */
  bic: number | null;
  /** −ln L with all its constants and without priors. Results saved by release 0.1.0 lack it. */
  negLogLikelihood?: number | null;
}

/** The noise that a fit assumed, and what it found of it. */
export interface NoiseResult {
  /** The noise model that was used, as the option `noise` names it. It is never `"auto"`. */
  model: FitSettings["noise"];
  /** What that assumes, in plain words. */
  description: string;
  /** Its parameters, such as `sd`, `cv` and `correlation`. Those of one series are like `cv(A)`. */
  parameters: Record<string, Estimate>;
}

/** The lowest objective that can be had with one parameter held at each of some values. */
export interface Profile {
  /** The values that it was held at, rising. */
  values: number[];
  /** The objective at each. */
  objective: number[];
  /** The objective at which the 95% interval ends. */
  limit: number;
}

/** A law across runs, and how well the runs follow it. */
export interface LawResult {
  /** The law as an expression. */
  equation: string;
  /** The name of a built-in law. */
  name?: string;
  /** The parameters and the derived quantities that are its constants. */
  constants: string[];
  /** The condition that it is plotted against. */
  x?: Axis;
  /** For each run that follows it: its position from 1, that condition, and the law's value. */
  runs: {
    experiment: number;
    x: number | null;
    law: number;
    /** The value that fits this run best while all else stays as fitted; `null` if it has none. */
    own: number | null;
    /** The position in `lines` of the line that it belongs to. */
    line?: number;
  }[];
  /** The law along `x`, once for each combination of its other conditions, if those are few. */
  lines: { name: string; x: number[]; y: number[] }[];
  /** The median share by which the runs' own values differ from the law's. */
  scatter: number | null;
}

/** A model, its experiments with their data, and the settings: all that repeats a fit. */
export interface StoredStudy {
  /** The model, or `null` if it was a user's function. */
  model: Spec | null;
  /** The experiments, data included. */
  experiments: Spec[];
  /** The options that decided the result. */
  settings: FitSettings;
}

/** The result of a fit. */
export interface FitResult {
  /** The version of this format. */
  format: 1;
  /** The version of Kinefit that made the result. */
  version: string;
  /** The model's name. */
  model: string;
  /** The model's name for people. */
  title: string;
  /** The model's equations, as lines of text. */
  equations: string[];
  /** How the search ended. */
  status: "converged" | "max-evaluations" | "aborted" | "failed";
  /** The weighted sum of squares, or `null` if the model could not be evaluated anywhere. */
  objective: number | null;
  /** The evaluations of the model that the search took. */
  evaluations: number;
  /** The parameters. With several experiments a local one is `"kya[1]"`, `"kya[2]"` and so on. */
  parameters: Record<string, ParameterEstimate>;
  /** The derived quantities, named in the same way. */
  derived: Record<string, Estimate>;
  /** What the fit says about each experiment. */
  experiments: ExperimentResult[];
  /** How well the model fits. */
  statistics: Statistics;
  /** The noise behind the intervals. Results saved by release 0.1.0 lack it. */
  noise?: NoiseResult;
  /** The units of the objective and of the RMSE; empty where they are weighted or mixed. */
  units: { objective: string; rmse: string };
  /** The covariance of the parameters that have a standard error. */
  covariance: { names: string[]; matrix: number[][] };
  /** Their correlations. */
  correlation: { names: string[]; matrix: number[][] };
  /** The laws, by the parameter that each gives. */
  laws?: Record<string, LawResult>;
  /** Other minima that fit nearly as well. One that is just as good has `estimates` of its own. */
  alternatives: {
    objective: number;
    parameters: Record<string, number>;
    estimates?: Record<string, ParameterEstimate>;
  }[];
  /** With profile intervals, each fitted parameter's profile. */
  profiles?: Record<string, Profile>;
  /** What to know before trusting the result. */
  warnings: Warning[];
  /** All that is needed to repeat the fit. */
  study: StoredStudy;
}
