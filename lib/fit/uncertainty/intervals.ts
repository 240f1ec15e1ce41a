/** Replaces a result's linear intervals by those of the profile likelihood or of the bootstrap. */
import { runBatch } from "../../base/pool.ts";
import type { RunOptions } from "../../base/run_options.ts";
import { counted, listOf } from "../../base/text.ts";
import { gather, type Point } from "../../numeric/optimize/sum_of_squares.ts";
import { quantileOfSorted } from "../../numeric/stats/statistics.ts";
import { type FittedProblem, remoteFor } from "../fitted_problem.ts";
import { firstExperimentOf } from "../model.ts";
import type { Unknown } from "../parameters/unknown.ts";
import type { Estimate, FitResult, ParameterEstimate } from "../result/result.ts";
import { bootstrapRefits } from "./bootstrap.ts";
import { type DerivedEnd, type DerivedTask, walkDerived } from "./derived_profile.ts";
import { CURE, finiteOrNull } from "./estimates.ts";
import { type ProfileSide, type ProfileTask, walkProfile } from "./profile.ts";

type Interval = NonNullable<Estimate["interval"]>;

function freeUnknowns({ setup: { order, unknowns } }: FittedProblem): number[] {
  return order.filter((j) => unknowns[j].lower < unknowns[j].upper);
}

/** The end of an interval that reaches a bound: the bound if no value lies beyond it, else none. */
function endAtBound({ limits }: Unknown, bound: number, lower: boolean): number | null {
  return Number.isFinite(bound) && (limits.includes(bound) || (lower && bound === 0))
    ? bound
    : null;
}

/** Gives a parameter its new interval, and says so where that has an open end. */
function setInterval(result: FitResult, key: string, interval: Interval, note?: string): void {
  const estimate: ParameterEstimate = result.parameters[key];
  const open = ["lower", "upper"].filter((_, side) => interval[side] === null).join(" or ");
  estimate.interval = interval;
  if (estimate.state === "at-bound") return;
  const said = open ? `the data set no ${open} limit within its bounds` : note;
  if (said) estimate.note = said;
  else if (estimate.state === "undetermined") estimate.note = "barely determined by the data";
  if (!open || estimate.state !== "fitted") return;
  estimate.state = "undetermined";
  result.warnings.push({
    code: "not-identifiable",
    message: `The data set no ${open} limit on ${key} within its bounds. Widen them if values ` +
      `beyond make sense, and otherwise do not quote it. ${CURE}`,
  });
}

/**
 * The unknowns that a point has on a bound of the search, beyond which values would make sense.
 *
 * @param fromStart Whether those count that were on it at the best fit already.
 */
function pressedUnknowns(
  { setup, x }: FittedProblem,
  point: Float64Array,
  fromStart = false,
): number[] {
  return [...point.keys()].filter((i) => {
    const unknown = setup.unknowns[i], { lower, upper } = unknown, value = point[i];
    return lower < upper && (fromStart || value !== x[i]) && (value === lower || value === upper) &&
      endAtBound(unknown, value, value === lower) === null;
  });
}

/** A note if an interval ends only because another unknown has run into a bound of the search. */
function limitedBy(optimum: FittedProblem, j: number, sides: ProfileSide[]): string | undefined {
  if (sides.some(({ blocked }) => blocked)) return "it ends where the model cannot be evaluated";
  const pressed = new Set(
    sides.flatMap(({ crossing }) => crossing ? pressedUnknowns(optimum, crossing.x) : []),
  );
  pressed.delete(j);
  const keys = [...pressed].map((i) => optimum.setup.unknowns[i].key);
  return keys.length > 0 ? `it depends on the bounds of ${listOf(keys.slice(0, 3))}` : undefined;
}

/**
 * Gives a result profile intervals, unless a profile comes upon a better fit.
 *
 * @param settled Whether to go on regardless.
 * @param accepted Points that the data accept. A profile that rises before one does not end there.
 * @returns The better fit, if there is one; the result is then unchanged.
 */
export async function applyProfiles(
  optimum: FittedProblem,
  result: FitResult,
  { signal, threads, onProgress }: RunOptions,
  settled: boolean,
  accepted: readonly Float64Array[],
): Promise<Point | undefined> {
  const { setup: { unknowns }, x, covariance } = optimum, { cost, threshold } = covariance;
  const free = freeUnknowns(optimum);
  const tasks = free.flatMap((unknown): ProfileTask[] => [
    { unknown, direction: -1 },
    { unknown, direction: 1 },
  ]);
  const sides: ProfileSide[] = [];
  await runBatch({
    tasks,
    run: (task) => walkProfile(optimum, task),
    remote: remoteFor(optimum, "profile"),
    onResult(side): void {
      sides.push(side);
      onProgress?.({ stage: "profiling", done: sides.length, total: tasks.length });
    },
    signal,
    threads,
  });
  const lowest = sides.flatMap(({ points }) => points)
    .reduce((a, b) => b.cost < a.cost ? b : a, { x, cost });
  if (!settled && lowest.cost < cost - 0.01 * threshold) return lowest;
  result.profiles = {};
  free.forEach((j, k) => {
    const [below, above] = sides.slice(2 * k, 2 * k + 2), unknown = unknowns[j];
    const points = [...below.points.toReversed(), { x, cost }, ...above.points];
    result.profiles![unknown.key] = {
      values: points.map((point) => point.x[j]),
      objective: points.map((point) => point.cost),
      limit: cost + covariance.thresholdFor([j], [1]),
    };
    const endOf = ({ crossing, blocked, points }: ProfileSide, lower: boolean): number | null =>
      crossing?.x[j] ??
        (blocked
          ? points.at(-1)?.x[j] ?? x[j]
          : endAtBound(unknown, lower ? unknown.lower : unknown.upper, lower));
    const linear = result.parameters[unknown.key].interval;
    const interval = [endOf(below, true), endOf(above, false)].map((end, side) => {
      if (end === null) return null;
      const furthest = (side ? Math.max : Math.min)(end, ...accepted.map((point) => point[j]));
      return furthest !== end && linear?.[side] === null ? null : furthest;
    }) as Interval;
    const isClosed = below.crossing && above.crossing && !interval.includes(null);
    if (isClosed) delete result.parameters[unknown.key].arbitrary;
    setInterval(result, unknown.key, interval, limitedBy(optimum, j, [below, above]));
  });
  await profileDerived(optimum, result, { signal, threads, onProgress });
}

/** Each derived quantity that the result holds, with its place. */
function derivedIn(
  { setup }: FittedProblem,
  result: FitResult,
): { block: number; quantity: number; estimate: Estimate }[] {
  return setup.problem.blocks.flatMap((own, block) => {
    const first = firstExperimentOf(setup.problem, block);
    return (own.derived?.quantities ?? []).flatMap(
      ({ name, experiment = 0, followsLaw }, quantity) => {
        const estimate =
          result.experiments[first + experiment][followsLaw ? "parameters" : "derived"][name];
        return estimate ? [{ block, quantity, estimate }] : [];
      },
    );
  });
}

/** Gives profile intervals to the derived quantities that the fitted parameters move. */
async function profileDerived(
  optimum: FittedProblem,
  result: FitResult,
  { onProgress, ...run }: RunOptions,
): Promise<void> {
  const moving = derivedIn(optimum, result).filter(({ estimate }) => estimate.stdError !== 0);
  const tasks = moving.flatMap(({ block, quantity }): DerivedTask[] => [
    { block, quantity, direction: -1 },
    { block, quantity, direction: 1 },
  ]);
  const ends: DerivedEnd[] = [];
  await runBatch({
    ...run,
    tasks,
    run: (task) => walkDerived(optimum, task),
    remote: remoteFor(optimum, "derivedProfile"),
    onResult(end): void {
      ends.push(end);
      onProgress?.({ stage: "profiling what is derived", done: ends.length, total: tasks.length });
    },
  });
  moving.forEach(({ block, estimate }, k) => {
    const own = new Set(optimum.setup.terms[block].unknowns);
    estimate.interval = ends.slice(2 * k, 2 * k + 2).map(({ x, value, crossed, unbounded }) => {
      const isHeldBack = !crossed && pressedUnknowns(optimum, x, true).some((j) => own.has(j));
      return unbounded || isHeldBack ? null : finiteOrNull(value);
    }) as Interval;
  });
}

function percentiles(values: ArrayLike<number>): [number, number] {
  const sorted = Float64Array.from(values).sort();
  // On average a share k/(n + 1) of a distribution lies below the k-th of n values from it.
  const tail = Math.max(0, (0.025 * (sorted.length + 1) - 1) / (sorted.length - 1));
  return [quantileOfSorted(sorted, tail), quantileOfSorted(sorted, 1 - tail)];
}

/** Percentile intervals for the derived quantities that have a linear one. */
function bootstrapDerived(optimum: FittedProblem, result: FitResult, refits: Float64Array[]): void {
  const { problem: { blocks }, terms } = optimum.setup;
  const rows = blocks.map(({ derived }, b) =>
    derived ? refits.map((x) => derived.compute(gather(x, terms[b].unknowns))) : []
  );
  for (const { block, quantity, estimate } of derivedIn(optimum, result)) {
    if (!estimate.interval) continue;
    const values = rows[block].map((row) => row[quantity]).filter(Number.isFinite);
    const open = estimate.interval.map((end) => end === null);
    estimate.interval = values.length >= 0.975 * refits.length
      ? percentiles(values).map((end, side) => open[side] ? null : end) as Interval
      : null;
    if (!estimate.interval) estimate.note = "it has no value in some of the refits";
  }
}

/** Gives a result bootstrap intervals. */
export async function applyBootstrap(
  optimum: FittedProblem,
  result: FitResult,
  run: RunOptions,
): Promise<void> {
  const { unknowns, settings: { resamples, seed } } = optimum.setup;
  const refits = await bootstrapRefits(optimum, resamples, { ...run, seed });
  const failed = resamples - refits.length;
  if (failed > 0) {
    result.warnings.push({
      code: "failed-refits",
      message: `${counted(failed, "refit")} of ${resamples} failed, and the intervals leave ` +
        "them out. Profile intervals do not depend on them.",
    });
  }
  for (const j of freeUnknowns(optimum)) {
    const unknown = unknowns[j], { interval: linear } = result.parameters[unknown.key];
    // A refit neither moves along a flat valley nor leaves a bound as often as it should.
    if (linear === null) continue;
    const [low, high] = percentiles(refits.map((x) => x[j]));
    setInterval(result, unknown.key, [
      linear[0] === null
        ? null
        : low > unknown.lower
        ? low
        : endAtBound(unknown, unknown.lower, true),
      linear?.[1] === null
        ? null
        : high < unknown.upper
        ? high
        : endAtBound(unknown, unknown.upper, false),
    ]);
  }
  bootstrapDerived(optimum, result, refits);
}
