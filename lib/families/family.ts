/** All that study files, saved results and workers know of a family of models. */
import { z } from "../deps/zod.ts";
import type { Experiment, Model } from "../fit/model.ts";
import type { Spec } from "../fit/spec.ts";

/** One kind of `[[experiments]]` table, on the same terms as a family's `[model]`. */
export interface ExperimentKind {
  schema: z.ZodType;
  build(spec: Spec): Experiment;
}

/**
 * A family. Keys in `schema` are the API's; the study file spells them in snake case. Wherever a
 * schema holds `tableSchema`, a study may give a file's path instead.
 */
export interface Family {
  /** Whether a `[model]` table, in either spelling, is of this family. */
  claims(spec: Spec): boolean;
  schema: z.ZodType;
  /** Builds the model from a spec that passed the schema, as given. `build(m.toSpec())` equals `m`. */
  build(spec: Spec, origin: { file?: string }): Model;
  /** The kind of an experiment that its models are fitted to. */
  experimentKind(spec: Spec): ExperimentKind;
}
