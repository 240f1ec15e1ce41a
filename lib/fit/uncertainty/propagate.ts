/** Carries the parameters' uncertainty through to derived quantities and curves. */
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { extent, linspace } from "../../numeric/stats/statistics.ts";
import type { Predictor, SeriesBlock } from "../model.ts";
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
  /** The uncertainty of value `i`; with `addNoise`, that of a new measurement of it. */
  uncertaintyOf(i: number, addNoise?: (variances: Float64Array) => void): Uncertainty;
}

/** Evaluates a function of block `b`'s parameters, with its derivatives if there is a covariance. */
export function propagate(
  { setup, x, covariance }: Fitted,
  b: number,
  predictor: Predictor,
  size: number,
): Propagated {
  const { unknowns } = setup.terms[b];
  const differencing = { ...setup.differencing(b), step: setup.problem.roughness ?? 1e-6 };
  const evaluator = new Evaluator(predictor, size, differencing, setup.budget);
  const { predicted: values, jacobian: slopes } = evaluator;
  if (!covariance) {
    evaluator.predict(gather(x, unknowns));
    return { values, uncertaintyOf: () => ({ stdError: NaN, halfWidth: NaN }) };
  }
  evaluator.differentiate(gather(x, unknowns), setup.boxOf(b, covariance.box));
  const gradient = new Float64Array(unknowns.length);
  return {
    values,
    uncertaintyOf(i, addNoise): Uncertainty {
      for (let k = 0; k < unknowns.length; k++) gradient[k] = slopes[k * size + i];
      return covariance.uncertaintyOf(unknowns, gradient, addNoise);
    },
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
    const { state, interval } = parameters[j];
    const { key, lower, small } = setup.unknowns[j];
    const bound = state === "at-bound";
    if (!bound && interval?.[1] !== null) return [];
    const moved = at.slice();
    moved[k] += (at[k] <= lower ? 1 : -1) * (bound ? 0.01 : 0.7) * Math.max(Math.abs(at[k]), small);
    const note = `depends on ${key}, ${bound ? "on its bound" : "which is not determined"}`;
    return [{ note, values: derived.compute(moved) }];
  });
  return derived.quantities.map(({ unit, label }, i) => {
    if (!finite[i]) return undefined;
    const value = values[i];
    const doubt = doubts.find((moved) =>
      !(Math.abs(moved.values[i] - value) <= 1e-4 * Math.abs(value))
    );
    if (covariance && !doubt) {
      return { ...linearEstimate(value, uncertaintyOf(i), covariance), unit, label };
    }
    const note = covariance ? doubt!.note : "the fit did not finish";
    return { value, stdError: null, interval: null, unit, label, note };
  });
}

/** The curves of block `b` with their confidence bands, at `x` or else across the measurements. */
export function fittedCurves(fitted: Fitted, b: number, x?: number[]): CurveResult[] {
  const { curves, series } = fitted.setup.problem.blocks[b] as SeriesBlock;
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
      (i) => all.uncertaintyOf(first + i, (variances) => scatter.add(at[i], values[i], variances)),
    );
    const curve = bandedCurve(at, { values, uncertaintyOf: (i) => all.uncertaintyOf(first + i) });
    return { name, unit, ...curve, ...predictionBand && { predictionBand } };
  });
}

function bandOf(values: Float64Array, uncertaintyOf: (i: number) => Uncertainty): Band | null {
  const band: Band = { low: [], high: [] };
  for (let i = 0; i < values.length; i++) {
    const { halfWidth } = uncertaintyOf(i);
    band.low.push(finiteOrNull(values[i] - halfWidth));
    band.high.push(finiteOrNull(values[i] + halfWidth));
  }
  return band.low.some((value) => value !== null) ? band : null;
}

/** Values at `x`, with their 95% band. */
export function bandedCurve(
  x: number[],
  { values, uncertaintyOf }: Propagated,
): Pick<CurveResult, "x" | "fitted" | "band"> {
  return {
    x,
    fitted: x.map((_, i) => finiteOrNull(values[i])),
    band: bandOf(values, uncertaintyOf),
  };
}
