/**
 * The shapes that the noise of a running total can have. A run's covariance is σ²(V₀ + γK). V₀ says
 * how much of each reading's noise is carried forward. K says how runs differ: not at all, by a
 * scale, or in each parameter. A few points cannot tell the shapes apart, so all are kept, each
 * with its weight.
 */
import { addScaled, dot, scaleBy } from "../../../numeric/linalg/vectors.ts";
import { LevelFilter } from "./level_filter.ts";
import type { TotalsRun } from "./runs.ts";

/** The shares φ of a reading's variance that may be carried forward. */
export const CARRIED = [0, 0.03, 0.1, 0.3, 1];
/** Their prior weights. One run alone is taken for weighed flasks unless it shows otherwise. */
const CARRIED_PRIOR = {
  replicated: [0.5, 1 / 30, 1 / 30, 1 / 30, 0.4],
  single: [0.1, 1 / 30, 1 / 30, 1 / 30, 0.8],
};
/** The variances γ between runs, over that within one. They are equally likely. */
const BETWEEN = Array.from({ length: 7 }, (_, i) => 10 ** (0.75 * i - 0.5));
/** The prior weights of runs that do not differ, that differ by a scale, and in each parameter. */
const EFFECT_PRIOR = [0.4, 0.42, 0.18];

/** One shape of the noise. */
export interface NoiseShape {
  /** The position of φ in {@link CARRIED}. */
  level: number;
  /** How runs differ: 0 for not at all, 1 for by a scale, 2 for in each parameter. */
  effect: number;
  /** γ. */
  between: number;
  prior: number;
}

/** The shapes to weigh. Only replicates can show how runs differ. */
export function shapesFor(replicated: boolean): NoiseShape[] {
  return CARRIED.flatMap((_, level) => {
    if (!replicated) return [{ level, effect: 0, between: 0, prior: CARRIED_PRIOR.single[level] }];
    return EFFECT_PRIOR.flatMap((share, effect) => {
      const sizes = effect === 0 ? [0] : BETWEEN;
      const prior = CARRIED_PRIOR.replicated[level] * share / sizes.length;
      return sizes.map((between) => ({ level, effect, between, prior }));
    });
  });
}

/** The directions in which a run may differ from the others: K is the sum of their outer products. */
export interface RunEffect {
  plain: Float64Array[];
  /** The same after whitening, where they are orthonormal. */
  white: Float64Array[];
}

/** One run under one value of φ. */
export interface WhitenedRun {
  run: TotalsRun;
  filter: LevelFilter;
  /** Its slopes, its fitted curve and its residuals, whitened. */
  columns: Float64Array[];
  /** One for each way in which runs can differ. */
  effects: RunEffect[];
}

/** A column that keeps less than this share of its length beside the earlier ones depends on them. */
const DEPENDENT = 1e-6;

/** Makes the white columns orthonormal by Gram and Schmidt, and does the same to the plain ones. */
export function orthonormal(
  plain: readonly Float64Array[],
  white: readonly Float64Array[],
): RunEffect {
  const basis: RunEffect = { plain: [], white: [] };
  white.forEach((column, c) => {
    const [rest, plainRest] = [column.slice(), plain[c].slice()];
    basis.white.forEach((earlier, e) => {
      const share = dot(earlier, rest);
      addScaled(rest, -share, earlier);
      addScaled(plainRest, -share, basis.plain[e]);
    });
    const length = Math.sqrt(dot(rest, rest));
    if (!(length > DEPENDENT * Math.sqrt(dot(column, column)))) return;
    scaleBy(rest, 1 / length);
    scaleBy(plainRest, 1 / length);
    basis.white.push(rest);
    basis.plain.push(plainRest);
  });
  return basis;
}

/** Whitens a run for one value of φ. */
export function whitenRun(run: TotalsRun, carried: number, replicated: boolean): WhitenedRun {
  const filter = new LevelFilter(run.flasks, carried), { length } = run.slopes;
  const columns = [...run.slopes, run.fitted, run.residuals].map((one) => filter.whiten(one));
  const effects: RunEffect[] = [{ plain: [], white: [] }];
  if (replicated) {
    effects.push(orthonormal([run.fitted], [columns[length]]));
    effects.push(orthonormal(run.slopes, columns.slice(0, length)));
  }
  return { run, filter, columns, effects };
}

/** ln |V₀ + γK| of all the runs together. */
export function logDeterminantOf(
  runs: readonly WhitenedRun[],
  { effect, between }: NoiseShape,
): number {
  let total = 0;
  for (const { filter, effects } of runs) {
    total += filter.logDeterminant + effects[effect].white.length * Math.log1p(between);
  }
  return total;
}
