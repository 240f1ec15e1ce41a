/** Gaussian elimination with partial pivoting, in place and without allocation. */
export class DenseLU {
  /** The matrix, row by row. Fill it, then call {@link factor}, which overwrites it. */
  readonly matrix: Float64Array;
  readonly #pivots: Int32Array;

  constructor(readonly size: number) {
    this.matrix = new Float64Array(size * size);
    this.#pivots = new Int32Array(size);
  }

  /** Returns false if the matrix is singular or not finite. */
  factor(): boolean {
    const { matrix: a, size: n } = this;
    for (let k = 0; k < n; k++) {
      let best = k;
      for (let i = k + 1; i < n; i++) {
        if (Math.abs(a[i * n + k]) > Math.abs(a[best * n + k])) best = i;
      }
      this.#pivots[k] = best;
      for (let j = k; j < n && best !== k; j++) {
        const held = a[k * n + j];
        a[k * n + j] = a[best * n + j];
        a[best * n + j] = held;
      }
      const pivot = a[k * n + k];
      if (pivot === 0 || !Number.isFinite(pivot)) return false;
      for (let i = k + 1; i < n; i++) {
        const factor = a[i * n + k] /= pivot;
        if (factor === 0) continue;
        for (let j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
      }
    }
    return true;
  }

  /** Replaces the right-hand side `b` by the solution. */
  solve(b: Float64Array): void {
    const { matrix: a, size: n } = this;
    for (let k = 0; k < n; k++) {
      const value = b[this.#pivots[k]];
      b[this.#pivots[k]] = b[k];
      b[k] = value;
      for (let i = k + 1; i < n; i++) b[i] -= a[i * n + k] * value;
    }
    for (let i = n - 1; i >= 0; i--) {
      let total = b[i];
      for (let j = i + 1; j < n; j++) total -= a[i * n + j] * b[j];
      b[i] = total / a[i * n + i];
    }
  }
}
