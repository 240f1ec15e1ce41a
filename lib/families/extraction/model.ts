import { InputError } from "../../base/errors.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import type { Model } from "../../fit/model.ts";
import type { ConditionName } from "./conditions.ts";
import type { ExtractionCurve } from "./curve.ts";
import { type ExtractionDefinition, FITTABLE } from "./definition.ts";
import { frameOf, holdsWithoutFlow, lacksTime } from "./frame.ts";
import { extractionProblem } from "./problem.ts";
import { bedFor, extractionRun, predictorAt, requireConditions, requireRun } from "./run.ts";
import { optionalIn, withOptional } from "./start_of_run.ts";

/** One parameter of an extraction model. */
export interface ExtractionParameter {
  /** The name that options and results use. */
  name: string;
  /** What it is, in a few words. */
  label: string;
  /** Its unit, in SI. `[t]` and `[y]` stand for the units of the data's axis and values. */
  unit: string;
  /** The values that it can take. A fit narrows them to suit its data, unless told otherwise. */
  bounds: [number, number];
  /** Whether several curves share one value by default. */
  shared: boolean;
}

/** A model of the extract against the time or the solvent used. */
export interface ExtractionModel extends Model {
  /** The model's name for people. */
  readonly title: string;
  /** What it assumes, in one line. */
  readonly assumes: string;
  /** The conditions that a curve must have. */
  readonly needs: readonly ConditionName[];
  /** Its parameters. */
  readonly parameters: readonly ExtractionParameter[];
  /** The parameters that it has only if they are listed: `y0` and `delay`. */
  readonly optional?: readonly string[];
  /** Whether it is fitted in the data's own units, and not in SI. */
  readonly inDataUnits?: boolean;
  /** Its conditions and parameters against the solvent where no flow is known, if it holds there. */
  readonly withoutFlow?: { needs: readonly ConditionName[]; parameters: readonly string[] };
  /**
   * The extract in grams at times in minutes, under a curve's conditions. A model `inDataUnits`
   * keeps the curve's units, and a curve of solvent with no flow keeps its axis.
   *
   * @param values Every parameter's value in SI, and optionally `x0`, `solubility`, `y0` and `delay`.
   * @throws {InputError} If a value or a condition is missing or impossible.
   */
  predict(curve: ExtractionCurve, values: Record<string, number>, times: number[]): number[];
}

function parametersOf({ parameters }: ExtractionDefinition): ExtractionParameter[] {
  return parameters.map(({ name, label, unit, local, limits = [0, Infinity] }) => {
    return { name, label, unit, bounds: [...limits], shared: !local };
  });
}

function withoutFlowOf(
  { withoutFlow, needs, parameters }: ExtractionDefinition,
): ExtractionModel["withoutFlow"] {
  return {
    needs: withoutFlow?.needs ?? needs,
    parameters: parameters.map(({ name }) => withoutFlow?.parameters[name]?.name ?? name),
  };
}

/** The public face of a definition. One that is not `portable` cannot be rebuilt from its name. */
export function modelOf(definition: ExtractionDefinition, portable = true): ExtractionModel {
  const { name, title, assumes, needs, inDataUnits = false, sameCurveAs } = definition;
  const predict: ExtractionModel["predict"] = (curve, values, times) => {
    const run = requireRun(curve, title);
    const isGiven = (name: string): boolean => Object.hasOwn(values ?? {}, name);
    const frame = frameOf(withOptional(definition, isGiven), run), own = frame.definition;
    const schema = z.strictObject({
      values: z.strictObject({
        ...Object.fromEntries(
          parametersOf(own).map((
            { name, bounds },
          ) => [name, z.number().min(bounds[0]).max(bounds[1])]),
        ),
        ...Object.fromEntries(FITTABLE.map((name) => [name, z.number().gt(0).max(1).optional()])),
      }),
      times: z.array(z.number().min(0)),
    });
    const list = ArrayBuffer.isView(times) ? Array.from(times) : times;
    const checked = validate(schema, { values, times: list }, "predict");
    const names = Object.keys(checked.values);
    requireConditions(own, [{ bed: run.bed }], names);
    const across = inDataUnits || lacksTime(run) ? frame.x : 60;
    const out = new Float64Array(times.length);
    predictorAt(
      { extract: own.extract },
      bedFor(frame.bed, names),
      checked.times.map((t) => across * t),
      inDataUnits ? 1 : 1e-3,
    )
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
    parameters: parametersOf(definition),
    optional: optionalIn(definition),
    inDataUnits,
    ...sameCurveAs && { sameCurveAs },
    ...holdsWithoutFlow(definition) && { withoutFlow: withoutFlowOf(definition) },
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
