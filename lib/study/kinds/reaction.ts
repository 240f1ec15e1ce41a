import { modelFromSpec, specSchema } from "../../reaction/model.ts";
import type { ModelKind } from "../kind.ts";

/** The kinds of `[model]` table that describe reactions. */
export const models: ModelKind[] = [{
  claims: (spec) => "reactions" in spec,
  schema: specSchema,
  build: (spec, { file }) => modelFromSpec(spec, file),
}];
