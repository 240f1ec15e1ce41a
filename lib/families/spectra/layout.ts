/** Lays experiments that share their spectra on common axes. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { eachBound, refuseOption, type SpectraRun, UNWANTED } from "./member.ts";
import { makesNegative } from "./preprocess.ts";
import { MAX_COLUMNS } from "./solver/bounded_rows.ts";
import { Panel } from "./solver/panel.ts";
import { sameWavelength } from "./spectra.ts";

/** Where one experiment lies in the common matrices. */
export interface RunPlacement {
  member: SpectraRun;
  /** The row of its first time. */
  first: number;
  /** The position of each of its wavelengths. */
  wavelengths: number[];
  /** The column of each name that absorbs, then that of its unwanted contribution. */
  columns: number[];
}

/** The common matrices of some experiments. */
export interface SpectraLayout {
  places: RunPlacement[];
  /** The name of each column. Unwanted contributions come last, one for each experiment. */
  names: string[];
  times: number;
  wavelengths: number[];
  panels: Panel[];
  /** The bounds of the spectra, wavelength by wavelength. Those of a known one are equal. */
  lower: Float64Array;
  upper: Float64Array;
  warnings: Warning[];
}

/** The filters that decide what a pure spectrum means. Smoothing alone changes it little. */
function treatmentOf({ experiment: { parts } }: SpectraRun): string {
  return (parts.preprocess ?? []).flatMap((one): unknown[] =>
    one.step === "snv" ? [one.step] : "derivative" in one && one.derivative ? [one.derivative] : []
  ).join();
}

function commonAxis(members: SpectraRun[]): number[] {
  const [first] = members, all = members.map(({ experiment }) => experiment.spectra);
  const stated = members.find(({ experiment }) => experiment.spectra.wavelengthUnit) ?? first;
  for (const member of members.length > 1 ? members : []) {
    const { numbered, wavelengthUnit: unit, file } = member.experiment.spectra;
    const other = stated.experiment.spectra.wavelengthUnit;
    const cause = numbered
      ? "its columns have no wavelengths as headers"
      : unit && unit !== other
      ? `it is in ${quote(unit)} and ${stated.run.title} in ${quote(other)}`
      : treatmentOf(member) !== treatmentOf(first)
      ? `it is not preprocessed as ${first.run.title} is`
      : undefined;
    if (!cause) continue;
    throw new InputError(
      `Cannot share the spectra of ${member.run.title}: ${cause}; change that, or set ` +
        `${optionName("sharedSpectra")} to false`,
      { file, key: "sharedSpectra" },
    );
  }
  if (members.length === 1) return all[0].wavelengths;
  return all.flatMap(({ wavelengths }) => wavelengths).sort((a, b) => a - b)
    .filter((value, l, sorted) => l === 0 || !sameWavelength(value, sorted[l - 1]));
}

/** Splits an experiment's spectra by the wavelengths that they have. */
function panelsOf(
  { member, first, wavelengths, columns }: RunPlacement,
  run: number,
  patterns: Map<string, Int32Array>,
): Panel[] {
  const { rows } = member.experiment.spectra, groups = new Map<string, number[]>();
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
    const placed = new Int32Array(times.map((i) => first + i));
    return new Panel(run, placed, patterns.get(key)!, columns, readings);
  });
}

/** The column of a name in one experiment. */
export function columnOf({ member, columns }: RunPlacement, name: string): number {
  const k = member.absorbing.indexOf(name);
  return columns[k < 0 ? columns.length - 1 : k];
}

/** What one experiment says of a shared spectrum holds for all, and a known value beats a bound. */
function boundSpectra({ places, names, wavelengths: axis, lower, upper }: SpectraLayout): void {
  const steps = places[0].member.experiment.parts.preprocess ?? [], size = names.length;
  lower.fill(makesNegative(steps) ? -Infinity : 0);
  upper.fill(Infinity);
  for (const place of places) {
    const { member, wavelengths } = place, own = member.experiment.spectra.wavelengths;
    eachBound(member, "spectraBounds", own, (name, l, { min, max }) => {
      const at = wavelengths[l] * size + columnOf(place, name);
      if (min !== undefined) lower[at] = min ?? -Infinity;
      if (max !== undefined) upper[at] = max ?? Infinity;
    });
  }
  const wrong = lower.findIndex((value, at) => value > upper[at]);
  if (wrong >= 0) {
    const where = `${quote(names[wrong % size])} at ${axis[Math.floor(wrong / size)]}`;
    const cause = `has min (${lower[wrong]}) above max (${upper[wrong]}) for ${where}`;
    refuseOption(places[0].member.run, "spectraBounds", cause);
  }
  const given = new Set<number>();
  for (const place of places) {
    for (const [name, values] of place.member.known) {
      place.member.experiment.spectra.wavelengths.forEach((wavelength, l) => {
        const at = place.wavelengths[l] * size + columnOf(place, name);
        const value = values.get(wavelength)!;
        if (Number.isNaN(value)) return;
        if (given.has(at) && Math.abs(value - lower[at]) > 1e-3 * Math.abs(value) + 1e-9) {
          const cause = `gives ${quote(name)} ${formatNumber(value)} at ${wavelength}, and an ` +
            `earlier experiment ${formatNumber(lower[at])}; give it once`;
          refuseOption(place.member.run, "knownSpectra", cause);
        }
        given.add(at);
        lower[at] = upper[at] = value;
      });
    }
  }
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
  const wavelengths = commonAxis(members);
  const names = [...new Set(members.flatMap(({ absorbing }) => absorbing))];
  let times = 0;
  const places = members.map((member): RunPlacement => {
    const { spectra, parts } = member.experiment, first = times;
    const columns = member.absorbing.map((name) => names.indexOf(name));
    if (parts.unwanted) columns.push(names.push(UNWANTED) - 1);
    times += spectra.times.length;
    let l = 0;
    const positions = spectra.wavelengths.map((value) => {
      while (wavelengths[l + 1] <= value) l++;
      return l;
    });
    return { member, first, wavelengths: positions, columns };
  });
  if (names.length > MAX_COLUMNS) {
    const cause = `must name at most ${MAX_COLUMNS}, unwanted contributions included; the model ` +
      `has ${names.length} that may absorb`;
    refuseOption(members[0].run, "absorbing", cause);
  }
  const patterns = new Map<string, Int32Array>();
  const layout = {
    places,
    names,
    times,
    wavelengths,
    panels: places.flatMap((place, e) => panelsOf(place, e, patterns)),
    lower: new Float64Array(wavelengths.length * names.length),
    upper: new Float64Array(wavelengths.length * names.length),
    warnings: overlapWarnings(places),
  };
  boundSpectra(layout);
  return layout;
}
