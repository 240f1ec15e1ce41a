/** The weighted Jacobian of a problem with its columns scaled, and what its columns and axes say. */
import { SolveError } from "../../base/errors.ts";
import { matrixRoot } from "../../numeric/linalg/matrix_root.ts";
import { columnsOf, singularDecomposition } from "../../numeric/linalg/singular_values.ts";
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { SeriesTerm } from "../objective/series_term.ts";
import type { Setup } from "../setup.ts";

/** Rotates one more row into an upper triangle, which keeps RᵀR equal to JᵀJ without squaring J. */
function absorb(triangle: number[][], row: number[]): void {
  for (let k = 0; k < row.length; k++) {
    if (row[k] === 0) continue;
    const own = triangle[k], length = Math.hypot(own[k], row[k]);
    const [cos, sin] = [own[k] / length, row[k] / length];
    for (let j = k; j < row.length; j++) {
      [own[j], row[j]] = [cos * own[j] + sin * row[j], cos * row[j] - sin * own[j]];
    }
  }
}

/**
 * A square matrix with the norms, angles and singular values of the weighted Jacobian at `x`.
 *
 * @param columns The unknowns to take, and `scales` what each one's column is multiplied by.
 * @throws {SolveError} If the model has no derivatives there.
 */
export function sensitivitiesAt(
  setup: Setup,
  x: Float64Array,
  columns: number[],
  scales: number[],
): number[][] {
  const triangle = columns.map(() => columns.map(() => 0));
  setup.useDifferences("central");
  setup.terms.forEach((term, b) => {
    const n = term.unknowns.length, hessian = new Float64Array(n * n);
    term.linearize(gather(x, term.unknowns), setup.boxOf(b), hessian, new Float64Array(n));
    const own = columns.map((j) => term.unknowns.indexOf(j));
    const add = (entry: (k: number) => number): void =>
      absorb(triangle, own.map((k, c) => k < 0 ? 0 : entry(k) * scales[c]));
    if (term instanceof SeriesTerm) {
      const { observed: { length }, evaluator: { jacobian, predicted } } = term;
      for (let i = 0; i < length; i++) add((k) => jacobian[k * length + i] + 0 * predicted[i]);
      return;
    }
    const root = matrixRoot(
      Array.from({ length: n }, (_, k) => [...hessian.subarray(k * n, k * n + n)]),
    );
    for (let i = 0; i < n; i++) add((k) => root[k][i]);
  });
  setup.useDifferences("forward");
  if (triangle.flat().every(Number.isFinite)) return triangle;
  const cause = setup.budget.failure ?? "it has no finite derivatives there";
  throw new SolveError(`Cannot evaluate the model at the starts: ${cause}`);
}

/** Yao's order: the column of largest norm, then the largest of what it leaves of the rest. */
export function pivotedOrder(matrix: number[][]): { column: number; norm: number }[] {
  const left = new Map(matrix[0].map((_, c) => [c, matrix.map((row) => row[c])]));
  return matrix[0].map(() => {
    const [column, chosen] = [...left].reduce((a, b) =>
      Math.hypot(...b[1]) > Math.hypot(...a[1]) ? b : a
    );
    const norm = Math.hypot(...chosen);
    left.delete(column);
    for (const other of norm > 0 ? left.values() : []) {
      const share = other.reduce((total, value, i) => total + value * chosen[i] / norm, 0) / norm;
      chosen.forEach((value, i) => other[i] -= share * value);
    }
    return { column, norm };
  });
}

/** The singular values, falling, each with its direction among the columns. */
export function axesOf(matrix: number[][]): { value: number; direction: number[] }[] {
  const { values, right } = singularDecomposition(columnsOf(matrix));
  return values.map((value, k) => ({ value, direction: right[k] }));
}
