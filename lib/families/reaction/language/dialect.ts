/** What expressions in a reaction model have beyond arithmetic: `D`, steps and units. */
import { InputError } from "../../../base/errors.ts";
import { quote } from "../../../base/text.ts";
import { type Callable, FUNCTIONS } from "../../../expr/functions.ts";
import type { Dialect, Parser } from "../../../expr/parse.ts";
import { toText } from "../../../expr/print.ts";
import { splitQuantity } from "../../../expr/quantity.ts";
import { errorAt, isName, type SourceText } from "../../../expr/tokens.ts";
import {
  add,
  apply,
  div,
  type Expr,
  forEachNode,
  mul,
  num,
  pow,
  ref,
  rewriter,
  sub,
} from "../../../expr/tree.ts";
import { parseUnit } from "../../../expr/units.ts";
import {
  aspectIn,
  aspectName,
  derivativeName,
  type Name,
  quantityIn,
  quantityName,
} from "./statements.ts";

const RESERVED = new Set([
  "t",
  "pi",
  "π",
  "ℯ",
  "im",
  "nothing",
  "Γ",
  "begin",
  "end",
  "true",
  "false",
]);

/** The other names that Catalyst and DiffEqBiological have for the saturation laws. */
const ALIASES = [
  ...["mm", "mmr", "hill", "hillr", "hillar"].map((name) => [`Catalyst₊${name}`, name]),
  ["MM", "mm"],
  ["michaelis_menten", "mm"],
  ["mmR", "mmr"],
  ["Hill", "hill"],
  ["hillR", "hillr"],
].map(([alias, name]) => [alias, FUNCTIONS.get(name)!] as const);

/** An event's right sides mean the values before it anyway. */
const PRE: Callable = { takes: ["value"], build: ([value]) => value };

/** `initial(x)`, the value of an expression at the start. `initial(t)` is Catalyst's for a name. */
const INITIAL: Callable = {
  takes: ["value"],
  replaceable: true,
  build([value]) {
    if (value.op === "name" && value.name === "t") return ref("initial");
    return rewriter((node) => {
      if (node.op !== "name" || quantityIn(node.name) !== undefined) return undefined;
      if (node.name === "t") return num(0);
      if (aspectIn(node.name)?.aspect === "initial") return undefined;
      return { ...node, name: aspectName("initial", node.name) };
    })(value);
  },
};

/** Whether a model may give this name to something. */
export function isFreeName(name: string): boolean {
  return isName(name) && !RESERVED.has(name);
}

/** Runs a reader whose errors are clauses, and places them in a text. */
export function placed<Result>(source: SourceText, at: number, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? errorAt(source, at, error.message) : error;
  }
}

/** The dialect for one text. `onBreak` hears of the middle of each smooth step. */
export function dialectFor(
  source: SourceText,
  onBreak?: (time: Expr, at: number) => void,
): Dialect {
  const step = (on: boolean): Callable => ({
    takes: ["time", "width"],
    optional: 1,
    build([time, width], at) {
      if (!width) return apply(on ? ">=" : "<", ref("t"), time);
      onBreak?.(time, at);
      const since = sub(ref("t"), time);
      const side = div(since, apply("sqrt", add(pow(since, num(2)), pow(width, num(2)))));
      return (on ? add : sub)(num(0.5), mul(num(0.5), side));
    },
  });
  const derivative: Callable = {
    takes: ["name"],
    build([of], at) {
      if (of.op === "name" && isFreeName(of.name)) return ref(derivativeName(of.name));
      const cure = "for a second derivative, give the first a name of its own";
      throw errorAt(source, at, `expected a name in D(...), found ${quote(toText(of))}; ${cure}`);
    },
  };
  const measure = (aspect: "amount" | "concentration"): Callable => ({
    takes: ["species"],
    replaceable: true,
    build([of], at) {
      if (of.op === "name" && of.name === "t") return ref(aspect);
      if (of.op === "name" && isFreeName(of.name)) return ref(aspectName(aspect, of.name));
      throw errorAt(source, at, `expected a species in ${aspect}(...), found ${quote(toText(of))}`);
    },
  });
  return {
    reactions: true,
    functions: new Map([
      ["D", derivative],
      ["on", step(true)],
      ["off", step(false)],
      ["Pre", PRE],
      ["initial", INITIAL],
      ["amount", measure("amount")],
      ["concentration", measure("concentration")],
      ...ALIASES,
    ]),
    quantity: (text, at) =>
      placed(source, at, () => {
        const { value, unit } = splitQuantity(text);
        parseUnit(unit);
        return unit ? { op: "name", name: quantityName(text), at } : { op: "number", value, at };
      }),
  };
}

/** Checks that an expression is one value, and not a tuple or a list. */
export function single(parser: Parser, expr: Expr): Expr {
  forEachNode([expr], (node) => {
    if (node.op === "tuple" || node.op === "list") {
      throw parser.error(node.at, `expected one value, found ${quote(toText(node))}`);
    }
    if (node.op === "name" && node.name !== "t" && RESERVED.has(node.name)) {
      throw parser.error(node.at, `${quote(node.name)} is reserved; choose another name`);
    }
  });
  return expr;
}

/** Checks that an expression is a name that the model may define. */
export function asName(parser: Parser, expr: Expr, wanted: string): Name {
  if (expr.op === "name" && isFreeName(expr.name)) return expr;
  const text = quote(toText(expr));
  const reserved = RESERVED.has(toText(expr)) || (expr.op === "number" && expr.value === Math.E);
  const cause = reserved
    ? `${text} is reserved; choose another name`
    : `expected ${wanted}, found ${text}`;
  throw parser.error(expr.at, cause);
}

/** Reads the name of something that is being declared, with or without `(t)`. */
export function readName(parser: Parser): Name {
  if (parser.peek().kind !== "name") throw parser.unexpected("a name");
  const { text: name, at } = parser.next();
  if (parser.sees("(") && parser.sees("t", 1) && parser.sees(")", 2)) {
    for (let i = 0; i < 3; i++) parser.next();
  }
  return asName(parser, { op: "name", name, at }, "a name");
}

/** Reads `true` or `false`. */
export function readFlag(parser: Parser): boolean {
  if (parser.accept("true")) return true;
  parser.expect("false", "true or false");
  return false;
}

/** Reads text in quotes. */
export function readString(parser: Parser): string {
  if (parser.peek().kind !== "string") throw parser.unexpected("text in quotes");
  return parser.next().text;
}
