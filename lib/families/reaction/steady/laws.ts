/** The conservation laws that take the place of dependent equations, with their totals. */
import { InputError } from "../../../base/errors.ts";
import { optionName } from "../../../base/message.ts";
import { listOf, quote } from "../../../base/text.ts";
import { gradientOf } from "../../../expr/differentiate.ts";
import { toText } from "../../../expr/print.ts";
import { type Expr, mul, namesIn, num, sub, sumOf } from "../../../expr/tree.ts";
import { dependentRows, type SparseVector } from "../../../numeric/linalg/null_space.ts";
import { invariantsOf, weightedSum } from "../inspect/structure.ts";
import type { System } from "../system.ts";

/** What {@link lawEquations} needs to know of the values. */
export interface LawInput {
  action: string;
  /** The multiples of each flux in each state's equation. */
  rows: SparseVector[];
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
  { action, rows, resolve, constraints, initialOf }: LawInput,
): Map<number, Expr> {
  const refuse = (cause: string): never => {
    throw new InputError(`Cannot ${action}: ${cause}`, { key: "constraints" });
  };
  const names = system.states.map(({ name }) => name), gradient = gradientOf(names);
  const laws = invariantsOf(rows);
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
          `${listOf(missing.slice(0, 8))} a value under ${
            optionName("initial")
          }, or add a total such as ` +
          `${quote(`${textOf(law)} = 1`)} with ${optionName("constraints")}`,
      );
    }
    const total = sumOf([...law].map(([i, weight]) => mul(num(weight), initialOf(i)!)));
    return sub(weightedSum(system, law), total);
  });
  const residuals = [...constraints.map(({ residual }) => residual), ...rest];
  return new Map([...dependentRows(rows).keys()].map((i, k) => [i, residuals[k]]));
}
