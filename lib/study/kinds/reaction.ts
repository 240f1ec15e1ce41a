import type { ModelKind } from "../kind.ts";

/** The kinds of `[model]` table that describe reactions. */
export const models: ModelKind[] = [];
