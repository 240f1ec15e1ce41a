/**
 * JCAMP-DX (McDonald and Wilks, Applied Spectroscopy 1988). A file is records `##LABEL= value`. A
 * series is an outer block of the type LINK with a block for each spectrum, or a page for each in
 * NTUPLES.
 */
import { quote } from "../../../base/text.ts";
import { checkLimit } from "../../limits.ts";
import type { ReadOptions } from "../../read_options.ts";
import { axisUnitOf, evenAxis, readingKindOf, type SpectrumScan } from "../../scans/scan.ts";
import { readStamp } from "../../scans/stamps.ts";
import { sheetOfScans } from "../../scans/table_of_scans.ts";
import { isTimeUnit } from "../../tables/header.ts";
import type { FileContent, Sheet } from "../format.ts";
import { type DataLine, decodeOrdinates, decodePairs } from "./jcamp_numbers.ts";
import { linesOf, numberIn, type Refuser, refuserFor } from "./lines.ts";

/** A labelled record: what follows the `=`, and the lines below it. */
interface JcampRecord {
  label: string;
  value: string;
  line: number;
  below: DataLine[];
}

/** The values of the records that apply to one table, by label. */
type Settings = Map<string, string>;

/** Labels ignore case, blanks, dashes, slashes and underlines. `$$` starts a comment. */
function recordsOf(lines: string[]): JcampRecord[] {
  const records: JcampRecord[] = [];
  lines.forEach((whole, i) => {
    const text = whole.split("$$")[0].replaceAll("\x1a", "").trim(), line = i + 1;
    const [, label, value] = /^##([^=]*)=(.*)/.exec(text) ?? [];
    if (label === undefined) records.at(-1)?.below.push({ text, line });
    else {
      const plain = label.replace(/[\s/_-]/g, "").toUpperCase();
      records.push({ label: plain, value: value.trim(), line, below: [] });
    }
  });
  return records;
}

/** The settings of a page of NTUPLES, under the labels that a plain block has for them. */
function pageSettings(settings: Settings, form: string, refuse: Refuser, line: number): Settings {
  const list = (label: string): string[] =>
    (settings.get(label) ?? "").split(",").map((item) => item.trim());
  const [pageSymbol, position] = (settings.get("PAGE") ?? "").split("=").map((part) => part.trim());
  const [, abscissa, ordinate] = /^\((\w)(?:\+\+\()?(\w)/.exec(form) ?? [];
  const [x, y, page] = [abscissa, ordinate, pageSymbol].map((one) => list("SYMBOL").indexOf(one));
  const units = list("UNITS"), unit = units[page]?.toLowerCase() ?? "";
  if (x < 0 || y < 0 || !isTimeUnit(unit) || numberIn(position) === undefined) {
    throw refuse("it has NTUPLES whose pages are not times, which is not supported", line);
  }
  const own = {
    XUNITS: units[x],
    YUNITS: units[y],
    XFACTOR: list("FACTOR")[x],
    YFACTOR: list("FACTOR")[y],
    FIRSTX: list("FIRST")[x],
    LASTX: list("LAST")[x],
    NPOINTS: settings.get("NPOINTS") ?? list("VARDIM")[x],
    PAGETIME: position,
    PAGEUNIT: unit,
  };
  return new Map([...settings, ...Object.entries(own).filter(([, value]) => value)]);
}

/** The wavelengths and readings of one table. `reserve` is told of their number beforehand. */
function pointsOf(
  { value: form, line, below }: JcampRecord,
  settings: Settings,
  refuse: Refuser,
  reserve: (count: number) => void,
): Pick<SpectrumScan, "x" | "y"> {
  const number = (label: string, usual?: number): number => {
    const value = settings.get(label) ? numberIn(settings.get(label)) : usual;
    if (Number.isFinite(value)) return value!;
    throw refuse(`expected a number as ##${label} above this table`, line);
  };
  const [xFactor, yFactor] = [number("XFACTOR", 1), number("YFACTOR", 1)];
  const scaled = (value: number): number => Number((value * yFactor).toPrecision(15));
  if (!form.includes("++")) {
    if (!/^\(\w\w\.\.\w\w\)/.test(form)) {
      throw refuse(`the form ${quote(form)} is not supported`, line);
    }
    const values = decodePairs(below, refuse),
      count = number("NPOINTS", Math.floor(values.length / 2));
    if (values.length !== 2 * count) {
      throw refuse(`expected ${count} pairs of numbers, found ${values.length / 2}`, line);
    }
    reserve(count);
    return {
      x: values.filter((_, n) => n % 2 === 0).map((x) => Number((x * xFactor).toPrecision(12))),
      y: values.filter((_, n) => n % 2 === 1).map(scaled),
    };
  }
  const [first, last, count] = [number("FIRSTX"), number("LASTX"), number("NPOINTS")];
  if (!Number.isInteger(count) || count < 1) throw refuse(`##NPOINTS is ${count}`, line);
  reserve(count);
  const { y, starts } = decodeOrdinates(below, count, refuse), x = evenAxis(first, last, count);
  // Writers round the x of a line, add up a rounded step, or give the x of a neighbouring point.
  const slack = Math.abs(last - first) * (0.01 + 2 / Math.max(count - 1, 1)) + Math.abs(xFactor);
  const off = starts.find((start) => Math.abs(start.x * xFactor - x[start.index]) > slack);
  if (off) {
    const found = Number((off.x * xFactor).toPrecision(8));
    throw refuse(
      `the line starts at ${found}, but its header puts it at ${x[off.index]}`,
      off.line,
    );
  }
  return { x, y: y.map(scaled) };
}

function scanOf(points: Pick<SpectrumScan, "x" | "y">, settings: Settings): SpectrumScan {
  const text = (label: string): string => settings.get(label) ?? "";
  const time = numberIn(text("PAGETIME"));
  return {
    ...points,
    name: text("TITLE"),
    xUnit: axisUnitOf(text("XUNITS")),
    kind: readingKindOf(text("YUNITS")),
    elapsed: time === undefined ? undefined : { value: time, unit: text("PAGEUNIT") },
    stamp: readStamp(text("LONGDATE"), "year-first") ??
      readStamp(`${text("DATE") || text("LONGDATE")} ${text("TIME")}`, "year-first"),
  };
}

/** @throws {InputError} If a table fails the format's checks, or the file holds no spectrum. */
export function readJcamp(content: FileContent, options: ReadOptions): Sheet[] {
  const refuse = refuserFor(content.file, "JCAMP-DX"), records = recordsOf(linesOf(content));
  const scans: SpectrumScan[] = [];
  let settings: Settings = new Map(), [cells, open, blocks] = [0, 0, 0];
  const reserve = (count: number): void => checkLimit("cells", cells += count, content.file);
  for (const record of records) {
    const { label, value, line, below } = record;
    if (label === "TITLE") [settings, open, blocks] = [new Map(), open + 1, blocks + 1];
    if (label === "END") open--;
    if (label !== "XYDATA" && label !== "XYPOINTS" && label !== "DATATABLE") {
      settings.set(label, [value, ...below.map(({ text }) => text)].join(" ").trim().slice(0, 500));
      continue;
    }
    const form = value.replace(/\s/g, "").toUpperCase();
    const own = label === "DATATABLE" ? pageSettings(settings, form, refuse, line) : settings;
    if (isTimeUnit(own.get("XUNITS")?.toLowerCase() ?? "")) {
      throw refuse("it holds a trace in time and no spectrum; export that as text", line);
    }
    scans.push(scanOf(pointsOf({ ...record, value: form }, own, refuse, reserve), own));
  }
  if (scans.length === 0) {
    const isPeaks = records.some(({ label }) => label.startsWith("PEAK"));
    throw refuse(isPeaks ? "it holds a table of peaks, not a spectrum" : "it holds no spectrum");
  }
  const stated = numberIn(records.find(({ label }) => label === "BLOCKS")?.value) ?? 0;
  if (open > 0 && (blocks <= stated || records.at(-1)!.label !== "END")) {
    throw refuse("it is cut short: a block has no ##END");
  }
  return [sheetOfScans(scans, options)];
}
