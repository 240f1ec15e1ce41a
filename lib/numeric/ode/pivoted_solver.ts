import { DenseLU } from "../linalg/dense_lu.ts";
import type { ShiftedSolver } from "../linalg/sparse_lu.ts";
import type { OdeSystem } from "./method.ts";

/**
 * The shifted solver for systems with algebraic equations, whose diagonal can be zero. A complex
 * system is solved as a real one of twice the size.
 */
export class PivotedSolver implements ShiftedSolver {
  readonly #lu: DenseLU;
  readonly #work: Float64Array;

  constructor(readonly system: OdeSystem, readonly complex: boolean) {
    this.#lu = new DenseLU(system.size * (complex ? 2 : 1));
    this.#work = new Float64Array(this.#lu.size);
  }

  factor(entries: Float64Array, re: number, im: number): boolean {
    const { size: n, mass, sparsity: { rows, columns } } = this.system;
    const { matrix, size } = this.#lu;
    matrix.fill(0);
    for (let at = 0; at < size; at += n) {
      for (let e = 0; e < rows.length; e++) {
        matrix[(at + rows[e]) * size + at + columns[e]] -= entries[e];
      }
      for (let i = 0; i < n; i++) {
        matrix[(at + i) * size + at + i] += re * mass[i];
        if (this.complex) matrix[(at + i) * size + n - at + i] = (at === 0 ? -im : im) * mass[i];
      }
    }
    return this.#lu.factor();
  }

  solve(b: Float64Array, re: number, im: number): void {
    const n = this.system.size, work = this.#work;
    for (let i = 0; i < work.length; i++) work[i] = b[i < n ? re + i : im + i - n];
    this.#lu.solve(work);
    for (let i = 0; i < work.length; i++) b[i < n ? re + i : im + i - n] = work[i];
  }
}
