/** The noise models, by the value of the option `noise`. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { FitSettings } from "../options.ts";
import { LeastSquaresNoise } from "./least_squares_noise.ts";
import type { NoiseModel, NoiseSubject } from "./noise_model.ts";

const NOISE_MODELS: Record<FitSettings["noise"], (subject: NoiseSubject) => NoiseModel> = {
  common: (subject) => new LeastSquaresNoise(subject),
  series: (subject) => new LeastSquaresNoise(subject, true),
};

/** @throws {InputError} If the options do not suit the data. */
export function noiseModelOf(subject: NoiseSubject): NoiseModel {
  const { problem, settings: { loss, noise } } = subject;
  const projected = problem.blocks.find((block) => block.kind === "projected");
  const key = loss !== "absolute" ? "loss" : noise !== "common" ? "noise" : undefined;
  if (projected && key) {
    const what = projected.experiments[0].quantity.toLowerCase();
    throw new InputError(
      `Cannot use option ${optionName(key)}: it does not apply to ${what} data`,
      { key },
    );
  }
  return NOISE_MODELS[noise](subject);
}
