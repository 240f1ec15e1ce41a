/**
 * A Pratt parser for Julia's arithmetic: `^` binds to the right and tighter than a sign, and a
 * number written against a name multiplies it, so `2X^2` is 2·X² and `1/2X` is 1/(2·X).
 */
import type { InputError } from "../base/errors.ts";
import type { Warning } from "../base/report.ts";
import { counted, nearest, quote } from "../base/text.ts";
import { type Callable, CONSTANTS, FUNCTIONS, remainder } from "./functions.ts";
import {
  describeToken,
  errorAt,
  positionOf,
  type SourceText,
  type Token,
  tokenize,
} from "./tokens.ts";
import { type Expr, type Operator, oversizeTest } from "./tree.ts";

/** How tightly each kind of operator binds. */
export const BINDING = { or: 1, and: 2, compare: 3, sum: 4, product: 5, sign: 6, power: 7 };

const INFIX = new Map<string, number>([
  ["||", BINDING.or],
  ["&&", BINDING.and],
  ...["<", "<=", ">", ">=", "==", "!="].map((mark) => [mark, BINDING.compare] as const),
  ["+", BINDING.sum],
  ["-", BINDING.sum],
  ["*", BINDING.product],
  ["/", BINDING.product],
  ["%", BINDING.product],
  ["^", BINDING.power],
]);
const MAX_NESTING = 100;
const MAX_NOTES = 10;
const REVERSIBLE = '; for a reversible reaction write "(kf, kr), A <--> B"';
const CURES = new Map([
  ["?", "; write ifelse(condition, then, otherwise)"],
  ["<=>", REVERSIBLE],
  ["<==>", REVERSIBLE],
]);

/** What a language adds to plain expressions. */
export interface Dialect {
  /** Further functions. */
  functions?: ReadonlyMap<string, Callable>;
  /** Whether `(a, b)` is a tuple, `[a, b]` a list, `∅` zero, `X(t)` the name `X`, and `X[1]` an element. */
  reactions?: boolean;
  /** Reads a number with a unit: `"5 min"` or `5u"min"`. Without it, quotes are a mistake. */
  quantity?: (text: string, at: number) => Expr;
}

/** The name of an array's element. Brackets are taken: `k[2]` is the second experiment's `k`. */
export function elementName(array: string, indices: readonly number[]): string {
  return [array, ...indices].join("_");
}

/** Reads expressions from a text, and lets a larger language read the tokens between them. */
export class Parser {
  readonly #tokens: Token[];
  readonly #oversize = oversizeTest();
  readonly #defined = new Map<string, Callable>();
  #position = 0;
  #nesting = 0;
  #brackets = 0;
  /** Whether `2 X` is a product, as it is on the side of a reaction. */
  spacedProducts = false;
  /** What was read in a way that its author may not expect. */
  readonly notes: Warning[] = [];
  readonly #noted = new Set<string>();
  /** The elements of arrays that were named, each with how and where it was first written. */
  readonly indexed = new Map<string, { text: string; at: number }>();

  constructor(readonly source: SourceText, readonly dialect: Dialect = {}) {
    this.#tokens = tokenize(source);
  }

  /** Adds a function for the rest of the text. */
  define({ text, at }: Token, callable: Callable): void {
    const taken = this.#callable(text);
    if (taken && !taken.replaceable) throw this.error(at, `${quote(text)} is a function already`);
    this.#defined.set(text, callable);
  }

  #callable(name: string): Callable | undefined {
    return this.#defined.get(name) ?? this.dialect.functions?.get(name) ?? FUNCTIONS.get(name);
  }

  /** Reads the next name as `name`, here and in the rest of the text. */
  renameNext(name: string): void {
    const { text, at } = this.next();
    if (text === name) return;
    for (const token of this.#tokens.filter(({ kind }) => kind === "name")) {
      if (token.text === name || (token.text === text && token.at < at)) {
        const cause = token.text === name ? "is reserved" : "is used before it is declared";
        throw this.error(token.at, `${quote(token.text)} ${cause}`);
      }
      if (token.text === text) token.text = name;
    }
  }

  /** The next token, or a later one. Inside brackets a line may break anywhere. */
  peek(ahead = 0): Token {
    if (this.#brackets > 0) this.skipBreaks();
    return this.#tokens[Math.min(this.#position + ahead, this.#tokens.length - 1)];
  }

  /** Takes the next token. */
  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.#position++;
    return token;
  }

  /** Passes over the ends of lines. */
  skipBreaks(): void {
    while (this.#tokens[this.#position].kind === "break") this.#position++;
  }

  /** Whether the next token is this mark or word. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== "string";
  }

  /** Takes the next token if it is this mark or word. */
  accept(text: string): boolean {
    return this.sees(text) && this.next() !== undefined;
  }

  /** Takes this mark or word, which must come next. */
  expect(text: string, wanted = quote(text)): void {
    if (!this.accept(text)) throw this.unexpected(wanted);
  }

  /** The error for a mistake at an offset. */
  error(at: number | undefined, cause: string): InputError {
    return errorAt(this.source, at ?? this.peek().at, cause);
  }

  /** Adds a note about an offset, unless it has been made about another. */
  note(at: number, code: string, clause: string): void {
    if (this.notes.length === MAX_NOTES || this.#noted.has(clause)) return;
    this.#noted.add(clause);
    const { row } = positionOf(this.source.text, at);
    this.notes.push({ code, message: `In line ${row} of the model, ${clause}.` });
  }

  /** Whether an index, or a range of them, comes next: a bracket and a number, with no space before. */
  seesIndex(): boolean {
    return this.sees("[") && !this.peek().spaced && this.peek(1).kind === "number";
  }

  /** Takes an index, which must come next. */
  index(): number {
    const { kind, text } = this.peek();
    if (kind !== "number" || !/^\d{1,9}$/.test(text)) throw this.unexpected("a whole number");
    return Number(this.next().text);
  }

  /** The name of an array's element if an index comes next, and else the name as it is. */
  element(array: string, at: number): string {
    if (!this.dialect.reactions || !this.seesIndex()) return array;
    this.next();
    const indices = this.items("]", () => this.index());
    const name = elementName(array, indices);
    if (!this.indexed.has(name)) this.indexed.set(name, { text: `${array}[${indices}]`, at });
    return name;
  }

  /** The error for a next token that is not what was wanted. */
  unexpected(wanted: string): InputError {
    const token = this.peek();
    const last = this.#tokens[this.#position - 1];
    const operand = (kind?: string): boolean => kind === "name" || kind === "number";
    const missing = (operand(last?.kind) || last?.text === ")") &&
      (operand(token.kind) || token.text === "(");
    const cure = missing ? '; is an operator such as "*" missing?' : CURES.get(token.text) ?? "";
    return this.error(token.at, `expected ${wanted}, found ${describeToken(token)}${cure}`);
  }

  /** Reads items between commas, up to a closing bracket. The opening one has been taken. */
  items<Item>(close: string, read: () => Item): Item[] {
    const items: Item[] = [];
    this.#brackets++;
    while (!this.sees(close)) {
      items.push(read());
      if (!this.accept(",")) break;
    }
    this.expect(close);
    this.#brackets--;
    return items;
  }

  /** Reads an expression whose operators bind at least as tightly as `least`. */
  expression(least = 0): Expr {
    if (++this.#nesting > MAX_NESTING) {
      throw this.error(undefined, `expected at most ${MAX_NESTING} levels of nesting`);
    }
    let left = this.#operand();
    for (let compared = false;;) {
      const { kind, text, at } = this.peek();
      const binding = kind === "power" ? BINDING.power : kind === "mark" ? INFIX.get(text) : 0;
      if (!binding || binding < least) break;
      if (binding === BINDING.compare && compared) {
        throw this.error(at, 'expected one comparison, found two; join them with "&&"');
      }
      compared = binding === BINDING.compare;
      left = this.#checked(binding === BINDING.sum ? this.#sum(left) : this.#infix(left, binding));
    }
    this.#nesting--;
    return left;
  }

  #checked(expr: Expr): Expr {
    if (!this.#oversize(expr)) return expr;
    throw this.error(expr.at, "the expression is too long or too deeply nested; split it up");
  }

  #infix(left: Expr, binding: number): Expr {
    const { kind, text, at } = this.next();
    if (kind === "power") {
      return { op: "^", args: [left, { op: "number", value: Number(text), at }], at: left.at };
    }
    if (text === "%") return { ...remainder(left, this.#divisor(at)), at: left.at };
    this.skipBreaks();
    const right = this.expression(binding === BINDING.power ? binding : binding + 1);
    return { op: text as Operator, args: [left, right], at: left.at };
  }

  /** What follows `%`. It has no sign, so that `5% + x` is not silently a remainder. */
  #divisor(at: number): Expr {
    const { kind } = this.peek();
    if (kind === "number" || kind === "name" || this.sees("(")) {
      return this.expression(BINDING.product + 1);
    }
    throw this.error(at, '"%" is the remainder, as in t % 24; for 5 percent write 0.05');
  }

  #sum(first: Expr): Expr {
    const args = [first];
    while (this.sees("+") || this.sees("-")) {
      const { text, at } = this.next();
      this.skipBreaks();
      const term = this.expression(BINDING.product);
      args.push(text === "+" ? term : { op: "neg", args: [term], at });
    }
    return { op: "+", args, at: first.at };
  }

  #operand(): Expr {
    const { kind, text, at } = this.peek();
    if (kind === "number") return this.#number();
    if (kind === "name") return this.#named();
    if (this.accept("+")) return this.expression(BINDING.sign);
    if (this.accept("!")) return { op: "!", args: [this.expression(BINDING.sign)], at };
    if (this.accept("√")) return { op: "sqrt", args: [this.expression(BINDING.sign)], at };
    if (this.accept("-")) {
      const inner = this.expression(BINDING.sign);
      if (inner.op === "number") return { op: "number", value: 0 - inner.value, at };
      return { op: "neg", args: [inner], at };
    }
    const { reactions, quantity } = this.dialect;
    if (quantity && kind === "string") return quantity(this.next().text, at);
    if (reactions && this.accept("∅")) return { op: "number", value: 0, at };
    if (!this.accept("(") && !this.accept("[")) throw this.unexpected('a number, a name or "("');
    const args = this.items(text === "(" ? ")" : "]", () => this.expression());
    if (args.length === 1 && (text === "(" || !reactions)) return args[0];
    if (reactions && args.length > 0) return { op: text === "(" ? "tuple" : "list", args, at };
    throw this.error(at, `expected one expression in the brackets, found ${args.length}`);
  }

  #number(): Expr {
    const { text, at } = this.next();
    const number: Expr = { op: "number", value: Number(text), at };
    if (!Number.isFinite(number.value)) throw this.error(at, `${quote(text)} is too large`);
    if (this.sees("/") && this.sees("/", 1) && this.peek(2).kind === "number") {
      // Julia's exact fraction, 1//2.
      this.#position += 2;
      return { op: "/", args: [number, this.expression(BINDING.power)], at };
    }
    const after = this.peek();
    if (after.kind === "string" && this.dialect.quantity && !after.spaced) {
      return this.dialect.quantity(`${text} ${this.next().text}`, at);
    }
    if (after.spaced && !this.spacedProducts) return number;
    if ((after.kind !== "name" && !this.sees("(")) || this.sees("end")) return number;
    this.#noteExponent(text, at);
    if (/^_\d/.test(after.text)) throw this.error(at, 'expected a number without "_" in it');
    return { op: "*", args: [number, this.expression(BINDING.power)], at };
  }

  /** Where E is an enzyme, `2E+2P` looks like a sum, but it is a number and a name. */
  #noteExponent(number: string, at: number): void {
    const [, first, letter, second] = /^(.*)([eE])\+(.*)$/.exec(number) ?? [];
    if (first === undefined) return;
    const name = this.peek().text;
    const reading = `${quote(number + name)} is read as ${Number(number)} ${name}`;
    const cure = `for a sum, write ${quote(`${first}${letter} + ${second}${name}`)}`;
    this.note(at, "number-with-exponent", `${reading}; ${cure}`);
  }

  #named(): Expr {
    const { text: name, at } = this.next();
    if (!this.sees("(") || this.peek().spaced) {
      const value = CONSTANTS.get(name);
      if (value !== undefined) return { op: "number", value, at };
      return { op: "name", name: this.element(name, at), at };
    }
    this.next();
    const args = this.items(")", () => this.expression());
    const { functions, reactions } = this.dialect;
    const callable = this.#callable(name);
    if (!callable) {
      const near = nearest(name, [
        ...FUNCTIONS.keys(),
        ...functions?.keys() ?? [],
        ...this.#defined.keys(),
      ]);
      const ofTime = args.length === 1 && args[0].op === "name" && args[0].name === "t";
      const misspelt = name.length > 2 && FUNCTIONS.has(name.toLowerCase());
      if (reactions && ofTime && !misspelt) return { op: "name", name: this.element(name, at), at };
      const cure = near && name.length > 2
        ? `did you mean "${near}"?`
        : `for a product write ${quote(`${name}*(...)`)}`;
      throw this.error(at, `unknown function ${quote(name)}; ${cure}`);
    }
    const { takes, optional = 0 } = callable;
    if (args.length > takes.length || args.length < takes.length - optional) {
      const found = counted(args.length, "argument");
      throw this.error(at, `expected ${name}(${takes.join(", ")}), found ${found}`);
    }
    return this.#checked({ ...callable.build(args, at), at });
  }
}

/**
 * Parses a text that is one expression.
 *
 * @throws {InputError} With the line and column of the mistake.
 */
export function parseExpression(
  text: string,
  { action = `read ${quote(text)}`, file, ...dialect }:
    & Partial<Omit<SourceText, "text">>
    & Dialect = {},
): Expr {
  const parser = new Parser({ text, action, file }, dialect);
  parser.skipBreaks();
  const expr = parser.expression();
  parser.skipBreaks();
  if (parser.peek().kind !== "end") throw parser.unexpected("an operator or the end");
  return expr;
}
