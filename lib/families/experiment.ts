import { InputError } from "../base/errors.ts";
import { optionName } from "../base/message.ts";
import { isPlainObject } from "../base/schema_walk.ts";
import { validate } from "../base/validate.ts";
import { withoutCensored } from "../data/runs/censored.ts";
import { ANY_MODEL } from "../data/runs/column.ts";
import { type TableOptions, tableOptionsShape } from "../data/runs/options.ts";
import { assignRoles, choicesOf } from "../data/runs/roles.ts";
import { type Table, type TableInput, tableSchema } from "../data/table.ts";
import { isTimeHeader, isTimeUnit, splitHeader, withUnit } from "../data/tables/header.ts";
import { z } from "../deps/zod.ts";
import type { Experiment } from "../fit/model.ts";
import type { Spec } from "../fit/spec.ts";
import { withSplitter } from "./runs/campaign.ts";
import { measuredRuns } from "./measured_runs.ts";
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
import { type CheckedStep, type PreprocessStep, stepsSchema } from "./spectra/steps.ts";

export type { ExperimentSetup };

/** The options of {@link experiment}. Give `data`, `spectra` or both. */
export interface ExperimentOptions extends ExperimentSetup, SpectraOptions, TableOptions {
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
  ...tableOptionsShape,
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

/** Spectra with their times first, and in a stated unit. A column of scan numbers before them goes. */
function timedSpectra(given: Table, unit: string | undefined): Table {
  const at = given.columns.findIndex((header) => header !== "T" && isTimeHeader(header));
  const isMoved = at > 0 && !isTimeHeader(given.columns[0]);
  const first = <Item>(items: Item[]): Item[] => [items[at], ...items.toSpliced(at, 1)];
  const table = isMoved
    ? { ...given, columns: first(given.columns), rows: given.rows.map(first) }
    : given;
  const [time, ...rest] = table.columns;
  return unit ? { ...table, columns: [withUnit(time || "time", unit), ...rest] } : table;
}

/** A table that was made wide, as its lines again if an option names the column of their values. */
function tableFor(table: Table, options: unknown[]): Table {
  const { widenedFrom: long } = table;
  const keys = options.flatMap((option) => isPlainObject(option) ? Object.keys(option) : []);
  return long && keys.some((key) => key === long.value || key === splitHeader(long.value).name)
    ? long.table
    : table;
}

/** The position of the column of times. */
function timeColumn(table: Table, roles: TableOptions["roles"] = {}): number {
  const chosen = choicesOf(roles).filter(({ role }) => role === "axis");
  return assignRoles(table, ANY_MODEL, chosen).axis.index;
}

/** A table with its times in a stated unit. */
function timed(table: Table, unit: string | undefined, roles?: TableOptions["roles"]): Table {
  if (!unit) return table;
  const at = timeColumn(table, roles);
  return { ...table, columns: table.columns.with(at, withUnit(table.columns[at] || "time", unit)) };
}

function preprocessed(
  table: Table,
  steps: readonly CheckedStep[] = [],
  roles?: TableOptions["roles"],
): Table {
  return steps.length === 0 ? table : applyToData(table, steps, timeColumn(table, roles));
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
  const {
    data: table,
    timeUnit,
    variances,
    columns,
    preprocess,
    limit,
    roles,
    runs,
    conditionsFrom,
    ...rest
  } = validate(
    optionsSchema,
    options,
    ACTION,
  );
  const entries = Object.entries(rest).filter(([, value]) => value !== undefined);
  const setup: ExperimentSetup = Object.fromEntries(entries.filter(([key]) => !isSpectral(key)));
  const own: CheckedOptions = Object.fromEntries(entries.filter(([key]) => isSpectral(key)));
  const data = table && tableFor(table, [columns, variances, limit, roles]);
  const { dataVariances } = own;
  if (own.spectra) {
    for (const [key, value] of Object.entries({ columns, dataVariances, roles })) {
      if (!data && value) needs(key, "data");
    }
    for (const [key, value] of Object.entries({ runs, conditionsFrom })) {
      if (!value) continue;
      throw new InputError(
        `Cannot ${ACTION}: ${
          optionName(key)
        } does not apply to spectra; list an experiment for each run`,
        { key },
      );
    }
    const uncensored = (table: Table): Table =>
      withoutCensored(table, "a fit of spectra cannot use them");
    const spectra = timedSpectra(uncensored(own.spectra), timeUnit);
    return new SpectraExperiment(
      { ...own, spectra, preprocess, variances: readVariances(variances) },
      setup,
      data &&
        new Measurements(timed(uncensored(data), timeUnit), {
          variances: dataVariances,
          columns,
          roles,
        }, setup),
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
  const prepare = (table: Table, own = roles): Table =>
    timed(preprocessed(table, preprocess, own), timeUnit, own);
  const whole = new Measurements(prepare(data), {
    variances: given,
    columns,
    limit,
    roles,
    runs,
    conditionsFrom,
  }, setup);
  return withSplitter(
    whole,
    (model) => measuredRuns(whole, { table: data, conditionsFrom, prepare }, model),
  );
}

/** Rebuilds an experiment from a spec that has passed {@link experimentSchema}. */
export function experimentFromSpec({ model, ...options }: Spec): Experiment {
  const own = model === undefined ? {} : { model: modelFromSpec(model as Spec) };
  return experiment({ ...options, ...own } as ExperimentOptions);
}
