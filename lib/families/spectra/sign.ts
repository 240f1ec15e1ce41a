/**
 * What it costs to hold pure spectra at 0 or above. The estimates are made without that bound, since
 * it cuts off the noise on one side. It serves to choose among equal minima, and to draw the spectra.
 */
import { sum } from "../../numeric/stats/statistics.ts";
import type { SpectraSolver } from "./spectra_solver.ts";

/** A bound that adds less than this share of the readings' squares changes little in a picture. */
const SLIGHT = 1e-3;

/** The most, in variances, that noise alone makes the bound cost on so many values of the spectra. */
export function chanceCost(solvers: SpectraSolver[]): number {
  const count = sum(solvers.map(({ layout: { floor = [], lower } }) => {
    return lower.filter((value, at) => floor[at] > value).length;
  }));
  return count + 3 * Math.sqrt(2 * count);
}

/** How much the bound raises the cost at these values. */
export function floorCost(solver: SpectraSolver, values: Float64Array): number {
  const free = solver.solve(values);
  return solver.withFloor(values, () => Math.max(0, solver.factors.cost - free));
}

/** Whether the spectra are clearly negative, so that the bound would misrepresent them. */
export function areNegative(
  solver: SpectraSolver,
  values: Float64Array,
  variance: number,
): boolean {
  const cost = floorCost(solver, values);
  return cost > chanceCost([solver]) * variance && cost > SLIGHT * solver.weightedTotal;
}
