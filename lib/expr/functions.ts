/** The functions that expressions may call, and the value of every operator. */
import { apply, type Expr, num, type Operator, type UnaryFunction } from "./tree.ts";

// Compiled code holds the source of these two, so they must use nothing from outside.

/** n!, or NaN unless n is a whole number. */
export function factorial(n: number): number {
  let product = Number.isInteger(n) && n >= 0 ? 1 : NaN;
  for (let k = 2; k <= n && product < Infinity; k++) product *= k;
  return product;
}

/** x(x − 1)…(x − n + 1)/n!, or NaN unless n is a whole number up to 170. */
export function binomial(x: number, n: number): number {
  let product = Number.isInteger(n) && n >= 0 && n <= 170 ? 1 : NaN;
  for (let k = 0; k < n && k < 170; k++) product = product * (x - k) / (k + 1);
  return product;
}

const UNARY: Record<UnaryFunction, (x: number) => number> = {
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  log1p: Math.log1p,
  log2: Math.log2,
  log10: Math.log10,
  sqrt: Math.sqrt,
  cbrt: Math.cbrt,
  abs: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
  ceil: Math.ceil,
  round: Math.round,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  logistic: (x) => 1 / (1 + Math.exp(-x)),
  factorial,
};

/** The value of an operator for the values of its arguments. */
export function operate(op: Operator, args: readonly number[]): number {
  const [a, b, c] = args;
  switch (op) {
    case "+":
      return args.reduce((total, term) => total + term);
    case "neg":
      return -a;
    case "*":
      return a * b;
    case "/":
      return a / b;
    case "^":
      return a ** b;
    case "<":
      return +(a < b);
    case "<=":
      return +(a <= b);
    case ">":
      return +(a > b);
    case ">=":
      return +(a >= b);
    case "==":
      return +(a === b);
    case "!=":
      return +(a !== b);
    case "&&":
      return +(a !== 0 && b !== 0);
    case "||":
      return +(a !== 0 || b !== 0);
    case "!":
      return +(a === 0);
    case "ifelse":
      return a !== 0 ? b : c;
    case "min":
      return Math.min(a, b);
    case "max":
      return Math.max(a, b);
    case "mod":
      return a - b * Math.floor(a / b);
    case "xlogy":
      return a === 0 ? 0 : a * Math.log(b);
    case "binomial":
      return binomial(a, b);
    case "tuple":
    case "list":
      return NaN;
    default:
      return UNARY[op](a);
  }
}

/** A function as users call it. The last of its arguments may be left out if `optional` says so. */
export interface Callable {
  /** The names of its arguments, for messages. */
  takes: readonly string[];
  optional?: number;
  /** Whether a text may define a function of this name for itself. */
  replaceable?: boolean;
  /** `at` is the offset of the call in its text. */
  build(args: Expr[], at: number): Expr;
}

const share = (v: Expr, part: Expr, ...whole: Expr[]): Expr =>
  apply("/", apply("*", v, part), apply("+", ...whole));
const power = (base: Expr, exponent: Expr): Expr => apply("^", base, exponent);
const plain = (op: Operator, ...takes: string[]): Callable => ({
  takes,
  build: (args) => ({ op, args }),
});

/** Julia's `a % b`, which has the sign of `a`, where `mod` has that of `b`. */
export function remainder(a: Expr, b: Expr): Expr {
  return apply("*", apply("sign", a), apply("mod", apply("abs", a), apply("abs", b)));
}

/** A value without its fraction. */
function truncated(x: Expr): Expr {
  return apply("*", apply("sign", x), apply("floor", apply("abs", x)));
}

const reciprocal = (x: Expr): Expr => apply("/", num(1), x);
const RECIPROCALS = {
  sec: "cos",
  csc: "sin",
  cot: "tan",
  sech: "cosh",
  csch: "sinh",
  coth: "tanh",
};

/** Functions that are seldom needed, and whose names a model may use for its own. */
const RARE: (readonly [string, Callable])[] = [
  ...(["asinh", "acosh", "atanh"] as const).map((op) => [op, plain(op, "x")] as const),
  ...Object.entries(RECIPROCALS).flatMap(([name, op]): [string, Callable][] => [
    [name, { takes: ["x"], build: ([x]) => reciprocal(apply(op as Operator, x)) }],
    [`a${name}`, { takes: ["x"], build: ([x]) => apply(`a${op}` as Operator, reciprocal(x)) }],
  ]),
  ["trunc", { takes: ["x"], build: ([x]) => truncated(x) }],
  ["div", { takes: ["a", "b"], build: ([a, b]) => truncated(apply("/", a, b)) }],
  ["xor", { takes: ["a", "b"], build: ([a, b]) => apply("!=", apply("!", a), apply("!", b)) }],
];

/** The saturation laws are written out as they are parsed, so they need no rules of their own. */
export const FUNCTIONS: ReadonlyMap<string, Callable> = new Map<string, Callable>([
  ...Object.keys(UNARY).map((name) => [name, plain(name as Operator, "x")] as const),
  ...RARE.map(([name, callable]) => [name, { ...callable, replaceable: true }] as const),
  ["ln", plain("log", "x")],
  ["arcsin", plain("asin", "x")],
  ["arccos", plain("acos", "x")],
  ["arctan", plain("atan", "x")],
  ["log", {
    takes: ["base", "x"],
    optional: 1,
    build: ([a, x]) => x ? apply("/", apply("log", x), apply("log", a)) : apply("log", a),
  }],
  ...(["min", "max"] as const).map((op): [string, Callable] => [op, {
    takes: ["a", "b", "c", "d", "e", "f"],
    optional: 4,
    build: (args) => args.reduce((a, b) => apply(op, a, b)),
  }]),
  ["mod", plain("mod", "a", "b")],
  ["rem", { takes: ["a", "b"], build: ([a, b]) => remainder(a, b) }],
  ["pow", plain("^", "base", "exponent")],
  ["xlogy", plain("xlogy", "a", "b")],
  ["binomial", plain("binomial", "x", "n")],
  ["ifelse", plain("ifelse", "condition", "then", "otherwise")],
  ["exp10", { takes: ["x"], build: ([x]) => power(num(10), x) }],
  ["mm", { takes: ["X", "v", "K"], build: ([x, v, k]) => share(v, x, x, k) }],
  ["mmr", { takes: ["X", "v", "K"], build: ([x, v, k]) => share(v, k, x, k) }],
  ["hill", {
    takes: ["X", "v", "K", "n"],
    build: ([x, v, k, n]) => share(v, power(x, n), power(x, n), power(k, n)),
  }],
  ["hillr", {
    takes: ["X", "v", "K", "n"],
    build: ([x, v, k, n]) => share(v, power(k, n), power(x, n), power(k, n)),
  }],
  ["hillar", {
    takes: ["X", "Y", "v", "K", "n"],
    build: ([x, y, v, k, n]) => share(v, power(x, n), power(x, n), power(y, n), power(k, n)),
  }],
]);

/** The names that always mean a number. */
export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ["pi", Math.PI],
  ["π", Math.PI],
  ["ℯ", Math.E],
]);
