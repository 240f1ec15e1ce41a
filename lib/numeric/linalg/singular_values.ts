/**
 * The singular value decomposition by one-sided Jacobi rotations (Hestenes, 1958), after a QR
 * factorisation that makes a tall matrix square.
 *
 * The QR iteration of ml-matrix is not used because it has no limit. Where rows repeat, rounding
 * errors shrink to subnormal numbers, on which its relative test of convergence never passes.
 */
import { SolveError } from "../../base/errors.ts";
import { addScaled, dot } from "./vectors.ts";

/** Convergence is quadratic, and takes about ten sweeps. */
const MAX_SWEEPS = 60;

/** A = U diag(values) Vᵀ. */
export interface SingularDecomposition {
  /** One for each column of A, falling. */
  values: number[];
  /** The columns of V, which are orthonormal. */
  right: number[][];
  /** Column `k` of U. It is all zeros if its value is 0. */
  left(k: number): number[];
}

/** Gram–Schmidt, twice over: an orthonormal basis, and each column's coordinates in it. */
function factorize(columns: Float64Array[]): { basis: Float64Array[]; upper: Float64Array[] } {
  const basis: Float64Array[] = [], size = Math.min(columns.length, columns[0].length);
  const upper = columns.map((column) => {
    const coordinates = new Float64Array(size), before = Math.sqrt(dot(column, column));
    for (let pass = 0; pass < 2; pass++) {
      basis.forEach((vector, k) => {
        const part = dot(column, vector);
        coordinates[k] += part;
        addScaled(column, -part, vector);
      });
    }
    const norm = Math.sqrt(dot(column, column));
    if (basis.length < size && norm > Number.EPSILON * before) {
      coordinates[basis.length] = norm;
      basis.push(column.map((value) => value / norm));
    }
    return coordinates;
  });
  return { basis, upper };
}

function rotate(a: Float64Array, b: Float64Array, cosine: number, sine: number): void {
  for (let i = 0; i < a.length; i++) {
    const first = a[i];
    a[i] = cosine * first - sine * b[i];
    b[i] = sine * first + cosine * b[i];
  }
}

/** Makes each pair of columns orthogonal in turn. Returns whether any was not. */
function sweep(columns: Float64Array[], right: Float64Array[], negligible: number): boolean {
  const tolerance = 4 * Number.EPSILON * Math.sqrt(columns.length);
  let rotated = false;
  for (let p = 0; p < columns.length; p++) {
    for (let q = p + 1; q < columns.length; q++) {
      const [a, b] = [columns[p], columns[q]];
      const aa = dot(a, a), bb = dot(b, b), ab = dot(a, b);
      if (Math.min(aa, bb) <= negligible) continue;
      if (Math.abs(ab) <= tolerance * Math.sqrt(aa) * Math.sqrt(bb)) continue;
      const ratio = (bb - aa) / (2 * ab);
      const tangent = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.hypot(1, ratio));
      const cosine = 1 / Math.hypot(1, tangent);
      rotate(a, b, cosine, cosine * tangent);
      rotate(right[p], right[q], cosine, cosine * tangent);
      rotated = true;
    }
  }
  return rotated;
}

/**
 * Decomposes the matrix that has these columns. The work grows with the square of their number.
 *
 * @throws {SolveError} If an entry is not finite.
 */
export function singularDecomposition(given: readonly ArrayLike<number>[]): SingularDecomposition {
  const columns = given.map((column) => Float64Array.from(column));
  let largest = 0;
  for (const column of columns) {
    for (const value of column) largest = Math.max(largest, Math.abs(value));
  }
  if (!Number.isFinite(largest)) {
    throw new SolveError(
      "Cannot find singular values: the matrix holds a value that is not finite",
    );
  }
  // A power of two scales without rounding, and keeps the squares within range.
  const unit = largest > 0 ? 2 ** Math.floor(Math.log2(largest)) : 1;
  for (const column of columns) column.forEach((value, i) => column[i] = value / unit);
  const { basis, upper } = factorize(columns);
  const right = upper.map((_, k) => Float64Array.from(upper, (_, j) => Number(j === k)));
  for (let count = 0; sweep(upper, right, Number.EPSILON ** 4); count++) {
    if (count < MAX_SWEEPS) continue;
    throw new SolveError(`Cannot find singular values: they did not settle in ${count} sweeps`);
  }
  const norms = upper.map((column) => Math.sqrt(dot(column, column)));
  const order = [...norms.keys()].sort((a, b) => norms[b] - norms[a]);
  return {
    values: order.map((k) => norms[k] * unit),
    right: order.map((k) => Array.from(right[k])),
    left(k): number[] {
      const vector = new Float64Array(columns[0].length), norm = norms[order[k]];
      if (norm > 0) basis.forEach((one, j) => addScaled(vector, upper[order[k]][j] / norm, one));
      return Array.from(vector);
    },
  };
}

/** The columns of a matrix that is given by its rows. */
export function columnsOf(rows: readonly ArrayLike<number>[]): Float64Array[] {
  return Array.from({ length: rows[0].length }, (_, j) => Float64Array.from(rows, (row) => row[j]));
}
