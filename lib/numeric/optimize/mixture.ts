/** The weights that bring a sum of columns nearest to a target. */
import { singularDecomposition } from "../linalg/singular_values.ts";
import { dot } from "../linalg/vectors.ts";
import { sum } from "../stats/statistics.ts";

/** Columns that differ by less than this share count as the same; a solver's error is below it. */
const SAME = 1e-7;

/** The shortest w that brings Σ wₖ·columnₖ nearest to `target`. */
export function leastNorm(columns: ArrayLike<number>[], target: ArrayLike<number>): number[] {
  if (columns.length === 0) return [];
  const { values, left, right } = singularDecomposition(columns);
  const along = values.map((value, k) =>
    value > SAME * values[0] ? sum(left(k).map((entry, i) => entry * target[i])) / value : 0
  );
  return columns.map((_, j) => sum(along.map((size, k) => size * right[k][j])));
}

/** The nearest mixture whose weights are shares of a whole, by the active-set method. */
export function leastShares(columns: Float64Array[], target: Float64Array): number[] {
  const misses = columns.map((column) => column.map((value, i) => value - target[i]));
  const least = (values: number[]): number => values.indexOf(Math.min(...values));
  let active = [least(misses.map((miss) => dot(miss, miss)))];
  let weights = columns.map((_, k) => Number(k === active[0]));
  for (let round = 0; round < 20 * columns.length; round++) {
    const [base, ...others] = active;
    const steps = leastNorm(
      others.map((k) => misses[base].map((value, i) => value - misses[k][i])),
      misses[base],
    );
    const aim = columns.map((_, k) => k === base ? 1 - sum(steps) : steps[others.indexOf(k)] ?? 0);
    const share = Math.min(
      1,
      ...active.map((k) => aim[k] < 0 ? weights[k] / (weights[k] - aim[k]) : 1),
    );
    weights = weights.map((weight, k) => weight + share * (aim[k] - weight)).map((weight) =>
      weight > 1e-12 ? weight : 0
    );
    active = active.filter((k) => weights[k] > 0);
    if (share < 1) continue;
    const miss = target.map((_, i) => sum(weights.map((weight, k) => weight * misses[k][i])));
    const slopes = misses.map((own) => dot(own, miss)), next = least(slopes);
    if (active.includes(next) || slopes[next] >= (1 - SAME) * dot(miss, miss)) break;
    active.push(next);
  }
  return weights;
}
