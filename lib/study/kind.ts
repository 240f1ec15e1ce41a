/** How a family's models and experiments are built from plain data. */
import type { z } from "../deps/zod.ts";
import type { Experiment, Model, Spec } from "../fit/model.ts";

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
  /** Whether a spec is of this kind, given the spec of the model that will be fitted to it. */
  claims(spec: Spec, model: Spec): boolean;
  schema: z.ZodType;
  build(spec: Spec): Experiment;
}
