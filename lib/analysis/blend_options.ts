import { z } from "../deps/zod.ts";
import { type Quantity, quantitySchema } from "../expr/quantity.ts";

/** The options of {@link blend}. */
export interface BlendOptions {
  /** `"free"`, the default, is plain least squares. `"shares"` are not negative and sum to 1. */
  weights?: "free" | "shares";
  /** The times of the forecast, in the data's unit. Default: 101, evenly spaced. */
  times?: readonly Quantity[];
  /** The last of those. Default: the last time that was measured. */
  end?: Quantity;
}

/** The schema of {@link BlendOptions}. */
export const blendSchema = z.strictObject({
  weights: z.enum(["free", "shares"]).default("free"),
  times: z.array(quantitySchema).min(1).optional(),
  end: quantitySchema.optional(),
});
