/** The normal equations of the kinetic parameters, with profiles and spectra eliminated. */
import type { Curvature, Move } from "./curvature.ts";
import { addScaled, dot } from "./vectors.ts";

/** A parameter has no effect if the spectra make up for all but this share of it. */
const ABSORBED = 1e-12;

const MOST_ITERATIONS = 200;

const inner = (a: Move, b: Move): number => dot(a.c, b.c) + dot(a.s, b.s);

/**
 * Subtracts from `move` the solution of the exact equations for `slope`, by conjugate gradients.
 *
 * @param enough A fall of the quadratic form that is too small to matter.
 */
function solveIteratively(
  exact: Curvature,
  near: Curvature,
  slope: Move,
  move: Move,
  enough: number,
): void {
  const [step, direction, product] = [exact.move(), exact.move(), exact.move()];
  for (let round = 0, before = Infinity; round < MOST_ITERATIONS; round++) {
    for (const part of [step.c, step.s]) part.fill(0);
    near.solve(slope, step);
    const gain = -inner(slope, step);
    if (!(gain > enough)) return;
    for (const key of ["c", "s"] as const) {
      direction[key].forEach((value, a, own) => own[a] = step[key][a] + gain / before * value);
    }
    exact.multiply(direction, product);
    near.diagonal.forEach((value, a) => product.c[a] += value * direction.c[a]);
    const length = gain / inner(direction, product);
    for (const key of ["c", "s"] as const) {
      addScaled(move[key], length, direction[key]);
      addScaled(slope[key], length, product[key]);
    }
    before = gain;
  }
}

/**
 * Adds JᵀJ and Jᵀr at the best factors. Each parameter's column is the change of the residuals once
 * all free values have adapted to it: Kaufman's Jacobian where the profiles are held, and the Schur
 * complement where they are not. Values on a bound stay there.
 *
 * @param near The equations that can be solved: `curvature` itself, or those without gaps.
 * @param slopes For each parameter that is wanted, the derivatives of Z, laid out as the profiles.
 */
export function addReduced(
  curvature: Curvature,
  near: Curvature,
  slopes: (Float64Array | undefined)[],
  hessian: Float64Array,
  gradient: Float64Array,
): void {
  const { profiles, spectra, stiffness, model, dataSlope } = curvature.factors;
  const { values, lower, upper } = profiles, n = slopes.length;
  curvature.update();
  if (near !== curvature) near.update();
  near.factor();
  const product = curvature.move();
  const noisy = stiffness.some((value) => value > 0),
    pull = new Float64Array(noisy ? values.length : 0);
  const done: { j: number; move: Move; gap: Float64Array }[] = [];
  for (const [j, slope] of slopes.entries()) {
    if (!slope) continue;
    const move = { c: slope.slice(), s: new Float64Array(spectra.values.length) };
    for (let a = 0; a < pull.length; a++) {
      if (stiffness[a] > 0 && (values[a] <= lower[a] || values[a] >= upper[a])) move.c[a] = 0;
    }
    curvature.multiply(move, product);
    const whole = dot(move.c, product.c);
    if (near === curvature) curvature.solve(product, move);
    else solveIteratively(curvature, near, product, move, ABSORBED * whole / 10);
    curvature.multiply(move, product);
    let total = dot(move.c, dataSlope) + dot(move.s, spectra.gradient);
    const gap = new Float64Array(pull.length);
    for (let a = 0; a < pull.length; a++) {
      gap[a] = move.c[a] - slope[a];
      pull[a] = stiffness[a] * gap[a];
      total += pull[a] * (values[a] - model[a]);
    }
    const own = dot(gap, pull) + inner(move, product);
    // What is left of such a column is rounding, which would pass for a real but faint effect.
    if (own <= ABSORBED * whole) continue;
    gradient[j] += total;
    hessian[j * n + j] += own;
    for (const other of done) {
      const entry = inner(other.move, product) + dot(other.gap, pull);
      hessian[other.j * n + j] = hessian[j * n + other.j] += entry;
    }
    done.push({ j, move, gap });
  }
}
