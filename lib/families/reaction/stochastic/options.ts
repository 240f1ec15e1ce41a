import { offered } from "../../../base/offer.ts";
import { runOptionsShape } from "../../../base/run_options.ts";
import { z } from "../../../deps/zod.ts";
import { simulateSchema } from "../simulation/options.ts";

const { times, start, end, initial, parameters, outputs, maxStep, maxSteps } = simulateSchema.shape;

/** The schema of `StochasticOptions`. */
export const stochasticSchema = z.strictObject({
  method: z.enum(["ssa", "tau", "langevin"]).default("ssa"),
  ...{ times, start, end, initial, parameters, outputs, maxStep, maxSteps },
  runs: offered(z.int().min(1).max(1e9).default(1), {
    help: "the number of paths",
    value: "count",
  }),
  paths: offered(z.union([z.boolean(), z.int().min(0)]).optional(), {
    help: "keep and draw so many of them",
    value: "count",
  }),
  noiseScaling: offered(z.number().min(0).optional(), {
    help: "multiplies every amplitude of langevin",
    value: "factor",
  }),
  maxChange: offered(z.number().positive().max(0.5).default(0.03), {
    help: "a state's change in a leap or step",
    value: "share",
  }),
  maxPopulation: offered(z.number().min(1).optional(), {
    help: "the size at which a run is given up",
    value: "count",
  }),
  ...runOptionsShape,
});
