/**
 * The readings D of some experiments as a product of profiles C and common spectra S. The cost is
 *
 *     Φ = Σ w ‖D − C Sᵀ‖² + Σ λ (C − Z)²
 *
 * (Chen, Biegler and García-Muñoz, J. Chemometrics 2016), where Z is the model's course, w is one
 * over an experiment's device variance, and λ is one over a species' model variance. A column
 * without model variance is held at Z, and an unwanted drift is a column with λ = 0.
 */
import { BoundedRows, type Gram } from "./bounded_rows.ts";
import { Cover } from "./cover.ts";
import type { Panel } from "./panel.ts";

/** Profiles and spectra, with the spectra always the best for the profiles. */
export class Factors {
  readonly profiles: BoundedRows;
  readonly spectra: BoundedRows;
  /** Z, and λ for each of its values. */
  readonly model: Float64Array;
  readonly stiffness: Float64Array;
  /** Each experiment's w, and its unweighted sum of squared residuals. */
  readonly weights: Float64Array;
  readonly squares: Float64Array;
  /** Half the slope of the first term of Φ by C. */
  readonly dataSlope: Float64Array;
  /** Σ w CᵀC for each wavelength. */
  readonly cover: Cover;
  readonly grams: Gram[];
  /** Φ at the last {@link evaluate}. */
  cost = NaN;
  readonly #right: Float64Array;

  /** @param size The number of columns of C and S. */
  constructor(readonly size: number, times: number, width: number, readonly panels: Panel[]) {
    [this.profiles, this.spectra] = [new BoundedRows(times, size), new BoundedRows(width, size)];
    const matrix = (): Float64Array => new Float64Array(times * size);
    [this.model, this.stiffness, this.dataSlope] = [matrix(), matrix(), matrix()];
    this.weights = new Float64Array(panels[panels.length - 1].run + 1).fill(1);
    this.squares = new Float64Array(this.weights.length);
    this.#right = new Float64Array(width * size);
    this.cover = new Cover(size, width, panels);
    this.grams = this.cover.grams;
  }

  /** Finds the best spectra for the present profiles, and returns Φ. Both gradients follow. */
  evaluate(): number {
    const { size, profiles, spectra, panels, weights, squares, dataSlope } = this;
    const right = this.#right.fill(0), c = profiles.values;
    for (const panel of panels) panel.project(size, c, weights[panel.run], right);
    this.cover.update(c, weights);
    for (let l = 0; l < spectra.count; l++) spectra.solve(l, this.grams[l], right);
    squares.fill(0);
    for (const panel of panels) {
      squares[panel.run] += panel.compare(size, c, spectra.values, weights[panel.run], dataSlope);
    }
    let cost = 0;
    for (let e = 0; e < weights.length; e++) cost += weights[e] * squares[e];
    const { model, stiffness } = this, { gradient } = profiles;
    for (let a = 0; a < c.length; a++) {
      const pull = stiffness[a] * (c[a] - model[a]);
      gradient[a] = dataSlope[a] + pull;
      cost += pull * (c[a] - model[a]);
    }
    return this.cost = cost;
  }

  /** How much the cost would fall at these profiles if no spectrum had bounds, known ones aside. */
  gainWithoutBounds(): number {
    const { size, spectra: { count, lower, upper, gradient } } = this;
    let gain = 0;
    for (let l = 0, at = 0; l < count; l++, at += size) {
      let mask = 0;
      for (let k = 0; k < size; k++) if (lower[at + k] < upper[at + k]) mask |= 1 << k;
      this.grams[l].inverse(mask).forEach((value, a) => {
        gain += gradient[at + Math.floor(a / size)] * value * gradient[at + a % size];
      });
    }
    return gain;
  }
}
