/** Finds extremes and crossings on a run's dense output: samples every piece, then refines. */
import { SolveError } from "../base/errors.ts";
import { formatNumber, quote } from "../base/text.ts";
import { findPeak } from "../numeric/optimize/peak.ts";
import { findRoot } from "../numeric/optimize/root.ts";
import type { Track } from "./scenario.ts";

/** A value, and when it occurs. */
export interface Extremum {
  /** The time. Of several that are equal, the first. */
  time: number;
  /** The value. */
  value: number;
}

/** The least number of gaps on each piece, and over a whole run that is or is not sharp. */
export interface Density {
  piece: number;
  run: number;
  sharpRun: number;
}

/** For one solution, and for each of thousands. */
export const THOROUGH: Density = { piece: 16, run: 2000, sharpRun: 50_000 };
export const QUICK: Density = { piece: 3, run: 16, sharpRun: 400 };

/** The samples of one output, times `sign`. Its storage serves one run after another. */
export class Scan {
  readonly #times: number[] = [];
  readonly #values: number[] = [];
  readonly #pieces: number[] = [];
  #count = 0;
  #output = 0;
  #sign = 1;

  constructor(readonly track: Track, readonly density: Density) {}

  /** The highest value of an output, or with `sign` −1 the lowest. */
  extreme(output: number, sign: 1 | -1): Extremum {
    this.#sample(output, sign);
    const values = this.#values;
    let best = 0;
    for (let i = 1; i < this.#count; i++) if (values[i] > values[best]) best = i;
    let time = this.#times[best], value = values[best];
    for (let i = 0; i < this.#count; i++) {
      const peak = this.#peakAt(i, value);
      if (peak && peak.value > value) ({ x: time, value } = peak);
    }
    return { time, value: sign * value + 0 };
  }

  /** The same value, but zero if only the solver's error parts it from that. */
  margin(output: number, sign: 1 | -1): number {
    const { value } = this.extreme(output, sign);
    return Math.abs(value) <= this.track.noise(output, 0) ? 0 : value;
  }

  /** As {@link reaching}, but a level that the output only tends to is never reached. */
  crossing(output: number, level: number, sign: 1 | -1): number | undefined {
    const noise = this.track.noise(output, level);
    const short = (gap: number): number | undefined =>
      this.reaching(output, level - sign * gap, sign);
    const time = short(0) ?? short(1e-13 * Math.abs(level));
    if (time === undefined || noise === 0 || short(-noise) !== undefined) return time;
    // Each tenfold approach to an asymptote takes at least as long as the last, and to a level that
    // is met or touched a third as long at most.
    const [far, near, nearest] = [100, 10, 1].map((factor) => short(factor * noise)!);
    return nearest - near > 0.6 * (near - far) ? undefined : time;
  }

  /** The first time at which an output rises to `level`, or with `sign` −1 falls to it. */
  reaching(output: number, level: number, sign: 1 | -1): number | undefined {
    this.#sample(output, sign);
    const times = this.#times, pieces = this.#pieces, target = sign * level;
    for (let i = 0; i < this.#count; i++) {
      const beyond = this.#values[i] >= target
        ? { x: times[i], value: target }
        : this.#peakAt(i, target);
      if (!beyond || beyond.value < target) continue;
      const from = i > 0 && pieces[i - 1] === pieces[i] ? times[i - 1] : times[i];
      if (from === beyond.x) return from;
      return findRoot((t) => this.#at(pieces[i], t) - target, from, beyond.x);
    }
    return undefined;
  }

  #at(piece: number, t: number): number {
    const value = this.track.on(piece, t)[this.#output];
    if (!Number.isNaN(value)) return this.#sign * value;
    const name = quote(this.track.names[this.#output]);
    throw new SolveError(`Cannot follow ${name}: it is not a number at t = ${formatNumber(t, 6)}`);
  }

  #sample(output: number, sign: number): void {
    const { track, density } = this, { pieces } = track;
    this.#output = output;
    this.#sign = sign;
    const span = track.startOf(pieces) - track.startOf(0);
    const perTime = (track.sharp ? density.sharpRun : density.run) / span;
    let n = 0;
    for (let piece = 0; piece < pieces; piece++) {
      const from = track.startOf(piece), to = track.startOf(piece + 1);
      const gaps = to > from ? Math.max(density.piece, Math.ceil(perTime * (to - from))) : 0;
      for (let k = 0; k <= gaps; k++, n++) {
        const t = this.#times[n] = k === gaps ? to : from + (to - from) * k / gaps;
        this.#values[n] = this.#at(piece, t);
        this.#pieces[n] = piece;
      }
    }
    this.#count = n;
  }

  /** The peak beside sample `i`, if that is the highest around and the peak could reach `level`. */
  #peakAt(i: number, level: number): { x: number; value: number } | undefined {
    const times = this.#times, values = this.#values, piece = this.#pieces[i], value = values[i];
    const left = i > 0 && this.#pieces[i - 1] === piece ? i - 1 : i;
    const right = i + 1 < this.#count && this.#pieces[i + 1] === piece ? i + 1 : i;
    const drop = value - Math.min(values[left], values[right]);
    if (values[left] > value || values[right] > value || !(drop > 0)) return undefined;
    const inner = left < i && right > i;
    // An inner peak of a sharp output may be any height, unless it is only a ripple of rounding.
    const spike = inner && this.track.sharp && drop > 1e-7 * Math.abs(value);
    // At the end of a piece the peak may hide between two samples that are about as high.
    const next = left === i ? right + 1 : left - 1;
    const reach = inner ? drop : drop + Math.abs(value - values[next]);
    if (!spike && value + reach < level) return undefined;
    const width = times[right] - times[left], f = (t: number): number => this.#at(piece, t);
    const x = inner ? times[i] : times[i] + (left === i ? 1e-6 : -1e-6) * width;
    const fx = inner ? value : f(x);
    if (fx < value) return undefined;
    const tolerance = 1e-7 * width + 2 * Number.EPSILON * Math.abs(x);
    return findPeak(f, [times[left], times[right]], x, fx, tolerance);
  }
}
