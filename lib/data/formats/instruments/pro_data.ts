/**
 * The CSV export of Applied Photophysics' Pro-Data (SX stopped-flow and Chirascan). After `Data:`
 * each property has a block. With two dimensions it has its name, the names of the dimensions down
 * and across, the positions across, and the rows. With one, it has the dimension, its name, and
 * pairs. Times are seconds, and wavelengths nanometres.
 */
import { quote } from "../../../base/text.ts";
import { checkLimit } from "../../limits.ts";
import type { ReadOptions } from "../../read_options.ts";
import { readingKindOf, type SpectrumScan } from "../../scans/scan.ts";
import { sheetOfScans } from "../../scans/table_of_scans.ts";
import type { Table } from "../../table.ts";
import type { FileContent, Sheet } from "../format.ts";
import { splitLine } from "../text/split_line.ts";
import { linesOf, numberIn, readingIn, type Refuser, refuserFor } from "./lines.ts";

/** The properties that describe the instrument, not the sample. */
const HOUSEKEEPING = /^(?:count|hv|.*hv$|voltage|.*temperature|se|stderr.*|dc)$/i;
const DIMENSION = /^(?:time|wavelength|repeat|temperature|cell|concentration)$/i;

/** One property's values. */
interface PropertyBlock {
  /** The lines of words above its numbers, as cells. */
  heading: string[][];
  /** The positions along the second dimension, if there is one. */
  across?: number[];
  rows: number[][];
  /** The line of each row. */
  lines: number[];
}

function blocksIn(content: FileContent, refuse: Refuser): PropertyBlock[] {
  const lines = linesOf(content), start = lines.findIndex((line) => /^"?Data:/.test(line));
  if (start < 0) throw refuse('it has no line "Data:"');
  const separator = /^"?Available Dimensions:"?\s?([,;\t])/m.exec(lines.slice(0, start).join("\n"))
    ?.[1];
  const blocks: PropertyBlock[] = [];
  let [block, total]: [PropertyBlock | undefined, number] = [undefined, 0];
  for (let i = start + 1; i < lines.length && !/^"?History:/.test(lines[i]); i++) {
    const cells = splitLine(lines[i], separator ?? ",").map((cell) => cell.trim());
    while (cells.at(-1) === "") cells.pop();
    checkLimit("cells", total += cells.length, content.file);
    if (cells.length === 0) continue;
    const numbers = (): number[] => cells.map((cell) => readingIn(cell, refuse, i + 1));
    if (cells[0] !== "" && numberIn(cells[0]) === undefined) {
      if (cells.some((cell) => numberIn(cell) !== undefined)) {
        throw refuse(`expected a number, found ${quote(cells[0])}`, i + 1);
      }
      if (!block || block.rows.length > 0) {
        blocks.push(block = { heading: [], rows: [], lines: [] });
      }
      block.heading.push(cells);
    } else if (!block) throw refuse("expected the name of a property", i + 1);
    else if (cells[0] === "" && block.rows.length === 0) block.across = numbers().slice(1);
    else {
      const width = 1 + (block.across?.length ?? 1);
      if (cells.length !== width || cells[0] === "") {
        throw refuse(`expected ${width} numbers, found ${cells.filter(Boolean).length}`, i + 1);
      }
      block.rows.push(numbers());
      block.lines.push(i + 1);
    }
  }
  return blocks.filter(({ rows }) => rows.length > 0);
}

/** Traces in time at one wavelength: a single one, or repeats. */
function traceTable({ across, rows, lines }: PropertyBlock, property: string): Table {
  const names = across?.map((position) => `${property} repeat ${position}`);
  return { columns: ["time (s)", ...names ?? [property]], rows, lines, warnings: [] };
}

function sheetOf(block: PropertyBlock, refuse: Refuser, options: ReadOptions): Sheet {
  const { heading, across, rows, lines } = block;
  const dimensions = heading.find((cells) => cells.length > 1) ??
    heading.find(([word]) => DIMENSION.test(word)) ?? [];
  const name = heading.find((cells) => cells !== dimensions)?.[0] ?? "signal";
  const common = { name, hidden: HOUSEKEEPING.test(name) };
  const layout = dimensions.join().toLowerCase(), down = rows.map(([first]) => first);
  const scan = (x: number[], y: number[], time?: number): SpectrumScan => {
    const elapsed = time === undefined ? undefined : { value: time, unit: "s" };
    return { x, xUnit: "nm", y, kind: readingKindOf(name), elapsed };
  };
  const column = (j: number): number[] => rows.map((row) => row[j + 1]);
  let scans: SpectrumScan[] | undefined;
  if (layout === "wavelength" && !across) scans = [scan(down, column(0))];
  if (layout === "time,wavelength" && across) {
    scans = rows.map(([time, ...readings]) => scan(across, readings, time));
  }
  if (layout === "wavelength,time" && across) {
    scans = across.map((time, j) => scan(down, column(j), time));
  }
  if (layout === "wavelength,repeat" && across) scans = across.map((_, j) => scan(down, column(j)));
  if (scans) return { ...sheetOfScans(scans, options), ...common };
  return {
    ...common,
    rows: () => rows.map((cells, i) => ({ line: lines[i], cells })),
    table(): Table {
      if (layout === (across ? "time,repeat" : "time")) return traceTable(block, name);
      const found = quote(dimensions.join(" and "));
      throw refuse(`${quote(name)} runs along ${found}, which is not supported`, lines[0]);
    },
  };
}

/** A sheet for each property. @throws {InputError} If a row is cut short or holds a word. */
export function readProData(content: FileContent, options: ReadOptions): Sheet[] {
  const refuse = refuserFor(content.file, "a Pro-Data export");
  const sheets = blocksIn(content, refuse).map((block) => sheetOf(block, refuse, options));
  if (sheets.length === 0) throw refuse("it holds no readings");
  if (sheets.every(({ hidden }) => hidden)) sheets[0].hidden = false;
  return sheets;
}
