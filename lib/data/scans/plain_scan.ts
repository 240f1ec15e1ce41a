/** One spectrum from a plain export: wavelengths, readings, and perhaps settings around them. */
import { refusal, type TableSource } from "../place.ts";
import type { Table } from "../table.ts";
import { countValues, type Row, textOf } from "../tables/cells.ts";
import { isTimeHeader } from "../tables/header.ts";
import { axisUnitOf, readingKindOf, type SpectrumScan, type Stamp } from "./scan.ts";
import { readStamp } from "./stamps.ts";

/** The settings that say when a spectrum was recorded, in the languages that instruments use. */
const WHEN =
  /^\W*(?:collection time|acquisition (?:date|time)|date(?:\W*time)?|time(?:\s?stamp)?|datum|zeit|uhrzeit|fecha|hora|heure|data)\s*[:=\t]/i;
const SPREAD = /^(?:std|s\.?d\b|standard dev|error|σ|±)/i;

function stampIn(settings: string[]): Stamp | undefined {
  const lines = settings.filter((line) => WHEN.test(line));
  const whole = lines.map((line) => readStamp(line)).find((stamp) => stamp?.date);
  return whole ?? readStamp(lines.slice(0, 2).join(" "));
}

/** iC IR heads the readings with the time since the run began. */
function elapsedIn(rows: Row[]): SpectrumScan["elapsed"] {
  for (const { cells } of rows.slice(0, 5)) {
    const clock = /^(\d+):(\d\d):(\d\d(?:\.\d+)?)$/.exec(textOf(cells[1]));
    if (!clock || !/^wave/i.test(textOf(cells[0]))) continue;
    const [hours, minutes, seconds] = clock.slice(1).map(Number);
    return { value: 60 * hours + minutes + seconds / 60, unit: "min" };
  }
  return undefined;
}

/**
 * The spectrum in a table that was read from these rows.
 *
 * @throws {InputError} If the table is not one of wavelengths and their readings.
 */
export function plainScan(table: Table, rows: Row[], source: TableSource): SpectrumScan {
  const [axis, label = "", ...more] = table.columns;
  if (table.columns.length < 2 || isTimeHeader(axis) || !more.every((name) => SPREAD.test(name))) {
    const found = isTimeHeader(axis) ? "times" : `${table.columns.length} columns`;
    throw refusal(source, `expected wavelengths and one spectrum, found ${found}`);
  }
  const settings = rows.filter((row) => countValues(row) < 2 || typeof row.cells[0] === "object")
    .map(({ cells }) => Array.from(cells, textOf).join("\t"));
  const mode = settings.map((line) => /^\W*y ?(?:units|mode)\W+?([%\w].*)/i.exec(line)?.[1]).find(
    Boolean,
  );
  const points = table.rows.filter(([x]) => !Number.isNaN(x));
  return {
    x: points.map(([x]) => x),
    xUnit: axisUnitOf(axis),
    y: points.map(([, y]) => y),
    kind: readingKindOf(label) ?? readingKindOf(mode ?? ""),
    elapsed: elapsedIn(rows),
    stamp: stampIn(settings),
  };
}
