/** Puts the priors to the best fit, before any time goes into sampling. */
import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import type { FitResult } from "../result/result.ts";
import { withUnit } from "../uncertainty/estimates.ts";
import type { PosteriorDensity } from "./target.ts";

/** The share of a prior, at each end, that the data should not point to. */
const TAIL = 1e-4;

/** @throws {InputError} If a value without a prior can run off and still fit the data. */
export function requireLimits({ optimum, coordinates }: PosteriorDensity): void {
  const { setup: { unknowns, objective }, x, covariance: { cost, threshold } } = optimum;
  for (const { place, prior, lower, upper } of coordinates) {
    if (prior) continue;
    const { key, small } = unknowns[place], size = Math.abs(x[place]) + small;
    const fits = (shift: number): boolean =>
      objective.cost(x.map((value, j) => j === place ? value + shift : value)) < cost + threshold;
    const open = [lower, upper].some((end) =>
      !isFinite(end) && [1e3, 1e9].every((factor) => fits(Math.sign(end) * factor * size))
    );
    if (!open) continue;
    throw new InputError(
      `Cannot sample the posterior: the data set no limit to ${quote(key)}; give it a prior or ` +
        "both bounds, or fix it",
      { key: `priors.${key}` },
    );
  }
}

/** A warning for each prior that all but rules out what the data say. */
export function conflictWarnings(
  { optimum, coordinates }: PosteriorDensity,
  best: FitResult,
): Warning[] {
  return coordinates.flatMap(({ place, prior, text }) => {
    const unknown = optimum.setup.unknowns[place];
    if (!prior || !unknown) return [];
    const { value, interval, unit } = best.parameters[unknown.key], [low, high] = interval ?? [];
    const apart = (low ?? -Infinity) > prior.quantile(1 - TAIL) ||
      (high ?? Infinity) < prior.quantile(TAIL);
    const found = withUnit(value, unit);
    const message = `The data alone put ${unknown.key} at ${found}, which its prior ${text} all ` +
      "but rules out. Check the prior and its unit.";
    return apart ? [{ code: "prior-conflict", message }] : [];
  });
}
