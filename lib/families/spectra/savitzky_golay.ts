import { DenseLU } from "../../numeric/linalg/dense_lu.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";

/**
 * The filter of Savitzky and Golay (Anal. Chem. 1964) for values at the rising positions `axis`.
 * Each polynomial is fitted at the true positions, so they need not be even, and a derivative is per
 * unit of the axis. Near an end the polynomial of the last full window is used.
 */
export function savitzkyGolay(
  axis: readonly number[],
  window: number,
  order: number,
  derivative: number,
): (values: readonly number[]) => number[] {
  const size = order + 1, lu = new DenseLU(size);
  const firsts = axis.map((_, l) => clamp(l - (window - 1) / 2, 0, axis.length - window));
  const weights = firsts.map((first, l) => {
    // Positions from −1 to 1 keep the normal equations well conditioned.
    const half = (axis[first + window - 1] - axis[first]) / 2;
    const scaled = (at: number): number => (at - axis[first]) / half - 1;
    const points = axis.slice(first, first + window).map(scaled);
    lu.matrix.forEach((_, a) => {
      const power = Math.floor(a / size) + a % size;
      lu.matrix[a] = points.reduce((total, u) => total + u ** power, 0);
    });
    lu.factor();
    const row = new Float64Array(size);
    for (let power = derivative; power < size; power++) {
      row[power] = scaled(axis[l]) ** (power - derivative);
      for (let m = 0; m < derivative; m++) row[power] *= (power - m) / half;
    }
    lu.solve(row);
    return Float64Array.from(points, (u) => row.reduceRight((total, value) => total * u + value));
  });
  return (values) =>
    weights.map((own, l) => {
      let total = 0;
      for (let j = 0; j < window; j++) total += own[j] * values[firsts[l] + j];
      return total;
    });
}
