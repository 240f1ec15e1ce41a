/**
 * A symmetric matrix of which row `i` is zero to the left of column `first[i]`.
 *
 * Cholesky's method fills in nothing outside this envelope. With the unknowns that belong to one
 * experiment listed together and the shared ones last, the work is linear in the experiments.
 */
export class EnvelopeMatrix {
  /** The stored entries: entry (i, j), for `first[i] <= j <= i`, is `values[offset[i] + j]`. */
  readonly values: Float64Array;
  readonly offset: Int32Array;

  constructor(readonly first: Int32Array) {
    this.offset = new Int32Array(first.length);
    let size = 0;
    for (let i = 0; i < first.length; i++) {
      this.offset[i] = size - first[i];
      size += i - first[i] + 1;
    }
    this.values = new Float64Array(size);
  }

  /** Writes this matrix times `x` into `out`. */
  multiply(x: Float64Array, out: Float64Array): void {
    const { first, offset, values } = this;
    for (let i = 0; i < first.length; i++) {
      const row = offset[i];
      let total = values[row + i] * x[i];
      for (let j = first[i]; j < i; j++) {
        total += values[row + j] * x[j];
        out[j] += values[row + j] * x[i];
      }
      out[i] = total;
    }
  }

  /** Replaces the matrix by its Cholesky factor; false if it is not positive definite. */
  factor(): boolean {
    const { first, offset, values } = this;
    for (let i = 0; i < first.length; i++) {
      const row = offset[i];
      for (let j = first[i]; j <= i; j++) {
        const other = offset[j];
        let total = values[row + j];
        for (let k = Math.max(first[i], first[j]); k < j; k++) {
          total -= values[row + k] * values[other + k];
        }
        if (j < i) values[row + j] = total / values[other + j];
        else if (total > 0) values[row + j] = Math.sqrt(total);
        else return false;
      }
    }
    return true;
  }

  /** After {@link factor}, replaces a right-hand side by the solution. */
  solve(x: Float64Array): void {
    const { first, offset, values } = this;
    for (let i = 0; i < first.length; i++) {
      let total = x[i];
      for (let j = first[i]; j < i; j++) total -= values[offset[i] + j] * x[j];
      x[i] = total / values[offset[i] + i];
    }
    for (let i = first.length - 1; i >= 0; i--) {
      x[i] /= values[offset[i] + i];
      for (let j = first[i]; j < i; j++) x[j] -= values[offset[i] + j] * x[i];
    }
  }

  /** The whole matrix, row by row. */
  toDense(): Float64Array {
    const n = this.first.length;
    const dense = new Float64Array(n * n);
    for (let i = 0; i < n; i++) {
      for (let j = this.first[i]; j <= i; j++) {
        dense[i * n + j] = dense[j * n + i] = this.values[this.offset[i] + j];
      }
    }
    return dense;
  }
}
