import { DenseLU } from "../linalg/dense_lu.ts";
import type { OdeSystem, Tolerance } from "./method.ts";

const MAX_ITERATIONS = 200;
const MAX_HALVINGS = 40;
/** Where to start again when a guess leads nowhere, as a guess of 0 often does. */
const OTHER_GUESSES = [1, 1e-6, 1e3, -1];

/** Solves the algebraic equations for their unknowns, with the differential unknowns held. */
export class Consistency {
  /** The positions of the algebraic unknowns. */
  readonly rows: Int32Array;
  /** For each unknown, its position in `rows`, or −1. */
  readonly #place: Int32Array;
  readonly #lu: DenseLU;
  readonly #entries: Float64Array;
  readonly #residuals: Float64Array;
  readonly #step: Float64Array;
  readonly #work: Float64Array;
  readonly #from: Float64Array;

  constructor(readonly system: OdeSystem, readonly tolerance: Tolerance) {
    const rows = this.rows = Int32Array.from(system.mass.keys()).filter((i) => !system.mass[i]);
    this.#place = Int32Array.from(system.mass, (_, i) => rows.indexOf(i));
    this.#lu = new DenseLU(rows.length);
    this.#entries = new Float64Array(system.sparsity.rows.length);
    this.#residuals = new Float64Array(system.size * system.blocks);
    const vector = (): Float64Array => new Float64Array(rows.length);
    [this.#step, this.#work, this.#from] = [vector(), vector(), vector()];
  }

  /** Corrects the algebraic unknowns in `y`, and their sensitivities. Returns whether it could. */
  solve(t: number, y: Float64Array): boolean {
    const { system, rows } = this;
    for (let guess = 0; !this.#iterate(t, y); guess++) {
      if (guess === OTHER_GUESSES.length) return false;
      for (const i of rows) y[i] = OTHER_GUESSES[guess];
    }
    if (!this.linearize(t, y)) return false;
    system.variational(t, y, this.#residuals);
    for (let at = system.size; at < y.length; at += system.size) {
      this.cancel(this.#residuals, y, at);
    }
    return true;
  }

  /**
   * Changes the algebraic parts of a direction in `target` so that they cancel the `residuals` of the
   * linearised equations. Both start at `at`. It needs {@link linearize} first.
   */
  cancel(residuals: Float64Array, target: Float64Array, at = 0): void {
    const { rows } = this, work = this.#work;
    for (let k = 0; k < rows.length; k++) work[k] = residuals[at + rows[k]];
    this.#lu.solve(work);
    for (let k = 0; k < rows.length; k++) target[at + rows[k]] -= work[k];
  }

  /** Newton's method, damped so that each simplified correction is shorter than the step before. */
  #iterate(t: number, y: Float64Array): boolean {
    const { rows, tolerance: { atol, rtol } } = this, step = this.#step, from = this.#from;
    const length = (out: Float64Array): number => {
      this.system.derivative(t, y, this.#residuals);
      for (let k = 0; k < rows.length; k++) out[k] = this.#residuals[rows[k]];
      this.#lu.solve(out);
      let largest = 0;
      for (let k = 0; k < rows.length; k++) {
        largest = Math.max(largest, Math.abs(out[k]) / (atol[rows[k]] + rtol * Math.abs(from[k])));
      }
      return largest;
    };
    const move = (share: number): void => rows.forEach((i, k) => y[i] = from[k] - share * step[k]);
    for (let round = 0; round < MAX_ITERATIONS && this.linearize(t, y); round++) {
      rows.forEach((i, k) => from[k] = y[i]);
      const full = length(step);
      if (!(full < Infinity)) return false;
      move(1);
      if (full < 0.1) return true;
      for (let halvings = 1; !(length(this.#work) < full); halvings++) {
        if (halvings > MAX_HALVINGS) return false;
        move(0.5 ** halvings);
      }
    }
    return false;
  }

  /** Factors the Jacobian of the algebraic equations. Returns false if it is singular. */
  linearize(t: number, y: Float64Array): boolean {
    const { rows, columns } = this.system.sparsity, { matrix, size } = this.#lu;
    this.system.jacobian(t, y, this.#entries);
    matrix.fill(0);
    for (let e = 0; e < rows.length; e++) {
      const i = this.#place[rows[e]], j = this.#place[columns[e]];
      if (i >= 0 && j >= 0) matrix[i * size + j] = this.#entries[e];
    }
    return this.#lu.factor();
  }
}
