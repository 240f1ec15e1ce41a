/** The questions that are asked of spectra, beside the fit. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { inputsOf, withInputs } from "../../base/report.ts";
import { type RunOptions, runOptionsShape } from "../../base/run_options.ts";
import { validate } from "../../base/validate.ts";
import type { TableInput } from "../../data/table.ts";
import { z } from "../../deps/zod.ts";
import { experiment } from "../../families/experiment.ts";
import {
  diagnose,
  type DiagnosisOptions,
  type SpectraDiagnosis,
} from "../../families/spectra/diagnose.ts";
import { SpectraExperiment } from "../../families/spectra/experiment.ts";
import { requestSchema } from "../../families/spectra/options.ts";
import { diagnosisSchema, wavelengthsSchema } from "../../families/spectra/question_schemas.ts";
import {
  estimateRequested,
  type VarianceEstimate,
  type VarianceOptions,
  varianceOptionsSchema,
} from "../../families/spectra/variances.ts";
import {
  correlationsOf,
  keptAt,
  narrowed,
  settingsFrom,
  subsetOf,
  type WavelengthScan,
} from "../../families/spectra/wavelengths.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import { type FitOptions, fitSettingsSchema } from "../../fit/options.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { isFitResult, rebuild } from "../rebuild.ts";
import { experimentList, filesOf, fit, isModel } from "./fit.ts";
import { presentable } from "./present.ts";
import { diagnosisReport, scanReport, varianceReport } from "./spectra_reports.ts";

/** The options of {@link scanWavelengths}. */
export interface WavelengthOptions extends RunOptions {
  /** The least correlations to keep. Default: 0.2, 0.4, 0.6 and 0.8. */
  thresholds?: readonly number[];
}

const modelSchema = z.custom<Model>(isModel, "must be a model from reactionModel(...)");

/**
 * Looks at spectra before a fit: their singular values against the noise, their principal
 * components, and whether a model has as many independent species as they show.
 *
 * @param spectra An experiment that has spectra, or a table of them.
 * @throws {InputError} If they are neither, or an option is wrong.
 */
export async function diagnoseSpectra(
  spectra: Experiment | TableInput,
  options: DiagnosisOptions = {},
): Promise<SpectraDiagnosis> {
  const schema = diagnosisSchema.extend({
    model: modelSchema.optional(),
    parameters: fitSettingsSchema.shape.parameters,
  });
  const checked = validate(schema, options, "diagnose the spectra");
  const isExperiment = typeof (spectra as Experiment)?.toSpec === "function";
  const own = isExperiment ? spectra : experiment({ spectra: spectra as TableInput });
  if (!(own instanceof SpectraExperiment)) {
    throw new InputError("Cannot diagnose the spectra: the experiment has none");
  }
  const result = withInputs(await diagnose(own, checked), filesOf([own]));
  return presentable(result, () => diagnosisReport(result, own));
}

/**
 * Estimates how much of the noise in spectra is the device's, and how much each species'. A fit does
 * this itself for an experiment whose `variances` name a method.
 *
 * @throws {InputError} If there are no spectra, or an option is wrong.
 * @throws {SolveError} If the fit without model noise does not converge.
 */
export async function estimateVariances(
  model: Model,
  experiments: Experiment | readonly Experiment[],
  options: VarianceOptions = {},
): Promise<VarianceEstimate> {
  const action = "estimate variances", list = experimentList(experiments, action);
  validate(z.object({ model: modelSchema }), { model }, action);
  const { method, device, floor, scan, ...rest } = validate(varianceOptionsSchema, options, action);
  const requests = list.map((one) => {
    if (!(one instanceof SpectraExperiment)) return undefined;
    const chosen = method ?? (scan ? "direct" : one.request?.method ?? "chen");
    const own = one.request?.method === chosen ? one.request : undefined;
    const request = { method: chosen, device: device ?? own?.device, floor: floor ?? own?.floor };
    return validate(requestSchema, request, action);
  });
  if (scan && method && method !== "direct") {
    throw new InputError(
      `Cannot ${action}: ${optionName("scan")} applies only to the method "direct"`,
      {
        key: "scan",
      },
    );
  }
  if (!requests.some(Boolean)) throw new InputError(`Cannot ${action}: no experiment has spectra`);
  const result = await estimateRequested(model, list, requests, rest, scan);
  return presentable(withInputs(result, filesOf(list)), () => varianceReport(result));
}

function checkResult(result: FitResult): void {
  if (isFitResult(result)) return;
  throw new InputError("Cannot select wavelengths: expected the awaited result of a fit");
}

/**
 * Fits again, from a result's values and with its variances, to the wavelengths whose correlation
 * with some concentration is at least `threshold`.
 *
 * @throws {InputError} If the result has no spectra, or no wavelength is left.
 */
export async function refitWavelengths(
  result: FitResult,
  threshold: number,
  options: Omit<FitOptions, "parameters"> = {},
): Promise<FitResult> {
  checkResult(result);
  const action = "select wavelengths";
  validate(z.object({ threshold: wavelengthsSchema.shape.keep.unwrap() }), { threshold }, action);
  const correlations = correlationsOf(result), kept = keptAt(correlations, threshold);
  const bare = correlations.find((_, e) => kept[e].length === 0);
  if (bare) {
    throw new InputError(
      `Cannot ${action}: none of ${bare.name} has a correlation of ${threshold}`,
    );
  }
  const { model, experiments } = rebuild(result.study);
  const again = await fit(model, narrowed(experiments, kept), {
    ...settingsFrom(result),
    ...options,
  });
  return withInputs(again, inputsOf(result));
}

/**
 * Correlates each wavelength with the fitted concentrations, and fits again to those that reach each
 * of some thresholds. Constants that hold still across the subsets do not hang on a few wavelengths.
 *
 * @throws {InputError} If the result is not that of a converged fit to spectra.
 */
export async function scanWavelengths(
  result: FitResult,
  options: WavelengthOptions = {},
): Promise<WavelengthScan> {
  checkResult(result);
  const schema = wavelengthsSchema.omit({ keep: true }).extend(runOptionsShape);
  const { thresholds = [0.2, 0.4, 0.6, 0.8], onProgress, ...run } = validate(
    schema,
    options,
    "select wavelengths",
  );
  const correlations = correlationsOf(result);
  const all = subsetOf(null, correlations.map(({ x }) => x.values), result);
  const scan: WavelengthScan = { correlations, subsets: [all], warnings: [] };
  for (const [done, least] of thresholds.entries()) {
    onProgress?.({ stage: "refitting", done, total: thresholds.length });
    const kept = keptAt(correlations, least);
    const again = kept.every(({ length }) => length > 0)
      ? await refitWavelengths(result, least, { ...run, intervals: "linear" })
      : undefined;
    run.signal?.throwIfAborted();
    const converged = again?.status === "converged";
    scan.subsets.push(subsetOf(least, kept, converged ? again : undefined));
    if (converged) continue;
    const message = `At a correlation of ${least}, ` +
      `${again ? "the fit did not converge" : "an experiment has no wavelength left"}.`;
    scan.warnings.push({ code: "no-subset", message });
  }
  return presentable(withInputs(scan, inputsOf(result)), () => scanReport(scan));
}
