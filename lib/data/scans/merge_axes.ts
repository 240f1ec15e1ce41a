/** Matches the wavelengths of several spectra, which instruments never repeat exactly. */

/** Two wavelengths are the same within this share of the step beside them… */
const SHARE_OF_STEP = 0.2;
/** …unless the steps are so coarse that this exceeds that share of the largest wavelength. */
const SHARE_OF_LARGEST = 2e-3;

/** A common axis, rising, and where each wavelength of each given axis lies on it. */
export interface MergedAxes {
  values: number[];
  positions: number[][];
}

/** One wavelength of one axis. */
interface AxisPoint {
  value: number;
  tolerance: number;
  axis: number;
  index: number;
}

function pointsOf(values: readonly number[], axis: number): AxisPoint[] {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  return order.map((index, n) => {
    const value = values[index];
    const below = value - (values[order[n - 1]] ?? -Infinity);
    const above = (values[order[n + 1]] ?? Infinity) - value;
    const tolerance = Math.min(SHARE_OF_STEP * Math.min(below, above), SHARE_OF_LARGEST * largest);
    return { value, tolerance, axis, index };
  });
}

/** Lays axes on a common one. Wavelengths that match take the value of the first axis among them. */
export function mergeAxes(axes: readonly (readonly number[])[]): MergedAxes {
  // A series mostly repeats one axis, which is then sorted just once.
  const distinct: (readonly number[])[] = [];
  const copyOf = axes.map((axis) => {
    const last = distinct.at(-1);
    const repeats = last?.length === axis.length && axis.every((value, l) => value === last[l]);
    return repeats ? distinct.length - 1 : distinct.push(axis) - 1;
  });
  const positions = distinct.map((axis) => axis.map(() => 0)), chosen: AxisPoint[] = [];
  let lowest: AxisPoint | undefined;
  for (const point of distinct.flatMap(pointsOf).sort((a, b) => a.value - b.value)) {
    if (!lowest || point.value - lowest.value > Math.min(lowest.tolerance, point.tolerance)) {
      chosen.push(lowest = point);
    }
    const place = chosen.length - 1;
    if (point.axis < chosen[place].axis) chosen[place] = point;
    positions[point.axis][point.index] = place;
  }
  return { values: chosen.map(({ value }) => value), positions: copyOf.map((n) => positions[n]) };
}
