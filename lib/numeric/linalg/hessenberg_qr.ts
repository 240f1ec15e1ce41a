/**
 * The eigenvalues of a general real matrix, by reduction to Hessenberg form and Francis's double
 * shifts (Golub and Van Loan, Matrix Computations, sections 7.4 and 7.5). Unlike the iteration of
 * ml-matrix, this one has a limit.
 */
import { SolveError } from "../../base/errors.ts";

/** An eigenvalue takes two or three steps as a rule, and a defective one some dozens. */
const MAX_STEPS = 300;

/** The rows and columns `low` to `high`, which have not yet split. */
interface ActiveBlock {
  low: number;
  high: number;
}

/** Applies, from both sides, the reflection of the rows from `first` that leaves `vector` one entry. */
function reflect(h: number[][], vector: number[], first: number, { low, high }: ActiveBlock): void {
  if (vector.every((value, i) => i === 0 || value === 0)) return;
  const norm = Math.hypot(...vector), v = vector.map((value) => value / norm);
  v[0] += v[0] < 0 ? -1 : 1;
  const factor = 1 / Math.abs(v[0]), size = v.length;
  for (let j = Math.max(low, first - 1); j <= high; j++) {
    let along = 0;
    for (let k = 0; k < size; k++) along += v[k] * h[first + k][j];
    for (let k = 0; k < size; k++) h[first + k][j] -= factor * along * v[k];
  }
  for (let i = low; i <= Math.min(high, first + size); i++) {
    const row = h[i];
    let along = 0;
    for (let k = 0; k < size; k++) along += v[k] * row[first + k];
    for (let k = 0; k < size; k++) row[first + k] -= factor * along * v[k];
  }
}

/** Clears column `j` below its subdiagonal, down to row `last`. */
function clearColumn(h: number[][], j: number, last: number, block: ActiveBlock): void {
  reflect(h, h.slice(j + 1, last + 1).map((row) => row[j]), j + 1, block);
  for (let i = j + 2; i <= last; i++) h[i][j] = 0;
}

/** One step. Every tenth takes arbitrary shifts, which breaks the cycles that the usual ones have. */
function francisStep(h: number[][], block: ActiveBlock, step: number): void {
  const { low, high } = block;
  let [a, d] = [h[high - 1][high - 1], h[high][high]];
  let product = h[high - 1][high] * h[high][high - 1];
  if (step % 10 === 0) {
    const size = Math.abs(h[high][high - 1]) + Math.abs(h[high - 1][high - 2]);
    a = d = d + 0.75 * size;
    product = -0.4375 * size * size;
  }
  const [top, below] = [h[low][low], h[low + 1][low]];
  const start = [
    ((top - a) * (top - d) - product) / below + h[low][low + 1],
    (top - a) + (h[low + 1][low + 1] - d),
    h[low + 2][low + 1],
  ];
  reflect(h, start, low, block);
  for (let j = low; j < high - 1; j++) clearColumn(h, j, Math.min(j + 3, high), block);
}

/** The two eigenvalues of the block whose last row is `high`, without cancellation. */
function pairAt(h: number[][], high: number): [number, number][] {
  const last = h[high][high], product = h[high - 1][high] * h[high][high - 1];
  const half = (h[high - 1][high - 1] - last) / 2, discriminant = half * half + product;
  const root = Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) return [[last + half, root], [last + half, -root]];
  const far = half + (half < 0 ? -root : root);
  return [[last + far, 0], [far === 0 ? last : last - product / far, 0]];
}

/** Whether the subdiagonal entry of row `i` is rounding. */
function splitsAt(h: number[][], i: number, isStuck: boolean): boolean {
  const beside = Math.abs(h[i - 1][i - 1]) + Math.abs(h[i][i]);
  const size = isStuck || beside === 0 ? Math.max(beside, 1) : beside;
  return Math.abs(h[i][i - 1]) <= Number.EPSILON * size;
}

/**
 * The eigenvalues, as [real, imaginary], of a matrix whose largest entry is about 1. The matrix is
 * overwritten.
 *
 * @throws {SolveError} If the iteration does not converge, as with an entry that is not finite.
 */
export function qrEigenvalues(h: number[][]): [number, number][] {
  const values: [number, number][] = [];
  let high = h.length - 1;
  for (let j = 0; j < high - 1; j++) clearColumn(h, j, high, { low: 0, high });
  for (let step = 1; high >= 0; step++) {
    let low = high;
    while (low > 0 && !splitsAt(h, low, step > MAX_STEPS / 3)) low--;
    if (low > 0) h[low][low - 1] = 0;
    if (high - low < 2) {
      values.push(...low === high ? [[h[low][low], 0] as [number, number]] : pairAt(h, high));
      [high, step] = [low - 1, 0];
    } else if (step > MAX_STEPS) {
      throw new SolveError(`Cannot find eigenvalues: they did not settle in ${MAX_STEPS} steps`);
    } else francisStep(h, { low, high }, step);
  }
  return values;
}
