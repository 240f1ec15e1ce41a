/** The length of a leap or of a Langevin step. It depends only on the present, so it adds no bias. */
import { compile, type Kernel } from "../../expr/compile.ts";
import { type Entry, sparseJacobian } from "../../expr/differentiate.ts";
import { namesIn } from "../../expr/tree.ts";
import type { Walker } from "./walker.ts";

/** What limits a step. */
export interface PaceLimits {
  /** The share by which a state that matters may change. */
  maxChange: number;
  maxStep: number;
}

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
  }

  /** @param grain The size of one molecule: no state counts as smaller. */
  next(grain: number): number {
    const { t, x, p } = this.walker, entries = this.#entries, pulls = this.#pulls.fill(0);
    this.#jacobian(t, x, p, this.#slopes);
    for (let k = 0; k < entries.length; k++) {
      const pull = Math.abs(this.#slopes[k]) * Math.max(Math.abs(x[entries[k].column]), grain);
      if (pull < Infinity) pulls[entries[k].row] += pull;
    }
    let fastest = 0;
    for (let k = 0; k < this.#watched.length; k++) {
      const i = this.#watched[k], size = Math.max(Math.abs(x[i]), grain);
      fastest = Math.max(
        fastest,
        Math.max(pulls[i], Math.abs(this.drift[i]), this.variance[i] / size) / size,
      );
    }
    return Math.min(this.limits.maxChange / fastest, this.limits.maxStep);
  }
}
