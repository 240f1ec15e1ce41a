/** The one source of random numbers. */
import { uniformFloat64 } from "npm:pure-rand@8.4.2/distribution/uniformFloat64";
import { xoroshiro128plusFromState } from "npm:pure-rand@8.4.2/generator/xoroshiro128plus";
// @ts-types="npm:@types/d3-random@3.0.3"
import * as distributions from "npm:d3-random@3.0.2";

/** Samplers of named distributions: `distributions.randomPoisson.source(random)(mean)`. */
export { distributions };

/** Draws a number in [0, 1). */
export type Random = () => number;

/** The finaliser of MurmurHash3: a bijection on 32 bits in which each bit affects all. */
function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}

/** Draws 32 random bits at a time. */
export interface Bits {
  next(): number;
}

/**
 * Returns the generator for one stream of a seed. Give each task its own stream, numbered by the
 * task and not by the thread, and the results do not depend on the number of cores.
 */
export function createBits(seed: number, stream = 0): Bits {
  // The generator's own seeding starts all small seeds near 1, and jumping to a stream takes time
  // in proportion to its number. Hashing both into the state has neither fault.
  const state = [seed | 0, (seed / 2 ** 32) | 0, stream | 0, 0x2545f491];
  for (let i = 0; i < 12; i++) state[i & 3] ^= mix(state[(i + 3) & 3] + 0x9e3779b9 * (i + 1) | 0);
  return xoroshiro128plusFromState(state);
}

/** A number in [0, 1) from 53 of a generator's bits. */
export const uniformFrom = uniformFloat64 as unknown as (bits: Bits) => number;

/** Returns one stream of a seed, as {@link createBits} does, as numbers in [0, 1). */
export function createRandom(seed: number, stream = 0): Random {
  const bits = createBits(seed, stream);
  return () => uniformFrom(bits);
}

/** Returns a sampler of the standard normal distribution. */
export function normalSampler(random: Random): () => number {
  return distributions.randomNormal.source(random)(0, 1);
}

/** `count` points of the unit cube, one in each of `count` slices along every axis. */
export function latinHypercube(count: number, dimension: number, random: Random): Float64Array {
  const points = new Float64Array(count * dimension);
  for (let j = 0; j < dimension; j++) {
    for (let i = 0; i < count; i++) {
      const other = Math.floor(random() * (i + 1));
      points[i * dimension + j] = points[other * dimension + j];
      points[other * dimension + j] = (i + random()) / count;
    }
  }
  return points;
}

/** One draw from the chi-squared distribution. */
export function chiSquare(random: Random, degreesOfFreedom: number): number {
  return distributions.randomGamma.source(random)(degreesOfFreedom / 2, 2)();
}

/** The position that a number in [0, 1) falls on, among shares that add up to 1. */
export function pickShare(shares: readonly number[], uniform: number): number {
  let [k, total] = [0, shares[0]];
  while (k < shares.length - 1 && uniform >= total) total += shares[++k];
  return k;
}
