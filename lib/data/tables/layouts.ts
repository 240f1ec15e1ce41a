/** The long and the transposed layout: recognising them, and making them wide. */
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import { findUnit } from "../../expr/units.ts";
import { checkLimit } from "../limits.ts";
import { lineName, refusal, type TableSource } from "../place.ts";
import type { Table } from "../table.ts";
import { type Cell, countValues, EMPTY, isKind, isValue, type Row, textOf } from "./cells.ts";
import { type CellBlock, densestRun } from "./find_block.ts";
import { isTimeHeader, splitHeader } from "./header.ts";
import type { Numbers, ParsedColumn } from "./read_block.ts";

/** A corner cell that names the wavelengths of spectra. */
export const WAVELENGTHS = /wave|λ|^nm$|cm-1/i;

/** Whether a row names wavelengths, has times from near 0 beside that, and wavelengths below. */
function headsSpectra(header: Row | undefined, below: readonly Row[]): boolean {
  const cells = [...header?.cells ?? []], at = cells.findIndex((cell) => !isKind(cell, "empty"));
  if (at < 0 || !WAVELENGTHS.test(textOf(cells[at]))) return false;
  const times = cells.slice(at + 1).map(textOf).filter(Boolean).map(parseFloat);
  return times.length > 3 && times[0] < 50 && times.every((t, i) => i === 0 || t >= times[i - 1]) &&
    below.every((row) => parseFloat(textOf(row.cells[at] ?? EMPTY)) > 100);
}

/**
 * Whether time runs along a row: as clock times, after a label with only labels below it, or above
 * spectra.
 */
export function looksTransposed(rows: readonly Row[]): boolean {
  const run = densestRun(rows);
  if (run.length < 2) return false;
  const above = rows[rows.indexOf(run[0]) - 1];
  if (headsSpectra(run[0], run.slice(1)) || headsSpectra(above, run)) return true;
  const cells = [...run[0].cells];
  const start = cells.findIndex(isValue);
  const times = cells.filter(isValue);
  const isClock = (cell: Cell): boolean => isKind(cell, "clock") || isKind(cell, "date");
  if (start > 0 && times.every(isClock) && ![...run[1].cells].some(isClock)) return true;
  if (start < 1 || !run.slice(1).every((row) => isKind(row.cells[start - 1], "text"))) return false;
  if (
    cells.slice(0, start).some((cell) => isTimeHeader(textOf(cell)) && !/\d/.test(textOf(cell)))
  ) {
    return true;
  }
  const values = times.map((cell) => parseFloat(textOf(cell).replace(",", ".")));
  const hasHeader = above && !isKind(above.cells[start + 1], "empty");
  return !hasHeader && values.length > Math.max(4, run.length) &&
    values.every((value, i) => i === 0 || value > values[i - 1]);
}

/** Exchanges the rows and columns of the part of a file that holds numbers. */
export function transpose(all: readonly Row[], file: string): Row[] {
  const run = densestRun(all);
  const wide = run.reduce((most, row) => Math.max(most, countValues(row)), 0);
  const rows = all.filter((row) =>
    !row.comment && countValues(row) >= Math.min(wide, 1 + wide / 4)
  );
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  // Each cell keeps its line as its place, so that messages can point at it.
  const height = rows.at(-1)?.line ?? 0;
  checkLimit("cells", width * height, file);
  return Array.from({ length: width }, (_, j) => {
    const cells = new Array<Cell>(height).fill(EMPTY);
    for (const row of rows) cells[row.line - 1] = row.cells[j] ?? EMPTY;
    return { line: j + 1, cells };
  });
}

const LABEL_NAME = /wave|lambda|λ|^nm$|^wl$|shift|channel|label|species|compo|^(?:run|rep\w*)$/i;

/** The time, label and value columns, if the table is long or is declared to be. */
function longColumns(
  { columns, rows }: Numbers,
  block: CellBlock,
  forced: boolean,
): ParsedColumn[] | false {
  const used = columns.filter(({ kind }) => kind !== "aside");
  if (used.length !== 3 || used[2].kind !== "numbers") return false;
  const swap = used[0].kind === "text" ||
    (isTimeHeader(used[1].name) && LABEL_NAME.test(used[0].name));
  const [time, label, value] = swap ? [used[1], used[0], used[2]] : used;
  if (time.kind !== "numbers") return false;
  if (forced) return [time, label, value];
  const isText = label.kind === "text";
  if (isText && label.plain + label.tokens.length < rows.length) return false;
  if (!isText && label.name !== "" && !LABEL_NAME.test(label.name)) return false;
  const labelAt = (i: number): string | number =>
    isText ? textOf(block.data[i].cells[label.index]) : rows[i][label.index];
  const seen = new Map<number, Set<string | number>>();
  const labels = new Set<string | number>();
  for (const [i, row] of rows.entries()) {
    labels.add(labelAt(i));
    seen.set(row[time.index], (seen.get(row[time.index]) ?? new Set()).add(labelAt(i)));
  }
  const pairs = [...seen.values()].reduce((sum, set) => sum + set.size, 0);
  const repeats = labels.size > 1 && labels.size < rows.length && seen.size < pairs;
  // Replicates that repeat a time and, by chance, a value fill little of the grid.
  const isLong = isText
    ? repeats && pairs >= rows.length / 2
    : repeats && pairs >= 0.9 * rows.length && pairs >= 1.5 * Math.max(seen.size, labels.size) &&
      pairs >= 0.5 * seen.size * labels.size && !labels.has(NaN);
  return isLong && [time, label, value];
}

/** The wide form of a table of `time label value` lines, or nothing if it is not one. */
export function widen(
  numbers: Numbers,
  block: CellBlock,
  source: TableSource,
  forced: boolean,
): (Table & { warnings: Warning[] }) | undefined {
  const found = longColumns(numbers, block, forced);
  if (!found && !forced) return undefined;
  if (!found) {
    const count = numbers.columns.length;
    throw refusal(
      source,
      `expected a time, a label and a value on each line, found ${count} columns`,
    );
  }
  const [time, label, value] = found;
  const entries = numbers.rows.map((row, i) => {
    const { cells, line } = block.data[i];
    const name = label.kind === "text" ? textOf(cells[label.index]) : row[label.index];
    if (Number.isNaN(row[time.index]) || name === "" || Number.isNaN(name)) {
      throw refusal(source, "expected a time and a label before the value", { line });
    }
    return { at: row[time.index], name, value: row[value.index], line };
  });
  const times = [...new Set(entries.map(({ at }) => at))].sort((a, b) => a - b);
  const labels = [...new Set(entries.map(({ name }) => name))];
  if (label.kind !== "text") labels.sort((a, b) => Number(a) - Number(b));
  checkLimit("cells", times.length * labels.length, source.file);
  const rowOf = new Map(times.map((at, i) => [at, i]));
  const columnOf = new Map(labels.map((name, j) => [name, j + 1]));
  const rows = times.map((at) => [at, ...labels.map(() => NaN)]);
  const lines = times.map(() => 0);
  const clashes: typeof entries = [];
  for (const entry of entries) {
    const [i, j] = [rowOf.get(entry.at)!, columnOf.get(entry.name)!];
    lines[i] ||= entry.line;
    if (Number.isNaN(entry.value)) continue;
    if (!Number.isNaN(rows[i][j]) && rows[i][j] !== entry.value) clashes.push(entry);
    rows[i][j] = entry.value;
  }
  const warnings = clashes.slice(0, 1).map(({ at, name, line }) => ({
    code: "duplicate",
    message: `${quote(String(name))} has a second value at time ${at}, on ` +
      `${lineName(source, line)} (${clashes.length} such in all). The last one is used; give ` +
      "replicates labels of their own.",
  }));
  const { unit } = splitHeader(value.name);
  const suffix = unit && findUnit(unit) ? ` (${unit})` : "";
  const columns = [time.name || "time", ...labels.map((name) => `${name}${suffix}`)];
  const censored = numbers.censored.filter(({ column }) => column === value.index).map((cell) => {
    const { at, name } = entries[cell.row];
    return { ...cell, row: rowOf.get(at)!, column: columnOf.get(name)! };
  });
  return { columns, rows, censored, lines, warnings };
}
