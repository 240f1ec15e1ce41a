/** How well a model fits. */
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
  const { deviance, parameters, squares, unexplained } = score;
  const k = setup.freeCount + projected.eliminated + parameters;
  return {
    points: n,
    degreesOfFreedom,
    parameters: k,
    rmse: finiteOrNull(Math.sqrt(squares / n)),
    r2: finiteOrNull(1 - unexplained / (variationOf(setup) + projected.spread)),
    aicc: n > k + 1 ? finiteOrNull(deviance + 2 * k * n / (n - k - 1)) : null,
    bic: finiteOrNull(deviance + k * Math.log(n)),
    negLogLikelihood: finiteOrNull(score.negLogLikelihood),
  };
}
