import type { ExperimentKind, ModelKind } from "../kind.ts";

/** The kinds of `[model]` table that describe formulas. */
export const models: ModelKind[] = [];

/** The kinds of experiment that reaction models and formulas are fitted to. */
export const experiments: ExperimentKind[] = [];
