/** Sobol's low-discrepancy sequence, with Owen's nested scrambling by hashing (Burley, 2020). */
import { createRandom } from "./random.ts";

/**
 * For each dimension after the first: a primitive polynomial, then its first direction numbers.
 * They are those of Joe and Kuo (2008), whose two-dimensional projections are good.
 */
const DIRECTIONS = [
  [3, 1],
  [7, 1, 3],
  [11, 1, 3, 1],
  [13, 1, 1, 1],
  [19, 1, 1, 3, 3],
  [25, 1, 3, 5, 13],
  [37, 1, 1, 5, 5, 17],
  [41, 1, 1, 5, 5, 5],
  [47, 1, 1, 7, 11, 19],
  [55, 1, 1, 5, 1, 1],
  [59, 1, 1, 1, 3, 11],
  [61, 1, 3, 5, 5, 31],
  [67, 1, 3, 3, 9, 7, 49],
  [91, 1, 1, 1, 15, 21, 21],
  [97, 1, 3, 1, 13, 27, 49],
  [103, 1, 1, 1, 15, 7, 5],
  [109, 1, 3, 1, 15, 13, 25],
  [115, 1, 1, 5, 5, 19, 61],
  [131, 1, 3, 7, 11, 23, 15, 103],
  [137, 1, 3, 7, 13, 13, 15, 69],
  [143, 1, 1, 3, 13, 7, 35, 63],
  [145, 1, 3, 5, 9, 1, 25, 53],
  [157, 1, 3, 1, 13, 9, 35, 107],
  [167, 1, 3, 1, 5, 27, 61, 31],
  [171, 1, 1, 5, 11, 19, 41, 61],
  [185, 1, 3, 5, 3, 3, 13, 69],
  [191, 1, 1, 7, 13, 1, 19, 1],
  [193, 1, 3, 7, 5, 13, 19, 59],
  [203, 1, 1, 3, 9, 25, 29, 41],
  [211, 1, 3, 5, 13, 23, 1, 55],
  [213, 1, 3, 7, 3, 13, 59, 17],
  [229, 1, 3, 1, 3, 5, 53, 69],
  [239, 1, 1, 5, 5, 23, 33, 13],
  [241, 1, 1, 7, 7, 1, 61, 123],
  [247, 1, 1, 7, 9, 13, 61, 49],
  [253, 1, 3, 3, 5, 3, 55, 33],
  [285, 1, 3, 1, 15, 31, 13, 49, 245],
  [299, 1, 3, 5, 15, 31, 59, 63, 97],
  [301, 1, 3, 1, 11, 11, 11, 77, 249],
  [333, 1, 3, 1, 11, 27, 43, 71, 9],
  [351, 1, 1, 7, 15, 21, 11, 81, 45],
  [355, 1, 3, 7, 3, 25, 31, 65, 79],
  [357, 1, 3, 1, 1, 19, 11, 3, 205],
  [361, 1, 1, 5, 9, 19, 21, 29, 157],
  [369, 1, 3, 7, 11, 1, 33, 89, 185],
  [391, 1, 3, 3, 3, 15, 9, 79, 71],
  [397, 1, 3, 7, 11, 15, 39, 119, 27],
  [425, 1, 1, 3, 1, 11, 31, 97, 225],
  [451, 1, 1, 1, 3, 23, 43, 57, 177],
  [463, 1, 3, 7, 7, 17, 17, 37, 71],
  [487, 1, 3, 1, 5, 27, 63, 123, 213],
  [501, 1, 1, 3, 5, 11, 43, 53, 133],
  [529, 1, 3, 5, 5, 29, 17, 47, 173, 479],
  [539, 1, 3, 3, 11, 3, 1, 109, 9, 69],
  [545, 1, 1, 1, 5, 17, 39, 23, 5, 343],
  [557, 1, 3, 1, 5, 25, 15, 31, 103, 499],
  [563, 1, 1, 1, 11, 11, 17, 63, 105, 183],
  [601, 1, 1, 5, 11, 9, 29, 97, 231, 363],
  [607, 1, 1, 5, 15, 19, 45, 41, 7, 383],
  [617, 1, 3, 7, 7, 31, 19, 83, 137, 221],
  [623, 1, 1, 1, 3, 23, 15, 111, 223, 83],
  [631, 1, 1, 5, 13, 31, 15, 55, 25, 161],
  [637, 1, 1, 3, 13, 25, 47, 39, 87, 257],
];

const BITS = 32;

/** The direction numbers of a dimension, as binary fractions of 32 bits. */
function directionsOf(dimension: number): Uint32Array {
  const numbers = new Uint32Array(BITS).map((_, i) => 1 << (BITS - 1 - i));
  if (dimension === 0) return numbers;
  const [polynomial, ...first] = DIRECTIONS[dimension - 1], degree = first.length;
  for (let i = 0; i < BITS; i++) {
    if (i < degree) {
      numbers[i] = first[i] << (BITS - 1 - i);
      continue;
    }
    numbers[i] = numbers[i - degree] >>> degree;
    for (let k = 1; k <= degree; k++) {
      if (polynomial >> (degree - k) & 1) numbers[i] ^= numbers[i - k];
    }
  }
  return numbers;
}

function reversed(bits: number): number {
  bits = bits >>> 1 & 0x55555555 | (bits & 0x55555555) << 1;
  bits = bits >>> 2 & 0x33333333 | (bits & 0x33333333) << 2;
  bits = bits >>> 4 & 0x0f0f0f0f | (bits & 0x0f0f0f0f) << 4;
  bits = bits >>> 8 & 0x00ff00ff | (bits & 0x00ff00ff) << 8;
  return bits >>> 16 | bits << 16;
}

/** Flips each bit at random, depending only on the bits above it. */
function scrambled(bits: number, key: number): number {
  bits = reversed(bits) + key | 0;
  for (const factor of [0x6c50b47c, 0xb82f1e52, 0xc7afe638, 0x8d22f6e6]) {
    bits ^= Math.imul(bits, factor);
  }
  return reversed(bits) >>> 0;
}

/**
 * The first `count` points of the open unit cube, one after another. Past the tabulated dimensions
 * the sequence is used again in another order. Without a seed it is not scrambled.
 */
export function sobolPoints(count: number, dimensions: number, seed?: number): Float64Array {
  const points = new Float64Array(count * dimensions), random = createRandom(seed ?? 0);
  const draw = (): number => random() * 2 ** BITS | 0;
  let shuffle = 0;
  for (let j = 0; j < dimensions; j++) {
    const own = j % (DIRECTIONS.length + 1), numbers = directionsOf(own), key = draw();
    if (own === 0) shuffle = draw();
    for (let i = 0; i < count; i++) {
      let bits = 0;
      for (let rest = j > own ? scrambled(i, shuffle) : i, k = 0; rest !== 0; rest >>>= 1, k++) {
        if (rest & 1) bits ^= numbers[k];
      }
      points[i * dimensions + j] =
        ((seed === undefined ? bits >>> 0 : scrambled(bits, key)) + 0.5) / 2 ** BITS;
    }
  }
  return points;
}
