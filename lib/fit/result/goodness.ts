/** How well a model fits, and what its residuals say about the assumptions behind the intervals. */
import type { Warning } from "../../base/report.ts";
import { formatNumber } from "../../base/text.ts";
import type { Setup } from "../setup.ts";
import { finiteOrNull } from "../uncertainty/estimates.ts";
import type { Statistics } from "./result.ts";

/** The weighted sum of squares about the mean, which replicates of one curve have in common. */
function spreadOf({ seriesTerms, settings }: Setup): number {
  if (settings.loss !== "absolute") return NaN;
  let spread = 0;
  for (const term of seriesTerms) {
    const weights = term.split(term.weights);
    const groups = term.block.series.map(({ curve }, s) => curve ?? -1 - s);
    for (const group of new Set(groups)) {
      const members = [...groups.keys()].filter((s) => groups[s] === group);
      const total = (f: (value: number) => number): number =>
        members.reduce(
          (all, s) =>
            term.block.series[s].observed.reduce((sum, y) => sum + weights[s][0] ** 2 * f(y), all),
          0,
        );
      const mean = total((y) => y) / total(() => 1);
      spread += total((y) => (y - mean) ** 2);
    }
  }
  return spread;
}

/** The statistics of a fit. The terms must last have been evaluated at its minimum. */
export function statisticsOf(
  setup: Setup,
  cost: number,
  degreesOfFreedom: number,
  projected: { eliminated: number; spread: number },
): Statistics {
  const { points: n, weighted, seriesTerms, settings: { noise, loss } } = setup;
  // −2 ln L for normal noise, less a constant. Weights that were estimated, or that depend on the
  // model, are part of the likelihood: without them fits of different models do not compare.
  let deviance = weighted ? cost : n * Math.log(cost / n);
  for (const { weights, evaluator: { predicted } } of seriesTerms) {
    if (noise === "series") { for (const weight of weights) deviance -= 2 * Math.log(weight); }
    if (loss === "relative") { for (const y of predicted) deviance += y ? Math.log(y * y) : 0; }
  }
  const series = seriesTerms.reduce((count, { block }) => count + block.series.length, 0);
  const k = setup.unknowns.filter(({ lower, upper }) => lower < upper).length +
    projected.eliminated + (weighted ? 0 : noise === "series" ? series : 1);
  return {
    points: n,
    degreesOfFreedom,
    rmse: finiteOrNull(Math.sqrt(cost / n)),
    r2: finiteOrNull(1 - cost / (spreadOf(setup) + projected.spread)),
    aicc: n > k + 1 ? finiteOrNull(deviance + 2 * k * n / (n - k - 1)) : null,
    bic: finiteOrNull(deviance + k * Math.log(n)),
  };
}

/** Warnings about the residuals. The terms must last have been evaluated at the minimum. */
export function residualWarnings(setup: Setup, cost: number, freedom: number): Warning[] {
  const warnings: Warning[] = [];
  let [products, squares, signal, pairs] = [0, 0, 0, 0];
  for (const term of setup.seriesTerms) {
    const weights = term.split(term.weights);
    term.split(term.residuals).forEach((residuals, s) => {
      const { x, observed } = term.block.series[s];
      for (let i = 0; i < x.length; i++) {
        squares += residuals[i] ** 2;
        signal += (weights[s][i] * observed[i]) ** 2;
        if (!(x[i] > x[i - 1])) continue;
        products += residuals[i] * residuals[i - 1];
        pairs++;
      }
    });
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
    setup.weighted && freedom > 0 && Math.abs(Math.log(ratio)) > 0.7 + 4 * Math.sqrt(2 / freedom)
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
