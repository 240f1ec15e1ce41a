import { compile, type Kernel, type SlotLayout } from "../../../expr/compile.ts";
import { type Entry, sparseJacobian } from "../../../expr/differentiate.ts";
import { apply, type Expr, folder, mul, ref, sumOf, ZERO } from "../../../expr/tree.ts";

const ARITHMETIC = ["+", "neg", "*", "number", "name"];

/** The name of unknown `i` in a later block of a state vector. */
const partName = (block: number, i: number): string => `#${block}#${i}`;

/**
 * Compiled expressions, with their derivatives along a solution. The derivatives are compiled when
 * they are first used. One that is not finite, such as that of √x at 0, counts as zero.
 */
export class Linearized {
  /** Writes the values. */
  readonly values: Kernel;
  #entries: Entry[] | undefined;
  #tangent: Kernel | undefined;
  #rates: Kernel | undefined;

  /** @param by The parameters whose sensitivities follow the state in a state vector. */
  constructor(
    readonly exprs: readonly Expr[],
    readonly layout: SlotLayout,
    readonly by: readonly string[],
  ) {
    this.values = compile(exprs, layout);
  }

  /** The derivatives by the unknowns. */
  get entries(): Entry[] {
    return this.#entries ??= sparseJacobian(this.exprs, this.layout.x);
  }

  /** Writes the values, then their total derivatives by each parameter in turn. */
  get tangent(): Kernel {
    return this.#tangent ??= this.by.length === 0 ? this.values : this.#along(this.by, this.exprs);
  }

  /** Writes the total derivatives by time. Its `x` holds the unknowns and then their slopes. */
  get rates(): Kernel {
    return this.#rates ??= this.#along(["t"], []);
  }

  /** Compiles `first`, then the total derivatives by each name, whose block of `x` is dx/d(name). */
  #along(names: readonly string[], first: readonly Expr[]): Kernel {
    const { exprs, layout: { x, p } } = this;
    const isPolynomial = folder<boolean>(({ op }, args) =>
      ARITHMETIC.includes(op) && args.every(Boolean)
    );
    const finite = (expr: Expr): Expr =>
      isPolynomial(expr)
        ? expr
        : apply("ifelse", apply("==", apply("*", ZERO, expr), ZERO), expr, ZERO);
    const terms = names.map(() => exprs.map((): Expr[] => []));
    for (const { row, column, expr } of this.entries) {
      const slope = finite(expr);
      terms.forEach((rows, k) => rows[row].push(mul(slope, ref(partName(k, column)))));
    }
    for (const { row, column, expr } of sparseJacobian(exprs, names)) {
      terms[column][row].push(finite(expr));
    }
    // Row by row, so that a kernel that is cut into pieces works out each entry only once.
    const byRow = exprs.flatMap((_, row) => [
      ...row < first.length ? [{ expr: first[row], target: row }] : [],
      ...terms.map((rows, k) => {
        return { expr: sumOf(rows[row]), target: first.length + k * exprs.length + row };
      }),
    ]);
    const parts = names.flatMap((_, k) => x.map((_, i) => partName(k, i)));
    const targets = byRow.map(({ target }) => target);
    return compile(byRow.map(({ expr }) => expr), { x: [...x, ...parts], p }, targets);
  }
}
