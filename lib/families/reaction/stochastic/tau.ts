/**
 * Tau-leaping by the weak trapezoidal rule, which is of second order: half a leap at the present
 * propensities a₀, then half a leap at max(2a₁ − a₀, 0), where a₁ are those in the middle. A leap
 * that would take a count below zero is tried again at half its length. Where a leap would hold
 * only a few jumps, exact steps take over.
 */
import { compile, type Kernel } from "../../../expr/compile.ts";
import type { Expr } from "../../../expr/tree.ts";
import { Pace, type PaceLimits } from "./pace.ts";
import type { Stepper, Walker } from "./walker.ts";

const EXACT_JUMPS = 100;

export class TauStepper implements Stepper {
  readonly #propensities: Kernel;
  readonly #pace: Pace;
  readonly #first: Float64Array;
  readonly #second: Float64Array;
  readonly #trial: Float64Array;
  #stale = true;

  constructor(
    readonly walker: Walker,
    propensities: readonly Expr[],
    readonly exact: Stepper,
    limits: PaceLimits,
  ) {
    this.#propensities = compile(propensities, walker.layout);
    this.#pace = new Pace(walker, limits);
    this.#first = new Float64Array(propensities.length);
    this.#second = new Float64Array(propensities.length);
    this.#trial = walker.x.slice();
  }

  refresh(): void {
    this.#pace.reset();
    this.#stale = true;
  }

  /** Works out the propensities and their effects now, and returns their sum. */
  #survey(): number {
    const { walker } = this, { drift, variance } = this.#pace, rates = this.#first;
    walker.setInputs(walker.t);
    this.#propensities(walker.t, walker.x, walker.p, rates);
    drift.fill(0);
    variance.fill(0);
    let total = 0;
    for (let j = 0; j < rates.length; j++) {
      if (!(rates[j] >= 0 && rates[j] < Infinity)) throw walker.badRate(j, rates[j]);
      total += rates[j];
      for (const { species, by } of walker.changes[j]) {
        drift[species] += by * rates[j];
        variance[species] += by * by * rates[j];
      }
    }
    return total;
  }

  /** Fires each reaction for a time, and says whether every count is still 0 or more. */
  #fire(rates: Float64Array, time: number): boolean {
    const { changes, random } = this.walker, trial = this.#trial;
    for (let j = 0; j < rates.length; j++) {
      const count = random.poisson(rates[j] * time);
      if (count > 0) { for (const { species, by } of changes[j]) trial[species] += by * count; }
    }
    for (const list of changes) {
      for (const { species } of list) if (trial[species] < 0) return false;
    }
    return true;
  }

  #leap(length: number): boolean {
    const { walker } = this, { t, x, p } = walker, first = this.#first, second = this.#second;
    this.#trial.set(x);
    if (!this.#fire(first, length / 2)) return false;
    walker.setInputs(t + length / 2);
    this.#propensities(t + length / 2, this.#trial, p, second);
    for (let j = 0; j < second.length; j++) {
      if (!(second[j] >= 0 && second[j] < Infinity)) return false;
      second[j] = 2 * second[j] - first[j];
    }
    if (!this.#fire(second, length / 2)) return false;
    x.set(this.#trial);
    for (let i = 0; i < x.length - 1; i++) {
      if (x[i] > walker.maxPopulation) throw walker.badState(i);
    }
    return true;
  }

  advance(to: number, budget: number): boolean {
    const { walker } = this, worthwhile = 5 + 2 * this.#first.length;
    for (const limit = walker.steps + budget / 16; walker.t < to && walker.steps < limit;) {
      const total = this.#survey();
      let length = this.#pace.next(1, to - walker.t);
      while (length * total >= worthwhile && !this.#leap(length)) length /= 2;
      if (length * total >= worthwhile) {
        walker.t = length === to - walker.t ? to : walker.t + length;
        walker.steps++;
        this.#stale = true;
        if (walker.alarmed()) return true;
        continue;
      }
      if (this.#stale) this.exact.refresh();
      this.#stale = false;
      if (this.exact.advance(to, Math.min(budget, EXACT_JUMPS + worthwhile))) return true;
    }
    return false;
  }
}
