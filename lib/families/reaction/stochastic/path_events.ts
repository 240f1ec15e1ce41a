/** Fires the events whose tests turn true along one random path. */
import { InputError } from "../../../base/errors.ts";
import { quote } from "../../../base/text.ts";
import { compile } from "../../../expr/compile.ts";
import { type Expr, forEachNode, ONE, ZERO } from "../../../expr/tree.ts";
import { type EventHost, EventQueue } from "../event_queue.ts";
import { slack } from "../simulation/calendar.ts";
import type { Assignment } from "../system.ts";
import type { Walker } from "./walker.ts";

/** One event, compiled. Each reader writes to an array of its own. */
interface PathEvent {
  values(): Float64Array;
  scales(): Float64Array;
  delay(): Float64Array;
  priority(): Float64Array;
  set(values: Float64Array): void;
}

/** The queue of one walker, and all that it needs of the path. */
export class PathEvents implements EventHost<Float64Array | undefined> {
  readonly queue: EventQueue<Float64Array | undefined>;
  readonly tests: () => Float64Array;
  readonly #events: PathEvent[];

  /** @param setter Makes the function that assigns an event's new values. */
  constructor(
    readonly walker: Walker,
    setter: (text: string, assignments: Assignment[]) => PathEvent["set"],
  ) {
    const { system, layout, x, p } = walker;
    const reader = (exprs: Expr[]): () => Float64Array => {
      const write = compile(exprs, layout), out = new Float64Array(exprs.length);
      return () => (write(walker.t, x, p, out), out);
    };
    const edges = system.events.flatMap(({ trigger, ...rest }) =>
      trigger.kind === "edge" ? [{ trigger, ...rest }] : []
    );
    for (const { text, trigger } of edges) {
      forEachNode([trigger.test], (node) => {
        if ((node.op !== "==" && node.op !== "!=") || !walker.isTimed(node)) return;
        const cause = `random paths would miss the instant at which ${quote(text)} holds`;
        throw new InputError(`Cannot simulate: ${cause}; compare with ">=" instead`);
      });
    }
    this.tests = reader(edges.map(({ trigger }) => trigger.test));
    this.#events = edges.map(({ text, trigger, assignments }) => ({
      values: reader(assignments.map(({ value }) => value)),
      scales: reader(assignments.map(({ scale = ONE }) => scale)),
      delay: reader([trigger.delay ?? ZERO]),
      priority: reader([trigger.priority ?? ZERO]),
      set: setter(text, assignments),
    }));
    this.queue = new EventQueue(edges, this);
  }

  /** Fires all that is due now, and returns how many events that was. */
  fire(): number {
    const { walker, queue } = this;
    const fired = queue.fire(walker.t, slack(walker.t));
    walker.steps += fired;
    this.#events.forEach((_, e) => walker.p[walker.firstMemory + e] = +queue.wasTrue(e));
    return fired;
  }

  trigger(event: number): { delay: number; held: Float64Array | undefined } {
    const { delay, values } = this.#events[event];
    const { valuesFromTrigger } = this.queue.events[event].trigger;
    return { delay: delay()[0], held: valuesFromTrigger ? values().slice() : undefined };
  }

  priority(event: number): number {
    return this.#events[event].priority()[0];
  }

  execute(event: number, held: Float64Array | undefined): void {
    const { values, scales, set } = this.#events[event], factors = scales();
    set((held ?? values()).map((value, j) => value * factors[j]));
  }

  draw(): number {
    return this.walker.random.uniform();
  }

  failure(cause: string): Error {
    return this.walker.failure(cause);
  }
}
