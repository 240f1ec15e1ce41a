/** What a model's text says, statement by statement, before the kinds of its names are known. */
import type { InputError } from "../../../base/errors.ts";
import type { Warning } from "../../../base/report.ts";
import { errorAt, type SourceText } from "../../../expr/tokens.ts";
import type { Expr } from "../../../expr/tree.ts";
import type { BaseUnits } from "../system.ts";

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
  /** A parameter that may stand in reactions. */
  constant?: boolean;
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
}

/** `left ~ right`. An observable or a named expression always has a name on its left. */
export interface EquationStatement extends Spot {
  type: "equation";
  role: "equation" | "observable" | "expression";
  left: Expr;
  right: Expr;
}

/** An event. `when` holds roots, a list of times, or one period or condition. */
export interface EventStatement extends Spot {
  type: "event";
  form: "roots" | "times" | "single";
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

// Two things travel as names that no user can write, until the whole model is known.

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
