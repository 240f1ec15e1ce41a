/** The normal equations of the kinetic parameters, with profiles and spectra eliminated. */
import type { Curvature, Move } from "./curvature.ts";
import { dot } from "./vectors.ts";

/** A parameter has no effect if the spectra make up for all but this share of it. */
const ABSORBED = 1e-12;

/**
 * Adds JᵀJ and Jᵀr at the best factors. Each parameter's column is the change of the residuals once
 * all free values have adapted to it: Kaufman's Jacobian where the profiles are held, and the Schur
 * complement where they are not. Values on a bound stay there.
 *
 * @param slopes For each parameter that is wanted, the derivatives of Z, laid out as the profiles.
 */
export function addReduced(
  curvature: Curvature,
  slopes: (Float64Array | undefined)[],
  hessian: Float64Array,
  gradient: Float64Array,
): void {
  const { profiles, spectra, stiffness, model, dataSlope } = curvature.factors;
  const { values, lower, upper } = profiles, n = slopes.length;
  curvature.update();
  curvature.factor();
  const product = curvature.move();
  const done: { j: number; move: Move; gap: Float64Array }[] = [];
  slopes.forEach((slope, j) => {
    if (!slope) return;
    const move = curvature.move(), gap = new Float64Array(slope.length);
    for (let a = 0; a < slope.length; a++) {
      const stuck = stiffness[a] > 0 && (values[a] <= lower[a] || values[a] >= upper[a]);
      if (!stuck) move.c[a] = slope[a];
    }
    curvature.multiply(move, product);
    const whole = dot(move.c, product.c);
    curvature.solve(product, move);
    curvature.multiply(move, product);
    let total = dot(move.c, dataSlope) + dot(move.s, spectra.gradient), own = 0;
    const pull = new Float64Array(slope.length);
    for (let a = 0; a < slope.length; a++) {
      gap[a] = move.c[a] - slope[a];
      pull[a] = stiffness[a] * gap[a];
      total += pull[a] * (values[a] - model[a]);
      own += pull[a] * gap[a];
    }
    // What is left of such a column is rounding, which would pass for a real but faint effect.
    if (own + dot(move.c, product.c) + dot(move.s, product.s) <= ABSORBED * whole) return;
    gradient[j] += total;
    done.push({ j, move, gap });
    for (const other of done) {
      const entry = dot(other.move.c, product.c) + dot(other.move.s, product.s) +
        dot(other.gap, pull);
      hessian[other.j * n + j] = hessian[j * n + other.j] += entry;
    }
  });
}
