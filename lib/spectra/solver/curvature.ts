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
 */
import { DenseLU } from "../../numeric/dense_lu.ts";
import { addCross, addProduct, Gram } from "./bounded_rows.ts";
import type { Factors } from "./factors.ts";
import type { Panel } from "./panel.ts";

/** A drift can be traded against the spectra at no cost; this share of each Aᵢ settles the trade. */
const DAMPING = 1e-10;

/** A change of the profiles and of the spectra, or a slope by them. */
export interface Move {
  c: Float64Array;
  s: Float64Array;
}

/** The panels that have the same wavelengths. */
interface Pattern {
  wavelengths: Int32Array;
  panels: Panel[];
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
  readonly #patterns: Pattern[] = [];
  readonly #blocks = new Map<Panel, Gram>();
  readonly #work: Move;
  #dense?: { lu: DenseLU; t: Float64Array; scale: Float64Array; right: Float64Array };
  #coupled = false;

  constructor(readonly factors: Factors) {
    const { size, profiles, spectra, panels } = factors;
    [this.freeC, this.freeS] = [new Int32Array(profiles.count), new Int32Array(spectra.count)];
    this.#work = this.move();
    const square = (): Float64Array => new Float64Array(size * size);
    for (const wavelengths of new Set(panels.map((panel) => panel.wavelengths))) {
      const own = panels.filter((panel) => panel.wavelengths === wavelengths);
      const parts = { overlap: square(), x: square(), y: square(), q: new Float64Array(0) };
      this.#patterns.push({ wavelengths, panels: own, ...parts });
    }
    for (const panel of panels) this.#blocks.set(panel, new Gram(size));
  }

  /** A move of zeros. */
  move(): Move {
    const { profiles, spectra } = this.factors;
    return {
      c: new Float64Array(profiles.values.length),
      s: new Float64Array(spectra.values.length),
    };
  }

  /** The block Aᵢ of a panel's times. */
  blockOf(panel: Panel): Gram {
    return this.#blocks.get(panel)!;
  }

  /** Takes up the present factors, with the values that are off their bounds as the free ones. */
  update(): void {
    const { size, profiles, spectra, weights, stiffness } = this.factors;
    for (const { wavelengths, panels, overlap } of this.#patterns) {
      addCross(size, spectra.values, spectra.values, wavelengths, overlap.fill(0));
      for (const panel of panels) {
        const block = this.blockOf(panel);
        overlap.forEach((value, a) => block.matrix[a] = weights[panel.run] * value);
        for (let k = 0; k < size; k++) {
          block.matrix[k * size + k] *= 1 + DAMPING;
          block.matrix[k * size + k] += stiffness[panel.rows[0] * size + k];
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
    const { size, spectra, weights, grams } = this.factors;
    out.c.fill(0);
    out.s.fill(0);
    this.#gather(move);
    for (const { panels, overlap } of this.#patterns) {
      for (const { rows, run } of panels) {
        for (let n = 0; n < rows.length; n++) {
          addProduct(size, overlap, move.c, rows[n] * size, out.c, rows[n] * size, weights[run]);
        }
      }
    }
    for (let l = 0; l < spectra.count; l++) {
      addProduct(size, grams[l].matrix, move.s, l * size, out.s, l * size);
    }
    this.#spreadY(out.c, 1);
    this.#spreadX(out.s, 1);
  }

  /** Prepares {@link solve} for the present {@link freeC} and {@link freeS}. */
  factor(): void {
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
    const { size, panels, grams } = this.factors, { freeC, freeS } = this;
    for (const panel of panels) {
      const { rows } = panel, block = this.blockOf(panel);
      for (let n = 0, mask = 0, inverse = block.matrix; n < rows.length; n++) {
        const i = rows[n];
        if (freeC[i] === 0) continue;
        if (freeC[i] !== mask) inverse = block.inverse(mask = freeC[i]);
        addProduct(size, inverse, right.c, i * size, out.c, i * size, sign);
      }
    }
    for (let l = 0; l < grams.length; l++) {
      addProduct(size, grams[l].inverse(freeS[l]), right.s, l * size, out.s, l * size, sign);
    }
  }

  /** Finds X and Y of a move. */
  #gather({ c, s }: Move): void {
    const { size, profiles, spectra, weights } = this.factors;
    for (const { wavelengths, panels, x, y } of this.#patterns) {
      addCross(size, spectra.values, s, wavelengths, y.fill(0));
      x.fill(0);
      for (const { rows, run } of panels) addCross(size, c, profiles.values, rows, x, weights[run]);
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
    const { size, profiles: { values }, weights } = this.factors;
    for (const { panels, y } of this.#patterns) {
      for (const { rows, run } of panels) {
        for (let n = 0; n < rows.length; n++) {
          addProduct(size, y, values, rows[n] * size, out, rows[n] * size, sign * weights[run]);
        }
      }
    }
  }

  /** Adds ± Xᵀ sₗ to each wavelength. */
  #spreadX(out: Float64Array, sign: number): void {
    const { size, spectra: { values } } = this.factors;
    for (const { wavelengths, x } of this.#patterns) {
      for (let n = 0; n < wavelengths.length; n++) {
        const at = wavelengths[n] * size;
        for (let k = 0; k < size; k++) {
          const value = sign * values[at + k];
          for (let j = 0; j < size; j++) out[at + j] += value * x[k * size + j];
        }
      }
    }
  }

  /** Q = Σ w² Aᵢ⁻¹ ⊗ cᵢcᵢᵀ. */
  #formQ(pattern: Pattern): Float64Array {
    const { size, profiles: { values }, weights } = this.factors, area = size * size;
    if (pattern.q.length === 0) pattern.q = new Float64Array(area * area);
    const q = pattern.q.fill(0), moments = new Float64Array(area);
    for (const panel of pattern.panels) {
      for (const [mask, rows] of grouped(panel.rows, (i) => this.freeC[i])) {
        addCross(size, values, values, rows, moments.fill(0), weights[panel.run] ** 2);
        addKronecker(size, this.blockOf(panel).inverse(mask), moments, q, 0, area);
      }
    }
    return q;
  }

  /** T = Σ sₗsₗᵀ ⊗ Gₗ⁻¹, for each two patterns over the wavelengths that both have. */
  #formT(t: Float64Array): void {
    const { size, spectra: { values }, grams } = this.factors, area = size * size;
    const patterns = this.#patterns, n = area * patterns.length;
    const moments = new Float64Array(area),
      inverses = grams.map((g, l) => g.inverse(this.freeS[l]));
    t.fill(0);
    patterns.forEach((one, p) => {
      const held = patterns.length > 1 ? new Set(one.wavelengths) : undefined;
      patterns.forEach(({ wavelengths }, r) => {
        const common = held ? wavelengths.filter((l) => held.has(l)) : wavelengths;
        for (const [inverse, rows] of grouped(common, (l) => inverses[l])) {
          addCross(size, values, values, rows, moments.fill(0));
          addKronecker(size, moments, inverse, t, (p * n + r) * area, n);
        }
      });
    });
  }
}

function grouped<Key>(rows: Int32Array, keyOf: (row: number) => Key): [Key, Int32Array][] {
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
