/** The schemas of the options in `types.ts`. */
import { offered } from "../../../base/offer.ts";
import { runOptionsShape } from "../../../base/run_options.ts";
import { z } from "../../../deps/zod.ts";
import { quantitySchema } from "../../../expr/quantity.ts";
import { modelValuesShape } from "../values.ts";

/** The schema of `SteadyOptions`. */
export const steadySchema = z.strictObject({
  ...modelValuesShape,
  constraints: offered(z.array(z.string()).default([]), {
    help: 'a conserved total, such as "X + Y = 2"',
    value: "law",
    flag: "--constraint",
    repeated: true,
  }),
  outputs: offered(z.array(z.string()).min(1).optional(), {
    help: "the names or expressions to show",
    value: "names",
  }),
  signed: offered(z.array(z.string()).optional(), {
    help: "the unknowns that may be negative",
    value: "names",
  }),
  time: offered(quantitySchema.optional(), {
    help: "hold t, steps and inputs at this time",
    value: "time",
  }),
  maxPaths: offered(z.int().min(0).max(1e7).default(5000), {
    help: "the most homotopy paths",
    value: "count",
  }),
  starts: offered(z.int().min(1).max(1e7).optional(), {
    help: "the starts of a search, past that (default: 500)",
    value: "count",
  }),
  ...runOptionsShape,
});

/** The schema of `BifurcationOptions`. */
export const bifurcationSchema = steadySchema.extend({
  samples: offered(z.int().min(2).max(1e5).optional(), {
    help: "the values that branches start from (default: 33)",
    value: "count",
  }),
  maxStep: offered(z.number().positive().optional(), {
    help: "the longest step (default: 1/200 of the range)",
    value: "size",
  }),
});

/** The options once they are checked. */
export type SteadySettings = z.output<typeof steadySchema>;
export type BifurcationSettings = z.output<typeof bifurcationSchema>;
