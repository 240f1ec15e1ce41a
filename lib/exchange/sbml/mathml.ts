/** Reads SBML's subset of MathML into expressions. Calls stay calls until the model is whole. */
import { counted, quote } from "../../base/text.ts";
import { FUNCTIONS } from "../../expr/functions.ts";
import { apply, type Expr, isNumber, num, ONE, type Operator, ref, ZERO } from "../../expr/tree.ts";
import { attributeOf, faultAt, numberFrom, type XmlElement } from "./xml.ts";

export const MATHML = "http://www.w3.org/1998/Math/MathML";
/** What the `definitionURL` of each of SBML's own symbols starts with. */
export const SYMBOLS = "http://www.sbml.org/sbml/symbols/";

/** The names of those symbols in an expression. No id can be one of them. */
export const TIME = "#time", RATE_OF = "#rateOf", DELAY = "#delay";

/** The value that SBML Level 3 fixes, which is not today's. */
const AVOGADRO = 6.02214179e23;

const CONSTANTS = new Map([
  ["true", 1],
  ["false", 0],
  ["pi", Math.PI],
  ["exponentiale", Math.E],
  ["infinity", Infinity],
  ["notanumber", NaN],
]);

/** MathML's name for each comparison. */
export const RELATIONS: ReadonlyMap<string, Operator> = new Map([
  ["eq", "=="],
  ["neq", "!="],
  ["gt", ">"],
  ["geq", ">="],
  ["lt", "<"],
  ["leq", "<="],
]);

const CIRCULAR = ["sin", "cos", "tan", "sec", "csc", "cot"].flatMap((name) => [name, `${name}h`]);

/** Our name for each function of a fixed number of arguments. */
export const NAMED_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ...CIRCULAR.flatMap((name) => [[name, name], [`arc${name}`, `a${name}`]] as [string, string][]),
  ...["abs", "exp", "floor", "factorial", "rem"].map((name): [string, string] => [name, name]),
  ["ceiling", "ceil"],
  ["ln", "ln"],
  ["power", "pow"],
  ["quotient", "div"],
]);

/** A call of a function definition, or of one of SBML's own symbols. */
export function callOf(name: string, args: Expr[]): Expr {
  return { op: "tuple", args: [ref(name), ...args] };
}

/** The name and the arguments of a call, if a node is one. */
export function callIn(node: Expr): { name: string; args: Expr[] } | undefined {
  if (node.op !== "tuple") return undefined;
  const [head, ...args] = node.args;
  return { name: head.op === "name" ? head.name : "", args };
}

/** Lists longer than this are joined by halves, so that they do not nest too deeply. */
const LONG = 16;

function joined(args: Expr[], join: (a: Expr, b: Expr) => Expr): Expr {
  if (args.length <= LONG) return args.reduce((a, b) => join(a, b));
  const half = args.length >> 1;
  return join(joined(args.slice(0, half), join), joined(args.slice(half), join));
}

const joinedBy = (op: Operator, args: Expr[]): Expr => joined(args, (a, b) => apply(op, a, b));
const called = (name: string, ...args: Expr[]): Expr => FUNCTIONS.get(name)!.build(args, 0);

function sum(terms: Expr[]): Expr {
  // Programs write a long sum as a chain of pairs.
  const args = terms.flatMap((term) => term.op === "+" ? term.args : [term]);
  return args.length > 1 ? { op: "+", args } : args[0] ?? ZERO;
}

/** The value of the first piece whose test holds. */
export function piecewise(pieces: [value: Expr, test: Expr][], otherwise: Expr): Expr {
  if (pieces.length <= LONG) {
    return pieces.reduceRight(
      (rest, [value, test]) => apply("ifelse", test, value, rest),
      otherwise,
    );
  }
  const first = pieces.slice(0, pieces.length >> 1);
  return apply(
    "ifelse",
    joinedBy("||", first.map(([, test]) => test)),
    piecewise(first.slice(0, -1), first.at(-1)![0]),
    piecewise(pieces.slice(first.length), otherwise),
  );
}

function root(x: Expr, degree: Expr): Expr {
  if (isNumber(degree, 2)) return apply("sqrt", x);
  if (isNumber(degree, 3)) return apply("cbrt", x);
  const power = (base: Expr): Expr => apply("^", base, apply("/", ONE, degree));
  const odd = degree.op === "number" && Math.abs(degree.value % 2) === 1;
  return odd ? apply("*", apply("sign", x), power(apply("abs", x))) : power(x);
}

function readNumber(element: XmlElement): number {
  const type = attributeOf(element, "type") ?? "real", base = attributeOf(element, "base") ?? "10";
  const parts = element.texts.map((text) => text.trim());
  const paired = type === "e-notation" || type === "rational";
  if ((!paired && type !== "real" && type !== "integer") || base !== "10") {
    throw faultAt(element, `a <cn> of type ${quote(type)} in base ${quote(base)} is not SBML`);
  }
  if (parts.length !== (paired ? 2 : 1) || element.children.some(({ name }) => name !== "sep")) {
    throw faultAt(
      element,
      `expected ${paired ? "two numbers around <sep/>" : "one number"} in <cn>`,
    );
  }
  const [first, second] = parts.map((part) => numberFrom(part, element));
  if (type === "rational") return first / second;
  if (!paired) return first;
  // Reading both parts as one text rounds only once.
  return Number(parts.join("e")) || first * 10 ** second;
}

function symbolOf(element: XmlElement): string {
  const url = attributeOf(element, "definitionURL") ?? "";
  const name = url.startsWith(SYMBOLS) ? url.slice(SYMBOLS.length) : "";
  if (["time", "avogadro", "rateOf", "delay"].includes(name)) return name;
  throw faultAt(element, `the symbol ${quote(name || url)} is not supported`);
}

/** Reads the formulas of one scope. */
export class MathReader {
  /** @param nameOf The name that an id has in expressions. */
  constructor(readonly nameOf: (id: string) => string) {}

  /** The one formula inside an element. */
  inside(element: XmlElement): Expr {
    const [only] = this.#all(element);
    if (element.children.length === 1) return only;
    throw faultAt(
      element,
      `expected one formula in <${element.name}>, found ${element.children.length}`,
    );
  }

  #all(element: XmlElement, children = element.children): Expr[] {
    const stray = element.texts.find((text) => text.trim() !== "");
    if (stray === undefined) return children.map((child) => this.read(child));
    throw faultAt(
      element,
      `expected only elements in <${element.name}>, found ${quote(stray.trim())}`,
    );
  }

  #id(element: XmlElement): string {
    return this.nameOf(checkedId(element.texts.join(" ").trim(), element));
  }

  /** The formula that an element is. */
  read(element: XmlElement): Expr {
    const { name, namespace } = element;
    if (namespace !== MATHML) throw faultAt(element, `<${name}> is not in MathML's namespace`);
    if (CONSTANTS.has(name)) return num(CONSTANTS.get(name)!);
    if (name === "cn") return num(readNumber(element));
    if (name === "ci") return ref(this.#id(element));
    if (name === "semantics") return this.inside(element);
    if (name === "piecewise") return this.#piecewise(element);
    if (name === "apply") return this.#apply(element);
    if (name !== "csymbol") throw faultAt(element, `expected a formula, found <${name}>`);
    const symbol = symbolOf(element);
    if (symbol === "time") return ref(TIME);
    if (symbol === "avogadro") return num(AVOGADRO);
    throw faultAt(element, `${quote(symbol)} is a function, and needs <apply>`);
  }

  #piecewise(element: XmlElement): Expr {
    const pieces: [Expr, Expr][] = [];
    let otherwise: Expr | undefined;
    for (const child of element.children) {
      if (child.name === "otherwise" && !otherwise) otherwise = this.inside(child);
      else if (child.name === "piece" && child.children.length === 2) {
        pieces.push(this.#all(child) as [Expr, Expr]);
      } else throw faultAt(child, "expected a <piece> with a value and a test, or one <otherwise>");
    }
    return piecewise(pieces, otherwise ?? num(NaN));
  }

  #apply(element: XmlElement): Expr {
    const [head, ...rest] = element.children;
    if (!head) throw faultAt(element, "expected a function in <apply>, found nothing");
    const qualifier = head.name === "log" ? "logbase" : head.name === "root" ? "degree" : "";
    const qualified = rest.find(({ name }) => name === qualifier);
    const args = this.#all(element, rest.filter((child) => child !== qualified));
    const name = head.name === "csymbol" ? symbolOf(head) : head.name;
    const expect = (least: number, most = least): void => {
      if (args.length >= least && args.length <= most) return;
      throw faultAt(element, `${quote(name)} cannot take ${counted(args.length, "argument")}`);
    };
    const [a, b] = args, relation = RELATIONS.get(name), ours = NAMED_FUNCTIONS.get(name);
    if (relation) {
      expect(relation === "!=" ? 2 : 1, relation === "!=" ? 2 : Infinity);
      return b ? joinedBy("&&", args.slice(1).map((arg, i) => apply(relation, args[i], arg))) : ONE;
    }
    if (ours) {
      expect(FUNCTIONS.get(ours)!.takes.length);
      return called(ours, ...args);
    }
    switch (name) {
      case "ci":
        return callOf(this.#id(head), args);
      case "rateOf":
        expect(1);
        return callOf(RATE_OF, args);
      case "delay":
        expect(2);
        return callOf(DELAY, args);
      case "plus":
        return sum(args);
      case "minus":
        expect(1, 2);
        return b ? sum([a, apply("neg", b)]) : apply("neg", a);
      case "times":
        return a ? joinedBy("*", args) : ONE;
      case "divide":
        expect(2);
        return apply("/", a, b);
      case "min":
      case "max":
        expect(1, Infinity);
        return joinedBy(name, args);
      case "and":
      case "or":
      case "xor":
        if (!b) return a ? apply("!=", a, ZERO) : num(+(name === "and"));
        if (name === "xor") return joined(args, (x, y) => called("xor", x, y));
        return joinedBy(name === "and" ? "&&" : "||", args);
      case "not":
        expect(1);
        return apply("!", a);
      case "implies":
        expect(2);
        return apply("||", apply("!", a), b);
      case "root":
        expect(1);
        return root(a, qualified ? this.inside(qualified) : num(2));
      case "log": {
        expect(1);
        const base = qualified ? this.inside(qualified) : num(10);
        if (isNumber(base, 10)) return apply("log10", a);
        return isNumber(base, 2) ? apply("log2", a) : called("log", base, a);
      }
      default:
        throw faultAt(head, `the function <${name}> is not part of SBML`);
    }
  }
}

/** A text that is an id by SBML's rule. @throws {InputError} If it is not. */
export function checkedId(text: string, element: XmlElement): string {
  if (/^[A-Za-z_]\w*$/.test(text)) return text;
  throw faultAt(element, `expected an id of letters, digits and "_", found ${quote(text)}`);
}
