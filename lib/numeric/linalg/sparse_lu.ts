import type { Elimination } from "./elimination.ts";
import { type WrittenSolve, writtenSolve } from "./written_solves.ts";

/** Solves (σM − J)x = b for one real or complex shift σ, a diagonal M and many right-hand sides. */
export interface ShiftedSolver {
  /** Factors the matrix for J's `entries` and σ = re + i·im. Returns false if it is singular. */
  factor(entries: Float64Array, re: number, im: number): boolean;
  /** Solves in place. The real part of b starts at `re`, and for a complex σ the other at `im`. */
  solve(b: Float64Array, re: number, im: number): void;
}

/**
 * LU factors of σI − J with pivots fixed beforehand. That suits an implicit integrator: a poor pivot
 * only slows its Newton iteration, and the shorter step that follows strengthens the diagonal.
 */
export class SparseLU implements ShiftedSolver {
  /** The factors' entries. The diagonal holds the pivots' reciprocals. */
  readonly #re: Float64Array;
  readonly #im: Float64Array;
  readonly #rowRe: Float64Array;
  readonly #rowIm: Float64Array;
  readonly #written: WrittenSolve | undefined;

  constructor(readonly plan: Elimination, readonly complex: boolean) {
    this.#re = new Float64Array(plan.columns.length);
    this.#im = new Float64Array(complex ? plan.columns.length : 0);
    this.#rowRe = new Float64Array(plan.order.length);
    this.#rowIm = new Float64Array(plan.order.length);
    this.#written = writtenSolve(plan, complex);
  }

  factor(entries: Float64Array, re: number, im: number): boolean {
    const { slots } = this.plan, values = this.#re;
    for (let e = 0; e < values.length; e++) values[e] = 0;
    for (let e = 0; e < slots.length; e++) values[slots[e]] -= entries[e];
    return this.complex ? this.#factorComplex(re, im) : this.#factorReal(re);
  }

  solve(b: Float64Array, re: number, im: number): void {
    if (this.#written) this.#written(this.#re, this.#im, b, re, im);
    else if (this.complex) this.#solveComplex(b, re, im);
    else this.#solveReal(b, re);
  }

  #factorReal(shift: number): boolean {
    const { order, starts, diagonal, columns, steps } = this.plan, a = this.#re, row = this.#rowRe;
    for (let step = 0; step < order.length; step++) {
      const from = starts[step], to = starts[step + 1], middle = diagonal[step];
      for (let e = from; e < to; e++) row[columns[e]] = a[e];
      for (let e = from; e < middle; e++) {
        const k = steps[e], end = starts[k + 1];
        const factor = a[e] = row[columns[e]] * a[diagonal[k]];
        for (let u = diagonal[k] + 1; u < end; u++) row[columns[u]] -= factor * a[u];
      }
      for (let e = middle + 1; e < to; e++) a[e] = row[columns[e]];
      a[middle] = 1 / (row[order[step]] + shift);
      if (!Number.isFinite(a[middle])) return false;
    }
    return true;
  }

  #factorComplex(shiftRe: number, shiftIm: number): boolean {
    const { order, starts, diagonal, columns, steps } = this.plan;
    const re = this.#re, im = this.#im, rowRe = this.#rowRe, rowIm = this.#rowIm;
    for (let step = 0; step < order.length; step++) {
      const from = starts[step], to = starts[step + 1], middle = diagonal[step];
      for (let e = from; e < to; e++) {
        rowRe[columns[e]] = re[e];
        rowIm[columns[e]] = 0;
      }
      for (let e = from; e < middle; e++) {
        const k = steps[e], pivot = diagonal[k], end = starts[k + 1];
        const x = rowRe[columns[e]], y = rowIm[columns[e]];
        const p = re[e] = x * re[pivot] - y * im[pivot], q = im[e] = x * im[pivot] + y * re[pivot];
        for (let u = pivot + 1; u < end; u++) {
          const j = columns[u], c = re[u], d = im[u];
          rowRe[j] -= p * c - q * d;
          rowIm[j] -= p * d + q * c;
        }
      }
      for (let e = middle + 1; e < to; e++) {
        re[e] = rowRe[columns[e]];
        im[e] = rowIm[columns[e]];
      }
      const x = rowRe[order[step]] + shiftRe, y = rowIm[order[step]] + shiftIm;
      const inverse = 1 / (x * x + y * y);
      if (!(inverse > 0 && inverse < Infinity)) return false;
      re[middle] = x * inverse;
      im[middle] = -y * inverse;
    }
    return true;
  }

  #solveReal(b: Float64Array, at: number): void {
    const { order, starts, diagonal, columns } = this.plan, a = this.#re;
    for (let step = 1; step < order.length; step++) {
      const end = diagonal[step];
      let x = 0;
      for (let e = starts[step]; e < end; e++) x += a[e] * b[at + columns[e]];
      b[at + order[step]] -= x;
    }
    for (let step = order.length - 1; step >= 0; step--) {
      const pivot = diagonal[step], end = starts[step + 1], i = at + order[step];
      let x = b[i];
      for (let e = pivot + 1; e < end; e++) x -= a[e] * b[at + columns[e]];
      b[i] = x * a[pivot];
    }
  }

  #solveComplex(b: Float64Array, atRe: number, atIm: number): void {
    const { order, starts, diagonal, columns } = this.plan, re = this.#re, im = this.#im;
    for (let step = 1; step < order.length; step++) {
      const end = diagonal[step];
      let x = 0, y = 0;
      for (let e = starts[step]; e < end; e++) {
        const c = b[atRe + columns[e]], d = b[atIm + columns[e]];
        x += re[e] * c - im[e] * d;
        y += re[e] * d + im[e] * c;
      }
      b[atRe + order[step]] -= x;
      b[atIm + order[step]] -= y;
    }
    for (let step = order.length - 1; step >= 0; step--) {
      const pivot = diagonal[step], end = starts[step + 1], i = order[step];
      let x = b[atRe + i], y = b[atIm + i];
      for (let e = pivot + 1; e < end; e++) {
        const c = b[atRe + columns[e]], d = b[atIm + columns[e]];
        x -= re[e] * c - im[e] * d;
        y -= re[e] * d + im[e] * c;
      }
      b[atRe + i] = x * re[pivot] - y * im[pivot];
      b[atIm + i] = x * im[pivot] + y * re[pivot];
    }
  }
}
