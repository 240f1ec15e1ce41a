/** The schemas of the options in `types.ts`. */
import { runOptionsShape } from "../../../base/run_options.ts";
import { z } from "../../../deps/zod.ts";
import { quantitySchema } from "../../../expr/quantity.ts";
import { modelValuesShape } from "../values.ts";

/** The schema of `SteadyOptions`. */
export const steadySchema = z.strictObject({
  ...modelValuesShape,
  constraints: z.array(z.string()).default([]),
  outputs: z.array(z.string()).min(1).optional(),
  signed: z.array(z.string()).optional(),
  time: quantitySchema.optional(),
  maxPaths: z.int().min(0).max(1e7).default(5000),
  starts: z.int().min(1).max(1e7).optional(),
  ...runOptionsShape,
});

/** The schema of `BifurcationOptions`. */
export const bifurcationSchema = steadySchema.extend({
  samples: z.int().min(2).max(1e5).optional(),
  maxStep: z.number().positive().optional(),
});

/** The options once they are checked. */
export type SteadySettings = z.output<typeof steadySchema>;
export type BifurcationSettings = z.output<typeof bifurcationSchema>;
