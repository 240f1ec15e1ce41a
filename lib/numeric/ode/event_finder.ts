import { findRoot } from "../optimize/root.ts";
import type { Integrator } from "./integrator.ts";

/** How a watched function's value g is turned into a level: g > 0, g ≥ 0, its sign, its floor. */
export type Leveling = "above" | "atLeast" | "sign" | "floor";

const SAMPLES = 6;
/** A function that starts a step on zero takes the sign that it has this far into it. */
const JUST_AFTER = 1e-6;

/** The level of a value. */
export function levelOf(leveling: Leveling, value: number): number {
  if (leveling === "floor") return Math.floor(value);
  if (leveling === "sign") return Math.sign(value);
  return (leveling === "above" ? value > 0 : value >= 0) ? 1 : 0;
}

/** Finds the first time in a step at which one of some functions of the state changes its level. */
export class EventFinder {
  /** Each function's level at the start of the step. A sign of 0 is one that is not yet known. */
  readonly levels: Float64Array;
  /** The functions' values where they were last evaluated. */
  readonly values: Float64Array;
  /** The function whose change was found. */
  found = -1;
  readonly #state: Float64Array;
  /** Each function's margin at each sample. */
  readonly #margins: Float64Array;

  constructor(
    readonly integrator: Integrator,
    readonly levelings: readonly Leveling[],
    readonly evaluate: (t: number, y: Float64Array, out: Float64Array) => void,
  ) {
    this.levels = new Float64Array(levelings.length);
    this.values = new Float64Array(levelings.length);
    this.#margins = new Float64Array((SAMPLES + 1) * levelings.length);
    this.#state = new Float64Array(integrator.y.length);
  }

  /** Whether function `w` had left its level where it was last evaluated. */
  changed(w: number): boolean {
    const leveling = this.levelings[w], value = this.values[w];
    if (Number.isNaN(value) || (leveling === "sign" && this.levels[w] === 0)) return false;
    return levelOf(leveling, value) !== this.levels[w];
  }

  /** The time of the first change within the integrator's last step, or NaN. */
  find(): number {
    const { from, t } = this.integrator, { levels, levelings } = this, count = levels.length;
    const margins = this.#margins, gap = (t - from) / SAMPLES;
    for (let w = 0; w < count; w++) {
      if (levelings[w] !== "sign" || levels[w] !== 0) continue;
      this.#sample(from + JUST_AFTER * (t - from));
      levels[w] = Math.sign(this.values[w]) || 0;
    }
    for (let j = 0; j <= SAMPLES; j++) {
      const time = j === SAMPLES ? t : from + j * gap;
      this.#sample(time);
      for (let w = 0; w < count; w++) margins[j * count + w] = this.#margin(w);
      let first = Infinity;
      for (let w = 0, at = j * count; w < count && j > 0; w++, at++) {
        const root = margins[at] < 0
          ? this.#locate(w, Math.max(from, time - gap), time)
          : j > 1
          ? this.#locateDip(w, time - gap, gap, at)
          : Infinity;
        if (root < first) {
          first = root;
          this.found = w;
        }
      }
      if (first < Infinity) return first;
    }
    return NaN;
  }

  #sample(t: number): void {
    this.integrator.stateAt(t, this.#state);
    this.evaluate(t, this.#state, this.values);
  }

  /** The distance to the edge of the level: positive within it and negative outside, never zero. */
  #margin(w: number): number {
    const value = this.values[w], level = this.levels[w];
    const distance = this.levelings[w] === "floor"
      ? Math.min(value - level, level + 1 - value)
      : value;
    return (this.changed(w) ? -1 : 1) * (Math.abs(distance) || 1e-300);
  }

  #locate(w: number, within: number, beyond: number): number {
    const margin = (t: number): number => {
      this.#sample(t);
      return this.#margin(w);
    };
    return findRoot(margin, within, beyond, Math.abs(margin(within)), margin(beyond));
  }

  /** Looks for a brief crossing at the lowest point of the parabola through the last three samples. */
  #locateDip(w: number, middle: number, gap: number, at: number): number {
    const margins = this.#margins, count = this.levels.length;
    const before = margins[at - 2 * count], centre = margins[at - count], after = margins[at];
    const bend = before - 2 * centre + after, offset = (before - after) / (2 * bend);
    if (!(Math.abs(offset) < 1 && Math.min(before, centre, after) < bend)) return Infinity;
    this.#sample(middle + offset * gap);
    return this.changed(w) ? this.#locate(w, middle - gap, middle + offset * gap) : Infinity;
  }
}
