/** The events, doses, steps and input corners along one random path. */
import { formatNumber, quote } from "../../../base/text.ts";
import { compile, compileScalar } from "../../../expr/compile.ts";
import { apply, type Expr, namesIn, ZERO } from "../../../expr/tree.ts";
import { slack } from "../simulation/calendar.ts";
import type { Assignment } from "../system.ts";
import { PathEvents } from "./path_events.ts";
import type { Walker } from "./walker.ts";

interface Appointment {
  time: number;
  /** Not 0 if it comes round again. */
  period: number;
  dose: boolean;
  act(): void;
}

const MAX_LOOKS = 1000;

/** Keeps a walker's appointments, and fires its events. */
export class Schedule {
  /** Those with one time, in order. */
  readonly #once: Appointment[] = [];
  readonly #periodic: Appointment[] = [];
  readonly #conditional: { holds(): boolean; act(): void }[] = [];
  readonly #roots: { value(): number; sign: number; act(): void }[] = [];
  readonly #rounds: number[] = [];
  /** Bounds on the triggers that time alone can turn, each as 0 or 1. */
  readonly #clocked: ReturnType<Walker["bounder"]>[];
  /** Whether one of those also depends on the states, and so must be looked at after every step. */
  readonly restless: boolean;
  readonly #edges: PathEvents | undefined;
  #position = 0;
  /** Whether the tests have yet to be looked at in this run. */
  #fresh = true;

  /**
   * @param valueOf Gives the value of an expression of parameters.
   * @param whole Whether species must stay whole numbers.
   */
  constructor(
    readonly walker: Walker,
    readonly start: number,
    valueOf: (expr: Expr) => number,
    readonly whole: boolean,
  ) {
    const { system: { steps, inputs, events, doses, parameters, breaks }, layout, x, p } = walker;
    const at = (time: number, act: () => void, dose = false): void => {
      if (Number.isNaN(time)) {
        throw walker.failure("the time of an event, a dose or a step is not a number");
      }
      this.#once.push({ time, period: 0, dose, act });
    };
    const reader = (expr: Expr): () => number => {
      const read = compileScalar(expr, layout);
      return () => read(walker.t, x, p);
    };
    steps.forEach(({ time, strict }, k) => {
      const from = valueOf(time);
      at(Math.max(start, from), () => p[parameters.length + k] = 1, strict && from >= start);
    });
    for (const time of [...inputs.flatMap(({ times }) => times), ...breaks.map(valueOf)]) {
      at(time, () => {});
    }
    for (const { text, trigger, assignments } of events) {
      if (trigger.kind === "edge") continue;
      const act = this.#effect(text, assignments);
      if (trigger.kind === "times") { for (const time of trigger.times) at(valueOf(time), act); }
      else if (trigger.kind === "crossing") {
        this.#roots.push(...trigger.roots.map((root) => ({ value: reader(root), sign: 0, act })));
      } else if (trigger.kind === "condition") {
        const condition = reader(trigger.condition);
        this.#conditional.push({ holds: () => condition() !== 0, act });
      } else {
        const period = valueOf(trigger.period);
        if (!(period > 0)) {
          throw walker.failure(`the period of ${quote(text)} is ${formatNumber(period)}`);
        }
        this.#periodic.push({ time: 0, period, dose: false, act });
      }
    }
    for (const { text, time, assignments } of doses) {
      at(valueOf(time), this.#effect(text, assignments), true);
    }
    if (events.some(({ trigger }) => trigger.kind === "edge")) {
      this.#edges = new PathEvents(walker, (text, assignments) => this.#setter(text, assignments));
    }
    const clocked = events.flatMap(({ trigger }) =>
      trigger.kind === "crossing"
        ? trigger.roots.flatMap((root) => [apply(">", root, ZERO), apply("<", root, ZERO)])
        : trigger.kind === "condition"
        ? [apply("!=", trigger.condition, ZERO)]
        : trigger.kind === "edge"
        ? [apply("!=", trigger.test, ZERO)]
        : []
    ).filter((test) => walker.isTimed(test));
    this.#clocked = clocked.map((test) => walker.bounder(test));
    this.restless = [...namesIn(clocked)].some((name) => layout.x.includes(name));
    this.#once = this.#once.filter(({ time }) => time >= start - slack(start)).sort((a, b) =>
      a.time - b.time || +a.dose - +b.dose
    );
  }

  #effect(text: string, assignments: Assignment[]): () => void {
    const { walker } = this, { layout, x, p } = walker;
    const write = compile(assignments.map(({ value }) => value), layout);
    const values = new Float64Array(assignments.length), set = this.#setter(text, assignments);
    return () => {
      write(walker.t, x, p, values);
      set(values);
    };
  }

  /** A function that gives the targets of some assignments their new values. */
  #setter(text: string, assignments: Assignment[]): (values: Float64Array) => void {
    const { walker } = this, { layout, x, p, system } = walker;
    const targets = assignments.map(({ name }) => [layout.x.indexOf(name), layout.p.indexOf(name)]);
    return (values) => {
      targets.forEach(([state, parameter], k) => {
        const { kind, residence } = system.states[state] ?? {};
        const counted = this.whole && kind === "species" && !residence?.boundary;
        if (
          counted ? !(Number.isInteger(values[k]) && values[k] >= 0) : !Number.isFinite(values[k])
        ) {
          const cure = counted
            ? "; jumps need a whole number of 0 or more, so use round(...) or floor(...)"
            : "";
          throw walker.failure(
            `${quote(text)} sets ${quote(assignments[k].name)} to ${
              formatNumber(values[k], 8)
            }${cure}`,
          );
        }
        if (state >= 0) x[state] = values[k];
        else p[parameter] = values[k];
      });
    };
  }

  /** Goes back to the start, for a new run. */
  rewind(): void {
    this.#position = 0;
    this.#fresh = true;
    this.#edges?.queue.begin();
    this.#periodic.forEach((each, k) =>
      each.time = this.start + (this.#rounds[k] = 1) * each.period
    );
    this.#noteSigns();
  }

  /** The time of the next appointment. */
  next(): number {
    let next = this.#once[this.#position]?.time ?? Infinity;
    for (const { time } of this.#periodic) next = Math.min(next, time);
    return Math.min(next, this.#edges?.queue.next() ?? Infinity);
  }

  /** The first time up to `stop` at which a trigger turns, if the states stay as they are. */
  turnBefore(stop: number): number | undefined {
    const { t } = this.walker;
    let turn: number | undefined;
    for (const bound of this.#clocked) {
      const [now] = bound(t, t);
      // Loose bounds could keep the search going for ever. It then stops early, which does no harm.
      let looks = MAX_LOOKS;
      const search = (from: number, to: number): number | undefined => {
        const [low, high] = bound(from, to), middle = (from + to) / 2;
        if (low === now && high === now) return undefined;
        if (to - from <= slack(to) + 1e-100) return bound(to, to)[0] !== now ? to : undefined;
        if (--looks < 0 && from > t) return to;
        return search(from, middle) ?? search(middle, to);
      };
      turn = search(t, turn ?? stop) ?? turn;
    }
    return turn;
  }

  /** Keeps the appointments that are due, with or without the doses, and says if there were any. */
  keep(doses: boolean): boolean {
    const { walker } = this, now = walker.t + slack(walker.t);
    const before = walker.steps;
    walker.setInputs(walker.t);
    for (
      let each;
      (each = this.#once[this.#position])?.time <= now && (doses || !each.dose);
      this.#position++
    ) {
      each.act();
      walker.steps++;
    }
    for (let k = 0; k < this.#periodic.length; k++) {
      const each = this.#periodic[k];
      if (each.time > now) continue;
      each.act();
      each.time = this.start + ++this.#rounds[k] * each.period;
      walker.steps++;
    }
    if (walker.steps === before) {
      if (!this.#edges || !(this.#fresh || this.#edges.queue.next() <= now)) return false;
      this.#fresh = false;
      if (this.#edges.fire() === 0) return true;
    }
    this.#noteSigns();
    this.fire();
    return true;
  }

  #noteSigns(): void {
    for (const root of this.#roots) root.sign = Math.sign(root.value());
  }

  /** Whether the root of a continuous event has changed its sign. */
  crossed(): boolean {
    for (const root of this.#roots) {
      const sign = Math.sign(root.value());
      if ((root.sign ||= sign) !== sign) return true;
    }
    return false;
  }

  /** Fires the events whose conditions hold, or whose roots have been crossed. */
  fire(): void {
    const crossed = this.#roots.filter(({ value, sign }) =>
      sign !== 0 && Math.sign(value()) !== sign
    );
    for (const act of new Set(crossed.map((root) => root.act))) act();
    for (const { holds, act } of this.#conditional) if (holds()) act();
    this.#edges?.fire();
    this.#noteSigns();
  }
}
