import { holding, type Point } from "../../numeric/optimize/sum_of_squares.ts";
import type { Setup } from "../setup.ts";

/** Fits from `from` with some unknowns held at their starts. */
export function fitSubset(setup: Setup, held: number[], from: Float64Array): Promise<Point> {
  const { solver, box, start, precision: { fine } } = setup;
  // Subsets that are too large have flat valleys, whose far ends change no verdict.
  const enough = { ...fine, tolerance: Math.max(fine.tolerance, 1e-11), maxIterations: 100 };
  return solver.descend(from, holding(box, start, held), enough);
}
