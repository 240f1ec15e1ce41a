/** A table of spectra as numbers on two rising axes. */
import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber, listOf, quote, titled } from "../../base/text.ts";
import { splitHeader, type Table } from "../../data/table.ts";
import { isTimeUnit } from "../../data/tables/header.ts";

/** One spectrum for each time. */
export interface Spectra {
  times: number[];
  /** Wavelengths, wavenumbers or shifts. */
  wavelengths: number[];
  /** The readings, spectrum by spectrum. A gap is NaN. */
  rows: number[][];
  timeUnit: string;
  wavelengthUnit: string;
  /** Whether the columns had no headers, so that `wavelengths` merely counts them. */
  numbered: boolean;
  file?: string;
  warnings: Warning[];
}

const AXIS_UNIT = /(?<![a-z])(?:(cm\s*(?:\^?[-−]1|⁻¹)|1\/cm)|(nm|[µμu]m|ppm|eV))(?![a-z])/i;

/** The unit of wavelength that a header names; empty if none. */
export function axisUnitIn(header: string): string {
  const [, wavenumber, unit = ""] = AXIS_UNIT.exec(header) ?? [];
  return wavenumber ? "1/cm" : unit;
}

/** The one number in a header such as `450`, `450,5 nm`, `A450` or `1610 cm-1`, with its unit. */
function wavelengthIn(header: string): { value: number; unit: string } | undefined {
  if (header !== "" && Number.isFinite(Number(header))) return { value: Number(header), unit: "" };
  const rest = header.replace(AXIS_UNIT, "").replace(/^(.*\d.*?)[([].*[)\]]\s*$/, "$1");
  const numbers = rest.match(/(?:^[-−])?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?/gi);
  if (numbers?.length !== 1) return undefined;
  const value = Number(numbers[0].replace(",", ".").replace("−", "-"));
  return { value, unit: axisUnitIn(header) };
}

/** Whether a table's headers are wavelengths, and not names or the numbers of replicates. */
export function looksLikeSpectra(columns: readonly string[]): boolean {
  return columns.length > 6 && columns.slice(1).every((text) => wavelengthIn(text)?.value! > 50);
}

/** The label of an axis in this unit. */
export function wavelengthAxis(
  { wavelengthUnit: unit, numbered }: Spectra,
): { label: string; unit: string } {
  const label = { "1/cm": "Wavenumber", ppm: "Shift", eV: "Energy" }[unit] ?? "Wavelength";
  return { label: numbered ? "Channel" : label, unit };
}

/** The same spectra at the times and wavelengths with these positions. */
export function pick(spectra: Spectra, times: number[], columns: number[]): Spectra {
  const isWhole = columns.length === spectra.wavelengths.length && columns.every((l, n) => l === n);
  const { rows } = spectra;
  return {
    ...spectra,
    times: times.map((i) => spectra.times[i]),
    wavelengths: columns.map((l) => spectra.wavelengths[l]),
    rows: times.map((i) => isWhole ? rows[i] : columns.map((l) => rows[i][l])),
  };
}

/** Leaves out the times and wavelengths that have no reading. */
export function withoutEmpty(spectra: Spectra): Spectra {
  const { rows, wavelengths } = spectra;
  return pick(
    spectra,
    [...rows.keys()].filter((i) => rows[i].some((value) => !Number.isNaN(value))),
    [...wavelengths.keys()].filter((l) => rows.some((row) => !Number.isNaN(row[l]))),
  );
}

/**
 * Reads a table whose first column is time and whose other columns are headed by wavelengths.
 *
 * @throws {InputError} If it is not one.
 */
export function spectraOf(table: Table): Spectra {
  const { file, columns: [time, ...headers], rows } = table;
  const refuse = (cause: string, place = {}): never => {
    const of = file === undefined ? "" : ` in ${quote(file)}`;
    throw new InputError(`Cannot use the spectra${of}: ${cause}`, { file, ...place });
  };
  const turn = 'if each column is a spectrum, read the file with layout "transposed"';
  const numbered = headers.every((header) => header === "");
  const read = headers.map((text, l) => numbered ? { value: l + 1, unit: "" } : wavelengthIn(text));
  const named = [...read.keys()].filter((l) => read[l]);
  const strays = headers.filter((_, l) => !read[l]).map(quote);
  if (named.length <= strays.length) {
    const found = strays.length > 0 ? `, found ${listOf(strays.slice(0, 3))}` : "";
    refuse(`expected the times, then columns headed by their wavelengths${found}`);
  }
  // The corner may name the row beside it, or both axes, if the numbers leave no doubt.
  const isCorner = /wave|λ|shift/i.test(time) || AXIS_UNIT.test(time);
  // Shifts and wavenumbers may start near 0 as times do; wavelengths in nm never.
  const isPlain = /time|wavelength(?!.*[µμu]m)|nm/i.test(time) && rows.some((row) => row[0] < 50) &&
    named.every((l) => read[l]!.value > 100);
  if (isCorner && !isPlain) {
    refuse(`expected the times in the first column, found ${quote(time)}; ${turn}`, { column: 1 });
  }
  named.sort((a, b) => read[a]!.value - read[b]!.value);
  const twice = named.find((l, n) => n > 0 && read[l]!.value === read[named[n - 1]]!.value);
  if (twice !== undefined) {
    refuse(`two columns are at ${formatNumber(read[twice]!.value, 8)}`, { column: twice + 2 });
  }
  const [unit = axisUnitIn(time), other] = new Set(named.flatMap((l) => read[l]!.unit || []));
  if (other) refuse(`some columns are in ${quote(unit)} and some in ${quote(other)}`);
  const lost = rows.findIndex((row) => Number.isNaN(row[0]) && row.some((v) => !Number.isNaN(v)));
  if (lost >= 0) {
    const row = table.lines?.[lost] ?? lost + 1;
    refuse(`${table.lines ? "line" : "row"} ${row} has readings but no time`, { row });
  }
  const timed = rows.filter((row) => !Number.isNaN(row[0])).sort((a, b) => a[0] - b[0]);
  const inOrder = strays.length === 0 && named.every((l, n) => l === n);
  const warnings = [...table.warnings ?? []];
  if (strays.length > 0) {
    const message = `The spectra were used without ${listOf(strays)}, which name no wavelength.`;
    warnings.push({ code: "unused-column", message });
  }
  const spectra = withoutEmpty({
    times: timed.map((row) => row[0]),
    wavelengths: named.map((l) => read[l]!.value),
    rows: timed.map((row) => inOrder ? row.slice(1) : named.map((l) => row[l + 1])),
    timeUnit: (isCorner ? time.split(/[^\p{L}]+/u).find(isTimeUnit) : splitHeader(time).unit) ?? "",
    wavelengthUnit: unit,
    numbered,
    file,
    warnings,
  });
  if (spectra.times.length === 0) refuse("they hold no readings");
  if (!time && !unit && !numbered && spectra.wavelengths[0] < 1 && spectra.times[0] >= 100) {
    const message = `The spectra have times from ${spectra.times[0]} and wavelengths from ` +
      `${spectra.wavelengths[0]}, which looks the wrong way round; ${turn}.`;
    warnings.push({ code: "transposed", message });
  }
  return spectra;
}

/** Spectra as a table that {@link spectraOf} reads back. */
export function tableOf({ times, wavelengths, rows, timeUnit, wavelengthUnit }: Spectra): Table {
  return {
    columns: [
      titled("time", timeUnit),
      ...wavelengths.map((value) => `${value} ${wavelengthUnit}`.trim()),
    ],
    rows: rows.map((row, i) => [times[i]].concat(row)),
  };
}

/** Whether two wavelengths differ only as single precision or a printout makes them. */
export function sameWavelength(a: number, b: number): boolean {
  return Math.abs(a - b) <= 2e-7 * Math.abs(a);
}

/** A column of a table against its first, at other wavelengths; NaN outside its range. */
export function interpolated({ rows }: Table, column: number, wavelengths: number[]): number[] {
  const points = rows.filter((row) => !Number.isNaN(row[0] + row[column]))
    .sort((a, b) => a[0] - b[0]);
  let n = 0;
  return wavelengths.map((at) => {
    while (n < points.length && points[n][0] < at && !sameWavelength(at, points[n][0])) n++;
    const [left, right] = [points[n - 1], points[n]];
    if (right && sameWavelength(at, right[0])) return right[column];
    if (!left || !right) return NaN;
    return left[column] + (right[column] - left[column]) * (at - left[0]) / (right[0] - left[0]);
  });
}
