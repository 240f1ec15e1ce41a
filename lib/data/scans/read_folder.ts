/** A series of files with one spectrum each, as a table with time first. */
import { extname, join } from "node:path";
import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { listOf, quote } from "../../base/text.ts";
import { checkLimit } from "../limits.ts";
import { refusal, type TableSource } from "../place.ts";
import type { ReadOptions } from "../read_options.ts";
import type { Table } from "../table.ts";
import { commonest, type NamedNumbers, numbersInNames } from "./file_names.ts";
import { namesIn } from "./list_files.ts";
import type { SpectrumScan } from "./scan.ts";
import { tableOfScans } from "./table_of_scans.ts";
import { recordedTimes, type ScanTimes, timesAtInterval } from "./times.ts";

/** What is saved beside data, and is none. */
const NO_DATA = /\.(?:toml|json|html?|svg|png|jpe?g|pdf|md|ini|db|zip|docx?)$/i;
const REFERENCE = /(?<![a-z])(?:ref(?:erence)?|blank|dark|baseline|background|bkg)(?![a-z])/i;
const MAX_NAMED = 5;

type NamedScan = SpectrumScan & { name: string };

const stemOf = (name: string): string => name.replace(/\.[a-z]\w*$/i, "");

/** Sets files aside, and says so. */
class Selection {
  readonly warnings: Warning[] = [];

  /** The items that pass a test. The others are left out for `reason`. */
  keep<Item extends { name: string }>(
    items: Item[],
    test: (item: Item, i: number) => boolean,
    reason: string,
  ): Item[] {
    const names = items.filter((item, i) => !test(item, i)).map(({ name }) => quote(name));
    if (names.length > MAX_NAMED) {
      names.splice(MAX_NAMED, Infinity, `${names.length - MAX_NAMED} more`);
    }
    if (names.length > 0) this.note(`Left out ${reason}: ${listOf(names)}.`);
    return items.filter(test);
  }

  note(message: string): void {
    this.warnings.push({ code: "files-left-out", message });
  }
}

function chooseFiles(names: string[], selection: Selection): string[] {
  let files = names.filter((name) => !NO_DATA.test(name)).map((name) => {
    return { name, kind: stemOf(name) === name ? "" : extname(name).toLowerCase() };
  });
  if (files.length === 0) return [];
  const usual = commonest(files.map(({ kind }) => kind));
  files = selection.keep(files, ({ kind }) => kind === usual, "as files of another kind");
  if (2 * files.filter(({ name }) => REFERENCE.test(name)).length < files.length) {
    files = selection.keep(files, ({ name }) => !REFERENCE.test(name), "as references, by name");
  }
  return files.map(({ name }) => name);
}

/** Reads each file. A few that are broken are left out, but not most. */
async function readScans(
  names: string[],
  read: (name: string) => Promise<SpectrumScan>,
  selection: Selection,
  source: TableSource,
): Promise<NamedScan[]> {
  const scans: NamedScan[] = [], failures: InputError[] = [];
  let cells = 0;
  for (const name of names) {
    try {
      cells += scans[scans.push({ ...await read(name), name }) - 1].y.length;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (2 * failures.push(error) >= names.length) throw failures[0];
    }
    checkLimit("cells", cells, source.file);
  }
  for (const { message } of failures) selection.note(`A file was left out. ${message}.`);
  const usual = commonest(scans.map(({ x }) => x.length));
  const kept = selection.keep(scans, ({ x }) => 2 * x.length > usual, "as broken off early");
  const [short, ...more] = kept.filter(({ x }) => x.length < usual);
  if (short) {
    const others = more.length > 0 ? `, and ${more.length} more files are short too` : "";
    const message = `${quote(short.name)} has ${short.x.length} of the usual ${usual} readings` +
      `${others}. What is missing is a gap. Check the last reading of a file that was cut short.`;
    selection.warnings.push({ code: "short-scan", message });
  }
  return kept;
}

/** The times that the names give. A time of day counts from the first spectrum. */
function namedTimes({ kind, values, unit }: NamedNumbers, source: TableSource): ScanTimes {
  const sorted = values.toSorted((a, b) => a - b), [first, last] = [sorted[0], sorted.at(-1)!];
  if (kind === "time") return { values, unit, warnings: [] };
  if (kind !== "clock") {
    const message = `The numbers in the files' names, ${first} to ${last}, were taken as times. ` +
      `If they are not, set ${source.spell("interval")}.`;
    return { values, unit, warnings: [{ code: "times-from-names", message }] };
  }
  // An elapsed time starts within the first hour, and no later than the run is long.
  const isElapsed = first < 60 && first <= last - first;
  if (sorted.some((value, i) => value - sorted[i - 1] > 12 * 60) && last < 24 * 60) {
    throw refusal(
      source,
      "the times of day in the files' names seem to pass midnight; put the dates in the names, " +
        `or set ${source.spell("timesFrom")} to "headers"`,
    );
  }
  if (isElapsed && first > 0) return { values, unit, warnings: [] };
  const message = "The times are those in the files' names, counted from the first spectrum. If " +
    'the reaction began earlier, set "start" to that negative time.';
  const shifted = values.map((value) => Number((value - first).toPrecision(12)));
  return { values: shifted, unit, warnings: [{ code: "clock-times", message }] };
}

/** The spectra that have a time, and those times. */
function timed(
  all: NamedScan[],
  selection: Selection,
  source: TableSource,
  options: ReadOptions,
): { scans: NamedScan[]; times: ScanTimes } {
  const { interval, timesFrom } = options;
  const named = numbersInNames(all.map(({ name }) => stemOf(name)));
  const prefersNames = timesFrom ? timesFrom === "names" : named?.kind === "time";
  const recorded = interval === undefined && !prefersNames && recordedTimes(all, source, options);
  if (recorded) return { scans: all, times: recorded };
  if (timesFrom === "headers") throw refusal(source, "the files' headers give no times");
  if (!named && interval !== undefined) {
    return { scans: all, times: timesAtInterval(interval, [...all.keys()]) };
  }
  const byInterval = `set ${source.spell("interval")} to the time between them, such as "30 s"`;
  if (!named) {
    throw refusal(source, `neither the files' names nor their headers give times; ${byInterval}`);
  }
  const hasNumber = (_: unknown, i: number): boolean => Number.isFinite(named.values[i]);
  const scans = selection.keep(all, hasNumber, "for want of a time in the name");
  const values = named.values.filter(hasNumber), sorted = values.toSorted((a, b) => a - b);
  if (interval !== undefined) {
    // A counter shows where a file is missing, which must not move the later ones.
    const steps = values.map((value) =>
      named.kind === "counter" ? value - sorted[0] : sorted.indexOf(value)
    );
    return { scans, times: timesAtInterval(interval, steps) };
  }
  if (named.kind === "counter" && !prefersNames) {
    throw refusal(
      source,
      `the numbers in the files' names, ${sorted[0]} to ${sorted.at(-1)}, seem to count the ` +
        `spectra; ${byInterval}, or ${source.spell("timesFrom")} to "names" if they are times`,
    );
  }
  return { scans, times: namedTimes({ ...named, values }, source) };
}

/**
 * Reads the files of a folder, or those that fit a pattern, in the order of their times.
 *
 * @param read Gives the spectrum in the file at a path.
 * @throws {InputError} If there are none, most cannot be read, or their times are not known.
 */
export async function readFolder(
  { folder, pattern }: { folder: string; pattern?: string },
  read: (path: string) => Promise<SpectrumScan>,
  source: TableSource,
  options: ReadOptions,
): Promise<Table> {
  const selection = new Selection();
  let listed: string[];
  try {
    listed = namesIn(folder, pattern);
  } catch {
    throw refusal(source, "its folder is missing or cannot be listed");
  }
  const names = chooseFiles(listed, selection);
  if (names.length === 0) {
    throw refusal(
      source,
      pattern ? "no file fits that pattern" : "it is a folder without data files",
    );
  }
  const all = await readScans(names, (name) => read(join(folder, name)), selection, source);
  const { scans, times } = all.length > 1
    ? timed(all, selection, source, options)
    : { scans: all, times: { values: [0], unit: "", warnings: [] } };
  const { values } = times, order = [...scans.keys()].sort((a, b) => values[a] - values[b]);
  const twice = order.findIndex((i, n) => values[i] === values[order[n - 1]]);
  if (twice >= 0) {
    const both = listOf([order[twice - 1], order[twice]].map((i) => quote(scans[i].name)));
    throw refusal(
      source,
      `${both} are both at time ${values[order[twice]]}; choose one series with a pattern such ` +
        `as "run1*", or set ${source.spell("interval")}`,
    );
  }
  const inOrder = { ...times, values: order.map((i) => values[i]) };
  const table = tableOfScans(order.map((i) => scans[i]), inOrder, source, options);
  return { ...table, warnings: [...selection.warnings, ...table.warnings] };
}
