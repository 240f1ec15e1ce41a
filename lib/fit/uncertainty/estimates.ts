/** Gives each parameter its interval, or the reason why it has none. */
import type { Warning } from "../../base/report.ts";
import { formatNumber, listOf } from "../../base/text.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import { gather, holding } from "../../numeric/optimize/sum_of_squares.ts";
import type { Unknown } from "../parameters/unknown.ts";
import type { Estimate, ParameterEstimate } from "../result/result.ts";
import type { Setup } from "../setup.ts";
import { type ConfoundedGroup, confoundedGroups } from "./combinations.ts";
import type { Covariance, Uncertainty } from "./covariance.ts";

/** A number as JSON can hold it. */
export function finiteOrNull(value: number): number | null {
  return Number.isFinite(value) ? value + 0 : null;
}

/** A value with its unit, for a message. */
export function withUnit(value: number, unit: string): string {
  return `${formatNumber(value)}${unit && ` ${unit}`}`;
}

/** The estimate of a value from its uncertainty, which may be NaN. */
export function linearEstimate(
  value: number,
  { stdError, halfWidth: half }: Uncertainty,
  covariance: Covariance,
  [least, most]: readonly [number, number] = [-Infinity, Infinity],
): Omit<Estimate, "unit" | "label"> {
  if (Number.isFinite(half)) {
    return {
      value,
      stdError,
      interval: [Math.max(least, value - half), Math.min(most, value + half)],
    };
  }
  const bare = { value, stdError: null, interval: null };
  if (Number.isNaN(covariance.noiseVariance)) {
    return { ...bare, note: "no points are left over to estimate the noise from" };
  }
  return { ...bare, note: NOT_DETERMINED, arbitrary: true };
}

const NOT_DETERMINED = "not determined by the data";

/** The lowest and highest value that an unknown can have. A lower bound of zero is a sign. */
function possibleValues({ lower, limits }: Unknown): [number, number] {
  return [lower === 0 ? 0 : limits[0], limits[1]];
}

/** A parameter that has no uncertainty to report. */
export function bareEstimate(
  { unit, label, lower, upper }: Unknown,
  value: number,
  note: string,
): ParameterEstimate {
  const fixed = lower === upper;
  return {
    value,
    stdError: null,
    interval: null,
    unit,
    label,
    note: fixed ? "fixed" : note,
    state: fixed ? "fixed" : "undetermined",
    bounds: [finiteOrNull(lower), finiteOrNull(upper)],
  };
}

/** `moved` has unknown `j` changed. The others follow it over decades, if that fits better. */
function bestStart(covariance: Covariance, moved: Float64Array, j: number): Float64Array {
  const { x, setup: { box: { lower, upper }, objective } } = covariance;
  const along = moved.map((value, i) => {
    const power = covariance.inverseBetween(i, j) / covariance.inverseBetween(j, j) * x[j] / x[i];
    const followed = value * (moved[j] / x[j]) ** power;
    return i === j || !Number.isFinite(followed) ? value : clamp(followed, lower[i], upper[i]);
  });
  return objective.cost(along) < objective.cost(moved) ? along : moved;
}

/** The unknowns once the others have adapted to `j` at another value, if the data accept that. */
async function adapted(
  covariance: Covariance,
  j: number,
  value: number,
): Promise<Float64Array | undefined> {
  const { setup } = covariance, limit = covariance.limitFor(j);
  const x = covariance.x.slice();
  x[j] = value;
  const { coarse } = setup.precision;
  const [block, ...more] = setup.unknowns[j].blocks;
  if (more.length > 0 || setup.terms.length <= 4 || !setup.noise.additive || setup.penalized) {
    // A rough descent usually ends clearly on one side of the limit.
    const box = holding(setup.box, x, [j]);
    const rough = await setup.solver.descend(bestStart(covariance, x, j), box, {
      ...coarse,
      tolerance: 1e-2,
    });
    const clear = rough.cost <= limit || rough.cost > 1.25 * limit;
    const found = clear ? rough : await setup.solver.descend(rough.x, box, coarse);
    return found.cost <= limit ? found.x.slice() : undefined;
  }
  // Many experiments hold the shared values firm, so this one alone is refitted.
  const term = setup.terms[block];
  const held = [...term.unknowns].filter((i) => i === j || setup.unknowns[i].blocks.length > 1);
  const box = setup.boxOf(block, holding(setup.box, x, held));
  const found = await setup.solverOf(block).descend(gather(x, term.unknowns), box, coarse);
  term.unknowns.forEach((i, k) => x[i] = found.x[k]);
  const rise = found.cost - term.cost(gather(covariance.x, term.unknowns));
  return covariance.cost + rise <= limit ? x : undefined;
}

/** Whether the data would accept unknown `j` at another value. The covariance notes it if so. */
async function accepts(covariance: Covariance, j: number, value: number): Promise<boolean> {
  const x = await adapted(covariance, j, value);
  if (!x) return false;
  const isLevel = covariance.setup.objective.cost(x) - covariance.cost <= covariance.noiseVariance;
  covariance.accepted.push({ unknown: j, x, isLevel: isLevel || covariance.isExact });
  return true;
}

/** Whether an exact fit stays exact with unknown `j` a little to one side, and the others refitted. */
async function acceptsNearby(covariance: Covariance, j: number): Promise<boolean> {
  const { lower, upper, small } = covariance.setup.unknowns[j], value = covariance.x[j];
  for (const share of [0.03, -0.03]) {
    const other = clamp(value + share * Math.max(Math.abs(value), small), lower, upper);
    if (other !== value && await adapted(covariance, j, other)) return true;
  }
  return false;
}

/**
 * Widens the intervals that an accepted point lies well outside of, and opens those of parameters
 * that move far. These look precise only because another is on a bound, or the valley bends.
 */
function openFollowers(covariance: Covariance, estimates: ParameterEstimate[]): Warning[] {
  const { unknowns } = covariance.setup;
  return covariance.accepted.flatMap(({ unknown: leader, x, isLevel }) =>
    estimates.flatMap((estimate, j): Warning[] => {
      const { value, interval, state, unit } = estimate, side = x[j] > value ? 1 : 0;
      if (j === leader || !interval || interval[side] === null) return [];
      const moved = Math.abs(x[j] - value), [key, other] = [unknowns[j].key, unknowns[leader].key];
      if (!(moved > 1.5 * covariance.halfWidthOf([j], [1]))) return [];
      if (moved < 0.4 * Math.abs(value)) {
        interval[side] = (side ? Math.max : Math.min)(interval[side]!, x[j]);
        estimate.note ??= `widened for other values of ${other}`;
        return [];
      }
      interval[side] = finiteOrNull(possibleValues(unknowns[j])[side]);
      covariance.loose.add(j);
      if (isLevel) estimate.arbitrary = true;
      estimate.note = `it moves with ${other}, which is not determined`;
      estimate.state = "undetermined";
      return state !== "fitted" ? [] : [{
        code: "not-identifiable",
        message: `The data do not determine ${key}: it moves with ${other}, and ` +
          `${withUnit(x[j], unit)} fits about as well as ${withUnit(value, unit)}, so do not ` +
          "quote it. Fix one of the two at a value known from elsewhere.",
      }];
    })
  );
}

/** What to do about a parameter that the data do not determine. */
export const CURE = "Fix it at a value known from elsewhere, or measure where it matters more.";

async function boundEstimate(
  covariance: Covariance,
  j: number,
  warnings: Warning[],
): Promise<ParameterEstimate> {
  const unknown = covariance.setup.unknowns[j];
  const { key, unit, lower, upper, limits, range } = unknown;
  const value = covariance.x[j];
  if (value === 0 && unknown.absence) {
    return { ...bareEstimate(unknown, value, unknown.absence), state: "at-bound" };
  }
  const [side, option] = value <= lower ? ["lower", "min"] : ["upper", "max"];
  const natural = limits.includes(value);
  warnings.push({
    code: "at-bound",
    message: `${key} ended on its ${side} bound, ${withUnit(value, unit)}, so it has no standard ` +
      "error, and linear intervals of the others assume this value. " +
      (unknown.capped && value >= upper
        ? "Beyond it the model's numerical method is unstable: use a finer one."
        : natural
        ? "It can go no further: the data may call for a simpler or a different model."
        : `If values beyond it make sense, change its "${option}" and fit again.`),
  });
  const inward = clamp(value >= upper ? value / 3 : value * 3, lower, upper);
  if (range?.log && inward !== value && await accepts(covariance, j, inward)) {
    warnings.push({
      code: "not-identifiable",
      message:
        `The data do not determine ${key}: ${withUnit(inward, unit)} fits about as well as ` +
        `${withUnit(value, unit)}, so do not quote its value. ${CURE}`,
    });
  }
  return { ...bareEstimate(unknown, value, `on its ${side} bound`), state: "at-bound" };
}

async function freeEstimate(
  covariance: Covariance,
  j: number,
  warnings: Warning[],
): Promise<ParameterEstimate> {
  const unknown = covariance.setup.unknowns[j];
  const { key, unit, label, range, lower, upper } = unknown;
  const value = covariance.x[j];
  const possible = possibleValues(unknown);
  const uncertainty = covariance.uncertaintyOf([j], [1]);
  const linear = linearEstimate(value, uncertainty, covariance, possible);
  if (linear.interval === null) return { ...bareEstimate(unknown, value, linear.note!), ...linear };
  if (covariance.isExact && await acceptsNearby(covariance, j)) {
    covariance.loose.add(j);
    warnings.push({
      code: "not-identifiable",
      message: `The data do not determine ${key}: other values fit them exactly too. ${CURE}`,
    });
    return { ...bareEstimate(unknown, value, NOT_DETERMINED), arbitrary: true };
  }
  const bounds: ParameterEstimate["bounds"] = [finiteOrNull(lower), finiteOrNull(upper)];
  const estimate: ParameterEstimate = { ...linear, unit, label, state: "fitted", bounds };
  const half = uncertainty.halfWidth;
  const scale = !range || range.log;
  // A rate that is past mattering has a one-sided valley, which the curvature alone does not show.
  const far = Math.min(10 * value, upper);
  // A bound just above a well-known value would be accepted too, and show nothing.
  const isDoubtful = half > (far >= 2 * value ? 0.1 : 0.5) * value;
  const open = scale && value > 0 && lower >= 0 && isDoubtful && await accepts(covariance, j, far);
  if (!open && half <= (scale ? Math.abs(value) : (range.high - range.low) / 2)) return estimate;
  const accepted = far < upper
    ? `ten times its value of ${withUnit(value, unit)} fits about as well`
    : `its upper bound, ${withUnit(far, unit)}, fits about as well as ${withUnit(value, unit)}`;
  const seen = open
    ? accepted
    : `its value of ${withUnit(value, unit)} is uncertain by ± ${formatNumber(half, 2)}`;
  warnings.push({
    code: "not-identifiable",
    message: `The data do not determine ${key}: ${seen}, so do not quote it. ${CURE}`,
  });
  if (!open) return { ...estimate, note: "barely determined by the data", state: "undetermined" };
  covariance.loose.add(j);
  return {
    ...estimate,
    interval: [linear.interval[0], finiteOrNull(possible[1])],
    note: `the data set no upper limit${far < upper ? "" : " within its bounds"}`,
    state: "undetermined",
    ...covariance.accepted.at(-1)!.isLevel && { arbitrary: true },
  };
}

/** The warning about parameters that, changed together, have so much `effect` on the fit. */
export function confoundingWarning(
  { unknowns }: Setup,
  group: ConfoundedGroup,
  effect: "no" | "too little",
): Warning {
  const names = listOf(group.unknowns.map((j) => unknowns[j].key));
  const known = listOf(group.combinations.map((text) => `"${text}"`));
  return {
    code: "not-identifiable",
    message: group.unknowns.length === 1
      ? `The data do not determine ${names}: it has ${effect} effect on the fitted values. ${CURE}`
      : `The data cannot separate ${names}: changing them together has ${effect} effect on the ` +
        `fit${known && `, which determines only ${known}`}. Fix one of them, or measure ` +
        "something that only one affects.",
  };
}

/** The estimate of every unknown, by position, and the warnings about them. */
export async function estimateParameters(
  covariance: Covariance,
): Promise<{ estimates: ParameterEstimate[]; warnings: Warning[] }> {
  const { setup: { unknowns, order }, x, box } = covariance;
  const { setup, flatGroups } = covariance;
  const groups = confoundedGroups(setup, x, covariance.flatDirections);
  const named = flatGroups.flat().every((j) => groups.some((one) => one.unknowns.includes(j)));
  const warnings = (named ? groups : flatGroups.map((unknowns) => ({ unknowns, combinations: [] })))
    .map((group) => confoundingWarning(setup, group, "no"));
  if (Number.isNaN(covariance.noiseVariance)) {
    warnings.push({
      code: "not-identifiable",
      message: "There are as many parameters as points, so the fit is exact whatever the noise " +
        "and no interval can be given. Add measurements or fix a parameter.",
    });
  }
  const estimates: ParameterEstimate[] = [];
  for (const j of order) {
    estimates[j] = unknowns[j].lower === unknowns[j].upper
      ? bareEstimate(unknowns[j], x[j], "fixed")
      : await (box.lower[j] === box.upper[j] ? boundEstimate : freeEstimate)(
        covariance,
        j,
        warnings,
      );
  }
  return { estimates, warnings: [...warnings, ...openFollowers(covariance, estimates)] };
}
