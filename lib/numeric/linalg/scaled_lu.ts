/** A pivot below this share of its column's largest entry is taken for rounding. */
const MIN_PIVOT = 1e-14;

/**
 * Gaussian elimination for systems whose unknowns span many decades, and which may be singular.
 * Rows are compared after scaling by the unknowns' sizes, and a column with no pivot is left free.
 */
export class ScaledLU {
  /** The matrix, row by row. Fill it, then call {@link factor}, which overwrites it. */
  readonly matrix: Float64Array;
  /** The sign of the determinant; 0 if the matrix is singular. */
  sign = 0;
  /** The rows in the order in which they became pivots, and their columns. */
  readonly #rows: Int32Array;
  readonly #columns: Int32Array;
  readonly #rowScales: Float64Array;
  readonly #work: Float64Array;
  #rank = 0;

  constructor(readonly size: number) {
    this.matrix = new Float64Array(size * size);
    [this.#rows, this.#columns] = [new Int32Array(size), new Int32Array(size)];
    [this.#rowScales, this.#work] = [new Float64Array(size), new Float64Array(size)];
  }

  /**
   * @param weights The size of each unknown.
   * @param least The least that a row's size can be, such as the size of its equation's terms.
   * @returns Whether every entry is finite.
   */
  factor(weights: ArrayLike<number>, least: ArrayLike<number>): boolean {
    const { matrix: a, size: n } = this, rows = this.#rows, tops = this.#work.fill(0);
    for (let i = 0; i < n; i++) {
      let scale = least[i] ?? 0;
      for (let j = 0; j < n; j++) scale = Math.max(scale, Math.abs(a[i * n + j]) * weights[j]);
      if (!(scale < Infinity)) return false;
      this.#rowScales[rows[i] = i] = scale ||= 1;
      for (let j = 0; j < n; j++) tops[j] = Math.max(tops[j], Math.abs(a[i * n + j] /= scale));
    }
    let rank = 0, sign = 1;
    for (let j = 0; j < n; j++) {
      let best = rank;
      for (let k = rank + 1; k < n; k++) {
        if (Math.abs(a[rows[k] * n + j]) > Math.abs(a[rows[best] * n + j])) best = k;
      }
      const row = rows[best], pivot = a[row * n + j];
      if (!(Math.abs(pivot) > MIN_PIVOT * tops[j])) continue;
      sign *= Math.sign(pivot) * (best === rank ? 1 : -1);
      rows[best] = rows[rank];
      rows[rank] = row;
      this.#columns[rank++] = j;
      for (let k = rank; k < n; k++) {
        const at = rows[k] * n, factor = a[at + j] /= pivot;
        if (factor === 0) continue;
        for (let c = j + 1; c < n; c++) a[at + c] -= factor * a[row * n + c];
      }
    }
    this.#rank = rank;
    this.sign = rank === n ? sign : 0;
    return true;
  }

  /** Replaces the right-hand side `b` by a solution in which the free unknowns are 0. */
  solve(b: Float64Array): void {
    const { matrix: a, size: n } = this, rows = this.#rows, columns = this.#columns, y = this.#work;
    for (let k = 0; k < this.#rank; k++) {
      y[k] = b[rows[k]] / this.#rowScales[rows[k]];
      for (let q = 0; q < k; q++) y[k] -= a[rows[k] * n + columns[q]] * y[q];
    }
    b.fill(0);
    for (let k = this.#rank - 1; k >= 0; k--) {
      const at = rows[k] * n;
      for (let c = columns[k] + 1; c < n; c++) y[k] -= a[at + c] * b[c];
      b[columns[k]] = y[k] / a[at + columns[k]];
    }
  }
}
