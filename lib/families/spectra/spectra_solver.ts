/** The best profiles and spectra of some experiments, for any values of the kinetic parameters. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { addScaled, dot } from "../../numeric/linalg/vectors.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { columnOf, type RunPlacement, type SpectraLayout } from "./layout.ts";
import { eachBound, refuseOption, UNWANTED } from "./member.ts";
import { MAX_COLUMNS } from "./solver/bounded_rows.ts";
import { Cover, type Patch } from "./solver/cover.ts";
import { Curvature } from "./solver/curvature.ts";
import { Factors } from "./solver/factors.ts";
import type { Panel } from "./solver/panel.ts";
import { addProjected, addReduced, type Slope } from "./solver/reduce.ts";
import { Relaxation } from "./solver/relax.ts";

/** The most unknowns of the dense system that couples free profiles with the spectra. */
const MAX_COUPLED = 1000;

/** How closely free profiles are fitted: while the search looks about, and in the end. */
const ROUGH = { tolerance: 1e-6, steps: 8 };
const FINE = { tolerance: 1e-12, steps: undefined };

/** One experiment's device variance, and the model variance of each name that absorbs. */
export interface Noise {
  device: number;
  model: number[];
}

/**
 * Solves for pure spectra and concentration profiles at given kinetic parameters. Each solve starts
 * cold, so results do not depend on call order.
 */
export class SpectraSolver {
  readonly factors: Factors;
  readonly noise: Noise[];
  /** The bounds on the profiles. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The sum of each experiment's squared readings. */
  readonly totals: number[];
  /** The number of readings. */
  readonly readings: number;
  /** Each experiment's scale in the last solution. Its profiles are concentrations times that. */
  readonly scales: number[];
  /** Where each experiment's fitted scale is among the values, after all the others; or -1. */
  readonly #scaleAt: number[];
  readonly #curvature: Curvature;
  #relaxation?: Relaxation;
  /** Whether the last solution had free profiles. */
  #relaxed = false;
  /** Whether model variances count. A search is much quicker without them. */
  #full = false;
  #solvedAt?: Float64Array;
  /** The normal equations at that point. Each stage of a fit starts where the last one ended. */
  #normal?: { wanted: Uint8Array; hessian: Float64Array; gradient: Float64Array };

  constructor(readonly layout: SpectraLayout, panels: Panel[] = layout.panels) {
    const { names, times, wavelengths, places } = layout, size = names.length;
    const factors = this.factors = new Factors(size, times, wavelengths.length, panels);
    factors.spectra.lower.set(layout.lower);
    factors.spectra.upper.set(layout.upper);
    this.#curvature = new Curvature(factors);
    this.noise = places.map(({ member: { experiment, variances, treatment } }) => ({
      device: experiment.variances?.device ?? treatment.level ** 2,
      model: variances,
    }));
    this.readings = sum(panels.map(({ readings }) => readings.length));
    this.scales = places.map(({ member }) => member.scale);
    let next = sum(places.map(({ member }) => member.run.keys.length));
    this.#scaleAt = places.map(({ member }) => member.fitsScale ? next++ : -1);
    this.totals = places.map(() => 0);
    for (const { run, readings } of panels) this.totals[run] += dot(readings, readings);
    this.lower = new Float64Array(times * size).fill(-Infinity);
    this.upper = new Float64Array(times * size).fill(Infinity);
    for (const place of places) this.#boundProfiles(place);
  }

  /** Whether any profile may differ from the model's. */
  get isLoose(): boolean {
    return this.noise.some(({ model }) => model.some((variance) => variance > 0)) ||
      this.layout.places.some((place) => isDrifting(place) || place.baseline.length > 0);
  }

  /** The cost of a model that explains nothing. */
  get weightedTotal(): number {
    return sum(this.totals.map((total, e) => total / this.noise[e].device));
  }

  /** Does some work on the solution at `values` whose spectra also keep to the layout's floor. */
  withFloor<Result>(values: Float64Array, work: () => Result): Result {
    const { factors, layout: { floor, lower, places } } = this;
    this.solve(values);
    if (!floor) return work();
    factors.spectra.lower.set(floor);
    this.#solvedAt = undefined;
    try {
      // A drift can be traded against the spectra, so it must be free to move with them.
      if (places.some(isDrifting)) this.solve(values);
      else factors.evaluate();
      return work();
    } finally {
      factors.spectra.lower.set(lower);
      this.#solvedAt = undefined;
    }
  }

  /** Whether the last solution has a value of the spectra on a lower bound of 0. */
  get isFloored(): boolean {
    const { values, lower, upper } = this.factors.spectra;
    return values.some((value, at) => value === 0 && lower[at] === 0 && upper[at] > 0);
  }

  /** Does some work with the spectra's lower bounds of 0 lifted. */
  withoutFloor(work: () => void): void {
    const { lower, upper } = this.factors.spectra;
    lower.set(lower.map((value, at) => value === 0 && upper[at] > 0 ? -Infinity : value));
    this.#solvedAt = undefined;
    try {
      work();
    } finally {
      lower.set(this.layout.lower);
      this.#solvedAt = undefined;
    }
  }

  /** Brings in the model variances and full precision. Returns whether that changes the cost. */
  complete(): boolean {
    if (this.#full) return false;
    [this.#full, this.#solvedAt] = [true, undefined];
    return this.isLoose;
  }

  /** Takes other variances for one experiment. */
  setNoise(e: number, noise: Noise): void {
    [this.noise[e], this.#solvedAt] = [noise, undefined];
  }

  /** The same problem with other readings. */
  withPanels(panels: Panel[]): SpectraSolver {
    const copy = new SpectraSolver(this.layout, panels);
    this.noise.forEach((noise, e) => copy.setNoise(e, noise));
    copy.#full = this.#full;
    return copy;
  }

  /** Each experiment's own part of a block's values. */
  split(values: Float64Array): Float64Array[] {
    let end = 0;
    return this.layout.places.map(({ member }) =>
      values.subarray(end, end += member.run.keys.length)
    );
  }

  /** Leaves the best factors in {@link factors}, and returns their cost. */
  solve(values: Float64Array): number {
    const { factors } = this;
    if (this.#solvedAt?.every((value, k) => value === values[k])) return factors.cost;
    this.#solvedAt = this.#normal = undefined;
    const own = this.split(values);
    this.#scaleAt.forEach((at, e) => this.scales[e] = at < 0 ? this.scales[e] : values[at]);
    let free = false;
    this.layout.places.forEach((place, e) => free = this.#start(place, e, own[e]) || free);
    factors.evaluate();
    this.#relaxed = free && Number.isFinite(factors.cost);
    if (this.#relaxed) {
      for (const place of this.layout.places.filter(isDrifting)) this.#chooseDrift(place);
      const { tolerance, steps } = this.#full ? FINE : ROUGH;
      const floor = 1e-26 * dot(factors.weights, new Float64Array(this.totals));
      (this.#relaxation ??= new Relaxation(this.#gapless())).run(tolerance, floor, steps);
    }
    this.#solvedAt = values.slice();
    return factors.cost;
  }

  /** Adds JᵀJ and Jᵀr of the wanted values, and returns the cost. */
  linearize(
    values: Float64Array,
    wanted: Uint8Array,
    hessian: Float64Array,
    gradient: Float64Array,
  ): number {
    const cost = this.solve(values);
    if (!this.#normal?.wanted.every((flag, k) => flag === wanted[k])) {
      const normal = {
        wanted: wanted.slice(),
        hessian: hessian.map(() => 0),
        gradient: gradient.map(() => 0),
      };
      const parts = [this.#slopes(values, wanted), normal.hessian, normal.gradient] as const;
      if (this.#relaxed) addReduced(this.#curvature, this.#relaxation!.curvature, ...parts);
      else addProjected(this.#curvature, ...parts);
      this.#normal = normal;
    }
    addScaled(hessian, 1, this.#normal.hessian);
    addScaled(gradient, 1, this.#normal.gradient);
    return cost;
  }

  /** The derivatives of the model's course by each wanted value. */
  #slopes(values: Float64Array, wanted: Uint8Array): (Slope | undefined)[] {
    const { size } = this.factors, slopes: (Slope | undefined)[] = [];
    this.split(values).forEach((own, e) => {
      const { member: { predictor, absorbing, spectra }, first, columns } = this.layout.places[e];
      const scale = this.scales[e], count = spectra.times.length, length = count * absorbing.length;
      const asked = wanted.subarray(slopes.length, slopes.length + own.length);
      const jacobian = new Float64Array(length * own.length);
      if (asked.includes(1)) {
        predictor.differentiate!(own, asked, new Float64Array(length), jacobian);
      }
      asked.forEach((isWanted, j) => {
        const slope = isWanted ? new Float64Array(count * size) : undefined;
        slopes.push(slope && { run: e, at: first * size, values: slope });
        for (let k = 0, at = j * length; slope && k < absorbing.length; k++) {
          for (let i = 0; i < count; i++) slope[i * size + columns[k]] = scale * jacobian[at++];
        }
      });
    });
    this.#scaleAt.forEach((at, e) => {
      if (at >= 0) slopes.push(wanted[at] ? this.#scaleSlope(e) : undefined);
    });
    return slopes;
  }

  /** The derivatives of the model's course by the scale of experiment `e`. */
  #scaleSlope(e: number): Slope {
    const { size, model } = this.factors, { member, first, columns } = this.layout.places[e];
    const values = new Float64Array(member.spectra.times.length * size), at = first * size;
    for (const column of columns.slice(0, member.absorbing.length)) {
      for (let a = column; a < values.length; a += size) values[a] = model[at + a] / this.scales[e];
    }
    return { run: e, at, values };
  }

  /** Puts an experiment's profiles on the model's course. Returns whether any may leave it. */
  #start(place: RunPlacement, e: number, values: Float64Array): boolean {
    const { member: { predictor, absorbing, spectra, scale: stated }, first, columns } = place;
    const { size, model, stiffness, profiles, weights } = this.factors;
    const count = spectra.times.length;
    const course = new Float64Array(count * columns.length).fill(1);
    predictor.predict(values, course.subarray(0, count * absorbing.length));
    weights[e] = 1 / this.noise[e].device;
    let free = false;
    columns.forEach((column, k) => {
      const variance = this.#full ? stated ** 2 * (this.noise[e].model[k] ?? 0) : 0;
      const scale = k < absorbing.length ? this.scales[e] : 1;
      const loose = k < absorbing.length ? variance > 0 : isDrifting(place);
      free ||= loose;
      for (let i = 0, at = first * size + column; i < count; i++, at += size) {
        const value = model[at] = scale * course[k * count + i];
        stiffness[at] = variance > 0 ? 1 / variance : 0;
        profiles.lower[at] = loose ? scale * this.lower[at] : value;
        profiles.upper[at] = loose ? scale * this.upper[at] : value;
        profiles.values[at] = clamp(value, profiles.lower[at], profiles.upper[at]);
      }
    });
    for (const column of place.baseline) {
      for (let i = 0, at = first * size + column; i < count; i++, at += size) {
        [profiles.lower[at], profiles.values[at], profiles.upper[at]] = [-Infinity, 0, Infinity];
      }
    }
    if (isDrifting(place)) this.#ramp(place, false);
    return free || place.baseline.length > 0;
  }

  #ramp({ member, first, columns }: RunPlacement, falling: boolean): void {
    const { size, profiles: { values, lower, upper } } = this.factors;
    const { times } = member.spectra, span = times[times.length - 1] - times[0];
    times.forEach((time, i) => {
      const at = (first + i) * size + columns[columns.length - 1];
      const share = span > 0 ? (time - times[0]) / span : 1;
      values[at] = clamp(falling ? 1 - share : share, lower[at], upper[at]);
    });
  }

  /** A drift whose spectrum is 0 has no slope to follow, so it must start in the right direction. */
  #chooseDrift(place: RunPlacement): void {
    const { factors } = this, rising = factors.cost;
    this.#ramp(place, true);
    if (factors.evaluate() < rising) return;
    this.#ramp(place, false);
    factors.evaluate();
  }

  #boundProfiles(place: RunPlacement): void {
    const { member, first } = place, { lower, upper, factors: { size } } = this;
    const key = "concentrationBounds", { times } = member.spectra;
    if (isDrifting(place)) {
      times.forEach((_, i) => lower[(first + i) * size + columnOf(place, UNWANTED)] = 0);
    }
    eachBound(member, key, times, (name, i, { min, max }) => {
      const at = (first + i) * size + columnOf(place, name);
      if (min !== undefined) lower[at] = min ?? -Infinity;
      if (max !== undefined) upper[at] = max ?? Infinity;
    });
    if (lower.some((value, at) => value > upper[at])) {
      refuseOption(member.run, key, "has a min above a max");
    }
  }

  /** The equations as if no experiment had gaps. @throws {InputError} If they are too many. */
  #gapless(): Curvature {
    const { factors, layout: { places } } = this, { size, panels, spectra } = factors;
    const grids = new Map(
      places.map(({ wavelengths }) => [wavelengths.join(), new Int32Array(wavelengths)]),
    );
    if (!canCouple(this.layout)) {
      throw new InputError(
        `Cannot fit model variances, a baseline or a varying contribution to ${size} spectra that are shared ` +
          `over ${grids.size} different grids of wavelengths: crop the experiments to one range, or ` +
          `set ${optionName("sharedSpectra")} to false`,
        { key: "sharedSpectra" },
      );
    }
    if (panels.length === places.length) return this.#curvature;
    const patches = places.map(({ member, first, wavelengths }, run): Patch => ({
      run,
      rows: Int32Array.from(member.spectra.times, (_, i) => first + i),
      wavelengths: grids.get(wavelengths.join())!,
    }));
    return new Curvature(factors, new Cover(size, spectra.count, patches));
  }
}

/** Whether profiles can be left free in a layout, if it had so many more columns. */
export function canCouple({ places, names }: SpectraLayout, more = 0): boolean {
  const grids = new Set(places.map(({ wavelengths }) => wavelengths.join()));
  const size = names.length + more;
  return size <= MAX_COLUMNS && grids.size * size * size <= MAX_COUPLED;
}

/** Whether an experiment has an unwanted contribution that varies in time. */
export function isDrifting({ member }: RunPlacement): boolean {
  return member.experiment.parts.unwanted === "varying";
}
