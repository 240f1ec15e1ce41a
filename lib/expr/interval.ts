/** Bounds on an expression while its names range over intervals. They are sure, but not tight. */
import { operate } from "./functions.ts";
import { type Expr, folder, type Operator } from "./tree.ts";

/** The least and the greatest value. NaN stands for a bound that could not be had. */
export type Interval = readonly [number, number];

const ANY: Interval = [-Infinity, Infinity];
const hull = (...values: number[]): Interval => [Math.min(...values), Math.max(...values)];
const holdsZero = ([low, high]: Interval): boolean => low <= 0 && high >= 0;
const truth = (surely: boolean, possibly: boolean): Interval => [+surely, +possibly];
const size = (
  a: Interval,
): Interval => [holdsZero(a) ? 0 : Math.min(Math.abs(a[0]), Math.abs(a[1])), Math.max(-a[0], a[1])];
const atLeastZero = ([low, high]: Interval): Interval => [Math.max(low, 0), high];

/** For an operator that rises or falls with each argument, the extremes lie at the corners. */
function corners(op: Operator, a: Interval, b: Interval = a): Interval {
  return hull(
    operate(op, [a[0], b[0]]),
    operate(op, [a[0], b[1]]),
    operate(op, [a[1], b[0]]),
    operate(op, [a[1], b[1]]),
  );
}

function cosine([low, high]: Interval): Interval {
  const passes = (angle: number): boolean =>
    Math.ceil((low - angle) / (2 * Math.PI)) * 2 * Math.PI + angle <= high;
  const [least, most] = hull(Math.cos(low), Math.cos(high));
  return [passes(Math.PI) ? -1 : least, passes(0) ? 1 : most];
}

function bounds(op: Operator, args: Interval[]): Interval {
  if (args.every(([low, high]) => low === high)) {
    const value = operate(op, args.map(([low]) => low));
    return [value, value];
  }
  const [a, b, c] = args;
  switch (op) {
    case "+":
      return [operate(op, args.map(([low]) => low)), operate(op, args.map(([, high]) => high))];
    case "/":
      return holdsZero(b) ? ANY : corners(op, a, b);
    case "^":
      if (b[0] !== b[1] || !Number.isInteger(b[0])) return corners(op, atLeastZero(a), b);
      return b[0] < 0 && holdsZero(a) ? ANY : corners(op, b[0] % 2 === 0 ? size(a) : a, b);
    case "abs":
      return size(a);
    case "cosh":
      return corners(op, size(a));
    case "sqrt":
      return corners(op, atLeastZero(a));
    case "cos":
      return cosine(a);
    case "sin":
      return cosine([a[0] - Math.PI / 2, a[1] - Math.PI / 2]);
    case "tan":
      return holdsZero(cosine(a)) ? ANY : corners(op, a);
    case "mod": {
      const [first, last] = bounds("floor", [bounds("/", args)]);
      return first === last ? corners(op, a, b) : hull(0, b[0], b[1]);
    }
    case "==":
      return truth(false, a[0] <= b[1] && b[0] <= a[1]);
    case "!=":
      return truth(a[0] > b[1] || b[0] > a[1], true);
    case "&&":
    case "||":
    case "!":
      return corners(op, size(a), size(b ?? a));
    case "ifelse":
      return !holdsZero(a) ? b : a[0] === a[1] ? c : hull(...b, ...c);
    case "binomial":
    case "factorial":
      return ANY;
    default:
      return corners(op, a, b);
  }
}

/** A function that bounds an expression. `rangeOf` gives, for each name, a reader of its interval. */
export function bounder(expr: Expr, rangeOf: (name: string) => () => Interval): () => Interval {
  const [steps, found]: [(() => Interval)[], Interval[]] = [[], []];
  folder<number>((node, args) => {
    const fixed: Interval = node.op === "number" ? [node.value, node.value] : ANY;
    if (node.op === "number") return steps.push(() => fixed) - 1;
    if (node.op === "name") return steps.push(rangeOf(node.name)) - 1;
    return steps.push(() => bounds(node.op, args.map((k) => found[k]))) - 1;
  })(expr);
  return () => {
    for (let k = 0; k < steps.length; k++) found[k] = steps[k]();
    return found[steps.length - 1];
  };
}
