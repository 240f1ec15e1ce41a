/**
 * The syntax tree of an expression. Nodes never change and are freely shared, so a tree is really
 * a graph: every walk here remembers the nodes that it has seen, and takes time in their number.
 */

/** The functions of one argument. */
export type UnaryFunction =
  | "exp"
  | "expm1"
  | "log"
  | "log1p"
  | "log2"
  | "log10"
  | "sqrt"
  | "cbrt"
  | "abs"
  | "sign"
  | "floor"
  | "ceil"
  | "round"
  | "sin"
  | "cos"
  | "tan"
  | "asin"
  | "acos"
  | "atan"
  | "sinh"
  | "cosh"
  | "tanh"
  | "asinh"
  | "acosh"
  | "atanh"
  | "logistic"
  | "factorial";

/** The comparisons. Like `&&`, `||` and `!`, they give 1 or 0. */
export type ComparisonOperator = "<" | "<=" | ">" | ">=" | "==" | "!=";

/**
 * What a node does with its arguments. `+` takes any number of them, and a difference is a sum
 * with a `neg` term. `xlogy(a, b)` is a·log(b), and 0 where a is 0. `tuple` and `list`
 * occur only while a language is being parsed.
 */
export type Operator =
  | "+"
  | "neg"
  | "*"
  | "/"
  | "^"
  | ComparisonOperator
  | "&&"
  | "||"
  | "!"
  | "ifelse"
  | "min"
  | "max"
  | "mod"
  | "xlogy"
  | "binomial"
  | UnaryFunction
  | "tuple"
  | "list";

/** A node that has arguments. */
export interface Operation {
  readonly op: Operator;
  readonly args: readonly Expr[];
  readonly at?: number;
}

/** An expression. `at` is the offset in the text that a node was parsed from. */
export type Expr =
  | { readonly op: "number"; readonly value: number; readonly at?: number }
  | { readonly op: "name"; readonly name: string; readonly at?: number }
  | Operation;

/** A constant. */
export function num(value: number): Expr {
  return { op: "number", value };
}

/** A name. */
export function ref(name: string): Expr {
  return { op: "name", name };
}

export const ZERO: Expr = num(0);
export const ONE: Expr = num(1);

/** Whether an expression is literally this number. */
export function isNumber(expr: Expr, value: number): boolean {
  return expr.op === "number" && expr.value === value;
}

/** An operation, as it is given. The builders below also drop zeros and ones. */
export function apply(op: Operator, ...args: Expr[]): Expr {
  return { op, args };
}

/** The sum of any number of terms. */
export function sumOf(terms: readonly Expr[]): Expr {
  const args: Expr[] = terms.filter((term) => term.op !== "number");
  let constant = 0;
  for (const term of terms) if (term.op === "number") constant += term.value;
  if (constant > 0 && args[0]?.op === "neg") args.unshift(num(constant));
  else if (constant !== 0 || args.length === 0) args.push(num(constant));
  return args.length === 1 ? args[0] : { op: "+", args };
}

/** a + b */
export function add(a: Expr, b: Expr): Expr {
  return sumOf([a, b]);
}

/** a − b */
export function sub(a: Expr, b: Expr): Expr {
  return sumOf([a, neg(b)]);
}

/** −a */
export function neg(a: Expr): Expr {
  if (a.op === "number") return num(0 - a.value);
  return a.op === "neg" ? a.args[0] : apply("neg", a);
}

/** a·b, with any sign outermost and any constant first. */
export function mul(a: Expr, b: Expr): Expr {
  if (b.op === "number") {
    if (a.op === "number") return num(a.value * b.value);
    [a, b] = [b, a];
  }
  if (a.op === "neg") return neg(mul(a.args[0], b));
  if (b.op === "neg") return neg(mul(a, b.args[0]));
  if (a.op !== "number") return apply("*", a, b);
  if (a.value === 0) return ZERO;
  if (a.value < 0) return neg(mul(num(-a.value), b));
  if (b.op === "/" && b.args[1].op === "number" && Number.isInteger(a.value / b.args[1].value)) {
    return mul(num(a.value / b.args[1].value), b.args[0]);
  }
  return a.value === 1 ? b : apply("*", a, b);
}

/** a / b */
export function div(a: Expr, b: Expr): Expr {
  if (isNumber(a, 0) || isNumber(b, 1)) return a;
  if (a.op === "neg") return neg(div(a.args[0], b));
  return a.op === "number" && b.op === "number" ? num(a.value / b.value) : apply("/", a, b);
}

/** a to the power b */
export function pow(a: Expr, b: Expr): Expr {
  if (isNumber(b, 0)) return ONE;
  return isNumber(b, 1) ? a : apply("^", a, b);
}

/** A function of nodes, from the results for their arguments, worked out once for each node. */
export function folder<Result>(
  combine: (node: Expr, args: Result[]) => Result,
): (expr: Expr) => Result {
  const seen = new Map<Expr, Result>();
  const visit = (node: Expr): Result => {
    if (!("args" in node)) return combine(node, []);
    if (!seen.has(node)) seen.set(node, combine(node, node.args.map(visit)));
    return seen.get(node)!;
  };
  return visit;
}

/**
 * A function that rebuilds expressions from the leaves up. `replace` sees each node with its new
 * arguments, and returns another node or nothing. Use one for many expressions to keep them shared.
 */
export function rewriter(replace: (node: Expr) => Expr | undefined): (expr: Expr) => Expr {
  return folder<Expr>((node, args) => {
    const changed = "args" in node && args.some((arg, i) => arg !== node.args[i]);
    const rebuilt = changed ? { ...node, args } : node;
    return replace(rebuilt) ?? rebuilt;
  });
}

/** Puts expressions in the place of names, all at once. */
export function substitute(expr: Expr, values: ReadonlyMap<string, Expr>): Expr {
  return rewriter((node) => node.op === "name" ? values.get(node.name) : undefined)(expr);
}

/** Calls `visit` for each distinct node, arguments first and from left to right. */
export function forEachNode(exprs: readonly Expr[], visit: (node: Expr) => void): void {
  const walk = folder<void>(visit);
  for (const expr of exprs) walk(expr);
}

/** The names in some expressions, in order of first appearance. */
export function namesIn(exprs: Expr | readonly Expr[]): Set<string> {
  const names = new Set<string>();
  forEachNode("op" in exprs ? [exprs] : exprs, (node) => {
    if (node.op === "name") names.add(node.name);
  });
  return names;
}

/** The deepest nesting, and the most nodes when written out, that an expression may have. */
export const LIMITS = { depth: 300, size: 200_000 };

/** A test of whether an expression is too deep or too large. Call it on parts as they are built. */
export function oversizeTest(): (expr: Expr) => boolean {
  const measure = folder<{ depth: number; size: number }>((_, args) => ({
    depth: 1 + args.reduce((most, { depth }) => Math.max(most, depth), 0),
    size: args.reduce((total, { size }) => total + size, 1),
  }));
  return (expr) => {
    const { depth, size } = measure(expr);
    return depth > LIMITS.depth || size > LIMITS.size;
  };
}
