/**
 * The order in which events fire once their tests turn true, as SBML Level 3 defines it (section
 * 4.12 of the core specification). Deterministic and stochastic runs share it.
 */
import { formatNumber, quote } from "../../base/text.ts";
import type { EdgeTrigger } from "./system.ts";

/** What a queue needs of a run. Events are given by position. `Held` is what a trigger keeps. */
export interface EventHost<Held> {
  /** Each event's test at present. */
  tests(): ArrayLike<number>;
  /** Works out the delay of an event whose test has just turned true, and what it keeps till then. */
  trigger(event: number): { delay: number; held: Held };
  /** The present priority of an event that has one. */
  priority(event: number): number;
  /** Makes an event's assignments. */
  execute(event: number, held: Held): void;
  /** A random number in [0, 1), to choose between equal priorities. */
  draw(): number;
  /** The error that ends the run. */
  failure(cause: string): Error;
}

/** After this many events at one time, they are taken to trigger each other without end. */
const MAX_CASCADE = 100_000;

/** The events of one run that have been triggered, and have not yet fired. */
export class EventQueue<Held> {
  readonly #wasTrue: Uint8Array;
  #pending: { event: number; due: number; held: Held }[] = [];

  constructor(
    readonly events: readonly { text: string; trigger: EdgeTrigger }[],
    readonly host: EventHost<Held>,
  ) {
    this.#wasTrue = new Uint8Array(events.length);
  }

  /** Starts a run. */
  begin(): void {
    this.#pending = [];
    this.events.forEach(({ trigger }, e) => this.#wasTrue[e] = trigger.firesAtStart ? 0 : 1);
  }

  /** Whether an event's test was true when it was last looked at. */
  wasTrue(event: number): boolean {
    return this.#wasTrue[event] === 1;
  }

  /** The time at which the next event is due. */
  next(): number {
    return this.#pending.reduce((first, { due }) => Math.min(first, due), Infinity);
  }

  /**
   * Fires, one at a time, the events that are due at `t` and those that they trigger.
   *
   * @param slack How much later an event may be due, and still count as due now.
   * @returns How many fired.
   */
  fire(t: number, slack: number): number {
    for (let fired = 0;; fired++) {
      this.#look(t);
      const position = this.#choose(t + slack);
      if (position < 0) return fired;
      const [{ event, held }] = this.#pending.splice(position, 1);
      if (fired === MAX_CASCADE || this.#pending.length > MAX_CASCADE / 10) {
        const { text } = this.events[event];
        throw this.host.failure(`events trigger each other without end, among them ${quote(text)}`);
      }
      this.host.execute(event, held);
    }
  }

  /** Queues the events whose tests have turned true, and drops those that do not persist. */
  #look(t: number): void {
    const tests = Array.from(this.host.tests());
    this.events.forEach(({ text, trigger }, event) => {
      const isTrue = tests[event] !== 0;
      if (isTrue === this.wasTrue(event)) return;
      this.#wasTrue[event] = +isTrue;
      if (isTrue) {
        const { delay, held } = this.host.trigger(event);
        if (!(delay >= 0)) {
          throw this.host.failure(`the delay of ${quote(text)} is ${formatNumber(delay)}`);
        }
        this.#pending.push({ event, due: t + delay, held });
      } else if (!trigger.persistent) {
        this.#pending = this.#pending.filter((each) => each.event !== event);
      }
    });
  }

  /** The position of the event to fire next, or −1. Those without a priority go last, in order. */
  #choose(now: number): number {
    let [chosen, highest, ties] = [-1, -Infinity, 0];
    this.#pending.forEach(({ event, due }, position) => {
      if (due > now) return;
      const { text, trigger } = this.events[event];
      if (!trigger.priority) {
        if (chosen < 0) chosen = position;
        return;
      }
      const priority = this.host.priority(event);
      if (Number.isNaN(priority)) {
        throw this.host.failure(`the priority of ${quote(text)} is not a number`);
      }
      if (priority < highest) return;
      ties = priority > highest ? 1 : ties + 1;
      highest = priority;
      // Taking the nth of equals with the chance 1/n gives each of them the same chance.
      if (ties === 1 || this.host.draw() * ties < 1) chosen = position;
    });
    return chosen;
  }
}
