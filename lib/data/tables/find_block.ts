/** Finds the rows that hold the table, among titles, settings, notes and summaries. */
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import { isLump } from "../formats/text/split_line.ts";
import { lineName, refusal, type TableSource } from "../place.ts";
import {
  countValues,
  isBlank,
  isKind,
  isValue,
  resemblesNumber,
  type Row,
  textOf,
} from "./cells.ts";
import { isTimeHeader } from "./header.ts";

/** The table's place among a file's rows. */
export interface CellBlock {
  /** The rows of data. */
  data: Row[];
  /** The rows above them, nearest first, among which the header is. */
  above: Row[];
  /** The first column that is filled all the way down: usually time. */
  key: number;
  warnings: Warning[];
}

/** The unbroken run of rows with the most values in it. */
export function densestRun(rows: readonly Row[]): Row[] {
  for (const least of [2, 1]) {
    let best = { start: 0, end: 0, score: 0 };
    let [start, score] = [0, 0];
    for (const [i, row] of rows.entries()) {
      if (row.comment) continue;
      const values = countValues(row);
      if (values < least) [start, score] = [i + 1, 0];
      else if ((score += values) > best.score) best = { start, end: i + 1, score };
    }
    if (best.score > 0) return rows.slice(best.start, best.end).filter((row) => !row.comment);
  }
  return [];
}

/** Whether a column holds the values of a list of settings, as an exported workbook's does. */
export function isSettingsColumn(rows: readonly Row[], j: number): boolean {
  return rows.some(({ cells }) =>
    /^(?:value|valor|valeur|wert)$/i.test(textOf(cells[j])) &&
    /^(?:par[aâá]m|setting|condition|property)/i.test(textOf(cells[j - 1]))
  );
}

function keyColumn(rows: readonly Row[], run: readonly Row[]): number {
  // The run's first row may be a header of numbers.
  const body = (run.length > 1 ? run.slice(1) : run).slice(0, 200);
  const counts = new Int32Array(Math.max(...body.map(({ cells }) => cells.length)));
  for (const { cells } of body) {
    const plain = !Array.isArray(cells);
    for (let j = 0; j < cells.length; j++) if (plain || isValue(cells[j])) counts[j]++;
  }
  // Labels such as "Mean" may follow the last time.
  for (const [j, count] of counts.entries()) {
    for (let i = body.length - 1; count >= 2 && isKind(body[i].cells[j], "text"); i--) counts[j]++;
  }
  const most = counts.reduce((a, b) => Math.max(a, b));
  const top = rows.slice(0, 50);
  const found = counts.findIndex((count, j) => count >= 0.7 * most && !isSettingsColumn(top, j));
  return found >= 0 ? found : counts.indexOf(most);
}

/** How many cells of a row hold words, from the key column on. */
function countWords({ cells }: Row, key: number): number {
  return Array.isArray(cells) ? cells.slice(key).filter((cell) => isKind(cell, "text")).length : 0;
}

function rowText({ cells }: Row): string {
  return Array.from(cells, textOf).filter(Boolean).join(" ");
}

function hasValuesAfter({ cells }: Row, key: number): boolean {
  for (let j = key + 1; j < cells.length; j++) if (isValue(cells[j])) return true;
  return false;
}

/** Whether a row is numbers with another separator than the rest. */
function isUncut({ cells }: Row, key: number): boolean {
  return isKind(cells[key], "text") && isLump(textOf(cells[key]), false);
}

/** The indices of the first and last row of each table: a new header starts a new one. */
function findTables(rows: readonly Row[], key: number): { first: number; last: number }[] {
  const tables: { first: number; last: number }[] = [];
  let broken = true;
  let afterGap = false;
  for (const [i, row] of rows.entries()) {
    if (row.comment) continue;
    const cell = row.cells[key];
    const current = tables.at(-1);
    if (isValue(cell)) {
      // A lone number or date beyond a gap, or above the table, is a title or a note.
      const isHeaded = i > 0 && !rows[i - 1].comment && countWords(rows[i - 1], key) >= 2;
      const isLone = (broken || afterGap) && !isHeaded && countValues(row) === 1 &&
        !resemblesNumber(textOf(row.cells[key + 1])) && !isKind(row.cells[key + 1], "missing") &&
        (row.cells.length <= key + 1 || row.fault || countWords(row, key) > 0 ||
          isKind(cell, "date"));
      if (isLone && rows.slice(i + 1, i + 3).some((next) => countValues(next) !== 1)) continue;
      if (isLone && current && i === rows.length - 1) continue;
      if (broken || !current) tables.push({ first: i, last: i });
      else current.last = i;
      broken = afterGap = false;
    } else if (isBlank(row)) afterGap = true;
    else if (isTimeHeader(textOf(cell)) && row.cells.length > key + 1) broken = true;
    else if (!hasValuesAfter(row, key)) broken ||= countWords(row, key) >= 2;
    else broken ||= afterGap && !resemblesNumber(textOf(cell));
  }
  return tables;
}

/** Whether a row just above the data is data too, with its first cell missing or mistyped. */
function isFaultyFirstRow(row: Row, above: Row | undefined, first: Row, key: number): boolean {
  if (row.comment || !hasValuesAfter(row, key)) return !row.comment && isUncut(row, key);
  const text = textOf(row.cells[key]);
  if (resemblesNumber(text)) return true;
  if (!above || isTimeHeader(text) || countValues(above) > 0) return false;
  if (text === "" && [...row.cells].some((cell) => typeof cell === "object" && cell.unit)) {
    return false;
  }
  // Under a complete header, numbers are not names.
  const names = new Set<string>();
  for (let j = key; j < first.cells.length; j++) {
    if (!isValue(first.cells[j])) continue;
    if (!isKind(above.cells[j], "text") || names.has(textOf(above.cells[j]))) return false;
    if (j > key && isKind(row.cells[j], "text")) return false;
    names.add(textOf(above.cells[j]));
  }
  return !above.comment || isTimeHeader(textOf(above.cells[key]));
}

const SUMMARY =
  /^(?:(?:grand )?totals?|sum(?:me)?|mean|average|avg|median|m[eé]dia|mittel(?:wert)?|sd|std\.? ?dev\.?|min|max):?$/i;

/** Whether a row has a label such as "Total" before its numbers, which no row above it has. */
function isSummaryRow(rows: readonly Row[], i: number, key: number): boolean {
  const j = [...rows[i].cells.slice(0, key)].findIndex((cell) => SUMMARY.test(textOf(cell)));
  return j >= 0 &&
    rows.findIndex(({ cells }) => textOf(cells[j]) === textOf(rows[i].cells[j])) === i;
}

/**
 * Finds the table among a file's rows, or nothing if they hold no numbers.
 *
 * @param from The first row that may be data.
 * @throws {InputError} If there are several tables.
 */
export function findBlock(
  all: readonly Row[],
  source: TableSource,
  from = 0,
): CellBlock | undefined {
  const rows = all.slice(from);
  const run = densestRun(rows);
  if (run.length === 0) return undefined;
  const key = keyColumn(rows, run);
  const found = findTables(rows, key);
  if (found.length === 0) return undefined;
  const sizes = found.map(({ first, last }) =>
    rows.slice(first, last + 1).filter((row) => isValue(row.cells[key]) && hasValuesAfter(row, key))
      .length
  );
  const largest = sizes.reduce((a, b) => Math.max(a, b));
  const headerOf = ({ first }: { first: number }): string =>
    first > 0 ? rowText(rows[first - 1]) : "";
  const timeAt = (i: number): number => parseFloat(textOf(rows[i].cells[key]).replace(",", "."));
  const tables: typeof found = [];
  for (const [i, table] of found.entries()) {
    const before = tables.at(-1);
    // A header that is printed again on each page does not start a new table.
    const continues = before && headerOf(table) === headerOf(before) &&
      timeAt(table.first) > timeAt(before.last);
    if (continues) before.last = table.last;
    else if (
      sizes[i] >= Math.min(largest, 3) || (sizes[i] > 0 && headerOf(table) !== "" &&
        headerOf(table) === headerOf(found[sizes.indexOf(largest)]))
    ) tables.push({ ...table });
  }
  if (tables.length > 1 && from === 0 && largest > 1) {
    const [a, b] = tables.map(({ first, last }) =>
      `${rows[Math.max(0, first - 1)].line}:${rows[last].line}`
    );
    throw refusal(
      source,
      `found ${tables.length} tables, one under the other; choose one with ` +
        `${source.spell("range")}, such as "${a}" or "${b}"`,
      { line: rows[tables[1].first].line },
    );
  }
  let { first, last } = from > 0 ? tables[0] : tables.at(-1)!;
  while (first > 0 && isFaultyFirstRow(rows[first - 1], rows[first - 2], rows[first], key)) first--;
  for (let i = last + 1, afterGap = false; i < rows.length; i++) {
    const row = rows[i];
    if (row.comment) continue;
    if (isBlank(row)) {
      afterGap = true;
      continue;
    }
    const cell = row.cells[key];
    const isLabelled = [...row.cells.slice(0, key + 1)].some((label) => isKind(label, "text"));
    const isData = isKind(cell, "text") && resemblesNumber(textOf(cell)) ||
      !afterGap && !isLabelled && isValue(row.cells[key + 1]);
    if (!(isData && hasValuesAfter(row, key)) && !isUncut(row, key)) break;
    last = i;
  }

  while (last > first && isSummaryRow(rows, last, key)) last--;

  const header = headerOf({ first });
  const notes: Row[] = [];
  const data = rows.slice(first, last + 1).filter((row) => {
    if (row.comment || isBlank(row)) return false;
    if (isValue(row.cells[key])) return true;
    if (rowText(row) === header) return false;
    // A line with the wrong separator is one cell of text, but it is not a note.
    if (hasValuesAfter(row, key) || resemblesNumber(textOf(row.cells[key]))) return true;
    if (countWords(row, key) > 0) notes.push(row);
    return false;
  });
  const isNumbers = (row: Row): boolean =>
    !row.comment && (hasValuesAfter(row, key) && isValue(row.cells[key]));
  const left = [
    ...rows.slice(0, Math.max(0, first - 1)).filter(isNumbers),
    ...notes,
    ...rows.slice(last + 1).filter((row) =>
      !row.comment && (hasValuesAfter(row, key) || /^\s*[-+.]?\d/.test(textOf(row.cells[key])))
    ),
  ];
  const listed =
    left.slice(0, 3).map((row) => `${lineName(source, row.line)} (${quote(rowText(row))})`).join(
      ", ",
    ) + (left.length > 3 ? ` and ${left.length - 3} more` : "");
  const warnings = left.length === 0 ? [] : [{
    code: "rows-left-out",
    message: `Left out as no part of the table: ${listed}. If that is wrong, correct the ` +
      `first cell there or set ${source.spell("range")}.`,
  }];
  return { data, above: all.slice(0, from + first).reverse(), key, warnings };
}
