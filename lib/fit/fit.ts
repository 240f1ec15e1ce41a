import type { Warning } from "../base/report.ts";
import type { Progress } from "../base/run_options.ts";
import { validate } from "../base/validate.ts";
import { missingDerivedWarnings } from "./derived/review.ts";
import { fittedAt } from "./fitted_problem.ts";
import { adoptStartsOfRuns } from "./laws/starts.ts";
import type { Experiment, Model } from "./model.ts";
import { Stop } from "./objective/budget.ts";
import { type FitOptions, fitOptionsSchema, type FitProgress } from "./options.ts";
import { assemble } from "./result/assemble.ts";
import type { FitResult } from "./result/result.ts";
import { minimize, type SearchResult, settleWeights } from "./search/minimize.ts";
import { polish } from "./search/polish.ts";
import { tracer } from "./search/trace.ts";
import { Setup } from "./setup.ts";

type Run = Pick<FitOptions, "signal" | "threads" | "onProgress">;

/** How often a fit starts again from a better one that a profile came upon. */
const MAX_RESTARTS = 3;

/** A result that keeps its linear intervals, although others were asked for. */
function keptLinear(result: FitResult, code: string, reason: string): FitResult {
  const { settings } = result.study;
  const message = `These are linear intervals, not ${settings.intervals} ones: ${reason}.`;
  result.warnings.push({ code, message });
  result.study.settings = { ...settings, intervals: "linear" };
  return result;
}

/** The result of a search, with the kind of intervals that the settings ask for. */
async function conclude(
  setup: Setup,
  found: SearchResult,
  run: Run,
  restarts = 0,
): Promise<FitResult> {
  const { result, covariance } = await assemble(setup, found);
  const { model, experiments, settings } = setup;
  if (settings.intervals === "linear" || !covariance) return result;
  if (!(covariance.threshold > 0)) {
    return keptLinear(result, "linear-intervals", "the fit is exact, so it shows no noise");
  }
  if (settings.intervals === "bootstrap" && setup.penalized) {
    const reason =
      "refits do not carry the doubt that a prior leaves; use a profile or a posterior";
    return keptLinear(result, "linear-intervals", reason);
  }
  if (settings.intervals === "bootstrap" && covariance.betweenRuns) {
    const reason = "resampled residuals cannot show how runs differ from a law; use a profile";
    return keptLinear(result, "linear-intervals", reason);
  }
  const { applyBootstrap, applyProfiles } = await import("./uncertainty/intervals.ts");
  // Workers pose the problem afresh, and every thread must start from the same weights.
  const optimum = fittedAt(new Setup(model, experiments, settings), found.x);
  const { evaluations, cost: objective } = found, parameters = setup.named(found.x);
  const onProgress = (progress: Progress): void =>
    run.onProgress?.({ ...progress, evaluations, objective, parameters });
  optimum.setup.budget.signal = run.signal;
  try {
    if (settings.intervals === "bootstrap") {
      await applyBootstrap(optimum, result, { ...run, onProgress });
      return result;
    }
    const settled = restarts === MAX_RESTARTS;
    const accepted = covariance.accepted.map(({ x }) => x);
    const better = await applyProfiles(optimum, result, { ...run, onProgress }, settled, accepted);
    if (!better) return result;
    const { x, cost } = await settleWeights(setup, await polish(setup, better.x));
    return await conclude(setup, { ...found, x, cost, others: [] }, run, restarts + 1);
  } catch (error) {
    if (!(error instanceof Stop) && error !== run.signal?.reason) throw error;
    return keptLinear(result, "aborted", "the work was stopped");
  }
}

/** A result, and the experiments as its study holds them. */
export interface FittedExperiments {
  result: FitResult;
  experiments: readonly Experiment[];
}

/** The problem as a family poses it once it has seen the residuals, and its minimum. */
export interface Revision {
  setup: Setup;
  found: SearchResult;
  warnings: Warning[];
}

/** Goes on from a search that has converged. */
type Reviser = (setup: Setup, found: SearchResult) => Promise<Revision>;

async function revised(
  setup: Setup,
  found: SearchResult,
  revise: Reviser | undefined,
  signal: AbortSignal | undefined,
): Promise<Revision> {
  if (!revise || found.status !== "converged") return { setup, found, warnings: [] };
  setup.budget.signal = signal;
  try {
    const revision = await revise(setup, found);
    revision.setup.budget.signal = undefined;
    return revision;
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    return { setup, found: { ...found, status: error.status }, warnings: [] };
  } finally {
    setup.budget.signal = undefined;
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
  revise?: Reviser,
): Promise<FitResult> {
  const { signal, onProgress, threads, trace, ...settings } = validate(
    fitOptionsSchema,
    options,
    "fit",
  );
  const first = new Setup(model, experiments, settings);
  const write = tracer(trace);
  const listener = write && onProgress
    ? (progress: FitProgress): void => [write, onProgress].forEach((call) => call(progress))
    : write ?? onProgress;
  await adoptStartsOfRuns(first);
  const searched = await minimize(first, { signal, threads, onProgress: listener });
  const { setup, found, warnings } = await revised(first, searched, revise, signal);
  const result = await conclude(setup, found, { signal, threads, onProgress });
  if (result.status === "converged" && setup.laws.length > 0) {
    await (await import("./laws/review.ts")).reviewLaws(setup, result);
  }
  setup.problem.annotate?.(result);
  if (result.status === "converged" && setup.problem.review) {
    const refit = (other: Model): Promise<FitResult> =>
      fitModel(other, experiments, { ...settings, intervals: "linear", signal, threads });
    result.warnings.push(...await setup.problem.review(result, refit));
  }
  result.warnings.push(...warnings, ...missingDerivedWarnings(result));
  return result;
}
