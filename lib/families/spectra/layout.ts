/** Lays experiments that share their spectra on common axes. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { mergeAxes, type MergedAxes } from "../../data/scans/merge_axes.ts";
import { eachBound, refuseOption, type SpectraRun, UNWANTED } from "./member.ts";
import { makesNegative } from "./preprocess.ts";
import { MAX_COLUMNS } from "./solver/bounded_rows.ts";
import { Panel } from "./solver/panel.ts";
import { sameWavelength } from "./spectra.ts";

/** The name of the columns of a baseline. No species can have it. */
export const BASELINE = "(baseline)";

/** Where one experiment lies in the common matrices. */
export interface RunPlacement {
  member: SpectraRun;
  /** The row of its first time. */
  first: number;
  /** The position of each of its wavelengths. */
  wavelengths: number[];
  /** The column of each name that absorbs, then that of its unwanted contribution. */
  columns: number[];
  /** The column of each term of its baseline. */
  baseline: number[];
}

/** The common matrices of some experiments. */
export interface SpectraLayout {
  places: RunPlacement[];
  /**
   * The name of each column: the species, an unwanted contribution for each experiment that has one,
   * and the terms of the baseline. Such a term is a known spectrum whose profile is free.
   */
  names: string[];
  times: number;
  wavelengths: number[];
  /** Whether some experiment's wavelengths were moved onto another's. */
  isMatched: boolean;
  /** What multiplies each wavelength. The panels, the bounds and the solver's spectra include it. */
  weights: number[];
  panels: Panel[];
  /** The bounds of the spectra, wavelength by wavelength. Those of a known one are equal. */
  lower: Float64Array;
  upper: Float64Array;
  /** The lower bounds with 0 wherever the sign is free only for the sake of the estimates. */
  floor?: Float64Array;
  warnings: Warning[];
}

/** The filters that decide what a pure spectrum means. Smoothing alone changes it little. */
function filtersOf({ experiment: { parts } }: SpectraRun): string {
  return (parts.preprocess ?? []).flatMap((one): unknown[] =>
    one.step === "snv" ? [one.step] : "derivative" in one && one.derivative ? [one.derivative] : []
  ).join();
}

function checkSharing(members: SpectraRun[]): void {
  const [first] = members;
  const stated = members.find(({ experiment }) => experiment.spectra.wavelengthUnit) ?? first;
  for (const member of members.length > 1 ? members : []) {
    const { numbered, wavelengthUnit: unit, file } = member.spectra;
    const other = stated.experiment.spectra.wavelengthUnit;
    const cause = numbered
      ? "its columns have no wavelengths as headers"
      : unit && unit !== other
      ? `it is in ${quote(unit)} and ${stated.run.title} in ${quote(other)}`
      : filtersOf(member) !== filtersOf(first)
      ? `it is not preprocessed as ${first.run.title} is`
      : undefined;
    if (!cause) continue;
    throw new InputError(
      `Cannot share the spectra of ${member.run.title}: ${cause}; change that, or set ` +
        `${optionName("sharedSpectra")} to false`,
      { file, key: "sharedSpectra" },
    );
  }
}

function commonAxis(members: SpectraRun[]): MergedAxes {
  const axes = members.map(({ spectra }) => spectra.wavelengths);
  if (axes.length === 1) return { values: axes[0], positions: [[...axes[0].keys()]] };
  if (members[0].treatment.isAuto) return mergeAxes(axes);
  const values = axes.flat().sort((a, b) => a - b)
    .filter((value, l, sorted) => l === 0 || !sameWavelength(value, sorted[l - 1]));
  const positions = axes.map((axis) => {
    let l = 0;
    return axis.map((value) => {
      while (values[l + 1] <= value) l++;
      return l;
    });
  });
  return { values, positions };
}

function isMoved({ member, wavelengths }: RunPlacement, axis: number[]): boolean {
  return member.spectra.wavelengths.some((own, l) => !sameWavelength(own, axis[wavelengths[l]]));
}

/**
 * A spectrum of one experiment at the common wavelengths beside its own, by its slope there. On the
 * flank of a band even a twentieth of a step can be more than the noise. A central difference keeps
 * the noise of neighbours nearly independent, as interpolation would not.
 */
function moved(values: number[], { member, wavelengths }: RunPlacement, axis: number[]): number[] {
  const own = member.spectra.wavelengths;
  const isKnown = (l: number): boolean => Number.isFinite(values[l]);
  return values.map((value, l) => {
    const [left, right] = [isKnown(l - 1) ? l - 1 : l, isKnown(l + 1) ? l + 1 : l];
    const slope = left < right ? (values[right] - values[left]) / (own[right] - own[left]) : 0;
    return value + slope * (axis[wavelengths[l]] - own[l]);
  });
}

/** One over the size of the noise that was found at each wavelength. */
function weightsOf(places: RunPlacement[], axis: number[]): number[] {
  const weights = axis.map(() => 1);
  for (const { member: { treatment: { deviations } }, wavelengths } of places) {
    if (deviations?.length !== wavelengths.length) continue;
    wavelengths.forEach((position, l) => weights[position] = 1 / deviations[l]);
  }
  return weights;
}

/** Term `degree` of a baseline at each wavelength: a Legendre polynomial, 1 at the top of the range. */
function baselineShape(axis: number[], degree: number): number[] {
  const [first, last] = [axis[0], axis.at(-1)!];
  return axis.map((value) => {
    const u = last > first ? (2 * value - first - last) / (last - first) : 0;
    return [1, u, (3 * u * u - 1) / 2][degree];
  });
}

/** Splits an experiment's spectra by the wavelengths that they have. */
function panelsOf(
  place: RunPlacement,
  run: number,
  patterns: Map<string, Int32Array>,
  { wavelengths: axis, weights }: Pick<SpectraLayout, "wavelengths" | "weights">,
): Panel[] {
  const { member: { spectra, treatment }, first, wavelengths, columns, baseline } = place;
  const rows = isMoved(place, axis)
    ? spectra.rows.map((row) => moved(row, place, axis))
    : spectra.rows;
  const groups = new Map<string, number[]>();
  rows.forEach((row, i) => {
    const key = row.includes(NaN)
      ? row.flatMap((value, l) => Number.isNaN(value) ? l : []).join()
      : "";
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(i);
  });
  return [...groups.values()].map((times) => {
    const own = [...wavelengths.keys()].filter((l) => !Number.isNaN(rows[times[0]][l]));
    const common = new Int32Array(own.map((l) => wavelengths[l])), key = common.join();
    if (!patterns.has(key)) patterns.set(key, common);
    const readings = new Float64Array(times.length * own.length);
    times.forEach((i, n) => {
      const row = rows[i];
      readings.set(own.length < row.length ? own.map((l) => row[l]) : row, n * own.length);
    });
    if (treatment.deviations) {
      readings.forEach((value, a) => readings[a] = value * weights[common[a % own.length]]);
    }
    const placed = new Int32Array(times.map((i) => first + i));
    return new Panel(run, placed, patterns.get(key)!, [...columns, ...baseline], readings);
  });
}

/** The column of a name in one experiment. */
export function columnOf({ member, columns }: RunPlacement, name: string): number {
  const k = member.absorbing.indexOf(name);
  return columns[k < 0 ? columns.length - 1 : k];
}

/**
 * Sets the bounds that the experiments state. What one says of a shared spectrum holds for all.
 * Returns the lower bounds with the default of 0, which are in force only if `noise` is not `"auto"`.
 */
function boundSpectra(
  { places, names, wavelengths: axis, lower, upper }: SpectraLayout,
): Float64Array {
  const { experiment: { parts }, treatment } = places[0].member, size = names.length;
  const floor = lower.map(() => makesNegative(parts.preprocess ?? []) ? -Infinity : 0);
  const isStated = new Uint8Array(floor.length);
  upper.fill(Infinity);
  for (const place of places) {
    const { member, wavelengths } = place, own = member.spectra.wavelengths;
    eachBound(member, "spectraBounds", own, (name, l, { min, max }) => {
      const at = wavelengths[l] * size + columnOf(place, name);
      if (min !== undefined) [floor[at], isStated[at]] = [min ?? -Infinity, 1];
      if (max !== undefined) upper[at] = max ?? Infinity;
    });
  }
  floor.forEach((value, at) => {
    // A max of 0 says that a species does not absorb there.
    const isInForce = !treatment.isAuto || isStated[at] || upper[at] === 0;
    lower[at] = isInForce ? value : -Infinity;
  });
  const wrong = floor.findIndex((value, at) => value > upper[at]);
  if (wrong >= 0) {
    const where = `${quote(names[wrong % size])} at ${axis[Math.floor(wrong / size)]}`;
    const cause = `has min (${floor[wrong]}) above max (${upper[wrong]}) for ${where}`;
    refuseOption(places[0].member.run, "spectraBounds", cause);
  }
  return floor;
}

/** Holds the known spectra and the shapes of the baseline at their values, whatever the bounds. */
function holdKnown({ places, names, wavelengths: axis, lower, upper }: SpectraLayout): void {
  const size = names.length, givenAt = new Map<number, number>();
  for (const place of places) {
    const own = place.member.spectra.wavelengths;
    for (const [name, known] of place.member.known) {
      const given = own.map((wavelength) => known.get(wavelength)!);
      (isMoved(place, axis) ? moved(given, place, axis) : given).forEach((value, l) => {
        const at = place.wavelengths[l] * size + columnOf(place, name), earlier = givenAt.get(at);
        if (Number.isNaN(value) || (earlier !== undefined && !sameWavelength(earlier, own[l]))) {
          return;
        }
        if (earlier !== undefined && Math.abs(value - lower[at]) > 1e-3 * Math.abs(value) + 1e-9) {
          const cause = `gives ${quote(name)} ${formatNumber(value)} at ${own[l]}, and an ` +
            `earlier experiment ${formatNumber(lower[at])}; give it once`;
          refuseOption(place.member.run, "knownSpectra", cause);
        }
        givenAt.set(at, own[l]);
        lower[at] = upper[at] = value;
      });
    }
  }
  const first = names.indexOf(BASELINE);
  for (let k = first; first >= 0 && k < size; k++) {
    baselineShape(axis, k - first).forEach((value, l) =>
      lower[l * size + k] = upper[l * size + k] = value
    );
  }
}

/** Fills the layout's bounds, in the units of the weighted readings. */
function setBounds(layout: SpectraLayout): void {
  const { lower, upper, weights, names: { length: size } } = layout, floor = boundSpectra(layout);
  holdKnown(layout);
  for (let at = 0; at < floor.length; at++) {
    const weight = weights[Math.floor(at / size)];
    floor[at] = weight * (lower[at] === upper[at] ? lower[at] : floor[at]);
    lower[at] *= weight;
    upper[at] *= weight;
  }
  if (floor.some((value, at) => value > lower[at])) layout.floor = floor;
}

/** A warning for each experiment that has few wavelengths in common with any other. */
function overlapWarnings(places: RunPlacement[]): Warning[] {
  const uses: number[] = [];
  for (const { wavelengths } of places) for (const l of wavelengths) uses[l] = (uses[l] ?? 0) + 1;
  const alone = places.length > 1 &&
    places.find(({ wavelengths }) =>
      wavelengths.filter((l) => uses[l] > 1).length < wavelengths.length / 10
    );
  return alone
    ? [{
      code: "wavelengths-differ",
      message: `Few or none of the wavelengths of ${alone.member.run.title} are those of another ` +
        "experiment, so its spectra are in effect its own. Record all on one grid to share them.",
    }]
    : [];
}

/** @throws {InputError} If the experiments cannot share spectra, or their bounds contradict. */
export function layOutSpectra(members: SpectraRun[]): SpectraLayout {
  checkSharing(members);
  const { values: wavelengths, positions } = commonAxis(members);
  const names = [...new Set(members.flatMap(({ absorbing }) => absorbing))];
  let times = 0;
  const places = members.map((member, e): RunPlacement => {
    const first = times, columns = member.absorbing.map((name) => names.indexOf(name));
    if (member.experiment.parts.unwanted) columns.push(names.push(UNWANTED) - 1);
    times += member.spectra.times.length;
    return { member, first, wavelengths: positions[e], columns, baseline: [] };
  });
  const firstTerm = names.length;
  for (const { member: { treatment }, baseline } of places) {
    for (let k = firstTerm; k < firstTerm + treatment.baselineTerms; k++) {
      names[k] = BASELINE;
      baseline.push(k);
    }
  }
  if (names.length > MAX_COLUMNS) {
    const cause =
      `must name at most ${MAX_COLUMNS}, unwanted contributions and baselines included; the model ` +
      `has ${names.length} that may absorb`;
    refuseOption(members[0].run, "absorbing", cause);
  }
  const patterns = new Map<string, Int32Array>(), weights = weightsOf(places, wavelengths);
  const layout = {
    places,
    names,
    times,
    wavelengths,
    isMatched: places.some((place) => isMoved(place, wavelengths)),
    weights,
    panels: places.flatMap((place, e) => panelsOf(place, e, patterns, { wavelengths, weights })),
    lower: new Float64Array(wavelengths.length * names.length),
    upper: new Float64Array(wavelengths.length * names.length),
    warnings: overlapWarnings(places),
  };
  setBounds(layout);
  return layout;
}
