/** Series that share a law and its parameters, and the most likely values of those. */
import { pseudoInverse } from "../../numeric/linalg/pseudo_inverse.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import type { SeriesView } from "../objective/series_term.ts";
import type { ErrorLaw, LawParameter } from "./laws/error_law.ts";

/** Some series under one law. */
export interface NoiseGroup {
  law: ErrorLaw;
  views: SeriesView[];
  /** What follows the names of its parameters: nothing, or `(A)` for the series A. */
  suffix: string;
  /** The law's parameters, as they were last estimated. */
  own: number[];
}

const MAX_ITERATIONS = 60;
/** The longest step, and the step of a difference, in the coordinates of {@link freed}. */
const MAX_STEP = 2;
const DIFFERENCE = 1e-5;
/** A parameter stays within a factor of e to this power of its guess. */
const MAX_DISTANCE = 16;

/** A parameter on a scale without bounds: its logarithm, or a correlation's logit. */
export function freed({ kind }: LawParameter, value: number): number {
  return Math.log(kind === "correlation" ? value / (1 - value) : value);
}

/** The inverse of {@link freed}. */
export function unfreed({ kind }: LawParameter, value: number): number {
  return kind === "correlation" ? 1 / (1 + Math.exp(-value)) : Math.exp(value);
}

/** The derivative of a parameter by its freed value. */
export function stretchOf({ kind }: LawParameter, value: number): number {
  return kind === "correlation" ? value * (1 - value) : value;
}

/** A group's deviance at some freed parameters, with its gradient by them. */
interface Trial {
  at: number[];
  own: number[];
  deviance: number;
  gradient: number[];
}

function trialAt({ law, views }: NoiseGroup, at: number[]): Trial {
  const own = law.parameters.map((parameter, k) => unfreed(parameter, at[k]));
  const byOwn = own.map(() => 0);
  let deviance = 0;
  for (const view of views) deviance += law.deviance(view, own, byOwn);
  const gradient = law.parameters.map((parameter, k) => byOwn[k] * stretchOf(parameter, own[k]));
  return { at, own, deviance, gradient };
}

/** The second derivatives of the deviance, row by row, by differences of its gradient. */
function curvatureAt(group: NoiseGroup, { at, gradient }: Trial): Float64Array {
  return Float64Array.from(at.flatMap((_, k) => {
    const moved = trialAt(group, at.map((value, j) => j === k ? value + DIFFERENCE : value));
    return moved.gradient.map((slope, j) => (slope - gradient[j]) / DIFFERENCE);
  }));
}

/** Newton's step. Where the deviance is not convex, each parameter goes downhill on its own. */
function newtonStep(curvature: Float64Array, gradient: number[]): number[] {
  const { length } = gradient;
  const { inverse, flat } = pseudoInverse(curvature, gradient.map(() => true), 1e-9);
  const isConvex = flat.length === 0 && gradient.every((_, k) => curvature[k * length + k] > 0);
  const step = gradient.map((slope, k) =>
    isConvex
      ? -sum(gradient.map((other, j) => inverse[k * length + j] * other))
      : -slope / Math.abs(curvature[k * length + k]) || 0
  );
  return step.map((part) => clamp(part, -MAX_STEP, MAX_STEP));
}

/**
 * Sets a group's parameters to their most likely values for the model's present values, and returns
 * the deviance there. It always starts afresh, so the result does not depend on earlier calls.
 */
export function estimateGroup(group: NoiseGroup): number {
  const { law, views } = group;
  const first = law.guesses(views)
    .map((own) => trialAt(group, law.parameters.map((parameter, k) => freed(parameter, own[k]))))
    .reduce((a, b) => b.deviance < a.deviance ? b : a);
  const enough = 1e-9 * sum(views.map(({ observed }) => observed.length));
  let best = first;
  for (
    let iteration = 0;
    iteration < MAX_ITERATIONS && Number.isFinite(best.deviance);
    iteration++
  ) {
    if (best.gradient.every((slope) => Math.abs(slope) <= enough)) break;
    const step = newtonStep(curvatureAt(group, best), best.gradient), from = best;
    for (let share = 1; best === from && share > 1e-3; share /= 4) {
      const at = from.at.map((value, k) =>
        clamp(value + share * step[k], first.at[k] - MAX_DISTANCE, first.at[k] + MAX_DISTANCE)
      );
      const trial = trialAt(group, at);
      if (trial.deviance < from.deviance) best = trial;
    }
    if (best === from) break;
  }
  group.own = best.own;
  return best.deviance;
}

/** The standard errors of a group's freed parameters; infinite for one that the data leave open. */
export function freedErrors(group: NoiseGroup): number[] {
  const { parameters } = group.law, { length } = parameters;
  const trial = trialAt(group, parameters.map((parameter, k) => freed(parameter, group.own[k])));
  const { inverse } = pseudoInverse(curvatureAt(group, trial), parameters.map(() => true), 1e-9);
  return parameters.map((_, k) => Math.sqrt(2 * inverse[k * length + k]) || Infinity);
}
