/** Central intervals of a mixture of Student's distributions that differ only in their scale. */

/** The tail is tabulated over v = t / (t + KNEE), which maps all of t to the unit interval. */
const KNEE = 3;
const CELLS = 128;
const MAX_ITERATIONS = 60;

/** P(|T| > t) and its slope by v, at the ends of each cell. */
interface TailTable {
  tails: Float64Array;
  slopes: Float64Array;
}

const TABLES = new Map<number, TailTable>();

/**
 * Integrates the density by Simpson's rule. A band needs thousands of tails, and looking them up
 * is a hundred times as fast as the incomplete beta function. They are good to about 1e-7.
 */
function tableFor(freedom: number): TailTable {
  const known = TABLES.get(freedom);
  if (known) return known;
  const density = (at: number): number => {
    const v = Math.min(at, 1 - 1e-9), t = KNEE * v / (1 - v);
    return Math.exp(-(freedom + 1) / 2 * Math.log1p(t * t / freedom)) / (1 - v) ** 2;
  };
  const slopes = Float64Array.from({ length: CELLS + 1 }, (_, i) => -density(i / CELLS) / CELLS);
  const tails = new Float64Array(CELLS + 1);
  for (let i = CELLS - 1; i >= 0; i--) {
    const middle = density((i + 0.5) / CELLS) / CELLS;
    tails[i] = tails[i + 1] + (4 * middle - slopes[i] - slopes[i + 1]) / 6;
  }
  const total = tails[0];
  const table = { tails: tails.map((p) => p / total), slopes: slopes.map((p) => p / total) };
  if (Number.isInteger(freedom) && freedom < 1000) TABLES.set(freedom, table);
  return table;
}

/** Student's distributions of one finite number of degrees of freedom, mixed in fixed shares. */
export class StudentMixture {
  readonly #table: TailTable;
  readonly #scales: Float64Array;

  /** @param shares They add up to 1. */
  constructor(freedom: number, readonly shares: readonly number[]) {
    this.#table = tableFor(freedom);
    this.#scales = new Float64Array(shares.length);
  }

  /** The h for which the mixture holds the share `level` within ± h, given each squared scale. */
  halfWidth(variances: Float64Array, level: number): number {
    const { shares } = this, { tails, slopes } = this.#table, scales = this.#scales;
    let precision = 0;
    for (let k = 0; k < shares.length; k++) {
      scales[k] = KNEE * Math.sqrt(Math.max(variances[k], 1e-300));
      precision += shares[k] / scales[k];
    }
    if (!(precision < 1e140)) return Number.isNaN(precision) ? NaN : 0;
    // The tail is convex in h, so Newton's method climbs to the root from a start below it.
    let h = (level > 0.9 ? 1.95 : 0.99) / KNEE / precision;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      let [tail, slope] = [0, 0];
      for (let k = 0; k < shares.length; k++) {
        const inverse = 1 / (h + scales[k]), place = CELLS * h * inverse;
        const i = Math.min(place | 0, CELLS - 1), u = place - i;
        const fall = tails[i + 1] - tails[i];
        const bend = 3 * fall - 2 * slopes[i] - slopes[i + 1];
        const twist = slopes[i] + slopes[i + 1] - 2 * fall;
        tail += shares[k] * (tails[i] + u * (slopes[i] + u * (bend + u * twist)));
        slope += shares[k] * (slopes[i] + u * (2 * bend + 3 * u * twist)) * scales[k] *
          inverse ** 2;
      }
      const step = (1 - level - tail) / (CELLS * slope);
      h += step;
      if (!(Math.abs(step) > 1e-4 * h)) break;
    }
    return h;
  }
}
