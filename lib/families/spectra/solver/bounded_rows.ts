/** Many small bounded least-squares problems that share a few Gram matrices. */
import { Sweeper } from "../../../numeric/linalg/pseudo_inverse.ts";
import { clamp } from "../../../numeric/optimize/least_squares.ts";
import { type Kernels, kernelsFor } from "./kernels.ts";

/** A set of columns is the bits of one integer. */
export const MAX_COLUMNS = 30;

/** A column depends on those before it if less than this share of its squared norm is its own. */
const DEPENDENT = 1e-12;

/** The working storage for each size of matrix. */
const SWEEPERS: { sweeper: Sweeper; active: boolean[] }[] = [];

/** A Gram matrix, with the inverse of each set of its columns that is asked for. */
export class Gram {
  /** Row by row. Call {@link forget} after changing it. */
  readonly matrix: Float64Array;
  /** Where the inverse of each set is stored. */
  readonly #slots = new Map<number, number>();
  readonly #store: Float64Array[] = [];

  constructor(readonly size: number) {
    this.matrix = new Float64Array(size * size);
  }

  /** Drops the inverses. Their storage is used again. */
  forget(): void {
    this.#slots.clear();
  }

  /** The inverse within a set of columns. It is zero for the others, and for dependent ones. */
  inverse(mask: number): Float64Array {
    const { size } = this, slots = this.#slots, slot = slots.get(mask);
    if (slot !== undefined) return this.#store[slot];
    const inverse = this.#store[slots.size] ??= new Float64Array(size * size);
    slots.set(mask, slots.size);
    const { sweeper, active } = SWEEPERS[size] ??= { sweeper: new Sweeper(size), active: [] };
    for (let k = 0; k < size; k++) active[k] = (mask >> k & 1) === 1;
    sweeper.invert(this.matrix, active, DEPENDENT, inverse);
    return inverse;
  }
}

/** `out[to…] += factor · matrix · vector[from…]`, for a square matrix. */
export function addProduct(
  size: number,
  matrix: Float64Array,
  vector: Float64Array,
  from: number,
  out: Float64Array,
  to: number,
  factor = 1,
): void {
  for (let k = 0; k < size; k++) {
    let total = 0;
    for (let j = 0; j < size; j++) total += matrix[k * size + j] * vector[from + j];
    out[to + k] += factor * total;
  }
}

/** A matrix within bounds, row by row: the spectra by wavelength, or the profiles by time. */
export class BoundedRows {
  readonly values: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Half the slope of the cost by each value. */
  readonly gradient: Float64Array;
  /** For each row, the columns that are off their bounds. */
  readonly free: Int32Array;
  readonly #slope: Float64Array;
  readonly #target: Float64Array;
  readonly #addProduct: Kernels["addProduct"];

  constructor(readonly count: number, readonly size: number) {
    const matrix = (): Float64Array => new Float64Array(count * size);
    [this.values, this.lower, this.upper, this.gradient] = [matrix(), matrix(), matrix(), matrix()];
    this.free = new Int32Array(count);
    this.#addProduct = kernelsFor(size).addProduct;
    [this.#slope, this.#target] = [new Float64Array(size), new Float64Array(size)];
  }

  /** Finds {@link free} from the values. */
  markFree(): void {
    for (let i = 0; i < this.count; i++) this.#markRow(i);
  }

  /**
   * Sets row `i` to the minimum of xᵀGx − 2bᵀx within its bounds, by Stark and Parker's BVLS, where
   * b is that row of `right`. Of dependent columns, the last stay as near to zero as they may.
   */
  solve(i: number, gram: Gram, right: Float64Array): void {
    const { size, values, lower, upper, gradient } = this, at = i * size;
    let mask = 0;
    for (let k = 0; k < size; k++) {
      values[at + k] = clamp(0, lower[at + k], upper[at + k]);
      if (lower[at + k] < upper[at + k]) mask |= 1 << k;
    }
    for (let round = 0; round < 10 * size; round++) {
      const blocked = this.#advance(at, gram, right, mask);
      if (blocked >= 0) {
        mask &= ~(1 << blocked);
        continue;
      }
      this.#slopeAt(values, at, gram, right, at);
      const pulled = this.#mostPulled(at, gram, right, mask);
      if (pulled < 0) break;
      mask |= 1 << pulled;
    }
    for (let k = 0; k < size; k++) gradient[at + k] = this.#slope[k];
    this.#markRow(i);
  }

  #markRow(i: number): void {
    const { size, values, lower, upper } = this;
    let mask = 0;
    for (let k = 0, at = i * size; k < size; k++, at++) {
      if (values[at] > lower[at] && values[at] < upper[at]) mask |= 1 << k;
    }
    this.free[i] = mask;
  }

  #slopeAt(x: Float64Array, from: number, gram: Gram, right: Float64Array, at: number): void {
    for (let k = 0; k < this.size; k++) this.#slope[k] = -right[at + k];
    this.#addProduct(gram.matrix, x, from, this.#slope, 1);
  }

  /** Moves towards the minimum over `mask`, and returns the column whose bound stops it, or -1. */
  #advance(at: number, gram: Gram, right: Float64Array, mask: number): number {
    const { size, values, lower, upper } = this, target = this.#target;
    const inverse = gram.inverse(mask);
    for (let k = 0; k < size; k++) target[k] = values[at + k];
    // The second pass wins back the digits that an explicit inverse loses on similar columns.
    for (let pass = 0; pass < 2; pass++) {
      this.#slopeAt(target, 0, gram, right, at);
      this.#addProduct(inverse, this.#slope, 0, target, -1);
    }
    let share = 1, blocked = -1;
    for (let k = 0; k < size; k++) {
      const inside = clamp(target[k], lower[at + k], upper[at + k]);
      if (inside === target[k]) continue;
      const own = (inside - values[at + k]) / (target[k] - values[at + k]);
      if (own > share) continue;
      share = own;
      blocked = k;
    }
    for (let k = 0; k < size; k++) {
      const value = values[at + k];
      const moved = k === blocked || blocked < 0 ? target[k] : value + share * (target[k] - value);
      values[at + k] = clamp(moved, lower[at + k], upper[at + k]);
    }
    return blocked;
  }

  /** The column outside `mask` that would gain most by leaving its bound, or -1. */
  #mostPulled(at: number, { matrix }: Gram, right: Float64Array, mask: number): number {
    const { size, values, lower, upper } = this;
    let best = -1, most = 0;
    for (let k = 0; k < size; k++) {
      const slope = this.#slope[k], value = values[at + k];
      if (mask >> k & 1 || (slope > 0 ? value <= lower[at + k] : value >= upper[at + k])) continue;
      const gain = slope * slope / matrix[k * size + k];
      if (gain <= most || Math.abs(slope) <= 1e-13 * Math.abs(right[at + k])) continue;
      most = gain;
      best = k;
    }
    return best;
  }
}
