/** Writes out named expressions and derivatives, and turns comparisons of time into steps. */
import { quote } from "../../base/text.ts";
import { differentiate } from "../../expr/differentiate.ts";
import { toText } from "../../expr/print.ts";
import {
  div,
  type Expr,
  folder,
  namesIn,
  neg,
  num,
  ONE,
  oversizeTest,
  ref,
  rewriter,
  sub,
  substitute,
  ZERO,
} from "../../expr/tree.ts";
import { mistake, type Spot } from "./language/statements.ts";
import type { TimedStep } from "./system.ts";

const MAX_CHAIN = 500;

/** Resolves the expressions of one model. Those that it returns share their parts. */
export class Resolver {
  /** The steps met so far, by name. */
  readonly steps = new Map<string, TimedStep>();
  /** The names that are defined through themselves, with their residuals. They stay names. */
  readonly circular = new Map<string, Expr>();
  readonly #resolved = new Map<string, Expr>();
  readonly #open = new Set<string>();
  readonly #oversize = oversizeTest();
  readonly #rewrite = rewriter((node) => {
    if (node.op === "name") return this.#resolved.get(node.name) ?? this.converted(node.name);
    return node.op === "neg" && node.args[0].op === "neg" ? neg(node.args[0]) : this.#asStep(node);
  });
  readonly #isFixed: (expr: Expr) => boolean;

  /**
   * @param meaning What a name stands for, if it is not a name of the finished system.
   * @param isConstant Whether a name is a parameter that no event changes.
   * @param converted A name in the base units, if it is kept in others.
   * @param strictTimes Whether `t > 5` is false at t = 5.
   * @param mayBeCircular Whether a name's definition can be solved as an implicit equation.
   */
  constructor(
    readonly meaning: (name: string, spot: Spot) => { expr: Expr; spot: Spot } | undefined,
    isConstant: (name: string) => boolean,
    readonly converted: (name: string) => Expr | undefined,
    readonly strictTimes: boolean,
    readonly mayBeCircular: (name: string) => boolean,
  ) {
    this.#isFixed = folder<boolean>((node, args) =>
      node.op === "name" ? isConstant(node.name) : args.every(Boolean)
    );
  }

  /** An expression in the names of the finished system. */
  resolve(expr: Expr, spot: Spot): Expr {
    for (const name of namesIn(expr)) this.#define(name, spot);
    const resolved = this.#rewrite(expr);
    if (!this.#oversize(resolved)) return resolved;
    throw mistake(spot, "the expression is too long or too deeply nested when written out");
  }

  /** The time at which two resolved expressions are equal, if only parameters decide it. */
  meetingTime(a: Expr, b: Expr): { time: Expr; rising: boolean } | undefined {
    const isTime = (side: Expr): boolean => side.op === "name" && side.name === "t";
    if (isTime(a) && this.#isFixed(b)) return { time: b, rising: true };
    if (isTime(b) && this.#isFixed(a)) return { time: a, rising: false };
    const gap = sub(a, b);
    const slope = differentiate(gap, "t");
    if (slope.op !== "number" || slope.value === 0) return undefined;
    // A sawtooth has a constant slope too, but is no straight line.
    const straight = folder<boolean>((node, args) =>
      this.#isFixed(node) || isTime(node) ||
      (["+", "neg", "*", "/"].includes(node.op) && args.every(Boolean))
    );
    if (!straight(gap)) return undefined;
    const start = substitute(gap, new Map([["t", ZERO]]));
    return { time: div(neg(start), num(slope.value)), rising: slope.value > 0 };
  }

  #asStep(node: Expr): Expr | undefined {
    if (node.op !== "<" && node.op !== "<=" && node.op !== ">" && node.op !== ">=") return;
    if (this.#oversize(node)) return;
    const meeting = this.meetingTime(node.args[0], node.args[1]);
    if (!meeting) return;
    const turnsTrue = node.op.startsWith(">") === meeting.rising;
    const holdsThen = node.op.endsWith("=");
    const step = this.stepAt(meeting.time, this.strictTimes && turnsTrue !== holdsThen);
    return turnsTrue ? step : sub(ONE, step);
  }

  /** The step at a time. A strict one is still 0 at that time itself. */
  stepAt(time: Expr, strict: boolean): Expr {
    const name = `${strict ? "after" : "on"}(${toText(time)})`;
    this.steps.set(name, { name, time, strict });
    return ref(name);
  }

  #define(name: string, user: Spot): void {
    if (this.#resolved.has(name) || this.circular.has(name)) return;
    if (this.#open.has(name)) {
      if (!this.mayBeCircular(name)) throw mistake(user, `${name} is defined through itself`);
      this.circular.set(name, ZERO);
      return;
    }
    const meaning = this.meaning(name, user);
    if (!meaning) return;
    if (this.#open.size > MAX_CHAIN) {
      throw mistake(user, `${quote(name)} is defined through more than ${MAX_CHAIN} other names`);
    }
    this.#open.add(name);
    const expr = this.resolve(meaning.expr, meaning.spot);
    this.#open.delete(name);
    if (this.circular.has(name)) this.circular.set(name, sub(ref(name), expr));
    else this.#resolved.set(name, expr);
  }
}
