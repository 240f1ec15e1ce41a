/** The curve F(x, λ) = 0 near a point: Newton's method across it, and the direction along it. */
import { ScaledLU } from "../../../numeric/linalg/scaled_lu.ts";
import { imbalanceOf, ROUNDING } from "../../../numeric/optimize/positive_newton.ts";
import type { Balance, Spectrum } from "./balance.ts";

/** A point of a branch. Vectors hold the unknowns, and then the parameter. */
export interface Node {
  y: Float64Array;
  /** Of length 1 when measured against `weights`. */
  tangent: Float64Array;
  weights: Float64Array;
  /** The sign of the Jacobian bordered by the tangent, which changes where branches cross. */
  sign: number;
  spectrum: Spectrum;
  /** Whether an unknown is negative that must not be. */
  outside: boolean;
}

/** The product of two vectors, each measured against `weights`. */
export function scaledDot(a: Float64Array, b: Float64Array, weights: Float64Array): number {
  return a.reduce((sum, value, i) => sum + value / weights[i] * b[i] / weights[i], 0);
}

/** b − a */
export function chord(a: Float64Array, b: Float64Array): Float64Array {
  return b.map((value, i) => value - a[i]);
}

/** The distance between two points, measured against `weights`. */
export function distance(a: Float64Array, b: Float64Array, weights: Float64Array): number {
  const step = chord(a, b);
  return Math.sqrt(scaledDot(step, step, weights));
}

export class Curve {
  /** The parameter's place in a vector. */
  readonly last: number;
  /** The direction in which only the parameter grows. */
  readonly axis: Float64Array;
  readonly #lu: ScaledLU;

  /** @param floors Below these sizes, the unknowns are measured absolutely and not relatively. */
  constructor(
    readonly balance: Balance,
    readonly range: readonly [number, number],
    readonly floors: Float64Array,
  ) {
    this.last = floors.length;
    this.axis = new Float64Array(this.last + 1).fill(1, this.last);
    this.#lu = new ScaledLU(this.last + 1);
  }

  /** What counts as a large change in each entry, at a point. */
  weightsAt(y: Float64Array): Float64Array {
    const [low, high] = this.range, width = high - low, floor = low * high > 0 ? 0 : 1e-6 * width;
    return y.map((value, i) =>
      i < this.last
        ? Math.abs(value) + this.floors[i]
        : Math.min(width, 2 * (Math.abs(value) + floor))
    );
  }

  #evaluate(y: Float64Array): number {
    this.balance.p[0] = y[this.last];
    this.balance.evaluate(y);
    return imbalanceOf(this.balance);
  }

  #factor(y: Float64Array, across: Float64Array, weights: Float64Array): boolean {
    const { slopes, drifts, sizes } = this.balance, n = this.last, { matrix } = this.#lu;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const slope = slopes[i * n + j];
        matrix[i * (n + 1) + j] = y[j] === 0 && Math.abs(slope) === Infinity
          ? Math.sign(slope) * 1e100
          : slope;
      }
      matrix[i * (n + 1) + n] = drifts[i];
    }
    matrix.set(across.map((value, j) => value / weights[j] / weights[j]), n * (n + 1));
    return this.#lu.factor(weights, sizes) && this.#lu.sign !== 0;
  }

  /** The point of the curve on the plane through `guess` that `along` is normal to. */
  nodeNear(guess: Float64Array, along: Float64Array): Node | undefined {
    const y = guess.slice(), weights = this.weightsAt(y), step = new Float64Array(y.length);
    // An unknown that is zero all along a branch must not pick up rounding.
    const clean = (vector: Float64Array, scale: number): void =>
      this.floors.forEach((floor, i) => {
        if (guess[i] === 0 && Math.abs(vector[i]) < 1e-11 * floor * scale) vector[i] = 0;
      });
    for (let round = 0, size = Infinity;; round++) {
      const imbalance = this.#evaluate(y);
      if (Number.isNaN(imbalance) || !this.#factor(y, along, weights)) return undefined;
      if (size < 1e-11 || (imbalance <= ROUNDING && round > 0) || imbalance < 1e-15) break;
      step.fill(0).set(this.balance.residuals);
      this.#lu.solve(step);
      const before = size;
      size = Math.sqrt(scaledDot(step, step, weights));
      if (round > 8 || !(size < Math.min(0.3, before / 2))) return undefined;
      for (let i = 0; i < y.length; i++) y[i] -= step[i];
      if (along === this.axis) y[this.last] = guess[this.last];
      clean(y, 1);
    }
    const tangent = this.axis.slice(), { sign } = this.#lu;
    this.#lu.solve(tangent);
    const length = Math.sqrt(scaledDot(tangent, tangent, weights));
    clean(tangent, length);
    const spectrum = this.balance.spectrum(y), { signed } = this.balance.posed;
    const outside = this.floors.some((floor, i) => !signed[i] && y[i] < -1e-12 * floor);
    if (!spectrum || !(length < Infinity)) return undefined;
    return { y, tangent: tangent.map((value) => value / length), weights, sign, spectrum, outside };
  }

  /** Whether the short arc between two nodes passes through a point of the curve. */
  passes(from: Node, to: Node, y: Float64Array): boolean {
    const { weights } = from, step = chord(from.y, to.y), square = scaledDot(step, step, weights);
    const share = scaledDot(chord(from.y, y), step, weights) / square;
    if (!(share > -0.05 && share < 1.05)) return false;
    const foot = from.y.map((value, i) => value + share * step[i]);
    const gap = distance(foot, y, weights);
    if (gap < 1e-6 || gap > 0.1 * Math.sqrt(square) + 1e-4) return gap < 1e-6;
    const node = this.nodeNear(foot, step);
    return node !== undefined && distance(node.y, y, weights) < 1e-4;
  }
}
