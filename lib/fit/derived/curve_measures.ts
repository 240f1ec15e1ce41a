/** Quantities of a fitted curve: when it reaches a value, its peak, and the area under it. */
import { linspace, sum } from "../../numeric/stats/statistics.ts";

/** One curve of one run, at fixed values of its parameters. */
export interface MeasuredCurve {
  /** Where the run starts, and where it was last measured. */
  from: number;
  to: number;
  valuesAt(x: number[]): Float64Array;
}

/** A function of a curve that an expression may call. */
export interface CurveMeasure {
  /** What it takes after the curve's name. */
  takes: string[];
  /** How many of those may be left out. */
  optional?: number;
  /** Whether its value is a place on the axis, a value of the curve, or their product. */
  kind: "place" | "value" | "area";
  /** NaN where the curve has no such quantity. */
  of(curve: MeasuredCurve, ...args: number[]): number;
}

const GRID = 256;
/** Each zoom narrows a bracket by this factor. */
const ZOOM = 32;
/** A level is looked for up to 4 to this power times the length of the run. */
const MAX_EXTENSIONS = 6;

/** Places that lie closer together at the start, where most of the change is. */
function gradedGrid(from: number, to: number): number[] {
  return linspace(0, 1, GRID + 1).map((share) => from + (to - from) * share * share);
}

function timeTo({ from, to, valuesAt }: MeasuredCurve, level: number): number {
  for (let extension = 0; extension <= MAX_EXTENSIONS; extension++) {
    let x = gradedGrid(from, from + (to - from) * 4 ** extension), y = valuesAt(x);
    const side = Math.sign(y[0] - level),
      firstPast = (): number => y.findIndex((value) => side * (value - level) <= 0);
    if (side === 0) return from;
    let i = firstPast();
    if (i < 0) continue;
    for (let zooms = 0; zooms < 2 && i > 0; zooms++) {
      x = linspace(x[i - 1], x[i], ZOOM + 1);
      y = valuesAt(x);
      i = firstPast();
    }
    // Another solve may put a crossing that lies on a bracket's end just outside it.
    if (i <= 0) return i === 0 ? x[0] : x[ZOOM];
    return x[i - 1] + (x[i] - x[i - 1]) * (level - y[i - 1]) / (y[i] - y[i - 1]);
  }
  return NaN;
}

/** A falling curve loses the share of its first value. A rising one goes that share of the way to its plateau. */
function timeToShare(curve: MeasuredCurve, share: number): number {
  const { from, to, valuesAt } = curve;
  const [first, last] = valuesAt([from, to]);
  if (last < first) return timeTo(curve, first * (1 - share));
  const [late, plateau] = valuesAt([1e5, 1e6].map((factor) => from + factor * (to - from)));
  return Math.abs(plateau - late) < 1e-3 * (plateau - first)
    ? timeTo(curve, first + share * (plateau - first))
    : NaN;
}

/** The place and the height of the highest point. A curve that still rises is followed further. */
function peakOf(curve: MeasuredCurve, extension = 0): [number, number] {
  const { from, to, valuesAt } = curve;
  const highest = (y: Float64Array): number =>
    y.reduce((best, value, i) => value > y[best] ? i : best, 0);
  const grid = gradedGrid(from, to), heights = valuesAt(grid), rough = highest(heights);
  // A curve that levels off has no peak, although a solver's errors give it a highest point.
  if (!(heights[rough] - heights[GRID] > 1e-4 * Math.abs(heights[rough]))) {
    if (extension === MAX_EXTENSIONS) return [NaN, NaN];
    return peakOf({ ...curve, to: from + 4 * (to - from) }, extension + 1);
  }
  const x = linspace(grid[Math.max(rough - 1, 0)], grid[Math.min(rough + 1, GRID)], ZOOM + 1);
  const y = valuesAt(x), i = highest(y);
  if (i === 0 || i === ZOOM) return [x[i], y[i]];
  // The top of the parabola through the three highest points.
  const slope = (y[i + 1] - y[i - 1]) / 2, steps = slope / (2 * y[i] - y[i - 1] - y[i + 1]) || 0;
  return [x[i] + steps * (x[1] - x[0]), y[i] + slope * steps / 2];
}

/** Simpson's rule on the graded grid, whose variable is the root of the share of the way. */
function areaOf({ from, to, valuesAt }: MeasuredCurve, until = to): number {
  const weighed = valuesAt(gradedGrid(from, until)).map((value, i) =>
    value * i * (i === GRID ? 1 : i % 2 ? 4 : 2)
  );
  return 2 * (until - from) * sum(weighed) / (3 * GRID * GRID);
}

/** The measures, by the names that expressions call them. */
export const CURVE_MEASURES: Record<string, CurveMeasure> = {
  valueAt: { takes: ["time"], kind: "value", of: ({ valuesAt }, x) => valuesAt([x])[0] },
  timeTo: { takes: ["value"], kind: "place", of: timeTo },
  timeToShare: { takes: ["share"], kind: "place", of: timeToShare },
  DT50: { takes: [], kind: "place", of: (curve) => timeToShare(curve, 0.5) },
  DT90: { takes: [], kind: "place", of: (curve) => timeToShare(curve, 0.9) },
  peak: { takes: [], kind: "value", of: (curve) => peakOf(curve)[1] },
  peakTime: { takes: [], kind: "place", of: (curve) => peakOf(curve)[0] },
  area: { takes: ["until"], optional: 1, kind: "area", of: areaOf },
};
