import { DENSE, ERRORS, NODES, WEIGHTS } from "./dop853_tableau.ts";
import { type Method, type OdeSystem, partsOf, type Tolerance } from "./method.ts";

const END = 12;
const STAGES = NODES.length;
/** The tableau's rows without their zeros: the stages, then the errors, then the dense output. */
const ROWS = [...WEIGHTS, ...ERRORS, ...DENSE].map((row) =>
  row.flatMap((weight, stage) => weight === 0 ? [] : [{ weight, stage }])
);
const FACTORS = Float64Array.from(ROWS.flat(), ({ weight }) => weight);
const STARTS = Int32Array.from([...ROWS, []], (_, r) => ROWS.slice(0, r).flat().length);
const POSITIONS = Float64Array.from(NODES);
const DENSE_NODES = Float64Array.of(0, 1, 0, 1, 0, 1, 0, 1);
/** The dense output is one order below the step and has no error estimate, so steps keep a margin. */
const MARGIN = 8;
/** Beyond this many of the fastest time scale, a step's end can be right and its inside far off. */
const STABLE = 8;

/** The explicit method, of order 8, for problems that are not stiff. */
export class Dop853 implements Method {
  readonly nodes = DENSE_NODES;
  readonly next: Float64Array;
  worst = 0;
  evaluations = 0;
  readonly #slopes: Float64Array;
  readonly #stages: Float64Array[];
  /** For each of the tableau's factors, where its stage starts in the slopes. */
  readonly #offsets: Int32Array;
  readonly #point: Float64Array;
  readonly #weights: Float64Array;
  readonly #dense: Float64Array;
  /** The stage that holds the slope at the start of the next step, or −1. */
  #known = -1;
  #stiffness = 0;

  constructor(readonly system: OdeSystem, readonly tolerance: Tolerance) {
    const width = system.size * system.blocks;
    this.next = new Float64Array(width);
    this.#point = new Float64Array(width);
    this.#weights = new Float64Array(width);
    this.#slopes = new Float64Array(STAGES * width);
    this.#stages = partsOf(this.#slopes, width, STAGES);
    this.#offsets = Int32Array.from(ROWS.flat(), ({ stage }) => stage * width);
    this.#dense = new Float64Array(DENSE_NODES.length * width);
  }

  reset(): void {
    this.#known = -1;
  }

  attempt(t: number, y: Float64Array, h: number): number {
    const slopes = this.#slopes, weights = this.#weights, width = y.length;
    if (this.#known < 0) {
      this.system.variational(t, y, this.#stages[0]);
      this.evaluations++;
    } else if (this.#known === END) {
      for (let i = 0; i < width; i++) slopes[i] = slopes[END * width + i];
    }
    this.#known = 0;
    this.#evaluate(1, END, t, y, h, this.#point);
    this.#evaluate(END, END + 1, t, y, h, this.next);
    this.tolerance.weigh(y, this.next, weights);
    let fifth = 0, third = 0;
    for (let i = 0; i < width; i++) {
      const error = Math.abs(this.#combine(STAGES, i)) * weights[i];
      if (!Number.isFinite(error + this.next[i] + slopes[END * width + i])) {
        this.worst = i;
        return NaN;
      }
      if (error > fifth) {
        fifth = error;
        this.worst = i;
      }
      third = Math.max(third, Math.abs(this.#combine(STAGES + 1, i)) * weights[i]);
    }
    const error = fifth === 0 ? 0 : MARGIN * h * fifth / Math.sqrt(1 + 0.01 * (third / fifth) ** 2);
    const excess = (this.#stiffness = h * this.#fastestRate()) / STABLE;
    return excess > 1 ? Math.max(error, Math.min(excess ** 8, 1e9)) : error;
  }

  growth(error: number): number {
    return Math.min(6, Math.max(0.2, 0.85 / Math.sqrt(Math.sqrt(Math.sqrt(error)))));
  }

  accept(): number {
    this.#known = END;
    return this.#stiffness;
  }

  coefficients(t: number, y: Float64Array, h: number): Float64Array {
    this.#evaluate(END + 1, STAGES, t, y, h, this.#point);
    const dense = this.#dense, slopes = this.#slopes, width = y.length;
    for (let i = 0; i < width; i++) {
      const change = this.next[i] - y[i], first = h * slopes[i];
      dense[i] = y[i];
      dense[width + i] = change;
      dense[2 * width + i] = change - first;
      dense[3 * width + i] = first + h * slopes[END * width + i] - 2 * change;
      for (let k = 0; k < 4; k++) {
        const value = (k < 2 ? h : -h) * this.#combine(STAGES + 2 + k, i);
        // The extra stages are not checked by the step; without them a cubic remains.
        dense[(4 + k) * width + i] = Number.isFinite(value) ? value : 0;
      }
    }
    return dense;
  }

  /** The last two stages are at the same time, so their difference probes the Jacobian. */
  #fastestRate(): number {
    const last = this.#stages[END], before = this.#stages[END - 1], weights = this.#weights;
    let rise = 0, run = 0;
    for (let i = 0; i < this.system.size; i++) {
      rise = Math.max(rise, Math.abs(last[i] - before[i]) * weights[i]);
      run = Math.max(run, Math.abs(this.next[i] - this.#point[i]) * weights[i]);
    }
    return run * this.tolerance.rtol > 100 * Number.EPSILON ? rise / run : 0;
  }

  /** Evaluates the stages from `first` up to `end`, each at a state that is built in `point`. */
  #evaluate(
    first: number,
    end: number,
    t: number,
    y: Float64Array,
    h: number,
    point: Float64Array,
  ): void {
    for (let stage = first; stage < end; stage++) {
      for (let i = 0; i < y.length; i++) point[i] = y[i] + h * this.#combine(stage, i);
      this.system.variational(t + POSITIONS[stage] * h, point, this.#stages[stage]);
    }
    this.evaluations += end - first;
  }

  /** One row of the tableau times the stages' slopes of value `i`. */
  #combine(row: number, i: number): number {
    const slopes = this.#slopes, offsets = this.#offsets, end = STARTS[row + 1];
    let total = 0;
    for (let e = STARTS[row]; e < end; e++) total += FACTORS[e] * slopes[offsets[e] + i];
    return total;
  }
}
