import { InputError } from "../base/errors.ts";
import { printable, quote } from "../base/text.ts";

/** A path in quotes. Unlike other text it is never cut short, since its end matters most. */
export function quotePath(path: string): string {
  return `"${printable(path)}"`;
}

/** Where cells come from, for messages. */
export interface TableSource {
  file: string;
  sheet?: string;
  /** Whether rows and columns were exchanged after reading. */
  transposed?: boolean;
  /** Turns an option's name into the user's spelling. */
  spell: (option: string) => string;
}

/** A spreadsheet's name for a column counted from 0: A, B, …, AA. */
export function columnLetters(index: number): string {
  const letter = String.fromCharCode(65 + index % 26);
  return index < 26 ? letter : columnLetters(Math.floor(index / 26) - 1) + letter;
}

/** "line 4" in a text, "row 4" in a sheet. */
export function lineName(source: TableSource, line: number): string {
  return `${source.transposed ? "column" : source.sheet === undefined ? "line" : "row"} ${line}`;
}

/** The error for a file, a line of it, or a cell. `index` counts columns from 0. */
export function refusal(
  source: TableSource,
  cause: string,
  { line, index, name }: { line?: number; index?: number; name?: string } = {},
): InputError {
  const { file, sheet, transposed } = source;
  const across = index === undefined ? undefined : index + 1;
  const [row, column] = transposed ? [across, line] : [line, across];
  const parts = sheet === undefined ? [] : [`sheet ${quote(sheet)}`];
  if (row !== undefined) parts.push(`${sheet === undefined ? "line" : "row"} ${row}`);
  if (column !== undefined) {
    const label = sheet === undefined ? column : columnLetters(column - 1);
    parts.push(`column ${label}${name ? ` (${quote(name)})` : ""}`);
  }
  const where = [quotePath(file), parts.join(", ")].join(" ").trim();
  return new InputError(`Cannot read ${where}: ${cause}`, { file, row, column });
}
