import { InputError } from "../base/errors.ts";
import type { Experiment, Model } from "./model.ts";
import { describeProjected } from "./result/assemble.ts";
import type { FitResult } from "./result/result.ts";
import { Setup } from "./setup.ts";
import { Covariance } from "./uncertainty/covariance.ts";

/** A problem at its minimum, with the weights and the covariance that belong to that. */
export interface FittedProblem {
  setup: Setup;
  x: Float64Array;
  covariance: Covariance;
  /** The degrees of freedom that blocks used up on unknowns of their own. */
  eliminated: number;
}

/** A finished fit that can be evaluated again. */
export interface RestoredFit extends FittedProblem {
  result: FitResult;
}

/** Puts a fresh setup in the state that a fit which ended at `x` left it in. */
export function fittedAt(setup: Setup, x: Float64Array): FittedProblem {
  for (let round = 0; round < 100; round++) if (!setup.reweigh(x)) break;
  const { eliminated } = describeProjected(setup, x);
  return { setup, x, eliminated, covariance: new Covariance(setup, x, eliminated) };
}

/** How a worker gets the same optimum, for one of its jobs. */
export function remoteFor(
  { setup, x }: FittedProblem,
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
): RestoredFit {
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
  return { result, ...fittedAt(setup, x) };
}
