/** Gives a column's censored cells their limits, or leaves them out with a note. */
import { offered } from "../../base/offer.ts";
import type { Warning } from "../../base/report.ts";
import { counted, listOf, quote } from "../../base/text.ts";
import { z } from "../../deps/zod.ts";
import type { Table } from "../table.ts";

/** The limit of cells such as `<LOQ`, in their column's unit: one for all, or one for each column. */
export type Limit = number | Record<string, number>;

/** The schema of a {@link Limit}. */
export const limitSchema: z.ZodOptional<z.ZodType<Limit, Limit>> = offered(
  z.union([z.number(), z.record(z.string(), z.number())]).optional(),
  { help: "the limit that cells such as <LOQ and n.d. lie below, in the unit of the data" },
);

/** A column's values, in which each censored cell holds its limit. */
export interface CensoredValues {
  values: number[];
  /** For each row, −1 if the value lies below its limit, 1 if above, and else 0. */
  censored?: number[];
  /** How many censored cells have no limit, and are gaps. */
  unlimited: number;
}

/** @param limit The limit of the cells that lie below one which they do not state. */
export function censoredValues(table: Table, column: number, limit?: number): CensoredValues {
  const read: CensoredValues = { values: table.rows.map((row) => row[column]), unlimited: 0 };
  for (const cell of table.censored ?? []) {
    if (cell.column !== column) continue;
    const value = cell.limit ?? (cell.side === "below" ? limit : undefined);
    if (value === undefined) {
      read.unlimited++;
      continue;
    }
    read.values[cell.row] = value;
    read.censored ??= table.rows.map(() => 0);
    read.censored[cell.row] = cell.side === "below" ? -1 : 1;
  }
  return read;
}

/** The note on the cells that were left out for want of a limit, if there are any. */
export function unlimitedWarnings(
  columns: readonly { name: string; unlimited: number }[],
): Warning[] {
  const names = columns.filter(({ unlimited }) => unlimited > 0).map(({ name }) => quote(name));
  if (names.length === 0) return [];
  return [{
    code: "censored-left-out",
    message: `Cells of ${listOf([...new Set(names)])} that lie beyond an unstated limit, such as ` +
      '"<LOQ" or "n.d.", are left out. To fit them as censored values, give the experiment a "limit".',
  }];
}

/** A table whose censored cells are gaps, with a note that says why. */
export function withoutCensored(table: Table, reason: string): Table {
  const { censored = [], ...rest } = table;
  if (censored.length === 0) return table;
  const message = `Left out ${counted(censored.length, "censored cell")}, such as "<0.4" or ` +
    `"n.d.": ${reason}.`;
  return { ...rest, warnings: [...table.warnings ?? [], { code: "censored-left-out", message }] };
}
