import { validate } from "../base/validate.ts";
import { assemble } from "./assemble.ts";
import { minimize } from "./minimize.ts";
import type { Experiment, Model } from "./model.ts";
import { type FitOptions, fitOptionsSchema, type FitProgress } from "./options.ts";
import type { FitResult } from "./result.ts";
import { Setup } from "./setup.ts";
import { tracer } from "./trace.ts";

/**
 * Fits a model of any family. A search that does not converge is a result with that status.
 *
 * @throws {InputError} If the model, the experiments and the options do not make a fit.
 */
export async function fitModel(
  model: Model,
  experiments: readonly Experiment[],
  options: FitOptions = {},
): Promise<FitResult> {
  const { signal, onProgress, threads, trace, ...settings } = validate(
    fitOptionsSchema,
    options,
    "fit",
  );
  const setup = new Setup(model, experiments, settings);
  const write = tracer(trace);
  const listener = write && onProgress
    ? (progress: FitProgress): void => [write, onProgress].forEach((call) => call(progress))
    : write ?? onProgress;
  const found = await minimize(setup, { signal, threads, onProgress: listener });
  const { result } = await assemble(setup, found);
  if (result.status === "converged" && setup.problem.review) {
    const refit = (other: Model): Promise<FitResult> =>
      fitModel(other, experiments, { ...settings, intervals: "linear", signal, threads });
    result.warnings.push(...await setup.problem.review(result, refit));
  }
  return result;
}
