/** The whole fit of experiments among which some have spectra. */
import { SolveError } from "../../base/errors.ts";
import { validate } from "../../base/validate.ts";
import { fitModel, type FittedExperiments } from "../../fit/fit.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import { type FitOptions, fitOptionsSchema } from "../../fit/options.ts";
import { hasSpectra, type SpectraExperiment } from "./experiment.ts";
import type { GivenVariances, SpectraParts } from "./parts.ts";
import { reviseSpectraFit } from "./rule/revise.ts";
import { estimateRequested, guessed } from "./variances.ts";

/** The experiments, with what another fit found about each, or with nothing. */
function withFindings(
  experiments: readonly Experiment[],
  of?: readonly Experiment[],
): Experiment[] {
  const foundAt = (e: number): SpectraParts["found"] => (of?.[e] as SpectraExperiment)?.parts.found;
  return experiments.map((one, e) =>
    hasSpectra(one) && one.parts.found !== foundAt(e) ? one.with({ found: foundAt(e) }) : one
  );
}

/** Fits experiments whose variances, if they have any, are numbers. */
async function fitAndRevise(
  model: Model,
  given: readonly Experiment[],
  options: FitOptions,
): Promise<FittedExperiments> {
  let experiments: readonly Experiment[] = withFindings(given);
  const result = await fitModel(model, experiments, options, async (setup, found) => {
    const revision = await reviseSpectraFit(setup, found);
    experiments = revision.setup.experiments;
    return revision;
  });
  return { result, experiments };
}

/**
 * Estimates the variances of the experiments that ask for it, and fits with them. The result's study
 * holds them as numbers, so that every later question sees the same weights.
 */
async function fitWithEstimates(
  model: Model,
  experiments: readonly Experiment[],
  options: FitOptions,
): Promise<FittedExperiments> {
  const requests = experiments.map((one) => hasSpectra(one) ? one.request : undefined);
  const checked = validate(fitOptionsSchema, options, "fit");
  const estimate = await estimateRequested(model, experiments, requests, checked).catch((error) => {
    if (error instanceof SolveError || error === checked.signal?.reason) return undefined;
    throw error;
  });
  // A fit that fails or is stopped is a result with that status, whichever stage it was in.
  if (!estimate) {
    const rough = guessed(experiments, requests), result = await fitModel(model, rough, options);
    if (result.status !== "converged") return { result, experiments: rough };
    throw new SolveError("Cannot estimate variances: the first fit did not converge");
  }
  let n = 0;
  const entries = requests.map((request) => request && estimate.experiments[n++]);
  const known = experiments.map((one, e) =>
    entries[e]
      ? (one as SpectraExperiment).with({ variances: entries[e].variances as GivenVariances })
      : one
  );
  const fitted = await fitAndRevise(model, known, options), { result } = fitted;
  entries.forEach((entry, e) => {
    for (const name of Object.keys(entry?.variances ?? {})) {
      if (name === "device" && requests[e]!.device) continue;
      result.experiments[e].conditions[`variance(${name})`].label += ` (${entry!.method} estimate)`;
    }
  });
  result.warnings.push(...estimate.warnings);
  return fitted;
}

/** Fits, and returns the experiments as the fit left them: with their variances and findings. */
export async function fitSpectra(
  model: Model,
  experiments: readonly Experiment[],
  options: FitOptions,
): Promise<FittedExperiments> {
  if (!experiments.some((one) => hasSpectra(one) && one.request)) {
    return await fitAndRevise(model, experiments, options);
  }
  const first = await fitWithEstimates(model, withFindings(experiments), options);
  if (!first.experiments.some((one) => hasSpectra(one) && one.parts.found?.baseline)) return first;
  // The baseline had counted as noise in those variances.
  return await fitWithEstimates(model, withFindings(experiments, first.experiments), options);
}
