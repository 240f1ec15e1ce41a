/** Which values of a series are measurements, and in what order they were made. */
import { sum } from "../../numeric/stats/statistics.ts";
import type { Block, Series, SeriesBlock } from "../model.ts";

/**
 * The positions of a series' values, run by run and in rising order of `x`. Where places repeat,
 * the first value at each belongs to the first run, the second to the second, and so on.
 */
export function runsIn(x: readonly number[]): number[][] {
  const order = [...x.keys()].sort((a, b) => x[a] - x[b]);
  const runs: number[][] = [];
  let turn = 0;
  order.forEach((i, k) => {
    turn = k > 0 && x[i] === x[order[k - 1]] ? turn + 1 : 0;
    (runs[turn] ??= []).push(i);
  });
  return runs;
}

/**
 * Whether a value is the row (0, 0) of a running total. It is true by definition, so it has no noise
 * and is not counted as a point. It stays in a sum of squares only for a model that can miss it.
 */
export function isOrigin({ cumulative }: SeriesBlock, { x, observed }: Series, i: number): boolean {
  return cumulative === true && x[i] === 0 && observed[i] === 0;
}

/** The number of measured values in a block. */
export function pointsIn(block: Block): number {
  if (block.kind === "projected") return block.points;
  return sum(
    block.series.map((series) => series.x.filter((_, i) => !isOrigin(block, series, i)).length),
  );
}
