/** The part of an experiment's spectra that a fit can use. */
import type { Warning } from "../../base/report.ts";
import { counted, formatNumber } from "../../base/text.ts";
import type { PosedRun } from "../reaction/fitting/run.ts";
import { pick, type Spectra, withoutEmpty } from "./spectra.ts";

/** Fewer readings than this may all be alike by chance. */
const FEWEST_ALIKE = 4;

/** Leaves out the spectra from before the reaction began, such as those before a trigger. */
export function fromStart(
  spectra: Spectra,
  run: PosedRun,
): { spectra: Spectra; warnings: Warning[] } {
  const { times, timeUnit, wavelengths } = spectra;
  const { factor, span: [start] } = run.clock([times.at(-1)!], timeUnit);
  const kept = [...times.keys()].filter((i) => times[i] * factor >= start);
  if (kept.length === times.length) return { spectra, warnings: [] };
  const message = `Left out of ${run.title}: ` +
    `${counted(times.length - kept.length, "spectrum", "spectra")} from before the reaction ` +
    `starts at time ${
      formatNumber(start / factor, 6)
    }. Change "start" only if the mixture had its ` +
    "initial concentrations at another time.";
  return {
    spectra: withoutEmpty(pick(spectra, kept, [...wavelengths.keys()])),
    warnings: [{ code: "before-start", message }],
  };
}

function neverChanges(rows: number[][], l: number): boolean {
  let [first, count] = [NaN, 0];
  for (const row of rows) {
    if (Number.isNaN(row[l])) continue;
    if (count++ === 0) first = row[l];
    else if (row[l] !== first) return false;
  }
  return count >= FEWEST_ALIKE;
}

/**
 * Leaves out the wavelengths whose readings never change, as those of a diode outside its range. They
 * are fitted exactly, and would make the noise of the others look smaller.
 */
export function withoutDeadChannels(spectra: Spectra): Spectra {
  const { rows, wavelengths } = spectra;
  const live = [...wavelengths.keys()].filter((l) => !neverChanges(rows, l));
  if (live.length === 0 || live.length === wavelengths.length) return spectra;
  const kept = withoutEmpty(pick(spectra, [...rows.keys()], live));
  return kept.times.length === rows.length ? kept : spectra;
}
