/**
 * Bounded nonlinear least squares by the Levenberg–Marquardt method.
 *
 * With H = JᵀJ and g = Jᵀr, a step δ solves (H + λ D²) δ = −g over the unknowns that are free to
 * move. D holds the norm of each column of J, or half its last value if that is larger (Moré's
 * scaling with a fading memory), so no step depends on the units of an unknown or of the residuals.
 * An unknown whose step would cross a bound is put on it and the rest are solved again. λ follows
 * Nielsen's rule. A point that cannot be evaluated costs infinitely much, and so is rejected like
 * any other bad step.
 *
 * Two choices are heuristic. A step may at first grow an unknown only tenfold, which keeps a rate
 * constant from leaping to where it no longer has any effect. And close to the minimum, where
 * rounding hides changes of the cost, steps are still taken while the predicted gain shrinks.
 */
import type { Pacer } from "../../base/run_options.ts";
import { EnvelopeMatrix } from "../linalg/envelope_matrix.ts";
import type { Box, Objective, Point } from "./sum_of_squares.ts";

/** When to stop. */
export interface Precision {
  /** Stop when a full step would lower the cost by less than this share of it. */
  tolerance: number;
  /** The relative error of the cost itself. */
  noise: number;
  maxIterations: number;
  /** The first λ. Default 1e-3; a start that is known to be close needs far less. */
  damping?: number;
  /** Whether a step that follows a good one is linearised at once, which saves solving it twice. */
  eager?: boolean;
}

/** Where a descent ended, and why. */
export interface Minimum extends Point {
  /** `"stalled"`: no step helps although the slope is not zero, as at a kink. */
  end: "converged" | "stalled" | "iterations" | "undefined";
}

const MIN_DAMPING = 1e-14;
const MAX_DAMPING = 1e14;
const MAX_GROWTH = 10;

/** Descends from any number of starts, in storage that it allocates once. */
export class LeastSquares {
  readonly #system: EnvelopeMatrix;
  readonly #scale: Float64Array;
  readonly #step: Float64Array;
  readonly #work: Float64Array;
  readonly #trial: Float64Array;
  /** One over the scale for an unknown that may move in this step, else 0. */
  readonly #free: Float64Array;
  #x: Float64Array;
  #cost = Infinity;
  #damping = 0;
  #lastGain = Infinity;
  /** Whether the last step gained about as much as was predicted. */
  #trusted = false;

  constructor(readonly objective: Objective, readonly pacer?: Pacer) {
    const vector = (): Float64Array => new Float64Array(objective.size);
    this.#system = new EnvelopeMatrix(objective.hessian.first);
    [this.#scale, this.#step, this.#work] = [vector(), vector(), vector()];
    [this.#trial, this.#free] = [vector(), vector()];
    this.#x = this.#trial;
  }

  /** Goes downhill from `start`, which is first moved into the box. */
  async descend(start: Float64Array, box: Box, precision: Precision): Promise<Minimum> {
    const x = this.#x = start.map((value, j) => clamp(value, box.lower[j], box.upper[j]));
    this.#scale.fill(0);
    this.#damping = precision.damping ?? 1e-3;
    this.#lastGain = Infinity;
    this.#trusted = false;
    this.#cost = this.#linearizeAtStart(box);
    let end: Minimum["end"] | undefined = this.#cost < Infinity ? undefined : "undefined";
    for (let iteration = 0; !end && iteration < precision.maxIterations; iteration++) {
      end = this.#iterate(box, precision);
      if (this.pacer?.due()) await this.pacer.pause();
    }
    return { x, cost: this.#cost, end: end ?? "iterations" };
  }

  /** A model is often undefined just on a bound (1/k at k = 0), so that start moves inside. */
  #linearizeAtStart(box: Box): number {
    const x = this.#x;
    let cost = this.objective.linearize(x, box);
    if (cost === Infinity) {
      let moved = false;
      for (let j = 0; j < x.length; j++) {
        const [low, high] = [box.lower[j], box.upper[j]];
        if (low === high || (x[j] > low && x[j] < high)) continue;
        const width = high - low < Infinity ? high - low : Math.abs(x[j]) || 1;
        x[j] += (x[j] === low ? 1e-6 : -1e-6) * width;
        moved = true;
      }
      if (moved) cost = this.objective.linearize(x, box);
    }
    if (cost < Infinity) this.objective.observe?.(x, cost);
    return cost;
  }

  /** Takes one step, or says why there is none. The objective is linearised before and after. */
  #iterate(box: Box, { tolerance, noise, eager }: Precision): Minimum["end"] | undefined {
    const { hessian } = this.objective;
    for (let j = 0; j < this.#x.length; j++) {
      const norm = Math.sqrt(hessian.values[hessian.offset[j] + j]);
      // Halve the old scale each iteration. With a running maximum, a parameter whose Jacobian
      // column has shrunk would be overdamped and stop moving.
      this.#scale[j] = Math.max(0.5 * this.#scale[j], norm);
    }
    const cost = this.#cost;
    let undamped = false;
    for (let growth = 2; this.#damping < MAX_DAMPING; this.#damping *= growth, growth *= 2) {
      let gain = this.#solveStep(box);
      if (gain <= tolerance * cost && !undamped && growth === 2) {
        // A small gain proves nothing while the damping holds the step back.
        undamped = true;
        this.#damping = MIN_DAMPING;
        gain = this.#solveStep(box);
      }
      if (!(gain >= 0)) continue;
      if (gain <= tolerance * cost) return this.#ending(box, noise);
      if (this.#damping < 1e3 && this.#leaps()) continue;
      const hidden = gain <= noise * cost, early = eager && this.#trusted && !hidden;
      const trialCost = early ? this.#tryLinearized(box) : this.objective.cost(this.#trial);
      this.#trusted = false;
      if (hidden && (gain > 0.9 * this.#lastGain || trialCost > cost * (1 + noise))) {
        return this.#ending(box, noise);
      }
      if ((hidden || trialCost < cost) && (early || this.#moveToTrial(box))) {
        const agreement = hidden ? 1 : (cost - trialCost) / gain;
        const factor = Math.max(0.1, 1 - (2 * agreement - 1) ** 3);
        this.#damping = Math.max(MIN_DAMPING, this.#damping * factor);
        this.#lastGain = gain;
        this.#trusted = agreement > 0.7;
        return undefined;
      }
    }
    return "stalled";
  }

  /** Whether a point that no step improves is a minimum, or only looks like one under damping. */
  #ending(box: Box, noise: number): Minimum["end"] {
    if (this.#damping <= MIN_DAMPING) return "converged";
    this.#damping = 1e-6;
    return this.#solveStep(box) > Math.max(1e-5, 10 * noise) * this.#cost ? "stalled" : "converged";
  }

  /** Whether the step grows an unknown so much that the linear model says nothing of the result. */
  #leaps(): boolean {
    const length = Math.sqrt(this.#cost);
    for (let j = 0; j < this.#x.length; j++) {
      const size = Math.abs(this.#x[j]);
      // An unknown that is as good as zero has no size to compare with.
      const matters = size * this.#scale[j] > 1e-6 * length;
      if (matters && Math.abs(this.#trial[j]) > MAX_GROWTH * size) return true;
    }
    return false;
  }

  /** Linearises at the trial point, and stays there if it is lower. Returns its cost. */
  #tryLinearized(box: Box): number {
    const cost = this.objective.linearize(this.#trial, box);
    if (cost < this.#cost) {
      this.#x.set(this.#trial);
      this.objective.observe?.(this.#x, this.#cost = cost);
    } else this.objective.linearize(this.#x, box);
    return cost;
  }

  /** Accepts the trial point, unless the derivatives cannot be had there. */
  #moveToTrial(box: Box): boolean {
    const cost = this.objective.linearize(this.#trial, box);
    if (cost === Infinity) {
      this.objective.linearize(this.#x, box);
      return false;
    }
    this.#x.set(this.#trial);
    this.#cost = cost;
    return true;
  }

  /** Finds the damped step within the box, and returns the fall in cost that it predicts. */
  #solveStep({ lower, upper }: Box): number {
    const { hessian, gradient } = this.objective;
    const x = this.#x, step = this.#step, work = this.#work, free = this.#free;
    const n = x.length;
    for (let j = 0; j < n; j++) {
      const pressed = gradient[j] > 0 ? x[j] <= lower[j] : x[j] >= upper[j];
      const inert = !(this.#scale[j] > 1e-150);
      free[j] = pressed || inert || lower[j] === upper[j] ? 0 : 1 / this.#scale[j];
      step[j] = 0;
      this.#trial[j] = x[j];
    }
    for (let crossed = true; crossed;) {
      if (!this.#factor()) return NaN;
      hessian.multiply(step, work);
      for (let j = 0; j < n; j++) work[j] = -(gradient[j] + work[j]) * free[j];
      this.#system.solve(work);
      crossed = false;
      for (let j = 0; j < n; j++) {
        if (free[j] === 0) continue;
        const target = x[j] + work[j] * free[j];
        this.#trial[j] = clamp(target, lower[j], upper[j]);
        if (target >= lower[j] && target <= upper[j]) continue;
        if (Number.isNaN(target)) return NaN;
        step[j] = this.#trial[j] - x[j];
        free[j] = 0;
        crossed = true;
      }
    }
    for (let j = 0; j < n; j++) step[j] = this.#trial[j] - x[j];
    hessian.multiply(step, work);
    let gain = 0;
    for (let j = 0; j < n; j++) gain -= step[j] * (2 * gradient[j] + work[j]);
    return gain;
  }

  /** Factors D⁻¹HD⁻¹ + λI, with the rows and columns of held unknowns emptied. */
  #factor(): boolean {
    const { first, offset, values } = this.objective.hessian;
    const free = this.#free, system = this.#system.values;
    for (let i = 0; i < first.length; i++) {
      const row = offset[i];
      for (let j = first[i]; j <= i; j++) system[row + j] = values[row + j] * free[i] * free[j];
      system[row + i] += free[i] === 0 ? 1 : this.#damping;
    }
    return this.#system.factor();
  }
}

/** The value nearest to `value` within the bounds. */
export function clamp(value: number, lower: number, upper: number): number {
  return value < lower ? lower : value > upper ? upper : value;
}
