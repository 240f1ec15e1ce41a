import { offered } from "../base/offer.ts";
import {
  callbackSchema,
  type Progress,
  type RunOptions,
  runOptionsShape,
} from "../base/run_options.ts";
import { z } from "../deps/zod.ts";
import { type Quantity, quantitySchema } from "../expr/quantity.ts";

/** How to fit one parameter. What is left out comes from the model. */
export interface ParameterOptions {
  /** Where the search starts. */
  start?: Quantity;
  /** The lower bound; `-Infinity` or `null` for none. */
  min?: Quantity | null;
  /** The upper bound; `Infinity` or `null` for none. */
  max?: Quantity | null;
  /** Whether all experiments have one value, or each its own. */
  shared?: boolean;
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
  /** `"common"`, the default, takes all series to be equally noisy; `"series"` estimates each. */
  noise: "common" | "series";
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
  shared: z.boolean().optional(),
});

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
  noise: offered(z.enum(["common", "series"]).default("common"), {
    help: "whether all series are equally noisy, or each has its own noise",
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
