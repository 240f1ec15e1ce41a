/** Brings a result's stored study back to life. */
import { InputError } from "../base/errors.ts";
import { experimentKindOf, modelFamilyOf } from "../families/list.ts";
import {
  fittedAt,
  type FittedProblem,
  type RestoredFit,
  restoreFit,
} from "../fit/fitted_problem.ts";
import type { Experiment, Model } from "../fit/model.ts";
import type { FitResult, StoredStudy } from "../fit/result/result.ts";
import { Setup } from "../fit/setup.ts";

/** A model and the experiments that it is fitted to. */
export interface FitSubject {
  model: Model;
  experiments: readonly Experiment[];
}

const LIVE = new WeakMap<StoredStudy, FitSubject>();

/** Remembers what a result came from, which matters where that holds a user's function. */
export function remember({ study }: { study: StoredStudy }, subject: FitSubject): void {
  LIVE.set(study, subject);
}

/** @throws {InputError} If the model was a user's function, and the result has been saved since. */
export function rebuild(study: StoredStudy): FitSubject {
  const live = LIVE.get(study);
  if (live) return live;
  const { model, experiments } = study;
  if (model === null) {
    throw new InputError(
      "Cannot rebuild the model: it was a function in a script, so fit it there again",
    );
  }
  return {
    model: modelFamilyOf(model).build(model, {}),
    experiments: experiments.map((spec) => experimentKindOf(spec, model).build(spec)),
  };
}

/** The problem of a stored study, as a worker needs it. */
export function setupOf(study: StoredStudy): Setup {
  const { model, experiments } = rebuild(study);
  return new Setup(model, experiments, study.settings);
}

/** The same, at a minimum that has been found. */
export function fittedProblemOf(study: StoredStudy, x: Float64Array): FittedProblem {
  return fittedAt(setupOf(study), x);
}

/** Whether a value has the shape of a fit's result. */
export function isFitResult(value: unknown): value is FitResult {
  return typeof value === "object" && value !== null && "study" in value && "parameters" in value;
}

/**
 * A finished fit, ready to be asked further questions.
 *
 * @param action The question, to follow "Cannot".
 */
export function restore(result: FitResult, action: string): RestoredFit {
  if (!isFitResult(result)) {
    throw new InputError(`Cannot ${action}: expected the awaited result of a fit`);
  }
  return restoreFit(result, rebuild(result.study), action);
}
