/** Symbolic derivatives. They are sparse: the work is in proportion to the entries that exist. */
import {
  add,
  apply,
  div,
  type Expr,
  folder,
  isNumber,
  mul,
  neg,
  num,
  ONE,
  type Operation,
  pow,
  sub,
  sumOf,
  ZERO,
} from "./tree.ts";

const square = (x: Expr): Expr => pow(x, num(2));

/** An expression as a number in front, and the rest. */
function split(expr: Expr): [number, Expr] {
  const [first, rest] = expr.op === "*" ? expr.args : [];
  return first?.op === "number" ? [first.value, rest] : [1, expr];
}

/** a·b with the numbers gathered in front, so that the slope of k·X²/2 reads k·X. */
function product(a: Expr, b: Expr): Expr {
  const [[m, x], [n, y]] = [split(a), split(b)];
  return mul(num(m * n), mul(x, y));
}

function quotient(a: Expr, b: Expr): Expr {
  const [m, x] = split(a);
  return b.op === "number" && Number.isInteger(m / b.value) ? mul(num(m / b.value), x) : div(a, b);
}

/** The derivative of a node, from those of its arguments. Steps and tests count as flat. */
function chain(node: Operation, [da, db, dc]: Expr[]): Expr {
  const [a, b] = node.args;
  const choose = (test: Expr, yes: Expr, no: Expr): Expr =>
    isNumber(yes, 0) && isNumber(no, 0) ? ZERO : apply("ifelse", test, yes, no);
  switch (node.op) {
    case "neg":
      return neg(da);
    case "*":
      return add(product(da, b), product(a, db));
    case "/":
      // Dividing twice by b, and not once by b², keeps a large or small b in range.
      return isNumber(db, 0) ? quotient(da, b) : div(sub(da, mul(node, db)), b);
    case "^": {
      const byBase = mul(mul(b, pow(a, sub(b, ONE))), da);
      return add(byBase, mul(apply("xlogy", node, a), db));
    }
    case "xlogy":
      return add(isNumber(da, 0) ? ZERO : apply("xlogy", da, b), div(mul(a, db), b));
    case "ifelse":
      return choose(a, db, dc);
    case "min":
      return choose(apply("<=", a, b), da, db);
    case "max":
      return choose(apply(">=", a, b), da, db);
    case "mod":
      return sub(da, mul(apply("floor", div(a, b)), db));
    case "binomial": {
      // A polynomial in x whose degree is not known yet: a central difference is good to 1e-10.
      const h = num(1e-5);
      return mul(
        div(sub(apply("binomial", add(a, h), b), apply("binomial", sub(a, h), b)), num(2e-5)),
        da,
      );
    }
    case "exp":
      return mul(node, da);
    case "expm1":
      return mul(apply("exp", a), da);
    case "log":
      return div(da, a);
    case "log1p":
      return div(da, add(ONE, a));
    case "log2":
      return div(da, mul(num(Math.LN2), a));
    case "log10":
      return div(da, mul(num(Math.LN10), a));
    case "sqrt":
      return div(da, mul(num(2), node));
    case "cbrt":
      return div(da, mul(num(3), square(node)));
    case "abs":
      return mul(apply("sign", a), da);
    case "sin":
      return mul(apply("cos", a), da);
    case "cos":
      return neg(mul(apply("sin", a), da));
    case "tan":
      return mul(add(ONE, square(node)), da);
    case "asin":
      return div(da, apply("sqrt", sub(ONE, square(a))));
    case "acos":
      return neg(div(da, apply("sqrt", sub(ONE, square(a)))));
    case "atan":
      return div(da, add(ONE, square(a)));
    case "sinh":
      return mul(apply("cosh", a), da);
    case "cosh":
      return mul(apply("sinh", a), da);
    case "tanh":
      return mul(sub(ONE, square(node)), da);
    case "asinh":
      return div(da, apply("sqrt", add(square(a), ONE)));
    case "acosh":
      return div(da, apply("sqrt", sub(square(a), ONE)));
    case "atanh":
      return div(da, sub(ONE, square(a)));
    case "logistic":
      return mul(mul(node, apply("logistic", neg(a))), da);
    default:
      return ZERO;
  }
}

/** The derivatives of an expression that are not plainly zero, by name. */
export type Gradient = ReadonlyMap<string, Expr>;

const FLAT: Gradient = new Map();

/** A function that differentiates by all of `names`. Use one for expressions that share parts. */
export function gradientOf(names: Iterable<string>): (expr: Expr) => Gradient {
  const wanted = new Set(names);
  return folder<Gradient>((node, args) => {
    if (node.op === "number") return FLAT;
    if (node.op === "name") return wanted.has(node.name) ? new Map([[node.name, ONE]]) : FLAT;
    const present = new Map<string, Expr[]>();
    for (const arg of args) {
      for (const [name, slope] of arg) {
        if (!present.get(name)?.push(slope)) present.set(name, [slope]);
      }
    }
    const gradient = new Map<string, Expr>();
    for (const [name, slopes] of present) {
      const slope = node.op === "+"
        ? sumOf(slopes)
        : chain(node, args.map((arg) => arg.get(name) ?? ZERO));
      if (!isNumber(slope, 0)) gradient.set(name, slope);
    }
    return gradient;
  });
}

/** The derivative of an expression by one name. */
export function differentiate(expr: Expr, name: string): Expr {
  return gradientOf([name])(expr).get(name) ?? ZERO;
}

/** One entry of a sparse matrix of expressions. Rows and columns count from 0. */
export interface Entry {
  row: number;
  column: number;
  expr: Expr;
}

/** The entries of ∂exprs[row]/∂names[column] that are not plainly zero, by row and then column. */
export function sparseJacobian(exprs: readonly Expr[], names: readonly string[]): Entry[] {
  const columns = new Map(names.map((name, column) => [name, column]));
  const gradient = gradientOf(names);
  return exprs.flatMap((each, row) =>
    Array.from(gradient(each), ([name, expr]) => ({ row, column: columns.get(name)!, expr }))
      .sort((a, b) => a.column - b.column)
  );
}
