import { offered } from "../../base/offer.ts";
import { type RunOptions, runOptionsShape } from "../../base/run_options.ts";
import { z } from "../../deps/zod.ts";
import { distributionSchema } from "../../numeric/stats/distribution.ts";
import { type FitSettings, fitSettingsSchema } from "../options.ts";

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
