/**
 * The uncertainty of laws across runs. A run departs from a law as a whole, so runs and not points are
 * the units of replication. Each run is left out in turn, in the linearised fit (the jackknife).
 */
import { pseudoInverse } from "../../numeric/linalg/pseudo_inverse.ts";
import { addScaled, scaleBy } from "../../numeric/linalg/vectors.ts";
import { type Box, gather } from "../../numeric/optimize/sum_of_squares.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { Setup } from "../setup.ts";

/** What the scatter of the runs says of the estimates. */
export interface BetweenRuns {
  /** Their covariance, row by row. */
  matrix: Float64Array;
  /** One less than the runs that could be left out. */
  freedom: number;
}

/** Fewer runs than this say nothing useful of their own scatter. */
const MIN_RUNS = 4;

/** Whether a fit's intervals should rest on the scatter of its runs. `"common"` denies any. */
export function restsOnRuns({ laws, settings }: Setup): boolean {
  return laws.some(({ variables }) => variables.length > 0) && settings.noise !== "common";
}

/** The jackknife over the terms at a minimum, within a box; nothing if too few can be left out. */
export function betweenRuns(setup: Setup, x: Float64Array, box: Box): BetweenRuns | undefined {
  const { length: n } = x, total = new Float64Array(n * n);
  const parts = setup.noise.informationTerms().map((term, b) => {
    const { unknowns } = term, { length } = unknowns;
    const [hessian, gradient] = [new Float64Array(length * length), new Float64Array(length)];
    term.linearize(gather(x, unknowns), setup.boxOf(b, box), hessian, gradient);
    const addTo = (matrix: Float64Array, sign: number): void =>
      unknowns.forEach((i, a) =>
        unknowns.forEach((j, c) => matrix[i * n + j] += sign * hessian[a * length + c])
      );
    addTo(total, 1);
    return { unknowns, gradient, addTo };
  });
  const moving = Array.from(x, (_, j) => box.lower[j] < box.upper[j]);
  const flat = pseudoInverse(total, moving, 1e-10).flat.length;
  const matrix = new Float64Array(n * n);
  let count = 0;
  for (const { unknowns, gradient, addTo } of parts) {
    const rest = total.slice();
    addTo(rest, -1);
    // The run's own unknowns go with it, and so does any that only it moves.
    const kept = moving.map((moves, j) =>
      moves && !(unknowns.includes(j) && setup.unknowns[j].blocks.length === 1)
    );
    const without = pseudoInverse(rest, kept, 1e-10);
    const isLost = kept.some((keeps, j) =>
      keeps && total[j * n + j] > 0 && rest[j * n + j] < 1e-10 * total[j * n + j]
    );
    if (isLost || without.flat.length > flat) continue;
    const shift = x.map((_, i) =>
      sum(
        gradient.map((slope, k) =>
          kept[unknowns[k]] ? without.inverse[i * n + unknowns[k]] * slope : 0
        ),
      )
    );
    shift.forEach((a, i) => addScaled(matrix.subarray(i * n, (i + 1) * n), a, shift));
    count++;
  }
  if (count < MIN_RUNS) return undefined;
  scaleBy(matrix, (count - 1) / count);
  return { matrix, freedom: count - 1 };
}
