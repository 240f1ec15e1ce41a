/**
 * Minimises Φ over the profiles that are not held, with the spectra eliminated at every point.
 *
 * Alternating between C and S takes thousands of sweeps when the model noise is large, because C T
 * and S T⁻ᵀ fit the readings equally well. A Gauss–Newton step in both follows that valley at once.
 * Its bounds are found by a primal-dual active set, and L-BFGS pairs supply the curvature that
 * Gauss–Newton leaves out, which matters for a drift that is no larger than the noise.
 */
import { addScaled, dot } from "../../../numeric/linalg/vectors.ts";
import { clamp } from "../../../numeric/optimize/least_squares.ts";
import { addProduct, type BoundedRows } from "./bounded_rows.ts";
import { type Curvature, MIN_DAMPING, type Move } from "./curvature.ts";

const MAX_STEPS = 300;
const MAX_ACTIVE_SETS = 8;
const MAX_CUTS = 3;
const FIRST_DAMPING = 1e-3;
const MEMORY = 8;

/**
 * Holds each free value that `step` takes past a bound, and frees each held one that `slope` pulls
 * off its bound. Returns whether any changed.
 */
function reviseBounds(
  { count, size, values, lower, upper }: BoundedRows,
  free: Int32Array,
  step: Float64Array,
  slope: Float64Array,
): boolean {
  let changed = false;
  for (let i = 0, at = 0; i < count; i++) {
    for (let k = 0; k < size; k++, at++) {
      if (lower[at] === upper[at]) continue;
      const least = lower[at] - values[at], most = upper[at] - values[at];
      if (free[i] >> k & 1) {
        if (step[at] >= least && step[at] <= most) continue;
        step[at] = clamp(step[at], least, most);
      } else if (step[at] === least ? slope[at] >= 0 : slope[at] <= 0) continue;
      free[i] ^= 1 << k;
      changed = true;
    }
  }
  return changed;
}

export class Relaxation {
  readonly #step: Move;
  readonly #slope: Move;
  readonly #before: Float64Array;
  readonly #gradient: Float64Array;
  /** Recent changes of the profiles and of the gradient. */
  #pairs: { s: Float64Array; y: Float64Array }[] = [];

  constructor(readonly curvature: Curvature) {
    [this.#step, this.#slope] = [curvature.move(), curvature.move()];
    [this.#before, this.#gradient] = [curvature.move().c, curvature.move().c];
  }

  /**
   * Descends from the profiles that were last evaluated.
   *
   * @param tolerance The share of the cost below which a gain ends the descent.
   * @param floor A gain that rounding would hide.
   */
  run(tolerance: number, floor: number, steps = MAX_STEPS): void {
    const { curvature } = this, { factors } = curvature, { values, gradient } = factors.profiles;
    this.#pairs = [];
    for (let round = 0, damping = FIRST_DAMPING; round < steps; round++) {
      const { cost } = factors, enough = tolerance * cost + floor;
      this.#before.set(values);
      this.#gradient.set(gradient);
      curvature.update(damping);
      const settled = this.#newtonStep();
      if (settled && Math.abs(dot(gradient, this.#step.c)) <= enough) {
        // A small gain proves nothing while the damping holds the step back.
        if (damping <= FIRST_DAMPING / 100) return;
        damping /= 100;
        continue;
      }
      if (settled) this.#correct();
      const share = this.#search(cost);
      damping = share === 1 ? Math.max(damping / 4, MIN_DAMPING) : damping * 10;
      if (share === 0) {
        this.#pairs = [];
        if (!(this.#sweep() < cost - enough)) return;
      } else if (cost - factors.cost <= enough / 10) return;
      const s = values.map((value, a) => value - this.#before[a]);
      this.#pairs.push({ s, y: gradient.map((value, a) => value - this.#gradient[a]) });
      if (this.#pairs.length > MEMORY) this.#pairs.shift();
    }
  }

  /** The slope of the quadratic model after the step. */
  #slopeAfter(): void {
    const { diagonal, factors: { profiles, spectra } } = this.curvature;
    const step = this.#step, { c, s } = this.#slope;
    this.curvature.multiply(step, this.#slope);
    for (let a = 0; a < c.length; a++) c[a] += profiles.gradient[a] + diagonal[a] * step.c[a];
    addScaled(s, 1, spectra.gradient);
  }

  /** Minimises the quadratic model within the bounds. Returns whether its active set settled. */
  #newtonStep(): boolean {
    const { curvature } = this, { profiles, spectra } = curvature.factors;
    const step = this.#step, slope = this.#slope;
    step.c.fill(0);
    step.s.fill(0);
    slope.c.set(profiles.gradient);
    slope.s.set(spectra.gradient);
    reviseBounds(profiles, curvature.freeC, step.c, slope.c);
    for (let round = 0; round < MAX_ACTIVE_SETS; round++) {
      if (round > 0) this.#slopeAfter();
      curvature.factor();
      curvature.solve(slope, step);
      this.#slopeAfter();
      const changed = reviseBounds(profiles, curvature.freeC, step.c, slope.c);
      if (!reviseBounds(spectra, curvature.freeS, step.s, slope.s) && !changed) return true;
    }
    return false;
  }

  /** The two loops of L-BFGS on the free profiles, with Gauss–Newton as the first estimate. */
  #correct(): void {
    const { freeC, factors: { size } } = this.curvature, step = this.#step, slope = this.#slope;
    const masked = (vector: Float64Array): Float64Array => {
      const copy = vector.slice();
      for (let i = 0; i < freeC.length; i++) {
        for (let k = 0; k < size; k++) if (!(freeC[i] >> k & 1)) copy[i * size + k] = 0;
      }
      return copy;
    };
    const pairs = this.#pairs.map((pair) => {
      const [s, y] = [masked(pair.s), masked(pair.y)];
      return { s, y, product: dot(s, y), share: 0 };
    }).filter(({ product }) => product > 0);
    if (pairs.length === 0) return;
    slope.c.fill(0);
    slope.s.fill(0);
    for (const pair of [...pairs].reverse()) {
      pair.share = (dot(pair.s, this.#gradient) + dot(pair.s, slope.c)) / pair.product;
      addScaled(slope.c, -pair.share, pair.y);
    }
    this.curvature.solve(slope, step);
    for (const { s, y, product, share } of pairs) {
      addScaled(step.c, -share - dot(y, step.c) / product, s);
    }
  }

  /** Takes as much of the step as lowers the cost, and returns that share. */
  #search(cost: number): number {
    const { factors } = this.curvature, { values, lower, upper } = factors.profiles;
    const before = this.#before, { c } = this.#step;
    if (!(dot(this.#gradient, c) < 0)) return 0;
    for (let round = 0, share = 1; round < MAX_CUTS; round++, share /= 3) {
      for (let a = 0; a < c.length; a++) {
        const onBound = share === 1 && c[a] === lower[a] - before[a];
        values[a] = onBound ? lower[a] : clamp(before[a] + share * c[a], lower[a], upper[a]);
      }
      if (factors.evaluate() < cost) return share;
    }
    values.set(before);
    factors.evaluate();
    return 0;
  }

  /** The best profiles for the present spectra: a step that is slow, but never uphill. */
  #sweep(): number {
    const { curvature } = this, { factors } = curvature, { size, profiles } = factors;
    const right = profiles.gradient.map((value) => -value);
    curvature.update();
    for (const patch of curvature.cover.patches) {
      const block = curvature.blockOf(patch);
      for (const i of patch.rows) {
        addProduct(size, block.matrix, profiles.values, i * size, right, i * size);
        profiles.solve(i, block, right);
      }
    }
    return factors.evaluate();
  }
}
