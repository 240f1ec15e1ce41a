/** The inverse of JᵀJ where the columns of J may depend on each other. */
export interface PseudoInverse {
  /** A generalised inverse, row by row: right for any combination that {@link estimable} accepts. */
  inverse: Float64Array;
  /** The directions, in scaled unknowns, along which the cost does not change. */
  flat: Float64Array[];
  /** The norm of each column of J, which scales its unknown; 1 for a column of zeros. */
  scale: Float64Array;
}

/**
 * Inverts positive semi-definite matrices of one size by sweeping one pivot at a time, and allocates
 * nothing. Zeros are skipped, so blocks that are listed before the shared unknowns cost little.
 */
export class Sweeper {
  /** The norm of each column of J in the last matrix. */
  readonly scale: Float64Array;
  readonly #swept: Uint8Array;
  readonly #linked: Int32Array;

  constructor(readonly size: number) {
    this.scale = new Float64Array(size);
    this.#swept = new Uint8Array(size);
    this.#linked = new Int32Array(size);
  }

  /**
   * Writes to `a` the inverse of the `active` rows and columns, and zeros for the others.
   *
   * @param tolerance A column depends on the earlier ones if less than this share of its squared
   * norm is left when they are projected out.
   * @param flat Takes the direction along which each such column changes nothing.
   */
  invert(
    matrix: Float64Array,
    active: readonly boolean[],
    tolerance: number,
    a: Float64Array,
    flat?: Float64Array[],
  ): void {
    const { size: n, scale } = this, swept = this.#swept, linked = this.#linked;
    for (let i = 0; i < n; i++) scale[i] = Math.sqrt(matrix[i * n + i]) || 1;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        a[i * n + j] = active[i] && active[j] ? matrix[i * n + j] / (scale[i] * scale[j]) : 0;
      }
    }
    for (let k = 0; k < n; k++) {
      const pivot = a[k * n + k];
      swept[k] = pivot > tolerance ? 1 : 0;
      if (swept[k] === 0) continue;
      let count = 0;
      for (let i = 0; i < n; i++) if (i !== k && a[k * n + i] !== 0) linked[count++] = i;
      for (let p = 0; p < count; p++) {
        const i = linked[p], factor = a[k * n + i] / pivot;
        for (let q = 0; q < count; q++) a[i * n + linked[q]] -= factor * a[k * n + linked[q]];
      }
      for (let p = 0; p < count; p++) a[linked[p] * n + k] = a[k * n + linked[p]] /= pivot;
      a[k * n + k] = -1 / pivot;
    }
    // A row that was not swept now holds the regression of its column on the swept ones.
    for (let k = 0; flat && k < n; k++) {
      if (!active[k] || swept[k]) continue;
      const direction = new Float64Array(n);
      for (let i = 0; i < n; i++) direction[i] = i === k ? 1 : swept[i] ? -a[k * n + i] : 0;
      flat.push(direction);
    }
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        a[i * n + j] = swept[i] && swept[j] ? -a[i * n + j] / (scale[i] * scale[j]) : 0;
      }
    }
  }
}

/** Inverts the `active` rows and columns of a matrix, as {@link Sweeper.invert} does. */
export function pseudoInverse(
  matrix: Float64Array,
  active: readonly boolean[],
  tolerance: number,
): PseudoInverse {
  const sweeper = new Sweeper(active.length);
  const inverse = new Float64Array(active.length ** 2), flat: Float64Array[] = [];
  sweeper.invert(matrix, active, tolerance, inverse, flat);
  return { inverse, flat, scale: sweeper.scale };
}

/** Whether a function of the listed unknowns, with this gradient, is constant where the cost is. */
export function estimable(
  { flat, scale }: PseudoInverse,
  unknowns: ArrayLike<number>,
  gradient: ArrayLike<number>,
): boolean {
  return flat.every((direction) => {
    let [along, size] = [0, 0];
    for (let k = 0; k < unknowns.length; k++) {
      const slope = gradient[k] / scale[unknowns[k]];
      along += slope * direction[unknowns[k]];
      size += Math.abs(direction[unknowns[k]]) > 1e-4
        ? Math.abs(slope * direction[unknowns[k]])
        : 0;
    }
    return size === 0 || Math.abs(along) <= 1e-3 * size;
  });
}
