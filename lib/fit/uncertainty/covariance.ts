import {
  estimable,
  type PseudoInverse,
  pseudoInverse,
} from "../../numeric/linalg/pseudo_inverse.ts";
import { addScaled, quadraticForm } from "../../numeric/linalg/vectors.ts";
import { type Box, holding } from "../../numeric/optimize/sum_of_squares.ts";
import { studentFactor, sum } from "../../numeric/stats/statistics.ts";
import { StudentMixture } from "../../numeric/stats/student_mixture.ts";
import type { EstimateSpread } from "../noise/noise_model.ts";
import type { Setup } from "../setup.ts";
import { type BetweenRuns, betweenRuns, restsOnRuns } from "./between_runs.ts";

/** Residuals below this share of the data are taken for rounding. */
const ROUNDING = 1e-9;

/** A far value of one unknown that the data accept, with the others refitted. */
export interface AcceptedPoint {
  unknown: number;
  x: Float64Array;
  /** Whether it fits so nearly as well as the minimum that the minimum's own value means nothing. */
  isLevel: boolean;
}

/** How far one number can be trusted. Both are NaN if the data do not determine it. */
export interface Uncertainty {
  stdError: number;
  /** Half the width of the 95% interval. */
  halfWidth: number;
}

/**
 * The linearised uncertainty at a minimum, as the noise model gives it: for least squares,
 * s²(JᵀJ)⁻¹. An unknown that is fixed or on a bound is held there.
 */
export class Covariance {
  /** The box in which just the unknowns that have a column in J can move. */
  readonly box: Box;
  readonly cost: number;
  readonly degreesOfFreedom: number;
  readonly spread: EstimateSpread;
  /** Under laws, what the runs' scatter says. An interval is the wider of this and the spread's. */
  readonly betweenRuns?: BetweenRuns;
  readonly #runFactor: number;
  /** Far values of single unknowns that the data turned out to accept, with the others refitted. */
  readonly accepted: AcceptedPoint[] = [];
  /** The unknowns whose curvature misleads: far values of them fit as well. */
  readonly loose = new Set<number>();
  /** Half the width of a 95% interval, in standard errors, under one component of the spread. */
  readonly #factor: number;
  readonly #inverse: PseudoInverse;
  readonly #hessian: Float64Array;
  readonly #mixture?: StudentMixture;
  readonly #variances: Float64Array;
  readonly #priorFactor: number;
  /** A cost that rounding alone can cause. */
  readonly #rounding: number;
  #threshold?: number;

  /** @param eliminated The degrees of freedom that blocks used up on unknowns of their own. */
  constructor(readonly setup: Setup, readonly x: Float64Array, eliminated: number) {
    const { objective, box: { lower, upper }, problem: { accuracy = 0 } } = setup;
    const active = Array.from(x, (value, j) => value > lower[j] && value < upper[j]);
    const box = this.box = holding(setup.box, x, [...x.keys()].filter((j) => !active[j]));
    setup.useDifferences("central");
    const cost = this.cost = objective.linearize(x, box);
    const hessian = this.#hessian = objective.hessian.toDense();
    if (cost === Infinity) hessian.fill(0);
    this.#inverse = pseudoInverse(hessian, active, Math.max(1e-13, (30 * accuracy) ** 2));
    const { inverse, flat } = this.#inverse;
    const rank = active.filter(Boolean).length - flat.length;
    const freedom = this.degreesOfFreedom = setup.points - eliminated - rank;
    const { penalized, dataObjective } = setup;
    const factor = this.#priorFactor = penalized?.factorAt(x) ?? 1;
    const { shares, freedom: own } = this.spread = setup.noise.spread({
      x,
      cost: penalized ? dataObjective.linearize(x, box) : cost,
      box,
      inverse: penalized ? inverse.map((value) => value * factor) : inverse,
      freedom,
      eliminated,
      priorCurvature: penalized?.curvatureAt(x),
    });
    this.betweenRuns = restsOnRuns(setup) && cost < Infinity
      ? betweenRuns(setup, x, box)
      : undefined;
    this.#runFactor = this.betweenRuns ? studentFactor(this.betweenRuns.freedom) : 0;
    setup.useDifferences("forward");
    this.#factor = own > 0 ? studentFactor(own) : NaN;
    this.#mixture = shares.length > 1 && own > 0 ? new StudentMixture(own, shares) : undefined;
    this.#variances = new Float64Array(shares.length);
    const signal = sum(
      setup.seriesTerms.map(({ observed, weights }) =>
        sum(observed.map((y, i) => (y * weights[i]) ** 2))
      ),
    );
    const isPlain = setup.noise.inDataUnits;
    this.#rounding = isPlain ? signal * Math.max(ROUNDING, 100 * accuracy) ** 2 : 0;
  }

  /** The rise in cost that one unit of −2 ln L causes, or NaN if nothing is left to estimate it from. */
  get noiseVariance(): number {
    return this.spread.noiseVariance * this.#priorFactor;
  }

  /** Whether the fit leaves only rounding, which says nothing of how well it is determined. */
  get isExact(): boolean {
    return this.cost <= this.#rounding;
  }

  /** The rise in cost that marks the end of a 95% interval, for the parameters on average. */
  get threshold(): number {
    if (this.#threshold !== undefined) return this.#threshold;
    const own = [...this.x.keys()].map((j) => this.#ownThreshold([j], [1])).filter((rise) =>
      rise > 0
    );
    return this.#threshold = own.length > 0
      ? sum(own) / own.length
      : this.#factor ** 2 * this.noiseVariance;
  }

  #ownThreshold(unknowns: ArrayLike<number>, gradient: ArrayLike<number>): number {
    // A likelihood's own profile estimates the noise afresh, and so carries the doubt about it.
    if (!this.setup.noise.additive && !this.betweenRuns) return NaN;
    const curved = quadraticForm(this.#inverse.inverse, this.x.length, unknowns, gradient);
    return this.halfWidthOf(unknowns, gradient) ** 2 / curved;
  }

  /**
   * The rise in cost that marks the end of the 95% interval of a function of some unknowns. It is the
   * one that gives the linear interval where the model is linear. For least squares that is t²s².
   */
  thresholdFor(unknowns: ArrayLike<number>, gradient: ArrayLike<number>): number {
    const own = this.#ownThreshold(unknowns, gradient);
    return own > 0 && own < Infinity ? own : this.threshold;
  }

  /** The highest cost that the data accept, as far as unknown `j` is concerned. */
  limitFor(j: number): number {
    return this.cost + Math.max(this.thresholdFor([j], [1]) || 0, this.#rounding);
  }

  /** The groups of unknowns that can change together without changing the fit. */
  get flatGroups(): number[][] {
    return this.#inverse.flat.map((direction) =>
      [...direction.keys()].filter((j) => Math.abs(direction[j]) > 1e-4)
    );
  }

  /** The same, as changes of all the unknowns in their own units. */
  get flatDirections(): Float64Array[] {
    const { flat, scale } = this.#inverse;
    return flat.map((direction) =>
      direction.map((value, j) => Math.abs(value) > 1e-4 ? value / scale[j] : 0)
    );
  }

  /** The inverse curvature of the cost between two unknowns, which says how one follows the other. */
  inverseBetween(i: number, j: number): number {
    return this.#inverse.inverse[i * this.x.length + j];
  }

  /** The rise in cost that the curvature predicts for a shift of all the unknowns. */
  riseAt(shift: Float64Array): number {
    return quadraticForm(this.#hessian, shift.length, [...shift.keys()], shift);
  }

  /** The correlations of all the unknowns, row by row. They have a meaning even for an exact fit. */
  correlations(): Float64Array {
    const { x: { length: n }, spread } = this;
    const matrix = spread.noiseVariance > 0
      ? spread.matrix(this.#evenWeights())
      : this.#inverse.inverse;
    if (this.betweenRuns && spread.noiseVariance > 0) addScaled(matrix, 1, this.betweenRuns.matrix);
    const sizes = Array.from(this.x, (_, j) => Math.sqrt(matrix[j * n + j]));
    return matrix.map((value, k) =>
      k % (n + 1) === 0 ? 1 : value / sizes[k % n] / sizes[Math.floor(k / n)]
    );
  }

  /** The covariance under which one Student's distribution gives each unknown its 95% interval. */
  matched(): Float64Array {
    const n = this.x.length, variances = this.#variances;
    const scales = Array.from(this.x, (_, j) => {
      this.spread.variances([j], [1], variances);
      return Math.max(this.#halfWidth(), this.#runFactor * this.#errorOfRuns([j], [1])) /
        this.#factor;
    });
    return this.correlations().map((r, k) => r * scales[k % n] * scales[Math.floor(k / n)] || 0);
  }

  /** The standard error that the runs' scatter gives a function of some unknowns; 0 without laws. */
  #errorOfRuns(unknowns: ArrayLike<number>, gradient: ArrayLike<number>): number {
    const { betweenRuns, x } = this;
    return betweenRuns
      ? Math.sqrt(Math.max(0, quadraticForm(betweenRuns.matrix, x.length, unknowns, gradient)))
      : 0;
  }

  /** Half the width of the 95% interval, for the variances that were last written. */
  #halfWidth(): number {
    const variances = this.#variances;
    return this.#mixture?.halfWidth(variances, 0.95) ??
      this.#factor * Math.sqrt(Math.max(0, variances[0]));
  }

  /** The components' shares over their sizes, so that a rare but wide one does not set the correlations. */
  #evenWeights(): number[] {
    const { shares } = this.spread, variances = this.#variances, sizes = shares.map(() => 0);
    if (shares.length === 1) return [1];
    for (const j of this.x.keys()) {
      this.spread.variances([j], [1], variances);
      if (variances[0] > 0) variances.forEach((variance, k) => sizes[k] += variance / variances[0]);
    }
    const weights = shares.map((share, k) => share / (sizes[k] || 1)), total = sum(weights);
    return weights.map((weight) => weight / total);
  }

  /**
   * Half the width of the 95% interval of a function of some unknowns.
   *
   * @param addNoise Adds the variance of a measurement to that of each component, for a prediction.
   */
  halfWidthOf(
    unknowns: ArrayLike<number>,
    gradient: ArrayLike<number>,
    addNoise?: (variances: Float64Array) => void,
  ): number {
    if (!estimable(this.#inverse, unknowns, gradient)) return NaN;
    const variances = this.#variances;
    this.spread.variances(unknowns, gradient, variances);
    addNoise?.(variances);
    return Math.max(this.#halfWidth(), this.#runFactor * this.#errorOfRuns(unknowns, gradient));
  }

  /**
   * The uncertainty of a function of some unknowns. A mixture's tails are heavy, so its standard error
   * is half the width of the interval that holds 68.27%.
   */
  uncertaintyOf(unknowns: ArrayLike<number>, gradient: ArrayLike<number>): Uncertainty {
    const halfWidth = this.halfWidthOf(unknowns, gradient);
    if (Number.isNaN(halfWidth)) return { stdError: NaN, halfWidth };
    const variances = this.#variances;
    const stdError = this.#mixture?.halfWidth(variances, 0.6827) ??
      Math.sqrt(Math.max(0, variances[0]));
    return { stdError: Math.max(stdError, this.#errorOfRuns(unknowns, gradient)), halfWidth };
  }
}
