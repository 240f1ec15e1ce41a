import { DENSE, ERRORS, NODES, WEIGHTS } from "./dop853_tableau.ts";
import { type Method, type OdeSystem, partsOf, type Tolerance } from "./method.ts";

const END = 12;
const STAGES = NODES.length;

/** Writes base + h·Σ weightⱼ·slopeⱼ. */
type Combination = (
  base: Float64Array,
  h: number,
  slopes: Float64Array[],
  out: Float64Array,
) => void;

/** A row of the tableau as code, which runs several times faster than a loop over its weights. */
function combination(row: readonly number[]): Combination {
  const used = [...row.keys()].filter((j) => row[j] !== 0);
  const sum = used.map((j) => `${row[j]} * k${j}[i]`).join(" + ") || "0";
  const body = `${used.map((j) => `const k${j} = slopes[${j}];`).join("")}
    for (let i = 0; i < out.length; i++) out[i] = base[i] + h * (${sum});`;
  return new Function("base", "h", "slopes", "out", body) as Combination;
}

let compiled: Record<"stages" | "errors" | "dense", Combination[]> | undefined;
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
  readonly #rows = compiled ??= {
    stages: WEIGHTS.map(combination),
    errors: ERRORS.map(combination),
    dense: DENSE.map(combination),
  };
  readonly #slopes: Float64Array[];
  readonly #zero: Float64Array;
  readonly #point: Float64Array;
  readonly #weights: Float64Array;
  readonly #dense: Float64Array;
  /** Views of the four highest coefficients, which also serve for the errors. */
  readonly #high: Float64Array[];
  /** The stage that holds the slope at the start of the next step, or −1. */
  #known = -1;
  #stiffness = 0;

  constructor(readonly system: OdeSystem, readonly tolerance: Tolerance) {
    const width = system.size * system.blocks;
    const parts = partsOf(new Float64Array((STAGES + 4) * width), width, STAGES + 4);
    [this.next, this.#point, this.#weights, this.#zero, ...this.#slopes] = parts;
    this.#dense = new Float64Array(DENSE_NODES.length * width);
    this.#high = partsOf(this.#dense.subarray(4 * width), width, 4);
  }

  reset(): void {
    this.#known = -1;
  }

  attempt(t: number, y: Float64Array, h: number): number {
    const slopes = this.#slopes, weights = this.#weights, { next } = this;
    if (this.#known < 0) {
      this.system.variational(t, y, slopes[0]);
      this.evaluations++;
    } else if (this.#known === END) {
      const first = slopes[END];
      slopes[END] = slopes[0];
      slopes[0] = first;
    }
    this.#known = 0;
    this.#evaluate(1, END, t, y, h, this.#point);
    this.#evaluate(END, END + 1, t, y, h, next);
    this.tolerance.weigh(y, next, weights);
    const fine = this.#high[0], coarse = this.#high[1], last = slopes[END];
    this.#rows.errors[0](this.#zero, h, slopes, fine);
    this.#rows.errors[1](this.#zero, h, slopes, coarse);
    let fifth = 0, third = 0;
    for (let i = 0; i < y.length; i++) {
      const error = Math.abs(fine[i]) * weights[i];
      if (!Number.isFinite(error + next[i] + last[i])) {
        this.worst = i;
        return NaN;
      }
      if (error > fifth) {
        fifth = error;
        this.worst = i;
      }
      third = Math.max(third, Math.abs(coarse[i]) * weights[i]);
    }
    const error = fifth === 0 ? 0 : MARGIN * fifth / Math.sqrt(1 + 0.01 * (third / fifth) ** 2);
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
    const first = slopes[0], last = slopes[END];
    for (let k = 0; k < 4; k++) {
      this.#rows.dense[k](this.#zero, k < 2 ? h : -h, slopes, this.#high[k]);
    }
    for (let i = 0; i < width; i++) {
      const change = this.next[i] - y[i];
      dense[i] = y[i];
      dense[width + i] = change;
      dense[2 * width + i] = change - h * first[i];
      dense[3 * width + i] = h * (first[i] + last[i]) - 2 * change;
      // The step does not check the extra stages. Where they fail, a cubic remains.
      if (Number.isFinite(dense[4 * width + i])) continue;
      for (let k = 4; k < 8; k++) dense[k * width + i] = 0;
    }
    return dense;
  }

  /** The last two stages are at the same time, so their difference probes the Jacobian. */
  #fastestRate(): number {
    const last = this.#slopes[END], before = this.#slopes[END - 1], weights = this.#weights;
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
      this.#rows.stages[stage](y, h, this.#slopes, point);
      this.system.variational(t + POSITIONS[stage] * h, point, this.#slopes[stage]);
    }
    this.evaluations += end - first;
  }
}
