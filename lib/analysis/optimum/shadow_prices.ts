/** How much a limit that binds costs the outcome. */
import { pseudoInverse } from "../../numeric/linalg/pseudo_inverse.ts";
import { dot } from "../../numeric/linalg/vectors.ts";
import type { Outcomes } from "./outcomes.ts";

/** The step of a difference, and the nearness to an end or a limit, as a share of a range. */
const NEAR = 1e-4;

/**
 * Lagrange's multipliers: for each limit, how much the best outcome changes if its margin must be one
 * unit greater. It is zero for a limit that does not bind.
 */
export function shadowPrices(outcomes: Outcomes, best: number[], fitted: number[]): number[] {
  const { margins } = outcomes.read(best, fitted)!;
  const slopes = outcomes.choices.flatMap(({ range: [low, high] }, k) => {
    const step = NEAR * (high - low);
    if (best[k] - step < low || best[k] + step > high) return [];
    const [before, after] = [-step, step].map((by) =>
      outcomes.read(best.with(k, best[k] + by), fitted)
    );
    if (!before || !after) return [];
    return [{
      outcome: after.outcome - before.outcome,
      margins: after.margins.map((margin, i) => margin - before.margins[i]),
    }];
  });
  const ofOutcome = Float64Array.from(slopes, ({ outcome }) => outcome);
  const ofMargins = margins.map((_, i) => Float64Array.from(slopes, (own) => own.margins[i]));
  const binding = ofMargins.map((own, i) => own.some((slope) => Math.abs(slope) > margins[i]));
  const products = Float64Array.from(ofMargins.flatMap((a) => ofMargins.map((b) => dot(a, b))));
  const { inverse } = pseudoInverse(products, binding, 1e-12), n = margins.length;
  const pulls = Float64Array.from(ofMargins, (own) => dot(own, ofOutcome));
  return margins.map((_, i) => dot(inverse.subarray(i * n, (i + 1) * n), pulls));
}
