import { InputError } from "../../base/errors.ts";
import { withInputs } from "../../base/report.ts";
import { runsOf } from "../../families/runs/campaign.ts";
import { FITTABLE } from "../../families/extraction/definition.ts";
import { extractionModels } from "../../families/extraction/models.ts";
import {
  type Candidate,
  compareModels,
  type CompareOptions,
  type Comparison,
} from "../../fit/compare.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import { type FitSettings, plainName } from "../../fit/options.ts";
import { comparisonReport } from "../../report/comparison_report.ts";
import { inStudyFile } from "../file/spelling.ts";
import { requireExperiments, type Study } from "../study.ts";
import { experimentList, filesOf, fit, isModel } from "./fit.ts";
import { presentable } from "./present.ts";

/**
 * Fits each model to the same experiments and ranks them by AICc. A model that the experiments do
 * not allow is skipped, with what it lacks.
 *
 * @throws {InputError} If no model can be fitted.
 */
export async function compare(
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
 * apply to that model alone, since `k1` means something else in each; fitted conditions apply to all.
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
      entries.filter(([key]) => FITTABLE.some((name) => name === plainName(key)) === condition),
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
