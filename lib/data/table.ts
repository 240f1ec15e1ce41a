import type { Warning } from "../base/report.ts";
import { z } from "../deps/zod.ts";

export { isTimeHeader, splitHeader } from "./tables/header.ts";

/** Numbers in named columns. */
export interface Table {
  /** The columns' names, with their units where the file gave them: `"time (min)"`. */
  columns: string[];
  /** The values, row by row. An empty cell is `NaN`. */
  rows: number[][];
  /** The file that the table was read from. */
  file?: string;
  /** The sheet of that file, if one was chosen. */
  sheet?: string;
  /** The line of that file that each row came from, for messages. */
  lines?: number[];
  /** What the reader left out or had to assume. */
  warnings?: Warning[];
}

/** A table, or just its rows. An empty cell is `NaN` or `null`. */
export type TableInput =
  | Table
  | { columns: string[]; rows: (number | null)[][] }
  | (number | null)[][];

/** Checks every cell by hand: a schema for each of millions of cells would be too slow. */
function checkedRows(rows: unknown[], width: number): number[][] | string {
  const checked: number[][] = [];
  for (const [i, row] of rows.entries()) {
    if (!Array.isArray(row) || row.length !== width) {
      const found = Array.isArray(row) ? `${row.length}` : "no list";
      return `must have ${width} values in each row, found ${found} in row ${i + 1}`;
    }
    // Filled in a plain loop, the copy holds bare doubles and not an object for each.
    const copy = new Array<number>(width).fill(NaN);
    for (let j = 0; j < width; j++) {
      const cell = row[j];
      if (cell === null || cell === undefined) continue;
      if (typeof cell === "number" && Math.abs(cell) !== Infinity) {
        copy[j] = cell;
        continue;
      }
      const found = typeof cell === "number" ? cell : JSON.stringify(String(cell));
      return `must hold finite numbers, found ${found} in row ${i + 1}, column ${j + 1}`;
    }
    checked.push(copy);
  }
  return checked;
}

/** Turns any {@link TableInput} into a table of its own. Bare rows get empty column names. */
export const tableSchema: z.ZodType<Table, TableInput> = z.custom<TableInput>().transform(
  (input, context) => {
    const refuse = (message: string): never => {
      context.addIssue({ code: "custom", message });
      return z.NEVER;
    };
    if (input instanceof Promise) return refuse("is a promise; await it first");
    if (typeof input === "string") return refuse("must be a table; read the file with readTable");
    const table = (Array.isArray(input) ? { rows: input } : input ?? {}) as Partial<Table>;
    if (!Array.isArray(table.rows)) return refuse("must be a table or a list of rows");
    if (table.rows.length === 0) return refuse("has no rows");
    if (!Array.isArray(table.rows[0])) {
      return refuse("must have a list of numbers for each row, as in [[0, 0], [5, 0.11]]");
    }
    const columns = table.columns ?? Array.from({ length: table.rows[0]?.length ?? 0 }, () => "");
    if (!Array.isArray(columns) || columns.some((name) => typeof name !== "string")) {
      return refuse("must have a list of names as its columns");
    }
    const rows = checkedRows(table.rows, columns.length);
    return typeof rows === "string" ? refuse(rows) : { ...table, columns: [...columns], rows };
  },
);

/** A table as JSON holds it: names and rows alone, with `null` for an empty cell. */
export function storedTable(
  { columns, rows }: Table,
): { columns: string[]; rows: (number | null)[][] } {
  return { columns, rows: rows.map(storedRow) };
}

/** A copy of a row, with `null` for an empty cell. */
export function storedRow(row: number[]): (number | null)[] {
  return row.includes(NaN) ? row.map((cell) => Number.isNaN(cell) ? null : cell) : row.slice();
}
