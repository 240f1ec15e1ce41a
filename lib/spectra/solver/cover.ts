import { Gram } from "./bounded_rows.ts";
import { kernelsFor } from "./kernels.ts";
import { addScaled } from "./vectors.ts";

/** Some times of one experiment, by some wavelengths. Equal sets of wavelengths are one object. */
export interface Patch {
  /** The position of its experiment. */
  readonly run: number;
  /** The positions of its spectra among all times. */
  readonly rows: Int32Array;
  /** The positions of its wavelengths among all. */
  readonly wavelengths: Int32Array;
}

/** Each wavelength's Σ w CᵀC, over the patches that have it. */
export class Cover {
  /** For each wavelength. Those that the same patches cover have one object. */
  readonly grams: Gram[];
  readonly #parts = new Map<string, { gram: Gram; patches: number[] }>();
  readonly #products: Float64Array[];

  constructor(readonly size: number, width: number, readonly patches: readonly Patch[]) {
    this.#products = patches.map(() => new Float64Array(size * size));
    const covering = Array.from({ length: width }, (): number[] => []);
    patches.forEach(({ wavelengths }, p) => wavelengths.forEach((l) => covering[l].push(p)));
    this.grams = covering.map((patches) => {
      const key = patches.join();
      if (!this.#parts.has(key)) this.#parts.set(key, { gram: new Gram(size), patches });
      return this.#parts.get(key)!.gram;
    });
  }

  /** Takes up these profiles, and each experiment's weight. */
  update(profiles: Float64Array, weights: Float64Array): void {
    const { addCross } = kernelsFor(this.size), products = this.#products;
    this.patches.forEach(({ rows, run }, p) =>
      addCross(profiles, profiles, rows, products[p].fill(0), weights[run])
    );
    for (const { gram, patches } of this.#parts.values()) {
      gram.matrix.fill(0);
      for (const p of patches) addScaled(gram.matrix, 1, products[p]);
      gram.forget();
    }
  }
}
