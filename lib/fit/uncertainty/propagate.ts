/** Carries the parameters' uncertainty through to derived quantities and curves. */
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { extent, linspace } from "../../numeric/stats/statistics.ts";
import type { Predictor, Problem, ProjectedBlock, SeriesBlock } from "../model.ts";
import type { ThinnedBlock } from "../noise/usable_points.ts";
import { Evaluator } from "../objective/evaluator.ts";
import type { Band, CurveResult, Estimate, ParameterEstimate } from "../result/result.ts";
import type { Setup } from "../setup.ts";
import type { Covariance, Uncertainty } from "./covariance.ts";
import { finiteOrNull, linearEstimate } from "./estimates.ts";

const CURVE_POINTS = 121;

/** A point, with its uncertainty if that is known. */
export interface Fitted {
  setup: Setup;
  x: Float64Array;
  covariance?: Covariance;
}

/** The values of a function of the parameters, with their uncertainty. */
export interface Propagated {
  values: Float64Array;
  uncertaintyOf(i: number): Uncertainty;
  /** Half the width of the 95% interval of value `i`; with `addNoise`, of a new measurement of it. */
  halfWidthOf(i: number, addNoise?: (variances: Float64Array) => void): number;
}

/** The step of a difference of a derived quantity, as a share. It must outgrow a solver's errors. */
export function stepOfDerived({ roughness, accuracy = 0 }: Problem): number {
  return roughness ?? Math.max(1e-6, Math.sqrt(accuracy));
}

/** Evaluates a function of block `b`'s parameters, with its derivatives if there is a covariance. */
export function propagate(
  { setup, x, covariance }: Fitted,
  b: number,
  predictor: Predictor,
  size: number,
): Propagated {
  const { unknowns } = setup.terms[b];
  const differencing = { ...setup.differencing(b), step: stepOfDerived(setup.problem) };
  const evaluator = new Evaluator(predictor, size, differencing, setup.budget);
  const { predicted: values, jacobian: slopes } = evaluator;
  if (!covariance) {
    evaluator.predict(gather(x, unknowns));
    return {
      values,
      uncertaintyOf: () => ({ stdError: NaN, halfWidth: NaN }),
      halfWidthOf: () => NaN,
    };
  }
  evaluator.differentiate(gather(x, unknowns), setup.boxOf(b, covariance.box));
  const gradient = new Float64Array(unknowns.length);
  const gradientOf = (i: number): Float64Array => {
    for (let k = 0; k < unknowns.length; k++) gradient[k] = slopes[k * size + i];
    return gradient;
  };
  return {
    values,
    uncertaintyOf: (i) => covariance.uncertaintyOf(unknowns, gradientOf(i)),
    halfWidthOf: (i, addNoise) => covariance.halfWidthOf(unknowns, gradientOf(i), addNoise),
  };
}

/** The estimates of block `b`'s derived quantities; nothing for one that has no finite value. */
export function deriveEstimates(
  fitted: Fitted,
  b: number,
  parameters: readonly ParameterEstimate[],
): (Estimate | undefined)[] {
  const { setup, x, covariance } = fitted;
  const { derived } = setup.problem.blocks[b];
  if (!derived) return [];
  const { unknowns } = setup.terms[b];
  const at = gather(x, unknowns);
  const finite = derived.compute(at).map(Number.isFinite);
  const predict = (values: Float64Array, out: Float64Array): void =>
    derived.compute(values).forEach((value, i) => out[i] = finite[i] ? value : 0);
  const { values, uncertaintyOf } = propagate(fitted, b, { predict }, finite.length);
  // A parameter on a bound is held, and one with no upper limit lies in a one-sided valley. The
  // slopes say nothing of either, so their effect is found by moving them.
  const doubts = [...unknowns].flatMap((j, k) => {
    const { state, arbitrary } = parameters[j];
    const { key, lower, small, absence } = setup.unknowns[j];
    const bound = state === "at-bound" && !(absence && at[k] === 0);
    if (!bound && !covariance?.loose.has(j)) return [];
    const moved = at.slice();
    moved[k] += (at[k] <= lower ? 1 : -1) * (bound ? 0.01 : 0.7) * Math.max(Math.abs(at[k]), small);
    const note = `depends on ${key}, ${bound ? "on its bound" : "which is not determined"}`;
    return [{ note, bound, arbitrary, values: derived.compute(moved) }];
  });
  const far = (covariance?.accepted ?? []).filter(({ unknown }) => unknowns.includes(unknown))
    .map((point) => derived.compute(gather(point.x, unknowns)));
  return derived.quantities.map(({ unit, label }, i) => {
    if (!finite[i]) return undefined;
    const value = values[i];
    const moves = (other: number): boolean => !(Math.abs(other - value) <= 1e-4 * Math.abs(value));
    const own = doubts.filter((doubt) => moves(doubt.values[i]));
    const bare = { value, stdError: null, interval: null, unit, label };
    if (!covariance) return { ...bare, note: "the fit did not finish" };
    const grave = own.find(({ arbitrary }) => arbitrary) ?? own.find(({ bound }) => bound);
    if (grave) return { ...bare, note: grave.note, ...grave.arbitrary && { arbitrary: true } };
    const estimate = { ...linearEstimate(value, uncertaintyOf(i), covariance), unit, label };
    if (own.length === 0 || !estimate.interval) return estimate;
    // The interval is open on each side that a far point of a loose parameter takes the value to.
    for (const other of far) estimate.interval[other[i] > value ? 1 : 0] = null;
    return { ...estimate, note: own[0].note };
  });
}

/** The curves of block `b` with their confidence bands, at `x` or else across the measurements. */
export function fittedCurves(fitted: Fitted, b: number, x?: number[]): CurveResult[] {
  const block = fitted.setup.problem.blocks[b] as SeriesBlock & Partial<ThinnedBlock>;
  const { curves, series } = block.whole ?? block;
  if (!curves) return [];
  const [first, last] = extent(series.flatMap((one) => extent(one.x)));
  const at = x ?? linspace(Math.min(curves.from ?? first, first), last, CURVE_POINTS);
  const all = propagate(fitted, b, curves.at(at), at.length * curves.names.length);
  return curves.names.map(({ name, unit }, c) => {
    const first = c * at.length;
    const values = all.values.subarray(first, first + at.length);
    const scatter = fitted.covariance?.spread.scatter(b, c);
    const predictionBand = scatter && bandOf(
      values,
      (i) => all.halfWidthOf(first + i, (variances) => scatter.add(at[i], values[i], variances)),
      scatter.logarithmic,
    );
    const curve = bandedCurve(at, { values, halfWidthOf: (i) => all.halfWidthOf(first + i) });
    return { name, unit, ...curve, ...predictionBand && { predictionBand } };
  });
}

function bandOf(
  values: Float64Array,
  halfWidthOf: (i: number) => number,
  logarithmic = false,
): Band | null {
  const band: Band = { low: [], high: [] };
  for (let i = 0; i < values.length; i++) {
    const value = values[i], half = halfWidthOf(i), onLog = logarithmic && value > 0;
    band.low.push(finiteOrNull(onLog ? value * Math.exp(-half / value) : value - half));
    band.high.push(finiteOrNull(onLog ? value * Math.exp(half / value) : value + half));
  }
  return band.low.some((value) => value !== null) ? band : null;
}

/** The curves of projected block `b` with their bands, each with the position of its experiment. */
export function projectedCurves(fitted: Fitted, b: number): [number, CurveResult][] {
  const block = fitted.setup.problem.blocks[b] as ProjectedBlock;
  return (block.curves?.() ?? []).flatMap(({ experiment, names, x, predictor }) => {
    const { values, halfWidthOf } = propagate(fitted, b, predictor, names.length * x.length);
    return names.map((named, c): [number, CurveResult] => {
      const first = c * x.length, own = values.subarray(first, first + x.length);
      const curve = bandedCurve(x, { values: own, halfWidthOf: (i) => halfWidthOf(first + i) });
      return [experiment, { ...named, ...curve }];
    });
  });
}

/** Values at `x`, with their 95% band. */
export function bandedCurve(
  x: number[],
  { values, halfWidthOf }: Pick<Propagated, "values" | "halfWidthOf">,
): Pick<CurveResult, "x" | "fitted" | "band"> {
  return {
    x,
    fitted: x.map((_, i) => finiteOrNull(values[i])),
    band: bandOf(values, halfWidthOf),
  };
}
