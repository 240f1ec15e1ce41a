import jStat from "npm:jstat@1.9.6";

/** The untyped statistics library, for modules of `numeric/` to wrap. */
export { jStat };

/** The 97.5% point of the standard normal distribution. */
const NORMAL_95 = 1.959963984540054;

/** Half the width of a 95% interval, in standard errors. Infinite freedom means known noise. */
export function studentFactor(degreesOfFreedom: number): number {
  // The library loses digits with very many degrees of freedom, where one term of the series does.
  if (degreesOfFreedom > 1e4) {
    return NORMAL_95 + (NORMAL_95 ** 3 + NORMAL_95) / (4 * degreesOfFreedom);
  }
  return jStat.studentt.inv(0.975, degreesOfFreedom);
}

/** The quantile of values in rising order, interpolated linearly between them. */
export function quantileOfSorted(sorted: ArrayLike<number>, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = Math.floor(position);
  const fraction = position - below;
  if (fraction === 0) return sorted[below];
  return sorted[below] + fraction * (sorted[below + 1] - sorted[below]);
}

/** The middle value. */
export function median(values: ArrayLike<number>): number {
  return quantileOfSorted(Float64Array.from(values).sort(), 0.5);
}

/** The sum of the values. */
export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The mean of the values, and their standard deviation as an estimate of their source's. */
export function meanAndDeviation(values: ArrayLike<number>): [number, number] {
  const mean = sum(values) / values.length;
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - mean) ** 2;
  return [mean, Math.sqrt(squares / (values.length - 1))];
}

/** The least and the greatest finite value, or `[Infinity, -Infinity]` if there is none. */
export function extent(values: ArrayLike<number | null>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value === null || !Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** `count` evenly spaced numbers, both ends included exactly. */
export function linspace(from: number, to: number, count: number): number[] {
  const values = [];
  for (let i = 0; i < count - 1; i++) values.push(from + (to - from) * i / (count - 1));
  values.push(to);
  return values;
}

/** ln Σ exp(value), without overflow. */
export function logSumExp(values: readonly number[]): number {
  const largest = values.reduce((a, b) => Math.max(a, b), -Infinity);
  return largest + Math.log(sum(values.map((value) => Math.exp(value - largest))));
}

/** The logarithm of the standard normal distribution function, good far into its lower tail. */
export function logNormalCdf(z: number): number {
  if (z > -4) return Math.log(jStat.normal.cdf(z, 0, 1));
  // Laplace's continued fraction for the tail over the density.
  let fraction = -z;
  for (let k = 40; k >= 1; k--) fraction = -z + k / fraction;
  return -0.5 * (z * z + Math.log(2 * Math.PI)) - Math.log(fraction);
}
