/** The inner product. */
export function dot(a: Float64Array, b: Float64Array): number {
  // Two sums, so that no addition waits for the one before it.
  let even = 0, odd = 0, i = 1;
  for (; i < a.length; i += 2) {
    even += a[i - 1] * b[i - 1];
    odd += a[i] * b[i];
  }
  return even + odd + (i === a.length ? a[i - 1] * b[i - 1] : 0);
}

/** `out += factor · vector`. */
export function addScaled(out: Float64Array, factor: number, vector: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] += factor * vector[i];
}

/** vᵀMv for a square matrix of `size` rows, and a vector that is zero but at some positions. */
export function quadraticForm(
  matrix: Float64Array,
  size: number,
  positions: ArrayLike<number>,
  values: ArrayLike<number>,
): number {
  let total = 0;
  for (let a = 0; a < positions.length; a++) {
    const row = positions[a] * size;
    for (let b = 0; b < positions.length; b++) {
      total += values[a] * values[b] * matrix[row + positions[b]];
    }
  }
  return total;
}

/** Multiplies a vector by a number, in place. */
export function scaleBy(vector: Float64Array, factor: number): void {
  for (let i = 0; i < vector.length; i++) vector[i] *= factor;
}
