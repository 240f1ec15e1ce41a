import type { Expr } from "../../../expr/tree.ts";
import type { Integrator } from "../../../numeric/ode/integrator.ts";
import { Trajectory } from "../../../numeric/ode/trajectory.ts";
import { slack } from "./calendar.ts";
import type { Dynamics } from "./dynamics.ts";
import type { Linearized } from "./linearized.ts";

/** How far into the first step a value that is 0/0 at the start is looked at. */
const NEAR_START = 1e-3;

/**
 * Evaluates expressions along the last run. It writes their values, and then their derivatives by
 * each parameter that sensitivities were asked for, to an array that the next call overwrites.
 */
export interface Reader {
  /** At a time: after an event at that time, and before a dose. */
  at(t: number): Float64Array;
  /** On one piece of the course, where the values are smooth, its two ends included. */
  on(piece: number, t: number): Float64Array;
}

/** The record of a run, in smooth pieces: one for each step, and some of no length. */
export class Course {
  /** The time at which the run ended. */
  end = NaN;
  readonly #trajectory: Trajectory;
  /** Where the modes start in `p`. */
  readonly #firstMode: number;
  /** The modes of each stretch between discontinuities, and where each piece's start. */
  readonly #modes: number[] = [];
  readonly #modesOf: number[] = [];
  #modesEnd = 0;
  /** The pieces that hold the state before a dose, by time. */
  readonly #undosed = new Map<number, number>();
  readonly #state: Float64Array;

  constructor(readonly dynamics: Dynamics) {
    this.#state = new Float64Array(dynamics.size * dynamics.blocks);
    this.#trajectory = new Trajectory(this.#state.length);
    this.#firstMode = dynamics.equations.given.length;
  }

  /** The number of pieces. */
  get pieces(): number {
    return this.#trajectory.count;
  }

  /** The time at which a piece starts, and the one before it ends. */
  startOf(piece: number): number {
    return piece < this.pieces ? this.#trajectory.starts[piece] : this.end;
  }

  clear(): void {
    this.#trajectory.clear();
    this.#modesEnd = 0;
    if (this.#undosed.size > 0) this.#undosed.clear();
  }

  /** Notes the present modes, for the pieces that follow. */
  noteModes(): void {
    const { p } = this.dynamics;
    for (let i = this.#firstMode; i < p.length; i++) this.#modes[this.#modesEnd++] = p[i];
  }

  addStep(integrator: Integrator): void {
    this.#modesOf[this.pieces] = this.#modesEnd;
    this.#trajectory.addStep(integrator);
  }

  /** Adds the state at the end, or the state before a dose. */
  addPoint(t: number, y: Float64Array, undosed: boolean): void {
    this.noteModes();
    if (undosed) this.#undosed.set(t, this.pieces);
    this.#modesOf[this.pieces] = this.#modesEnd;
    this.#trajectory.addPoint(t, y);
    this.end = t;
  }

  /** A reader of expressions of the system's names. It serves every later run too. */
  reader(exprs: readonly Expr[]): Reader {
    const outputs = this.dynamics.equations.outputs(exprs);
    const out = new Float64Array(exprs.length * this.dynamics.blocks);
    const on = (piece: number, t: number): Float64Array => {
      this.#evaluate(outputs, piece, t, out);
      if (t === this.startOf(0)) this.#takeLimits(outputs, out);
      return out;
    };
    return { on, at: (t) => on(this.#pieceAt(t), t) };
  }

  #pieceAt(t: number): number {
    const piece = this.#trajectory.find(t + slack(t));
    if (this.#undosed.size === 0) return piece;
    const start = this.startOf(piece);
    return start >= t - slack(t) ? this.#undosed.get(start) ?? piece : piece;
  }

  #evaluate(outputs: Linearized, piece: number, t: number, out: Float64Array): void {
    const { p } = this.dynamics, offset = this.#modesOf[piece] - p.length;
    for (let i = this.#firstMode; i < p.length; i++) p[i] = this.#modes[offset + i];
    this.#trajectory.stateAt(piece, t, this.#state);
    outputs.tangent(t, this.#state, p, out);
  }

  /** Replaces each value that is 0/0 at the start by its limit from later times, if it has one. */
  #takeLimits(outputs: Linearized, out: Float64Array): void {
    const count = outputs.exprs.length;
    if (!out.includes(NaN)) return;
    const start = this.startOf(0), piece = this.#trajectory.find(start);
    const gap = NEAR_START * (this.startOf(piece + 1) - start);
    const [near, far] = [1, 2].map((multiple) => {
      const values = new Float64Array(out.length);
      this.#evaluate(outputs, piece, start + multiple * gap, values);
      return values;
    });
    for (let i = 0; i < count; i++) {
      if (!Number.isNaN(out[i]) || Math.abs(near[i]) > 1.2 * Math.abs(far[i])) continue;
      for (let at = i; at < out.length; at += count) out[at] = 2 * near[at] - far[at];
    }
  }
}
