/** Joins the spectra of a series into a table with time first. */
import type { Warning } from "../../base/report.ts";
import { quote, titled } from "../../base/text.ts";
import type { Sheet } from "../formats/format.ts";
import { checkLimit } from "../limits.ts";
import { refusal, type TableSource } from "../place.ts";
import type { ReadOptions } from "../read_options.ts";
import type { Table } from "../table.ts";
import { asAbsorbance, isTransmittance } from "./absorbance.ts";
import { mergeAxes } from "./merge_axes.ts";
import type { SpectrumScan } from "./scan.ts";
import { type ScanTimes, timesInFile } from "./times.ts";

function commonUnit(scans: SpectrumScan[], source: TableSource): string {
  const [unit = "", other] = new Set(scans.flatMap(({ xUnit }) => xUnit || []));
  if (other === undefined) return unit;
  throw refusal(source, `some spectra are in ${quote(unit)} and some in ${quote(other)}`);
}

/** A lone spectrum is no series to fit, so it is shown as it is stored. */
function asStored(scans: SpectrumScan[]): { scans: SpectrumScan[]; warnings: Warning[] } {
  const message = "The readings are transmittance. They are converted to absorbance when the " +
    "file is read as one of a series, from its folder.";
  return { scans, warnings: isTransmittance(scans[0]) ? [{ code: "transmittance", message }] : [] };
}

function withoutMissing(scans: SpectrumScan[], { missing = [] }: ReadOptions): SpectrumScan[] {
  const marks = [missing].flat().filter((text) => text.trim() !== "").map(Number);
  const isGap = (value: number): boolean => !Number.isFinite(value) || marks.includes(value);
  return scans.map((scan) => ({ ...scan, y: scan.y.map((value) => isGap(value) ? NaN : value) }));
}

/**
 * A row for each spectrum, and a column for each wavelength in the direction of the first spectrum.
 *
 * @throws {InputError} If a wavelength is no number or comes twice, or the units differ.
 */
export function tableOfScans(
  given: SpectrumScan[],
  times: ScanTimes,
  source: TableSource,
  options: ReadOptions,
): Table & { warnings: Warning[] } {
  const unit = commonUnit(given, source);
  if (!given.every(({ x }) => x.every(Number.isFinite))) {
    throw refusal(source, "a wavelength is not a number");
  }
  const { values, positions } = mergeAxes(given.map(({ x }) => x)), count = values.length;
  checkLimit("cells", count * given.length, source.file);
  const { scans, warnings } = (given.length > 1 ? asAbsorbance : asStored)(
    withoutMissing(given, options),
  );
  const falls = scans[0].x[0] > scans[0].x.at(-1)!;
  const rows = scans.map(({ name, x, y }, i) => {
    const row = new Array<number>(count + 1).fill(NaN), taken = new Uint8Array(count);
    row[0] = times.values[i];
    positions[i].forEach((position, l) => {
      if (taken[position]++ > 0) {
        throw refusal(source, `${name ? quote(name) : "a spectrum"} has two readings at ${x[l]}`);
      }
      row[falls ? count - position : position + 1] = y[l];
    });
    return row;
  });
  const headers = (falls ? values.toReversed() : values).map((value) => `${value} ${unit}`.trim());
  return {
    columns: [titled("time", times.unit), ...headers],
    rows,
    warnings: [...times.warnings, ...warnings],
  };
}

/**
 * The spectra of an instrument's file, as a sheet of it.
 *
 * @param warnings What the reader left out or assumed.
 */
export function sheetOfScans(
  scans: SpectrumScan[],
  options: ReadOptions,
  warnings: Warning[] = [],
): Sheet {
  return {
    scans,
    rows: () => scans.map(({ y }, i) => ({ line: i + 1, cells: [i, ...y] })),
    table(source): Table {
      if (!scans.some(({ y }) => y.some(Number.isFinite))) {
        throw refusal(source, "expected spectra, found no readings");
      }
      const table = tableOfScans(scans, timesInFile(scans, source, options), source, options);
      return { ...table, warnings: [...warnings, ...table.warnings] };
    },
  };
}
