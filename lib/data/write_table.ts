/** Tables as text that `readTable` and other programs read back. */
import { InputError } from "../base/errors.ts";
import { inputsOf, type ResultSource } from "../base/report.ts";
import { printable } from "../base/text.ts";
import { validate } from "../base/validate.ts";
import { z } from "../deps/zod.ts";
import { checkOutputPath, writeOutput } from "./output.ts";
import { quotePath } from "./place.ts";
import { splitHeader, type Table, type TableInput, tableSchema } from "./table.ts";

/** How {@link writeTable} lays a table out. */
export interface WriteOptions {
  /** `"wide"`, the default, or `"long"`: KIPET's `time label value` lines, with no header. */
  layout?: "wide" | "long";
}

type Cell = string | number | null;

/** A number with all its digits. One such as 1.234 gets a fourth decimal: it may be read as 1234. */
function numberText(value: number): string {
  return String(value).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, "$&0");
}

/** Rows as separated values. A spreadsheet takes no text among them for a formula. */
export function separatedText(rows: readonly (readonly Cell[])[], separator = ","): string {
  const field = (cell: Cell): string => {
    if (typeof cell !== "string") return Number.isFinite(cell) ? numberText(cell!) : "";
    const isFormula = /^\s*[=+\-@]/.test(cell) && Number.isNaN(Number(cell));
    const text = (isFormula ? "'" : "") + printable(cell);
    return /[",;]|^[#%!]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const text = rows.map((row) => `${row.map(field).join(separator)}\n`).join("");
  // Excel needs the mark to see that a file is UTF-8; other programs are better off without.
  return /[^\t-~]/.test(text) ? `\ufeff${text}` : text;
}

/** A table lined up with spaces, under a header that is a comment. A gap is `NaN`. */
export function alignedText(columns: readonly string[], rows: readonly Cell[][]): string {
  const names = columns.map((name, j) =>
    printable(name).replace(/\s+/g, " ").trim() || `x${j + 1}`
  );
  const cells = rows.map((row) => row.map((cell) => numberText(Number(cell ?? NaN))));
  const widths = names.map((name, j) =>
    cells.reduce((most, row) => Math.max(most, row[j].length), name.length)
  );
  const line = (row: string[]): string =>
    `${row.map((text, j) => text.padEnd(widths[j])).join("  ").trimEnd()}\n`;
  return `# ${line(names)}${cells.map((row) => `  ${line(row)}`).join("")}`;
}

/** A table's rows, with each censored cell as the text that reads back as it. */
function cellsOf({ rows, censored = [] }: Table): Cell[][] {
  const cells: Cell[][] = censored.length > 0 ? rows.map((row) => [...row]) : rows;
  for (const { row, column, side, limit } of censored) {
    cells[row][column] = (side === "below" ? "<" : ">") +
      (limit === undefined ? "LOQ" : numberText(limit));
  }
  return cells;
}

function longText(table: Table, path: string, separator: string): string {
  const { columns, rows } = table;
  const labels = columns.slice(1).map((header, j) =>
    printable(splitHeader(header).name).replace(/[\s,;"#]+/g, "_") || `y${j + 1}`
  );
  const times = new Set(rows.map(([time]) => time));
  if (new Set(labels).size < labels.length || times.size < rows.length || times.has(NaN)) {
    throw new InputError(
      `Cannot write ${quotePath(path)}: the long layout needs a time of its own in each row ` +
        "and a name of its own for each column",
      { file: path },
    );
  }
  const lines = cellsOf(table).flatMap(([time, ...values]) =>
    values.flatMap((value, j) => Number.isNaN(value) ? [] : [[time, labels[j], value]])
  );
  return separatedText(lines, separator).replace("\ufeff", "");
}

/** A table as the text of a file of that name: commas for `.csv`, and otherwise tabs. */
function tableText(table: Table, path: string, { layout }: WriteOptions = {}): string {
  const separator = /\.csv$/i.test(path) ? "," : "\t";
  if (layout === "long") return longText(table, path, separator);
  const { columns } = table, rows = cellsOf(table);
  return separatedText(columns.some(Boolean) ? [columns, ...rows] : rows, separator);
}

const writeSchema = z.strictObject({
  table: tableSchema,
  options: z.strictObject({ layout: z.enum(["wide", "long"]).optional() }),
});

/** @throws {InputError} If {@link writeTable} could not write there, or it is one of the `inputs`. */
export async function checkTablePath(path: string, inputs: readonly ResultSource[]): Promise<void> {
  await checkOutputPath(path, inputs);
  if (!/\.(xlsx?|ods|json|toml|html?|svg|pdf)$/i.test(path)) return;
  throw new InputError(
    `Cannot write ${quotePath(path)}: a table is written as text; name it .csv or .txt`,
    { file: path },
  );
}

/**
 * Writes a table as text: with commas if the name ends in `.csv`, and otherwise with tabs.
 *
 * @throws {InputError} If the path cannot be written, or is the file that the table came from.
 */
export async function writeTable(
  path: string,
  table: TableInput,
  options: WriteOptions = {},
): Promise<void> {
  if (typeof path !== "string") {
    throw new InputError("Cannot write a table: expected a file's path first, and then the table");
  }
  const action = `write ${quotePath(path)}`;
  const checked = validate(writeSchema, { table, options }, action).table;
  const inputs = [...inputsOf(table), ...checked.file ? [checked.file] : []];
  await checkTablePath(path, inputs);
  await writeOutput(path, tableText(checked, path, options), inputs);
}
