/**
 * Follows the paths of the total-degree homotopy
 *
 *     H(x, s) = F(x) + γ·e^(−s)·(x^d − 1) = 0,
 *
 * from the roots of unity at s = −∞ to the roots of F at s = +∞. For all but a few directions of
 * the complex constant γ the paths never meet, and every isolated root of F ends one of them.
 *
 * The path is followed in z = log x. Each unknown is then good to the same relative accuracy,
 * however many decades lie between them. An unknown that goes to zero or infinity does so as a power
 * of e^(−s), which is a straight line in (z, s): the steps can grow, and the slope tells its fate.
 * The thresholds below are heuristic.
 */
import { ComplexLU } from "./complex_lu.ts";
import type { ScaledSystem } from "./system.ts";

/** Where a path ends. */
export interface PathEnd {
  /**
   * `regular`: at a root that has been found to full accuracy. `singular`: as near as rounding
   * allows to a multiple root or a continuum. `lost`: the path could not be followed.
   */
  kind: "regular" | "singular" | "infinite" | "lost";
  /** The unknowns' sizes and angles. A size is 0 if its unknown tends to 0. */
  sizes: number[];
  angles: number[];
  /** The relative error that rounding may have left in them. */
  error: number;
}

/** At START, F is below rounding beside the start system. Past END, e^(−s) is out of range. */
const [START, END] = [-40, 700];
const MAX_STEPS = 5000;
/** A path is given up where rounding moves its points by this much. */
const MAX_NOISE = 1e-5;
/** The slopes of paths that leave are fractions with small denominators, and larger than this. */
const MIN_SLOPE = 2e-3;

function largest(vector: Float64Array): number {
  let most = 0;
  for (let i = 0; i < vector.length; i++) most = Math.max(most, Math.abs(vector[i]));
  return most;
}

/** One point of a path. Vectors hold pairs of real and imaginary parts. */
interface Point {
  s: number;
  z: Float64Array;
  slope: Float64Array;
}

export class PathTracker {
  readonly #lu: ComplexLU;
  readonly #residual: Float64Array;
  /** −∂H/∂s, which is the start system's part of H. */
  readonly #pull: Float64Array;
  readonly #probe: Float64Array;
  readonly #logs: Float64Array;
  #noise = 0;
  /** The largest weight that the start system has in any equation. */
  #share = 1;

  /**
   * @param angles The argument of γ for each equation.
   * @param reach The largest correction of a predicted point that is trusted.
   */
  constructor(readonly system: ScaledSystem, readonly angles: number[], readonly reach: number) {
    const n = system.rows.length;
    this.#lu = new ComplexLU(n);
    [this.#residual, this.#pull, this.#probe] = [0, 1, 2].map(() => new Float64Array(2 * n));
    this.#logs = new Float64Array(system.rows.reduce((most, row) => Math.max(most, row.length), 0));
  }

  /** Works out H and its derivatives, with each equation divided by its largest term. */
  #evaluate(z: Float64Array, s: number): void {
    const { rows, degrees } = this.system, n = rows.length, logs = this.#logs;
    const a = this.#lu.matrix.fill(0);
    this.#share = 0;
    for (let i = 0; i < n; i++) {
      const row = rows[i], lead = degrees[i] * z[2 * i] - s, start = Math.max(lead, -s);
      let top = start;
      for (let k = 0; k < row.length; k++) {
        const { unknowns, powers } = row[k];
        let log = row[k].log;
        for (let q = 0; q < unknowns.length; q++) log += powers[q] * z[2 * unknowns[q]];
        top = Math.max(top, logs[k] = log);
      }
      let re = 0, im = 0;
      for (let k = 0; k < row.length; k++) {
        if (logs[k] - top < -60) continue;
        const { unknowns, powers } = row[k], size = row[k].sign * Math.exp(logs[k] - top);
        let angle = 0;
        for (let q = 0; q < unknowns.length; q++) angle += powers[q] * z[2 * unknowns[q] + 1];
        const x = size * Math.cos(angle), y = size * Math.sin(angle);
        re += x;
        im += y;
        for (let q = 0; q < unknowns.length; q++) {
          a[2 * (i * n + unknowns[q])] += powers[q] * x;
          a[2 * (i * n + unknowns[q]) + 1] += powers[q] * y;
        }
      }
      const gamma = this.angles[i], angle = gamma + degrees[i] * z[2 * i + 1];
      const size = Math.exp(lead - top), unit = Math.exp(-s - top);
      const x = size * Math.cos(angle), y = size * Math.sin(angle);
      a[2 * (i * n + i)] += degrees[i] * x;
      a[2 * (i * n + i) + 1] += degrees[i] * y;
      this.#residual[2 * i] = re + (this.#pull[2 * i] = x - unit * Math.cos(gamma));
      this.#residual[2 * i + 1] = im + (this.#pull[2 * i + 1] = y - unit * Math.sin(gamma));
      this.#share = Math.max(this.#share, size, unit);
      // The error of a term grows with its logarithm. Any fixed, irregular pattern will do for signs.
      const error = 4e-16 * (4 + Math.abs(top) + Math.max(s, 0));
      this.#probe[2 * i] = error * Math.cos(7 * gamma);
      this.#probe[2 * i + 1] = error * Math.sin(7 * gamma);
    }
  }

  /** Newton's method on a predicted point. Returns the first correction, or NaN if it fails. */
  #correct({ s, z, slope }: Point): number {
    const lu = this.#lu, step = this.#residual;
    let first = 0, last = 0;
    for (let round = 0; round < 5; round++) {
      this.#evaluate(z, s);
      if (!lu.factor()) return this.#noise = NaN;
      lu.solve(step);
      const size = largest(step);
      if (round === 0) {
        if (!((first = size) <= this.reach)) return NaN;
        lu.solve(this.#probe);
        this.#noise = largest(this.#probe);
      }
      // Slow convergence means that another path is about as near as this one.
      const settled = size <= 10 * this.#noise;
      if (!settled && round > 0 && !(size <= this.reach * last)) return NaN;
      for (let i = 0; i < z.length; i++) z[i] -= step[i];
      if (settled || (round > 0 && size <= 1e-3 * last && size < 1e-5)) {
        slope.set(this.#pull);
        lu.solve(slope);
        return round === 0 ? 0 : Math.max(first, this.reach * size / last);
      }
      last = size;
    }
    return NaN;
  }

  #end(kind: PathEnd["kind"], { z, slope }: Point, error: number): PathEnd {
    const { shifts } = this.system;
    // Near a multiple root the slope falls with the distance that is left, and rounding blurs it.
    const least = MIN_SLOPE + 10 * error;
    const leaves = kind !== "lost" && shifts.some((_, i) => slope[2 * i] > least);
    return {
      kind: leaves ? "infinite" : kind,
      sizes: shifts.map((shift, i) => slope[2 * i] < -least ? 0 : Math.exp(z[2 * i] + shift)),
      angles: shifts.map((_, i) => z[2 * i + 1]),
      error,
    };
  }

  /** Follows the path with this number, which is below the product of the degrees. */
  track(path: number): PathEnd {
    const { degrees } = this.system, width = 2 * degrees.length;
    let [before, now, next] = [0, 1, 2].map((): Point => ({
      s: START,
      z: new Float64Array(width),
      slope: new Float64Array(width),
    }));
    degrees.forEach((degree, i) => {
      now.z[2 * i + 1] = 2 * Math.PI * (path % degree) / degree;
      path = Math.floor(path / degree);
    });
    let h = -START - 4, noise = 0;
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      next.s = now.s + h;
      // The cubic through the last two points and their slopes, unless the last step was far shorter.
      const back = now.s - before.s, u = back > 0 && h < 3 * back ? h / back : 0;
      for (let i = 0; i < width; i++) {
        const mean = (now.z[i] - before.z[i]) / (back || 1),
          [m0, m1] = [before.slope[i], now.slope[i]];
        const bend = m0 + 2 * m1 - 3 * mean + u * (m0 + m1 - 2 * mean);
        next.z[i] = now.z[i] + h * (m1 + u * bend);
      }
      const miss = this.#correct(next);
      if (!(miss >= 0 && this.#noise <= MAX_NOISE)) {
        const blurred = !(this.#noise <= MAX_NOISE);
        if ((h /= 2) > (blurred ? 0.2 : 1e-10)) continue;
        if (noise > 1e-3 * MAX_NOISE && now.s > 0) return this.#end("singular", now, noise);
        if (h > 1e-10) continue;
        break;
      }
      [before, now, next] = [now, next, before];
      noise = this.#noise;
      if (this.#share < 1e-18 || now.s > END) {
        for (let round = 0; round < 2; round++) this.#correct(now);
        return this.#end(noise > 1e-8 ? "singular" : "regular", now, noise);
      }
      h *= Math.min(2, 0.8 * (this.reach / (3 * miss)) ** 0.25 + 0.2);
    }
    return this.#end("lost", now, noise);
  }
}
