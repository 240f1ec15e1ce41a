/**
 * Samplers in bulk on a stream of `random.ts`, for loops that draw every few nanoseconds. Exponential
 * numbers come from the ziggurat of Marsaglia and Tsang, which seldom needs a logarithm.
 */
import { type Bits, createBits, uniformFrom } from "./random.ts";

/** How many pairs are drawn at a time. */
export const BLOCK = 256;

/** The ziggurat's 256 layers have this area each, and its tail starts here. */
const [AREA, TAIL] = [3.949659822581572e-3, 7.69711747013105];
const EDGES = new Float64Array(257);
EDGES.set([AREA * Math.exp(TAIL), TAIL]);
for (let i = 2; i < 256; i++) EDGES[i] = -Math.log(AREA / EDGES[i - 1] + Math.exp(-EDGES[i - 1]));
const HEIGHTS = EDGES.map((edge) => Math.exp(-edge));

/** log(k!), by Stirling's series above a table. */
const SMALL = new Float64Array(20);
for (let k = 2; k < SMALL.length; k++) SMALL[k] = SMALL[k - 1] + Math.log(k);
function stirlingRest(k: number): number {
  return 0.5 * Math.log(2 * Math.PI * k) + (1 / 12 - (1 / 360 - 1 / (1260 * k * k)) / (k * k)) / k;
}

/** The log of the Poisson probability of k, in a form that does not cancel at large means. */
function logPoisson(k: number, mean: number): number {
  if (k < SMALL.length) return k * Math.log(mean) - mean - SMALL[k];
  return k - mean - k * Math.log1p((k - mean) / mean) - stirlingRest(k);
}

/** A source of pairs: `waits[i]` is exponential with mean 1, and `shares[i]` is uniform on [0, 1). */
export class FastRandom {
  readonly waits: Float64Array = new Float64Array(BLOCK);
  readonly shares: Float64Array = new Float64Array(BLOCK);
  /** The next pair that has not been used. */
  position: number = BLOCK;
  #bits: Bits = createBits(0);
  #spare = NaN;

  /** Starts afresh on one stream of a seed. */
  reset(seed: number, stream: number): void {
    [this.#bits, this.position, this.#spare] = [createBits(seed, stream), BLOCK, NaN];
  }

  /** Draws the next block. The caller sets `position` to 0. */
  refill(): void {
    const { waits, shares } = this, bits = this.#bits;
    for (let i = 0; i < BLOCK; i++) {
      // Three words make a pair: 53 bits of share, 8 bits of layer, and 32 bits of wait.
      const first = bits.next(), second = bits.next(), third = bits.next();
      shares[i] = (first >>> 0) * 2 ** -32 + (second & 0x1fffff) * 2 ** -53;
      const layer = second >>> 24, wait = ((third >>> 0) + 0.5) * 2 ** -32 * EDGES[layer];
      waits[i] = wait < EDGES[layer + 1] ? wait : this.#overhang(layer, wait);
    }
  }

  /** A point past its layer's core is kept if it lies under the curve; else any fresh draw will do. */
  #overhang(layer: number, wait: number): number {
    const height = HEIGHTS[layer] + uniformFrom(this.#bits) * (HEIGHTS[layer + 1] - HEIGHTS[layer]);
    if (layer > 0 && height < Math.exp(-wait)) return wait;
    return (layer === 0 ? TAIL : 0) - Math.log(1 - uniformFrom(this.#bits));
  }

  #take(): number {
    if (this.position === BLOCK) {
      this.refill();
      this.position = 0;
    }
    return this.position++;
  }

  /** A number in [0, 1). */
  uniform(): number {
    return this.shares[this.#take()];
  }

  /** A standard normal number, by the method of Box and Muller. */
  normal(): number {
    const spare = this.#spare;
    this.#spare = NaN;
    if (spare === spare) return spare;
    const i = this.#take(),
      radius = Math.sqrt(2 * this.waits[i]),
      angle = 2 * Math.PI * this.shares[i];
    this.#spare = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  }

  /** A Poisson count: by inversion for small means, and else by Hörmann's transformed rejection. */
  poisson(mean: number): number {
    if (!(mean > 0)) return 0;
    if (mean < 10) {
      let k = 0;
      for (
        let term = Math.exp(-mean), left = this.uniform();
        left >= term && k < 200;
        term *= mean / ++k
      ) left -= term;
      return k;
    }
    const b = 0.931 + 2.53 * Math.sqrt(mean), a = -0.059 + 0.02483 * b;
    for (;;) {
      const u = this.uniform() - 0.5, v = this.uniform(), margin = 0.5 - Math.abs(u);
      const k = Math.floor((2 * a / margin + b) * u + mean + 0.43);
      if (margin >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return k;
      if (k < 0 || (margin < 0.013 && v > margin)) continue;
      const hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b);
      if (Math.log(v * hat) <= logPoisson(k, mean)) return k;
    }
  }
}
