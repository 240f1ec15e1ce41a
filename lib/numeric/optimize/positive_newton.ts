/** Newton's method for unknowns that must not be negative, may be exactly zero, and have no scale. */
import { ScaledLU } from "../linalg/scaled_lu.ts";

/** As many equations as unknowns. `evaluate` fills the three arrays. */
export interface NewtonSystem {
  residuals: Float64Array;
  /** What each residual would be if its terms did not cancel. */
  sizes: Float64Array;
  /** The Jacobian, row by row. */
  slopes: Float64Array;
  evaluate(x: Float64Array): void;
}

/** The imbalance that rounding can leave at a root. */
export const ROUNDING = 3e-14;
const MAX_STEPS = 120;

/** The largest residual as a share of its terms, after `evaluate`. NaN if one is not finite. */
export function imbalanceOf(
  { residuals, sizes }: Pick<NewtonSystem, "residuals" | "sizes">,
): number {
  let most = 0;
  for (let i = 0; i < residuals.length; i++) {
    if (residuals[i] !== 0) most = Math.max(most, Math.abs(residuals[i]) / sizes[i]);
  }
  return most;
}

/** The largest relative difference between two points. */
export function relativeGap(a: Float64Array, b: Float64Array): number {
  return a.reduce(
    (most, value, i) =>
      Math.max(most, Math.abs(value - b[i]) / Math.max(Math.abs(value), Math.abs(b[i])) || 0),
    0,
  );
}

/** The limit of three points if they converge geometrically, and the ratio that one unknown shows. */
function aitken([a, b, c]: Float64Array[], lead: number): [Float64Array, number] {
  const ratio = (c[lead] - b[lead]) / (b[lead] - a[lead]);
  return [c.map((value, i) => (value - ratio * b[i]) / (1 - ratio)), ratio];
}

export class PositiveNewton {
  readonly #lu: ScaledLU;

  /** @param signed Which unknowns may be negative after all. */
  constructor(readonly equations: NewtonSystem, readonly signed: readonly boolean[]) {
    this.#lu = new ScaledLU(signed.length);
  }

  /** The imbalance at a point. */
  imbalance(x: Float64Array): number {
    this.equations.evaluate(x);
    return imbalanceOf(this.equations);
  }

  #factor(x: Float64Array): boolean {
    const { sizes, slopes } = this.equations, lu = this.#lu;
    // A root such as √x has no finite slope at 0, where its unknown then stays.
    for (let k = 0; k < slopes.length; k++) {
      lu.matrix[k] = x[k % x.length] === 0 && !Number.isFinite(slopes[k]) ? 1e100 : slopes[k];
    }
    return lu.factor(x.map((value) => Math.abs(value) || 1e-150), sizes);
  }

  /** How far, and which way, rounding can move a root: far along a direction that is nearly flat. */
  blur(x: Float64Array): Float64Array {
    this.equations.evaluate(x);
    const shift = this.equations.sizes.map((size, i) => ROUNDING * size * Math.cos(2.4 * i * i));
    if (!this.#factor(x) || this.#lu.sign === 0) return x.map((value) => value / 100);
    this.#lu.solve(shift);
    return shift.map((value, i) => x[i] === 0 ? 0 : value);
  }

  /**
   * A better estimate of a root of this multiplicity m, which rounding blurs by its m-th root.
   * Further out the iterates are accurate and converge geometrically, so Aitken's rule finds their
   * limit. Richardson's rule, and coming from both sides, cancel the next two orders.
   */
  sharpened(root: Float64Array, multiplicity: number): Float64Array {
    const blur = this.blur(root), shares = blur.map((value, i) => Math.abs(value / root[i]) || 0);
    const lead = shares.indexOf(Math.max(...shares)), limit = new Float64Array(root.length);
    const reach = 1e-16 ** (1 / (multiplicity + 3)) / (1 - 1 / multiplicity) ** 8 / shares[lead];
    for (const side of [-reach, reach]) {
      const points: Float64Array[] = [root.map((value, i) => value + side * blur[i])];
      while (points.length < 11) {
        this.equations.evaluate(points.at(-1)!);
        points.push(this.#step(points.at(-1)!) ?? root);
      }
      const [[early], [late, ratio]] = [-4, -3].map((k) => aitken(points.slice(k), lead));
      const square = ratio * ratio;
      late.forEach((value, i) => limit[i] += (value - square * early[i]) / (1 - square) / 2);
    }
    const polished = relativeGap(limit, root) < 1e-3 && this.imbalance(limit) < 1e-6;
    return (polished && this.#across(limit, lead)) || root;
  }

  /** The root nearby that keeps one unknown as it is, if there is one. */
  #across(x: Float64Array, held: number): Float64Array | undefined {
    const { slopes, residuals } = this.equations, n = x.length;
    for (let round = 0; round < 3; round++) {
      if (this.imbalance(x) <= ROUNDING) return x;
      for (let i = 0; i < n; i++) slopes[i * n + held] = 0;
      const step = residuals.slice();
      if (!this.#factor(x)) return undefined;
      this.#lu.solve(step);
      x = x.map((value, i) => value && value - step[i]);
    }
    return undefined;
  }

  /** The next point, once the equations have been evaluated at `x`. */
  #step(x: Float64Array): Float64Array | undefined {
    const { residuals, sizes } = this.equations;
    if (!this.#factor(x)) return undefined;
    // A step that chases rounding in one equation would upset the others for ever.
    const next = residuals.map((value, i) => Math.abs(value) < 3e-16 * sizes[i] ? 0 : value);
    this.#lu.solve(next);
    return next.map((step, i) => {
      const value = x[i] - step, most = 100 * Math.abs(x[i]) || Infinity;
      if (this.signed[i]) return Math.max(-most, Math.min(value, most));
      return value >= 0 ? Math.min(value, most) : Math.min(-value, x[i] / 10);
    });
  }

  /** The root that the method reaches from a start, if it reaches one. */
  solve(start: Float64Array): Float64Array | undefined {
    let x = start, imbalance = this.imbalance(x);
    for (let steps = 0; steps < MAX_STEPS && imbalance > 0; steps++) {
      let next = this.#step(x);
      if (!next) break;
      // The terms of an equation never balance on the way to zero, however near it they come.
      if (imbalance > 1e-9 && next.some((value, i) => Math.abs(value) < 0.9 * Math.abs(x[i]))) {
        const bare = next.map((value, i) => Math.abs(value) < 0.9 * Math.abs(x[i]) ? 0 : value);
        if (this.imbalance(bare) <= 1e-9) next = bare;
      }
      let after = this.imbalance(next);
      for (let k = 0; k < 8 && Number.isNaN(after); k++) {
        after = this.imbalance(next = next.map((value, i) => (value + x[i]) / 2));
      }
      if (imbalance <= ROUNDING && !(after < imbalance / 2)) return x;
      if (relativeGap(x, next) < 1e-14) return after < 1e3 * ROUNDING ? next : undefined;
      [x, imbalance] = [next, after];
    }
    return imbalance <= ROUNDING ? x : undefined;
  }
}
