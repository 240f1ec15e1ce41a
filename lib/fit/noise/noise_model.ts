/** The contract between the engine and a model of the noise. No other code knows how data scatter. */
import type { Warning } from "../../base/report.ts";
import { quadraticForm } from "../../numeric/linalg/vectors.ts";
import type { Box, Objective, Term } from "../../numeric/optimize/sum_of_squares.ts";
import type { Random } from "../../numeric/sampling/random.ts";
import type { Problem } from "../model.ts";
import { SeriesTerm, type SeriesView } from "../objective/series_term.ts";
import type { FitSettings } from "../options.ts";
import type { Estimate } from "../result/result.ts";

/** The data that a noise model describes. */
export interface NoiseSubject {
  problem: Problem;
  settings: FitSettings;
  /** One for each block. */
  terms: Term[];
  /** The number of measured values. */
  points: number;
}

/** A minimum of the objective, linearised. The terms were last evaluated there. */
export interface Linearization {
  x: Float64Array;
  cost: number;
  /** The box in which just the unknowns that are not fixed or on a bound can move. */
  box: Box;
  /** A generalised inverse of the objective's `hessian`, row by row. */
  inverse: Float64Array;
  /** The points, less the unknowns that were free to move. */
  freedom: number;
  /** The degrees of freedom that blocks used up on unknowns of their own. */
  eliminated: number;
  /** For each unknown, the curvature of −ln p of its prior, if there are priors. */
  priorCurvature?: Float64Array;
}

/**
 * How far the estimates scatter: by Student's distribution, or by a mixture of several where the
 * shape of the noise is itself uncertain.
 */
export interface EstimateSpread {
  /** The rise in cost that one unit of −2 ln L causes: s². NaN if nothing is left to estimate it. */
  noiseVariance: number;
  /** The degrees of freedom of each component. They are infinite if the noise is known. */
  freedom: number;
  /** The share of each component. */
  shares: number[];
  /** Writes, for each component, the variance of a function of some unknowns with this gradient. */
  variances(unknowns: ArrayLike<number>, gradient: ArrayLike<number>, out: Float64Array): void;
  /** The components' covariances of all the unknowns, summed with these weights, row by row. */
  matrix(weights: readonly number[]): Float64Array;
  /** How a new measurement of one curve of a block scatters; nothing if that curve was not measured. */
  scatter(block: number, curve: number): Scatter | undefined;
  /** Returns a function that replaces the terms' data by the fit plus fresh noise. */
  sampler(): Resampler;
  /** The estimates of the noise's own parameters. */
  estimates(): Record<string, Estimate>;
  /** The density for a posterior. The terms were last linearised at the minimum. */
  density(context: DensityContext): NoiseDensity;
  /** The likelihood at this minimum, where it takes the derivatives to find it. */
  score?: Pick<NoiseScore, "deviance" | "negLogLikelihood" | "parameters">;
}

/** The noise of a new measurement. */
export interface Scatter {
  /** Whether it is symmetric about the logarithm of the value, and not about the value. */
  logarithmic?: boolean;
  /** Adds, for each component, its variance at a place where the model has this value. */
  add(x: number, value: number, variances: Float64Array): void;
}

/** How likely the data are under a fit. */
export interface NoiseScore {
  /** −2 ln L as AICc and BIC use it, without the constant that all models of these data share. */
  deviance: number;
  /** −ln L with all its constants, in the units of the data; NaN if the loss is no likelihood. */
  negLogLikelihood: number;
  /** How many parameters of the noise were estimated. */
  parameters: number;
  /** The weighted sum of squares. */
  squares: number;
  /** The sum of squares under the terms' weights, for R²; NaN if the loss gives R² no meaning. */
  unexplained: number;
}

/**
 * Replaces the measured values by the fit plus fresh noise. If the fit would lie elsewhere under the
 * noise that it drew, it returns how far.
 */
export type Resampler = (random: Random) => Float64Array | void;

/** A parameter of the noise that a posterior samples. */
export interface NoiseLevel {
  name: string;
  unit: string;
  /** The size of the values that it applies to, which sets its default prior. */
  scale: number;
  /** The value that it cannot reach, if it has one: 1 for a correlation. */
  limit?: number;
  /** Its value at the best fit. */
  start: number;
  /** The number of values that tell of it. */
  points: number;
}

/** The likelihood of the series, as a function of the model's values and the noise's parameters. */
export interface NoiseDensity {
  levels: NoiseLevel[];
  /** What it assumes, where that is not what the fit assumed. */
  description?: string;
  /**
   * −2 ln L less a constant, at the terms' last predictions.
   *
   * @param byModel For each block, takes the derivative by each model value.
   * @param byLevel The derivatives by the levels are added to it.
   */
  deviance(levels: Float64Array, byModel: Float64Array[], byLevel: Float64Array): number;
}

/** What projected blocks add to a noise level that they share with the series. */
export interface ProjectedShare {
  /** Their sum of squares about the mean, and about the fit. */
  signal: number;
  misfit: number;
  points: number;
}

/** What a density may need to know of the fit. */
export interface DensityContext {
  projected?: ProjectedShare;
  /** Whether the intervals were widened for the scatter of runs about a law. */
  restsOnRuns?: boolean;
  /** The covariance under which one Student's distribution gives each unknown its 95% interval. */
  matchedCovariance(): Float64Array;
}

/** How measurements scatter. It serves the fit, every kind of interval, bands and AICc. */
export interface NoiseModel {
  /** Its value of the option `noise`. */
  readonly name: FitSettings["noise"];
  /** What it assumes, as sentences for the result. */
  readonly description: string;
  /** Whether the objective is the sum of the terms' own costs. */
  readonly additive: boolean;
  /** Whether the size of the noise was given, so that standard errors ignore the residuals. */
  readonly known: boolean;
  /** Whether the objective is a plain sum of squares, in the problem's `residualUnit`. */
  readonly inDataUnits: boolean;
  /** Whether {@link reweigh} can change the objective. */
  readonly reweighs: boolean;
  /** The objective of some terms, whose unknowns are positions in a vector of this size. */
  objective(terms: readonly Term[], size: number): Objective;
  /** Terms whose normal equations are each block's part of the objective's, where that was last linearised. */
  informationTerms(): readonly Term[];
  /** Estimates the weights from the fit that `evaluate` puts the terms at. Says if they changed. */
  reweigh(evaluate: () => void): boolean;
  spread(minimum: Linearization): EstimateSpread;
  /**
   * The score of the point that the objective was last evaluated at, whose cost this is. It leaves
   * each term's `residuals` standardised, so that they should look independent and of one size.
   */
  score(cost: number): NoiseScore;
  /** The standard deviation of a series, where one was given or estimated for it alone. */
  deviationOf(view: SeriesView): number | undefined;
  /** What the residuals say against this noise model, after {@link score}. */
  review(freedom: number): Warning[];
}

/** The terms whose residuals the engine itself forms. */
export function seriesTermsOf(terms: readonly Term[]): SeriesTerm[] {
  return terms.filter((term) => term instanceof SeriesTerm);
}

/** The part of a spread that has one component: `noiseVariance` times the inverse curvature. */
export function plainSpread(
  { x: { length: n }, inverse }: Linearization,
  noiseVariance: number,
  freedom: number,
): Pick<EstimateSpread, "noiseVariance" | "freedom" | "shares" | "variances" | "matrix"> {
  return {
    noiseVariance,
    freedom,
    shares: [1],
    variances(unknowns, gradient, out): void {
      out[0] = noiseVariance * quadraticForm(inverse, n, unknowns, gradient);
    },
    matrix: ([weight]) => inverse.map((value) => weight * noiseVariance * value),
  };
}
