/** Estimates the noise from the residuals, for the options that weigh by it. */
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { median } from "../../numeric/stats/statistics.ts";
import type { Setup } from "../setup.ts";

/** Huber's huberThreshold, in standard deviations, that loses 5% of efficiency on normal noise. */
const HUBER_THRESHOLD = 1.345;
/** The standard deviation of normal noise over the median size of its values. */
const MEDIAN_TO_DEVIATION = 1.4826;
const SETTLED = 1e-4;

/** Sets the weights from the residuals at `x`, and says whether they changed. */
export function reweigh(setup: Setup, x: Float64Array): boolean {
  const { settings: { loss, noise }, seriesTerms: terms } = setup;
  let changed = setup.problem.refine?.(setup.terms.map(({ unknowns }) => gather(x, unknowns))) ??
    false;
  if (noise !== "series" && loss !== "robust") return changed;
  const elbows = terms.map(({ huberThreshold }) => huberThreshold);
  for (const term of terms) term.huberThreshold = Infinity;
  setup.objective.cost(x);
  const deviation = (residuals: Float64Array): number =>
    loss === "robust"
      ? MEDIAN_TO_DEVIATION * median(residuals.map(Math.abs).filter((size) => size > 0))
      : Math.sqrt(residuals.reduce((total, value) => total + value ** 2, 0) / residuals.length);
  for (const term of noise === "series" ? terms : []) {
    const [weights, observed] = [term.split(term.weights), term.split(term.observed)];
    term.split(term.residuals).forEach((residuals, s) => {
      // A series that the model can meet exactly would otherwise take all the weight.
      const size = loss === "relative" ? 1 : deviation(observed[s]);
      const spread = Math.max(deviation(residuals) || 0, 1e-6 * weights[s][0] * size);
      if (!(spread > 0)) return;
      changed ||= Math.abs(spread - 1) > SETTLED;
      weights[s].fill(weights[s][0] / spread);
    });
  }
  if (loss === "robust") {
    const all = Float64Array.from(terms.flatMap(({ residuals }) => [...residuals]));
    const huberThreshold = HUBER_THRESHOLD *
      (setup.weighted || noise === "series" ? 1 : deviation(all) || Infinity);
    changed ||= huberThreshold !== elbows[0] &&
      !(Math.abs(huberThreshold / elbows[0] - 1) <= SETTLED);
    for (const term of terms) term.huberThreshold = huberThreshold;
  }
  return changed;
}
