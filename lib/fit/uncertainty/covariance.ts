import {
  estimable,
  type PseudoInverse,
  pseudoInverse,
} from "../../numeric/linalg/pseudo_inverse.ts";
import { type Box, holding } from "../../numeric/optimize/sum_of_squares.ts";
import { studentFactor } from "../../numeric/stats/statistics.ts";
import type { Setup } from "../setup.ts";

/**
 * The linearised uncertainty at a minimum: s²(JᵀJ)⁻¹, where s² is the cost per degree of freedom,
 * or 1 if the variances were given. An unknown that is fixed or on a bound is held there.
 */
export class Covariance {
  /** The box in which just the unknowns that have a column in J can move. */
  readonly box: Box;
  readonly cost: number;
  readonly degreesOfFreedom: number;
  /** s², or NaN if there are no degrees of freedom to estimate it from. */
  readonly noiseVariance: number;
  /** Half the width of a 95% interval, in standard errors. */
  readonly factor: number;
  /** Far values of single unknowns that the data turned out to accept, with the others refitted. */
  readonly accepted: { unknown: number; x: Float64Array }[] = [];
  readonly #inverse: PseudoInverse;

  /** @param eliminated The degrees of freedom that blocks used up on unknowns of their own. */
  constructor(readonly setup: Setup, readonly x: Float64Array, eliminated: number) {
    const { objective, box: { lower, upper }, problem: { accuracy = 0 } } = setup;
    const active = Array.from(x, (value, j) => value > lower[j] && value < upper[j]);
    this.box = holding(setup.box, x, [...x.keys()].filter((j) => !active[j]));
    setup.useDifferences("central");
    this.cost = objective.linearize(x, this.box);
    setup.useDifferences("forward");
    const hessian = objective.hessian.toDense();
    if (this.cost === Infinity) hessian.fill(0);
    this.#inverse = pseudoInverse(hessian, active, Math.max(1e-13, (30 * accuracy) ** 2));
    const rank = active.filter(Boolean).length - this.#inverse.flat.length;
    const freedom = this.degreesOfFreedom = setup.points - eliminated - rank;
    const estimated = freedom > 0 ? this.cost / freedom : NaN;
    this.noiseVariance = (setup.weighted ? 1 : estimated) * this.#robustCorrection();
    this.factor = setup.weighted || freedom > 0
      ? studentFactor(setup.weighted ? Infinity : freedom)
      : NaN;
  }

  /** The rise in cost that marks the end of a 95% interval. */
  get threshold(): number {
    return this.factor ** 2 * this.noiseVariance;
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

  /** The standard error of a function of some unknowns, or NaN if the data do not determine it. */
  errorOf(unknowns: ArrayLike<number>, gradient: ArrayLike<number>): number {
    if (!estimable(this.#inverse, unknowns, gradient)) return NaN;
    let variance = 0;
    for (let a = 0; a < unknowns.length; a++) {
      for (let b = 0; b < unknowns.length; b++) {
        variance += gradient[a] * gradient[b] * this.between(unknowns[a], unknowns[b]);
      }
    }
    return Math.sqrt(Math.max(0, variance));
  }

  /**
   * The robust loss is no likelihood, so its cost says little about the noise. This factor turns
   * s²(JᵀJ)⁻¹ into Huber's estimate, Σψ²/(n − p) / mean(ψ′)² times the unweighted inverse.
   */
  #robustCorrection(): number {
    if (this.setup.settings.loss !== "robust") return 1;
    let [clipped, inside, kept] = [0, 0, 0];
    for (const { residuals, slopes, weights, huberThreshold } of this.setup.seriesTerms) {
      residuals.forEach((residual, i) => {
        clipped += Math.min(Math.abs(residual), huberThreshold) ** 2;
        inside += Math.abs(residual) <= huberThreshold ? 1 : 0;
        kept += (slopes[i] / weights[i]) ** 2;
      });
    }
    const n = this.setup.points;
    const base = this.setup.weighted ? this.degreesOfFreedom : this.cost;
    return clipped > 0 && base > 0 ? clipped / base * (n / inside) ** 2 * (kept / n) : 1;
  }
}
