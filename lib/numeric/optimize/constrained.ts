/**
 * Minimises a cost on the unit cube under inequality constraints, without derivatives: scattered
 * points first, then the augmented Lagrangian method on Nelder–Mead from the best few. The answer is
 * the cheapest point that was seen to keep every constraint, so it never passes one.
 */
import type { Pacer } from "../../base/run_options.ts";
import { sobolPoints } from "../sampling/sobol_sequence.ts";
import { median } from "../stats/statistics.ts";
import { nelderMead } from "./nelder_mead.ts";

/** A point's cost, and its constraints, which hold at zero and below. NaN rejects the point. */
export interface Trial {
  x: Float64Array;
  cost: number;
  constraints: number[];
}

const STARTS = 4;
const ROUNDS = 25;

/** The value at a share of the way through a range. One that spans decades is crossed by ratios. */
export function valueInRange([low, high]: readonly [number, number], share: number): number {
  if (share >= 1) return high;
  return low > 0 && high >= 100 * low ? low * (high / low) ** share : low + share * (high - low);
}

/** Whether a trial keeps every constraint. */
export function isFeasible({ cost, constraints }: Trial): boolean {
  return !Number.isNaN(cost) && constraints.every((value) => value <= 0);
}

/** A derivative-free search for the cheapest feasible point of the unit cube. `evaluate` may throw to end it early; {@link best} then still holds. */
export class ConstrainedSearch {
  /** The cheapest feasible trial, or failing that the one that is nearest to feasible. */
  best?: Trial;
  #costScale = 1;
  #scales: number[] = [];

  constructor(
    readonly evaluate: (x: Float64Array) => Omit<Trial, "x">,
    readonly dimensions: number,
    readonly plan: { seed: number; pacer: Pacer },
  ) {}

  /** A constraint on the scale of its usual size. Growth beyond that counts by its logarithm. */
  #scaled({ constraints }: Trial): number[] {
    return constraints.map((value, c) => Math.asinh(value / (this.#scales[c] ?? 1)));
  }

  #violation(trial: Trial): number {
    const total = this.#scaled(trial).reduce(
      (all, value) => all + Math.max(0, value),
      0 * trial.cost,
    );
    return Number.isNaN(total) ? Infinity : total;
  }

  #order = (a: Trial, b: Trial): number =>
    this.#violation(a) - this.#violation(b) || a.cost - b.cost || 0;

  #try(x: Float64Array): Trial {
    const trial = { x, ...this.evaluate(x) };
    if (!this.best || this.#order(trial, this.best) < 0) this.best = trial;
    return trial;
  }

  async run(): Promise<void> {
    const { dimensions: n, plan: { seed, pacer } } = this, count = Math.min(64 * n, 1024);
    const cube = sobolPoints(count, n, seed), trials: Trial[] = [];
    // What is cheapest or safest often lies in a corner.
    const corners = Array.from(
      { length: n <= 6 ? 2 ** n : 0 },
      (_, bits) => new Float64Array(n).map((_, j) => bits >> j & 1),
    );
    for (
      const x of [
        ...Array.from({ length: count }, (_, i) => cube.slice(i * n, i * n + n)),
        ...corners,
      ]
    ) {
      trials.push(this.#try(x));
      if (pacer.due()) await pacer.pause();
    }
    const usable = trials.filter((trial) => this.#violation(trial) < Infinity);
    if (usable.length === 0) return;
    const middle = median(usable.map(({ cost }) => cost));
    this.#costScale = median(usable.map(({ cost }) => Math.abs(cost - middle))) || 1;
    this.#scales = usable[0].constraints.map((_, c) => {
      const sizes = usable.map(({ constraints }) => Math.abs(constraints[c])).filter((size) =>
        size > 0
      ).sort((a, b) => a - b);
      return sizes[sizes.length >> 2] ?? 1;
    });
    const starts: Trial[] = [];
    for (const trial of usable.sort(this.#order)) {
      const apart = starts.every(({ x }) =>
        x.some((value, j) => Math.abs(value - trial.x[j]) > 0.15)
      );
      if (apart && starts.length < STARTS) starts.push(trial);
    }
    for (const start of starts) this.#closeIn(await this.#descend(start));
  }

  async #descend(trial: Trial): Promise<Trial> {
    const n = this.dimensions,
      box = { lower: new Float64Array(n), upper: new Float64Array(n).fill(1) };
    let multipliers = trial.constraints.map(() => 0), [penalty, step, last] = [10, 0.1, Infinity];
    const merit = (one: Trial): number => {
      const total = this.#scaled(one).reduce(
        (all, value, c) => all + Math.max(0, multipliers[c] + penalty * value) ** 2 / (2 * penalty),
        one.cost / this.#costScale,
      );
      return Number.isNaN(total) ? Infinity : total;
    };
    for (let round = 0; round < ROUNDS && step > 1e-8; round++) {
      const steps = new Float64Array(n).fill(round % 2 ? -step : step);
      const options = { steps, shrink: 1e-3, maxIterations: 100 * n, pacer: this.plan.pacer };
      const { x } = await nelderMead(
        (x) => merit(this.#try(x)),
        { x: trial.x, cost: merit(trial) },
        box,
        options,
      );
      const moved = Math.max(...x.map((value, j) => Math.abs(value - trial.x[j])));
      trial = this.#try(x);
      const violation = this.#violation(trial);
      multipliers = this.#scaled(trial).map((value, c) =>
        Math.max(0, multipliers[c] + penalty * value)
      );
      if (violation > 0.2 * last) penalty *= 10;
      last = violation || Infinity;
      step = Math.min(0.1, Math.max(2 * moved, step / (violation > 1e-6 ? 2 : 100)));
    }
    return trial;
  }

  /** A descent ends a hair outside its constraints; this finds their edge towards the best point. */
  #closeIn(outside: Trial): void {
    let inside = this.best!;
    for (
      let round = 0;
      round < 40 && isFeasible(inside) && !isFeasible(outside) && outside.cost < inside.cost;
      round++
    ) {
      const middle = this.#try(inside.x.map((value, j) => (value + outside.x[j]) / 2));
      if (isFeasible(middle)) inside = middle;
      else outside = middle;
    }
  }
}
