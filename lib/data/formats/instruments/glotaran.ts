/**
 * The text layouts of Glotaran and TIMP. Two free lines are followed by `Time explicit` and
 * `Intervalnr n`, then a line of n times, then a wavelength and n readings on each line.
 * `Wavelength explicit` exchanges times and wavelengths.
 */
import { checkLimit } from "../../limits.ts";
import type { ReadOptions } from "../../read_options.ts";
import type { SpectrumScan } from "../../scans/scan.ts";
import { sheetOfScans } from "../../scans/table_of_scans.ts";
import type { FileContent, Sheet } from "../format.ts";
import { linesOf, numberIn, readingIn, refuserFor } from "./lines.ts";

/** Tabs may have empty cells between them. Without any, blanks or commas separate the cells. */
function cellsOf(line: string): string[] {
  const text = line.replaceAll('"', "").trim();
  if (text === "") return [];
  if (/\t/.test(text) && !/ /.test(text)) return text.split("\t");
  return text.split(/[\s;]/.test(text) ? /,?[\s;]+/ : /,/).filter((cell) => cell !== "");
}

/** @throws {InputError} If a line has too few or too many numbers. */
export function readGlotaran(content: FileContent, options: ReadOptions): Sheet[] {
  const refuse = refuserFor(content.file, "a Glotaran file"), lines = linesOf(content);
  const at = lines.findIndex((line) =>
    /^\W*(?:(?:time|wavelength)\s+explicit|flim\s+image)/i.test(line)
  );
  if (/flim/i.test(lines[at])) {
    throw refuse("it is a FLIM image, which is not supported; export a decay", at + 1);
  }
  const stated = Number(/^\W*intervalnr\W*(\d+)/i.exec(lines[at + 1] ?? "")?.[1]);
  if (!(stated > 0)) throw refuse('expected "Intervalnr" and a count', at + 2);
  const isTimeExplicit = /time/i.test(lines[at]), table: number[][] = [];
  for (let i = at + 2; i < lines.length; i++) {
    // TIMP may add the total of each column below the table.
    if (/^\s*integrated fluorescence/i.test(lines[i])) break;
    const cells = cellsOf(lines[i]), expected = stated + Number(table.length > 0);
    if (cells.length === 0) continue;
    if (cells.length !== expected) {
      throw refuse(`expected ${expected} numbers, found ${cells.length}`, i + 1);
    }
    if ((table.length > 0 ? [cells[0]] : cells).some((cell) => numberIn(cell) === undefined)) {
      throw refuse("a time or a wavelength is not a number", i + 1);
    }
    table.push(cells.map((cell) => readingIn(cell, refuse, i + 1)));
    checkLimit("cells", table.length * stated, content.file);
  }
  const [explicit, ...rows] = table, leading = rows.map(([first]) => first);
  if (rows.length === 0) throw refuse("it holds no readings");
  const scans = (isTimeExplicit ? explicit : leading).map((value, i): SpectrumScan => ({
    x: isTimeExplicit ? leading : explicit,
    xUnit: "",
    y: isTimeExplicit ? rows.map((row) => row[i + 1]) : rows[i].slice(1),
    elapsed: { value, unit: "" },
  }));
  return [sheetOfScans(scans, options)];
}
