import { clamp } from "../../../numeric/optimize/least_squares.ts";
import { type Points, totalOf } from "../definition.ts";
import { contactTime, solventRatio } from "./sovova_scales.ts";

/** Each knee that is tried lies this many times further through the samples than the last. */
const SPACING = 1.25;

/**
 * Starts that put the curve's knee at several places among the samples. Where the knee is sharp,
 * each gap between samples can hold a minimum of its own, too narrow for scattered starts to find.
 */
export function kneeStarts({ bed, times, masses }: Points): number[][] {
  const total = totalOf(bed);
  const samples = times.map((t, i) => ({ t, mass: masses[i] })).filter(({ t, mass }) =>
    t > 0 && mass > 0
  )
    .sort((a, b) => a.t - b.t).filter(({ t }, i, all) => t !== all[i - 1]?.t);
  const end = samples[samples.length - 1];
  const left = (mass: number): number => Math.max(total - mass, 0.02 * total);
  const starts = [];
  for (let i = 0; i < samples.length - 1; i = Math.max(i + 1, Math.round(SPACING * i))) {
    const { t, mass } = samples[i];
    const saturation = mass / (t * bed.flowRate * bed.solubility);
    const Z = -Math.log1p(-Math.min(saturation, 0.98));
    const decay = Math.max(Math.log(left(mass) / left(end.mass)), 1e-3 * end.mass / total) /
      (end.t - t);
    const xkRatio = clamp(1 - mass / total, 0.02, 1);
    starts.push([Z / contactTime(bed), decay / solventRatio(bed), xkRatio]);
  }
  return starts;
}
