import { formula, formulaSchema } from "../../fit/formula/formula.ts";
import { experimentFromSpec, experimentSchema } from "../experiment.ts";
import type { ExperimentKind, ModelKind } from "../kind.ts";

/** The kinds of `[model]` table that describe formulas. */
export const models: ModelKind[] = [{
  claims: (spec) => "formula" in spec,
  schema: formulaSchema,
  build: ({ formula: text, ...options }) => formula(text as string, options),
}];

/** The kinds of experiment that reaction models and formulas are fitted to. */
export const experiments: ExperimentKind[] = [{
  claims: () => true,
  schema: experimentSchema,
  build: experimentFromSpec,
}];
