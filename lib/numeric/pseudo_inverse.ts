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
 * Inverts the `active` rows and columns of a positive semi-definite matrix by sweeping one pivot at
 * a time. Zeros are skipped, so blocks that are listed before the shared unknowns cost little.
 *
 * @param tolerance A column depends on the earlier ones if less than this share of its squared
 * norm is left when they are projected out.
 */
export function pseudoInverse(
  matrix: Float64Array,
  active: readonly boolean[],
  tolerance: number,
): PseudoInverse {
  const n = active.length;
  const scale = new Float64Array(n).map((_, i) => Math.sqrt(matrix[i * n + i]) || 1);
  const a = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      if (active[i] && active[j]) a[i * n + j] = matrix[i * n + j] / scale[i] / scale[j];
    }
  }
  const swept = active.map(() => false);
  for (let k = 0; k < n; k++) {
    const pivot = a[k * n + k];
    if (!(pivot > tolerance)) continue;
    swept[k] = true;
    const linked: number[] = [];
    for (let i = 0; i < n; i++) if (i !== k && a[k * n + i] !== 0) linked.push(i);
    for (const i of linked) {
      const factor = a[k * n + i] / pivot;
      for (const j of linked) a[i * n + j] -= factor * a[k * n + j];
    }
    for (const i of linked) a[i * n + k] = a[k * n + i] /= pivot;
    a[k * n + k] = -1 / pivot;
  }
  // A row that was not swept now holds the regression of its column on the swept ones.
  const flat: Float64Array[] = [];
  for (let k = 0; k < n; k++) {
    if (!active[k] || swept[k]) continue;
    flat.push(scale.map((_, i) => i === k ? 1 : swept[i] ? -a[k * n + i] : 0));
  }
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      a[i * n + j] = swept[i] && swept[j] ? -a[i * n + j] / scale[i] / scale[j] : 0;
    }
  }
  return { inverse: a, flat, scale };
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
