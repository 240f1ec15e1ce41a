/** The runs of a fit to running totals, with the vectors that their noise is judged from. */
import { clamp } from "../../../numeric/optimize/least_squares.ts";
import { SeriesTerm, type SeriesView } from "../../objective/series_term.ts";
import type { Linearization } from "../noise_model.ts";
import { isOrigin, runsIn } from "../runs.ts";

/** One run: one replicate of one curve. Its vectors are in units of its own noise. */
export interface TotalsRun {
  block: number;
  view: SeriesView;
  /** Runs of one curve have the same number. */
  curve: number;
  /** The positions of its values in the view, in the order of time. */
  points: number[];
  /** How many flasks were added since the value before. */
  flasks: number[];
  /** The size of its noise beside the other curves', in the unit of its data. */
  size: number;
  /** The unknowns that move it. */
  unknowns: number[];
  /** The fitted curve's derivative by each of them. */
  slopes: Float64Array[];
  /** For each of them, how its normal equation changes with each value's noise. */
  pulls: Float64Array[];
  fitted: Float64Array;
  /** Measured less fitted. */
  residuals: Float64Array;
}

/** The flasks between a run's values. A run that lacks some of another's times has missed readings. */
function flasksOf(times: number[], others: number[][]): number[] {
  const fuller = others.filter((other) => other.length > times.length)
    .sort((a, b) => b.length - a.length);
  for (const other of fuller) {
    const ranks = new Map(other.map((t, k) => [t, k + 1]));
    if (!times.every((t) => ranks.has(t))) continue;
    return times.map((t, k) => ranks.get(t)! - (k > 0 ? ranks.get(times[k - 1])! : 0));
  }
  return times.map(() => 1);
}

function runOf(
  term: SeriesTerm,
  place: Pick<TotalsRun, "block" | "view" | "curve" | "points" | "flasks">,
  moving: number[],
): TotalsRun {
  const { view: { series: { scale = 1 }, offset, observed, predicted, weights }, points } = place;
  const { slopes, huberThreshold, evaluator: { jacobian } } = term, { length } = term.observed;
  const over = (value: (i: number) => number): Float64Array => {
    const vector = new Float64Array(points.length);
    for (let k = 0; k < points.length; k++) vector[k] = value(points[k]);
    return vector;
  };
  // The term's Jacobian is that of its weighted residuals.
  const weighted = (k: number, i: number): number => jacobian[k * length + offset + i];
  return {
    ...place,
    size: 1 / scale,
    unknowns: moving.map((k) => term.unknowns[k]),
    slopes: moving.map((k) => over((i) => scale * weighted(k, i) / slopes[offset + i] || 0)),
    pulls: moving.map((k) => over((i) => weighted(k, i) * slopes[offset + i] / scale)),
    fitted: over((i) => scale * predicted[i]),
    residuals: over((i) => {
      const limit = huberThreshold / weights[i];
      return scale * clamp(observed[i] - predicted[i], -limit, limit);
    }),
  };
}

/** The runs of terms that were last linearised at the minimum. */
export function totalsRuns(
  terms: readonly SeriesTerm[],
  { x, inverse }: Linearization,
): TotalsRun[] {
  let count = 0;
  return terms.flatMap((term, block) => {
    const isMoving = (j: number): boolean => inverse[j * x.length + j] > 0;
    const moving = [...term.unknowns.keys()].filter((k) => isMoving(term.unknowns[k]));
    const keys = term.views.map(({ series }, s) => series.curve ?? -1 - s);
    return [...new Set(keys)].flatMap((key) => {
      const curve = count++;
      const parts = term.views.filter((_, s) => keys[s] === key)
        .flatMap((view) =>
          runsIn(view.series.x).map((all) => ({
            view,
            points: all.filter((i) => !isOrigin(term.block, view.series, i)),
          }))
        ).filter(({ points }) => points.length > 0);
      const times = parts.map(({ view, points }) => points.map((i) => view.series.x[i]));
      return parts.map((part, r) =>
        runOf(term, { ...part, block, curve, flasks: flasksOf(times[r], times) }, moving)
      );
    });
  });
}
