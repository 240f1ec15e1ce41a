/** One cell of the coverage table: a seeded simulation of how often intervals hold the truth. */
import assert from "node:assert/strict";
import type { Estimate } from "../../../mod.ts";
import { createRandom, normalSampler } from "../../../lib/numeric/sampling/random.ts";
import type { Case } from "../suite.ts";
import { sum } from "../../../lib/numeric/stats/statistics.ts";

/** The data sets in a cell, unless it asks for more. A share of 95% is then good to ± 1.1%. */
export const SETS = 400;

/** Fits one simulated set. Says, for each of some quantities, whether its interval held the truth. */
export type Trial = (normal: () => number, seed: number) => Promise<boolean[]>;

/** The shares, in %, that a cell must reach. */
export interface Target {
  /** The range for the mean over the quantities. */
  mean: [number, number];
  /** The least for any one of them. */
  worst?: number;
}

/** Whether an interval holds a value. A missing interval does not. */
export function holds(interval: Estimate["interval"], value: number): boolean {
  return interval !== null && (interval[0] ?? -Infinity) <= value &&
    value <= (interval[1] ?? Infinity);
}

/** A stream of random numbers for each name, so that no two cells have the same noise. */
function streamOf(name: string): number {
  return [...name].reduce((hash, letter) => Math.imul(hash, 31) + letter.codePointAt(0)! | 0, 7);
}

/** For each quantity, the percentage of the sets in which a trial said yes. */
export async function percentages(name: string, trial: Trial, sets = SETS): Promise<number[]> {
  const counts: number[] = [];
  for (let seed = 0; seed < sets; seed++) {
    const answers = await trial(normalSampler(createRandom(seed, streamOf(name))), seed);
    answers.forEach((yes, k) => counts[k] = (counts[k] ?? 0) + Number(yes));
  }
  return counts.map((count) => 100 * count / sets);
}

/** The case that measures a cell, prints it, and holds it to its target. */
export function cell(
  name: string,
  trial: Trial,
  { mean: [low, high], worst = 0 }: Target,
  sets = SETS,
): Case {
  return {
    name,
    async run(): Promise<void> {
      const each = await percentages(name, trial, sets),
        mean = sum(each) / each.length,
        least = Math.min(...each);
      console.log(
        `  ${name}: ${mean.toFixed(1)}%${
          each.length > 1 ? ` (${each.map((share) => share.toFixed(0)).join(", ")})` : ""
        }`,
      );
      assert.ok(mean >= low && mean <= high, `expected ${low} to ${high}%, found ${mean}%`);
      assert.ok(least >= worst, `expected at least ${worst}% for each, found ${least}%`);
    },
  };
}
