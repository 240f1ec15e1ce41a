import { InputError } from "../base/errors.ts";
import { describeProjected } from "./assemble.ts";
import { Covariance } from "./covariance.ts";
import type { Experiment, Model } from "./model.ts";
import { reweigh } from "./noise.ts";
import type { FitResult } from "./result.ts";
import { Setup } from "./setup.ts";

/** A finished fit that can be evaluated again. */
export interface Restored {
  result: FitResult;
  setup: Setup;
  x: Float64Array;
  covariance: Covariance;
}

/** Estimates the weights at `x` as the fit that ended there did. */
export function restoreWeights(setup: Setup, x: Float64Array): void {
  for (let round = 0; round < 100; round++) if (!reweigh(setup, x)) return;
}

/**
 * Poses a result's problem again, at its best values.
 *
 * @param action What it is needed for, to follow "Cannot".
 * @throws {InputError} If the fit did not converge.
 */
export function restoreFit(
  result: FitResult,
  { model, experiments }: { model: Model; experiments: readonly Experiment[] },
  action: string,
): Restored {
  if (result.status !== "converged") {
    throw new InputError(
      `Cannot ${action}: the fit did not converge (its status is "${result.status}")`,
    );
  }
  const setup = new Setup(model, experiments, result.study.settings);
  const x = new Float64Array(setup.unknowns.map(({ key }) => result.parameters[key]?.value));
  if (x.some(Number.isNaN)) {
    throw new InputError(`Cannot ${action}: the result's parameters are not those of its study`);
  }
  restoreWeights(setup, x);
  const covariance = new Covariance(setup, x, describeProjected(setup, x).eliminated);
  return { result, setup, x, covariance };
}
