import { InputError } from "../../base/errors.ts";
import { inputsOf, withInputs } from "../../base/report.ts";
import { isPlainObject } from "../../base/schema_walk.ts";
import { FITTABLE } from "../../families/extraction/definition.ts";
import { extractionModels } from "../../families/extraction/models.ts";
import { OPTIONAL_PARAMETERS } from "../../families/extraction/start_of_run.ts";
import { runsOf } from "../../families/runs/campaign.ts";
import {
  type Candidate,
  compareModels,
  type CompareOptions,
  type Comparison,
} from "../../fit/compare.ts";
import { compareFits } from "../../fit/compare_fits.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import type { NamedFit } from "../../fit/nested.ts";
import { type FitSettings, plainName } from "../../fit/options.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { comparisonReport } from "../../report/comparison_report.ts";
import { inStudyFile } from "../file/spelling.ts";
import { isFitResult } from "../rebuild.ts";
import { requireExperiments, runStudy, type Study } from "../study.ts";
import { experimentList, filesOf, fit, isModel } from "./fit.ts";
import { presentable } from "./present.ts";

/**
 * Fits each model to the same experiments and ranks them by AICc. A model that the experiments do
 * not allow is skipped, with what it lacks.
 *
 * @throws {InputError} If no model can be fitted.
 */
export function compare(
  models: readonly (Model | Candidate)[],
  experiments: Experiment | readonly Experiment[],
  options?: CompareOptions,
): Promise<Comparison>;
/**
 * Ranks studies or fits of the same data by AICc, under their keys. A study is fitted first, with
 * `options` in the place of its own. Where one is another with parameters fixed or shared, it adds
 * the F test.
 *
 * @throws {InputError} If they are of different data.
 */
export function compare(
  fits: Record<string, Study | FitResult>,
  options?: CompareOptions,
): Promise<Comparison>;
export function compare(first: unknown, second?: unknown, third?: unknown): Promise<Comparison> {
  const isKeyed = isPlainObject(first) && !isModel(first) && Object.values(first).length > 0 &&
    Object.values(first).every((one) => isFitResult(one) || isModel((one as Study)?.model));
  return isKeyed
    ? compareOwn(Object.entries(first as Record<string, Study>), second as CompareOptions)
    : compareOnData(first as Model[], second as Experiment[], third as CompareOptions);
}

/** Ranks some named studies or fits. */
export async function compareOwn(
  entries: [string, Study | FitResult][],
  { onProgress, ...options }: CompareOptions = {},
): Promise<Comparison> {
  const fits: NamedFit[] = [];
  for (const [model, given] of entries) {
    onProgress?.({ stage: model, done: fits.length, total: entries.length });
    const result = isFitResult(given)
      ? given
      : await runStudy(given, { ...options, intervals: "linear" });
    options.signal?.throwIfAborted();
    fits.push({ model, result });
  }
  const comparison = compareFits(fits), inputs = fits.flatMap(({ result }) => inputsOf(result));
  return presentable(withInputs(comparison, inputs), () => comparisonReport(comparison));
}

async function compareOnData(
  models: readonly (Model | Candidate)[],
  experiments: Experiment | readonly Experiment[],
  options: CompareOptions = {},
): Promise<Comparison> {
  const candidates = Array.isArray(models) &&
    models.map((model) => isModel(model) ? { model } : model);
  if (!candidates || !candidates.every((candidate) => isModel(candidate?.model))) {
    throw new InputError("Cannot compare: expected a list of models, as in [sovova(), pkm()]");
  }
  const given = experimentList(experiments, "compare");
  const list = candidates.length > 0 ? runsOf(candidates[0].model, given) : given;
  const comparison = await compareModels(
    candidates,
    list,
    options,
    (model, own) => fit(model, list, own),
  );
  return presentable(withInputs(comparison, filesOf(list)), () => comparisonReport(comparison));
}

/**
 * Compares extraction models on a study's curves, its own model among them. Options for a parameter
 * apply to that model alone, since `k1` means something else in each; fitted conditions, `y0` and
 * `delay` apply to all.
 */
export async function compareStudy(
  study: Study,
  models: Model[] | undefined,
  options: CompareOptions,
): Promise<Comparison> {
  requireExperiments(study);
  const entries = Object.entries({ ...study.options?.parameters, ...options.parameters });
  const only = (condition: boolean): FitSettings["parameters"] =>
    Object.fromEntries(
      entries.filter(([key]) =>
        [...FITTABLE, ...OPTIONAL_PARAMETERS].some((name) => name === plainName(key)) === condition
      ),
    );
  const own = { model: study.model, parameters: only(false) };
  const candidates = (models ?? extractionModels()).map((model) =>
    model.name === own.model.name ? own : { model }
  );
  if (!models && !candidates.includes(own)) candidates.push(own);
  const parameters = candidates.includes(own) || study.file
    ? only(true)
    : Object.fromEntries(entries);
  const run = (): Promise<Comparison> =>
    compare(candidates, study.experiments, { ...study.options, ...options, parameters });
  return await inStudyFile(study, run);
}
