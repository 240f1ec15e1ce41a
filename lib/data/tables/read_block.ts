/** Turns a block of cells into numbers, and leaves out the columns that are not data. */
import type { Warning } from "../../base/report.ts";
import { listOf, quote } from "../../base/text.ts";
import { findUnit } from "../../expr/units.ts";
import { checkLimit } from "../limits.ts";
import { columnLetters, lineName, refusal, type TableSource } from "../place.ts";
import type { ReadOptions } from "../read_options.ts";
import type { CensoredCell } from "../table.ts";
import { EMPTY, resemblesNumber, textOf } from "./cells.ts";
import { type CellBlock, isSettingsColumn } from "./find_block.ts";
import { isTimeHeader, splitHeader } from "./header.ts";
import { joinDates } from "./join_dates.ts";
import type { Mark } from "./marks.ts";
import type { ParsedColumn } from "./parsed_column.ts";
import { certainMarks, readColumn } from "./read_column.ts";

/** A block's numbers. `rows` has a value for every column of the file, used or not. */
export interface Numbers {
  columns: ParsedColumn[];
  rows: number[][];
  censored: CensoredCell[];
  warnings: Warning[];
}

const REMARKS = /^(?:remark|note|nota|comment|obs|bemerk|sample|amostra|flask|vial|id$|label)/i;

function kindOf({ name, plain, tokens }: ParsedColumn): ParsedColumn["kind"] {
  const words = tokens.filter(({ kind }) => kind === "text");
  const values = plain + tokens.length - words.length;
  const unit = splitHeader(name).unit;
  if (words.length === 0) return "numbers";
  if (words.some(({ text }) => /^=[A-Z($\d]/.test(text))) return "numbers";
  if (unit && findUnit(unit) && (values > 0 || words.some(({ text }) => resemblesNumber(text)))) {
    return "numbers";
  }
  if (values === 0 || (REMARKS.test(name) && values <= 2 * words.length)) return "text";
  const limits = words.filter(({ text }) => /^[<>≤≥#]|^\d*[.,]\d/.test(text));
  return values + limits.length >= words.length - limits.length ? "numbers" : "text";
}

/** Marks the columns that stand beside the table: settings, dates, scraps of arithmetic. */
function setAside(
  columns: ParsedColumn[],
  block: CellBlock,
  isNamed: boolean,
  isDated: boolean,
): void {
  const top = block.above.slice(0, 3);
  const isWhen = ({ tokens }: ParsedColumn): boolean =>
    tokens.length > 0 && tokens.filter(({ kind }) => kind === "date").length > tokens.length / 2;
  const isClock = ({ tokens }: ParsedColumn): boolean => tokens[0]?.kind === "clock";
  const numeric = columns.filter(({ kind }) => kind === "numbers");
  const hasElapsed = numeric.some((c) => isTimeHeader(c.name) && !isWhen(c) && !isClock(c));
  for (const column of numeric) {
    const { index, name, plain, tokens } = column;
    const before = columns[columns.indexOf(column) - 1];
    const isApart = before?.index !== index - 1 || before.kind !== "numbers";
    const isSparse = plain + tokens.length < 0.7 * block.data.length;
    const isLabelled = before?.kind === "text" && before.tokens.length === plain + tokens.length;
    const isScrap = index !== block.key && isSparse && isApart &&
      (name === "" && (isNamed || isLabelled) || /^[\d.,]+$/.test(name) && isLabelled);
    const isStamp = isWhen(column) && !isDated &&
      (hasElapsed || column !== numeric[0] || numeric.some(isClock) ||
        new Set(tokens.map(({ text }) => text)).size === 1 ||
        (numeric.length > 2 && !isNamed && tokens.every(({ text }) => !text.includes(":"))));
    const isExtraClock = isClock(column) && hasElapsed;
    if (isScrap || isStamp || isExtraClock || isSettingsColumn(top, index)) column.kind = "aside";
  }
}

/** Refuses a row that is wider than the others, whose cells have probably shifted. */
function checkShifts(
  columns: ParsedColumn[],
  block: CellBlock,
  rows: number[][],
  source: TableSource,
): void {
  const last = columns.findLast(({ kind }) => kind === "numbers");
  if (!last || last.name !== "" || source.sheet !== undefined || source.transposed) return;
  const wide = block.data.filter(({ cells }) => cells.length > last.index);
  if (wide.length * 2 >= block.data.length) return;
  const row = block.data.find((_, i) => !Number.isNaN(rows[i][last.index])) ?? wide[0];
  throw refusal(
    source,
    `found ${quote(textOf(row.cells[last.index]))} beyond the last column of the other lines; ` +
      "look for a stray separator",
    { line: row.line, index: last.index },
  );
}

/** How a column is called in a warning. */
function describeColumn({ name, index }: ParsedColumn, source: TableSource): string {
  if (name !== "") return quote(name);
  if (source.transposed) return `row ${index + 1}`;
  return `column ${source.sheet === undefined ? index + 1 : columnLetters(index)}`;
}

function leftOutAs(why: string, names: readonly string[]): Warning[] {
  const shown = names.length > 8 ? [...names.slice(0, 7), `${names.length - 7} more`] : names;
  return names.length === 0
    ? []
    : [{ code: "columns-left-out", message: `Left out as ${why}: ${listOf(shown)}.` }];
}

/** The warning that names some columns of text, if there are any. */
export function textWarning(names: readonly string[]): Warning[] {
  return leftOutAs("text", names);
}

/** Whether a warning is a {@link textWarning}. */
export function isTextWarning({ message }: Warning): boolean {
  return message.startsWith("Left out as text:");
}

/** The warnings that name the columns which are not numbers of the table. */
export function leftOutWarnings(columns: readonly ParsedColumn[], source: TableSource): Warning[] {
  const namesOf = (kind: ParsedColumn["kind"]): string[] =>
    columns.filter((column) => column.kind === kind).map((column) =>
      describeColumn(column, source)
    );
  return [
    ...textWarning(namesOf("text")),
    ...leftOutAs("no part of the measurements", namesOf("aside")),
  ];
}

/**
 * Reads the cells of a block.
 *
 * @throws {InputError} At the first cell of a column of numbers that is not one.
 */
export function readBlock(
  block: CellBlock,
  names: string[] | undefined,
  source: TableSource,
  options: ReadOptions,
  separator?: string,
): Numbers {
  const { data } = block;
  const width = data.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  checkLimit("cells", width * data.length, source.file);
  const all = Array.from({ length: width }, (_, index): ParsedColumn => (
    { index, name: names?.[index] ?? "", kind: "numbers", plain: 0, tokens: [], places: [] }
  ));
  const missing = new Set([options.missing ?? []].flat().map((text) => text.trim().toLowerCase()));
  const codes = new Set([...missing].filter(Boolean).map((text) => Number(text.replace(",", "."))));
  const counts = new Int32Array(width);
  const declared = new Uint8Array(width);
  const blank = Array.from({ length: width }, () => NaN);
  const censored: CensoredCell[] = [];
  let whole = 0;
  const rows = data.map(({ cells, line, fault }, i) => {
    if (fault) throw refusal(source, fault, { line });
    const row = blank.slice();
    if (cells instanceof Float64Array && cells.length === width && codes.size === 0) {
      for (let j = 0; j < width; j++) row[j] = cells[j];
      whole++;
      return row;
    }
    for (let j = 0; j < cells.length; j++) {
      const cell = cells[j] ?? EMPTY;
      if (typeof cell === "number") {
        if (!codes.has(cell)) row[j] = cell, counts[j]++;
        continue;
      }
      const isListed = missing.has(cell.text.toLowerCase());
      if (isListed || cell.kind === "missing") declared[j] = 1;
      if (isListed || cell.kind === "empty") continue;
      if (cell.side) censored.push({ row: i, column: j, side: cell.side });
      // A limit is read with its column, whose decimal mark and unit it shares.
      const token = cell.kind === "missing" ? cell.limit : cell;
      if (!token) continue;
      all[j].tokens.push(token);
      all[j].places.push(i);
    }
    return row;
  });
  for (const column of all) column.plain = whole + counts[column.index];
  // A named column of nothing but "NA" is a measurement that is missing, not an empty column.
  const columns = all.filter(({ plain, tokens, index, name }) =>
    plain + tokens.length > 0 || (declared[index] && name !== "" && !REMARKS.test(name))
  );
  for (const column of columns) column.kind = kindOf(column);
  const dates = joinDates(columns, options);
  if (dates) columns.splice(columns.indexOf(dates), 1);
  setAside(columns, block, names !== undefined, dates !== undefined);

  const warnings: Warning[] = [];
  const warn = (code: string, message: string): void => {
    if (!warnings.some((warning) => warning.code === code)) warnings.push({ code, message });
  };
  const numeric = columns.filter(({ kind }) => kind === "numbers");
  const marks = new Set<Mark>();
  for (const { tokens } of numeric) certainMarks(tokens, marks);
  for (const column of numeric.filter(({ tokens }) => tokens.length > 0)) {
    const { index, name, tokens, places } = column;
    const read = readColumn(tokens, {
      name,
      options,
      separator,
      marks,
      plain: () => rows.map((row) => row[index]).filter((value) => !Number.isNaN(value)),
      spell: source.spell,
      refuse: (token, cause) =>
        refusal(source, cause, { line: data[places[tokens.indexOf(token)]].line, index, name }),
      warn,
    });
    column.name = read.name;
    for (const [k, i] of places.entries()) rows[i][index] = read.values[k];
  }
  for (const cell of censored) {
    const row = rows[cell.row];
    if (!Number.isNaN(row[cell.column])) cell.limit = row[cell.column];
    row[cell.column] = NaN;
  }
  checkShifts(columns, block, rows, source);
  const end = numeric.at(-1)?.index ?? 0;
  const short = separator === undefined ? undefined : data.find(({ cells }) => cells.length <= end);
  if (short) {
    warn(
      "short-row",
      `There are fewer cells on ${lineName(source, short.line)} than on others, so its last ` +
        "values count as missing. Check that no cell before them was left out.",
    );
  }
  return { columns, rows, censored, warnings };
}
