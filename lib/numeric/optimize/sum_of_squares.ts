import { EnvelopeMatrix } from "../linalg/envelope_matrix.ts";

/** A part of a sum of squares that depends on a few of the unknowns. Vectors here hold just those. */
export interface Term {
  /** The positions of its unknowns among all. */
  unknowns: Int32Array;
  /** The sum of its squared residuals r, or NaN where they cannot be evaluated. */
  cost(x: Float64Array): number;
  /**
   * Adds JᵀJ (row by row) to `hessian` and Jᵀr to `gradient`, and returns the cost. It may leave
   * out the columns of J whose two bounds are equal, and must not evaluate outside the bounds.
   */
  linearize(x: Float64Array, box: Box, hessian: Float64Array, gradient: Float64Array): number;
}

/** Bounds on unknowns. Equal bounds hold an unknown at that value. */
export interface Box {
  lower: Float64Array;
  upper: Float64Array;
}

/** A point with its cost. */
export interface Point {
  x: Float64Array;
  cost: number;
}

/** A copy of `box` in which the listed unknowns are held at their values in `x`. */
export function holding(box: Box, x: Float64Array, unknowns: Iterable<number>): Box {
  const [lower, upper] = [box.lower.slice(), box.upper.slice()];
  for (const j of unknowns) lower[j] = upper[j] = x[j];
  return { lower, upper };
}

/** Copies the entries of `x` at `indices` into `out`. */
export function gather(
  x: Float64Array,
  indices: Int32Array,
  out: Float64Array = new Float64Array(indices.length),
): Float64Array {
  for (let k = 0; k < indices.length; k++) out[k] = x[indices[k]];
  return out;
}

/** What a descent minimises: a cost above zero, with normal equations as a sum of squares has. */
export interface Objective {
  readonly size: number;
  /** Half the curvature of the cost at the point last given to {@link linearize}: JᵀJ. */
  readonly hessian: EnvelopeMatrix;
  /** Half its gradient at that point: Jᵀr. */
  readonly gradient: Float64Array;
  /** Told of every point whose cost was found. */
  observe?: (x: Float64Array, cost: number) => void;
  /** The cost at `x`; infinite where it cannot be evaluated. */
  cost(x: Float64Array): number;
  /** Fills {@link hessian} and {@link gradient}, and returns the cost; infinite if any is not finite. */
  linearize(x: Float64Array, box: Box): number;
}

interface Workspace extends Box {
  x: Float64Array;
  hessian: Float64Array;
  gradient: Float64Array;
}

/** A sum of terms, with the storage to evaluate it and its normal equations without allocating. */
export class SumOfSquares implements Objective {
  readonly hessian: EnvelopeMatrix;
  readonly gradient: Float64Array;
  observe?: (x: Float64Array, cost: number) => void;
  readonly #spaces: Workspace[];

  constructor(readonly terms: readonly Term[], readonly size: number) {
    const first = new Int32Array(size).map((_, i) => i);
    this.#spaces = terms.map(({ unknowns }) => {
      const least = unknowns.reduce((a, b) => Math.min(a, b), size);
      for (const i of unknowns) first[i] = Math.min(first[i], least);
      const vector = (): Float64Array => new Float64Array(unknowns.length);
      const hessian = new Float64Array(unknowns.length ** 2);
      return { x: vector(), lower: vector(), upper: vector(), gradient: vector(), hessian };
    });
    this.hessian = new EnvelopeMatrix(first);
    this.gradient = new Float64Array(size);
  }

  cost(x: Float64Array): number {
    let total = 0;
    for (let t = 0; t < this.terms.length && total < Infinity; t++) {
      total += this.terms[t].cost(gather(x, this.terms[t].unknowns, this.#spaces[t].x));
    }
    if (!(total < Infinity)) return Infinity;
    this.observe?.(x, total);
    return total;
  }

  linearize(x: Float64Array, box: Box): number {
    const { values, offset } = this.hessian;
    values.fill(0);
    this.gradient.fill(0);
    let total = 0;
    for (let t = 0; t < this.terms.length; t++) {
      const { unknowns } = this.terms[t];
      const space = this.#spaces[t];
      const { hessian, gradient, lower, upper } = space;
      gather(box.lower, unknowns, lower);
      gather(box.upper, unknowns, upper);
      gather(x, unknowns, space.x);
      total += this.terms[t].linearize(space.x, space, hessian.fill(0), gradient.fill(0));
      const n = unknowns.length;
      for (let a = 0; a < n; a++) {
        if (lower[a] === upper[a]) continue;
        if (!Number.isFinite(hessian[a * n + a] + gradient[a])) return Infinity;
        const i = unknowns[a];
        this.gradient[i] += gradient[a];
        for (let b = 0; b < n; b++) {
          if (unknowns[b] > i || lower[b] === upper[b]) continue;
          values[offset[i] + unknowns[b]] += hessian[a * n + b];
        }
      }
    }
    return total < Infinity ? total : Infinity;
  }
}
