/** Tables with time along a row, and spectra whose header is not plain: recognising and turning them. */
import { quote } from "../../base/text.ts";
import { checkLimit } from "../limits.ts";
import { refusal, type TableSource } from "../place.ts";
import {
  type Cell,
  countValues,
  EMPTY,
  isKind,
  isValue,
  readCell,
  type Row,
  textOf,
} from "./cells.ts";
import { type CellBlock, densestRun } from "./find_block.ts";
import { isTimeHeader, isTimeUnit } from "./header.ts";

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

/** A header's cell that is a time with words around it: `t=5 min`, `Abs_10s`. */
const LABELLED_TIME = /^(?:t(?:ime)?\s*[=:_]?\s*|.*[\s_=@(])(\d+(?:[.,]\d+)?)[\s_]?(\p{L}*)\)?$/iu;

/**
 * Turns the labels in a row that heads spectra into times, where each is one.
 *
 * @param forced Whether the table is declared to have time along that row.
 * @throws {InputError} If it is, and the labels are no times.
 */
export function withLabelledTimes(rows: Row[], source: TableSource, forced: boolean): Row[] {
  const at = rows.indexOf(densestRun(rows)[0]) - 1;
  const header = rows[at];
  if (!header || !Array.isArray(header.cells) || countValues(header) > 0) return rows;
  const corner = header.cells.findIndex((cell) => !isKind(cell, "empty"));
  const labels = header.cells.slice(corner + 1);
  if (!WAVELENGTHS.test(textOf(header.cells[corner])) || labels.length < 2) return rows;
  const times = labels.map((cell) => {
    const [, digits, unit] = LABELLED_TIME.exec(textOf(cell)) ?? [];
    const isTime = digits && (unit ? isTimeUnit(unit) : /^t(?:ime)?\s*[=:]/i.test(textOf(cell)));
    return isTime ? readCell(`${digits} ${unit}`) : isKind(cell, "empty") ? cell : undefined;
  });
  const odd = times.indexOf(undefined);
  if (odd < 0) {
    return rows.with(at, {
      ...header,
      cells: [...header.cells.slice(0, corner + 1), ...times as Cell[]],
    });
  }
  if (!forced) return rows;
  const cause = `the headers cannot be read as times: found ${
    quote(textOf(labels[odd]))
  }; head each spectrum by its time`;
  throw refusal(source, cause, { line: header.line, index: corner + 1 + odd });
}

/** Whether the first of some rows of numbers holds wavelengths, far above the readings below it. */
export function startsWithWavelengths({ data, key }: CellBlock): boolean {
  const numbersOf = ({ cells }: Row): number[] =>
    Array.from(cells.slice(key + 1), (cell) => parseFloat(textOf(cell).replace(",", ".")));
  const first = numbersOf(data[0]);
  if (first.length < 5 || data.length < 3 || !first.every((value) => value >= 100)) return false;
  const rising = first[1] > first[0];
  if (
    !first.every((value, j) =>
      j === 0 || (value !== first[j - 1] && value > first[j - 1] === rising)
    )
  ) return false;
  return data.slice(1, 20).every((row) =>
    numbersOf(row).every((value, j) => !(Math.abs(value) > first[j] / 20))
  );
}
