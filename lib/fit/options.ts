import { offered } from "../base/offer.ts";
import {
  callbackSchema,
  type Progress,
  type RunOptions,
  runOptionsShape,
} from "../base/run_options.ts";
import { z } from "../deps/zod.ts";
import { type Quantity, quantitySchema } from "../expr/quantity.ts";
import { distributionSchema } from "../numeric/stats/distribution.ts";

/** How to fit one parameter. What is left out comes from the model. */
export interface ParameterOptions {
  /** Where the search starts. */
  start?: Quantity;
  /** The lower bound; `-Infinity` or `null` for none. */
  min?: Quantity | null;
  /** The upper bound; `Infinity` or `null` for none. */
  max?: Quantity | null;
  /**
   * Whether all experiments have one value, or each its own. A list of conditions gives one value to
   * each distinct combination of them.
   */
  shared?: boolean | string[];
  /**
   * An expression of other parameters and of each run's conditions, or one of the built-in laws
   * `"arrhenius"`, `"chrastil"` and `"power"`.
   */
  law?: string;
  /** The condition that a built-in law is of, where that is not its usual one. */
  of?: string;
}

/** How a fit is going. `done` counts evaluations, and `total` is their limit. */
export interface FitProgress extends Progress {
  /** The evaluations of the model so far. */
  evaluations: number;
  /** The lowest objective so far. */
  objective: number;
  /** The parameters that gave it, named as in the result. */
  parameters: Record<string, number>;
}

/**
 * How independent measurements scatter about a model value f: by one standard deviation (`"common"`),
 * by cv·f (`"proportional"`), by √(sd² + (cv·f)²) (`"combined"`), by one on the logarithm
 * (`"lognormal"`), or by those of the table (`"given"`). Under `"autocorrelated"`, each error carries
 * on a share of the one before.
 */
export type SeriesNoise =
  | "common"
  | "proportional"
  | "combined"
  | "lognormal"
  | "autocorrelated"
  | "given";

/** The options that decide a fit's result, with their defaults filled in. */
export interface FitSettings {
  /** A value fixes a parameter; an object fits it. `"kya[2]"` means the second experiment's. */
  parameters: Record<string, Quantity | ParameterOptions>;
  /** The most evaluations of the model, on all experiments, to search with. Default 50,000. */
  maxEvaluations: number;
  /** Fixes every random choice. Default 1. */
  seed: number;
  /** How the 95% intervals are found. Default `"linear"`. */
  intervals: "linear" | "profile" | "bootstrap";
  /** `"global"`, the default, descends from many starts; `"local"` from one. */
  search: "local" | "global";
  /**
   * What is squared and summed: each residual (`"absolute"`, the default), its ratio to the model's
   * value (`"relative"`), or a form of it that gives outliers little weight (`"robust"`).
   */
  loss: "absolute" | "relative" | "robust";
  /**
   * How the measurements scatter. `"cumulative"` lets errors add up along a run, and runs differ.
   * `"series"` gives each series noise of its own size. A set of keys chooses by series. The default,
   * `"auto"`, is `"cumulative"` for extraction curves and `"common"` for concentrations and formulas.
   */
  noise: "auto" | "cumulative" | "series" | SeriesNoise | Record<string, SeriesNoise>;
  /** What is known of some parameters beforehand, such as `"lognormal(0, 0.5)"`. They are fitted. */
  priors?: Record<string, string>;
  /** Further quantities to report with intervals: expressions of the parameters and of the curves. */
  derived?: Record<string, string>;
  /** The number of refits behind bootstrap intervals. Default 1,000. */
  resamples: number;
}

/** The options of a fit. */
export interface FitOptions extends Partial<FitSettings>, RunOptions<FitProgress> {
  /** How much of the search is written to standard error. Default `"silent"`. */
  trace?: "silent" | "compact" | "verbose";
}

/** JSON has no infinity, so an open bound is kept as `null`. */
function bound(open: number): z.ZodType<Quantity | null> {
  return z.custom<Quantity | null>(
    (value) => value === null || value === open || quantitySchema.safeParse(value).success,
    `must be a number, or ${open < 0 ? "minus " : ""}infinity for no bound`,
  ).transform((value) => value === open ? null : value);
}

/** The schema of {@link ParameterOptions}. */
const parameterSchema = z.strictObject({
  start: quantitySchema.optional(),
  min: bound(-Infinity).optional(),
  max: bound(Infinity).optional(),
  shared: z.union([z.boolean(), z.array(z.string()).min(1)]).optional(),
  law: z.string().min(1).optional(),
  of: z.string().min(1).optional(),
});

/** The name of a noise model. */
export type NoiseName = Extract<FitSettings["noise"], string>;

/** Each noise model in plain words. */
const NOISE_WORDS: Record<NoiseName, string> = {
  auto: "as suits the data",
  cumulative: "adds up along the run",
  common: "independent, of one size",
  series: "of its own size in each column",
  proportional: "a share of the value",
  combined: "a floor plus a share of the value",
  lognormal: "a factor on the value",
  autocorrelated: "drifts, as in a logged signal",
  given: "as the table states it",
};

const seriesNoise = z.enum([
  "common",
  "proportional",
  "combined",
  "lognormal",
  "autocorrelated",
  "given",
]);

/** The schema of {@link FitSettings}. */
export const fitSettingsSchema = z.strictObject({
  parameters: z.record(z.string(), z.union([z.number(), z.string(), parameterSchema])).default({}),
  maxEvaluations: offered(z.int().min(1).default(50_000), {
    help: "the most evaluations of the model that the search may take",
    value: "count",
    flag: "--max-evals",
    label: "Budget",
  }),
  seed: runOptionsShape.seed,
  intervals: offered(z.enum(["linear", "profile", "bootstrap"]).default("linear"), {
    help: "how the 95% intervals are found; profile and bootstrap take longer, and assume less",
    label: "Intervals",
  }),
  search: offered(z.enum(["local", "global"]).default("global"), {
    help: "descend from many starts, or from one",
  }),
  loss: offered(z.enum(["absolute", "relative", "robust"]).default("absolute"), {
    help: "what is summed; robust suits outliers",
    label: "Residuals",
  }),
  noise: offered(
    z.union([z.enum(Object.keys(NOISE_WORDS) as NoiseName[]), z.record(z.string(), seriesNoise)])
      .default("auto"),
    {
      help: "how the measurements scatter (or by series, as in A=proportional,T=common)",
      label: "Noise",
      choices: NOISE_WORDS,
    },
  ),
  priors: offered(z.record(z.string(), distributionSchema).optional(), {
    help: "what is known of a parameter beforehand",
    value: "name=distribution",
    flag: "--prior",
    repeated: true,
  }),
  derived: offered(z.record(z.string(), z.string().min(1)).optional(), {
    help: "a further quantity to report, such as half=log(2)/k",
    value: "name=expression",
    repeated: true,
  }),
  resamples: offered(z.int().min(40).max(1_000_000).default(1000), {
    help: "the refits behind bootstrap intervals",
    value: "count",
  }),
});

/** The schema of {@link FitOptions}. */
export const fitOptionsSchema = fitSettingsSchema.extend({
  ...runOptionsShape,
  onProgress: callbackSchema<(progress: FitProgress) => void>().optional(),
  trace: offered(z.enum(["silent", "compact", "verbose"]).default("silent"), {
    help: "how much of the search is written to standard error",
  }),
});

/** The name of the parameter that a key of `parameters` is about: `kya` for `kya[2]`. */
export function plainName(key: string): string {
  return key.replace(/\[\d+\]$/, "");
}
