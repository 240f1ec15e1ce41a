/** The contract between the engine and a family of models. The engine knows nothing else. */
import type { Axis } from "../base/chart.ts";
import { InputError } from "../base/errors.ts";
import type { Warning } from "../base/report.ts";
import type { ColumnReading } from "../data/runs/describe.ts";
import type { Quantity } from "../expr/quantity.ts";
import type { Box } from "../numeric/optimize/sum_of_squares.ts";
import type { Random } from "../numeric/sampling/random.ts";
import type { FitSettings } from "./options.ts";
import type { Condition, ExperimentResult, FitResult } from "./result/result.ts";
import type { Spec } from "./spec.ts";

/** Measurements and the conditions that they were made under. */
export interface Experiment {
  /** The name that results show. */
  readonly name?: string;
  /** The file that the measurements came from. */
  readonly file?: string;
  /** The experiment as JSON can hold it, data included. */
  toSpec(): Spec;
}

/** Anything that can be fitted. */
export interface Model {
  /** The name that files, flags and results use. */
  readonly name: string;
  /** The name of a model that draws the same curve with other symbols. A ranking counts them once. */
  readonly sameCurveAs?: string;
  /** The model as JSON can hold it, or nothing if it holds a user's function. */
  toSpec(): Spec | undefined;
  /**
   * Poses the fit of this model to some experiments.
   *
   * @ignore
   * @throws {InputError} If they are of the wrong kind, or lack something that the model needs.
   */
  problem(experiments: readonly Experiment[], settings: FitSettings): Problem;
  /**
   * One run of a model that gives its curves directly. A reaction model is simulated instead.
   *
   * @ignore
   * @throws {InputError} If the experiment is of the wrong kind, or a condition or a value is missing.
   */
  run?(request: RunRequest): RunModel;
}

/** A named number. */
export interface Described {
  /** The name that options and results use. */
  name: string;
  /** What it is, in a few words. */
  label: string;
  /** Its unit; empty for a pure number or where units are not known. */
  unit: string;
}

/** A number that is fitted unless the user fixes it. Parameters of one name may be shared. */
export interface Parameter extends Described {
  /** The default bounds, which may be infinite. The user's replace them. */
  min: number;
  max: number;
  /** The default start. Without one, the middle of the search range is used. */
  start?: number;
  /** The values that mean anything. They cut intervals short, and no bound may lie outside them. */
  limits?: readonly [number, number];
  /** Where the model's method breaks down. It lowers any upper bound, the user's too. */
  cap?: number;
  /** Where the global search looks, if that is narrower than the default bounds. */
  range?: readonly [number, number];
  /** Where the data suggest that it lies. The global search looks there too, whatever its start. */
  likely?: readonly [number, number];
  /** A positive rate or scale, to be searched over decades. Default: if its bounds span them. */
  log?: boolean;
  /** What a value of 0 means, as in "no delay", if that is an answer and not trouble with a bound. */
  absence?: string;
  /** Whether experiments share one value unless the user says otherwise. */
  shared: boolean;
  /** In a block of several experiments, the position of the one that it applies to. */
  experiment?: number;
}

/** Model values at fixed points, for the values of a block's parameters. */
export interface Predictor {
  /** Writes the model's values. NaN, or a thrown `SolveError`, rejects the point. */
  predict(values: Float64Array, out: Float64Array): void;
  /**
   * Also writes the derivative of value `i` by parameter `k` to `jacobian[k * out.length + i]`,
   * for each `k` where `wanted[k]` is 1. Without this the engine takes differences.
   */
  differentiate?(
    values: Float64Array,
    wanted: Uint8Array,
    out: Float64Array,
    jacobian: Float64Array,
  ): void;
}

/** One measured column, without its gaps, in the units that it came in. */
export interface Series {
  name: string;
  unit: string;
  x: number[];
  observed: number[];
  /** The given variance of a value, in the square of `unit`. */
  variance?: number;
  /** The standard deviation of each value, in `unit`, where the table states them. */
  deviations?: number[];
  /** For each value, −1 if it is only known to lie below `observed`, 1 if above, and else 0. */
  censored?: number[];
  /** Turns a residual in `unit` into the objective's unit when there are no weights. Default 1. */
  scale?: number;
  /** The position, in the block's `curves`, of the one that should pass through these values. */
  curve?: number;
}

/** What a result repeats about an experiment. */
export interface ExperimentInfo {
  name?: string;
  /** The quantity that series are measured along. */
  x: Axis;
  /** What all the series measure, without a unit: `"Extract"`. */
  quantity: string;
  /** What its yields are per, as a sentence. */
  basis?: string;
  conditions: Record<string, Condition>;
  /** The role of each column of its table. */
  columns?: ColumnReading[];
}

/** A model's outputs along its axis. */
export interface Curves {
  names: { name: string; unit: string }[];
  /** Where the axis starts, if the model says so. */
  from?: number;
  /** A predictor that writes each curve at all of `x` in turn. */
  at(x: number[]): Predictor;
}

/** One quantity that follows from a model's parameters. */
export interface DerivedQuantity extends Described {
  /** In a block of several experiments, the position of the one that it applies to. */
  experiment?: number;
  /** Whether a result lists it only once if all the experiments have the same value. */
  mayBeShared?: boolean;
  /** Whether it is a parameter of the model, whose value a law gives. */
  followsLaw?: boolean;
}

/** Quantities that follow from a model's parameters. */
export interface Derived {
  quantities: DerivedQuantity[];
  /** One number for each quantity. One that is not finite is left out of the result. */
  compute(values: Float64Array): number[];
}

/** What a run is to be made of. It needs no data. */
export interface RunRequest {
  /** An experiment whose conditions and units apply. */
  experiment?: Experiment;
  /** Values for parameters, and for conditions in the place of the experiment's. */
  values: Record<string, Quantity>;
  /** Further names that will be given values later. */
  varying: readonly string[];
  /** The variable to run along. Default: time, or a formula's first variable. */
  along?: string;
  /** What is being done, to follow "Cannot". */
  action: string;
}

/** One run of a model under fixed conditions. It only predicts. */
export interface RunModel {
  axis: Axis;
  /** What expressions call the axis, beside its label. */
  variable?: string;
  /** The first and the last place on the axis that the experiment measured, if there is one. */
  measured?: [number, number];
  /** What the curves measure, without a unit. */
  quantity: string;
  /** Every `values` vector holds these, in this order. */
  parameters: (Described & Pick<Parameter, "limits">)[];
  /** The conditions that a request may set. One that has no value is NaN. */
  conditions: Record<string, Condition>;
  curves: Curves;
  derived?: Derived;
  /** Further quantities along the run that expressions may name, such as the solvent used. */
  readouts?: (Omit<Described, "label"> & {
    /** @param y The first curve's value at `x`. */
    at(x: number, y: number, values: Float64Array): number;
  })[];
}

/** How a block's values give those of the model's own parameters. */
export interface LawBinding {
  /** The block as its family posed it, with a value of its own for each parameter. */
  inner: Block;
  /** The inner block's values. With `conditions`, for the first experiment under those instead. */
  innerValues(values: Float64Array, conditions?: Record<string, Condition>): Float64Array;
  /** Another projected block with the inner one's parameters, under the same laws. */
  around(other: ProjectedBlock): ProjectedBlock;
}

interface BlockBase {
  /** Every `values` vector holds these, in this order. */
  parameters: Parameter[];
  derived?: Derived;
  /** Where laws give some of the model's parameters, the way from `values` to those. */
  underLaws?: LawBinding;
  /** Where several sets of values mean the same, rewrites one as the set to report. */
  tidy?(values: Float64Array): void;
}

/** One experiment whose series the model predicts, one after another. The engine weighs them. */
export interface SeriesBlock extends BlockBase, Predictor {
  kind: "series";
  experiment: ExperimentInfo;
  series: Series[];
  /** Whether the series are running totals that start from nothing, such as a weighed extract. */
  cumulative?: boolean;
  /** The model between the measurements. */
  curves?: Curves;
}

/** Some curves of one experiment of a projected block. The predictor writes each at all of `x`. */
export interface ProjectedCurves {
  experiment: number;
  names: Curves["names"];
  x: number[];
  predictor: Predictor;
}

/**
 * Experiments whose residuals are too many to store, or have unknowns of their own (pure spectra)
 * that the block eliminates at every point. It does its own weighing.
 */
export interface ProjectedBlock extends BlockBase {
  kind: "projected";
  experiments: ExperimentInfo[];
  /** The number of measured values. */
  points: number;
  /** Whether the cost is in units of known variances, so that errors need no rescaling. */
  weighted: boolean;
  /** The sum of squares, or NaN. A thrown `SolveError` also rejects the point. */
  cost(values: Float64Array): number;
  /** Adds JᵀJ and Jᵀr of the parameters where `wanted` is 1, and returns the cost. */
  linearize(
    values: Float64Array,
    wanted: Uint8Array,
    hessian: Float64Array,
    gradient: Float64Array,
  ): number;
  /** What the result says of the best fit. */
  describe(values: Float64Array): {
    /** How many of the block's own unknowns were free: they use up degrees of freedom. */
    eliminated: number;
    /** The sum of squares about the mean, weighted as the cost is, for R². */
    spread: number;
    experiments: Partial<ExperimentResult>[];
  };
  /** The model's curves, which get their bands. */
  curves?(): ProjectedCurves[];
  /** A copy whose data are the fit at `values` plus fresh noise, for the bootstrap. */
  resample(values: Float64Array, random: Random): ProjectedBlock;
}

/** A part of the objective. The blocks' experiments, in order, are those that the user gave. */
export type Block = SeriesBlock | ProjectedBlock;

/** A fit, posed: named and bounded parameters, and what they must explain. */
export interface Problem {
  /** The model's name for people. */
  title: string;
  /** Its equations, as lines of plain text. */
  equations: string[];
  blocks: Block[];
  /** The unit of an unweighted residual, if all have the same. */
  residualUnit?: string;
  /** Further names that could have been listed under `parameters`, to suggest after a typo. */
  optional?: string[];
  /** The relative error of a model value, such as an ODE solver's tolerance. Default: rounding. */
  accuracy?: number;
  /** For an objective with small steps in it: the relative change over which it is smooth. */
  roughness?: number;
  /** What the family itself did about the noise, as sentences for the result. */
  noiseNote?: string;
  /** What was noticed about the input. */
  warnings?: Warning[];
  /** Scales the effort of the global search. Default 1. */
  effort?: number;
  /** Good starts within `box`, for the case in which these blocks share all their parameters. */
  starts?(blocks: readonly number[], box: Box): number[][];
  /**
   * Called after each convergence with every block's values. Returns true if it changed the weights
   * (by estimating variances, say), and the fit then goes on from there.
   */
  refine?(values: Float64Array[]): boolean;
  /** Adds the family's own figures to a result whose intervals are final. */
  annotate?(result: FitResult): void;
  /** What is worth saying about the result. `refit` fits another model to the same data. */
  review?(
    result: FitResult,
    refit: (model: Model) => Promise<FitResult>,
  ): Warning[] | Promise<Warning[]>;
}

/** The experiments that a block covers. */
export function experimentsOf(block: Block): ExperimentInfo[] {
  return block.kind === "series" ? [block.experiment] : block.experiments;
}

/** The refusal of a model that could be fitted if the experiments stated more. */
export class MissingInput extends InputError {
  /** @param missing The names of what is not stated. */
  constructor(message: string, readonly missing: string[]) {
    super(message, { key: missing[0] });
  }
}

/** The position, among all, of the first experiment of block `b`. */
export function firstExperimentOf({ blocks }: Pick<Problem, "blocks">, b: number): number {
  return blocks.slice(0, b).reduce((count, block) => count + experimentsOf(block).length, 0);
}
