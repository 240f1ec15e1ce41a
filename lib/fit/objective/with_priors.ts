/**
 * Adds priors to an objective. With P = −2 ln p, a cost that is −2 ln L gains P. A cost that is
 * exp(−2 ln L / n), as a sum of squares of unknown size is, gains the factor exp(P / n).
 */
import { EnvelopeMatrix } from "../../numeric/linalg/envelope_matrix.ts";
import { scaleBy } from "../../numeric/linalg/vectors.ts";
import type { Box, Objective } from "../../numeric/optimize/sum_of_squares.ts";
import type { Distribution } from "../../numeric/stats/distribution.ts";
import { extent, sum } from "../../numeric/stats/statistics.ts";
import { parsePrior, priorTextOf } from "../parameters/priors.ts";
import type { Unknown } from "../parameters/unknown.ts";

/** The prior of one unknown. */
export interface UnknownPrior {
  unknown: number;
  distribution: Distribution;
  /** The logarithm of its highest density, which keeps P from falling below zero. */
  peak: number;
  /** The width of its middle half. */
  width: number;
}

const SHARES = Array.from({ length: 199 }, (_, i) => (i + 1) / 200);

/** The priors of those unknowns that have one and are not fixed. */
export function priorsOf(
  unknowns: readonly Unknown[],
  texts: Record<string, string>,
): UnknownPrior[] {
  return unknowns.flatMap((own, unknown) => {
    const text = priorTextOf(texts, own);
    if (text === undefined || own.lower === own.upper) return [];
    const distribution = parsePrior(own.key, text, own.unit),
      { quantile, logDensity } = distribution;
    const peak = extent([...SHARES.map(quantile), own.lower, own.upper].map(logDensity))[1];
    return [{ unknown, distribution, peak, width: quantile(0.75) - quantile(0.25) }];
  });
}

/** The curvature of −ln p at a value, where that is above zero. */
function curvatureOf(
  { distribution: { slope, support }, width }: UnknownPrior,
  value: number,
): number {
  const step = 1e-5 * Math.min(width, value - support[0], support[1] - value);
  return Math.max(0, (slope(value - step) - slope(value + step)) / (2 * step)) || 0;
}

/** The objective whose minimum is the mode of the posterior. */
export class PenalizedObjective implements Objective {
  readonly size: number;
  readonly hessian: EnvelopeMatrix;
  readonly gradient: Float64Array;
  observe?: (x: Float64Array, cost: number) => void;

  /** @param points The number of measured values; nothing if the size of their noise is known. */
  constructor(
    readonly ofData: Objective,
    readonly priors: readonly UnknownPrior[],
    readonly points?: number,
  ) {
    this.size = ofData.size;
    this.hessian = ofData.hessian;
    this.gradient = ofData.gradient;
  }

  #penalty(x: Float64Array): number {
    return 2 *
      sum(
        this.priors.map(({ unknown, distribution, peak }) =>
          peak - distribution.logDensity(x[unknown])
        ),
      );
  }

  /** What the priors multiply the data's cost by. */
  factorAt(x: Float64Array): number {
    return this.points === undefined ? 1 : Math.exp(this.#penalty(x) / this.points);
  }

  /** For each unknown, the curvature of −ln p. */
  curvatureAt(x: Float64Array): Float64Array {
    const curvature = new Float64Array(this.size);
    for (const prior of this.priors) {
      curvature[prior.unknown] = curvatureOf(prior, x[prior.unknown]);
    }
    return curvature;
  }

  #withPriors(cost: number, x: Float64Array): number {
    const total = this.points === undefined
      ? Math.max(0, cost + this.#penalty(x))
      : cost * this.factorAt(x);
    return total < Infinity ? total : Infinity;
  }

  cost(x: Float64Array): number {
    const cost = this.#withPriors(this.ofData.cost(x), x);
    if (cost < Infinity) this.observe?.(x, cost);
    return cost;
  }

  linearize(x: Float64Array, box: Box): number {
    const ofData = this.ofData.linearize(x, box), { hessian: { values, offset }, gradient } = this;
    const weight = this.points === undefined ? 1 : ofData / this.points;
    for (const prior of this.priors) {
      const j = prior.unknown;
      if (box.lower[j] === box.upper[j]) continue;
      gradient[j] -= weight * prior.distribution.slope(x[j]);
      values[offset[j] + j] += weight * curvatureOf(prior, x[j]);
    }
    const factor = this.factorAt(x);
    scaleBy(values, factor);
    scaleBy(gradient, factor);
    return gradient.every(Number.isFinite) ? this.#withPriors(ofData, x) : Infinity;
  }
}
