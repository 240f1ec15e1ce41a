/** The test for experiments that share their spectra but were read on different scales. */
import type { Warning } from "../../../base/report.ts";
import { formatNumber, listOf } from "../../../base/text.ts";
import { SCALE } from "../member.ts";
import { type Changes, improvement, type SpectraTrial } from "./trial.ts";

/** The normal deviate that chance exceeds once in a thousand fits. */
const SIGNIFICANT = 3.09;

/** The changes that fit, or that no longer fit, a factor for each experiment that states none. */
export function scaleChanges(trial: SpectraTrial): { free: Changes; held: Changes } {
  const positions = trial.groups.flatMap((group) => {
    if (group.some(({ run }) => run.keys.includes(SCALE))) return [];
    const open = group.filter(({ experiment, treatment }) =>
      treatment.isAuto && experiment.parts.scale === undefined
    );
    // One experiment sets the scale of the spectra.
    const isSet = group.some((member) => !member.fitsScale && !open.includes(member));
    return open.slice(isSet ? 0 : 1).map(({ position }) => position);
  });
  return {
    free: new Map(positions.map((e) => [e, { scale: "fit" }])),
    held: new Map(positions.map((e) => [e, { scale: undefined }])),
  };
}

/** A warning if the fit is significantly better with the factors that `free` has. */
export function scaleWarnings(held: SpectraTrial, free: SpectraTrial, changes: Changes): Warning[] {
  if (!(improvement(held, free) > SIGNIFICANT)) return [];
  const found = free.solved().flatMap(({ solver }) =>
    solver.layout.places.flatMap(({ member }, e) =>
      changes.has(member.position) ? [{ title: member.run.title, scale: solver.scales[e] }] : []
    )
  ).sort((a, b) => Math.abs(b.scale - 1) - Math.abs(a.scale - 1));
  const named = found.slice(0, 3).map(({ title, scale }) => `${formatNumber(scale)} for ${title}`);
  const message =
    "The experiments share their spectra but not their scale, as with another cell's " +
    `path length, another lamp or an error in the initial concentration: a factor of ${
      listOf(named)
    } ` +
    'fits better. Until it is allowed for, the intervals do not hold. Set "scale" to "fit", or to ' +
    "the known factor.";
  return [{ code: "scale-differs", message }];
}
