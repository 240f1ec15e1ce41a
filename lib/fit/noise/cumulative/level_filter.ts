/**
 * Whitens the noise of a running total in linear time. A share φ of each reading's own variance is
 * carried forward, so the covariance is V₀ = (1 − φ)I + φB with B(j, k) = min(j, k), where j and k
 * count flasks. That is the local level model, and its Kalman filter gives the innovations.
 */
export class LevelFilter {
  /** ln |V₀|. */
  readonly logDeterminant: number = 0;
  readonly #gains: number[] = [];
  readonly #weights: number[] = [];

  /** @param flasks For each value, the flasks since the one before. */
  constructor(flasks: readonly number[], carried: number) {
    let doubt = 0;
    for (const count of flasks) {
      doubt += carried * count;
      const variance = doubt + 1 - carried;
      this.#gains.push(doubt / variance);
      this.#weights.push(1 / Math.sqrt(variance));
      this.logDeterminant += Math.log(variance);
      doubt *= 1 - doubt / variance;
    }
  }

  /** Returns Wv, where WᵀW is the inverse of V₀. */
  whiten(vector: Float64Array): Float64Array {
    const out = new Float64Array(vector.length);
    for (let i = 0, level = 0; i < vector.length; i++) {
      const innovation = vector[i] - level;
      out[i] = innovation * this.#weights[i];
      level += this.#gains[i] * innovation;
    }
    return out;
  }
}
