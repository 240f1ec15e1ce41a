import { addScaled } from "../../../numeric/linalg/vectors.ts";
import { Gram } from "./bounded_rows.ts";
import { kernelsFor } from "./kernels.ts";

/** Some times of one experiment, by some wavelengths. Equal sets of wavelengths are one object. */
export interface Patch {
  /** The position of its experiment. */
  readonly run: number;
  /** The positions of its spectra among all times. */
  readonly rows: Int32Array;
  /** The positions of its wavelengths among all. */
  readonly wavelengths: Int32Array;
}

/** The fewest nodes of a tree of sums that add up to the listed ones of its `count` leaves. */
function nodesOf(leaves: number[], count: number): number[] {
  const whole = new Uint8Array(2 * count);
  for (const leaf of leaves) whole[count + leaf] = 1;
  for (let n = count - 1; n > 0; n--) whole[n] = whole[2 * n] & whole[2 * n + 1];
  return [...whole.keys()].filter((n) => whole[n] && !whole[n >> 1]);
}

/**
 * Each wavelength's Σ w CᵀC, over the patches that have it. Scattered gaps make hundreds of patches,
 * nearly all of which have any one wavelength, so their sums are shared in a binary tree.
 */
export class Cover {
  /** For each wavelength. Those that the same patches cover have one object. */
  readonly grams: Gram[];
  readonly #parts = new Map<string, { gram: Gram; nodes: number[] }>();
  /** Node n is the sum of nodes 2n and 2n + 1, and the patches are the second half. */
  readonly #sums: Float64Array[];

  constructor(readonly size: number, width: number, readonly patches: readonly Patch[]) {
    this.#sums = Array.from({ length: 2 * patches.length }, () => new Float64Array(size * size));
    const covering = Array.from({ length: width }, (): number[] => []);
    patches.forEach(({ wavelengths }, p) => wavelengths.forEach((l) => covering[l].push(p)));
    this.grams = covering.map((own) => {
      const key = own.join();
      if (!this.#parts.has(key)) {
        this.#parts.set(key, { gram: new Gram(size), nodes: nodesOf(own, patches.length) });
      }
      return this.#parts.get(key)!.gram;
    });
  }

  /** Takes up these profiles, and each experiment's weight. */
  update(profiles: Float64Array, weights: Float64Array): void {
    const { addCross } = kernelsFor(this.size), sums = this.#sums, count = this.patches.length;
    this.patches.forEach(({ rows, run }, p) =>
      addCross(profiles, profiles, rows, sums[count + p].fill(0), weights[run])
    );
    for (let n = count - 1; n > 0; n--) {
      sums[n].set(sums[2 * n]);
      addScaled(sums[n], 1, sums[2 * n + 1]);
    }
    for (const { gram, nodes } of this.#parts.values()) {
      gram.matrix.fill(0);
      for (const n of nodes) addScaled(gram.matrix, 1, sums[n]);
      gram.forget();
    }
  }
}
