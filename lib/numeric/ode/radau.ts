/**
 * The implicit method, Radau IIA of order 9, for stiff problems and algebraic equations.
 *
 * A step finds the polynomial u through y that satisfies the equations at five nodes. With Z the
 * stages' increments and F their right-hand sides, that is A⁻¹·M·Z / h = F. In W = T⁻¹Z a simplified
 * Newton iteration falls apart into one real and two complex systems (λM/h − J)·ΔW = T⁻¹F − λM·W/h.
 * The sensitivities are iterated after the state, with the same factors.
 *
 * The error estimate is the defect f(u) − M·u′, filtered by (λM/h − J)⁻¹. At the step's start that
 * is the classical estimate. Within the step it is the error of the dense output, which the
 * classical one misses in stiff and algebraic unknowns.
 */
import { planElimination } from "../linalg/elimination.ts";
import { type ShiftedSolver, SparseLU } from "../linalg/sparse_lu.ts";
import {
  interpolate,
  interpolateSlope,
  type Method,
  type OdeSystem,
  partsOf,
  type Tolerance,
} from "./method.ts";
import { PivotedSolver } from "./pivoted_solver.ts";
import { EIGENVALUES, INVERSE, NODES, STAGES, TRANSFORM } from "./radau_tableau.ts";

const [[REAL], [RE1, IM1], [RE2, IM2]] = EIGENVALUES;
/**
 * Where the defect is taken within the step: between nodes, where u is least exact. One place would
 * miss the error when the solution's sixth derivative changes sign there.
 */
const [EARLY, LATE] = [0.165, 0.73];
/** A smooth solution's defect at the early place, over that at the start. */
const START_SHARE = Math.abs(NODES.slice(1).reduce((ratio, c) => ratio * (EARLY - c) / c, 1));
const MAX_ITERATIONS = 10;
/** The share of the tolerance that the Newton iteration may leave. */
const NEWTON_SHARE = 0.02;

/** Multiplies the five stages of values `from` to `to` by a matrix. `out` may be `stages`. */
function transform(
  m: Float64Array,
  stages: Float64Array,
  out: Float64Array,
  from: number,
  to: number,
): void {
  const width = stages.length / STAGES | 0;
  // Read once: the compiler cannot know that writing to `out` leaves the matrix alone.
  const a0 = m[0], b0 = m[1], c0 = m[2], d0 = m[3], e0 = m[4];
  const a1 = m[5], b1 = m[6], c1 = m[7], d1 = m[8], e1 = m[9];
  const a2 = m[10], b2 = m[11], c2 = m[12], d2 = m[13], e2 = m[14];
  const a3 = m[15], b3 = m[16], c3 = m[17], d3 = m[18], e3 = m[19];
  const a4 = m[20], b4 = m[21], c4 = m[22], d4 = m[23], e4 = m[24];
  for (let i = from; i < to; i++) {
    const a = stages[i], b = stages[width + i], c = stages[2 * width + i];
    const d = stages[3 * width + i], e = stages[4 * width + i];
    out[i] = a0 * a + b0 * b + c0 * c + d0 * d + e0 * e;
    out[width + i] = a1 * a + b1 * b + c1 * c + d1 * d + e1 * e;
    out[2 * width + i] = a2 * a + b2 * b + c2 * c + d2 * d + e2 * e;
    out[3 * width + i] = a3 * a + b3 * b + c3 * c + d3 * d + e3 * e;
    out[4 * width + i] = a4 * a + b4 * b + c4 * c + d4 * d + e4 * e;
  }
}

/** Five-stage Radau IIA (order 9), for stiff ODEs and index-1 DAEs. */
export class Radau implements Method {
  readonly nodes = NODES;
  readonly next: Float64Array;
  worst = 0;
  evaluations = 0;
  readonly #solvers: ShiftedSolver[];
  /** Whether factoring costs so many solves that steps are held constant to avoid it. */
  readonly #reuseFactorization: boolean;
  readonly #jacobian: Float64Array;
  readonly #z: Float64Array;
  readonly #w: Float64Array;
  readonly #f: Float64Array;
  readonly #stages: Float64Array[];
  readonly #point: Float64Array;
  readonly #weights: Float64Array;
  /** The polynomials of the step being tried and of the last accepted one. */
  #trial: Float64Array;
  #dense: Float64Array;
  /** The last accepted step and the step that the factors are for; 0 for none. */
  #previous = 0;
  #factored = 0;
  /** The last step's slowest rate of convergence, and its most iterations. */
  #rate = 1;
  #iterations = 0;

  constructor(readonly system: OdeSystem, readonly tolerance: Tolerance) {
    const width = system.size * system.blocks;
    const vector = (count: number): Float64Array => new Float64Array(count * width);
    [this.next, this.#point, this.#weights] = [vector(1), vector(1), vector(1)];
    [this.#z, this.#w, this.#f] = [vector(STAGES), vector(STAGES), vector(STAGES)];
    [this.#trial, this.#dense] = [vector(STAGES + 1), vector(STAGES + 1)];
    this.#stages = partsOf(this.#f, width, STAGES);
    this.#jacobian = new Float64Array(system.sparsity.rows.length);
    const plan = system.mass.includes(0)
      ? undefined
      : planElimination(system.size, system.sparsity);
    this.#solvers = EIGENVALUES.map(([, im]) =>
      plan ? new SparseLU(plan, im !== 0) : new PivotedSolver(system, im !== 0)
    );
    this.#reuseFactorization =
      (plan ? plan.work / plan.columns.length : system.size / 3) > 3 * system.blocks;
  }

  reset(): void {
    this.#previous = this.#factored = 0;
    this.#rate = 1;
  }

  attempt(t: number, y: Float64Array, h: number): number {
    const n = this.system.size, width = y.length;
    this.#predict(y, h);
    if ((h !== this.#factored || this.#rate > 0.1) && !this.#factor(t, y, h)) return Infinity;
    this.#rate = this.#iterations = 0;
    this.tolerance.weigh(y, y, this.#weights);
    if (!this.#iterate(t, y, h, 0, n) || (width > n && !this.#iterate(t, y, h, n, width))) {
      this.#rate = 1;
      return Infinity;
    }
    this.#fitPolynomial(y);
    const start = START_SHARE * this.#defect(t, h, 0);
    return Math.max(start, this.#defect(t, h, EARLY), this.#defect(t, h, LATE));
  }

  growth(error: number): number {
    // Heuristic: a step whose iteration was slow grows less, since a failed iteration is wasted.
    const safety = 0.9 * (2 * MAX_ITERATIONS + 1) / (2 * MAX_ITERATIONS + this.#iterations);
    const most = this.#rate > 0.25 ? 1 : this.#rate > 0.1 ? 2 : 5;
    const factor = Math.min(most, Math.max(0.2, safety / Math.sqrt(Math.cbrt(error))));
    return this.#reuseFactorization && error < 0.7 && factor < 1.7 ? 1 : factor;
  }

  accept(h: number): number {
    const held = this.#dense;
    this.#dense = this.#trial;
    this.#trial = held;
    this.#previous = h;
    // The largest sum of a row of |J| bounds every eigenvalue.
    const sums = this.#point, { size, sparsity: { rows } } = this.system;
    for (let i = 0; i < size; i++) sums[i] = 0;
    let fastest = 0;
    for (let e = 0; e < rows.length; e++) {
      fastest = Math.max(fastest, sums[rows[e]] += Math.abs(this.#jacobian[e]));
    }
    return h * fastest;
  }

  coefficients(): Float64Array {
    return this.#dense;
  }

  /** Starts the stages on the last step's polynomial. */
  #predict(y: Float64Array, h: number): void {
    const z = this.#z, point = this.#point, width = y.length;
    if (this.#previous === 0) z.fill(0);
    for (let j = 0; j < STAGES && this.#previous > 0; j++) {
      interpolate(NODES, this.#dense, 0, width, 1 + NODES[j + 1] * h / this.#previous, point);
      for (let i = 0; i < width; i++) z[j * width + i] = point[i] - y[i];
    }
    transform(INVERSE, z, this.#w, 0, width);
  }

  /** Factors the three systems, with J at the middle stage, where it best serves all five. */
  #factor(t: number, y: Float64Array, h: number): boolean {
    const point = this.#point, jacobian = this.#jacobian, solvers = this.#solvers;
    for (let i = 0; i < this.system.size; i++) point[i] = y[i] + this.#z[2 * y.length + i];
    this.system.jacobian(t + NODES[3] * h, point, jacobian);
    const regular = solvers[0].factor(jacobian, REAL / h, 0) &&
      solvers[1].factor(jacobian, RE1 / h, IM1 / h) &&
      solvers[2].factor(jacobian, RE2 / h, IM2 / h);
    this.#factored = regular ? h : 0;
    return regular;
  }

  /** Solves the stage equations of the values `from` to `to`. Returns whether that converged. */
  #iterate(t: number, y: Float64Array, h: number, from: number, to: number): boolean {
    let before = 0;
    for (let round = 1; round <= MAX_ITERATIONS; round++) {
      this.#evaluate(t, y, h, to);
      this.#correct(1 / h, from, to);
      const change = this.#update(y, from, to);
      this.#iterations = Math.max(this.#iterations, round);
      if (!(change < Infinity)) return false;
      if (change < 1e-2 * NEWTON_SHARE) return true;
      if (round > 1) {
        const rate = change / before;
        // Changes that stall far below the tolerance are rounding.
        if (rate >= 0.9) return change < 10 * NEWTON_SHARE;
        this.#rate = Math.max(this.#rate, rate);
        if (change * rate / (1 - rate) < NEWTON_SHARE) return true;
      }
      before = change;
    }
    return false;
  }

  /** Fills F for the first `count` values of each stage. */
  #evaluate(t: number, y: Float64Array, h: number, count: number): void {
    const { system } = this, point = this.#point, z = this.#z, width = y.length;
    for (let j = 0; j < STAGES; j++) {
      for (let i = 0; i < count; i++) point[i] = y[i] + z[j * width + i];
      if (count === system.size) system.derivative(t + NODES[j + 1] * h, point, this.#stages[j]);
      else system.variational(t + NODES[j + 1] * h, point, this.#stages[j]);
    }
    this.evaluations += STAGES;
  }

  /** Replaces F by the Newton correction of W, and applies that. */
  #correct(inverse: number, from: number, to: number): void {
    const f = this.#f, w = this.#w, solvers = this.#solvers;
    const { size, mass } = this.system, width = this.next.length;
    transform(INVERSE, f, f, from, to);
    for (let block = from; block < to; block += size) {
      for (let i = 0; i < size; i++) {
        if (mass[i] === 0) continue;
        const a = block + i, b = a + width, c = b + width, d = c + width, e = d + width;
        f[a] -= inverse * REAL * w[a];
        f[b] -= inverse * (RE1 * w[b] - IM1 * w[c]);
        f[c] -= inverse * (IM1 * w[b] + RE1 * w[c]);
        f[d] -= inverse * (RE2 * w[d] - IM2 * w[e]);
        f[e] -= inverse * (IM2 * w[d] + RE2 * w[e]);
      }
      solvers[0].solve(f, block, 0);
      solvers[1].solve(f, block + width, block + 2 * width);
      solvers[2].solve(f, block + 3 * width, block + 4 * width);
    }
    for (let at = 0; at < f.length; at += width) {
      for (let i = at + from; i < at + to; i++) w[i] += f[i];
    }
  }

  /** Applies the correction to Z. Returns its largest part, over the tolerance. */
  #update(y: Float64Array, from: number, to: number): number {
    const f = this.#f, z = this.#z, weights = this.#weights, { next } = this, width = y.length;
    transform(TRANSFORM, f, f, from, to);
    for (let i = from; i < to; i++) {
      let change = 0;
      for (let at = i; at < f.length; at += width) {
        z[at] += f[at];
        change = Math.max(change, Math.abs(f[at]));
      }
      f[i] = change;
      next[i] = y[i] + z[(STAGES - 1) * width + i];
    }
    this.tolerance.weigh(y, next, weights);
    return this.#norm(f, from, to);
  }

  /** Takes the divided differences of the stages. */
  #fitPolynomial(y: Float64Array): void {
    const c = this.#trial, z = this.#z, width = y.length;
    for (let i = 0; i < width; i++) c[i] = 0;
    c.set(z, width);
    for (let order = 1; order <= STAGES; order++) {
      for (let j = STAGES; j >= order; j--) {
        const inverse = 1 / (NODES[j] - NODES[j - order]), end = (j + 1) * width;
        for (let i = j * width; i < end; i++) c[i] = (c[i] - c[i - width]) * inverse;
      }
    }
    for (let i = 0; i < width; i++) c[i] = y[i];
  }

  /** The filtered defect at a fraction of the step, over the tolerance. */
  #defect(t: number, h: number, theta: number): number {
    const { size, mass } = this.system, point = this.#point, width = point.length;
    const defect = this.#stages[0];
    interpolate(NODES, this.#trial, 0, width, theta, point);
    this.system.variational(t + theta * h, point, defect);
    this.evaluations++;
    interpolateSlope(NODES, this.#trial, width, theta, point);
    for (let block = 0; block < width; block += size) {
      for (let i = 0; i < size; i++) defect[block + i] -= mass[i] * point[block + i] / h;
      this.#solvers[0].solve(defect, block, 0);
    }
    return this.#norm(defect, 0, width);
  }

  #norm(vector: Float64Array, from: number, to: number): number {
    let largest = 0;
    for (let i = from; i < to; i++) {
      const size = Math.abs(vector[i]) * this.#weights[i];
      if (size <= largest) continue;
      this.worst = i;
      if (Number.isNaN(size)) return NaN;
      largest = size;
    }
    return largest;
  }
}
