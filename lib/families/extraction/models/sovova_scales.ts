import { type Bed, bedVolume, drySolid } from "../conditions.ts";
import { totalOf } from "../definition.ts";

/** c: the mass of solvent that would fill the bed, per mass of solid. */
export function solventRatio(bed: Bed): number {
  return bed.solventDensity * bedVolume(bed) / drySolid(bed);
}

/** Z per unit of kya, and equally W per unit of kxa. */
export function contactTime(bed: Bed): number {
  return bed.solventDensity * bedVolume(bed) / bed.flowRate;
}

/** ts: the time in which saturated solvent would carry off the extractable total. */
export function saturationTime(bed: Bed): number {
  return totalOf(bed) / (bed.flowRate * bed.solubility);
}
