/** Writes expressions as SBML's MathML, with truths and numbers kept apart as most readers need. */
import { InputError } from "../../base/errors.ts";
import {
  add,
  apply,
  type Expr,
  isNumber,
  neg,
  num,
  ONE,
  type Operation,
  sub,
  ZERO,
} from "../../expr/tree.ts";
import { type Markup, tag } from "./markup.ts";
import { MATHML, NAMED_FUNCTIONS, RELATIONS, SYMBOLS } from "./mathml.ts";

const swapped = <Key, Value>(map: ReadonlyMap<Key, Value>): [Value, Key][] =>
  [...map].map(([key, value]) => [value, key]);

const TESTS = new Map<string, string>([...swapped(RELATIONS), ["&&", "and"], ["||", "or"], [
  "!",
  "not",
]]);
const OPERATORS = new Map<string, string>([
  ...swapped(NAMED_FUNCTIONS),
  ...Object.entries({
    neg: "minus",
    "/": "divide",
    "^": "power",
    log: "ln",
    min: "min",
    max: "max",
  }),
]);

const applied = (name: string, args: Markup[]): Markup => tag("apply", {}, [tag(name), ...args]);

function numberMarkup(value: number): Markup {
  if (Number.isNaN(value)) return tag("notanumber");
  if (value === Infinity) return tag("infinity");
  if (value === -Infinity) return applied("minus", [tag("infinity")]);
  if (value === Math.PI) return tag("pi");
  const [digits, exponent] = String(value).split("e");
  if (exponent === undefined) return `<cn>${digits}</cn>`;
  return `<cn type="e-notation">${digits}<sep/>${Number(exponent)}</cn>`;
}

/** An operation that MathML lacks, in terms of those that it has. */
function spelledOut({ op, args: [a, b] }: Operation): Expr {
  switch (op) {
    case "expm1":
      return sub(apply("exp", a), ONE);
    case "log1p":
      return apply("log", add(ONE, a));
    case "round":
      return apply("floor", add(a, num(0.5)));
    case "logistic":
      return apply("/", ONE, add(ONE, apply("exp", neg(a))));
    case "sign":
      return apply(
        "ifelse",
        apply(">", a, ZERO),
        ONE,
        apply("ifelse", apply("<", a, ZERO), num(-1), ZERO),
      );
    case "mod":
      return sub(a, apply("*", b, apply("floor", apply("/", a, b))));
    case "xlogy":
      return apply("ifelse", apply("==", a, ZERO), ZERO, apply("*", a, apply("log", b)));
    default:
      throw new InputError(`SBML has no function like ${op}()`);
  }
}

/** What the writer needs to know of a model's names. */
export interface MathScope {
  /** The id that stands for a name, or for a whole expression. */
  idOf(node: Expr): string | undefined;
  /** What a name without an id stands for. */
  meaningOf(name: string): Expr;
}

/** Writes the formulas of one model. */
export class MathWriter {
  /** The ids that the last formula names. */
  readonly used = new Set<string>();

  constructor(readonly scope: MathScope) {}

  /** A `<math>` with a number. `defining` writes it out even if an id stands for all of it. */
  value(expr: Expr, defining = false): Markup {
    this.used.clear();
    const body = defining && "args" in expr ? this.#operation(expr) : this.#value(expr);
    return tag("math", { xmlns: MATHML }, [body]);
  }

  /** A `<math>` with a truth. */
  test(expr: Expr): Markup {
    return tag("math", { xmlns: MATHML }, [this.#test(expr)]);
  }

  #value(expr: Expr): Markup {
    if (expr.op === "number") return numberMarkup(expr.value);
    if (expr.op === "name" && expr.name === "t") {
      return `<csymbol encoding="text" definitionURL="${SYMBOLS}time">time</csymbol>`;
    }
    const id = this.scope.idOf(expr);
    if (id !== undefined) return (this.used.add(id), `<ci>${id}</ci>`);
    return expr.op === "name"
      ? this.#value(this.scope.meaningOf(expr.name))
      : this.#operation(expr);
  }

  /** The comparison that a step, or one less a step, stands for. */
  #comparison(expr: Expr): Operation | undefined {
    if (expr.op === "name" && expr.name !== "t" && this.scope.idOf(expr) === undefined) {
      const meaning = this.scope.meaningOf(expr.name);
      return meaning.op === ">" || meaning.op === ">=" ? meaning : undefined;
    }
    if (expr.op !== "+" || expr.args.length !== 2 || !isNumber(expr.args[0], 1)) return undefined;
    const less = expr.args[1];
    const step = less.op === "neg" && less.args[0].op === "name" && this.#comparison(less.args[0]);
    return step ? { op: step.op === ">" ? "<=" : "<", args: step.args } : undefined;
  }

  #test(given: Expr): Markup {
    const expr = this.#comparison(given) ?? given, name = TESTS.get(expr.op);
    if (expr.op === "number") return tag(expr.value !== 0 ? "true" : "false");
    if (!name || !("args" in expr)) return this.#test(apply("!=", expr, ZERO));
    const joins = !RELATIONS.has(name);
    return applied(name, expr.args.map((arg) => joins ? this.#test(arg) : this.#value(arg)));
  }

  #piecewise(expr: Operation): Markup {
    const pieces: Markup[] = [];
    let rest: Expr = expr;
    do {
      const [test, value, otherwise]: readonly Expr[] = rest.args;
      pieces.push(tag("piece", {}, [this.#value(value), this.#test(test)]));
      rest = otherwise;
    } while (rest.op === "ifelse" && this.scope.idOf(rest) === undefined);
    return tag("piecewise", {}, [...pieces, tag("otherwise", {}, [this.#value(rest)])]);
  }

  #factors(expr: Operation): Markup[] {
    const [a, b] = expr.args, continues = a.op === "*" && this.scope.idOf(a) === undefined;
    return [...continues ? this.#factors(a as Operation) : [this.#value(a)], this.#value(b)];
  }

  #operation(expr: Operation): Markup {
    const { op, args } = expr, [a, b] = args;
    const all = (): Markup[] => args.map((arg) => this.#value(arg));
    const qualified = (name: string, qualifier: string, value: number): Markup =>
      applied(name, [tag(qualifier, {}, [numberMarkup(value)]), ...all()]);
    if (TESTS.has(op) || this.#comparison(expr)) {
      return this.#piecewise({ op: "ifelse", args: [expr, ONE, ZERO] });
    }
    if (op === "ifelse") return this.#piecewise(expr);
    if (op === "*") return applied("times", this.#factors(expr));
    if (op === "+" && args.length === 2 && b.op === "neg" && this.scope.idOf(b) === undefined) {
      return applied("minus", [this.#value(a), this.#value(b.args[0])]);
    }
    if (op === "+") return applied("plus", all());
    if (op === "sqrt" || op === "cbrt") return qualified("root", "degree", op === "sqrt" ? 2 : 3);
    if (op === "log2" || op === "log10") return qualified("log", "logbase", op === "log2" ? 2 : 10);
    return OPERATORS.has(op) ? applied(OPERATORS.get(op)!, all()) : this.#value(spelledOut(expr));
  }
}
