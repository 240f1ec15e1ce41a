/** Singular values, rank and null space. */
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import { columnsOf, singularDecomposition } from "../../numeric/linalg/singular_values.ts";
import { addScaled, dot } from "../../numeric/linalg/vectors.ts";
import { createRandom } from "../../numeric/sampling/random.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { matrixSchema } from "./question_schemas.ts";

/** The leading part of a matrix's singular value decomposition. */
export interface Decomposition {
  /** Falling. */
  values: number[];
  /** The right singular vector of each value. */
  vectors: number[][];
  /** The sum of the squares of the singular values that are not listed. */
  rest: number;
}

/** A matrix that is larger than this both ways is first reduced to so many directions. */
const DIRECTIONS = 120;

/** Takes the basis out of a vector. Twice is enough for orthogonality to rounding. */
function orthogonalize(vector: Float64Array, basis: Float64Array[]): void {
  for (let pass = 0; pass < 2; pass++) {
    for (const other of basis) addScaled(vector, -dot(vector, other), other);
  }
}

/** Lanczos vectors of DᵀD. Their span holds the leading singular vectors, to rounding. */
function leadingBasis(rows: Float64Array[]): Float64Array[] {
  const random = createRandom(1), basis: Float64Array[] = [];
  let weights = rows.map(() => random() - 0.5);
  while (basis.length < DIRECTIONS) {
    const vector = new Float64Array(rows[0].length);
    rows.forEach((row, i) => addScaled(vector, weights[i], row));
    const before = Math.sqrt(dot(vector, vector));
    orthogonalize(vector, basis);
    const norm = Math.sqrt(dot(vector, vector));
    if (!(norm > 1e-15 * before)) break;
    basis.push(vector.map((value) => value / norm));
    weights = rows.map((row) => dot(row, basis[basis.length - 1]));
  }
  return basis;
}

function wholeDecomposition(rows: ArrayLike<number>[]): Decomposition {
  const isWide = rows.length < rows[0].length;
  const { values, left, right } = singularDecomposition(isWide ? rows : columnsOf(rows));
  return { values, vectors: isWide ? values.map((_, k) => left(k)) : right, rest: 0 };
}

/** Decomposes a matrix of finite numbers: wholly if it is small, and else its leading part. */
export function decompose(rows: Float64Array[]): Decomposition {
  const basis = Math.min(rows.length, rows[0].length) > DIRECTIONS ? leadingBasis(rows) : [];
  if (basis.length === 0) return wholeDecomposition(rows);
  let rest = 0;
  const reduced = rows.map((row) => {
    const left = row.slice(), parts = basis.map((vector) => dot(row, vector));
    parts.forEach((part, k) => addScaled(left, -part, basis[k]));
    rest += dot(left, left);
    return parts;
  });
  const { values, vectors } = wholeDecomposition(reduced);
  // Only the first of the values that the noise gives have converged.
  const count = DIRECTIONS / 4;
  return {
    values: values.slice(0, count),
    vectors: vectors.slice(0, count).map((parts) => {
      const vector = new Float64Array(rows[0].length);
      parts.forEach((part, k) => addScaled(vector, part, basis[k]));
      return Array.from(vector);
    }),
    rest: rest + sum(values.slice(count).map((value) => value ** 2)),
  };
}

/** Turns a vector so that its largest entry is positive. */
export function oriented(vector: number[]): number[] {
  const largest = vector.reduce((a, b) => Math.abs(b) > Math.abs(a) * (1 + 1e-9) ? b : a);
  return vector.map((value) => (largest < 0 ? -value : value) + 0);
}

/** The rank of a matrix, and what it sends to zero. */
export interface NullSpace {
  /** The number of singular values above the tolerance. */
  rank: number;
  /** An orthonormal basis of the null space, vector by vector. */
  vectors: number[][];
}

const schema = z.strictObject({
  matrix: matrixSchema,
  options: z.strictObject({
    rtol: z.number().min(0).default(1e-10),
    atol: z.number().min(0).default(0),
  }),
});

/**
 * The rank and null space of a matrix, such as stoichiometric rows with the initial concentrations.
 *
 * @param options A singular value counts as zero up to `atol` (default 0) or `rtol` (default 1e-10)
 * times the largest.
 */
// deno-lint-ignore require-await -- The released function returns a promise, and rejects bad input.
export async function nullSpace(
  matrix: readonly (readonly number[])[],
  options: { rtol?: number; atol?: number } = {},
): Promise<NullSpace> {
  const checked = validate(schema, { matrix, options }, "find the null space");
  const { matrix: rows, options: { rtol, atol } } = checked, zeros = rows[0].map(() => 0);
  while (rows.length < zeros.length) rows.push(zeros);
  const { values, vectors } = wholeDecomposition(rows);
  const rank = values.filter((value) => value > Math.max(atol, rtol * values[0])).length;
  return { rank, vectors: vectors.slice(rank).map(oriented) };
}
