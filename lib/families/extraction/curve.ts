import { InputError, markedMessage, setMessage } from "../../base/errors.ts";
import { offered } from "../../base/offer.ts";
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { tableOptionsShape } from "../../data/runs/options.ts";
import { storedTable, type TableInput, tableSchema } from "../../data/table.ts";
import { z } from "../../deps/zod.ts";
import type { Quantity } from "../../expr/quantity.ts";
import type { Experiment } from "../../fit/model.ts";
import type { Condition } from "../../fit/result/result.ts";
import type { Spec } from "../../fit/spec.ts";
import type { FormulaVocabulary } from "../formula/vocabulary.ts";
import { asSiblings, withSplitter } from "../runs/campaign.ts";
import { completeBed, echoConditions } from "./bed.ts";
import { fluidDensity } from "./co2.ts";
import { type ColumnOptions, hasMeter } from "./columns.ts";
import {
  type Bed,
  CONDITION_NAMES,
  type ConditionName,
  CONDITIONS,
  conditionSchema,
  type ExtractionConditions,
  inLabUnits,
  volumeFlow,
} from "./conditions.ts";
import { FITTABLE } from "./definition.ts";
import { formulaView } from "./formula_view.ts";
import { capacityWarnings, type CurveMeasurements, readCurve } from "./measurements.ts";
import { curveRuns, type CurveSource, dependsOn } from "./runs.ts";

/** The data of an extraction curve, and as many of its conditions as are known. */
export interface ExtractionCurveOptions extends Partial<ExtractionConditions>, ColumnOptions {
  /** The time or the solvent, then the extract of each replicate. Empty cells are left out. */
  data: TableInput;
  /** The name that results show. Default: the chosen sheet's, or the data file's. */
  name?: string;
}

/** An extraction curve that is ready to be fitted. */
export interface ExtractionCurve extends Experiment {
  /** The conditions that were given or worked out, in lab units. */
  readonly conditions: Record<string, Condition>;
  /** What looks wrong in the data and the conditions. A fit repeats these. */
  readonly warnings: Warning[];
}

/** What the family itself knows of a curve. */
export interface ExtractionRun extends CurveMeasurements {
  bed: Bed;
  /** The warnings that hold whichever conditions are fitted. */
  warnings: Warning[];
}

const column = z.union([z.string(), z.int().min(1)]);

/** The schema of {@link ExtractionCurveOptions}. Conditions come out in SI. */
export const curveSchema = z.strictObject({
  name: z.string().optional(),
  data: tableSchema,
  time: offered(column.optional(), { help: "the time column, by name or number", value: "column" }),
  replicates: offered(z.array(column).min(1).optional(), {
    help: "the columns of extracted mass",
    value: "columns",
  }),
  timeUnit: offered(z.string().optional(), {
    help: "the unit of the times (default: the header's, or min)",
    value: "unit",
  }),
  massUnit: offered(z.string().optional(), {
    help:
      "the unit of the masses, % for yields, or a concentration's (default: the header's, or g)",
    value: "unit",
  }),
  perFlask: offered(z.boolean().optional(), {
    help: "each value is one flask's mass, not a running total",
  }),
  batch: offered(z.boolean().optional(), {
    help: "the values are samples of a batch, read one by one (default: for concentrations)",
  }),
  solvent: offered(column.optional(), {
    help: "the column of solvent used: the axis, or beside a time the source of the flow",
    value: "column",
  }),
  solventUnit: offered(z.string().optional(), {
    help: "its unit: a mass, a volume, or kg/kg for S/F (default: the header's)",
    value: "unit",
  }),
  solventPerFlask: offered(z.boolean().optional(), {
    help: "each amount of solvent is one flask's, not a running total",
  }),
  perSolid: offered(z.boolean().optional(), {
    help: "divide the extract and the solvent by the dry solid, to fit a yield against S/F",
  }),
  ...tableOptionsShape,
  ...Object.fromEntries(
    CONDITION_NAMES.map((name) => [name, conditionSchema(name).optional()]),
  ) as Record<ConditionName, z.ZodOptional<z.ZodType<number, Quantity>>>,
});

/** The conditions that a run may change. Those that can be fitted are parameters instead. */
const CHANGEABLE = CONDITION_NAMES.filter((name) => !FITTABLE.some((own) => own === name));

/** The conditions that a run may change, in lab units. One that the bed lacks is NaN. */
export function changeableIn(bed: Bed): Record<string, Condition> {
  return Object.fromEntries(CHANGEABLE.map((name) => {
    const { label, unit } = CONDITIONS[name];
    return [name, { label, value: inLabUnits(name, bed[name]), unit }];
  }));
}

/** Those of some named values that are conditions which a run may change. */
export function conditionsAmong(values: Record<string, Quantity>): Record<string, Quantity> {
  return Object.fromEntries(
    CHANGEABLE.flatMap((name) => Object.hasOwn(values, name) ? [[name, values[name]]] : []),
  );
}

const RUNS = new WeakMap<Experiment, ExtractionRun>();

/** The measurements and the bed of an experiment, if it is an extraction curve. */
export function runOf(experiment: Experiment): ExtractionRun | undefined {
  return RUNS.get(experiment);
}

/** A curve's options as JSON can hold them. */
function specOf(
  options: ExtractionCurveOptions,
  { data, conditionsFrom }: Pick<CurveSource, "data" | "conditionsFrom">,
  name?: string,
): Spec {
  const typed = Object.entries({
    name,
    ...options,
    data: undefined,
    conditionsFrom: conditionsFrom && storedTable(conditionsFrom),
    ...name && { name },
  });
  return {
    ...Object.fromEntries(typed.filter(([, value]) => value !== undefined)),
    data: storedTable(data),
  };
}

/** The whole table as one curve. */
function singleCurve(
  options: ExtractionCurveOptions,
  { data, ...given }: z.output<typeof curveSchema>,
): ExtractionCurve {
  const flowIsVolume = volumeFlow(options.flowRate) !== undefined;
  const { bed, warnings } = completeBed(given, flowIsVolume, hasMeter(data, given));
  const { flowRate = NaN, ...measurements } = readCurve(data, given, bed);
  bed.flowRate ||= flowRate;
  const run = { ...measurements, bed, warnings: [...measurements.warnings, ...warnings] };
  const name = given.name ?? data.sheet ?? data.file?.replace(/^.*[\\/]/, "").replace(/\.\w+$/, "");
  const curve: ExtractionCurve = {
    name,
    file: data.file,
    conditions: echoConditions(bed),
    warnings: [...run.warnings, ...capacityWarnings(run, bed)],
    toSpec: () => specOf(options, { ...given, data }, name),
  };
  RUNS.set(curve, run);
  const changed = (changes: Record<string, Quantity>): ExtractionCurve => {
    const other = extractionCurve({ ...options, data, ...changes });
    if (given.solventDensity === undefined || "solventDensity" in changes) return other;
    // A stated density holds at the run's own state, and changes with it as that of CO₂ does.
    const [before, after] = [bed, runOf(other)!.bed].map(({ temperature, pressure }) =>
      temperature && pressure ? fluidDensity(temperature, pressure) : NaN
    );
    if (!(Math.abs(after / before - 1) > 0)) return other;
    const solventDensity = inLabUnits("solventDensity", bed.solventDensity * after / before);
    return extractionCurve({ ...options, data, ...changes, solventDensity });
  };
  // A run under laws asks twice for the same conditions: for the laws, and for the curve.
  let last = { key: "{}", curve };
  const under = (values: Record<string, Quantity>): ExtractionCurve => {
    const changes = conditionsAmong(values), key = JSON.stringify(changes);
    if (key !== last.key) last = { key, curve: key === "{}" ? curve : changed(changes) };
    return last.curve;
  };
  return Object.defineProperties(curve, {
    asTable: { value: ({ names }: FormulaVocabulary) => formulaView(run, curve, names) },
    changeable: { get: () => changeableIn(bed) },
    under: { value: under },
  });
}

/** One run's curve. An error says which run it is about. */
function runCurve(source: CurveSource): ExtractionCurve {
  try {
    return singleCurve(source, validate(curveSchema, source, "use the curve"));
  } catch (error) {
    if (error instanceof InputError && source.name) {
      setMessage(error, `${markedMessage(error)} (in the run ${quote(source.name)})`);
    }
    throw error;
  }
}

/**
 * Makes an extraction curve. Numbers are in lab units (min, g, cm, °C, bar); a string carries its
 * own, as in `"0.6 kg/h"`. If the table holds several runs, a fit makes a curve of each.
 *
 * @throws {InputError} If a value is impossible, or the table is not a curve.
 */
export function extractionCurve(options: ExtractionCurveOptions): ExtractionCurve {
  const checked = validate(curveSchema, options, "use the curve");
  const { data, conditionsFrom } = checked;
  const found = curveRuns({ ...options, data, conditionsFrom });
  if (!found) return singleCurve(options, checked);
  const { campaign } = found;
  const curves = asSiblings(
    found.curves.map(runCurve),
    campaign,
    (model, name) => dependsOn(model, campaign, name),
  );
  if (curves.length === 1) return curves[0];
  let whole: ExtractionCurve;
  try {
    whole = singleCurve(options, checked);
  } catch (error) {
    // The runs may need conditions, such as the solid's mass for yields, that only they have.
    if (!(error instanceof InputError)) throw error;
    whole = {
      name: options.name,
      file: data.file,
      conditions: {},
      warnings: campaign.warnings,
      toSpec: () => specOf(options, checked),
    };
  }
  return withSplitter(whole, () => curves);
}
