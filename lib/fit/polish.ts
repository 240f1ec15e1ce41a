/** Takes a coarse minimum to full precision, where derivatives alone would stop short. */
import type { Minimum } from "../numeric/least_squares.ts";
import { nelderMead } from "../numeric/nelder_mead.ts";
import { type Box, gather, holding } from "../numeric/sum_of_squares.ts";
import type { Setup } from "./setup.ts";

/** Past this many unknowns, trying each in turn would cost more than the fit. */
const FEW = 12;

/** At a kink of one unknown, such as a knot on a sampling time, the others can still improve. */
async function passKinks(setup: Setup, minimum: Minimum, box: Box): Promise<Minimum> {
  const { solver, precision: { fine } } = setup;
  for (let j = 0; j < minimum.x.length && minimum.x.length <= FEW; j++) {
    if (box.lower[j] === box.upper[j]) continue;
    const other = await solver.descend(minimum.x, holding(box, minimum.x, [j]), fine);
    if (other.cost < minimum.cost * (1 - 1e-9)) minimum = await solver.descend(other.x, box, fine);
  }
  return minimum;
}

/** An unknown that is creeping along an asymptote is put on the bound that it is heading for. */
function reachBounds(setup: Setup, minimum: Minimum, box: Box): Minimum {
  const { objective, unknowns } = setup;
  if (unknowns.length > FEW) return minimum;
  objective.linearize(minimum.x, box);
  const slopes = objective.gradient.slice();
  slopes.forEach((slope, j) => {
    const bound = slope > 0 ? box.lower[j] : box.upper[j];
    if (slope === 0 || bound === minimum.x[j] || !Number.isFinite(bound)) return;
    const x = minimum.x.slice();
    x[j] = bound;
    const cost = objective.cost(x);
    if (cost < minimum.cost) minimum = { ...minimum, x, cost };
  });
  return minimum;
}

/** Searches among the small steps of a rough objective, with ever smaller simplices. */
async function crossSteps(setup: Setup, minimum: Minimum, box: Box): Promise<Minimum> {
  const { objective, unknowns, problem: { roughness = 0 }, pacer } = setup;
  for (const share of [1, -0.5, 0.25, -0.1]) {
    const steps = minimum.x.map((value, j) =>
      share * roughness * Math.max(Math.abs(value), unknowns[j].small)
    );
    const options = { steps, shrink: 2e-3, maxIterations: 150, pacer };
    minimum = { ...minimum, ...await nelderMead((x) => objective.cost(x), minimum, box, options) };
  }
  return minimum;
}

/** Of the points that mean the same as `x`, the one to report, if the bounds and sharing allow it. */
export function tidied(setup: Setup, { x, cost }: Minimum): Float64Array {
  const tidy = x.slice();
  setup.problem.blocks.forEach((block, b) => {
    const { unknowns } = setup.terms[b];
    const values = gather(tidy, unknowns);
    block.tidy?.(values);
    unknowns.forEach((j, k) => tidy[j] = values[k]);
  });
  if (tidy.every((value, j) => value === x[j])) return x;
  const inside = tidy.every((value, j) =>
    value >= setup.box.lower[j] && value <= setup.box.upper[j]
  );
  return inside && setup.objective.cost(tidy) <= cost * (1 + 1e-9) ? tidy : x;
}

/** Descends from `x` as far as the model's accuracy allows. */
export async function polish(setup: Setup, x: Float64Array, box = setup.box): Promise<Minimum> {
  let minimum = await setup.solver.descend(x, box, setup.precision.fine);
  if (minimum.end === "undefined") return minimum;
  if (setup.problem.roughness) return await crossSteps(setup, minimum, box);
  if (minimum.end === "stalled") minimum = await passKinks(setup, minimum, box);
  const bounded = reachBounds(setup, minimum, box);
  if (bounded !== minimum) {
    minimum = await setup.solver.descend(bounded.x, box, setup.precision.fine);
  }
  return { ...minimum, x: tidied(setup, minimum) };
}
