import { InputError } from "../base/errors.ts";
import { optionName } from "../base/message.ts";
import { validate } from "../base/validate.ts";
import { type Limit, limitSchema, withoutCensored } from "../data/runs/censored.ts";
import { type Table, type TableInput, tableSchema } from "../data/table.ts";
import { isTimeUnit, withUnit } from "../data/tables/header.ts";
import { z } from "../deps/zod.ts";
import type { Experiment } from "../fit/model.ts";
import type { Spec } from "../fit/spec.ts";
import { Measurements } from "./reaction/fitting/measurements.ts";
import { type ExperimentSetup, setupShape } from "./reaction/fitting/setup.ts";
import { isReactionModel, modelFromSpec, specSchema } from "./reaction/model.ts";
import type { ReactionModel } from "./reaction/reaction_model.ts";
import { readVariances, SpectraExperiment } from "./spectra/experiment.ts";
import {
  type CheckedOptions,
  columnVariancesSchema,
  type SpectraOptions,
  spectraShape,
  type VarianceMethod,
  type VarianceRequest,
} from "./spectra/options.ts";
import { applyToData } from "./spectra/preprocess.ts";
import { type PreprocessStep, stepsSchema } from "./spectra/steps.ts";

export type { ExperimentSetup };

/** The options of {@link experiment}. Give `data`, `spectra` or both. */
export interface ExperimentOptions extends ExperimentSetup, SpectraOptions {
  /**
   * The measurements. For a reaction model: time, then columns headed by the model's names or by
   * expressions of them. For a formula: columns named as its variables, and `y`. A header may end
   * in a unit, as `"A (mM)"` does, and an empty cell is a gap.
   */
  data?: TableInput;
  /** The name or expression that a column measures, where its header is not that; `false` for none. */
  columns?: Record<string, string | false>;
  /**
   * The variance of a measurement, in the square of its unit: one for all, or one for each column.
   * Residuals are then weighted, and standard errors are not scaled by them. For spectra: that of
   * the `device` with the model variance of each species (or `model` for all), or how to estimate
   * them.
   */
  variances?: number | Record<string, number> | VarianceMethod | VarianceRequest;
  /** The limit that cells such as `<LOQ` and `n.d.` lie below: one for all, or one for each column. */
  limit?: Limit;
  /** The unit of the times, in the place of any in their header. */
  timeUnit?: string;
  /** Steps that are applied in turn to the spectra, or without any, to `data`. */
  preprocess?: readonly PreprocessStep[];
}

const shape = {
  data: tableSchema.optional(),
  ...setupShape,
  // What is allowed depends on whether there are spectra.
  variances: z.unknown().optional(),
  columns: z.record(z.string(), z.union([z.string(), z.literal(false)])).optional(),
  limit: limitSchema,
  timeUnit: z.string().refine(isTimeUnit, 'must be a unit of time, such as "s" or "h"').optional(),
  preprocess: stepsSchema.optional(),
  ...spectraShape,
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

const ACTION = "use the experiment";

const isSpectral = (key: string): boolean => Object.hasOwn(spectraShape, key);

function timed(table: Table, unit: string | undefined): Table {
  const [time, ...rest] = table.columns;
  return unit ? { ...table, columns: [withUnit(time || "time", unit), ...rest] } : table;
}

function needs(key: string, table: string): never {
  throw new InputError(`Cannot ${ACTION}: ${optionName(key)} applies only to one with "${table}"`, {
    key,
  });
}

/**
 * Measurements or spectra, and the conditions that they were made under, to fit a reaction model
 * or a formula to.
 *
 * @throws {InputError} If an option is wrong. Columns are matched to a model when it is fitted.
 */
export function experiment(options: ExperimentOptions): Experiment {
  const condition = ["x0", "solidMass", "solubility"].find((key) =>
    Object.hasOwn(options ?? {}, key)
  );
  if (condition) {
    throw new InputError(
      `Cannot ${ACTION}: unknown key "${condition}"; a curve with conditions is made by extractionCurve`,
      { key: condition },
    );
  }
  const { data: table, timeUnit, variances, columns, limit, preprocess, ...rest } = validate(
    optionsSchema,
    options,
    ACTION,
  );
  const entries = Object.entries(rest).filter(([, value]) => value !== undefined);
  const setup: ExperimentSetup = Object.fromEntries(entries.filter(([key]) => !isSpectral(key)));
  const own: CheckedOptions = Object.fromEntries(entries.filter(([key]) => isSpectral(key)));
  const [data, spectra] = [table, own.spectra].map((one) => one && timed(one, timeUnit));
  const { dataVariances } = own;
  if (spectra) {
    if (!data && (columns ?? dataVariances)) needs(columns ? "columns" : "dataVariances", "data");
    const uncensored = (table: Table): Table =>
      withoutCensored(table, "a fit of spectra cannot use them");
    return new SpectraExperiment(
      { ...own, spectra: uncensored(spectra), preprocess, variances: readVariances(variances) },
      setup,
      data && new Measurements(uncensored(data), { variances: dataVariances, columns }, setup),
    );
  }
  if (!data) {
    throw new InputError(`Cannot ${ACTION}: "data" is missing; give it, or give "spectra"`, {
      key: "data",
    });
  }
  for (const key of Object.keys(own)) needs(key, "spectra");
  const given = validate(columnVariancesSchema.optional(), variances, ACTION, {
    path: ["variances"],
  });
  return new Measurements(
    applyToData(data, preprocess ?? []),
    { variances: given, columns, limit },
    setup,
  );
}

/** Rebuilds an experiment from a spec that has passed {@link experimentSchema}. */
export function experimentFromSpec({ model, ...options }: Spec): Experiment {
  const own = model === undefined ? {} : { model: modelFromSpec(model as Spec) };
  return experiment({ ...options, ...own } as ExperimentOptions);
}
