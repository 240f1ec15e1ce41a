/** The conservation laws that take the place of dependent equations, with their totals. */
import { InputError } from "../../base/errors.ts";
import { listOf, quote } from "../../base/text.ts";
import { gradientOf } from "../../expr/differentiate.ts";
import { toText } from "../../expr/print.ts";
import { type Expr, folder, mul, namesIn, num, sub, sumOf } from "../../expr/tree.ts";
import { addMultiple, dependentRows, type SparseVector } from "../../numeric/null_space.ts";
import { invariantsOf, weightedSum } from "../inspect/structure.ts";
import type { System } from "../system.ts";

/** A product of sums is multiplied out only up to this many terms. */
const MOST_TERMS = 400;

/** Each expression as multiples of distinct products, so that equations can be seen to cancel. */
function termRows(exprs: readonly Expr[]): SparseVector[] {
  const [factors, places] = [[[]] as string[][], new Map([["", 0]])];
  const placeOf = (list: string[]): number => {
    const key = list.sort().join("\n");
    if (!places.has(key)) places.set(key, factors.push(list) - 1);
    return places.get(key)!;
  };
  const whole = (text: string): SparseVector => new Map([[placeOf([text]), 1]]);
  const product = (a: SparseVector, b: SparseVector): SparseVector => {
    const result: SparseVector = new Map();
    for (const [i, x] of a) {
      const moved = [...b].map(([j, y]) => [placeOf([...factors[i], ...factors[j]]), y] as const);
      addMultiple(result, x, new Map(moved));
    }
    return result;
  };
  return exprs.map(folder<SparseVector>((node, args) => {
    const [a, b] = args;
    if (node.op === "number") return new Map([[0, node.value]]);
    if (node.op === "neg") return product(a, new Map([[0, -1]]));
    if (node.op === "*" && a.size * b.size <= MOST_TERMS) return product(a, b);
    if (node.op === "/") {
      const [, under] = node.args;
      const number = under.op === "number" && new Map([[0, 1 / under.value]]);
      return product(a, number || whole(`/${toText(under)}`));
    }
    if (node.op !== "+") return whole(toText(node));
    return args.reduce((sum, term) => (addMultiple(sum, 1, term), sum), new Map());
  }));
}

/** What each state's equation is made of: reactions if that is all, and else its terms. */
function rowsOf({ states, reactions }: System, resolve: (expr: Expr) => Expr): SparseVector[] {
  const rows = states.map((): SparseVector => new Map());
  for (const [j, { net }] of reactions.entries()) {
    for (const { species, coefficient } of net) {
      const count = resolve(coefficient);
      if (count.op !== "number") return termRows(states.map(({ rhs }) => rhs));
      rows[species].set(j, count.value);
    }
  }
  return states.some(({ driven }) => driven) ? termRows(states.map(({ rhs }) => rhs)) : rows;
}

/** What {@link lawEquations} needs to know of the values. */
export interface LawInput {
  action: string;
  /** Puts in the parameters' values. */
  resolve(expr: Expr): Expr;
  /** Each constraint's text, and its left side less its right. */
  constraints: { text: string; residual: Expr }[];
  /** A state's initial value, if it has one. */
  initialOf(state: number): Expr | undefined;
}

/**
 * For each state whose equation follows from the others', the residual of a law in its place.
 *
 * @throws {InputError} If a constraint is not a conservation law, or a law has no total.
 */
export function lawEquations(
  system: System,
  { action, resolve, constraints, initialOf }: LawInput,
): Map<number, Expr> {
  const refuse = (cause: string): never => {
    throw new InputError(`Cannot ${action}: ${cause}`, { key: "constraints" });
  };
  const names = system.states.map(({ name }) => name), gradient = gradientOf(names);
  const rows = rowsOf(system, resolve), laws = invariantsOf(rows);
  const textOf = (law: SparseVector): string => toText(weightedSum(system, law));
  const given = constraints.map(({ text, residual }) => {
    const weights: SparseVector = new Map([...gradient(residual)].map(([name, slope]) => {
      const value = resolve(slope);
      return [names.indexOf(name), value.op === "number" ? value.value : NaN];
    }));
    const linear = weights.size > 0 && [...weights.values()].every(Number.isFinite) &&
      !system.algebraics.some(({ name }) => namesIn(residual).has(name));
    if (linear && dependentRows([...laws, weights]).has(laws.length)) return weights;
    const known = laws.length > 0 ? listOf(laws.slice(0, 8).map(textOf).map(quote)) : "nothing";
    return refuse(`${quote(text)} is not a conservation law; the model conserves ${known}`);
  });
  const covered = dependentRows([...given, ...laws]);
  const twice = constraints.find((_, k) => covered.has(k));
  if (twice) refuse(`the constraints before ${quote(twice.text)} already fix its total`);
  const rest = laws.filter((_, k) => !covered.has(given.length + k)).map((law) => {
    const missing = [...law.keys()].filter((i) => !initialOf(i)).map((i) => quote(names[i]));
    if (missing.length > 0) {
      refuse(
        `they form a continuum, as ${textOf(law)} is conserved and has no total; give ` +
          `${listOf(missing.slice(0, 8))} a value under "initial", or add a total such as ` +
          `${quote(`${textOf(law)} = 1`)} under "constraints"`,
      );
    }
    const total = sumOf([...law].map(([i, weight]) => mul(num(weight), initialOf(i)!)));
    return sub(weightedSum(system, law), total);
  });
  const residuals = [...constraints.map(({ residual }) => residual), ...rest];
  return new Map([...dependentRows(rows).keys()].map((i, k) => [i, residuals[k]]));
}
