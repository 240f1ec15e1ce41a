import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { offered } from "../../base/offer.ts";
import { type RunOptions, runOptionsShape } from "../../base/run_options.ts";
import { quote } from "../../base/text.ts";
import { z } from "../../deps/zod.ts";
import { type Quantity, valueIn } from "../../expr/quantity.ts";
import { distributionSchema, parseDistribution } from "../../numeric/stats/distribution.ts";
import { type FitSettings, fitSettingsSchema, plainName } from "../options.ts";

/** The options that decide a posterior beside a fit's, with their defaults filled in. */
export interface SamplerSettings {
  /**
   * A distribution for each parameter that has one, such as `"lognormal(0, 0.5)"`, in the
   * parameter's unit unless one follows. A parameter with a prior is fitted; one without is uniform within its bounds.
   */
  priors: Record<string, string>;
  /** The prior of the noise's standard deviation. Default: half-normal on the data's scale. */
  noisePrior?: string;
  /** The number of samples from all the chains together. Default 4,000. */
  samples: number;
  /** The number of chains. Default 4. */
  chains: number;
  /** The iterations that each chain tunes itself on, which are not kept. Default 500. */
  warmup: number;
  /** The share of steps to accept. Nearer 1 is slower, and diverges less. Default 0.8. */
  acceptance: number;
}

/** The options of a Bayesian fit. */
export interface PosteriorOptions
  extends
    Partial<Omit<FitSettings, "intervals" | "resamples">>,
    Partial<SamplerSettings>,
    RunOptions {}

/** The schema of {@link SamplerSettings}. */
export const samplerSchema = z.strictObject({
  priors: offered(z.record(z.string(), distributionSchema).default({}), {
    help: "a parameter's prior",
    value: "name=distribution",
    flag: "--prior",
    repeated: true,
  }),
  noisePrior: offered(distributionSchema.optional(), {
    help: "the prior of the noise's standard deviation",
    value: "distribution",
  }),
  samples: offered(z.int().min(100).max(1_000_000).default(4000), {
    help: "from all the chains together",
    value: "count",
  }),
  chains: offered(z.int().min(1).max(64).default(4), {
    help: "the number of chains",
    value: "count",
  }),
  warmup: offered(z.int().min(50).max(100_000).default(500), {
    help: "the iterations that tune each chain",
    value: "count",
  }),
  acceptance: offered(z.number().min(0.5).max(0.999).default(0.8), {
    help: "nearer 1 is slower and diverges less",
    value: "share",
  }),
});

/** The schema of {@link PosteriorOptions}. */
export const posteriorSchema = fitSettingsSchema.omit({ intervals: true, resamples: true }).extend({
  ...samplerSchema.shape,
  ...runOptionsShape,
});

/**
 * A quantity in a prior or beside it, in the unit of what the prior is about.
 *
 * @throws {InputError} If it has a unit of another kind.
 */
export function inPriorUnit(key: string, given: Quantity, unit: string): number {
  try {
    return valueIn(given, unit);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`Cannot use the prior of ${quote(key)}: ${error.message}`, { key });
  }
}

/**
 * The `parameters` of the fit that a posterior starts from: each one with a prior is fitted, within
 * both its own bounds and the prior's.
 *
 * @param unitOf A parameter's unit. It is asked for only if a unit must be converted.
 * @throws {InputError} If a parameter with a prior is fixed, or its bounds exclude the prior.
 */
export function withPriors(
  parameters: FitSettings["parameters"],
  priors: SamplerSettings["priors"],
  unitOf: (name: string) => string,
): FitSettings["parameters"] {
  const entries = Object.entries(priors).map(([key, text]) => {
    const general = parameters[plainName(key)], own = parameters[key] ?? {};
    if (typeof own !== "object") {
      throw new InputError(
        `Cannot use the prior of ${quote(key)}: ${optionName("parameters")} fixes its value`,
        {
          key: `priors.${key}`,
        },
      );
    }
    const given = { ...typeof general === "object" && general, ...own };
    const read = (value: Quantity): number =>
      typeof value === "number" ? value : inPriorUnit(key, value, unitOf(plainName(key)));
    const { support: [low, high], quantile } = parseDistribution(text, read);
    const min = Math.max(low, read(given.min ?? low)),
      max = Math.min(high, read(given.max ?? high));
    if (min > max) {
      throw new InputError(`Cannot use the prior of ${quote(key)}: it lies outside the bounds`, {
        key: `priors.${key}`,
      });
    }
    const start = [read(given.start ?? NaN), quantile(0.5), min, max]
      .find((value) => value >= min && value <= max && isFinite(value));
    // An end that neither of them sets is left to the model, which keeps a rate positive.
    const set = (value: number, stated: unknown): number | null | undefined =>
      isFinite(value) ? value : stated === undefined ? undefined : null;
    return [key, { ...own, min: set(min, given.min), max: set(max, given.max), start }];
  });
  return { ...parameters, ...Object.fromEntries(entries) };
}
