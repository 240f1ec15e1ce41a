/** A system compiled for one choice of given values and of sensitivities. It holds no run's state. */
import { compile, type Kernel, type SlotLayout } from "../../../expr/compile.ts";
import { toText } from "../../../expr/print.ts";
import {
  add,
  apply,
  type Expr,
  mul,
  namesIn,
  ONE,
  ref,
  rewriter,
  sub,
  ZERO,
} from "../../../expr/tree.ts";
import type { Sparsity } from "../../../numeric/linalg/elimination.ts";
import type { Leveling } from "../../../numeric/ode/event_finder.ts";
import {
  type Assignment,
  type EdgeTrigger,
  initialKey,
  type Named,
  type System,
} from "../system.ts";
import { compensated } from "./compensated.ts";
import { Linearized } from "./linearized.ts";
import { mergedPower } from "./merged_power.ts";
import { clampedPower, type Switch, switcher } from "./switches.ts";

export { initialKey };

/** The assignments of an event or a dose. */
export interface Effect {
  text: string;
  /** The positions of the unknowns that it sets, and their new values. */
  targets: number[];
  values: Linearized;
}

/** An event that fires when its test turns true. */
export interface EdgeEffect extends Effect {
  trigger: EdgeTrigger;
  delay?: Linearized;
  priority?: Linearized;
  /** The factors on the new values, if any has one. */
  scales?: Linearized;
}

/** Something that happens at a known time. They are listed in the order that they share one. */
export type Appointment =
  | { kind: "step" | "strict step"; slot: number }
  | { kind: "break" }
  | { kind: "event" | "period" | "dose"; effect: Effect };

/** A function whose level the simulator follows: a switch, an event's root, or the stop. */
export interface EventWatch {
  text(): string;
  /** Where a switch keeps its level, or −1. */
  slot: number;
  /** For one half of a test of equality, where the other keeps its level. */
  twinSlot?: number;
  effect?: Effect;
}

/** The three values that describe an input between two of its points. */
const INPUT_PARTS = ["#value", "#slope", "#time"];

/** The compiled right-hand side, Jacobian, initial values and events of one system. */
export class Equations {
  /** `x` is the unknowns. `p` is the given values and then the modes, which a run changes. */
  readonly layout: SlotLayout;
  /** The keys of the values at the start of `p`, each with the model's default if it has one. */
  readonly given: { key: string; value?: Expr }[];
  readonly mass: Uint8Array;
  readonly initial: Linearized;
  readonly rhs: Linearized;
  readonly appointments: Appointment[] = [];
  /** The time, or the period, of each appointment. */
  readonly times: Linearized;
  /** Where each input's parts start in `p`. */
  readonly inputSlots: number[];
  /** The switches come first, and the stop last. */
  readonly watches: EventWatch[];
  readonly levelings: Leveling[];
  readonly watched: Linearized;
  readonly conditional: Effect[] = [];
  readonly conditions: Kernel;
  readonly edges: EdgeEffect[];
  /** Writes the test of each of the edges. */
  readonly edgeTests: Kernel;
  /** Whether a long step could miss something: time is named, or an event's test is watched. */
  readonly driven: boolean;
  readonly #resolve: (expr: Expr) => Expr;
  readonly #by: string[];
  readonly #outputs = new Map<string, Linearized>();
  #sparsity: Sparsity | undefined;
  #jacobian: Kernel | undefined;
  #carefulRhs: Kernel | undefined;

  /**
   * @param overridden The keys whose defaults are expressions of parameters, but do not apply.
   * @param by The keys of the values to find sensitivities to.
   * @param stop An expression whose change of sign ends a run. It may name `#level`.
   */
  constructor(
    readonly system: System,
    overridden: ReadonlySet<string>,
    readonly by: readonly string[],
    stop?: Expr,
  ) {
    const { states, algebraics, parameters, events, doses, inputs } = system;
    const assigned = new Set(
      [...events, ...doses].flatMap(({ assignments }) => assignments.map(({ name }) => name)),
    );
    // A parameter that an event changes is an unknown that holds still between events.
    const held = parameters.filter(({ name }) => assigned.has(name));
    const unknowns: Named[] = [...states, ...algebraics, ...held];
    const x = unknowns.map(({ name }) => name);
    const heldNames = new Set(held.map(({ name }) => name));
    const slotOf = (key: string): string => heldNames.has(key) ? initialKey(key) : key;
    const defaults = new Map([
      ...parameters.map(({ name, value }) => [name, value] as const),
      ...states.map(({ name, value }) => [initialKey(name), value] as const),
      ...algebraics.map(({ name, value }) => [initialKey(name), value ?? ONE] as const),
    ]);
    const derived = (key: string): boolean => isDerived(defaults.get(key)) && !overridden.has(key);
    this.given = [...defaults].filter(([key]) => !derived(key)).map(([key, value]) => ({
      key,
      value: isDerived(value) ? undefined : value,
    }));
    const startOf = (key: string): Expr =>
      derived(key) ? atStart(defaults.get(key)!) : ref(slotOf(key));
    const atStart = rewriter((node) =>
      node.op === "name" && defaults.has(node.name) ? startOf(node.name) : undefined
    );

    const meanings = new Map<string, Expr>();
    this.#resolve = rewriter((node) => node.op === "name" ? meanings.get(node.name) : undefined);
    for (const { name } of parameters) {
      if (derived(name) && !heldNames.has(name)) meanings.set(name, startOf(name));
    }
    for (const key of states.map(({ name }) => initialKey(name)).filter(derived)) {
      meanings.set(key, startOf(key));
    }
    for (const { name } of inputs) {
      const [value, slope, time] = INPUT_PARTS.map((part) => ref(name + part));
      meanings.set(name, add(value, mul(slope, sub(ref("t"), time))));
    }
    const steps = system.steps.filter(({ name, time, strict }) => {
      if (![...namesIn(time)].some((used) => heldNames.has(used))) return true;
      meanings.set(name, apply(strict ? ">" : ">=", ref("t"), this.#resolve(time)));
    });
    // A species that is used up overshoots zero by rounding, where A^0.5 would have no value.
    const species = new Set(states.filter(({ kind }) => kind === "species").map((s) => s.name));
    const clamp = rewriter((node) =>
      clampedPower(node, (base) => base.op === "name" && species.has(base.name))
    );
    const merge = rewriter((node) => mergedPower(node, species));
    const { rewrite, rewriteTest, switches } = switcher(new Set(["t", ...x]));
    const smooth = (expr: Expr): Expr => rewrite(clamp(merge(this.#resolve(expr))));
    const sides = [...states.map(({ rhs }) => rhs), ...algebraics.map(({ residual }) => residual)];
    const rhs = [...sides.map(smooth), ...held.map(() => ZERO)];
    const triggers = events.map(({ trigger }) =>
      trigger.kind === "condition"
        ? [smooth(trigger.condition)]
        : trigger.kind === "crossing"
        ? trigger.roots.map(smooth)
        : []
    );
    const tests = events.flatMap(({ trigger }) =>
      trigger.kind === "edge" ? [rewriteTest(clamp(this.#resolve(trigger.test)))] : []
    );
    const stops = stop ? [smooth(stop)] : [];

    const p = [
      ...this.given.map(({ key }) => slotOf(key)),
      ...[...steps, ...switches].map(({ name }) => name),
      ...inputs.flatMap(({ name }) => INPUT_PARTS.map((part) => name + part)),
      "#level",
    ];
    this.layout = { x, p };
    this.#by = by.map(slotOf);
    this.inputSlots = inputs.map(({ name }) => p.indexOf(name + INPUT_PARTS[0]));
    const algebraicEnd = states.length + algebraics.length;
    this.mass = Uint8Array.from(x, (_, i) => i < states.length || i >= algebraicEnd ? 1 : 0);
    this.initial = this.#linearize(
      x.map((name) => startOf(heldNames.has(name) ? name : initialKey(name))),
    );
    this.rhs = this.#linearize(rhs);

    const effects = events.map((event) => this.#effect(event));
    this.times = this.#linearize(this.#schedule(steps, effects).map(atStart));
    const roots = events.flatMap(({ trigger, text }, e) =>
      trigger.kind !== "crossing" ? [] : triggers[e].map((argument) => {
        return { argument, text: () => text, effect: effects[e] };
      })
    );
    const followed: (Partial<Switch> & Omit<EventWatch, "slot"> & { argument: Expr })[] = [
      ...switches,
      ...roots,
      ...stops.map((argument) => ({ argument, text: () => "the threshold" })),
    ];
    this.watches = followed.map((one) => ({
      ...one,
      slot: one.name ? p.indexOf(one.name) : -1,
      twinSlot: one.twin ? p.indexOf(one.twin) : undefined,
    }));
    this.levelings = followed.map(({ leveling = "sign" }) => leveling);
    this.watched = this.#linearize(followed.map(({ argument }) => argument));
    const tested = [...events.keys()].filter((e) => events[e].trigger.kind === "condition");
    this.conditional = tested.map((e) => effects[e]);
    this.conditions = compile(tested.map((e) => triggers[e][0]), this.layout);
    this.edges = events.flatMap(({ trigger, assignments }, e) =>
      trigger.kind === "edge" ? [this.#edge(effects[e], trigger, assignments)] : []
    );
    this.edgeTests = compile(tests, this.layout);
    this.driven = tests.length > 0 || namesIn([...sides, ...this.watched.exprs]).has("t");
  }

  /** Where the Jacobian has entries. */
  get sparsity(): Sparsity {
    return this.#sparsity ??= {
      rows: Int32Array.from(this.rhs.entries, ({ row }) => row),
      columns: Int32Array.from(this.rhs.entries, ({ column }) => column),
    };
  }

  /** Writes the Jacobian's entries. */
  get jacobian(): Kernel {
    return this.#jacobian ??= compile(this.rhs.entries.map(({ expr }) => expr), this.layout);
  }

  /** Writes the right-hand sides, summed without loss. */
  get carefulRhs(): Kernel {
    return this.#carefulRhs ??= compile(this.rhs.exprs.map(compensated), this.layout);
  }

  /** Compiles expressions of the system's names, or finds them compiled. */
  outputs(exprs: readonly Expr[]): Linearized {
    const key = exprs.map(toText).join("\n");
    return remember(this.#outputs, key, () => this.#linearize(exprs.map(this.#resolve)));
  }

  #linearize(exprs: readonly Expr[]): Linearized {
    return new Linearized(exprs, this.layout, this.#by);
  }

  #effect({ text, assignments }: { text: string; assignments: Assignment[] }): Effect {
    return {
      text,
      targets: assignments.map(({ name }) => this.layout.x.indexOf(name)),
      values: this.#linearize(assignments.map(({ value }) => this.#resolve(value))),
    };
  }

  #edge(effect: Effect, trigger: EdgeTrigger, assignments: Assignment[]): EdgeEffect {
    const compiled = (...exprs: Expr[]): Linearized => this.#linearize(exprs.map(this.#resolve));
    const scaled = assignments.some(({ scale }) => scale);
    return {
      ...effect,
      trigger,
      delay: trigger.delay && compiled(trigger.delay),
      priority: trigger.priority && compiled(trigger.priority),
      scales: scaled ? compiled(...assignments.map(({ scale = ONE }) => scale)) : undefined,
    };
  }

  /** Lists the appointments, and returns their times. */
  #schedule(steps: System["steps"], effects: Effect[]): Expr[] {
    const { breaks, events, doses } = this.system;
    const times: Expr[] = [];
    const book = (time: Expr, appointment: Appointment): void => {
      times.push(time);
      this.appointments.push(appointment);
    };
    for (const { name, time } of steps.filter(({ strict }) => !strict)) {
      book(time, { kind: "step", slot: this.layout.p.indexOf(name) });
    }
    for (const time of breaks) book(time, { kind: "break" });
    events.forEach(({ trigger }, e) => {
      const effect = effects[e];
      if (trigger.kind === "period") book(trigger.period, { kind: "period", effect });
      if (trigger.kind !== "times") return;
      for (const time of trigger.times) book(time, { kind: "event", effect });
    });
    for (const { name, time } of steps.filter(({ strict }) => strict)) {
      book(time, { kind: "strict step", slot: this.layout.p.indexOf(name) });
    }
    for (const dose of doses) book(dose.time, { kind: "dose", effect: this.#effect(dose) });
    return times;
  }
}

function isDerived(value: Expr | undefined): boolean {
  return value !== undefined && value.op !== "number" && namesIn(value).size > 0;
}

const MAX_REMEMBERED = 64;

function remember<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  if (!cache.has(key)) {
    if (cache.size >= MAX_REMEMBERED) cache.delete(cache.keys().next().value!);
    cache.set(key, make());
  }
  return cache.get(key)!;
}

const COMPILED = new WeakMap<System, { derived: string[]; cache: Map<string, Equations> }>();

/** The equations for runs that set some keys' values. Runs that differ in numbers share them. */
export function equationsOf(
  system: System,
  isSet: (key: string) => boolean,
  by: readonly string[],
  stop?: Expr,
): Equations {
  if (!COMPILED.has(system)) {
    const names = (list: Named[]): string[] =>
      list.filter(({ value }) => isDerived(value)).map(({ name }) => name);
    const initial = names([...system.states, ...system.algebraics]).map(initialKey);
    COMPILED.set(system, { derived: [...names(system.parameters), ...initial], cache: new Map() });
  }
  const { derived, cache } = COMPILED.get(system)!;
  const overridden = derived.filter(isSet);
  const key = JSON.stringify([overridden, by, stop && toText(stop)]);
  return remember(cache, key, () => new Equations(system, new Set(overridden), by, stop));
}
