/** The two passes over the readings, which are all the work that grows with their number. */
import type { Patch } from "./cover.ts";

/**
 * Some spectra of one experiment, all measured at the same wavelengths. Gaps split an experiment
 * into several panels, so that no loop over readings has to look for them.
 */
export class Panel implements Patch {
  /** Each column's values at this panel's wavelengths, padded to a multiple of three columns. */
  readonly #lanes: Float64Array[];
  readonly #residual: Float64Array;

  /**
   * @param columns The columns of the profiles that its experiment has.
   * @param readings Spectrum after spectrum.
   */
  constructor(
    readonly run: number,
    readonly rows: Int32Array,
    readonly wavelengths: Int32Array,
    readonly columns: readonly number[],
    readonly readings: Float64Array,
  ) {
    const lane = (): Float64Array => new Float64Array(wavelengths.length);
    this.#lanes = Array.from({ length: 3 * Math.ceil(columns.length / 3) }, lane);
    this.#residual = lane();
  }

  /** Adds `weight · DᵀC` to `out`, which has a row for each wavelength. */
  project(size: number, profiles: Float64Array, weight: number, out: Float64Array): void {
    const { rows, wavelengths, columns, readings } = this, width = wavelengths.length;
    const lanes = this.#lanes;
    // Three columns at a time read each value a third as often.
    for (let k = 0; k < columns.length; k += 3) {
      const x = lanes[k].fill(0), y = lanes[k + 1].fill(0), z = lanes[k + 2].fill(0);
      for (let n = 0; n < rows.length; n++) {
        const at = rows[n] * size, first = n * width, a = profiles[at + columns[k]];
        const b = this.#entry(profiles, at, k + 1), c = this.#entry(profiles, at, k + 2);
        for (let l = 0; l < width; l++) {
          const reading = readings[first + l];
          x[l] += a * reading;
          y[l] += b * reading;
          z[l] += c * reading;
        }
      }
    }
    for (let k = 0; k < columns.length; k++) {
      const lane = lanes[k], column = columns[k];
      for (let l = 0; l < width; l++) out[wavelengths[l] * size + column] += weight * lane[l];
    }
  }

  /**
   * Returns the sum of the squares of R = D − CSᵀ, and writes `−weight · RS` to its rows of `slope`.
   *
   * @param visit Is shown each spectrum's residuals, by its position in the panel.
   */
  compare(
    size: number,
    profiles: Float64Array,
    spectra: Float64Array,
    weight: number,
    slope: Float64Array,
    visit?: (n: number, residuals: Float64Array) => void,
  ): number {
    const { rows, wavelengths, columns, readings } = this, width = wavelengths.length;
    const lanes = this.#lanes, residual = this.#residual, count = columns.length;
    for (let k = 0; k < lanes.length; k++) {
      for (let l = 0; l < width; l++) {
        lanes[k][l] = this.#entry(spectra, wavelengths[l] * size, k);
      }
    }
    const last = lanes.length - 3;
    let squares = 0;
    for (let n = 0; n < rows.length; n++) {
      const at = rows[n] * size;
      for (let k = 0; k < last; k += 3) {
        const x = lanes[k], y = lanes[k + 1], z = lanes[k + 2], a = profiles[at + columns[k]];
        const b = profiles[at + columns[k + 1]], c = profiles[at + columns[k + 2]];
        const source = k === 0 ? readings : residual, first = k === 0 ? n * width : 0;
        for (let l = 0; l < width; l++) {
          residual[l] = source[first + l] - (a * x[l] + b * y[l] + c * z[l]);
        }
      }
      // The pass that takes the last columns out also sums up; the others then only sum.
      for (let k = last; k >= 0; k -= 3) {
        const x = lanes[k], y = lanes[k + 1], z = lanes[k + 2], taken = k === last ? 1 : 0;
        const a = taken * profiles[at + columns[k]], b = taken * this.#entry(profiles, at, k + 1);
        const c = taken * this.#entry(profiles, at, k + 2);
        const source = last === 0 ? readings : residual, first = last === 0 ? n * width : 0;
        let own = 0, alongX = 0, alongY = 0, alongZ = 0;
        for (let l = 0; l < width; l++) {
          const u = x[l], v = y[l], w = z[l];
          const value = residual[l] = source[first + l] - (a * u + b * v + c * w);
          own += value * value;
          alongX += value * u;
          alongY += value * v;
          alongZ += value * w;
        }
        squares += taken * own;
        slope[at + columns[k]] = -weight * alongX;
        if (k + 1 < count) slope[at + columns[k + 1]] = -weight * alongY;
        if (k + 2 < count) slope[at + columns[k + 2]] = -weight * alongZ;
      }
      visit?.(n, residual);
    }
    return squares;
  }

  #entry(matrix: Float64Array, at: number, k: number): number {
    return k < this.columns.length ? matrix[at + this.columns[k]] : 0;
  }
}
