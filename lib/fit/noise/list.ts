/** The noise models, by the value of the option `noise`. */
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import type { Series, SeriesBlock } from "../model.ts";
import type { SeriesNoise } from "../options.ts";
import { localKey } from "../parameters/settings.ts";
import { type ChosenNoise, keyFor } from "./choice.ts";
import { CumulativeNoise } from "./cumulative/cumulative_noise.ts";
import { givenDeviations, refuseVariances, variancesGiven } from "./given.ts";
import type { NoiseGroup } from "./groups.ts";
import { AUTOCORRELATED_LAW } from "./laws/autocorrelated.ts";
import type { ErrorLaw } from "./laws/error_law.ts";
import {
  COMBINED_LAW,
  COMMON_LAW,
  GIVEN_LAW,
  LOGNORMAL_LAW,
  PROPORTIONAL_LAW,
} from "./laws/independent.ts";
import { LeastSquaresNoise } from "./least_squares_noise.ts";
import { LikelihoodNoise } from "./likelihood_noise.ts";
import { type NoiseModel, type NoiseSubject, seriesTermsOf } from "./noise_model.ts";

/** The law of each noise that can be chosen for a series. */
const LAWS: Record<SeriesNoise, ErrorLaw> = {
  common: COMMON_LAW,
  proportional: PROPORTIONAL_LAW,
  combined: COMBINED_LAW,
  lognormal: LOGNORMAL_LAW,
  autocorrelated: AUTOCORRELATED_LAW,
  given: GIVEN_LAW,
};

/** The noise of a series, and what follows the names of that noise's parameters. */
function placeOf(
  { problem, terms }: NoiseSubject,
  noise: Exclude<ChosenNoise, "cumulative">,
  b: number,
  series: Series,
): [SeriesNoise, string] {
  if (noise === "series") {
    const suffix = `(${series.name})`;
    return ["common", terms.length > 1 ? localKey(suffix, b) : suffix];
  }
  const key = typeof noise === "object"
    ? keyFor(noise, problem.blocks[b] as SeriesBlock, series)
    : undefined;
  const name = typeof noise === "string" ? noise : key === undefined ? "common" : noise[key];
  const isGiven = name === "common" && series.variance !== undefined;
  return [isGiven ? "given" : name, key === undefined ? "" : `(${key})`];
}

/** The series that share a law and its parameters. */
function groupsOf(subject: NoiseSubject, noise: Exclude<ChosenNoise, "cumulative">): NoiseGroup[] {
  const groups = new Map<string, NoiseGroup>();
  seriesTermsOf(subject.terms).forEach(({ views }, b) => {
    for (const view of views) {
      const [name, suffix] = placeOf(subject, noise, b, view.series), key = name + suffix;
      if (name === "given") {
        view.series = {
          ...view.series,
          deviations: givenDeviations(view.series, noise !== "common"),
        };
      }
      if (!groups.has(key)) groups.set(key, { law: LAWS[name], views: [], suffix, own: [] });
      groups.get(key)!.views.push(view);
    }
  });
  for (const { law, views } of groups.values()) {
    if (law === GIVEN_LAW || views.some(({ censored }) => censored.includes(0))) continue;
    throw new InputError(
      `Cannot estimate the noise of ${quote(views[0].series.name)}: all its values are censored`,
      { key: "noise" },
    );
  }
  return [...groups.values()];
}

/** @throws {InputError} If the options do not suit the data. */
export function noiseModelOf(subject: NoiseSubject, noise: ChosenNoise): NoiseModel {
  if (noise === "cumulative") return new CumulativeNoise(subject);
  const hasLimits = seriesTermsOf(subject.terms).some(({ censored }) => censored.some(Boolean));
  if (!hasLimits && (noise === "common" || noise === "series" || noise === "given")) {
    return new LeastSquaresNoise(subject, noise);
  }
  if (noise === "common") variancesGiven(subject.problem);
  else if (typeof noise === "string" && noise !== "given") refuseVariances(subject.problem, noise);
  return new LikelihoodNoise(subject, noise, groupsOf(subject, noise));
}
