/** What the residuals of a fit say against the noise that it assumed. */
import type { Warning } from "../../base/report.ts";
import { formatNumber } from "../../base/text.ts";
import { dot } from "../../numeric/linalg/vectors.ts";
import { extent, sum } from "../../numeric/stats/statistics.ts";
import { SeriesTerm, type SeriesView } from "../objective/series_term.ts";
import { runsIn } from "./runs.ts";

/** Another noise model is named once it lowers AIC by this much. Chance does that about once in 500. */
const CLEARLY_BETTER = 11;
/** The floors that are tried for combined noise, as shares of the largest value. */
const FLOORS = [0.003, 0.01, 0.03, 0.1, 0.3];

/** Whether the residuals are so small that they are only rounding. */
function isExact(views: readonly SeriesView[]): boolean {
  let [misfit, signal] = [0, 0];
  for (const { observed, predicted } of views) {
    for (let i = 0; i < observed.length; i++) {
      misfit += (observed[i] - predicted[i]) ** 2;
      signal += observed[i] ** 2;
    }
  }
  return !(misfit > 1e-10 * signal);
}

/** A warning if the standardised residuals of neighbouring values are alike. */
export function driftWarnings(terms: readonly SeriesTerm[]): Warning[] {
  const views = terms.flatMap((term) => term.views);
  let [products, squares, pairs] = [0, 0, 0];
  for (const { series: { x }, residuals } of views) {
    squares += dot(residuals, residuals);
    for (const run of runsIn(x)) {
      for (let k = 1; k < run.length; k++) products += residuals[run[k]] * residuals[run[k - 1]];
      pairs += run.length - 1;
    }
  }
  const correlation = products / squares;
  // Independent noise passes the second limit in about one fit in a thousand.
  if (!(correlation > 0.3 && correlation * Math.sqrt(pairs) > 3.1) || isExact(views)) return [];
  const widening = Math.sqrt((1 + correlation) / (1 - correlation));
  const cure = terms.some(({ block }) => block.cumulative)
    ? 'for a running total, set noise to "cumulative"'
    : 'if they show no trend, set noise to "autocorrelated"';
  return [{
    code: "correlated-residuals",
    message: `The residuals drift instead of scattering (neighbours correlate at ` +
      `${correlation.toFixed(2)}), as they do when the model misses a trend or errors carry over ` +
      `along a run. Read the intervals as about ${formatNumber(widening, 2)} times too narrow. ` +
      `Look at the residuals; ${cure}.`,
  }];
}

/** A warning if the residuals are not of the size that the given variances predict. */
export function varianceWarnings(squares: number, freedom: number): Warning[] {
  const ratio = squares / freedom;
  if (!(freedom > 0 && Math.abs(Math.log(ratio)) > 0.7 + 4 * Math.sqrt(2 / freedom))) return [];
  return [{
    code: "variance-mismatch",
    message: `The residuals are ${formatNumber(Math.sqrt(ratio), 2)} times the size that the ` +
      "given variances predict. The intervals trust the variances: correct them, or leave them " +
      "out to have the intervals scaled by the residuals.",
  }];
}

/** The warning about the relative loss, whose mean square at the best fit is CV² / (1 + CV²). */
export function relativeBiasWarnings(meanSquare: number): Warning[] {
  if (!(meanSquare > 1e-10)) return [];
  const bias = meanSquare / (1 - meanSquare);
  const size = bias > 0 ? `about ${formatNumber(100 * bias, 2)}% ` : "";
  return [{
    code: "relative-bias",
    message: `The relative loss puts the fitted curve ${size}too high (by the factor 1 + CV²), ` +
      "however many points there are, and the intervals do not allow for that. Set noise to " +
      '"proportional" instead, which has no such bias.',
  }];
}

/** The scaled residuals and model values of some series, less those that say nothing of the noise. */
function pointsOf(views: readonly SeriesView[]): { errors: number[]; values: number[] } {
  const [errors, values]: number[][] = [[], []];
  for (const { series: { scale = 1, censored }, observed, predicted } of views) {
    for (let i = 0; i < observed.length; i++) {
      // A value that the model meets to the last digit was typed, as an initial value is.
      if (censored?.[i] || observed[i] === predicted[i]) continue;
      errors.push(scale * (observed[i] - predicted[i]));
      values.push(scale * predicted[i]);
    }
  }
  return { errors, values };
}

/** −2 ln L less a constant, for variances in proportion to `constant + share · f²`. */
function devianceOf(
  { errors, values }: ReturnType<typeof pointsOf>,
  constant: number,
  share: number,
): number {
  let [squares, logs] = [0, 0];
  for (let i = 0; i < errors.length; i++) {
    const variance = constant + share * values[i] ** 2;
    squares += errors[i] ** 2 / variance;
    if (share > 0) logs += Math.log(variance);
  }
  const deviance = errors.length * Math.log(squares / errors.length) + logs;
  return Number.isNaN(deviance) ? Infinity : deviance;
}

/** AIC less a constant for noise of its own size in each kind of series, if each has enough points. */
function bySeriesCriterion(views: readonly SeriesView[]): number {
  const names = [...new Set(views.map(({ series }) => series.name))];
  if (names.length < 2 || names.length > 50) return Infinity;
  const groups = names.map((name) => pointsOf(views.filter(({ series }) => series.name === name)));
  if (groups.some(({ errors }) => errors.length < 6)) return Infinity;
  return sum(groups.map((points) => devianceOf(points, 1, 0) + 3));
}

/** A warning if the residuals' sizes clearly favour another noise model than the one assumed. */
export function mismatchWarnings(
  views: readonly SeriesView[],
  assumed: "common" | "proportional",
  freedom: number,
): Warning[] {
  const points = pointsOf(views), { length } = points.errors;
  if (freedom < 8 || length < 10 || isExact(views)) return [];
  const largest = extent(points.values.map(Math.abs))[1];
  const criteria = {
    common: devianceOf(points, 1, 0) + 2,
    proportional: devianceOf(points, 0, 1) + 2,
    combined: Math.min(...FLOORS.map((floor) => devianceOf(points, (floor * largest) ** 2, 1))) + 4,
    series: bySeriesCriterion(views),
  };
  const [best, lowest] = Object.entries(criteria).reduce((a, b) => b[1] < a[1] ? b : a);
  // The fit itself shrinks some residuals, which matters when few degrees of freedom are left.
  const gain = (criteria[assumed] - lowest) * Math.min(1, freedom / length);
  if (!(gain > CLEARLY_BETTER)) return [];
  const seen = {
    common: "do not grow with the value",
    proportional: "grow in proportion to the value",
    combined: "grow with the value from a floor",
    series: "differ in size between the series",
  }[best];
  return [{
    code: "noise-mismatch",
    message:
      `The residuals ${seen}, which the assumed noise does not allow for, so the intervals ` +
      `may be wrong. Unless the model misses a trend, set noise to "${best}".`,
  }];
}
