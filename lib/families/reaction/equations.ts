/** Sorts a model's equations into differential, explicit and implicit ones. */
import { listOf, quote } from "../../base/text.ts";
import { differentiate } from "../../expr/differentiate.ts";
import { div, type Expr, namesIn, neg, rewriter, sub, ZERO } from "../../expr/tree.ts";
import { derivativeIn, type EquationStatement, mistake, only } from "./language/statements.ts";
import type { Network } from "./network.ts";

/** An expression, and the equation that it came from. */
export interface Solved {
  expr: Expr;
  equation: EquationStatement;
}

/** The equations of a network, by what they fix. */
export interface SortedEquations {
  /** Time derivatives, by state. */
  differential: Map<string, Solved>;
  /** What names stand for. */
  explicit: Map<string, Solved>;
  /** Residuals that fix no name by themselves. */
  implicit: Solved[];
}

/** Solves an equation such as `C*D(T) ~ q` for the derivative on its left. */
function solveForDerivative(equation: EquationStatement, written: string[]): Expr {
  const { left, right } = equation;
  if (left.op === "name") return right;
  const slope = differentiate(left, written[0]);
  if (written.length > 1 || slope === ZERO || namesIn(slope).has(written[0])) {
    throw mistake(equation, "expected one derivative on the left, alone or with a factor");
  }
  const rest = rewriter((node) => {
    if (node.op === "name" && node.name === written[0]) return ZERO;
    if (node.op === "*" && node.args.includes(ZERO)) return ZERO;
  })(left);
  return div(rest === ZERO ? right : neg(sub(rest, right)), slope);
}

/** @throws {InputError} If something has two equations. */
export function sortEquations({ statements, entities }: Network): SortedEquations {
  const sorted: SortedEquations = { differential: new Map(), explicit: new Map(), implicit: [] };
  const algebraic: EquationStatement[] = [];
  for (const equation of only(statements, "equation")) {
    const written = [...namesIn(equation.left)].filter(derivativeIn);
    if (written.length === 0) algebraic.push(equation);
    else {
      const name = derivativeIn(written[0])!;
      if (sorted.differential.has(name)) throw mistake(equation, `${written[0]} has two equations`);
      sorted.differential.set(name, { expr: solveForDerivative(equation, written), equation });
    }
  }
  for (const equation of algebraic) {
    const { left, right, role } = equation;
    const name = left.op === "name" ? left.name : "";
    const kind = entities.get(name)?.kind;
    const taken = sorted.differential.has(name) || sorted.explicit.has(name);
    if (taken && (role !== "equation" || kind === "defined")) {
      throw mistake(equation, `${quote(name)} is defined twice`);
    }
    if (kind && kind !== "input" && !taken) sorted.explicit.set(name, { expr: right, equation });
    else sorted.implicit.push({ expr: sub(left, right), equation });
  }
  return sorted;
}

/** Gives each equation one of its names, by augmenting paths, up to the first that gets none. */
export function matching<Equation>(
  options: ReadonlyMap<Equation, string[]>,
): { owners: Map<string, Equation>; unmatched?: Equation } {
  const owners = new Map<string, Equation>();
  const claim = (equation: Equation, tried: Set<string>): boolean => {
    const names = options.get(equation)!;
    const name = names.find((name) => !owners.has(name)) ??
      names.find((name) =>
        !tried.has(name) && tried.size < 2000 && claim(owners.get(name)!, tried.add(name))
      );
    if (name !== undefined) owners.set(name, equation);
    return name !== undefined;
  };
  return { owners, unmatched: [...options.keys()].find((equation) => !claim(equation, new Set())) };
}

/**
 * Gives each residual an unknown of its own. If that can be done, the system
 * has index 1 by its structure.
 *
 * @param free The names that no other equation fixes.
 * @throws {InputError} At the first equation that is left without one, or has too many.
 */
export function matchUnknowns(residuals: Solved[], free: Set<string>): Map<string, Solved> {
  const options = new Map(
    residuals.map((
      residual,
    ) => [residual, [...namesIn(residual.expr)].filter((name) => free.has(name))]),
  );
  const { owners, unmatched } = matching(options);
  if (unmatched) {
    throw mistake(
      unmatched.equation,
      "the equation has no unknown of its own to fix, so the model has an index above 1 or one " +
        "equation too many; declare its unknown with @variables, or differentiate it by hand",
    );
  }
  for (const [{ equation }, names] of options) {
    if (names.every((name) => owners.has(name))) continue;
    throw mistake(equation, `there are too few equations to fix ${listOf(names.map(quote))}`);
  }
  return owners;
}
