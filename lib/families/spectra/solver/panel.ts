/** The two passes over the readings, which are all the work that grows with their number. */
import type { Patch } from "./cover.ts";
import { type Kernels, kernelsFor } from "./kernels.ts";

/**
 * Some spectra of one experiment, all measured at the same wavelengths. Gaps split an experiment
 * into several panels, so that no loop over readings has to look for them.
 */
export class Panel implements Patch {
  /** Each column's values at this panel's wavelengths. */
  readonly #lanes: Float64Array[];
  /** Its columns at its times, row by row. */
  readonly #own: Float64Array;
  readonly #kernels: Kernels;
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
    this.#lanes = columns.map(lane);
    this.#own = new Float64Array(rows.length * columns.length);
    this.#kernels = kernelsFor(columns.length);
    this.#residual = lane();
  }

  /** Adds `weight · DᵀC` to `out`, which has a row for each wavelength. */
  project(size: number, profiles: Float64Array, weight: number, out: Float64Array): void {
    const { wavelengths, columns, readings } = this, width = wavelengths.length;
    const lanes = this.#lanes;
    this.#kernels.project(readings, this.#gather(size, profiles), lanes);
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
    for (let k = 0; k < count; k++) {
      const lane = lanes[k], column = columns[k];
      for (let l = 0; l < width; l++) lane[l] = spectra[wavelengths[l] * size + column];
    }
    const own = this.#gather(size, profiles), { compare } = this.#kernels;
    let squares = 0;
    for (let n = 0; n < rows.length; n++) {
      squares += compare(readings, n, own, lanes, residual);
      for (let k = 0; k < count; k++) {
        slope[rows[n] * size + columns[k]] = -weight * own[n * count + k];
      }
      visit?.(n, residual);
    }
    return squares;
  }

  #gather(size: number, profiles: Float64Array): Float64Array {
    const { rows, columns } = this, own = this.#own;
    for (let n = 0, at = 0; n < rows.length; n++) {
      for (let k = 0; k < columns.length; k++) own[at++] = profiles[rows[n] * size + columns[k]];
    }
    return own;
  }
}
