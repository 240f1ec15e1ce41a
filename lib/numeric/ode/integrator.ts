import { Dop853 } from "./dop853.ts";
import { interpolate, interpolateSlope, type Method, type OdeSystem, Tolerance } from "./method.ts";
import { Radau } from "./radau.ts";

/** Which method takes the steps. `"auto"` changes between the two as the problem does. */
export type MethodChoice = "auto" | "nonstiff" | "stiff";

/**
 * Heuristic: where accuracy alone sets them, explicit steps are about 4·rtol^(1/8) of the fastest time
 * scale. Steps longer than this many times that are held back by stiffness, as are any above `EDGE`.
 */
const STIFF_ABOVE = 2.2;
const EDGE = 2.5;
/** Implicit steps shorter than this share of that limit could as well be explicit. */
const NONSTIFF_BELOW = 0.6;
/** Rounding in f is met with care once it could make up this share of the tolerance. */
const ROUNDING_SHARE = 1e-3;
/** How many more steps must speak for a change of method than against it. */
const VOTES = 6;
/** The explicit method keeps going if it can finish in this many steps. */
const WORTH_CHANGING = 30;
/** A fast rate that the explicit method's estimate misses shows as a long run of steps. */
const LONG_RUN = 1000;

/** Takes adaptive steps with dense output. One instance serves any number of solves. */
export class Integrator {
  readonly tolerance: Tolerance;
  /** The time and the state vector at the end of the last step. Change `y` before a restart. */
  t = 0;
  readonly y: Float64Array;
  /** The start and the length of the last step. */
  from = 0;
  length = 0;
  /** The method that took the last step. */
  method: Method;
  /** The longest step to take. */
  longest = Infinity;
  /** Counts since {@link begin}: accepted steps, those of them that were implicit, and rejected. */
  steps = 0;
  stiffSteps = 0;
  rejected = 0;
  readonly #explicit: Dop853;
  #implicit: Radau | undefined;
  readonly #algebraic: boolean;
  readonly #before: Float64Array;
  readonly #work: Float64Array;
  #dense: Float64Array | undefined;
  #automatic = true;
  #limit = EDGE;
  #votes = 0;
  #run = 0;
  #h = 0;
  #restarted = true;
  /** Time is counted from the last restart, so that a fast transient late in a run is resolved. */
  #origin = 0;
  #elapsed = 0;

  constructor(readonly system: OdeSystem) {
    const width = system.size * system.blocks;
    this.tolerance = new Tolerance(system.size, system.blocks);
    this.y = new Float64Array(width);
    this.#before = new Float64Array(width);
    this.#work = new Float64Array(width);
    this.#algebraic = system.mass.includes(0);
    this.method = this.#explicit = new Dop853(system, this.tolerance);
  }

  /** The evaluations of the right-hand side since {@link begin}. */
  get evaluations(): number {
    return this.#explicit.evaluations + (this.#implicit?.evaluations ?? 0);
  }

  /** Starts a solve, which then depends on no earlier one. Algebraic equations need `"stiff"`. */
  begin(t: number, choice: MethodChoice = "auto"): void {
    this.steps =
      this.stiffSteps =
      this.rejected =
      this.#explicit.evaluations =
        0;
    if (this.#implicit) this.#implicit.evaluations = 0;
    this.#automatic = choice === "auto" && !this.#algebraic;
    this.#use(choice === "stiff" || this.#algebraic);
    this.#limit = Math.min(EDGE, STIFF_ABOVE * 4 * this.tolerance.rtol ** (1 / 8));
    this.system.careful = false;
    this.#h = 0;
    this.restart(t);
  }

  /** Goes on from `y` at time `t`, after a discontinuity. */
  restart(t: number): void {
    this.t = this.from = this.#origin = t;
    this.#elapsed = this.length = 0;
    this.#restarted = true;
    this.method.reset();
  }

  /** Takes one step, which ends at `stop` at the latest. Returns false if none can be taken. */
  step(stop: number): boolean {
    const { t, y } = this, remaining = stop - this.#origin - this.#elapsed;
    if (this.#restarted) this.#h = this.#firstStep(this.#h || 0.01 * remaining);
    else if (this.#automatic) this.#reconsider(remaining);
    this.#restarted = false;
    this.#h = Math.min(this.#h, this.longest);
    const least = Math.max(4 * Number.EPSILON * this.#elapsed, 1e-140);
    for (let retried = false;; retried = true) {
      const last = this.#h * 1.05 >= remaining, h = last ? remaining : this.#h;
      const error = this.method.attempt(t, y, h);
      const growth = error < Infinity ? this.method.growth(error) : 0.4;
      if (error <= 1) {
        this.#h = Math.max(last ? this.#h : 0, h * (retried ? Math.min(growth, 1) : growth));
        this.#accept(h);
        this.t = last ? stop : Math.min(this.#origin + this.#elapsed, stop);
        return true;
      }
      this.rejected++;
      this.#h = h * Math.min(growth, 0.9);
      if (!(this.#h > least)) return false;
    }
  }

  /** The coefficients of the last step's dense output, in the Newton form of its method. */
  coefficients(): Float64Array {
    return this.#dense ??= this.method.coefficients(this.from, this.#before, this.length);
  }

  /** Writes the state vector at a time within the last step. */
  stateAt(t: number, out: Float64Array): void {
    const { y } = this;
    if (t === this.t) { for (let i = 0; i < y.length; i++) out[i] = y[i]; }
    else interpolate(this.method.nodes, this.coefficients(), 0, y.length, this.#fraction(t), out);
  }

  /** Writes the state vector's derivative at a time within the last step. */
  slopeAt(t: number, out: Float64Array): void {
    interpolateSlope(this.method.nodes, this.coefficients(), this.y.length, this.#fraction(t), out);
    for (let i = 0; i < this.y.length; i++) out[i] /= this.length;
  }

  #fraction(t: number): number {
    return Math.min((t - this.from) / this.length, 1);
  }

  #accept(h: number): void {
    const { y, method } = this, explicit = method === this.#explicit;
    const stiffness = method.accept(h);
    const vote = explicit ? stiffness > this.#limit : stiffness < NONSTIFF_BELOW * this.#limit;
    this.system.careful = stiffness * Number.EPSILON > ROUNDING_SHARE * this.tolerance.rtol;
    this.#votes = Math.max(0, this.#votes + (vote ? 1 : explicit ? -0.25 : -VOTES));
    for (let i = 0; i < y.length; i++) {
      this.#before[i] = y[i];
      y[i] = method.next[i];
    }
    this.#dense = undefined;
    this.from = this.t;
    this.length = h;
    this.#elapsed += h;
    this.#run++;
    this.steps++;
    if (!explicit) this.stiffSteps++;
  }

  #reconsider(remaining: number): void {
    if (this.method !== this.#explicit) {
      if (this.#votes >= 2 * VOTES) this.#use(false);
    } else if (this.#votes >= VOTES || this.#run >= LONG_RUN) {
      if (remaining > WORTH_CHANGING * this.#h) this.#use(true);
    }
  }

  #use(implicit: boolean): void {
    this.method = implicit
      ? this.#implicit ??= new Radau(this.system, this.tolerance)
      : this.#explicit;
    this.method.reset();
    this.#votes = this.#run = 0;
  }

  /** A step over which the state changes by a small part of its size. Rejections correct it. */
  #firstStep(most: number): number {
    const { y, system, tolerance: { atol, rtol } } = this, slope = this.#work;
    system.derivative(this.t, y, slope);
    let rate = 0;
    for (let i = 0; i < system.size; i++) {
      // A value that starts at zero has no size of its own; its absolute tolerance hints at one.
      const size = Math.abs(y[i]) + 1e5 * atol[i] / rtol;
      if (system.mass[i]) rate = Math.max(rate, Math.abs(slope[i]) / size);
    }
    const h = Math.min(most, 0.1 / rate);
    return h > 0 ? h : 1e-4 * most;
  }
}
