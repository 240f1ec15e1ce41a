/**
 * Chooses the parameters to fit from the reduced Hessian, after Chen and Biegler (2020): as many as
 * can all be had to within a share η of their values. The user's bounds apply to every fit.
 */
import type { Setup } from "../setup.ts";
import { axesOf, sensitivitiesAt } from "./sensitivities.ts";
import { fitSubset } from "./subset.ts";

/** The unknowns that are kept, their fit, and their standard errors as shares of their values. */
export interface Selection {
  kept: number[];
  x: Float64Array;
  errors: number[];
}

type Axes = ReturnType<typeof axesOf>;

/** The axes of the Jacobian by the logarithms of some unknowns, in units of the noise. */
export function relativeAxes(
  setup: Setup,
  x: Float64Array,
  columns: number[],
  noise: number,
): Axes {
  const scales = columns.map((j) => (x[j] || setup.unknowns[j].small) / noise);
  return axesOf(sensitivitiesAt(setup, x, columns, scales));
}

/** Best first: from the flattest axis up, the column that each moves most is the next worst. */
export function rankByAxes(axes: Axes): number[] {
  const vectors = axes.map(({ direction }) => [...direction]).reverse(), worst: number[] = [];
  vectors.forEach((vector, v) => {
    const size = (c: number): number => worst.includes(c) ? -1 : Math.abs(vector[c]);
    const column = [...vector.keys()].reduce((a, b) => size(b) > size(a) ? b : a);
    worst.push(column);
    for (const later of vectors.slice(v + 1)) {
      const factor = later[column] / vector[column];
      vector.forEach((value, c) => later[c] -= factor * value);
    }
  });
  return worst.reverse();
}

/** How many of the steepest axes have a mean variance below η², and at least one. */
export function countWithin(axes: Axes, precision: number): number {
  let variance = 0;
  const failing = axes.findIndex(({ value }, k) =>
    (variance += value ** -2) >= (k + 1) * precision ** 2
  );
  return failing < 0 ? axes.length : Math.max(1, failing);
}

/** Fits the best-ranked unknowns, then drops or adds one at a time until none more can be had. */
export async function selectByHessian(
  setup: Setup,
  ranked: number[],
  count: number,
  { noise, precision }: { noise: number; precision: number },
): Promise<Selection> {
  const attempt = async (kept: number[], from: Float64Array): Promise<Selection> => {
    const held = ranked.filter((j) => !kept.includes(j));
    const { x } = await fitSubset(setup, held, from);
    const axes = relativeAxes(setup, x, kept, noise);
    const errors = kept.map((j, c) =>
      x[j] === 0
        ? Infinity
        : Math.hypot(...axes.map(({ value, direction }) => direction[c] && direction[c] / value))
    );
    return { kept, x, errors };
  };
  const precise = ({ errors }: Selection): boolean => errors.every((error) => error < precision);
  let selection = await attempt(ranked.slice(0, count), setup.start);
  if (precise(selection)) {
    for (const j of ranked.slice(count)) {
      const larger = await attempt([...selection.kept, j], selection.x);
      if (!precise(larger)) break;
      selection = larger;
    }
  }
  while (!precise(selection) && selection.kept.length > 1) {
    const { kept, x } = selection;
    const order = rankByAxes(relativeAxes(setup, x, kept, noise)).map((c) => kept[c]);
    selection = await attempt(order.slice(0, -1), x);
  }
  return selection;
}
