/** The mean, spread and quantiles of a stream of numbers, in bounded memory. */

const BUFFER = 256;
const MAX_GROUPS = 200;

/** The most memory that a sketch takes, in bytes, after so many values. */
export function sketchBytes(count: number): number {
  return 300 + 8 * Math.min(count, BUFFER) + (count > BUFFER ? 24 * MAX_GROUPS : 0);
}

/**
 * Keeps sorted groups of neighbouring values, which are smaller in the tails (Dunning's t-digest).
 * Quantiles are exact up to 256 values, or 200 distinct ones; else their rank is good to about 0.5%.
 */
export class QuantileSketch {
  count = 0;
  mean = 0;
  #squares = 0;
  #fresh: number[] = [];
  /** Each group's mean, its size, and 1 if all its values are equal. */
  #groups: number[] = [];

  /** The sample standard deviation; 0 for one value. */
  get sd(): number {
    return Math.sqrt(this.#squares / Math.max(1, this.count - 1));
  }

  add(value: number): void {
    const change = value - this.mean;
    this.mean += change / ++this.count;
    this.#squares += change * (value - this.mean);
    if (this.#fresh.length === BUFFER) {
      this.#groups = this.#thinned(this.#merged());
      this.#fresh.length = 0;
    }
    this.#fresh.push(value);
  }

  #merged(): number[] {
    const fresh = new Float64Array(this.#fresh).sort(), old = this.#groups, all: number[] = [];
    for (let i = 0, j = 0; i < fresh.length || j < old.length;) {
      const last = all.length - 3;
      if (j < old.length && !(fresh[i] < old[j])) {
        all.push(old[j], old[j + 1], old[j + 2]);
        j += 3;
      } else if (last >= 0 && all[last] === fresh[i] && all[last + 2] === 1) {
        all[last + 1]++;
        i++;
      } else all.push(fresh[i++], 1, 1);
    }
    return all;
  }

  #thinned(all: number[]): number[] {
    if (all.length <= 3 * MAX_GROUPS) return all;
    const kept = all.slice(0, 3);
    for (let j = 3, before = all[1]; j < all.length; before += all[j + 1], j += 3) {
      const last = kept.length - 3, size = kept[last + 1] + all[j + 1], share = before / this.count;
      const room = 2 * Math.PI / MAX_GROUPS * this.count * Math.sqrt(share * (1 - share));
      if (last === 0 || j === all.length - 3 || size > room) {
        kept.push(all[j], all[j + 1], all[j + 2]);
      } else {
        kept[last] += (all[j] - kept[last]) * all[j + 1] / size;
        [kept[last + 1], kept[last + 2]] = [size, 0];
      }
    }
    return kept;
  }

  /** The quantiles at these probabilities, linear between ranks. NaN if any value was not finite. */
  quantiles(probabilities: readonly number[]): number[] {
    if (!Number.isFinite(this.mean)) return probabilities.map(() => NaN);
    const groups = this.#merged();
    return probabilities.map((probability) => {
      const rank = probability * (this.count - 1);
      let [lastRank, lastValue] = [0, groups[0]];
      for (let j = 0, before = 0; j < groups.length; before += groups[j + 1], j += 3) {
        const [value, span] = [groups[j], groups[j + 1] - 1];
        const from = groups[j + 2] ? before : before + span / 2,
          to = groups[j + 2] ? before + span : from;
        if (rank < from) {
          return lastValue + (value - lastValue) * (rank - lastRank) / (from - lastRank);
        }
        if (rank <= to) return value;
        [lastRank, lastValue] = [to, value];
      }
      return lastValue;
    });
  }
}
