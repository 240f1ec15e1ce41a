/**
 * A model as solvers see it: subsystems flattened, named expressions written out, dilution and
 * feeds added, and every value in the base units.
 *
 * An expression here names only `t`, states, algebraics, parameters, steps and inputs. No two of
 * those share a name. Expressions share their parts (a rate law is the same node in every
 * right-hand side), so compile or differentiate them together.
 *
 * `values.ts` turns the defaults here, with a caller's overrides, into numbers.
 */
import type { Warning } from "../../base/report.ts";
import type { Expr } from "../../expr/tree.ts";

/** Where a species is, and what its name stands for. */
export interface Residence {
  /** Absent for an amount that is in no compartment. `startSize` is a value, as a default is. */
  compartment?: { name: string; size: Expr; startSize?: Expr };
  /** Whether the name stands for an amount, and not a concentration. */
  amount: boolean;
  boundary: boolean;
  conversionFactor?: Expr;
}

/** A named number of the model. */
export interface Named {
  name: string;
  /** Its default, or a state's initial value: an expression of parameters and keys such as `A(0)`. */
  value?: Expr;
  /** Its unit, in terms of the base units; empty for a pure number, and absent if not known. */
  unit?: string;
  /** The unit that a state is declared in, if that is not its base unit. */
  declaredUnit?: string;
  description?: string;
  residence?: Residence;
}

/** The key of a state's initial value among a run's values. */
export function initialKey(name: string): string {
  return `${name}(0)`;
}

/** An unknown with a differential equation. */
export interface State extends Named {
  /** Only species are diluted by doses. */
  kind: "species" | "variable";
  /** The complete time derivative. */
  rhs: Expr;
  /** Whether `rhs` is more than the reactions' `net` terms: an equation, a feed or dilution. */
  driven: boolean;
  /** Whether it has an equation of its own, even `D(A) ~ 0`, or a feed or dilution. */
  hasEquation: boolean;
}

/**
 * An unknown that an implicit equation fixes; its `value` is only a first guess. The residuals
 * together have index 1: their Jacobian by the algebraics is structurally regular. Explicit
 * algebraic equations are observables instead.
 */
export interface Algebraic extends Named {
  /** Zero along the solution. */
  residual: Expr;
  /** The equation's line in the model's text, for messages. */
  line?: number;
}

/** A constant of the model. Only events can change one. */
export interface SystemParameter extends Named {
  /** The bounds that the model declares, for fitting. */
  bounds?: readonly [number, number];
}

/** A species, by its position in `states`, with a number or an expression of parameters. */
export interface StoichiometricTerm {
  species: number;
  coefficient: Expr;
}

/** One reaction, in one direction. Constant species are parameters, and appear only in the laws. */
export interface Reaction {
  /** As it would be written: `k, 2A --> B`. */
  text: string;
  /** The rate as written. */
  rate: Expr;
  /** Whether the rate is the whole law, as with `=>`. */
  asIs: boolean;
  substrates: StoichiometricTerm[];
  products: StoichiometricTerm[];
  /** What a unit of the law adds to each state: products less substrates, over any compartment. */
  net: StoichiometricTerm[];
  /** The name that stands for its law. */
  label?: string;
  /** Its two sides as they are written, with every name and every coefficient. */
  sides: Record<"left" | "right", { name: string; coefficient: Expr }[]>;
  /** Whether a coefficient changes with time. The lists of terms lack it, and its state is driven. */
  varying: boolean;
  /** Whether its law is the difference of a forward and a backward rate. */
  reversible: boolean;
  /** The law in differential equations, deterministic or stochastic. */
  law: Expr;
  /** The law for jumps. Absent if a substrate's coefficient is not a whole number. */
  propensity?: Expr;
  /** What the law was divided by: 2 for `2A --> B`, and 1 if nothing. */
  factor: number;
  /** The factor on the amplitude of its Langevin noise. */
  noiseScaling: Expr;
}

/**
 * A name that is 0 before a time and 1 from that time on. `on(ts)`, `off(ts)` and any comparison of
 * `t` with parameters are written with these, so between the steps' times the equations are smooth.
 */
export interface TimedStep {
  name: string;
  /** An expression of parameters. */
  time: Expr;
  /** Whether it is still 0 at that time itself. */
  strict: boolean;
}

/** A name whose value is linear between points, and held before the first and after the last. */
export interface Input {
  name: string;
  /** Strictly increasing. */
  times: number[];
  values: number[];
  unit?: string;
}

/** A new value for a state or a parameter, from the values just before the event. */
export interface Assignment {
  name: string;
  value: Expr;
  /** For an edge: a factor on the value, which is worked out only when the assignment is made. */
  scale?: Expr;
}

/** Whenever the test turns from 0 to something else. */
export interface EdgeTrigger {
  kind: "edge";
  test: Expr;
  /** The time from then until the assignments are made. */
  delay?: Expr;
  /** Of the events that are due together, that with the highest goes first. */
  priority?: Expr;
  /** Whether it stays due if its test turns false again. */
  persistent: boolean;
  /** Whether a test that is true at the start counts as having turned true. */
  firesAtStart: boolean;
  /** Whether the new values are worked out when the test turns, and not when they are assigned. */
  valuesFromTrigger: boolean;
}

/** When an event fires. Times and periods are expressions of parameters. */
export type Trigger =
  | { kind: "times"; times: Expr[] }
  /** At start + period, start + 2·period, and so on. */
  | { kind: "period"; period: Expr }
  /** Whenever the condition is not 0 after a step or a jump. It may name steps: restart there. */
  | { kind: "condition"; condition: Expr }
  /** Whenever one of the roots crosses zero, in either direction. */
  | { kind: "crossing"; roots: Expr[] }
  | EdgeTrigger;

/** Simultaneous assignments. Output at an event's time is the state after it. */
export interface Event {
  text: string;
  trigger: Trigger;
  assignments: Assignment[];
}

/** An instant addition of a solution. Output at a dose's time is the state before it. */
export interface Dose {
  text: string;
  /** An expression of parameters. */
  time: Expr;
  /** The mixing, written out: every species diluted, and the volume increased. */
  assignments: Assignment[];
}

/** The units that bare numbers are in. Temperatures are in kelvin. */
export interface BaseUnits {
  /** Default `"min"`. */
  time: string;
  /** Default `"M"`. */
  concentration: string;
  /** Default `"L"`. */
  volume: string;
  /** Default `"g"`. */
  mass: string;
  /** Default `"J"`. */
  energy: string;
}

/** A whole model, flattened. */
export interface System {
  /** Species, then variables. */
  states: State[];
  algebraics: Algebraic[];
  parameters: SystemParameter[];
  reactions: Reaction[];
  /** Observables, named expressions and explicit algebraic equations, each written out in full. */
  observables: (Named & { expr: Expr })[];
  steps: TimedStep[];
  /** Further times, as expressions of parameters, at which the equations change quickly. */
  breaks: Expr[];
  inputs: Input[];
  events: Event[];
  doses: Dose[];
  /** The state that is the reactor's volume. */
  volume?: string;
  /** The volume of the reactor that each species is in. */
  volumeOf: ReadonlyMap<string, string>;
  /** Whether laws are divided by factorials, and whether the model says so itself. */
  combinatoric: { on: boolean; stated: boolean };
  /** Absent if the model never mentions a unit. */
  units?: BaseUnits;
  /** The unit of time that a model without base units says it is in. Nothing is converted to it. */
  timeUnit?: string;
  /** What in its text was read in a way that its author may not expect. */
  notes?: Warning[];
  /** The same model with an amount as the state of each species in a compartment, if it has any. */
  inAmounts?(): System;
}
