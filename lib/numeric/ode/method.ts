/** What an initial value problem gives the integrator, and what a method gives it. */
import type { Sparsity } from "../linalg/elimination.ts";

/**
 * The equations M·y′ = f(t, y), and those of the sensitivities s = ∂y/∂p: M·s′ = J·s + ∂f/∂p.
 * A state vector holds y and then each sensitivity, in blocks of `size`.
 */
export interface OdeSystem {
  readonly size: number;
  /** The number of blocks: one more than the number of sensitivities. */
  readonly blocks: number;
  /** The diagonal of M: 1 for a differential equation, 0 for an algebraic one. */
  readonly mass: Uint8Array;
  /** Where J = ∂f/∂y has entries. */
  readonly sparsity: Sparsity;
  /** Set by the integrator while steps are so long that rounding in the sums of f matters. */
  careful?: boolean;
  /** Writes f to the first block of `out`. */
  derivative(t: number, y: Float64Array, out: Float64Array): void;
  /** Writes the right-hand sides of all the blocks. */
  variational(t: number, y: Float64Array, out: Float64Array): void;
  /** Writes the entries of J, all finite, in the order of `sparsity`. */
  jacobian(t: number, y: Float64Array, out: Float64Array): void;
}

/** The error that one step may make. */
export class Tolerance {
  rtol = 1e-8;
  /** For each unknown. */
  readonly atol: Float64Array;
  /** For each block after the first, a typical size of its parameter. */
  readonly magnitudes: Float64Array;

  constructor(size: number, blocks: number) {
    this.atol = new Float64Array(size);
    this.magnitudes = new Float64Array(blocks).fill(1);
  }

  /** Writes the reciprocal of the error allowed in each value, on a step from `a` to `b`. */
  weigh(a: Float64Array, b: Float64Array, out: Float64Array): void {
    const { rtol, atol, magnitudes } = this, n = atol.length;
    for (let i = 0; i < n; i++) {
      const allowed = atol[i] + rtol * Math.max(Math.abs(a[i]), Math.abs(b[i]));
      out[i] = 1 / allowed;
      // A sensitivity passes through zero, so it also gets the error allowed in p·s = y.
      for (let k = 1, at = n + i; k < magnitudes.length; k++, at += n) {
        out[at] = 1 / (allowed / magnitudes[k] + rtol * Math.max(Math.abs(a[at]), Math.abs(b[at])));
      }
    }
  }
}

/** A one-step method. The integrator chooses the steps; a method tries them and interpolates. */
export interface Method {
  /** The nodes of the dense output's Newton form, as fractions of the step. */
  readonly nodes: Float64Array;
  /** The end of the step that was last tried. */
  readonly next: Float64Array;
  /** The position of the value with the largest error in that step. */
  readonly worst: number;
  /** The evaluations of the right-hand side so far. */
  evaluations: number;
  /** Forgets the steps before, as after a discontinuity. */
  reset(): void;
  /** Tries a step. Returns its error over the tolerance, or Infinity or NaN if it failed. */
  attempt(t: number, y: Float64Array, h: number): number;
  /** The factor by which to change the step after an attempt with this error. */
  growth(error: number): number;
  /** Keeps the step that was tried. Returns h times an estimate of the fastest rate. */
  accept(h: number): number;
  /** The coefficients of the accepted step's dense output, one state vector for each node. */
  coefficients(t: number, y: Float64Array, h: number): Float64Array;
}

/** Evaluates c₀ + (θ − x₀)(c₁ + (θ − x₁)(…)) for vectors of `width` that start at `from`. */
export function interpolate(
  nodes: Float64Array,
  coefficients: Float64Array,
  from: number,
  width: number,
  theta: number,
  out: Float64Array,
): void {
  const last = nodes.length - 1;
  for (let i = 0, at = from + last * width; i < width; i++) out[i] = coefficients[at + i];
  // Two nodes at a time, and the values innermost, where no product waits for another.
  let k = last - 1;
  for (; k > 0; k -= 2) {
    const a = theta - nodes[k], b = theta - nodes[k - 1], at = from + k * width;
    for (let i = 0; i < width; i++) {
      out[i] = (out[i] * a + coefficients[at + i]) * b + coefficients[at - width + i];
    }
  }
  if (k < 0) return;
  const a = theta - nodes[0];
  for (let i = 0; i < width; i++) out[i] = out[i] * a + coefficients[from + i];
}

/** The derivative by θ of what {@link interpolate} gives, for coefficients that start at 0. */
export function interpolateSlope(
  nodes: Float64Array,
  coefficients: Float64Array,
  width: number,
  theta: number,
  out: Float64Array,
): void {
  const last = nodes.length - 1;
  for (let i = 0; i < width; i++) {
    let at = last * width + i, value = coefficients[at], slope = 0;
    for (let k = last - 1; k >= 0; k--) {
      slope = slope * (theta - nodes[k]) + value;
      value = value * (theta - nodes[k]) + coefficients[at -= width];
    }
    out[i] = slope;
  }
}

/** Views of the successive parts of a vector, each of `width`. */
export function partsOf(vector: Float64Array, width: number, count: number): Float64Array[] {
  return Array.from({ length: count }, (_, j) => vector.subarray(j * width, (j + 1) * width));
}
