import { InputError } from "../../base/errors.ts";
import { withInputs } from "../../base/report.ts";
import { runsOf, sharingWarnings } from "../../families/runs/campaign.ts";
import { sovova } from "../../families/extraction/models/sovova.ts";
import { hasSpectra } from "../../families/spectra/experiment.ts";
import { fitModel, type FittedExperiments } from "../../fit/fit.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import type { FitOptions } from "../../fit/options.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { fitReport } from "../../report/fit_report.ts";
import { remember } from "../rebuild.ts";
import { presentable } from "./present.ts";

/** Whether a value is a model, as opposed to an experiment or a mistake. */
export function isModel(value: unknown): value is Model {
  return typeof (value as Model | undefined)?.problem === "function";
}

/** @throws {InputError} If the value is neither an experiment nor a list of some. */
export function experimentList(value: unknown, action: string): Experiment[] {
  const list = Array.isArray(value) ? [...value] : [value];
  if (
    list.length > 0 && list.every((item) => typeof item?.toSpec === "function" && !isModel(item))
  ) {
    return list;
  }
  throw new InputError(
    `Cannot ${action}: expected an experiment or a list of them, as extractionCurve and experiment make`,
  );
}

/** The files that experiments were read from. */
export function filesOf(experiments: readonly Experiment[]): string[] {
  return experiments.flatMap(({ file }) => file ?? []);
}

/** Fits experiments of any kind. Those with spectra have stages of their own. */
export async function fitAnyKind(
  model: Model,
  experiments: readonly Experiment[],
  options: FitOptions,
): Promise<FittedExperiments> {
  if (!experiments.some(hasSpectra)) {
    return { result: await fitModel(model, experiments, options), experiments };
  }
  const { fitSpectra } = await import("../../families/spectra/fit_spectra.ts");
  return await fitSpectra(model, experiments, options);
}

/**
 * Fits a model to one or more experiments. A search that does not converge is a result with that
 * `status`, and so is one that `signal` stops.
 *
 * @throws {InputError} If the model, the experiments and the options do not make a fit.
 */
export function fit(
  model: Model,
  experiments: Experiment | readonly Experiment[],
  options?: FitOptions,
): Promise<FitResult>;
/** Fits Sovová's model to one or more extraction curves. */
export function fit(
  curves: Experiment | readonly Experiment[],
  options?: FitOptions,
): Promise<FitResult>;
export async function fit(first: unknown, second?: unknown, third?: unknown): Promise<FitResult> {
  if (typeof first === "function" || typeof first === "string") {
    throw new InputError(
      "Cannot fit: expected a model; call its function, as in fit(sovova(), curve)",
    );
  }
  if (isModel(second) && !isModel(first)) {
    throw new InputError("Cannot fit: expected the model first, as in fit(sovova(), curve)");
  }
  const [model, given, options] = isModel(first)
    ? [first, second, third]
    : [sovova(), first, second];
  const list = runsOf(model, experimentList(given, "fit")), chosen = (options ?? {}) as FitOptions;
  const { result, experiments } = await fitAnyKind(model, list, chosen);
  result.warnings.push(...sharingWarnings(model, list, result));
  remember(result, { model, experiments });
  return presentable(withInputs(result, filesOf(experiments)), () => fitReport(result));
}
