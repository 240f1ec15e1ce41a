/** Turns expressions into JavaScript. Names become array indices, so no user's text is ever code. */
import { binomial, factorial } from "./functions.ts";
import { type Expr, folder, type Operation } from "./tree.ts";

function codeOf({ op, args: nodes }: Operation, args: string[]): string {
  const [a, b, c] = args;
  switch (op) {
    case "+":
      return args.join(" + ");
    case "*":
      return a < b ? `${a} * ${b}` : `${b} * ${a}`;
    case "/":
      return `${a} / ${b}`;
    case "^": {
      const n = nodes[1].op === "number" ? nodes[1].value : NaN;
      if (n === 0.5) return `Math.sqrt(${a})`;
      if (!Number.isInteger(n) || n === 0 || Math.abs(n) > 4) return `Math.pow(${a}, ${b})`;
      const product = Array(Math.abs(n)).fill(a).join(" * ");
      return n > 0 ? product : `1 / (${product})`;
    }
    case "<":
    case "<=":
    case ">":
    case ">=":
    case "==":
    case "!=":
      return `${a} ${op} ${b} ? 1 : 0`;
    case "&&":
    case "||":
      return `${a} !== 0 ${op} ${b} !== 0 ? 1 : 0`;
    case "!":
      return `${a} === 0 ? 1 : 0`;
    case "ifelse":
      return `${a} !== 0 ? ${b} : ${c}`;
    case "mod":
      return `${a} - ${b} * Math.floor(${a} / ${b})`;
    case "xlogy":
      return `${a} === 0 ? 0 : ${a} * Math.log(${b})`;
    case "factorial":
      return `(${factorial})(${a})`;
    case "binomial":
      return `(${binomial})(${a}, ${b})`;
    case "logistic":
      return `1 / (1 + Math.exp(-${a}))`;
    default:
      return `Math.${op}(${args.join(", ")})`;
  }
}

/** Writes straight-line code in which each distinct subexpression is worked out once. */
export class Emitter {
  /** The statements so far. The caller may add its own. */
  readonly lines: string[] = [];
  /** Adds the statements for an expression, and returns an operand that holds its value. */
  readonly emit: (expr: Expr) => string;

  /**
   * @param slot The code that reads a name, such as `x[3]`. Each name is read once.
   * @param prefix The start of every local variable's name.
   */
  constructor(slot: (name: string) => string, prefix = "v") {
    const known = new Map<string, string>();
    const hold = (code: string): string => {
      if (!known.has(code)) {
        known.set(code, `${prefix}${known.size}`);
        this.lines.push(`const ${known.get(code)} = ${code};`);
      }
      return known.get(code)!;
    };
    this.emit = folder<string>((node, args) => {
      if (node.op === "number") return node.value < 0 ? `(${node.value})` : `${node.value}`;
      if (node.op === "name") return hold(slot(node.name));
      if (node.op === "neg") return `(-${args[0]})`;
      return hold(codeOf(node, args).replace(/ \+ \(-(\w+)\)/g, " - $1"));
    });
  }
}

/** Where a kernel finds each name. A name in both lists is read from `x`. */
export interface SlotLayout {
  x: readonly string[];
  p: readonly string[];
  /** The name of the first argument, unless a list holds it. Default `"t"`. */
  time?: string;
}

/** Writes the value of each expression to `out`, in order. It allocates nothing. */
export type Kernel = (t: number, x: Float64Array, p: Float64Array, out: Float64Array) => void;

/** The code that reads each name of a layout, for an {@link Emitter}. */
export function slotsOf({ x, p, time = "t" }: SlotLayout): (name: string) => string {
  const slots = new Map([[time, "t"]]);
  p.forEach((name, i) => slots.set(name, `p[${i}]`));
  x.forEach((name, i) => slots.set(name, `x[${i}]`));
  return (name) => {
    const slot = slots.get(name);
    if (slot === undefined) throw new Error(`Cannot compile: "${name}" is not in the layout`);
    return slot;
  };
}

/** V8 does not optimise a function of much more than this many statements. */
const PIECE_LINES = 800;

/**
 * Compiles expressions to one function.
 *
 * @param targets The index in `out` for each expression. Default: its position.
 */
export function compile(
  exprs: readonly Expr[],
  layout: SlotLayout,
  targets?: ArrayLike<number>,
): Kernel {
  const slot = slotsOf(layout);
  const pieces: Kernel[] = [];
  let emitter = new Emitter(slot);
  const finish = (): void => {
    pieces.push(new Function("t", "x", "p", "out", emitter.lines.join("\n")) as Kernel);
    emitter = new Emitter(slot);
  };
  exprs.forEach((expr, i) => {
    if (emitter.lines.length > PIECE_LINES) finish();
    const value = emitter.emit(expr);
    emitter.lines.push(`out[${targets?.[i] ?? i}] = ${value};`);
  });
  finish();
  if (pieces.length === 1) return pieces[0];
  return (t, x, p, out) => {
    for (let i = 0; i < pieces.length; i++) pieces[i](t, x, p, out);
  };
}

/** Compiles one expression to a function that returns its value. */
export function compileScalar(
  expr: Expr,
  layout: SlotLayout,
): (t: number, x: Float64Array, p: Float64Array) => number {
  const emitter = new Emitter(slotsOf(layout));
  const value = emitter.emit(expr);
  return new Function("t", "x", "p", `${emitter.lines.join("\n")}\nreturn ${value};`) as () => 0;
}
