/** How well Markov chains have mixed, from their ranks (Vehtari and others, 2021). */
import { normalQuantile } from "./distribution.ts";
import { median, sum } from "./statistics.ts";

/** Each chain cut in two, with every value replaced by the normal score of its rank among all. */
function normalScores(chains: readonly ArrayLike<number>[]): Float64Array[] {
  const n = Math.floor(chains[0].length / 2);
  const all = chains.flatMap((chain) => Array.from(chain).slice(-2 * n));
  const order = all.map((_, i) => i).sort((a, b) => all[a] - all[b]);
  const scores = new Float64Array(all.length);
  for (let from = 0, to = 0; from < order.length; from = to) {
    do to++; while (all[order[to]] === all[order[from]]);
    const score = normalQuantile(((from + to + 1) / 2 - 0.375) / (all.length + 0.25));
    for (let i = from; i < to; i++) scores[order[i]] = score;
  }
  return Array.from({ length: 2 * chains.length }, (_, c) => scores.subarray(c * n, (c + 1) * n));
}

function mixingOf(halves: Float64Array[]): { rhat: number; correlation(lag: number): number } {
  const [m, n] = [halves.length, halves[0].length];
  const means = halves.map((half) => sum(half) / n), mean = sum(means) / m;
  const covariance = (lag: number): number =>
    sum(halves.map((half, c) => {
      let total = 0;
      for (let i = lag; i < n; i++) total += (half[i] - means[c]) * (half[i - lag] - means[c]);
      return total / (n - 1);
    })) / m;
  const within = covariance(0);
  const pooled = within * (n - 1) / n + sum(means.map((own) => (own - mean) ** 2)) / (m - 1);
  return {
    rhat: Math.sqrt(pooled / within),
    correlation: (lag) => 1 - (within - covariance(lag)) / pooled,
  };
}

/**
 * R-hat, the larger of that for the centre and that for the spread, and the effective number of
 * samples. Chains that never moved give NaN or infinity.
 */
export function diagnose(
  chains: readonly ArrayLike<number>[],
): { rhat: number; effectiveSamples: number } {
  const halves = normalScores(chains), { rhat, correlation } = mixingOf(halves);
  const centre = median(chains.flatMap((chain) => Array.from(chain)));
  const spreads = chains.map((chain) => Array.from(chain, (value) => Math.abs(value - centre)));
  // Geyer's rule: sum the correlations in pairs for as long as those are positive and falling.
  let [time, last] = [-1, Infinity];
  for (let lag = 0; lag + 1 < halves[0].length; lag += 2) {
    last = Math.min(last, correlation(lag) + correlation(lag + 1));
    if (!(last > 0)) break;
    time += 2 * last;
  }
  const count = halves.length * halves[0].length;
  return {
    rhat: Math.max(rhat, mixingOf(normalScores(spreads)).rhat),
    effectiveSamples: rhat < Infinity ? count / Math.max(time, 1 / Math.log10(count)) : NaN,
  };
}
