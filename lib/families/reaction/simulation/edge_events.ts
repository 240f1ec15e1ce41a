/**
 * Fires the events whose tests turn true along a deterministic run.
 *
 * A test turns in a jump, whose time moves with each parameter at some rate τ′. The event is due at a
 * time that moves at τ′ plus the total derivative of its delay, and makes a jump of its own there.
 */
import { createRandom, type Random } from "../../../numeric/sampling/random.ts";
import { type EventHost, EventQueue } from "../event_queue.ts";
import { slack } from "./calendar.ts";
import type { Dynamics } from "./dynamics.ts";
import { stoppedAt } from "./failure.ts";
import type { Jumps } from "./jumps.ts";

/** Every run draws the same numbers, so that a fit sees a model that is a function of its values. */
const SEED = 1;

/** What an event keeps from its trigger: τ′ of its due time, and perhaps its new values. */
interface Triggered {
  shift: Float64Array;
  values?: Float64Array;
}

/** The queue of one simulator, and all that it needs of the run. */
export class EdgeEvents implements EventHost<Triggered> {
  readonly #queue: EventQueue<Triggered>;
  readonly #tests: Float64Array;
  /** Each test at the end of the last jump, and τ′ of the jump in which it last turned. */
  readonly #seen: Uint8Array;
  readonly #causes: Float64Array[];
  /** The tests at the instant in which an equality held, until the queue has looked at them. */
  #instant: Float64Array | undefined;
  #random: Random | undefined;
  #t = 0;

  constructor(readonly dynamics: Dynamics, readonly y: Float64Array, readonly jumps: Jumps) {
    const { edges } = dynamics.equations;
    this.#queue = new EventQueue(edges, this);
    this.#tests = new Float64Array(edges.length);
    this.#seen = new Uint8Array(edges.length);
    this.#causes = edges.map(() => new Float64Array(dynamics.blocks));
    jumps.onClose = (t, shift) => this.#noteCauses(t, shift);
  }

  /** Starts a run. */
  begin(): void {
    this.#queue.begin();
    this.#seen.fill(0);
    for (const cause of this.#causes) cause.fill(0);
    this.#instant = this.#random = undefined;
  }

  /** The time at which the next event is due. */
  next(): number {
    return this.#queue.next();
  }

  /** Fires all that is due at `t`. Every other jump at that time must have been made. */
  fire(t: number): void {
    this.#t = t;
    if (this.#instant) this.#queue.fire(t, slack(t));
    this.#queue.fire(t, slack(t));
  }

  /** Within the jump at a root, notes the tests as they are where two sides pass each other. */
  passEqualities(t: number): void {
    const { p, equations: { watches } } = this.dynamics, { finder, shift } = this.jumps;
    const passing = watches.filter(({ slot, twinSlot }, w) =>
      twinSlot !== undefined && p[slot] === 0 && finder.changed(w)
    );
    if (passing.length === 0) return;
    for (const { slot } of passing) p[slot] = 1;
    this.#noteCauses(t, shift);
    this.#instant = this.#tests.slice();
    for (const { slot } of passing) p[slot] = 0;
  }

  #noteCauses(t: number, shift?: Float64Array): void {
    const { p, equations } = this.dynamics;
    equations.edgeTests(t, this.y, p, this.#tests);
    for (let e = 0; e < this.#tests.length; e++) {
      const isTrue = this.#tests[e] !== 0 ? 1 : 0;
      if (isTrue === this.#seen[e]) continue;
      this.#seen[e] = isTrue;
      if (shift) this.#causes[e].set(shift);
      else this.#causes[e].fill(0);
    }
  }

  tests(): Float64Array {
    const instant = this.#instant;
    this.#instant = undefined;
    return instant ?? this.#tests;
  }

  trigger(event: number): { delay: number; held: Triggered } {
    const { jumps, dynamics: { blocks, equations } } = this, t = this.#t;
    const { trigger, delay, values, targets } = equations.edges[event];
    const held: Triggered = { shift: this.#causes[event].slice() };
    let wait = 0;
    jumps.shift.set(held.shift);
    jumps.open(t);
    if (trigger.valuesFromTrigger) {
      held.values = jumps.measure(t, values).slice(0, targets.length * blocks);
    }
    if (delay) {
      const measured = jumps.measure(t, delay);
      wait = measured[0];
      for (let k = 1; k < blocks; k++) held.shift[k] += measured[k];
    }
    jumps.close(t);
    return { delay: wait, held };
  }

  priority(event: number): number {
    const { p, equations } = this.dynamics, out = new Float64Array(1);
    equations.edges[event].priority!.values(this.#t, this.y, p, out);
    return out[0];
  }

  execute(event: number, held: Triggered): void {
    const { jumps, dynamics: { blocks, equations } } = this, t = this.#t;
    const { values, scales, targets } = equations.edges[event], count = targets.length;
    jumps.shift.set(held.shift);
    jumps.open(t);
    const next = held.values ?? jumps.measure(t, values).slice(0, count * blocks);
    const factors = scales && jumps.measure(t, scales);
    for (let j = 0; factors && j < count; j++) {
      for (let at = count + j; at < next.length; at += count) {
        next[at] = next[at] * factors[j] + next[j] * factors[at];
      }
      next[j] *= factors[j];
    }
    jumps.assign(targets, next);
    jumps.close(t);
  }

  draw(): number {
    return (this.#random ??= createRandom(SEED))();
  }

  failure(cause: string): Error {
    return stoppedAt(this.#t, cause);
  }
}
