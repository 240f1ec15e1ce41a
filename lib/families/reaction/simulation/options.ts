/** The options that simulations and fits share. */
import { InputError } from "../../../base/errors.ts";
import { forKey } from "../../../base/for_key.ts";
import { offered } from "../../../base/offer.ts";
import { z } from "../../../deps/zod.ts";
import { evaluate } from "../../../expr/evaluate.ts";
import { type Quantity, quantitySchema } from "../../../expr/quantity.ts";
import type { System } from "../system.ts";
import { modelValuesShape, readValue } from "../values.ts";

/** How the differential equations are solved. */
export interface SolverOptions {
  /** The relative error allowed in each step. Default 1e-8. */
  rtol?: number;
  /** The absolute error allowed. Default: a millionth of `rtol` times each state's own scale. */
  atol?: number;
  /** `"auto"`, the default, changes between the other two as the solution needs. */
  method?: "auto" | "nonstiff" | "stiff";
  /** The longest step. Default: a hundredth of the run with `t` or `@events` in the model, else none. */
  maxStep?: number;
  /** The number of steps after which a run is given up. Default: a million, less for large models. */
  maxSteps?: number;
}

/** The schema's keys for {@link SolverOptions}, to spread into a larger one. */
export const solverOptionsShape = {
  rtol: offered(z.number().min(1e-14).max(0.1).optional(), {
    help: "the relative error of a step (default: 1e-8)",
    value: "number",
  }),
  atol: offered(z.number().positive().optional(), {
    help: "the absolute error (default: from each state's scale)",
    value: "number",
  }),
  method: z.enum(["auto", "nonstiff", "stiff"]).optional(),
  maxStep: offered(z.number().positive().optional(), { help: "the longest step", value: "time" }),
  maxSteps: offered(z.int().min(1).optional(), {
    help: "the steps or jumps after which a run is given up",
    value: "count",
  }),
};

/** A number, or a number with a unit, in `unit` or else in the system's base units. */
export function numberIn(
  system: System,
  unit: string | undefined,
  given: Quantity,
  { action, key }: { action: string; key: string },
): number {
  if (typeof given === "number") return given;
  return forKey(action, key, () => {
    const value = evaluate(readValue(system, { name: key, unit }, given), () => NaN);
    if (Number.isFinite(value)) return value;
    throw new InputError("expected a number with or without a unit");
  });
}

/** The schema of `SimulateOptions`. */
export const simulateSchema = z.strictObject({
  times: offered(
    z.preprocess(
      (times) => times instanceof Float64Array ? Array.from(times) : times,
      z.array(quantitySchema).min(1),
    ).optional(),
    { help: "the output times (default: 201 of them)", value: "times" },
  ),
  start: offered(quantitySchema.optional(), {
    help: "the time of the initial values (default: 0)",
    value: "time",
  }),
  end: offered(quantitySchema.optional(), { help: "the end of the run", value: "time" }),
  ...modelValuesShape,
  ...solverOptionsShape,
  outputs: offered(z.array(z.string()).min(1).optional(), {
    help: "the names or expressions to show",
    value: "names",
  }),
  sensitivities: offered(z.array(z.string()).optional(), {
    help: 'add derivatives by these, such as "k1,A(0)"',
    value: "names",
  }),
  stopAt: z.strictObject({ of: z.string(), value: quantitySchema }).optional(),
});
