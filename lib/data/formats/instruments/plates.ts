/**
 * The kinetic exports of plate readers. Those with a column for each well are plain tables but for
 * their marks of overflow and a cycle number before the time. Those with a grid for each reading
 * would pass for a table of something else.
 */
import type { Warning } from "../../../base/report.ts";
import { counted } from "../../../base/text.ts";
import { refusal, type TableSource } from "../../place.ts";
import { movedCells, type Table } from "../../table.ts";
import {
  type Cell,
  countValues,
  EMPTY,
  isBlank,
  isKind,
  type Row,
  textOf,
} from "../../tables/cells.ts";
import { isTimeHeader } from "../../tables/header.ts";

const WELL = /^[A-P](?:0?[1-9]|1\d|2[0-4])$/;
const CYCLE = /^(?:cycle|reading|read|iteration|zyklus)\b/i;
const READING_LABEL =
  /^(?:iteration|reading|read|cycle|kinetic read)\W{0,3}(?:n[or]\W{0,3})?\d+\b/i;
const OVERFLOW = /^(?:OVER|OVRFLW|Overflow|#SAT|Range\?|\*{3,}|\?{3,})$/i;

/** The cells of a row that are not plain numbers. */
function wordsOf({ cells }: Row): string[] {
  if (!Array.isArray(cells)) return [];
  return cells.filter((cell) => isKind(cell, "text")).map(textOf);
}

/** Whether a time heads a column or a row, and wells are named. */
function hasWellSeries(rows: Row[]): boolean {
  const head = rows.slice(0, 500).map(wordsOf);
  const wells = head.flat().filter((word) => WELL.test(word)).length;
  return wells >= 2 && head.some((words, i) =>
    words.slice(0, 3).some(isTimeHeader) &&
    (words.some((word) => WELL.test(word)) || countValues(rows[i]) > 2)
  );
}

/** Whether grids of wells follow each other: under a reading's number, or with rows A, B, C. */
function hasGrids(all: Row[]): boolean {
  const rows = all.slice(0, 2000).filter((row) => !isBlank(row)), words = rows.map(wordsOf);
  const isPlateRow = (i: number, letter?: string): boolean =>
    i < rows.length && countValues(rows[i]) >= 2 && words[i][0] === letter;
  let [labelled, lettered] = [0, 0];
  words.forEach((own, i) => {
    if (READING_LABEL.test(own[0] ?? "") && isPlateRow(i + 1) && countValues(rows[i + 1]) > 2) {
      labelled++;
    }
    if (i === 0 || !isPlateRow(i, "A") || !isPlateRow(i + 1, "B")) return;
    const above = Array.from(rows[i - 1].cells, textOf).filter(Boolean).join();
    if (/(?:^|,)1,2,3,4/.test(above)) lettered++;
  });
  const isSoftMax = words.some((own) => own.includes("PlateFormat") && own.includes("Kinetic"));
  const namesPlate = words.some((own) => own.some((word) => /\b(?:plate|well)/i.test(word)));
  return isSoftMax || lettered >= 2 || (labelled >= 2 && namesPlate);
}

function withTimeFirst(table: Table): Table {
  const { columns, rows } = table, time = columns.findIndex(isTimeHeader);
  if (time < 1 || !CYCLE.test(columns[0])) return table;
  const moved = <Item>(list: Item[]): Item[] => [list[time], ...list.toSpliced(time, 1)];
  const censored = movedCells(table.censored, undefined, moved([...columns.keys()]));
  return { ...table, columns: moved(columns), rows: rows.map(moved), censored };
}

/**
 * Reads rows with `read`, with the care that they need if they come from a plate reader.
 *
 * @param isChosen Whether the user has chosen the cells, and so knows what they are.
 * @throws {InputError} If they hold a grid of wells for each reading.
 */
export function readingPlates(
  rows: Row[],
  source: TableSource,
  isChosen: boolean,
  read: (rows: Row[]) => Table | undefined,
): Table | undefined {
  if (!hasWellSeries(rows)) {
    if (isChosen || !hasGrids(rows)) return read(rows);
    throw refusal(
      source,
      "it has a plate reader's grid of wells for each reading, which is not supported; export " +
        "the run as a list or table, with a column of times and a column for each well",
    );
  }
  let count = 0;
  const cleared = (cell: Cell): Cell => {
    if (!isKind(cell, "text") || !OVERFLOW.test(textOf(cell))) return cell;
    count++;
    return { ...EMPTY, kind: "missing" };
  };
  const table = read(
    rows.map((row) => Array.isArray(row.cells) ? { ...row, cells: row.cells.map(cleared) } : row),
  );
  if (!table) return undefined;
  const message = `Left out as saturated: ${counted(count, "reading")} marked as overflow.`;
  const saturated: Warning[] = count > 0 ? [{ code: "saturated", message }] : [];
  return withTimeFirst({ ...table, warnings: [...table.warnings ?? [], ...saturated] });
}
