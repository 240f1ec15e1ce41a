/**
 * Takes the jumps out of expressions. Each comparison or rounding of something that changes becomes
 * a name that holds still during a step, and that the simulator changes where its argument crosses.
 */
import { toText } from "../../../expr/print.ts";
import {
  add,
  apply,
  type Expr,
  folder,
  mul,
  neg,
  num,
  ref,
  rewriter,
  sub,
  ZERO,
} from "../../../expr/tree.ts";
import type { Leveling } from "../../../numeric/ode/event_finder.ts";

/** A name whose value is the level of an expression. */
export interface Switch {
  name: string;
  argument: Expr;
  leveling: Leveling;
  /** The expression as it was written, for messages. */
  text(): string;
  /** For one half of a test of equality, the name of the other. Both are 1 where it holds. */
  twin?: string;
}

/** A root or fractional power whose base is kept from going below zero, if `applies` to the base. */
export function clampedPower(node: Expr, applies: (base: Expr) => boolean): Expr | undefined {
  if (node.op !== "^" && node.op !== "sqrt") return undefined;
  const [base, exponent] = node.args;
  if (!applies(base) || (exponent?.op === "number" && Number.isInteger(exponent.value))) return;
  // An exponent that is a name may still be whole, and then a negative base has a power.
  const least = !exponent || exponent.op === "number"
    ? ZERO
    : apply("ifelse", apply("==", apply("floor", exponent), exponent), num(-Infinity), ZERO);
  return { ...node, args: [apply("max", base, least), ...node.args.slice(1)] };
}

/**
 * A function that rewrites expressions with switches, and the list that it adds them to. A switch's
 * argument names only switches before it. `rewriteTest` also follows tests of equality, which may
 * hold for only an instant.
 *
 * @param moving The names whose values change between discontinuities.
 */
export function switcher(
  moving: ReadonlySet<string>,
): Record<"rewrite" | "rewriteTest", (expr: Expr) => Expr> & { switches: Switch[] } {
  const switches: Switch[] = [];
  const moves = folder<boolean>((node, args) =>
    node.op === "name" ? moving.has(node.name) : args.includes(true)
  );
  // A held branch is evaluated a little beyond its edge, where ifelse(x > 0, √x, 0) has no value.
  const guard = rewriter((node) => clampedPower(node, (base) => base.op !== "max" && moves(base)));
  const switched = (node: Expr, args: Expr[], isTest: boolean): Expr => {
    if (!("args" in node) || !moves(node)) return node;
    const [a, b] = args;
    const level = (leveling: Leveling, argument: Expr): Expr => {
      const name = `switch#${switches.length}`;
      switches.push({ name, argument, leveling, text: () => toText(node) });
      return ref(name);
    };
    if (isTest && (node.op === "==" || node.op === "!=")) {
      const both = apply("&&", level("atLeast", sub(a, b)), level("atLeast", sub(b, a)));
      const [first, second] = switches.slice(-2);
      [first.twin, second.twin] = [second.name, first.name];
      return node.op === "==" ? both : apply("!", both);
    }
    // A test may turn in every period, so no step is let past a quarter of one.
    if (isTest && ["sin", "cos", "tan"].includes(node.op)) level("floor", mul(num(2 / Math.PI), a));
    switch (node.op) {
      case ">":
      case ">=":
        return level(node.op === ">" ? "above" : "atLeast", sub(a, b));
      case "<":
      case "<=":
        return level(node.op === "<" ? "above" : "atLeast", sub(b, a));
      case "sign":
        return sub(level("above", a), level("above", neg(a)));
      case "floor":
        return level("floor", a);
      case "ceil":
        return neg(level("floor", neg(a)));
      case "round":
        return level("floor", add(a, num(0.5)));
      case "mod":
        return sub(a, mul(b, level("floor", apply("/", a, b))));
      case "ifelse":
        return apply("ifelse", a, guard(b), guard(args[2]));
      default:
        return args.every((arg, i) => arg === node.args[i]) ? node : { ...node, args };
    }
  };
  return {
    rewrite: folder<Expr>((node, args) => switched(node, args, false)),
    rewriteTest: folder<Expr>((node, args) => switched(node, args, true)),
    switches,
  };
}
