/** Takes a coarse minimum to full precision, where derivatives alone would stop short. */
import type { Minimum } from "../../numeric/optimize/least_squares.ts";
import { nelderMead } from "../../numeric/optimize/nelder_mead.ts";
import { type Box, gather, holding } from "../../numeric/optimize/sum_of_squares.ts";
import type { Setup } from "../setup.ts";

/** Past this many unknowns, trying each in turn would cost more than the fit. */
const FEW = 12;

/** A descent stalls on a kink, such as a knot on a sampling time, though it could go on along it. */
async function passKinks(setup: Setup, minimum: Minimum, box: Box): Promise<Minimum> {
  const { solver, precision: { fine } } = setup;
  const lower = (other: Minimum): boolean => other.cost < minimum.cost * (1 - 100 * fine.noise);
  if (minimum.x.length > FEW) return minimum;
  for (let j = 0; j < minimum.x.length; j++) {
    if (box.lower[j] === box.upper[j]) continue;
    const other = await solver.descend(minimum.x, holding(box, minimum.x, [j]), fine);
    if (lower(other)) minimum = await solver.descend(other.x, box, fine);
  }
  for (let round = 0; round < 5 && minimum.end === "stalled"; round++) {
    const other = await crawl(setup, minimum, box, [round % 2 ? -2e-3 : 2e-3]);
    if (!lower(other)) break;
    minimum = await solver.descend(other.x, box, fine);
  }
  return minimum;
}

/** An unknown that is creeping along an asymptote is put on the bound that it is heading for. */
function reachBounds(setup: Setup, minimum: Minimum, box: Box): Minimum {
  const { objective, unknowns } = setup;
  if (unknowns.length > FEW) return minimum;
  objective.linearize(minimum.x, box);
  const slopes = objective.gradient.slice();
  const { values, offset } = objective.hessian;
  slopes.forEach((slope, j) => {
    // One that is known to a tenth with the others held lies in a valley, and not on an asymptote.
    const effect = values[offset[j] + j] * minimum.x[j] ** 2;
    if (minimum.end === "converged" && effect > 100 * minimum.cost / setup.points) return;
    const bound = slope > 0 ? box.lower[j] : box.upper[j];
    if (slope === 0 || bound === minimum.x[j] || !Number.isFinite(bound)) return;
    const x = minimum.x.slice();
    x[j] = bound;
    const cost = objective.cost(x);
    if (cost < minimum.cost) minimum = { ...minimum, x, cost };
  });
  return minimum;
}

/** Goes on without derivatives, from simplices whose edges are these shares of each value. */
async function crawl(setup: Setup, minimum: Minimum, box: Box, shares: number[]): Promise<Minimum> {
  const { objective, unknowns, pacer } = setup;
  for (const share of shares) {
    const steps = minimum.x.map((value, j) => share * Math.max(Math.abs(value), unknowns[j].small));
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
  const close = setup.problem.accuracy ? { damping: 1e-7 } : {};
  let minimum = await setup.solver.descend(x, box, { ...setup.precision.fine, ...close });
  if (minimum.end === "undefined") return minimum;
  const { roughness } = setup.problem;
  if (roughness) {
    return await crawl(
      setup,
      minimum,
      box,
      [1, -0.5, 0.25, -0.1].map((share) => share * roughness),
    );
  }
  if (minimum.end === "stalled") minimum = await passKinks(setup, minimum, box);
  const bounded = reachBounds(setup, minimum, box);
  if (bounded !== minimum) {
    minimum = await setup.solver.descend(bounded.x, box, setup.precision.fine);
  }
  return { ...minimum, x: tidied(setup, minimum) };
}
