/**
 * The CSV export of Cary WinUV. Each scan is a pair of columns with wavelengths of its own, under
 * its name and `Wavelength (nm),Abs`. Below the table is a log for each scan, with its time.
 */
import type { Warning } from "../../../base/report.ts";
import { listOf, quote } from "../../../base/text.ts";
import { checkLimit } from "../../limits.ts";
import type { ReadOptions } from "../../read_options.ts";
import { axisUnitOf, readingKindOf, type SpectrumScan } from "../../scans/scan.ts";
import { readStamp } from "../../scans/stamps.ts";
import { sheetOfScans } from "../../scans/table_of_scans.ts";
import type { FileContent, Sheet } from "../format.ts";
import { splitLine } from "../text/split_line.ts";
import { linesOf, numberIn, readingIn, refuserFor } from "./lines.ts";
import { CARY_HEADER } from "./signatures.ts";

const BASELINE = /^baseline(?: (?:100|0) ?%[TR])?\s*\d*$/i;

/** Gives each scan the time in its log. Logs follow the scans' order, and start with their names. */
function addTimes(scans: SpectrumScan[], log: string[]): void {
  const entries = log.flatMap((line, i) => {
    if (!/^\W*collection time/i.test(line)) return [];
    const name = (log[i - 1] ?? "").replaceAll('"', "").replace(/(?<![\s,;])[\s,;]+$/, "").trim();
    return [{ name, stamp: readStamp(line.slice(0, 200)) }];
  });
  const byName = new Map(entries.map(({ name }): [string, typeof entries] => [name, []]));
  for (const entry of entries) byName.get(entry.name)!.push(entry);
  const isNamed = scans.every(({ name }) => byName.has(name!));
  scans.forEach((scan, i) => {
    const inOrder = !isNamed && entries.length === scans.length;
    scan.stamp = (inOrder ? entries[i] : byName.get(scan.name!)?.shift())?.stamp;
  });
}

/** @throws {InputError} If a cell is not a number. */
export function readCary(content: FileContent, options: ReadOptions): Sheet[] {
  const refuse = refuserFor(content.file, "a Cary export"), lines = linesOf(content);
  const at = lines.findIndex((line) => CARY_HEADER.test(line));
  const separator = CARY_HEADER.exec(lines[at])!.groups!.separator;
  const [names, labels] = [lines[at - 1] ?? "", lines[at]].map((line) =>
    splitLine(line, separator)
  );
  const scans: SpectrumScan[] = [];
  for (let j = 0; labels[j]?.trim(); j += 2) {
    if (!/^\s*wave/i.test(labels[j])) {
      throw refuse(`expected wavelengths in column ${j + 1}, found ${quote(labels[j])}`, at + 1);
    }
    const name = names[j]?.trim() || `scan ${j / 2 + 1}`, kind = readingKindOf(labels[j + 1] ?? "");
    scans.push({ name, x: [], xUnit: axisUnitOf(labels[j]), y: [], kind });
  }
  let end = at + 1;
  for (; end < lines.length && /[^\s,;]/.test(lines[end]); end++) {
    const cells = splitLine(lines[end], separator), line = end + 1;
    checkLimit("cells", (end - at) * scans.length, content.file);
    if (cells.slice(2 * scans.length).some((cell) => cell.trim() !== "")) {
      throw refuse(`expected ${2 * scans.length} cells, found ${cells.length}`, line);
    }
    scans.forEach(({ x, y }, n) => {
      const [wavelength, reading] = [cells[2 * n], cells[2 * n + 1]].map((cell) =>
        readingIn(cell, refuse, line)
      );
      if (Number.isNaN(wavelength) && Number.isNaN(reading)) return;
      if (Number.isNaN(wavelength)) throw refuse("a reading has no wavelength", line);
      x.push(wavelength);
      y.push(reading);
    });
  }
  const log = lines.slice(end);
  const stray = log.findIndex((line) =>
    splitLine(line, separator).filter((cell) => numberIn(cell) !== undefined).length >=
      2 * scans.length
  );
  if (stray >= 0) throw refuse("the readings go on after an empty line", end + stray + 1);
  addTimes(scans, log);
  const isSample = ({ name, x }: SpectrumScan): boolean => x.length > 0 && !BASELINE.test(name!);
  const aside = scans.filter((scan) => !isSample(scan)).map(({ name }) => quote(name!));
  const message = `Left out as a baseline or as empty: ${listOf(aside)}.`;
  const warnings: Warning[] = aside.length > 0 ? [{ code: "scans-left-out", message }] : [];
  return [sheetOfScans(scans.filter(isSample), options, warnings)];
}
