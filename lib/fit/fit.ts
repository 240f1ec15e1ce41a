import type { Progress } from "../base/run_options.ts";
import { validate } from "../base/validate.ts";
import { assemble } from "./assemble.ts";
import { Stop } from "./meter.ts";
import { type Found, minimize, settleWeights } from "./minimize.ts";
import type { Experiment, Model } from "./model.ts";
import { type FitOptions, fitOptionsSchema, type FitProgress } from "./options.ts";
import { polish } from "./polish.ts";
import { anchorAt } from "./restore.ts";
import type { FitResult } from "./result.ts";
import { Setup } from "./setup.ts";
import { tracer } from "./trace.ts";

type Run = Pick<FitOptions, "signal" | "threads" | "onProgress">;

/** How often a fit starts again from a better one that a profile came upon. */
const MOST_RESTARTS = 3;

/** A result that keeps its linear intervals, although others were asked for. */
function keptLinear(result: FitResult, code: string, reason: string): FitResult {
  const { settings } = result.study;
  const message = `These are linear intervals, not ${settings.intervals} ones: ${reason}.`;
  result.warnings.push({ code, message });
  result.study.settings = { ...settings, intervals: "linear" };
  return result;
}

/** The result of a search, with the kind of intervals that the settings ask for. */
async function conclude(setup: Setup, found: Found, run: Run, restarts = 0): Promise<FitResult> {
  const { result, covariance } = await assemble(setup, found);
  const { model, experiments, settings } = setup;
  if (settings.intervals === "linear" || !covariance) return result;
  if (!(covariance.threshold > 0)) {
    return keptLinear(result, "linear-intervals", "the fit is exact, so it shows no noise");
  }
  const { applyBootstrap, applyProfiles } = await import("./intervals.ts");
  // Workers pose the problem afresh, and every thread must start from the same weights.
  const anchor = anchorAt(new Setup(model, experiments, settings), found.x);
  const { evaluations, cost: objective } = found, parameters = setup.named(found.x);
  const onProgress = (progress: Progress): void =>
    run.onProgress?.({ ...progress, evaluations, objective, parameters });
  anchor.setup.meter.signal = run.signal;
  try {
    if (settings.intervals === "bootstrap") {
      await applyBootstrap(anchor, result, { ...run, onProgress });
      return result;
    }
    const settled = restarts === MOST_RESTARTS;
    const accepted = covariance.accepted.map(({ x }) => x);
    const better = await applyProfiles(anchor, result, { ...run, onProgress }, settled, accepted);
    if (!better) return result;
    const { x, cost } = await settleWeights(setup, await polish(setup, better.x));
    return await conclude(setup, { ...found, x, cost, others: [] }, run, restarts + 1);
  } catch (error) {
    if (!(error instanceof Stop) && error !== run.signal?.reason) throw error;
    return keptLinear(result, "aborted", "the work was stopped");
  }
}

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
  const result = await conclude(setup, found, { signal, threads, onProgress });
  if (result.status === "converged" && setup.problem.review) {
    const refit = (other: Model): Promise<FitResult> =>
      fitModel(other, experiments, { ...settings, intervals: "linear", signal, threads });
    result.warnings.push(...await setup.problem.review(result, refit));
  }
  return result;
}
