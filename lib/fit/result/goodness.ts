/** How well a model fits, and what its residuals say about the assumptions behind the intervals. */
import type { Warning } from "../../base/report.ts";
import { formatNumber } from "../../base/text.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import type { NoiseScore } from "../noise/noise_model.ts";
import type { Setup } from "../setup.ts";
import { finiteOrNull } from "../uncertainty/estimates.ts";
import type { Statistics } from "./result.ts";

/** The weighted sum of squares about the mean, which replicates of one curve have in common. */
function variationOf({ seriesTerms }: Setup): number {
  let variation = 0;
  for (const { views } of seriesTerms) {
    const groups = views.map(({ series }, s) => series.curve ?? -1 - s);
    for (const group of new Set(groups)) {
      const members = views.filter((_, s) => groups[s] === group);
      const total = (f: (value: number) => number): number =>
        sum(
          members.map(({ observed, weights }) =>
            sum(observed.map((y, i) => weights[i] ** 2 * f(y)))
          ),
        );
      const mean = total((y) => y) / total(() => 1);
      variation += total((y) => (y - mean) ** 2);
    }
  }
  return variation;
}

/** The statistics of a fit. The terms must last have been evaluated at its minimum. */
export function statisticsOf(
  setup: Setup,
  score: NoiseScore,
  degreesOfFreedom: number,
  projected: { eliminated: number; spread: number },
): Statistics {
  const n = setup.points;
  const { deviance, parameters, squares, comparable } = score;
  const k = setup.freeCount + projected.eliminated + parameters;
  return {
    points: n,
    degreesOfFreedom,
    rmse: finiteOrNull(Math.sqrt(squares / n)),
    r2: comparable ? finiteOrNull(1 - squares / (variationOf(setup) + projected.spread)) : null,
    aicc: n > k + 1 ? finiteOrNull(deviance + 2 * k * n / (n - k - 1)) : null,
    bic: finiteOrNull(deviance + k * Math.log(n)),
  };
}

/** Warnings about the residuals. The terms must last have been evaluated at the minimum. */
export function residualWarnings(setup: Setup, cost: number, freedom: number): Warning[] {
  const warnings: Warning[] = [];
  let [products, squares, signal, pairs] = [0, 0, 0, 0];
  for (const { views } of setup.seriesTerms) {
    for (const { series: { x, observed }, weights, residuals } of views) {
      for (let i = 0; i < x.length; i++) {
        squares += residuals[i] ** 2;
        signal += (weights[i] * observed[i]) ** 2;
        if (!(x[i] > x[i - 1])) continue;
        products += residuals[i] * residuals[i - 1];
        pairs++;
      }
    }
  }
  const correlation = products / squares;
  // Independent noise passes both limits in about one fit in a thousand.
  if (correlation > 0.5 && correlation * Math.sqrt(pairs) > 3.1 && squares > 1e-10 * signal) {
    const widening = Math.sqrt((1 + correlation) / (1 - correlation));
    warnings.push({
      code: "correlated-residuals",
      message: `The residuals drift instead of scattering (neighbours correlate at ` +
        `${correlation.toFixed(2)}), as they do when the model misses a trend or errors add up ` +
        `along a run. The intervals assume independent errors: read them as about ` +
        `${formatNumber(widening, 2)} times too narrow, and look at the residuals.`,
    });
  }
  const ratio = cost / freedom;
  if (
    setup.noise.known && freedom > 0 && Math.abs(Math.log(ratio)) > 0.7 + 4 * Math.sqrt(2 / freedom)
  ) {
    warnings.push({
      code: "variance-mismatch",
      message: `The residuals are ${formatNumber(Math.sqrt(ratio), 2)} times the size that the ` +
        "given variances predict. The intervals trust the variances: correct them, or leave them " +
        "out to have the intervals scaled by the residuals.",
    });
  }
  return warnings;
}
