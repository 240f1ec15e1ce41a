import {
  estimable,
  type PseudoInverse,
  pseudoInverse,
} from "../../numeric/linalg/pseudo_inverse.ts";
import { type Box, holding } from "../../numeric/optimize/sum_of_squares.ts";
import { studentFactor } from "../../numeric/stats/statistics.ts";
import type { EstimateSpread } from "../noise/noise_model.ts";
import type { Setup } from "../setup.ts";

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
  /** Far values of single unknowns that the data turned out to accept, with the others refitted. */
  readonly accepted: { unknown: number; x: Float64Array }[] = [];
  /** Half the width of a 95% interval, in standard errors, under one component of the spread. */
  readonly #factor: number;
  readonly #inverse: PseudoInverse;
  readonly #variances: Float64Array;

  /** @param eliminated The degrees of freedom that blocks used up on unknowns of their own. */
  constructor(readonly setup: Setup, readonly x: Float64Array, eliminated: number) {
    const { objective, box: { lower, upper }, problem: { accuracy = 0 } } = setup;
    const active = Array.from(x, (value, j) => value > lower[j] && value < upper[j]);
    const box = this.box = holding(setup.box, x, [...x.keys()].filter((j) => !active[j]));
    setup.useDifferences("central");
    const cost = this.cost = objective.linearize(x, box);
    setup.useDifferences("forward");
    const hessian = objective.hessian.toDense();
    if (cost === Infinity) hessian.fill(0);
    this.#inverse = pseudoInverse(hessian, active, Math.max(1e-13, (30 * accuracy) ** 2));
    const { inverse, flat } = this.#inverse;
    const rank = active.filter(Boolean).length - flat.length;
    const freedom = this.degreesOfFreedom = setup.points - eliminated - rank;
    this.spread = setup.noise.spread({ x, cost, box, inverse, freedom, eliminated });
    this.#factor = this.spread.freedom > 0 ? studentFactor(this.spread.freedom) : NaN;
    this.#variances = new Float64Array(this.spread.shares.length);
  }

  /** s², or NaN if there are no degrees of freedom to estimate it from. */
  get noiseVariance(): number {
    return this.spread.noiseVariance;
  }

  /** The rise in cost that marks the end of a 95% interval. */
  get threshold(): number {
    return this.#factor ** 2 * this.noiseVariance;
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

  /** The covariance of two unknowns. */
  between(i: number, j: number): number {
    return this.noiseVariance * this.#inverse.inverse[i * this.x.length + j];
  }

  /** The correlation of two unknowns, which has a meaning even where the fit is exact. */
  correlation(i: number, j: number): number {
    const [{ inverse }, n] = [this.#inverse, this.x.length];
    if (i === j) return 1;
    return inverse[i * n + j] / Math.sqrt(inverse[i * n + i]) / Math.sqrt(inverse[j * n + j]);
  }

  /**
   * The uncertainty of a function of some unknowns.
   *
   * @param addNoise Adds the variance of a measurement to that of each component, for a prediction.
   */
  uncertaintyOf(
    unknowns: ArrayLike<number>,
    gradient: ArrayLike<number>,
    addNoise?: (variances: Float64Array) => void,
  ): Uncertainty {
    if (!estimable(this.#inverse, unknowns, gradient)) return { stdError: NaN, halfWidth: NaN };
    const variances = this.#variances;
    this.spread.variances(unknowns, gradient, variances);
    addNoise?.(variances);
    const stdError = Math.sqrt(Math.max(0, variances[0]));
    return { stdError, halfWidth: this.#factor * stdError };
  }
}
