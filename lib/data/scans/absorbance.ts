/** Makes the readings of a series proportional to concentration, as far as their file allows. */
import type { Warning } from "../../base/report.ts";
import { counted } from "../../base/text.ts";
import type { SpectrumScan } from "./scan.ts";

/** Cary instruments write this absorbance where no light arrives. */
const NO_LIGHT = 10;
/** A detector's ceiling is at least this high, and shows as the same largest reading many times. */
const LOWEST_CEILING = 2;
const FEWEST_AT_CEILING = 5;

/** Whether a scan's file calls its readings transmittance. */
export function isTransmittance({ kind }: SpectrumScan): boolean {
  return kind === "transmittance" || kind === "percent transmittance";
}

function countWhere(scans: SpectrumScan[], test: (value: number) => boolean): number {
  let count = 0;
  for (const { y } of scans) for (const value of y) if (test(value)) count++;
  return count;
}

/** The absorbance at which the detector saturated, or infinity. */
function ceilingOf(scans: SpectrumScan[]): number {
  let largest = -Infinity;
  for (const { y } of scans) for (const value of y) if (value > largest) largest = value;
  if (largest === NO_LIGHT) return largest;
  if (largest < LOWEST_CEILING) return Infinity;
  // Rounding repeats the top of a steady band too, but no more often than the values just below.
  const atTop = countWhere(scans, (value) => value === largest);
  const below = countWhere(scans, (value) => value < largest && value > 0.999 * largest);
  return atTop >= FEWEST_AT_CEILING && atTop > below ? largest : Infinity;
}

/** Converts transmittance to absorbance, and makes gaps of saturated readings. */
export function asAbsorbance(
  given: SpectrumScan[],
): { scans: SpectrumScan[]; warnings: Warning[] } {
  // Files that just say "transmittance" hold a fraction or a percentage.
  const unscaled = given.filter(({ kind }) => kind === "transmittance");
  const inPercent = countWhere(unscaled, (value) => value > 2) >
    0.05 * countWhere(unscaled, Number.isFinite);
  const ceiling = ceilingOf(given.filter(({ kind }) => kind === "absorbance"));
  const scans = given.map((scan): SpectrumScan => {
    if (scan.kind === "absorbance" && ceiling < Infinity) {
      return { ...scan, y: scan.y.map((value) => value < ceiling ? value : NaN) };
    }
    if (!isTransmittance(scan)) return scan;
    const full = scan.kind === "percent transmittance" || inPercent ? 100 : 1;
    const y = scan.y.map((value) => value > 0 ? 0 - Math.log10(value / full) : NaN);
    return { ...scan, y, kind: "absorbance" };
  });
  const warnings: Warning[] = [], converted = given.filter(isTransmittance).length;
  if (converted > 0) {
    const scale = unscaled.length > 0 && !inPercent ? "as a fraction" : "in percent";
    const message = `Transmittance, read ${scale}, was converted to absorbance in ` +
      `${counted(converted, "spectrum", "spectra")}.`;
    warnings.push({ code: "transmittance", message });
  }
  const lost = countWhere(scans, Number.isNaN) - countWhere(given, Number.isNaN);
  if (lost > 0) {
    const causes = [
      ...ceiling < Infinity ? [`an absorbance of ${ceiling}`] : [],
      ...converted > 0 ? ["no transmitted light"] : [],
    ];
    const message = `Left out as saturated: ${counted(lost, "reading")} with ` +
      `${causes.join(" or ")}. Those close to it may be distorted too; crop the range if so.`;
    warnings.push({ code: "saturated", message });
  }
  if (given.some(({ kind }) => kind === "reflectance")) {
    const message = "The readings are reflectance, which is not in proportion to concentration.";
    warnings.push({ code: "reflectance", message });
  }
  return { scans, warnings };
}
