/** Builds the models and experiments of every family from plain data. */
import { snakeCase } from "../base/text.ts";
import type { z } from "../deps/zod.ts";
import type { Experiment, Model } from "../fit/model.ts";
import type { Spec } from "../fit/spec.ts";
import { experimentFromSpec, experimentSchema } from "./experiment.ts";
import { CONDITION_NAMES } from "./extraction/conditions.ts";
import { curveSchema, extractionCurve, type ExtractionCurveOptions } from "./extraction/curve.ts";
import { namedModel, namedModelSchema } from "./extraction/models.ts";
import { formula, formulaSchema } from "./formula/formula.ts";
import { modelFromSpec, specSchema } from "./reaction/model.ts";

/**
 * One kind of `[model]` table. Keys in `schema` are the API's; the study file spells them in snake
 * case. Wherever the schema holds `tableSchema`, a study may give a file's path instead.
 */
export interface ModelKind {
  /** Whether a spec, in either spelling, is of this kind. */
  claims(spec: Spec): boolean;
  schema: z.ZodType;
  /** Builds the model from a spec that passed the schema, as given. `build(m.toSpec())` equals `m`. */
  build(spec: Spec, origin: { file?: string }): Model;
}

/** One kind of `[[experiments]]` table, on the same terms as a {@link ModelKind}. */
export interface ExperimentKind {
  schema: z.ZodType;
  build(spec: Spec): Experiment;
}

const EXTRACTION: ModelKind = { claims: () => true, schema: namedModelSchema, build: namedModel };

const MODEL_KINDS: ModelKind[] = [{
  claims: (spec) => "reactions" in spec,
  schema: specSchema,
  build: (spec, { file }) => modelFromSpec(spec, file),
}, {
  claims: (spec) => "formula" in spec,
  schema: formulaSchema,
  build: ({ formula: text, ...options }) => formula(text as string, options),
}, EXTRACTION];

const CURVE_KEYS = [...CONDITION_NAMES, "replicates", "massUnit", "perFlask"]
  .flatMap((key) => [key, snakeCase(key)]);

const CURVE: ExperimentKind = {
  schema: curveSchema,
  build: (spec) => extractionCurve(spec as unknown as ExtractionCurveOptions),
};

const MEASUREMENTS: ExperimentKind = { schema: experimentSchema, build: experimentFromSpec };

/** The kind of a model's spec. */
export function modelKindOf(spec: Spec): ModelKind {
  return MODEL_KINDS.find((kind) => kind.claims(spec))!;
}

/** The kind of an experiment's spec, given its model's. */
export function experimentKindOf(spec: Spec, model: Spec): ExperimentKind {
  // A formula fits any table, and an extraction curve shows itself by its conditions.
  const isCurve = modelKindOf(model) === EXTRACTION ||
    ("formula" in model && CURVE_KEYS.some((key) => key in spec));
  return isCurve ? CURVE : MEASUREMENTS;
}
