import { add, apply, type Expr, mul, num, ONE } from "../../../expr/tree.ts";

/** A product with its factor `name^e` raised by one, if it has such a factor and `e` is not whole. */
function raised(product: Expr, name: string): Expr | undefined {
  if (!("args" in product)) return undefined;
  const [a, b] = product.args;
  const isBase = (expr: Expr): boolean => expr.op === "name" && expr.name === name;
  if (product.op === "^" && isBase(a)) {
    return b.op === "number" && Number.isInteger(b.value) ? undefined : apply("^", a, add(b, ONE));
  }
  if (product.op === "/" && b.op === "sqrt" && isBase(b.args[0])) {
    return mul(a, apply("^", b.args[0], num(0.5)));
  }
  if (product.op !== "*" && product.op !== "/") return undefined;
  const left = raised(a, name);
  if (left) return apply(product.op, left, b);
  const right = product.op === "*" ? raised(b, name) : undefined;
  return right && mul(a, right);
}

/** Mass action turns `k*A^(n - 1)` into that times `A`, which is ∞·0 at the end. This gives `k*A^n`. */
export function mergedPower(node: Expr, species: ReadonlySet<string>): Expr | undefined {
  if (node.op !== "*") return undefined;
  const [rest, last] = node.args;
  return last.op === "name" && species.has(last.name) ? raised(rest, last.name) : undefined;
}
