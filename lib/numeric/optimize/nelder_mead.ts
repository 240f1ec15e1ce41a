import type { Pacer } from "../../base/run_options.ts";
import { clamp } from "./least_squares.ts";
import type { Box, Point } from "./sum_of_squares.ts";

/** The first simplex, and when to stop. */
export interface SimplexOptions {
  /** The simplex's edge along each axis. An unknown with a zero edge does not move. */
  steps: Float64Array;
  /** Stop when the simplex has shrunk to this share of its first size. */
  shrink: number;
  maxIterations: number;
  pacer?: Pacer;
}

/** Minimises within a box without derivatives, for costs with steps or kinks (Nelder and Mead). */
export async function nelderMead(
  cost: (x: Float64Array) => number,
  start: Point,
  box: Box,
  { steps, shrink, maxIterations, pacer }: SimplexOptions,
): Promise<Point> {
  const at = (coordinate: (j: number) => number): Point => {
    const x = start.x.map((_, j) => clamp(coordinate(j), box.lower[j], box.upper[j]));
    return { x, cost: cost(x) };
  };
  const simplex = [start];
  steps.forEach((step, axis) => {
    if (step === 0 || box.lower[axis] === box.upper[axis]) return;
    const ahead = start.x[axis] + step;
    const inside = ahead <= box.upper[axis] && ahead >= box.lower[axis];
    simplex.push(at((j) => start.x[j] + (j !== axis ? 0 : inside ? step : -step)));
  });
  const last = simplex.length - 1;
  for (let iteration = 0;; iteration++) {
    simplex.sort((a, b) => a.cost - b.cost);
    const [best, worst] = [simplex[0], simplex[last]];
    const small = simplex.every(({ x }) =>
      x.every((value, j) => Math.abs(value - best.x[j]) <= shrink * Math.abs(steps[j]) || !steps[j])
    );
    if (small || iteration === maxIterations) return best;
    const centre = best.x.map((_, j) =>
      simplex.reduce((total, { x }, i) => i < last ? total + x[j] / last : total, 0)
    );
    const along = (factor: number): Point =>
      at((j) => centre[j] + factor * (centre[j] - worst.x[j]));
    let next = along(1);
    if (next.cost < best.cost) {
      const further = along(2);
      if (further.cost < next.cost) next = further;
    } else if (next.cost >= simplex[last - 1].cost) {
      const limit = Math.min(next.cost, worst.cost);
      next = along(next.cost < worst.cost ? 0.5 : -0.5);
      if (next.cost >= limit) {
        for (let i = 1; i <= last; i++) simplex[i] = at((j) => (simplex[i].x[j] + best.x[j]) / 2);
        next = simplex[last];
      }
    }
    simplex[last] = next;
    if (pacer?.due()) await pacer.pause();
  }
}
