import { offered } from "../../base/offer.ts";
import { type RunOptions, runOptionsShape } from "../../base/run_options.ts";
import { z } from "../../deps/zod.ts";
import type { Quantity } from "../../expr/quantity.ts";
import { type FitSettings, fitSettingsSchema } from "../options.ts";

/** The options of an estimability analysis. The parameters' starts are what is known beforehand. */
export interface EstimabilityOptions
  extends Partial<Omit<FitSettings, "intervals" | "resamples">>, RunOptions {
  /** How far each start may be off, in its parameter's unit or with one. Default: the size of the start. */
  uncertainty?: Record<string, Quantity>;
  /** The reduced Hessian keeps what has a standard error below this share. Default 0.1. */
  precision?: number;
}

/** The schema of the options that a fit does not have. */
export const estimabilityOwnSchema = z.strictObject({
  uncertainty: offered(
    z.record(z.string(), z.union([z.number().positive(), z.string()])).default({}),
    { help: "how far a start may be off", value: "name=size", repeated: true },
  ),
  precision: offered(z.number().positive().default(0.1), {
    help: "the largest relative error to keep",
    value: "share",
  }),
});

/** The schema of {@link EstimabilityOptions}. */
export const estimabilitySchema = fitSettingsSchema.omit({ intervals: true, resamples: true })
  .extend({
    ...estimabilityOwnSchema.shape,
    ...runOptionsShape,
  });
