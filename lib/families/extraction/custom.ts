import { callbackSchema } from "../../base/run_options.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import {
  CONDITION_NAMES,
  type ConditionName,
  drySolid,
  type ExtractionConditions,
} from "./conditions.ts";
import { type ExtractionModel, modelOf } from "./model.ts";

/** An extraction model of the user's own. Everything in it is in SI. */
export interface CustomModelOptions {
  /** The name that results show. Default `"custom"`. */
  name?: string;
  /** The parameters. Each needs a `start`, or both `min` and `max`; `shared` defaults to true. */
  parameters: {
    name: string;
    label?: string;
    unit?: string;
    start?: number;
    min?: number;
    max?: number;
    shared?: boolean;
  }[];
  /** The conditions that `extract` reads, so that missing ones are named. Others may be NaN. */
  needs?: ConditionName[];
  /** The cumulative extract in kg after so many seconds, from the dry solid. NaN rejects the values. */
  extract(
    seconds: number,
    values: Record<string, number>,
    conditions: Readonly<ExtractionConditions<number>>,
  ): number;
}

const bound = z.custom<number>(
  (value) => typeof value === "number" && !Number.isNaN(value),
  "must be a number",
);
const schema = z.strictObject({
  name: z.string().min(1).default("custom"),
  parameters: z.array(z.strictObject({
    name: z.string().regex(/^[^[\]]+$/, "must be a name without square brackets")
      .refine(
        (name) => !CONDITION_NAMES.includes(name as ConditionName),
        'is a condition; list it under "needs"',
      ),
    label: z.string().default(""),
    unit: z.string().default(""),
    start: z.number().optional(),
    min: bound.default(-Infinity),
    max: bound.default(Infinity),
    shared: z.boolean().default(true),
  })).min(1).refine(
    (list) => new Set(list.map(({ name }) => name)).size === list.length,
    "must not hold a name twice",
  ),
  needs: z.array(z.enum(CONDITION_NAMES)).default([]),
  extract: callbackSchema<CustomModelOptions["extract"]>(),
});

/**
 * Makes an extraction model from a function. It is fitted and compared like any other, but a saved
 * result cannot rebuild it; a `formula` can be saved.
 *
 * @throws {InputError} If the options are not valid.
 */
export function extractionModel(options: CustomModelOptions): ExtractionModel {
  const { name, parameters, needs, extract } = validate(schema, options, "make the model");
  const named: Record<string, number> = {};
  return modelOf({
    name,
    title: name,
    assumes: "",
    equations: [],
    needs,
    parameters: parameters.map(({ start, min, max, shared, ...described }) => ({
      ...described,
      limits: [-Infinity, Infinity],
      local: !shared,
      defaults: () => ({ start, min, max }),
    })),
    extract(bed, values, times, out): void {
      for (let k = 0; k < parameters.length; k++) named[parameters[k].name] = values[k];
      const dry = bed.moisture > 0 ? { ...bed, solidMass: drySolid(bed), moisture: 0 } : bed;
      for (let i = 0; i < times.length; i++) out[i] = extract(times[i], named, dry);
    },
  }, false);
}
