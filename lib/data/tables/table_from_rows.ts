/** The steps from rows of cells to a table, whatever kind of file the rows came from. */
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import { columnLetters, lineName, refusal, type TableSource } from "../place.ts";
import { parseRange, type ReadOptions } from "../read_options.ts";
import { movedCells, type Table } from "../table.ts";
import { EMPTY, isBlank, type Row, textOf } from "./cells.ts";
import { findBlock } from "./find_block.ts";
import { isTimeHeader, splitHeader } from "./header.ts";
import { looksTransposed, transpose, WAVELENGTHS, widen } from "./layouts.ts";
import { nameColumns } from "./name_columns.ts";
import { leftOutWarnings, type Numbers, readBlock } from "./read_block.ts";

/** Empties the cells outside a range, so that those within keep their places. */
function within(rows: Row[], text: string): Row[] {
  const { firstLine, lastLine, firstColumn, lastColumn } = parseRange(text)!;
  return rows.filter(({ line }) => line >= firstLine && line <= lastLine).map((row) => ({
    ...row,
    cells: Array.from(row.cells.slice(0, lastColumn + 1), (c, j) => j < firstColumn ? EMPTY : c),
  }));
}

/** A second column of times would pass for a replicate: drops a copy, and refuses any other. */
function checkSecondTimes({ columns, rows }: Numbers, source: TableSource): void {
  const stem = (name: string): string => splitHeader(name).name.replace(/[\s_.]*\d+$/, "");
  const numeric = columns.filter(({ kind }) => kind === "numbers");
  const first = numeric.find(({ name }) => isTimeHeader(name));
  if (!first) return;
  for (const other of numeric.slice(numeric.indexOf(first) + 2)) {
    if (stem(other.name) !== stem(first.name) || !isTimeHeader(other.name)) continue;
    const isCopy = rows.every((row) =>
      Number.isNaN(row[other.index]) || row[other.index] === row[first.index]
    );
    if (!isCopy) {
      const range = `${columnLetters(first.index)}:${columnLetters(other.index - 1)}`;
      throw refusal(
        source,
        "found a second column of times, so these are tables side by side; choose one with " +
          `${source.spell("range")}, such as "${range}"`,
        { index: other.index, name: other.name },
      );
    }
    other.kind = "aside";
  }
}

/**
 * The table among a file's rows, or nothing if they hold no numbers.
 *
 * @throws {InputError} If a cell of it is not a number, or the rows can be read in two ways.
 */
export function tableFromRows(
  all: Row[],
  origin: TableSource,
  options: ReadOptions,
  separator?: string,
): Table | undefined {
  const { header, layout, range } = options;
  let rows = range ? within(all, range) : all;
  if (typeof header === "number") rows = rows.filter(({ line }) => line >= header);
  if (typeof header === "number" && (!rows[0] || rows[0].line !== header || isBlank(rows[0]))) {
    throw refusal(origin, "expected a header, found nothing", { line: header });
  }
  const transposed = layout ? layout === "transposed" : looksTransposed(rows);
  const source = { ...origin, transposed };
  const faulty = transposed && rows.find((row) => row.fault && row.cells.length > 3);
  if (faulty) throw refusal(origin, faulty.fault!, { line: faulty.line });
  if (transposed) rows = transpose(rows, source.file);

  let forced = typeof header === "number" && !transposed ? rows[0] : undefined;
  const block = findBlock(rows, source, forced ? 1 : 0);
  if (!block) return undefined;
  let { names, unused } = header === false ? {} as never : nameColumns(block, forced);
  if (header === true && !names) {
    forced = block.data.shift();
    if (block.data.length === 0) return undefined;
    ({ names, unused } = nameColumns({ ...block, above: [forced!] }, forced));
  }
  // An instrument's corner cell names the wavelengths below it, not the times beside it.
  if (transposed && names && WAVELENGTHS.test(names[block.key])) {
    const unit = /wavenumber|cm-1/i.test(names[block.key]) ? " cm-1" : "";
    names = names.map((name, j) =>
      j === block.key ? "time" : name.replace(/^[\d.,]+$/, `$&${unit}`)
    );
  }

  const numbers = readBlock(block, names, source, options, transposed ? undefined : separator);
  const warnings: Warning[] = [...block.warnings, ...numbers.warnings];
  if (unused) {
    const text = Array.from(unused.cells, textOf).join(" ").trim();
    warnings.push({
      code: "header-unused",
      message: `${quote(text)} on ${lineName(source, unused.line)} does not have one name for ` +
        "each column, so any units in it are not used. Put a tab or two spaces between names.",
    });
  }
  const long = layout === "wide" || transposed
    ? undefined
    : widen(numbers, block, source, layout === "long");
  if (long) return { ...long, warnings: [...warnings, ...long.warnings] };

  checkSecondTimes(numbers, source);
  const kept = numbers.columns.filter(({ kind }) => kind === "numbers");
  if (kept.length === 0) return undefined;
  const isWhole = kept.length === numbers.rows[0].length;
  return {
    columns: kept.map(({ name }) => name),
    rows: isWhole ? numbers.rows : numbers.rows.map((row) => kept.map(({ index }) => row[index])),
    censored: movedCells(numbers.censored, undefined, kept.map(({ index }) => index)),
    lines: transposed ? undefined : block.data.map(({ line }) => line),
    warnings: [...warnings, ...leftOutWarnings(numbers.columns, source)],
  };
}
