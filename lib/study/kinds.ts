/** Builds the models and experiments of every family from plain data. */
import { curveSchema, extractionCurve, type ExtractionCurveOptions } from "../extraction/curve.ts";
import { CONDITION_NAMES } from "../extraction/conditions.ts";
import { namedModel, namedModelSchema } from "../extraction/models.ts";
import { snakeCase } from "../base/text.ts";
import type { Spec } from "../fit/model.ts";
import type { ExperimentKind, ModelKind } from "./kind.ts";
import * as measured from "./kinds/measured.ts";
import * as reaction from "./kinds/reaction.ts";

const EXTRACTION: ModelKind = { claims: () => true, schema: namedModelSchema, build: namedModel };

const MODEL_KINDS = [...reaction.models, ...measured.models, EXTRACTION];

const CURVE_KEYS = [...CONDITION_NAMES, "replicates", "massUnit", "perFlask"]
  .flatMap((key) => [key, snakeCase(key)]);

const CURVE: ExperimentKind = {
  // A formula fits any table, and an extraction curve shows itself by its conditions.
  claims: (spec, model) =>
    modelKindOf(model) === EXTRACTION ||
    ("formula" in model && CURVE_KEYS.some((key) => key in spec)),
  schema: curveSchema,
  build: (spec) => extractionCurve(spec as unknown as ExtractionCurveOptions),
};

const EXPERIMENT_KINDS = [CURVE, ...measured.experiments];

/** The kind of a model's spec. */
export function modelKindOf(spec: Spec): ModelKind {
  return MODEL_KINDS.find((kind) => kind.claims(spec))!;
}

/** The kind of an experiment's spec, given its model's. */
export function experimentKindOf(spec: Spec, model: Spec): ExperimentKind {
  return EXPERIMENT_KINDS.find((kind) => kind.claims(spec, model)) ?? EXPERIMENT_KINDS.at(-1)!;
}
