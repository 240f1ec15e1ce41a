/** The steps from rows of cells to a table, whatever kind of file the rows came from. */
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import { findUnit } from "../../expr/units.ts";
import { columnLetters, lineName, refusal, type TableSource } from "../place.ts";
import { parseRange, type ReadOptions } from "../read_options.ts";
import { movedCells, type Table } from "../table.ts";
import { EMPTY, isBlank, isValue, type Row, textOf } from "./cells.ts";
import { type CellBlock, findBlock } from "./find_block.ts";
import { isTimeHeader, splitHeader } from "./header.ts";
import {
  looksTransposed,
  startsWithWavelengths,
  transpose,
  WAVELENGTHS,
  withLabelledTimes,
} from "./layouts.ts";
import { hasNamedLabels, longColumns, widen } from "./long_layout.ts";
import { nameColumns } from "./name_columns.ts";
import { leftOutWarnings, type Numbers, readBlock } from "./read_block.ts";
import { liftConditionRows, settingsAbove } from "./settings_rows.ts";

/** Empties the cells outside a range, so that those within keep their places. */
function within(rows: Row[], text: string): Row[] {
  const { firstLine, lastLine, firstColumn, lastColumn } = parseRange(text)!;
  return rows.filter(({ line }) => line >= firstLine && line <= lastLine).map((row) => ({
    ...row,
    cells: Array.from(row.cells.slice(0, lastColumn + 1), (c, j) => j < firstColumn ? EMPTY : c),
  }));
}

/** The file's own header, for a range that starts among the rows of data below it. */
function namesAboveRange(all: Row[], range: string, block: CellBlock): string[] | undefined {
  const { line } = block.data[0];
  const before = within(all, range.replace(/\d+/g, "")).filter((row) => row.line < line).reverse();
  const header = before.findIndex(({ cells }) => !isValue(cells[block.key]));
  if (header < 0 || isBlank(before[header]) || block.above.length > 0) return undefined;
  return nameColumns({ ...block, above: before.slice(header) }).names;
}

/** The table of a block's columns of numbers, with its text and the settings above it. */
function tableOfColumns(
  numbers: Numbers,
  block: CellBlock,
  source: TableSource,
  warnings: Warning[],
): Table | undefined {
  const { columns, rows, censored } = numbers;
  const kept = columns.filter(({ kind }) => kind === "numbers");
  if (kept.length === 0) return undefined;
  const places = kept.map(({ index }) => index);
  return {
    columns: kept.map(({ name }) => name),
    rows: kept.length === rows[0].length ? rows : rows.map((row) => places.map((j) => row[j])),
    censored: movedCells(censored, undefined, places),
    labels: columns.filter(({ kind }) => kind === "text").map(({ name, index }) => (
      { name, values: block.data.map(({ cells }) => textOf(cells[index])) }
    )),
    settings: source.transposed ? [] : settingsAbove(block.above.slice(1), places),
    lines: source.transposed ? undefined : block.data.map(({ line }) => line),
    warnings: [...warnings, ...leftOutWarnings(columns, source)],
  };
}

/** A second column of times would pass for a replicate: drops a copy, and refuses any other. */
function checkSecondTimes({ columns, rows }: Numbers, source: TableSource): void {
  const stem = (name: string): string => splitHeader(name).name.replace(/[\s_.]*\d+$/, "");
  const numeric = columns.filter(({ kind }) => kind === "numbers");
  const first = numeric.find(({ name }) => isTimeHeader(name));
  if (!first) return;
  for (const other of numeric.slice(numeric.indexOf(first) + 2)) {
    if (stem(other.name) !== stem(first.name) || !isTimeHeader(other.name)) continue;
    const [own, its] = [first, other].map(({ name }) =>
      findUnit(splitHeader(name).unit ?? "")?.factor ?? 1
    );
    // The same times in another unit may be rounded.
    const slack = own === its ? 0 : 0.02;
    const isCopy = rows.every((row) =>
      Number.isNaN(row[other.index]) ||
      Math.abs(row[other.index] * its - row[first.index] * own) <=
        slack * (Math.abs(row[first.index]) * own + Math.max(own, its) / 4)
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
  if (layout !== "wide" && layout !== "long") {
    rows = withLabelledTimes(rows, origin, layout === "transposed");
  }
  const transposed = layout ? layout === "transposed" : looksTransposed(rows);
  const source = { ...origin, transposed };
  const faulty = transposed && rows.find((row) => row.fault && row.cells.length > 3);
  if (faulty) throw refusal(origin, faulty.fault!, { line: faulty.line });
  if (transposed) rows = transpose(rows, source.file);
  else if (header === undefined) rows = liftConditionRows(rows);

  let forced = typeof header === "number" && !transposed ? rows[0] : undefined;
  const block = findBlock(rows, source, forced ? 1 : 0);
  if (!block) return undefined;
  let { names, unused } = header === false ? {} as never : nameColumns(block, forced);
  if (range && header === undefined && !transposed) names ??= namesAboveRange(all, range, block);
  const isSpectra = header === undefined && !names && startsWithWavelengths(block);
  if (isSpectra) {
    block.warnings.push({
      code: "header-assumed",
      message: `The numbers on ${
        lineName(source, block.data[0].line)
      } are taken as wavelengths. If they are readings, set ${source.spell("header")} to false.`,
    });
  }
  if ((header === true || isSpectra) && !names) {
    forced = block.data.shift();
    if (block.data.length === 0) return undefined;
    ({ names, unused } = nameColumns({ ...block, above: [forced!] }, forced));
    if (isSpectra) names![block.key] = "";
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
    : longColumns(numbers, block, source, layout === "long");
  if (!long) {
    checkSecondTimes(numbers, source);
    return tableOfColumns(numbers, block, source, warnings);
  }
  const wide = widen(numbers, block, source, long);
  const lines = hasNamedLabels(long) && tableOfColumns(numbers, block, source, warnings);
  return {
    ...wide,
    ...lines && { widenedFrom: { table: lines, label: long.label.name, value: long.value.name } },
    warnings: [...warnings, ...wide.warnings],
  };
}
