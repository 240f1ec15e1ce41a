/** The families of models, each of which builds its models and experiments from plain data. */
import { snakeCase } from "../base/text.ts";
import type { Spec } from "../fit/spec.ts";
import { experimentFromSpec, experimentSchema } from "./experiment.ts";
import { CONDITION_NAMES } from "./extraction/conditions.ts";
import { curveSchema, extractionCurve, type ExtractionCurveOptions } from "./extraction/curve.ts";
import { namedModel, namedModelSchema } from "./extraction/models.ts";
import type { ExperimentKind, Family } from "./family.ts";
import { formula, formulaSchema } from "./formula/formula.ts";
import { modelFromSpec, specSchema } from "./reaction/model.ts";

const CURVE: ExperimentKind = {
  schema: curveSchema,
  build: (spec) => extractionCurve(spec as unknown as ExtractionCurveOptions),
};

/** A table of measurements, spectra or both. */
const MEASUREMENTS: ExperimentKind = { schema: experimentSchema, build: experimentFromSpec };

/** The keys that only an extraction curve has. */
const CURVE_KEYS = [
  ...CONDITION_NAMES,
  "replicates",
  "massUnit",
  "perFlask",
  "batch",
  "solvent",
  "solventUnit",
  "solventPerFlask",
  "perSolid",
]
  .flatMap((key) => [key, snakeCase(key)]);

/** The first that claims a model has it. */
const FAMILIES: Family[] = [{
  claims: (spec) => "reactions" in spec,
  schema: specSchema,
  build: (spec, { file }) => modelFromSpec(spec, file),
  experimentKind: () => MEASUREMENTS,
}, {
  claims: (spec) => "formula" in spec,
  schema: formulaSchema,
  build: ({ formula: text, ...options }) => formula(text as string, options),
  experimentKind: (spec) => CURVE_KEYS.some((key) => key in spec) ? CURVE : MEASUREMENTS,
}, {
  claims: () => true,
  schema: namedModelSchema,
  build: namedModel,
  experimentKind: () => CURVE,
}];

/** The family of a model's spec. */
export function modelFamilyOf(spec: Spec): Family {
  return FAMILIES.find((family) => family.claims(spec))!;
}

/** The kind of an experiment's spec, given its model's. */
export function experimentKindOf(spec: Spec, model: Spec): ExperimentKind {
  return modelFamilyOf(model).experimentKind(spec);
}
