import { InputError } from "../base/errors.ts";
import { describeProjected } from "./assemble.ts";
import { Covariance } from "./covariance.ts";
import type { Experiment, Model } from "./model.ts";
import { reweigh } from "./noise.ts";
import type { FitResult } from "./result.ts";
import { Setup } from "./setup.ts";

/** A problem at its minimum, with the weights and the covariance that belong to that. */
export interface Anchor {
  setup: Setup;
  x: Float64Array;
  covariance: Covariance;
  /** The degrees of freedom that blocks used up on unknowns of their own. */
  eliminated: number;
}

/** A finished fit that can be evaluated again. */
export interface Restored extends Anchor {
  result: FitResult;
}

/** Puts a fresh setup in the state that a fit which ended at `x` left it in. */
export function anchorAt(setup: Setup, x: Float64Array): Anchor {
  for (let round = 0; round < 100; round++) if (!reweigh(setup, x)) break;
  const { eliminated } = describeProjected(setup, x);
  return { setup, x, eliminated, covariance: new Covariance(setup, x, eliminated) };
}

/** How a worker gets the same anchor, for one of its jobs. */
export function remoteFor(
  { setup, x }: Anchor,
  job: string,
): { job: string; setup: () => unknown } {
  return { job, setup: () => setup.model.toSpec() && { study: setup.study(), x } };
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
  return { result, ...anchorAt(setup, x) };
}
