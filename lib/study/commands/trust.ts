/** The public ways to ask how far a model's parameters can be known. */
import { InputError } from "../../base/errors.ts";
import { withInputs } from "../../base/report.ts";
import { runsOf } from "../../families/runs/campaign.ts";
import type { PosteriorOptions } from "../../fit/bayes/options.ts";
import type { Posterior } from "../../fit/bayes/posterior.ts";
import type { Estimability } from "../../fit/estimability/estimability.ts";
import type { EstimabilityOptions } from "../../fit/estimability/options.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import { estimabilityReport } from "../../report/estimability_report.ts";
import { posteriorReport } from "../../report/posterior_report.ts";
import { remember } from "../rebuild.ts";
import { experimentList, filesOf, fitAnyKind, isModel } from "./fit.ts";
import { presentable } from "./present.ts";

function checked(model: unknown, experiments: unknown, action: string): Experiment[] {
  if (isModel(model)) return runsOf(model, experimentList(experiments, action));
  throw new InputError(`Cannot ${action}: expected a model and its experiments, as "fit" takes`);
}

/**
 * Fits a model the Bayesian way: samples its parameters and the noise with the No-U-Turn sampler.
 *
 * @throws {InputError} If the model, the experiments and the options do not make a fit.
 */
export async function posterior(
  model: Model,
  experiments: Experiment | readonly Experiment[],
  options: PosteriorOptions = {},
): Promise<Posterior> {
  const list = checked(model, experiments, "sample the posterior");
  const { samplePosterior } = await import("../../fit/bayes/posterior.ts");
  let fitted: readonly Experiment[] = list;
  const result = await samplePosterior(model, list, options, async (...given) => {
    const found = await fitAnyKind(...given);
    fitted = found.experiments;
    return found;
  });
  remember(result, { model, experiments: fitted });
  return presentable(withInputs(result, filesOf(list)), () => posteriorReport(result));
}

/**
 * Ranks a model's parameters by how well the data can estimate them, chooses how many to fit, and
 * names the combinations that the data cannot separate.
 *
 * @throws {InputError} If the model, the experiments and the options do not make a fit.
 */
export async function estimability(
  model: Model,
  experiments: Experiment | readonly Experiment[],
  options: EstimabilityOptions = {},
): Promise<Estimability> {
  const list = checked(model, experiments, "rank the parameters");
  const { rankParameters } = await import("../../fit/estimability/estimability.ts");
  const result = await rankParameters(model, list, options);
  return presentable(withInputs(result, filesOf(list)), () => estimabilityReport(result));
}
