/** Turns each of Kinefit's kinds of event into SBML's one kind, which fires when a test turns true. */
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import { add, apply, type Expr, mul, namesIn, neg, num, ONE, ref, ZERO } from "../../expr/tree.ts";
import type {
  Assignment,
  EdgeTrigger,
  Event,
  System,
  SystemParameter,
} from "../../families/reaction/system.ts";

/** An event that SBML can hold. */
export type EdgeEvent = Event & { trigger: EdgeTrigger };

/** Timed events go before those with tests, whatever priorities those have. */
const ABOVE_OTHERS = 1e9;

const TIME = ref("t");

class EventConverter {
  readonly events: EdgeEvent[] = [];
  readonly parameters: SystemParameter[] = [];
  readonly #assigned: Set<string>;
  /** For each root, the names in it, and the assignments that make it forget its side. */
  readonly #roots: { names: Set<string>; forget: Assignment[] }[] = [];
  #priority: number;

  constructor(readonly system: System) {
    const { events, doses } = system;
    this.#assigned = new Set(
      [...events, ...doses].flatMap(({ assignments }) => assignments.map(({ name }) => name)),
    );
    const ranked = events.some(({ trigger }) => trigger.kind === "edge" && trigger.priority);
    this.#priority = (ranked ? ABOVE_OTHERS : 0) + events.length + doses.length + 1;
  }

  /** A new parameter. Its name is one that no model can have. */
  #parameter(title: string, value: Expr): Extract<Expr, { op: "name" }> {
    const name = `${title} ${this.parameters.length + 1}`;
    this.parameters.push({ name, value });
    return { op: "name", name };
  }

  /** A time as it is at the start, which no event changes afterwards. */
  #frozen(time: Expr): Expr {
    const changes = [...namesIn(time)].some((name) => this.#assigned.has(name));
    return changes ? this.#parameter("event time", time) : time;
  }

  #add(text: string, test: Expr, assignments: Assignment[], persistent = true): void {
    const trigger: EdgeTrigger = {
      ...{ kind: "edge", test, priority: num(this.#priority) },
      ...{ persistent, firesAtStart: true, valuesFromTrigger: false },
    };
    this.events.push({ text, trigger, assignments });
  }

  /** An event at a time. Output at that time is the state after it with ">=", and before with ">". */
  #at(text: string, comparison: ">=" | ">", given: Expr, assignments: Assignment[]): void {
    const time = this.#frozen(given), reached = apply(comparison, TIME, time);
    const ahead = time.op === "number" && time.value >= 0;
    this.#add(text, ahead ? reached : apply("&&", reached, apply(">=", time, ZERO)), assignments);
  }

  /**
   * An event for a crossing in either direction. A parameter holds the side that the root is on, or
   * 0 from when the event fires until the root has moved further from zero than it was then.
   */
  #crossing({ text, assignments }: Event, roots: Expr[]): void {
    const { steps, algebraics } = this.system, names = namesIn(roots);
    const jumping = [...steps, ...algebraics].find(({ name }) => names.has(name));
    if (jumping) {
      const cause = `SBML cannot tell a crossing of ${quote(text)} from a jump of ${
        quote(jumping.name)
      }`;
      throw new InputError(`${cause}; write the event under @events`);
    }
    const watched = roots.map((root) => {
      return { root, side: this.#parameter("side", ZERO), gap: this.#parameter("gap", ZERO) };
    });
    for (const { root, side, gap } of watched) {
      const forget = [{ name: side.name, value: ZERO }, { name: gap.name, value: ZERO }];
      this.#roots.push({ names: namesIn(root), forget });
      const crossed = apply("&&", apply("!=", side, ZERO), apply("<=", mul(side, root), ZERO));
      const reset = watched.flatMap((each) => [
        { name: each.side.name, value: ZERO },
        { name: each.gap.name, value: each.root === root ? apply("abs", root) : ZERO },
      ]);
      this.#add(text, crossed, [...assignments, ...reset], roots.length === 1);
      const away = apply("||", apply(">", root, gap), apply("<", root, neg(gap)));
      const found = [{ name: side.name, value: apply("sign", root) }];
      this.#add(`the side of ${text}`, apply("&&", apply("==", side, ZERO), away), found);
    }
  }

  #convert(event: Event): void {
    const { text, trigger, assignments } = event;
    if (trigger.kind === "edge") this.events.push({ text, trigger, assignments });
    else if (trigger.kind === "crossing") this.#crossing(event, trigger.roots);
    else if (trigger.kind === "times") {
      for (const time of trigger.times) this.#at(text, ">=", time, assignments);
    } else if (trigger.kind === "period") {
      const period = this.#frozen(trigger.period), round = this.#parameter("round", ONE);
      const count = { name: round.name, value: add(round, ONE) };
      this.#add(text, apply(">=", TIME, mul(round, period)), [...assignments, count]);
    } else {
      const cause = `${
        quote(text)
      } fires after every step at which it holds, which SBML cannot say`;
      throw new InputError(`${cause}; under @events it would fire when its test turns true`);
    }
  }

  convertAll(): void {
    for (const event of this.system.events) {
      this.#priority--;
      this.#convert(event);
    }
    for (const { text, time, assignments } of this.system.doses) {
      this.#priority--;
      this.#at(text, ">", time, assignments);
    }
    // A root that another event carries past zero has not crossed it.
    for (const event of this.events) {
      const set = new Set(event.assignments.map(({ name }) => name));
      const moved = this.#roots.filter(({ names, forget }) =>
        !set.has(forget[0].name) && [...set].some((name) => names.has(name))
      );
      event.assignments = [...event.assignments, ...moved.flatMap(({ forget }) => forget)];
    }
  }
}

/**
 * A system's events and doses as edges, and the parameters that those need.
 *
 * @throws {InputError} If one has no counterpart in SBML. The message is a clause.
 */
export function asEdges(system: System): { events: EdgeEvent[]; parameters: SystemParameter[] } {
  const converter = new EventConverter(system);
  converter.convertAll();
  return converter;
}
