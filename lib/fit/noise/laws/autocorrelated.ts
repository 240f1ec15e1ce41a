/**
 * First-order autoregressive noise, as a densely logged signal has it. Errors a usual step apart
 * correlate at ρ, and errors k steps apart at ρᵏ, so gaps and unequal steps are allowed for.
 */
import { dot } from "../../../numeric/linalg/vectors.ts";
import { clamp } from "../../../numeric/optimize/least_squares.ts";
import { median, sum } from "../../../numeric/stats/statistics.ts";
import type { Series } from "../../model.ts";
import type { SeriesView } from "../../objective/series_term.ts";
import { runsIn } from "../runs.ts";
import { ALTERNATIVES, type ErrorLaw, residualSize } from "./error_law.ts";

/** One value of a series, the one before it or −1, and the usual steps between them. */
interface Link {
  i: number;
  before: number;
  steps: number;
}

/** The alternatives lie so many standard errors from the most likely correlation. */
const OFFSETS = Array.from({ length: ALTERNATIVES }, (_, k) => 0.75 * (k - 4));
const MAX_CORRELATION = 0.9999;
const MIN_CORRELATION = 1e-4;

const LINKS = new WeakMap<Series, Link[]>();

/** The values of a series in the order of time, run after run. */
function linksOf(series: Series): Link[] {
  if (LINKS.has(series)) return LINKS.get(series)!;
  const { x } = series;
  const links = runsIn(x).flatMap((run) =>
    run.map((i, k) => ({ i, before: run[k - 1] ?? -1, steps: x[i] - x[run[k - 1]] }))
  );
  const usual = median(links.map(({ steps }) => steps).filter((steps) => steps > 0));
  for (const link of links) link.steps /= usual;
  LINKS.set(series, links);
  return links;
}

/** The share of the error before that a value keeps. */
function keptShare({ before, steps }: Link, correlation: number): number {
  if (before < 0) return 0;
  return Math.abs(steps - 1) < 1e-9 ? correlation : correlation ** steps;
}

/** Turns a vector into its innovations, in place and in units of their standard deviation. */
function whiten(series: Series, [sd, correlation]: readonly number[], vector: Float64Array): void {
  const links = linksOf(series), size = sd / (series.scale ?? 1);
  for (let k = links.length - 1; k >= 0; k--) {
    const { i, before } = links[k], kept = keptShare(links[k], correlation);
    const carried = before < 0 ? 0 : kept * vector[before];
    vector[i] = (vector[i] - carried) / (size * Math.sqrt(1 - kept * kept));
  }
}

function standardize(
  { series, observed, predicted, residuals }: SeriesView,
  own: readonly number[],
): void {
  for (let i = 0; i < observed.length; i++) residuals[i] = predicted[i] - observed[i];
  whiten(series, own, residuals);
}

/** A correlation, with the standard deviation that is most likely beside it. */
function withBestSize(views: readonly SeriesView[], correlation: number): number[] {
  const size = residualSize(views);
  for (const view of views) standardize(view, [size, correlation]);
  const squares = sum(views.map(({ residuals }) => dot(residuals, residuals)));
  return [size * Math.sqrt(squares / countOf(views)) || size, correlation];
}

function countOf(views: readonly SeriesView[]): number {
  return sum(views.map(({ observed }) => observed.length));
}

/** The law of first-order autoregressive errors. */
export const AUTOCORRELATED_LAW: ErrorLaw = {
  parameters: [
    { name: "sd", label: "standard deviation of the noise", kind: "size" },
    {
      name: "correlation",
      label: "between errors that are one usual step apart",
      kind: "correlation",
    },
  ],
  words: "of one size, each carrying on a share of the one before",
  guesses: (views) => [0.1, 0.6, 0.9, 0.99].map((correlation) => withBestSize(views, correlation)),
  deviance({ series, observed, predicted }, [sd, correlation], byOwn, byModel): number {
    const variance = (sd / (series.scale ?? 1)) ** 2;
    let total = 0;
    byModel?.fill(0);
    for (const link of linksOf(series)) {
      const { i, before, steps } = link, kept = keptShare(link, correlation);
      const earlier = before < 0 ? 0 : observed[before] - predicted[before];
      const innovation = observed[i] - predicted[i] - kept * earlier;
      const fresh = 1 - kept * kept,
        pull = innovation / (variance * fresh),
        square = pull * innovation;
      total += square + Math.log(2 * Math.PI * variance * fresh);
      byOwn[0] += 2 * (1 - square) / sd;
      if (byModel) byModel[i] -= 2 * pull;
      if (before < 0) continue;
      byOwn[1] += 2 * (kept * (square - 1) / fresh - pull * earlier) * steps * kept / correlation;
      if (byModel) byModel[before] += 2 * kept * pull;
    }
    return total;
  },
  whitener: ({ series }, own) => (column) => whiten(series, own, column),
  standardize,
  deviation: ({ series }, [sd]) => sd / (series.scale ?? 1),
  draw({ series, observed }, [sd, correlation], fit, normal): void {
    let error = 0;
    for (const link of linksOf(series)) {
      const kept = keptShare(link, correlation);
      error = kept * error + Math.sqrt(1 - kept * kept) * normal();
      observed[link.i] = fit[link.i] + error * sd / (series.scale ?? 1);
    }
  },
  alternatives(views, [, best]) {
    // The steps are even in −ln(1 − ρ), and the prior is even in ρ.
    const error = Math.min(1, Math.sqrt((1 + best) / ((1 - best) * countOf(views))));
    return OFFSETS.map((offset) => {
      const wanted = 1 - (1 - best) * Math.exp(-offset * error);
      const correlation = clamp(wanted, MIN_CORRELATION, MAX_CORRELATION);
      return { own: withBestSize(views, correlation), prior: wanted < -1e-9 ? 0 : 1 - wanted };
    });
  },
};
