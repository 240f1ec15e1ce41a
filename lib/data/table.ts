import type { Warning } from "../base/report.ts";
import { z } from "../deps/zod.ts";
import { sheetsOf, withSheets } from "./sheet_tables.ts";
import { readCell } from "./tables/cells.ts";

export { isTimeHeader, splitHeader } from "./tables/header.ts";

/** A cell whose value is only known to lie below or above a limit, such as `<0.4` or `n.d.`. */
export interface CensoredCell {
  /** Its position in the table's `rows`, from 0. */
  row: number;
  /** Its position in the table's `columns`, from 0. */
  column: number;
  /** The side of the limit that the value lies on. */
  side: "below" | "above";
  /** The limit, if the cell states it. */
  limit?: number;
}

/** A column of text, which may label the runs. */
export interface TextColumn {
  /** Its header. */
  name: string;
  /** Its cell in each row. */
  values: string[];
}

/** A named number in a row above a table, such as a pressure. */
export interface TableSetting {
  /** Its name. */
  name: string;
  /** Its unit; empty if it has none. */
  unit: string;
  /** One value for the whole table, or one for each column. */
  values: (number | null)[];
}

/** Numbers in named columns. */
export interface Table {
  /** The columns' names, with their units where the file gave them: `"time (min)"`. */
  columns: string[];
  /** The values, row by row. An empty cell is `NaN`. */
  rows: number[][];
  /** The censored cells. Each is `NaN` in `rows`. */
  censored?: CensoredCell[];
  /** The columns of text. */
  labels?: TextColumn[];
  /** The numbers that stand above the columns. */
  settings?: TableSetting[];
  /** For a long table that was made wide: its lines, and the headers of their label and value. */
  widenedFrom?: { table: Table; label: string; value: string };
  /** The file that the table was read from. */
  file?: string;
  /** The sheet of that file, if one was chosen. */
  sheet?: string;
  /** The line of that file that each row came from, for messages. */
  lines?: number[];
  /** What the reader left out or had to assume. */
  warnings?: Warning[];
}

/** A table, or just its rows. An empty cell is `NaN` or `null`, and a censored one is text such as `"<0.4"`. */
export type TableInput =
  | Table
  | {
    columns: string[];
    rows: (number | string | null)[][];
    censored?: CensoredCell[];
    labels?: TextColumn[];
  }
  | (number | string | null)[][];

const censoredSchema = z.array(z.strictObject({
  row: z.int().min(0),
  column: z.int().min(0),
  side: z.enum(["below", "above"]),
  limit: z.number().optional(),
}));

const labelsSchema = z.array(z.strictObject({ name: z.string(), values: z.array(z.string()) }));

/** What a script's text says of a censored cell, if it is one. Its limit is a plain number. */
function censoredIn(text: string): Pick<CensoredCell, "side" | "limit"> | undefined {
  const cell = readCell(text);
  if (typeof cell === "number" || !cell.side) return undefined;
  if (!cell.limit) return { side: cell.side };
  const limit = Number(cell.limit.digits);
  return Number.isFinite(limit) && !cell.limit.unit ? { side: cell.side, limit } : undefined;
}

/** Checks every cell by hand: a schema for each of millions of cells would be too slow. */
function checkedRows(
  rows: unknown[],
  width: number,
  censored: CensoredCell[],
): number[][] | string {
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
      const beyond = typeof cell === "string" && censoredIn(cell);
      if (beyond) {
        censored.push({ row: i, column: j, ...beyond });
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
    const censored = table.censored ? censoredSchema.safeParse(table.censored).data : [];
    if (!censored) return refuse("must list each censored cell as { row, column, side, limit }");
    const rows = checkedRows(table.rows, columns.length, censored);
    if (typeof rows === "string") return refuse(rows);
    const stray = censored.find(({ row, column }) => !Number.isNaN(rows[row]?.[column]));
    if (stray) {
      return refuse(
        `must have an empty cell for each censored one, found none at rows[${stray.row}][${stray.column}]`,
      );
    }
    const labels = table.labels ? labelsSchema.safeParse(table.labels).data : [];
    if (!labels?.every(({ values }) => values.length === rows.length)) {
      return refuse("must have a name, and a text for each row, in each of its labels");
    }
    const own = { ...table, columns: [...columns], rows, ...censored.length > 0 && { censored } };
    return withSheets(own, sheetsOf(table));
  },
);

/** A table as JSON holds it: without its origin, and with `null` for an empty cell. */
export function storedTable(
  { columns, rows, censored, labels }: Table,
): {
  columns: string[];
  rows: (number | null)[][];
  censored?: CensoredCell[];
  labels?: TextColumn[];
} {
  return {
    columns,
    rows: rows.map(storedRow),
    ...censored?.length && { censored },
    ...labels?.length && { labels },
  };
}

/** The cells that lie in some rows and columns, at their positions among those. Default: all. */
export function movedCells(
  cells: readonly CensoredCell[] = [],
  rows?: readonly number[],
  columns?: readonly number[],
): CensoredCell[] {
  if (cells.length === 0) return [];
  const [rowOf, columnOf] = [rows, columns].map((kept) =>
    kept && new Map(kept.map((old, i) => [old, i]))
  );
  return cells.flatMap((cell) => {
    const row = rowOf ? rowOf.get(cell.row) : cell.row;
    const column = columnOf ? columnOf.get(cell.column) : cell.column;
    return row === undefined || column === undefined ? [] : [{ ...cell, row, column }];
  });
}

/** Some of a table's rows, in the order given. */
export function withRows(table: Table, kept: readonly number[]): Table {
  const { rows, lines, censored, labels } = table;
  return {
    ...table,
    rows: kept.map((i) => rows[i]),
    ...labels &&
      { labels: labels.map(({ name, values }) => ({ name, values: kept.map((i) => values[i]) })) },
    ...lines && { lines: kept.map((i) => lines[i]) },
    ...censored && { censored: movedCells(censored, kept) },
  };
}

/** A copy of a row, with `null` for an empty cell. */
export function storedRow(row: number[]): (number | null)[] {
  return row.includes(NaN) ? row.map((cell) => Number.isNaN(cell) ? null : cell) : row.slice();
}
