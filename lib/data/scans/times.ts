/** The time of each spectrum of a series. */
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import { type Quantity, splitQuantity } from "../../expr/quantity.ts";
import { refusal, type TableSource } from "../place.ts";
import type { ReadOptions } from "../read_options.ts";
import type { SpectrumScan } from "./scan.ts";
import { elapsedOf } from "./stamps.ts";

/** The times of some spectra, in their order. */
export interface ScanTimes {
  values: number[];
  /** Empty if it is not known. */
  unit: string;
  warnings: Warning[];
}

/** The times of spectra that lie so many intervals after the first. */
export function timesAtInterval(interval: Quantity, steps: number[]): ScanTimes {
  const { value, unit } = splitQuantity(String(interval));
  return { values: steps.map((n) => Number((n * value).toPrecision(14))), unit, warnings: [] };
}

/** The times that the spectra's own records give, if they all have one and not all the same. */
export function recordedTimes(
  scans: SpectrumScan[],
  source: TableSource,
  { dates }: ReadOptions,
): ScanTimes | undefined {
  const differ = (values: number[]): boolean => values.some((value) => value !== values[0]);
  const { unit } = scans[0].elapsed ?? {};
  if (unit !== undefined && scans.every(({ elapsed }) => elapsed?.unit === unit)) {
    const values = scans.map(({ elapsed }) => elapsed!.value);
    if (!values.every(Number.isFinite)) throw refusal(source, "a spectrum's time is not a number");
    if (scans.length === 1 || differ(values)) return { values, unit, warnings: [] };
  }
  if (!scans.every(({ stamp }) => stamp)) return undefined;
  const elapsed = elapsedOf(scans.map(({ stamp }) => stamp!), dates);
  if (!elapsed || !differ(elapsed.minutes)) return undefined;
  const warnings = [{
    code: "clock-times",
    message: "The times are those of the clock, counted from the first spectrum. If the reaction " +
      'began earlier, set "start" to that negative time.',
  }];
  if (elapsed.guessed) {
    const message = `The dates were read as ${elapsed.guessed}, which makes the run shortest. If ` +
      `that is wrong, set ${source.spell("dates")}.`;
    warnings.push({ code: "dates", message });
  }
  return { values: elapsed.minutes, unit: "min", warnings };
}

/**
 * The times of the spectra of one file. A lone spectrum that states none is at 0.
 *
 * @throws {InputError} If neither the file nor the options give them.
 */
export function timesInFile(
  scans: SpectrumScan[],
  source: TableSource,
  options: ReadOptions,
): ScanTimes {
  if (options.interval !== undefined) return timesAtInterval(options.interval, [...scans.keys()]);
  const recorded = recordedTimes(scans, source, options);
  if (recorded) return recorded;
  if (scans.length === 1) return { values: [0], unit: "", warnings: [] };
  const lacking = scans.find(({ stamp, elapsed }) => !stamp && !elapsed);
  const cause = lacking?.name && scans.some(({ stamp, elapsed }) => stamp ?? elapsed)
    ? `it gives no time for ${quote(lacking.name)}`
    : `it gives no usable times for its ${scans.length} spectra`;
  throw refusal(
    source,
    `${cause}; set ${source.spell("interval")} to the time between them, such as "30 s"`,
  );
}
