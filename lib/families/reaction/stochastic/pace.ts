/** The length of a leap or of a Langevin step. It depends only on the present, so it adds no bias. */
import { compile, type Kernel } from "../../../expr/compile.ts";
import { type Entry, sparseJacobian } from "../../../expr/differentiate.ts";
import { namesIn } from "../../../expr/tree.ts";
import type { Walker } from "./walker.ts";

/** What limits a step. */
export interface PaceLimits {
  /** The share by which a state that matters may change. */
  maxChange: number;
  maxStep: number;
}

/** Steps get shorter from this many molecules on, up to its square. */
const CROWD = 1e4;

/** Chooses steps over which drift, noise and relaxation each move the states by a small share. */
export class Pace {
  /** The caller fills in each state's drift and its variance per unit of time. */
  readonly drift: Float64Array;
  readonly variance: Float64Array;
  /** The states that anything depends on. */
  readonly #watched: Int32Array;
  readonly #entries: Entry[];
  readonly #jacobian: Kernel;
  readonly #slopes: Float64Array;
  readonly #pulls: Float64Array;
  /** The rates that depend on time, each with the state whose size it is measured against. */
  readonly #timed: { bound: ReturnType<Walker["bounder"]>; state?: number }[];
  #last = Infinity;

  constructor(readonly walker: Walker, readonly limits: PaceLimits) {
    const { system: { states, reactions, events }, layout, alarm } = walker;
    const rhs = states.map((state) => state.rhs);
    const roots = events.flatMap(({ trigger }) => trigger.kind === "crossing" ? trigger.roots : []);
    const read = namesIn([
      ...rhs,
      ...reactions.map(({ law }) => law),
      ...roots,
      ...alarm ? [alarm] : [],
    ]);
    this.#watched = Int32Array.from(states.flatMap(({ name }, i) => read.has(name) ? [i] : []));
    this.#entries = sparseJacobian(rhs, layout.x);
    this.#jacobian = compile(this.#entries.map(({ expr }) => expr), layout);
    this.#slopes = new Float64Array(this.#entries.length);
    [this.drift, this.variance, this.#pulls] = [0, 1, 2].map(() => new Float64Array(states.length));
    this.#timed = [
      ...reactions.map(({ law }) => ({ expr: law, state: undefined })),
      ...states.flatMap(({ rhs, driven }, state) => driven ? [{ expr: rhs, state }] : []),
    ].flatMap(({ expr, state }) =>
      walker.isTimed(expr) ? { bound: walker.bounder(expr), state } : []
    );
  }

  /** Shortens a step until time alone changes no rate by much within it, so no pulse is missed. */
  #steadied(length: number, grain: number): number {
    const { t, x } = this.walker, { maxChange } = this.limits, least = 1e-13 * Math.abs(t) + 1e-200;
    length = Math.min(length, 2 * this.#last);
    for (const { bound, state } of this.#timed) {
      const size = state === undefined ? grain : Math.max(grain, Math.abs(x[state]));
      for (; length > least; length /= 2) {
        const [low, high] = bound(t, t + length), swing = high - low;
        const small = swing <= 3 * maxChange * Math.max(high, -low) ||
          swing * length <= maxChange * size / 3;
        // Bounds that cannot be had say nothing; the rate's own value will show any fault.
        if (small || !(swing < Infinity)) break;
      }
    }
    return length;
  }

  /**
   * @param grain The size of one molecule: no state counts as smaller.
   * @param room The time that is left until the next stop.
   */
  next(grain: number, room: number): number {
    const { t, x, p } = this.walker, entries = this.#entries, pulls = this.#pulls.fill(0);
    this.#jacobian(t, x, p, this.#slopes);
    for (let k = 0; k < entries.length; k++) {
      const pull = Math.abs(this.#slopes[k]) * Math.max(Math.abs(x[entries[k].column]), grain);
      if (pull < Infinity) pulls[entries[k].row] += pull;
    }
    let fastest = 0;
    for (let k = 0; k < this.#watched.length; k++) {
      const i = this.#watched[k], size = Math.max(Math.abs(x[i]), grain);
      const pace = Math.max(pulls[i], Math.abs(this.drift[i]), this.variance[i] / size) / size;
      // The bias goes as the step squared, and must stay below noise that goes as 1/√count.
      const crowd = Math.min(size / grain / CROWD, CROWD);
      fastest = Math.max(fastest, crowd > 1 ? pace * Math.sqrt(Math.sqrt(crowd)) : pace);
    }
    // A pace of NaN takes the whole step, so that the state which is to blame shows it.
    const length = Math.min(this.limits.maxChange / fastest || room, this.limits.maxStep, room);
    if (this.#timed.length === 0) return length;
    const steadied = this.#steadied(length, grain);
    if (steadied < room) this.#last = steadied;
    return steadied;
  }

  /** Forgets the last step, for a new run. */
  reset(): void {
    this.#last = Infinity;
  }
}
