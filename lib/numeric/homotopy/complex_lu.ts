/** Complex Gaussian elimination with partial pivoting, in place and without allocation. */
export class ComplexLU {
  /** The matrix row by row, as pairs of real and imaginary parts. {@link factor} overwrites it. */
  readonly matrix: Float64Array;
  readonly #pivots: Int32Array;
  /** The places in the pivot's row that are not zero. */
  readonly #used: Int32Array;

  constructor(readonly size: number) {
    this.matrix = new Float64Array(2 * size * size);
    this.#pivots = new Int32Array(size);
    this.#used = new Int32Array(size);
  }

  /** Returns false if the matrix is singular or not finite. */
  factor(): boolean {
    const { matrix: a, size: n } = this, used = this.#used, width = 2 * n;
    for (let k = 0; k < n; k++) {
      const row = k * width, c = 2 * k;
      let best = k, largest = 0;
      for (let i = k; i < n; i++) {
        const size = Math.abs(a[i * width + c]) + Math.abs(a[i * width + c + 1]);
        if (size > largest) {
          best = i;
          largest = size;
        }
      }
      if (!(largest > 1e-150 && largest < Infinity)) return false;
      this.#pivots[k] = best;
      for (let j = c; j < width && best !== k; j++) {
        const held = a[row + j];
        a[row + j] = a[best * width + j];
        a[best * width + j] = held;
      }
      // The diagonal keeps the pivot's reciprocal.
      const square = a[row + c] ** 2 + a[row + c + 1] ** 2;
      const re = a[row + c] /= square, im = a[row + c + 1] /= -square;
      let count = 0;
      for (let j = c + 2; j < width; j += 2) {
        if (a[row + j] !== 0 || a[row + j + 1] !== 0) used[count++] = j;
      }
      for (let at = row + width; at < a.length; at += width) {
        const x = a[at + c], y = a[at + c + 1];
        if (x === 0 && y === 0) continue;
        const u = a[at + c] = x * re - y * im, v = a[at + c + 1] = x * im + y * re;
        for (let q = 0; q < count; q++) {
          const j = used[q];
          a[at + j] -= u * a[row + j] - v * a[row + j + 1];
          a[at + j + 1] -= u * a[row + j + 1] + v * a[row + j];
        }
      }
    }
    return true;
  }

  /** Replaces the right-hand side `b` by the solution. */
  solve(b: Float64Array): void {
    const { matrix: a, size: n } = this, width = 2 * n;
    for (let c = 0; c < width; c += 2) {
      const from = 2 * this.#pivots[c >> 1], x = b[from], y = b[from + 1];
      b[from] = b[c];
      b[from + 1] = b[c + 1];
      b[c] = x;
      b[c + 1] = y;
      for (let i = c + 2, at = i * n + c; i < width; i += 2, at += width) {
        b[i] -= a[at] * x - a[at + 1] * y;
        b[i + 1] -= a[at] * y + a[at + 1] * x;
      }
    }
    for (let c = width - 2; c >= 0; c -= 2) {
      const row = c * n;
      let x = b[c], y = b[c + 1];
      for (let j = c + 2; j < width; j += 2) {
        x -= a[row + j] * b[j] - a[row + j + 1] * b[j + 1];
        y -= a[row + j] * b[j + 1] + a[row + j + 1] * b[j];
      }
      b[c] = x * a[row + c] - y * a[row + c + 1];
      b[c + 1] = x * a[row + c + 1] + y * a[row + c];
    }
  }
}
