/**
 * The chemical Langevin equation, dX = f dt + Σ N·η·√|v| dW in Itô's sense, by the weak trapezoidal
 * rule: half a step with the drift and the variances as they are, then half a step with their
 * straight-line extension through the middle. Means and variances are of second order in the step.
 */
import { compile, type Kernel } from "../../../expr/compile.ts";
import { apply, type Expr, mul, num, ONE, pow, rewriter, ZERO } from "../../../expr/tree.ts";
import { Pace, type PaceLimits } from "./pace.ts";
import type { Stepper, Walker } from "./walker.ts";

/** Noise takes small amounts below zero, where a root or a fractional power counts them as zero. */
function definedBelowZero(): (expr: Expr) => Expr {
  return rewriter((node) => {
    if (node.op !== "sqrt" && node.op !== "^") return undefined;
    const [base, exponent = num(0.5)] = node.args, clipped = apply("max", base, ZERO);
    if (exponent.op === "number" && Number.isInteger(exponent.value)) return undefined;
    return apply("^", apply("ifelse", apply("mod", exponent, ONE), clipped, base), exponent);
  });
}

export class LangevinStepper implements Stepper {
  /** Writes the drifts, then each reaction's variance η²|v|, then each η². */
  readonly #terms: Kernel;
  readonly #pace: Pace;
  readonly #first: Float64Array;
  readonly #second: Float64Array;

  /** @param crossed Says whether a continuous event's root has changed its sign. */
  constructor(readonly walker: Walker, limits: PaceLimits, readonly crossed: () => boolean) {
    const { states, reactions } = walker.system;
    const squares = reactions.map(({ noiseScaling }) => pow(noiseScaling, num(2)));
    const variances = reactions.map(({ law }, j) => mul(squares[j], apply("abs", law)));
    const terms = [...states.map(({ rhs }) => rhs), ...variances, ...squares];
    this.#terms = compile(terms.map(definedBelowZero()), walker.layout);
    this.#pace = new Pace(walker, limits);
    this.#first = new Float64Array(terms.length);
    this.#second = new Float64Array(terms.length);
  }

  refresh(): void {
    this.#pace.reset();
  }

  #length(room: number): number {
    const { x, changes } = this.walker,
      { drift, variance } = this.#pace,
      terms = this.#first,
      n = drift.length;
    let [grain, largest] = [0, 0];
    for (let i = 0; i < n; i++) {
      drift[i] = terms[i];
      variance[i] = 0;
      largest = Math.max(largest, Math.abs(x[i]));
    }
    for (let j = 0; j < changes.length; j++) {
      grain = Math.max(grain, terms[n + changes.length + j]);
      for (const { species, by } of changes[j]) variance[species] += by * by * terms[n + j];
    }
    // Noise scaled by η is that of molecules of size η². Without noise, the states set the scale.
    return this.#pace.next(Math.max(grain, 1e-6 * largest, 1e-30), room);
  }

  #move(terms: Float64Array, time: number): void {
    const { x, changes, random } = this.walker, n = x.length - 1;
    for (let i = 0; i < n; i++) x[i] += terms[i] * time;
    for (let j = 0; j < changes.length; j++) {
      if (!(terms[n + j] > 0)) continue;
      const kick = Math.sqrt(terms[n + j] * time) * random.normal();
      for (const { species, by } of changes[j]) x[species] += by * kick;
    }
  }

  advance(to: number, budget: number): boolean {
    const { walker } = this, { x, p } = walker, first = this.#first, second = this.#second;
    for (
      const limit = walker.steps + budget / 16;
      walker.t < to && walker.steps < limit;
      walker.steps++
    ) {
      const { t } = walker;
      walker.setInputs(t);
      this.#terms(t, x, p, first);
      const length = this.#length(to - t);
      this.#move(first, length / 2);
      walker.setInputs(t + length / 2);
      this.#terms(t + length / 2, x, p, second);
      for (let k = 0; k < second.length; k++) second[k] = 2 * second[k] - first[k];
      this.#move(second, length / 2);
      for (let i = 0; i < x.length - 1; i++) {
        if (!(Math.abs(x[i]) <= walker.maxPopulation)) throw walker.badState(i);
      }
      walker.t = length === to - t ? to : t + length;
      if (walker.alarmed() || this.crossed()) return true;
    }
    return false;
  }
}
