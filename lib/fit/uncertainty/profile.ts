/**
 * Profile-likelihood intervals. One unknown is held at a series of values while the others are
 * fitted again; the interval ends where the cost has risen by t²s², or by what the noise model puts in its place. The walk is steered by the root
 * of that rise, which is linear in the unknown wherever the model is (Bates and Watts).
 */
import { clamp } from "../../numeric/optimize/least_squares.ts";
import { holding, type Point } from "../../numeric/optimize/sum_of_squares.ts";
import type { FittedProblem } from "../fitted_problem.ts";

/** One side of one unknown's profile. */
export interface ProfileTask {
  unknown: number;
  direction: 1 | -1;
}

/** The points of one side, from the minimum outwards, and how it ended. */
export interface ProfileSide {
  points: Point[];
  /** Where the cost passes the limit, if it does. */
  crossing?: Point;
  /** Whether the model could not be evaluated further out. */
  blocked: boolean;
}

/** A step aims to raise the root of the rise by this share of its value at the limit. */
const STRIDE = 0.25;
const MAX_STEPS = 60;
/** A profile that is still below the limit this many times its first scale away has none. */
const FAR = 1e8;

/** Maps distance along a side to a value: in ratios for a positive scale, else in differences. */
function pathOf(
  { setup, x, covariance }: FittedProblem,
  { unknown: j, direction }: ProfileTask,
): { at(distance: number): number; first: number; length: number } {
  const { lower, upper, range, small } = setup.unknowns[j];
  const value = x[j], bound = direction > 0 ? upper : lower;
  const half = covariance.halfWidthOf([j], [1]);
  if (value > 0 && lower >= 0 && (range?.log ?? true)) {
    const length = Math.min(Math.abs(Math.log(bound / value)), Math.log(FAR));
    const end = length < Math.log(FAR) ? bound : value * FAR ** direction;
    return {
      at: (distance) => distance >= length ? end : value * Math.exp(direction * distance),
      first: STRIDE * Math.min(half / value || 0.1, 1),
      length,
    };
  }
  const scale = Math.max(Math.abs(value), small);
  const first = STRIDE * (half ? Math.min(half, 10 * scale) : 0.1 * scale);
  const length = Math.min(Math.abs(bound - value), FAR * scale);
  const at = (distance: number): number =>
    distance >= Math.abs(bound - value) ? bound : value + direction * distance;
  return { at, first, length };
}

interface Station extends Point {
  distance: number;
  /** The root of the rise in cost, as a share of its value at the limit. */
  height: number;
}

/** Walks along one side of a profile. */
export async function walkProfile(optimum: FittedProblem, task: ProfileTask): Promise<ProfileSide> {
  const { setup, x, covariance } = optimum, { box, solver, precision } = setup;
  const j = task.unknown, path = pathOf(optimum, task);
  const threshold = covariance.thresholdFor([j], [1]);
  const tolerance = Math.max(
    precision.fine.tolerance,
    1e-6 * threshold / covariance.cost,
  );
  const enough = { ...precision.fine, tolerance: Math.min(tolerance, 1e-3), maxIterations: 200 };
  const origin: Station = { x, cost: covariance.cost, distance: 0, height: 0 };

  const visit = async (distance: number, starts: Float64Array[]): Promise<Station> => {
    let best: Point = { x, cost: Infinity };
    for (const start of starts) {
      const held = start.map((value, i) => clamp(value, box.lower[i], box.upper[i]));
      held[j] = path.at(distance);
      const found = await solver.descend(held, holding(box, held, [j]), enough);
      if (found.cost < best.cost) best = { x: found.x, cost: found.cost };
      // A point within the interval needs no second opinion.
      if (best.cost <= origin.cost + threshold) break;
    }
    const height = Math.sqrt(Math.max(0, best.cost - origin.cost) / threshold);
    return { ...best, distance, height };
  };
  const along = (a: Station, b: Station, distance: number): Float64Array => {
    const share = (distance - a.distance) / (b.distance - a.distance) || 0;
    // Constants that make up for each other mostly do so in ratios.
    return a.x.map((from, i) =>
      from * b.x[i] > 0 ? from * (b.x[i] / from) ** share : from + share * (b.x[i] - from)
    );
  };

  const stations = [origin];
  let [before, last, step] = [origin, origin, path.first];
  for (let n = 0; n < MAX_STEPS && last.height < 1 && last.distance < path.length; n++) {
    const distance = Math.min(last.distance + step, path.length);
    const next = await visit(distance, [along(before, last, distance), last.x, x]);
    if (next.cost === Infinity) {
      step = (distance - last.distance) / 4;
      if (step < 1e-3 * path.first) return { points: stations.slice(1), blocked: true };
      continue;
    }
    step *= clamp(STRIDE / Math.abs(next.height - last.height), 0.5, 3);
    [before, last] = [last, next];
    stations.push(next);
  }
  if (last.height < 1) return { points: stations.slice(1), blocked: false };

  let [inside, outside, crossing] = [before, last, last];
  for (let n = 0; n < 40 && Math.abs(crossing.height - 1) > 2e-5; n++) {
    const width = outside.distance - inside.distance;
    if (width < 1e-7 * outside.distance) break;
    const share = n % 4 === 3 ? 0.5 : (1 - inside.height) / (outside.height - inside.height) || 0.5;
    const distance = inside.distance + share * width;
    crossing = await visit(distance, [along(inside, outside, distance), inside.x]);
    if (crossing.height < 1) inside = crossing;
    else outside = crossing;
  }
  const kept = crossing === last ? stations : [...stations.slice(0, -1), crossing, last];
  // A last step that went far past the limit would flatten the rest of the plot.
  const points = kept.slice(1).filter((point) => point === crossing || point.height < 1.5);
  return { points, crossing, blocked: false };
}
