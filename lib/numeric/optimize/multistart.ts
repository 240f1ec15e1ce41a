/** Chooses where local descents start, and tells their minima apart. */
import type { Pacer } from "../../base/run_options.ts";
import { latinHypercube, type Random } from "../sampling/random.ts";
import { clamp } from "./least_squares.ts";
import type { Box, Objective, Point } from "./sum_of_squares.ts";

/** Where an unknown is looked for. */
export interface SearchRange {
  low: number;
  high: number;
  /** Whether every decade is as likely as any other. Both ends are then positive. */
  log: boolean;
}

/** The value at a share of the way through a range. */
function within({ low, high, log }: SearchRange, share: number): number {
  return log ? low * Math.exp(share * Math.log(high / low)) : low + share * (high - low);
}

/**
 * Scatters points over the ranges and returns `count` of them that are low and far from each other.
 * An unknown that is held, or has no range, keeps its value in `base`.
 */
export async function scatterStarts(
  objective: Objective,
  base: Float64Array,
  box: Box,
  ranges: readonly (SearchRange | undefined)[],
  plan: { samples: number; count: number; random: Random; pacer?: Pacer },
): Promise<Float64Array[]> {
  const axes = ranges.flatMap((range, j) => range && box.lower[j] < box.upper[j] ? [j] : []);
  const n = axes.length;
  if (n === 0) return [];
  const cube = latinHypercube(plan.samples, n, plan.random);
  const place = (sample: number, x: Float64Array): Float64Array => {
    for (let k = 0; k < n; k++) {
      const j = axes[k];
      x[j] = clamp(within(ranges[j]!, cube[sample * n + k]), box.lower[j], box.upper[j]);
    }
    return x;
  };
  const costs = new Float64Array(plan.samples);
  const order: number[] = [];
  const trial = base.slice();
  for (let sample = 0; sample < plan.samples; sample++) {
    costs[sample] = objective.cost(place(sample, trial));
    if (costs[sample] < Infinity) order.push(sample);
    if (plan.pacer?.due()) await plan.pacer.pause();
  }
  order.sort((a, b) => costs[a] - costs[b]);
  // At this spacing the chosen points could fill about a quarter of the cube.
  const spacing = (0.25 / plan.count) ** (1 / n);
  const apart = (a: number, b: number): boolean => {
    for (let k = 0; k < n; k++) {
      if (Math.abs(cube[a * n + k] - cube[b * n + k]) > spacing / 2) return true;
    }
    return false;
  };
  const chosen: number[] = [];
  for (const sample of order) {
    if (chosen.length === plan.count) break;
    if (chosen.every((other) => apart(sample, other))) chosen.push(sample);
  }
  return chosen.map((sample) => place(sample, base.slice()));
}

/** The minima from the lowest up, with one kept of those that lie at the same point. */
export function distinctMinima<Found extends Point>(minima: readonly Found[]): Found[] {
  const same = (a: Point, b: Point): boolean =>
    a.x.every((value, j) => Math.abs(value - b.x[j]) <= 0.01 * Math.abs(value + b.x[j]));
  const kept: Found[] = [];
  for (const minimum of [...minima].sort((a, b) => a.cost - b.cost)) {
    if (minimum.cost < Infinity && !kept.some((other) => same(minimum, other))) kept.push(minimum);
  }
  return kept;
}
