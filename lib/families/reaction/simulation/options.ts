/** The options that simulations and fits share. */
import { InputError } from "../../../base/errors.ts";
import { z } from "../../../deps/zod.ts";
import { evaluate } from "../../../expr/evaluate.ts";
import type { Quantity } from "../../../expr/quantity.ts";
import type { System } from "../system.ts";
import { forKey, readValue } from "../values.ts";

/** How the differential equations are solved. */
export interface SolverOptions {
  /** The relative error allowed in each step. Default 1e-8. */
  rtol?: number;
  /** The absolute error allowed. Default: a millionth of `rtol` times each state's own scale. */
  atol?: number;
  /** `"auto"`, the default, changes between the other two as the solution needs. */
  method?: "auto" | "nonstiff" | "stiff";
  /** The longest step. Default: a hundredth of the run if the equations name `t`, else no limit. */
  maxStep?: number;
  /** The number of steps after which a run is given up. Default: a million, less for large models. */
  maxSteps?: number;
}

/** The schema's keys for {@link SolverOptions}, to spread into a larger one. */
export const solverOptionsShape = {
  rtol: z.number().min(1e-14).max(0.1).optional(),
  atol: z.number().positive().optional(),
  method: z.enum(["auto", "nonstiff", "stiff"]).optional(),
  maxStep: z.number().positive().optional(),
  maxSteps: z.int().min(1).optional(),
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
