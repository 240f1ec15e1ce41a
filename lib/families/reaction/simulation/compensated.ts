import { apply, type Expr } from "../../../expr/tree.ts";

const plus = (...args: Expr[]): Expr => apply("+", ...args);
const minus = (a: Expr, b: Expr): Expr => apply("+", a, apply("neg", b));

/** The rounded sum of some terms, in pairs. What each addition lost (Knuth's TwoSum) joins `lost`. */
function twoSum(terms: readonly Expr[], lost: Expr[]): Expr {
  if (terms.length === 1) return terms[0];
  const half = terms.length >> 1;
  const [a, b] = [twoSum(terms.slice(0, half), lost), twoSum(terms.slice(half), lost)];
  const sum = plus(a, b), part = minus(sum, a);
  lost.push(plus(minus(a, minus(sum, part)), minus(b, part)));
  return sum;
}

/**
 * A sum, rewritten to lose nothing to rounding. Beside a fast equilibrium, whose two rates cancel, a
 * plain sum rounds a slow rate away, and with it the conservation that long steps rely on.
 */
export function compensated(expr: Expr): Expr {
  if (expr.op !== "+" || expr.args.length < 3) return expr;
  const lost: Expr[] = [];
  return plus(twoSum(expr.args, lost), plus(...lost));
}
