/**
 * The No-U-Turn sampler (Hoffman and Gelman, 2014), with multinomial sampling along the trajectory
 * and the generalised turning test (Betancourt, 2017).
 *
 * Momenta live in coordinates z with u = R z, where R Rᵀ estimates the target's covariance, so the
 * mass matrix is the identity there. Warm-up improves R over three windows, and finds the step size
 * by dual averaging.
 */
import { matrixRoot } from "../linalg/matrix_root.ts";
import { dot } from "../linalg/vectors.ts";
import { normalSampler, type Random } from "./random.ts";

/** Returns the log of a density, or −∞, and writes its gradient. */
export type LogDensity = (u: Float64Array, gradient: Float64Array) => number;

interface State {
  u: Float64Array;
  momentum: Float64Array;
  /** The gradient of the log density by z. */
  force: Float64Array;
  logDensity: number;
}

interface Tree {
  /** The ends, in the order that they were reached. */
  near: State;
  far: State;
  chosen: State;
  /** The sum of all its momenta. */
  sum: Float64Array;
  logWeight: number;
}

const MAX_DEPTH = 10;
/** An error in the energy beyond this is a divergence. */
const DIVERGENT = 1000;
/** The shares of the warm-up between which the covariance is estimated. */
const WINDOWS = [0.1, 0.25, 0.5, 0.9];

function added(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((value, i) => value + b[i]);
}

/** Whether two trees that join end to end have begun to turn back, as a whole or at the joint. */
function turns(first: Tree, second: Tree, sum: Float64Array): boolean {
  const back = (a: State, b: State, total: Float64Array): boolean =>
    dot(a.momentum, total) <= 0 || dot(b.momentum, total) <= 0;
  return back(first.near, second.far, sum) ||
    back(first.near, second.near, added(first.sum, second.near.momentum)) ||
    back(first.far, second.far, added(second.sum, first.far.momentum));
}

function logSum(a: number, b: number): number {
  return Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}

/** One chain. Call {@link step} for every warm-up iteration and then for every sample. */
export class Chain {
  /** The samples whose trajectory diverged, and those that were cut off at the greatest length. */
  divergences = 0;
  saturated = 0;
  readonly #normal: () => number;
  readonly #gradient: Float64Array;
  #root: number[][];
  #state: State;
  #size = 0.5;
  #iteration = 0;
  #window: Float64Array[] = [];
  #averaging = { count: 0, error: 0, centre: Math.log(5), logSize: Math.log(0.5) };
  /** Of the trajectory being built. */
  #energy = 0;
  #accepted = 0;
  #leaps = 0;
  #diverged = false;

  /** @param start A point where the density is not zero. */
  constructor(
    readonly density: LogDensity,
    start: Float64Array,
    root: number[][],
    readonly plan: { warmup: number; acceptance: number; random: Random },
  ) {
    this.#normal = normalSampler(plan.random);
    this.#gradient = new Float64Array(start.length);
    this.#root = root;
    this.#state = this.#stateAt(start, start);
  }

  /** Makes one transition, and returns the new point. */
  step(): Float64Array {
    const depth = this.#transition();
    if (this.#iteration++ < this.plan.warmup) this.#adapt();
    else if (this.#diverged) this.divergences++;
    else if (depth === MAX_DEPTH) this.saturated++;
    return this.#state.u;
  }

  #stateAt(u: Float64Array, momentum: Float64Array): State {
    const gradient = this.#gradient, root = this.#root;
    const logDensity = this.density(u, gradient), force = new Float64Array(u.length);
    for (let i = 0; i < u.length; i++) {
      for (let k = 0; k < u.length; k++) force[k] += root[i][k] * gradient[i];
    }
    return { u, momentum, force, logDensity };
  }

  #leap(from: State, size: number): State {
    const momentum = from.momentum.map((p, k) => p + size / 2 * from.force[k]);
    const u = from.u.slice(), root = this.#root;
    for (let i = 0; i < u.length; i++) {
      for (let k = 0; k < u.length; k++) u[i] += size * root[i][k] * momentum[k];
    }
    const state = this.#stateAt(u, momentum);
    for (let k = 0; k < u.length; k++) momentum[k] += size / 2 * state.force[k];
    return state;
  }

  /** A tree of 2^depth leaps, or nothing if it diverges or turns within itself. */
  #grow(from: State, size: number, depth: number): Tree | undefined {
    if (depth === 0) {
      const state = this.#leap(from, size);
      const logWeight = state.logDensity - dot(state.momentum, state.momentum) / 2 + this.#energy;
      this.#leaps++;
      this.#accepted += Math.min(1, Math.exp(logWeight)) || 0;
      if (logWeight > -DIVERGENT) {
        return { near: state, far: state, chosen: state, sum: state.momentum, logWeight };
      }
      this.#diverged = true;
      return undefined;
    }
    const first = this.#grow(from, size, depth - 1);
    const second = first && this.#grow(first.far, size, depth - 1);
    if (!second) return undefined;
    const logWeight = logSum(first.logWeight, second.logWeight), sum = added(first.sum, second.sum);
    if (turns(first, second, sum)) return undefined;
    const { chosen } = this.plan.random() < Math.exp(second.logWeight - logWeight) ? second : first;
    return { near: first.near, far: second.far, chosen, sum, logWeight };
  }

  /** Returns how often the trajectory was doubled. */
  #transition(): number {
    const { random } = this.plan;
    const start = { ...this.#state, momentum: this.#state.u.map(() => this.#normal()) };
    this.#energy = dot(start.momentum, start.momentum) / 2 - start.logDensity;
    [this.#accepted, this.#leaps, this.#diverged] = [0, 0, false];
    let whole: Tree = { near: start, far: start, chosen: start, sum: start.momentum, logWeight: 0 };
    let [depth, heading] = [0, 1];
    for (; depth < MAX_DEPTH; depth++) {
      if (random() < 0.5) {
        [whole, heading] = [{ ...whole, near: whole.far, far: whole.near }, -heading];
      }
      const more = this.#grow(whole.far, heading * this.#size, depth);
      if (!more) break;
      if (random() < Math.exp(more.logWeight - whole.logWeight)) this.#state = more.chosen;
      const sum = added(whole.sum, more.sum);
      if (turns(whole, more, sum)) break;
      whole = { ...whole, far: more.far, sum, logWeight: logSum(whole.logWeight, more.logWeight) };
    }
    return depth;
  }

  #adapt(): void {
    const { warmup, acceptance } = this.plan, averaging = this.#averaging;
    const count = ++averaging.count;
    averaging.error += (acceptance - this.#accepted / this.#leaps - averaging.error) / (count + 10);
    const logSize = averaging.centre - averaging.error * Math.sqrt(count) / 0.05;
    averaging.logSize += (logSize - averaging.logSize) * count ** -0.75;
    this.#size = Math.exp(this.#iteration === warmup ? averaging.logSize : logSize);

    const ends = WINDOWS.map((share) => Math.round(share * warmup));
    if (this.#iteration > ends[0] && this.#iteration <= ends.at(-1)!) {
      this.#window.push(this.#state.u);
    }
    if (!ends.includes(this.#iteration) || this.#window.length === 0) return;
    this.#reshape(this.#window);
    this.#window = [];
    this.#size = Math.exp(averaging.logSize);
    this.#averaging = { ...averaging, count: 0, error: 0, centre: Math.log(10 * this.#size) };
  }

  /** Takes the covariance of a window's points, with some weight left on the one before. */
  #reshape(points: Float64Array[]): void {
    const root = this.#root, n = points.length;
    const mean = root.map((_, i) => points.reduce((total, u) => total + u[i], 0) / n);
    const pairs = (entry: (i: number, j: number) => number): number[][] =>
      root.map((_, i) => root.map((_, j) => entry(i, j)));
    const seen = pairs((i, j) =>
      points.reduce((total, u) => total + (u[i] - mean[i]) * (u[j] - mean[j]), 0) / n
    );
    const old = pairs((i, j) => root[i].reduce((total, value, k) => total + value * root[j][k], 0));
    // The old correlations are kept on the new scales, so that a scale which was far too wide goes.
    const ratio = root.map((_, i) => Math.sqrt(seen[i][i] / old[i][i] + 1e-6));
    const share = (root.length + 5) / (n + root.length + 5);
    this.#root = matrixRoot(
      pairs((i, j) => (1 - share) * seen[i][j] + share * old[i][j] * ratio[i] * ratio[j]),
    );
    this.#state = this.#stateAt(this.#state.u, this.#state.momentum);
  }
}
