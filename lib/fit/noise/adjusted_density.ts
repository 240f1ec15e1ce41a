/**
 * The likelihood for a posterior of running totals, or of laws across runs: that of least squares, with
 * its curvature adjusted to the fit's own intervals (after Chandler and Bate, 2007).
 *
 * For running totals the mixture's own likelihood does not serve. Far from the best fit it lets a misfit that all runs
 * share pass for a difference between them, and the chains wander off.
 *
 * Let u be the change of the unknowns that explains the change of the curves best, C the covariance
 * that gives the fit's intervals, and H = JᵀJ. The rise of −2 ln L is uᵀC⁻¹u. What the sum of squares
 * rises by beyond uᵀHu, where the model bends, is added at the mean rate of the parameters.
 */
import { pseudoInverse } from "../../numeric/linalg/pseudo_inverse.ts";
import { addScaled, dot } from "../../numeric/linalg/vectors.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { SeriesTerm } from "../objective/series_term.ts";
import type { Estimate } from "../result/result.ts";
import type { Linearization, NoiseDensity } from "./noise_model.ts";

/** A square matrix times a vector. */
function times(matrix: Float64Array, vector: Float64Array): Float64Array {
  const { length } = vector;
  return vector.map((_, i) => dot(matrix.subarray(i * length, (i + 1) * length), vector));
}

/**
 * The one level, `sigma`, is the noise that one reading adds. It scales C, which gives Student's tails.
 *
 * @param terms They were last linearised at the minimum.
 */
export function adjustedDensity(
  terms: readonly SeriesTerm[],
  { x, inverse, cost }: Linearization,
  { covariance, freedom, sigma }: { covariance: Float64Array; freedom: number; sigma: Estimate },
): NoiseDensity {
  const n = x.length, moving = Array.from(x, (_, j) => covariance[j * n + j] > 0);
  const ratios = [...x.keys()].filter((j) => moving[j]).map((j) =>
    covariance[j * n + j] / inverse[j * n + j]
  );
  const rate = ratios.length > 0 ? ratios.length / sum(ratios) : freedom / cost;
  const precision = pseudoInverse(covariance, moving, 1e-14).inverse;
  const parts = terms.map((term) => {
    const { unknowns, observed: { length }, evaluator: { jacobian, predicted } } = term;
    const columns = [...unknowns].flatMap((j, k) =>
      moving[j] ? [{ j, slopes: jacobian.slice(k * length, (k + 1) * length) }] : []
    );
    return { term, columns, best: predicted.slice() };
  });
  const observed = terms.flatMap((term) => [...term.observed]);
  const scale = Math.sqrt(sum(observed.map((y) => y * y)) / observed.length);
  const count = freedom + ratios.length;
  return {
    levels: [{ name: "sigma", unit: sigma.unit, scale, start: sigma.value, points: count }],
    deviance([level], byModel, byLevel): number {
      const pull = new Float64Array(n), tightness = (sigma.value / level) ** 2;
      let squares = 0;
      for (
        const { term: { observed, weights, evaluator: { predicted } }, columns, best } of parts
      ) {
        const moved = predicted.map((f, i) => weights[i] * (f - best[i]));
        for (const { j, slopes } of columns) pull[j] += dot(slopes, moved);
        squares += sum(predicted.map((f, i) => (weights[i] * (f - observed[i])) ** 2));
      }
      const shift = times(inverse, pull), weighed = times(precision, shift);
      const rise = dot(shift, weighed) + rate * (squares - cost - dot(shift, pull));
      const byPull = times(inverse, weighed);
      addScaled(byPull, -rate, shift);
      parts.forEach(({ term: { observed, weights, evaluator: { predicted } }, columns }, b) => {
        const slopes = predicted.map((f, i) => rate * weights[i] * (f - observed[i]));
        for (const column of columns) addScaled(slopes, byPull[column.j], column.slopes);
        slopes.forEach((slope, i) => byModel[b][i] = 2 * tightness * weights[i] * slope);
      });
      byLevel[0] += 2 * (count - tightness * (freedom + rise)) / level;
      return tightness * (freedom + rise) + 2 * count * Math.log(level);
    },
  };
}
