import { validate } from "../base/validate.ts";
import { type TableInput, tableSchema } from "../data/table.ts";
import { z } from "../deps/zod.ts";
import type { Experiment, Spec } from "../fit/model.ts";
import { type ColumnMeanings, Measurements } from "../reaction/fitting/measurements.ts";
import { type ExperimentSetup, setupShape } from "../reaction/fitting/setup.ts";
import {
  isReactionModel,
  modelFromSpec,
  type ReactionModel,
  specSchema,
} from "../reaction/model.ts";

export type { ColumnMeanings, ExperimentSetup };

/** The options of {@link experiment}. */
export interface ExperimentOptions extends ExperimentSetup, ColumnMeanings {
  /**
   * The measurements. For a reaction model: time, then columns headed by the model's names or by
   * expressions of them. For a formula: columns named as its variables, and `y`. A header may end
   * in a unit, as `"A (mM)"` does, and an empty cell is a gap.
   */
  data: TableInput;
}

const variance = z.number().positive();

const shape = {
  data: tableSchema,
  ...setupShape,
  variances: z.union([variance, z.record(z.string(), variance)]).optional(),
  columns: z.record(z.string(), z.union([z.string(), z.literal(false)])).optional(),
};

const optionsSchema = z.strictObject({
  ...shape,
  model: z.custom<ReactionModel>(isReactionModel, "must be a model from reactionModel(...)")
    .optional(),
});

/** The schema of an experiment as plain data. */
export const experimentSchema: z.ZodType = z.strictObject({
  ...shape,
  model: specSchema.optional(),
});

/**
 * Measurements, and the conditions that they were made under, to fit a reaction model or a formula
 * to.
 *
 * @throws {InputError} If an option is wrong. Columns are matched to a model when it is fitted.
 */
export function experiment(options: ExperimentOptions): Experiment {
  const { data, variances, columns, ...setup } = validate(
    optionsSchema,
    options,
    "use the experiment",
  );
  return new Measurements(data, { variances, columns }, setup);
}

/** Rebuilds an experiment from a spec that has passed {@link experimentSchema}. */
export function experimentFromSpec({ model, ...options }: Spec): Experiment {
  const own = model === undefined ? {} : { model: modelFromSpec(model as Spec) };
  return experiment({ ...options, ...own } as ExperimentOptions);
}
