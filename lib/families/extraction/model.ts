import { InputError } from "../../base/errors.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import type { Model } from "../../fit/model.ts";
import type { ConditionName } from "./conditions.ts";
import type { ExtractionCurve } from "./curve.ts";
import { type ExtractionDefinition, FITTABLE } from "./definition.ts";
import { extractionProblem } from "./problem.ts";
import { bedFor, extractionRun, predictorAt, requireConditions, requireRun } from "./run.ts";

/** One parameter of an extraction model. */
export interface ExtractionParameter {
  /** The name that options and results use. */
  name: string;
  /** What it is, in a few words. */
  label: string;
  /** Its unit, in SI. */
  unit: string;
  /** The values that it can take. A fit narrows them to suit its data, unless told otherwise. */
  bounds: [number, number];
  /** Whether several curves share one value by default. */
  shared: boolean;
}

/** A model of the cumulative extract against time. */
export interface ExtractionModel extends Model {
  /** The model's name for people. */
  readonly title: string;
  /** What it assumes, in one line. */
  readonly assumes: string;
  /** The conditions that a curve must have. */
  readonly needs: readonly ConditionName[];
  /** Its parameters. */
  readonly parameters: readonly ExtractionParameter[];
  /**
   * The extract in grams at times in minutes, under a curve's conditions.
   *
   * @param values Every parameter's value in SI, and optionally `x0` and `solubility`.
   * @throws {InputError} If a value or a condition is missing or impossible.
   */
  predict(curve: ExtractionCurve, values: Record<string, number>, times: number[]): number[];
}

/** The public face of a definition. One that is not `portable` cannot be rebuilt from its name. */
export function modelOf(definition: ExtractionDefinition, portable = true): ExtractionModel {
  const { name, title, assumes, needs, extract } = definition;
  const parameters = definition.parameters.map(({ name, label, unit, local, limits }) => {
    return {
      name,
      label,
      unit,
      bounds: [...limits ?? [0, Infinity]] as [number, number],
      shared: !local,
    };
  });
  const predict: ExtractionModel["predict"] = (curve, values, times) => {
    const { bed } = requireRun(curve, title);
    const schema = z.strictObject({
      values: z.strictObject({
        ...Object.fromEntries(
          parameters.map(({ name, bounds }) => [name, z.number().min(bounds[0]).max(bounds[1])]),
        ),
        ...Object.fromEntries(FITTABLE.map((name) => [name, z.number().gt(0).max(1).optional()])),
      }),
      times: z.array(z.number().min(0)),
    });
    const list = ArrayBuffer.isView(times) ? Array.from(times) : times;
    const checked = validate(schema, { values, times: list }, "predict");
    const names = Object.keys(checked.values);
    requireConditions(definition, [{ bed }], names);
    const out = new Float64Array(times.length);
    predictorAt({ extract }, bedFor(bed, names), checked.times.map((t) => 60 * t), 1e-3)
      .predict(new Float64Array(Object.values(checked.values) as number[]), out);
    if (out.every(Number.isFinite)) return Array.from(out, (mass) => mass + 0);
    throw new InputError(
      `Cannot predict: the ${title} model has no finite value for these parameters`,
    );
  };
  return {
    name,
    title,
    assumes,
    needs,
    parameters,
    predict,
    toSpec: () => portable ? { name, ...definition.options } : undefined,
    problem: (experiments, settings) => extractionProblem(definition, experiments, settings),
    run: (request) => extractionRun(definition, request),
  };
}

/**
 * The model of a definition that takes no options.
 *
 * @throws {InputError} If some were given: values meant to fix parameters must not go unheeded.
 */
export function plainModel(given: unknown[], definition: ExtractionDefinition): ExtractionModel {
  if (given.every((options) => Object.keys(options ?? {}).length === 0)) return modelOf(definition);
  throw new InputError(
    `Cannot make the ${definition.title} model: it takes no options; give values and bounds to ` +
      'the fit, under "parameters"',
  );
}
