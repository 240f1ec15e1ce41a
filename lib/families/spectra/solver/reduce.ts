/** The normal equations of the kinetic parameters, with profiles and spectra eliminated. */
import { addScaled, dot } from "../../../numeric/linalg/vectors.ts";
import type { Curvature, Move } from "./curvature.ts";

/**
 * A parameter has no effect if the spectra make up for all but this share of it. What is left is
 * rounding, which would pass for a real but faint effect.
 */
const ABSORBED = 1e-12;

const MAX_ITERATIONS = 200;

/** The derivatives of Z by one parameter. They are zero but for the rows of one experiment. */
export interface Slope {
  run: number;
  /** Where its values start among those of all the profiles. */
  at: number;
  values: Float64Array;
}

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
  for (let round = 0, before = Infinity; round < MAX_ITERATIONS; round++) {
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
 * Adds JᵀJ and Jᵀr at the best spectra, where all profiles are held: Kaufman's Jacobian. The work for
 * a parameter is that of its own experiment, since experiments meet only through the spectra.
 *
 * @param slopes One for each parameter that is wanted.
 */
export function addProjected(
  curvature: Curvature,
  slopes: (Slope | undefined)[],
  hessian: Float64Array,
  gradient: Float64Array,
): void {
  const { spectra, dataSlope } = curvature.factors, n = slopes.length;
  curvature.update();
  curvature.factor();
  const { c } = curvature.move(), product = curvature.move(), count = product.s.length;
  const store = new Float64Array(2 * count * n);
  const done: { j: number; slope: Slope; pull: Float64Array; s: Float64Array }[] = [];
  for (const [j, slope] of slopes.entries()) {
    if (!slope) continue;
    const { run, at, values } = slope, image = product.c.subarray(at, at + values.length).fill(0);
    const pull = store.subarray(2 * j * count, (2 * j + 1) * count);
    const s = store.subarray((2 * j + 1) * count, (2 * j + 2) * count);
    c.set(values, at);
    curvature.multiplyOwn(run, c, product);
    pull.set(product.s);
    curvature.solve(product, { c, s });
    // What the solution misses counts too, which leaves its error only in the second order.
    curvature.addSpectral(s, product.s);
    const whole = dot(values, image), own = whole + dot(pull, s) + dot(s, product.s);
    if (own <= ABSORBED * whole) continue;
    gradient[j] += dot(values, dataSlope.subarray(at)) + dot(s, spectra.gradient);
    hessian[j * n + j] += own;
    for (const other of done) {
      const direct = other.slope.run === run ? dot(other.slope.values, image) : 0;
      const entry = direct + dot(other.pull, s) + dot(other.s, product.s);
      hessian[other.j * n + j] = hessian[j * n + other.j] += entry;
    }
    done.push({ j, slope, pull, s });
  }
}

/**
 * Adds JᵀJ and Jᵀr at the best factors, where some profiles are free. Each parameter's column is the
 * change of the residuals once all free values have adapted to it: the Schur complement. Values on a
 * bound stay there.
 *
 * @param near The equations that can be solved: `curvature` itself, or those without gaps.
 * @param slopes One for each parameter that is wanted.
 */
export function addReduced(
  curvature: Curvature,
  near: Curvature,
  slopes: (Slope | undefined)[],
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
  const slope = new Float64Array(values.length);
  for (const [j, part] of slopes.entries()) {
    if (!part) continue;
    slope.fill(0).set(part.values, part.at);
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
