/** The options of a search for the best conditions. */
import { offered } from "../../base/offer.ts";
import { type RunOptions, runOptionsShape } from "../../base/run_options.ts";
import { z } from "../../deps/zod.ts";
import { type Quantity, quantitySchema } from "../../expr/quantity.ts";
import { boundsSchema, type ScenarioOptions, scenarioShape, textsSchema } from "../options.ts";

/** What to make greatest or least, what may be chosen for that, and what must hold. */
export interface OptimizeOptions extends Omit<ScenarioOptions, "end">, RunOptions {
  /** The outcome to make greatest: a name or an expression. Give this or `minimize`. */
  maximize?: string;
  /** The outcome to make least. */
  minimize?: string;
  /** The range of each condition, parameter or initial value to choose. `time` chooses when to stop. */
  vary: Record<string, readonly [Quantity, Quantity]>;
  /** When the outcome and the limits are read. Default: the last time that was measured. */
  at?: Quantity;
  /** What must hold then, such as `"Imp < 2"` or `"recovery >= 80%"`. */
  limits?: string | readonly string[];
}

/** What is being done, to follow "Cannot". */
export const OPTIMIZE_ACTION = "find the best conditions";

/** The part of the schema that a study's `[optimize]` table and the flags can give. */
export const optimizeQuestion = z.strictObject({
  maximize: offered(z.string().min(1).optional(), {
    help: "the outcome to make greatest",
    value: "expression",
  }),
  minimize: offered(z.string().min(1).optional(), {
    help: "the outcome to make least",
    value: "expression",
  }),
  vary: boundsSchema.optional(),
  at: offered(quantitySchema.optional(), {
    help: "when the outcome is read (default: the last time that was measured)",
    value: "time",
  }),
  limits: textsSchema.optional(),
  experiment: offered(z.union([z.string(), z.int().min(1)]).optional(), {
    help: "the run whose other conditions apply, by name or number (default: the first)",
    value: "name",
  }),
  parameters: scenarioShape.parameters,
  initial: scenarioShape.initial,
  seed: runOptionsShape.seed,
});

const { end: _, ...ofScenario } = scenarioShape;

/** The schema of {@link OptimizeOptions}. */
export const optimizeSchema = z.strictObject({
  ...optimizeQuestion.shape,
  ...ofScenario,
  ...runOptionsShape,
});
