/**
 * The Gauss–Newton equations of Φ in C and S, solved in time linear in their sizes.
 *
 * The matrix has a small block for each time, Aᵢ = w SᵀS + diag(λ), and one for each wavelength,
 * Gₗ = Σ w CᵀC. The two sets meet only through two K × K matrices for each set of wavelengths,
 * X = Σ w δcᵢ cᵢᵀ and Y = Σ sₗ δsₗᵀ:
 *
 *     Aᵢ δcᵢ + w Y cᵢ = aᵢ        Gₗ δsₗ + Σ Xᵀ sₗ = bₗ
 *
 * Substituting gives X = X₀ − Q Y and Y = Y₀ − T X, so (I − Q T) X = X₀ − Q Y₀ is the only dense
 * system, of K² unknowns for each set. Values that are held simply drop out of their blocks.
 *
 * Scattered gaps would make hundreds of sets. So where profiles are free, the equations that are
 * solved are those without gaps, whose steps are a little short, and serve as a preconditioner.
 */
import { DenseLU } from "../../../numeric/linalg/dense_lu.ts";
import { addProduct, Gram } from "./bounded_rows.ts";
import type { Cover, Patch } from "./cover.ts";
import type { Factors } from "./factors.ts";
import { type Kernels, kernelsFor } from "./kernels.ts";

/** A drift can be traded against the spectra at no cost; this much damping settles the trade. */
export const MIN_DAMPING = 1e-10;

/** A change of the profiles and of the spectra, or a slope by them. */
export interface Move {
  c: Float64Array;
  s: Float64Array;
}

type Group = [inverse: Float64Array, rows: Int32Array];

/** The patches that have the same wavelengths. */
interface Pattern {
  wavelengths: Int32Array;
  has: Set<number>;
  patches: Patch[];
  /** SᵀS on those wavelengths, X, Y and Q. */
  overlap: Float64Array;
  x: Float64Array;
  y: Float64Array;
  q: Float64Array;
}

export class Curvature {
  /** For each time and for each wavelength, the columns that {@link solve} may move. */
  readonly freeC: Int32Array;
  readonly freeS: Int32Array;
  /** What λ and the damping add to the matrix of Φ's first term, for each value of C. */
  readonly diagonal: Float64Array;
  readonly #patterns: Pattern[] = [];
  readonly #blocks = new Map<Patch, Gram>();
  readonly #work: Move;
  readonly #kernels: Kernels;
  readonly #turned: Float64Array;
  /** The wavelengths by their block Gₗ. */
  readonly #covers: [Gram, Int32Array][];
  /** The times of each patch, and the wavelengths, by the inverse of their block's free part. */
  readonly #timeGroups = new Map<Patch, Group[]>();
  #wavelengthGroups: Group[] = [];
  #dense?: { lu: DenseLU; t: Float64Array; scale: Float64Array; right: Float64Array };
  #coupled = false;

  /** @param cover The readings that the equations take to be there. */
  constructor(readonly factors: Factors, readonly cover: Cover = factors.cover) {
    const { size, profiles, spectra } = factors, { patches } = cover;
    [this.freeC, this.freeS] = [new Int32Array(profiles.count), new Int32Array(spectra.count)];
    [this.#work, this.diagonal] = [this.move(), this.move().c];
    this.#kernels = kernelsFor(size);
    this.#covers = grouped(this.freeS.map((_, l) => l), (l) => cover.grams[l]);
    const square = (): Float64Array => new Float64Array(size * size);
    for (const wavelengths of new Set(patches.map((patch) => patch.wavelengths))) {
      const own = patches.filter((patch) => patch.wavelengths === wavelengths);
      const parts = { overlap: square(), x: square(), y: square(), q: new Float64Array(0) };
      this.#patterns.push({ wavelengths, has: new Set(wavelengths), patches: own, ...parts });
    }
    this.#turned = square();
    for (const patch of patches) this.#blocks.set(patch, new Gram(size));
  }

  /** A move of zeros. */
  move(): Move {
    const { profiles, spectra } = this.factors;
    return {
      c: new Float64Array(profiles.values.length),
      s: new Float64Array(spectra.values.length),
    };
  }

  /** The block Aᵢ of a patch's times. */
  blockOf(patch: Patch): Gram {
    return this.#blocks.get(patch)!;
  }

  /**
   * Takes up the present factors, with the values that are off their bounds as the free ones.
   *
   * @param damping The share of its diagonal that is added to each w SᵀS.
   */
  update(damping = MIN_DAMPING): void {
    const { size, profiles, spectra, weights, stiffness } = this.factors;
    if (this.cover !== this.factors.cover) this.cover.update(profiles.values, weights);
    for (const { wavelengths, patches, overlap } of this.#patterns) {
      this.#kernels.addCross(spectra.values, spectra.values, wavelengths, overlap.fill(0), 1);
      for (const patch of patches) {
        const block = this.blockOf(patch);
        overlap.forEach((value, a) => block.matrix[a] = weights[patch.run] * value);
        for (let k = 0; k < size; k++) {
          const added = damping * block.matrix[k * size + k] + stiffness[patch.rows[0] * size + k];
          block.matrix[k * size + k] += added;
          for (let n = 0; n < patch.rows.length; n++) {
            this.diagonal[patch.rows[n] * size + k] = added;
          }
        }
        block.forget();
      }
    }
    profiles.markFree();
    this.freeC.set(profiles.free);
    this.freeS.set(spectra.free);
  }

  /** Writes the product of a move with the matrix of Φ's first term. */
  multiply(move: Move, out: Move): void {
    const { weights } = this.factors, { addProducts } = this.#kernels;
    out.c.fill(0);
    out.s.fill(0);
    this.#gather(move);
    for (const { patches, overlap } of this.#patterns) {
      for (const { rows, run } of patches) addProducts(overlap, move.c, rows, out.c, weights[run]);
    }
    this.addSpectral(move.s, out.s);
    this.#spreadY(out.c, 1);
    this.#spreadX(out.s, 1);
  }

  /**
   * As {@link multiply}, for a change `c` of one experiment's profiles alone. Only that experiment's
   * rows of `c` are read, and of `out.c` added to.
   */
  multiplyOwn(run: number, c: Float64Array, out: Move): void {
    const { profiles, weights } = this.factors, { addProducts, addCross } = this.#kernels;
    out.s.fill(0);
    for (const pattern of this.#patterns) {
      const own = pattern.patches.filter((patch) => patch.run === run);
      if (own.length === 0) continue;
      pattern.x.fill(0);
      for (const { rows } of own) {
        addProducts(pattern.overlap, c, rows, out.c, weights[run]);
        addCross(c, profiles.values, rows, pattern.x, weights[run]);
      }
      this.#spreadX(out.s, 1, [pattern]);
    }
  }

  /** Adds Gₗ sₗ to each wavelength. */
  addSpectral(s: Float64Array, out: Float64Array): void {
    for (const [{ matrix }, rows] of this.#covers) {
      this.#kernels.addProducts(matrix, s, rows, out, 1);
    }
  }

  /** Prepares {@link solve} for the present {@link freeC} and {@link freeS}. */
  factor(): void {
    const byInverse = (gram: Gram, rows: Int32Array, free: Int32Array): Group[] =>
      grouped(rows, (i) => free[i]).flatMap(([mask, own]): Group[] =>
        mask ? [[gram.inverse(mask), own]] : []
      );
    for (const [patch, block] of this.#blocks) {
      this.#timeGroups.set(patch, byInverse(block, patch.rows, this.freeC));
    }
    this.#wavelengthGroups = this.#covers.flatMap(([gram, rows]) =>
      byInverse(gram, rows, this.freeS)
    );
    this.#coupled = this.freeC.some((mask) => mask !== 0);
    if (!this.#coupled) return;
    const area = this.factors.size ** 2, n = area * this.#patterns.length;
    const { lu, t, scale } = this.#dense ??= {
      lu: new DenseLU(n),
      t: new Float64Array(n * n),
      scale: new Float64Array(n),
      right: new Float64Array(n),
    };
    this.#formT(t);
    // Columns may differ in size by many decades, which would mislead the choice of pivots.
    for (let a = 0; a < n; a++) scale[a] = Math.sqrt(t[a * n + a]) || 1;
    this.#patterns.forEach((pattern, p) => {
      const q = this.#formQ(pattern);
      for (let a = 0, row = p * area; a < area; a++, row++) {
        for (let b = 0; b < n; b++) {
          let total = row === b ? 1 : 0;
          for (let m = 0; m < area; m++) total -= q[a * area + m] * t[(p * area + m) * n + b];
          lu.matrix[row * n + b] = total * scale[row] / scale[b];
        }
      }
    });
    this.#coupled = lu.factor();
  }

  /** Subtracts from `move` the solution for the slope `right`, over the free values. */
  solve(right: Move, move: Move): void {
    const work = this.#work;
    if (!this.#coupled) return this.#solveBlocks(right, move, -1);
    work.c.fill(0);
    work.s.fill(0);
    this.#solveBlocks(right, work, 1);
    this.#gather(work);
    this.#couple();
    work.c.set(right.c);
    work.s.set(right.s);
    this.#spreadY(work.c, -1);
    this.#spreadX(work.s, -1);
    this.#solveBlocks(work, move, -1);
  }

  #solveBlocks(right: Move, out: Move, sign: number): void {
    const { addProducts } = this.#kernels;
    for (const groups of this.#timeGroups.values()) {
      for (const [inverse, rows] of groups) addProducts(inverse, right.c, rows, out.c, sign);
    }
    for (const [inverse, rows] of this.#wavelengthGroups) {
      addProducts(inverse, right.s, rows, out.s, sign);
    }
  }

  /** Finds X and Y of a move. */
  #gather({ c, s }: Move): void {
    const { profiles, spectra, weights } = this.factors;
    for (const { wavelengths, patches, x, y } of this.#patterns) {
      this.#kernels.addCross(spectra.values, s, wavelengths, y.fill(0), 1);
      x.fill(0);
      for (const { rows, run } of patches) {
        this.#kernels.addCross(c, profiles.values, rows, x, weights[run]);
      }
    }
  }

  /** Turns X₀ and Y₀ into X and Y. */
  #couple(): void {
    const { lu, t, scale, right } = this.#dense!, area = this.factors.size ** 2, n = right.length;
    this.#patterns.forEach(({ x, y, q }, p) => {
      right.set(x, p * area);
      addProduct(area, q, y, 0, right, p * area, -1);
    });
    for (let a = 0; a < n; a++) right[a] *= scale[a];
    lu.solve(right);
    for (let a = 0; a < n; a++) right[a] /= scale[a];
    this.#patterns.forEach(({ x, y }, p) => {
      for (let a = 0, row = p * area; a < area; a++, row++) {
        x[a] = right[row];
        for (let b = 0; b < n; b++) y[a] -= t[row * n + b] * right[b];
      }
    });
  }

  /** Adds ± w Y cᵢ to each time. */
  #spreadY(out: Float64Array, sign: number): void {
    const { profiles: { values }, weights } = this.factors, { addProducts } = this.#kernels;
    for (const { patches, y } of this.#patterns) {
      for (const { rows, run } of patches) addProducts(y, values, rows, out, sign * weights[run]);
    }
  }

  /** Adds ± Xᵀ sₗ to each wavelength. */
  #spreadX(out: Float64Array, sign: number, patterns = this.#patterns): void {
    const { size, spectra: { values } } = this.factors, turned = this.#turned;
    for (const { wavelengths, x } of patterns) {
      for (let k = 0; k < size; k++) {
        for (let j = 0; j < size; j++) turned[j * size + k] = x[k * size + j];
      }
      this.#kernels.addProducts(turned, values, wavelengths, out, sign);
    }
  }

  /** Q = Σ w² Aᵢ⁻¹ ⊗ cᵢcᵢᵀ. */
  #formQ(pattern: Pattern): Float64Array {
    const { size, profiles: { values }, weights } = this.factors, area = size * size;
    if (pattern.q.length === 0) pattern.q = new Float64Array(area * area);
    const q = pattern.q.fill(0), moments = new Float64Array(area);
    for (const patch of pattern.patches) {
      for (const [inverse, rows] of this.#timeGroups.get(patch)!) {
        this.#kernels.addCross(values, values, rows, moments.fill(0), weights[patch.run] ** 2);
        addKronecker(size, inverse, moments, q, 0, area);
      }
    }
    return q;
  }

  /** T = Σ sₗsₗᵀ ⊗ Gₗ⁻¹, for each two patterns over the wavelengths that both have. */
  #formT(t: Float64Array): void {
    const { size, spectra: { values } } = this.factors, area = size * size;
    const patterns = this.#patterns, n = area * patterns.length, moments = new Float64Array(area);
    t.fill(0);
    for (const [inverse, rows] of this.#wavelengthGroups) {
      // The same patches cover all the wavelengths of a group.
      const having = [...patterns.keys()].filter((p) => patterns[p].has.has(rows[0]));
      this.#kernels.addCross(values, values, rows, moments.fill(0), 1);
      for (const p of having) {
        for (const r of having) addKronecker(size, moments, inverse, t, (p * n + r) * area, n);
      }
    }
  }
}

function grouped<Key>(rows: Int32Array, keyOf: (row: number) => Key): [Key, Int32Array][] {
  const first = keyOf(rows[0]);
  let alike = 1;
  while (alike < rows.length && keyOf(rows[alike]) === first) alike++;
  if (alike === rows.length) return [[first, rows]];
  const groups = new Map<Key, number[]>();
  for (let n = 0; n < rows.length; n++) {
    const key = keyOf(rows[n]);
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(rows[n]);
  }
  return [...groups].map(([key, list]) => [key, new Int32Array(list)]);
}

/** Adds a ⊗ b to the block of `out` that starts at `first`, whose rows are `stride` apart. */
function addKronecker(
  size: number,
  a: Float64Array,
  b: Float64Array,
  out: Float64Array,
  first: number,
  stride: number,
): void {
  for (let k = 0; k < size; k++) {
    for (let m = 0; m < size; m++) {
      const factor = a[k * size + m];
      if (factor === 0) continue;
      for (let j = 0; j < size; j++) {
        const at = first + (k * size + j) * stride + m * size;
        for (let n = 0; n < size; n++) out[at + n] += factor * b[j * size + n];
      }
    }
  }
}
