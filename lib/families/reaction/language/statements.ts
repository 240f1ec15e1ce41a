/** What a model's text says, statement by statement, before the kinds of its names are known. */
import type { InputError } from "../../../base/errors.ts";
import type { Warning } from "../../../base/report.ts";
import { errorAt, type SourceText } from "../../../expr/tokens.ts";
import type { Expr } from "../../../expr/tree.ts";
import type { BaseUnits, EdgeTrigger } from "../system.ts";

/** A name where it is written. */
export type Name = Extract<Expr, { op: "name" }>;

/** A name with a coefficient, a new value or a concentration. */
export type Pair = readonly [Name, Expr];

/** Where a statement starts. */
export interface Spot {
  source: SourceText;
  at: number;
}

/** What a name stands for, if not for an expression. */
export type Kind = "species" | "variable" | "parameter" | "input";

/** A name's kind and what else is said of it. A bare `k = 2` gives no kind. */
export interface Declaration extends Spot {
  type: "declaration";
  name: Name;
  kind?: Kind;
  value?: Expr;
  unit?: string;
  description?: string;
  bounds?: readonly [number, number];
  /** Whether its value takes the place of any that the name has been given. */
  overrides?: boolean;
  /** A parameter that may stand in reactions. */
  constant?: boolean;
  /** The name whose value is the size of the compartment that holds it. */
  compartment?: Name;
  /** Whether its name stands for an amount, and not a concentration. */
  amount?: boolean;
  /** Whether reactions leave it as it is. */
  boundary?: boolean;
  /** The factor on what reactions make or use of it. */
  conversionFactor?: Expr;
  /** An input's times and values. */
  points?: (readonly [Expr, Expr])[];
}

/** One reaction, after bundles and two-way arrows are expanded. */
export interface ReactionStatement extends Spot {
  type: "reaction";
  rate: Expr;
  substrates: Pair[];
  products: Pair[];
  asIs: boolean;
  noise?: Expr;
  combinatoric?: boolean;
  /** The name that stands for its law. */
  label?: Name;
  /** Whether its law is the difference of a forward and a backward rate. */
  reversible?: boolean;
}

/** `left ~ right`. An observable or a named expression always has a name on its left. */
export interface EquationStatement extends Spot {
  type: "equation";
  role: "equation" | "observable" | "expression";
  left: Expr;
  right: Expr;
}

/** What follows once the test of an event has turned true. */
export type EventTiming = Omit<EdgeTrigger, "kind" | "test">;

/** An event. `when` holds roots, a list of times, one period or condition, or an edge's test. */
export interface EventStatement extends Spot {
  type: "event";
  form: "roots" | "times" | "single" | "edge";
  timing?: EventTiming;
  when: Expr[];
  sets: Pair[];
}

/** A flow into the reactor, with its concentrations, or out of it. */
export interface Flow extends Spot {
  type: "feed" | "outflow";
  flow: Expr;
  holds: Pair[];
}

/** An instant addition of a solution. */
export interface DoseStatement extends Spot {
  type: "dose";
  time: Expr;
  volume: Expr;
  holds: Pair[];
}

/** The variable that is the reactor's volume. */
export interface Volume extends Spot {
  type: "volume";
  name: Name;
  dilution: boolean;
}

/** The middle of a smooth step. */
export interface Break extends Spot {
  type: "break";
  time: Expr;
}

export type Statement =
  | Declaration
  | ReactionStatement
  | EquationStatement
  | EventStatement
  | Flow
  | DoseStatement
  | Volume
  | Break;

/** One system's own text. */
export interface NetworkDefinition {
  source: SourceText;
  statements: Statement[];
  combinatoric?: boolean;
  noise?: Expr;
  requireDeclaration?: boolean;
  timeUnit?: string;
  /** Whether `t > 5` is false at t = 5. */
  strictTimes?: boolean;
  /** The name that each id of an imported model was given, where the two differ. */
  renamed?: Map<string, string>;
  units?: Partial<BaseUnits>;
  /** The declared arrays, and the names of all their elements. */
  arrays?: { names: Set<string>; elements: Set<string> };
  /** What was read in a way that its author may not expect. */
  notes?: Warning[];
}

/** The statements of one type. */
export function only<Type extends Statement["type"]>(
  statements: readonly Statement[],
  type: Type,
): (Statement & { type: Type })[] {
  return statements.filter((statement) => statement.type === type) as never;
}

/** A copy of a statement, or of any part of one, with each expression changed. */
export function mapExprs<Part>(part: Part, change: (expr: Expr) => Expr): Part {
  if (typeof part !== "object" || part === null) return part;
  if ("op" in part) return change(part as unknown as Expr) as Part;
  if (Array.isArray(part)) return part.map((item) => mapExprs(item, change)) as Part;
  return Object.fromEntries(
    Object.entries(part).map((
      [key, item],
    ) => [key, key === "source" ? item : mapExprs(item, change)]),
  ) as Part;
}

/** The error for a mistake in a statement, or in one expression of it. */
export function mistake(spot: Spot, cause: string, expr?: Expr): InputError {
  return errorAt(spot.source, expr?.at ?? spot.at, cause);
}

// Some things travel as names that no user can declare, until the whole model is known.

/** The name that stands for a number with a unit. */
export function quantityName(text: string): string {
  return `"${text}"`;
}

/** The number and unit that a name stands for, if it does. */
export function quantityIn(name: string): string | undefined {
  return name.startsWith('"') ? name.slice(1, -1) : undefined;
}

/** The name that stands for a time derivative. */
export function derivativeName(name: string): string {
  return `D(${name})`;
}

/** The name whose time derivative a name stands for, if it does. */
export function derivativeIn(name: string): string | undefined {
  return name.startsWith("D(") ? name.slice(2, -1) : undefined;
}

/** The functions that say which quantity of a name is meant. */
export type Aspect = "D" | "initial" | "amount" | "concentration";

/** The name that stands for an aspect of another, such as `amount(A)`. */
export function aspectName(aspect: Aspect, name: string): string {
  return `${aspect}(${name})`;
}

/** The aspect that a name stands for, and the name that it is of, if it is one. */
export function aspectIn(name: string): { aspect: Aspect; of: string } | undefined {
  if (!name.endsWith(")")) return undefined;
  const [, aspect, of] = /^(D|initial|amount|concentration)\((.*)\)$/.exec(name) ?? [];
  return aspect === undefined ? undefined : { aspect: aspect as Aspect, of };
}

/** A name without its aspects: `A` for `D(amount(A))`. */
export function bareName(name: string): string {
  const of = aspectIn(name)?.of;
  return of === undefined ? name : bareName(of);
}

/** A name with a prefix inside its aspects. */
export function prefixedName(prefix: string, name: string): string {
  const outer = aspectIn(name);
  return outer ? aspectName(outer.aspect, prefixedName(prefix, outer.of)) : prefix + name;
}
