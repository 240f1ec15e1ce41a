import { InputError } from "../../base/errors.ts";
import type { Experiment, Model, Problem } from "../../fit/model.ts";
import type { FitSettings } from "../../fit/options.ts";

/** Poses the fit of a reaction model to some experiments. */
export function reactionProblem(
  model: Model,
  _experiments: readonly Experiment[],
  _settings: FitSettings,
): Problem {
  throw new InputError(`Cannot fit ${model.name}: reaction models cannot be fitted yet`);
}
