import { InputError } from "../../base/errors.ts";
import { type RunOptions, runOptionsShape } from "../../base/run_options.ts";
import { quote } from "../../base/text.ts";
import { z } from "../../deps/zod.ts";
import { distributionSchema, parseDistribution } from "../../numeric/distribution.ts";
import { type FitSettings, fitSettingsSchema, plainName } from "../options.ts";

/** The options that decide a posterior beside a fit's, with their defaults filled in. */
export interface SamplerSettings {
  /**
   * A distribution for each parameter that has one, such as `"lognormal(0, 0.5)"`, in the
   * parameter's unit. A parameter with a prior is fitted; one without is uniform within its bounds.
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
  priors: z.record(z.string(), distributionSchema).default({}),
  noisePrior: distributionSchema.optional(),
  samples: z.int().min(100).max(1_000_000).default(4000),
  chains: z.int().min(1).max(64).default(4),
  warmup: z.int().min(50).max(100_000).default(500),
  acceptance: z.number().min(0.5).max(0.999).default(0.8),
});

/** The schema of {@link PosteriorOptions}. */
export const posteriorSchema = fitSettingsSchema.omit({ intervals: true, resamples: true }).extend({
  ...samplerSchema.shape,
  ...runOptionsShape,
});

/**
 * The `parameters` of the fit that a posterior starts from: each one with a prior is fitted, within
 * both its own bounds and the prior's.
 *
 * @throws {InputError} If a parameter with a prior is fixed.
 */
export function withPriors(
  parameters: FitSettings["parameters"],
  priors: SamplerSettings["priors"],
): FitSettings["parameters"] {
  const entries = Object.entries(priors).map(([key, text]) => {
    const general = parameters[plainName(key)], own = parameters[key] ?? {};
    if (typeof own !== "object") {
      throw new InputError(`Cannot use the prior of ${quote(key)}: "parameters" fixes its value`, {
        key: `priors.${key}`,
      });
    }
    const given = { ...typeof general === "object" && general, ...own };
    const { support: [low, high], quantile } = parseDistribution(text);
    const end = (bound: unknown, limit: number, tighter: typeof Math.max): unknown =>
      typeof bound === "string" ? bound : tighter(limit, (bound ?? limit) as number);
    const [min, max] = [end(given.min, low, Math.max), end(given.max, high, Math.min)];
    const inside = (value: unknown): boolean =>
      typeof value === "number" && value >= (min as number) && value <= (max as number);
    const start = typeof given.start === "string"
      ? given.start
      : [given.start, quantile(0.5), min, max].find((value) => inside(value) && isFinite(+value!));
    // An end that neither of them sets is left to the model, which keeps a rate positive.
    const set = (value: unknown, stated: unknown): unknown =>
      stated === undefined && Math.abs(value as number) === Infinity ? undefined : value;
    return [key, { ...own, min: set(min, given.min), max: set(max, given.max), start }];
  });
  return { ...parameters, ...Object.fromEntries(entries) };
}
