import type { Box } from "../../numeric/optimize/sum_of_squares.ts";

/** How to take differences. */
export interface Differencing {
  /** The step, as a share of each value. */
  step: number;
  /** For each value, a size that stands in for it when it is smaller. */
  small: Float64Array;
  central: boolean;
}

/**
 * Writes the derivatives of `f` by each value that is not held, one column after another, without
 * leaving the box. A side on which `f` is not finite is left out. `base` holds `f(values)`.
 */
export function differences(
  f: (values: Float64Array, out: Float64Array) => void,
  values: Float64Array,
  base: Float64Array,
  box: Box,
  { step, small, central }: Differencing,
  jacobian: Float64Array,
  work: Float64Array,
): void {
  const size = base.length;
  for (let k = 0; k < values.length; k++) {
    const value = values[k], lower = box.lower[k], upper = box.upper[k];
    if (lower === upper) continue;
    const h = Math.min(step * Math.max(Math.abs(value), small[k]), (upper - lower) / 2);
    const column = k * size;
    let width = 0;
    for (let side = 1; side >= -1 && (central || width === 0); side -= 2) {
      const moved = value + side * h;
      if (moved < lower || moved > upper) continue;
      values[k] = moved;
      try {
        f(values, work);
      } finally {
        values[k] = value;
      }
      let total = 0;
      for (let i = 0; i < size; i++) total += work[i];
      if (!Number.isFinite(total)) continue;
      if (width === 0) { for (let i = 0; i < size; i++) jacobian[column + i] = 0; }
      for (let i = 0; i < size; i++) jacobian[column + i] += side * (work[i] - base[i]);
      width += Math.abs(moved - value);
    }
    const inverse = width > 0 ? 1 / width : NaN;
    for (let i = 0; i < size; i++) jacobian[column + i] *= inverse;
  }
}
