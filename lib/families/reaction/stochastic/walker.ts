/** The state of one random path, which every method advances. */
import { SolveError } from "../../../base/errors.ts";
import { formatNumber, quote } from "../../../base/text.ts";
import { compileScalar, type SlotLayout } from "../../../expr/compile.ts";
import { bounder, type Interval } from "../../../expr/interval.ts";
import { apply, type Expr, namesIn, ref, sumOf, ZERO } from "../../../expr/tree.ts";
import { FastRandom } from "../../../numeric/sampling/fast_random.ts";
import { inputAt, layoutOf } from "../signals.ts";
import type { System } from "../system.ts";

/** A way to move a walker on. */
export interface Stepper {
  /** Takes note that the state or the parameters were changed from outside. */
  refresh(): void;
  /**
   * Moves towards `to`, for at most `budget` steps.
   *
   * @returns Whether it stopped because an event's condition holds.
   */
  advance(to: number, budget: number): boolean;
}

/** What a reaction does to one species. */
export interface Change {
  species: number;
  by: number;
}

/** One path's time, state and random numbers. */
export class Walker {
  t = 0;
  /** The jumps, leaps or steps of this run so far. */
  steps = 0;
  /** The states, and then a constant 1. */
  readonly x: Float64Array;
  /** The parameters, steps and inputs. */
  readonly p: Float64Array;
  readonly layout: SlotLayout;
  readonly random: FastRandom = new FastRandom();
  /** Where `p` starts to hold, for each event of the kind "edge", whether its test was true. */
  readonly firstMemory: number;
  /** Not 0 when the condition of any event holds, or a test has turned. Absent if there is none. */
  readonly alarm?: Expr;
  readonly #alarm?: (t: number, x: Float64Array, p: Float64Array) => number;

  /** @param changes What each reaction does. */
  constructor(
    readonly system: System,
    readonly changes: Change[][],
    readonly maxPopulation: number,
  ) {
    const tests = system.events.flatMap(({ trigger }) =>
      trigger.kind === "edge" ? trigger.test : []
    );
    const memories = tests.map((_, e) => `#was true ${e}`), { x, p } = layoutOf(system);
    this.firstMemory = system.parameters.length + system.steps.length;
    this.layout = { x, p: p.toSpliced(this.firstMemory, 0, ...memories) };
    this.x = new Float64Array(system.states.length + 1).fill(1);
    this.p = new Float64Array(this.layout.p.length);
    const conditions = system.events.flatMap(({ trigger }) =>
      trigger.kind === "condition" ? [apply("!=", trigger.condition, ZERO)] : []
    );
    tests.forEach((test, e) =>
      conditions.push(apply("!=", apply("!=", test, ZERO), ref(memories[e])))
    );
    if (conditions.length === 0) return;
    this.alarm = sumOf(conditions);
    this.#alarm = compileScalar(this.alarm, this.layout);
  }

  /** Whether any of some expressions changes with time between the steps' times. */
  isTimed(exprs: Expr | readonly Expr[]): boolean {
    const names = namesIn(exprs);
    return names.has("t") || this.system.inputs.some(({ name }) => names.has(name));
  }

  /** A function that bounds an expression over a span of time in which nothing else changes. */
  bounder(expr: Expr): (from: number, to: number) => Interval {
    const { layout, system, x, p } = this;
    let span: Interval = [0, 0];
    const bound = bounder(expr, (name) => {
      if (name === "t") return () => span;
      const input = system.inputs.find((each) => each.name === name);
      // The schedule stops at every corner, so an input is a straight line within a span.
      if (input) {
        return () => {
          const [a, b] = [inputAt(input, span[0]), inputAt(input, span[1])];
          return a < b ? [a, b] : [b, a];
        };
      }
      const state = layout.x.indexOf(name);
      const [values, i] = state >= 0 ? [x, state] : [p, layout.p.indexOf(name)];
      return () => [values[i], values[i]];
    });
    return (from, to) => (span = [from, to], bound());
  }

  /** Gives the inputs their values at a time. */
  setInputs(t: number): void {
    const { inputs } = this.system, first = this.p.length - inputs.length;
    for (let i = 0; i < inputs.length; i++) this.p[first + i] = inputAt(inputs[i], t);
  }

  /** Whether an event's condition holds now. */
  alarmed(): boolean {
    if (!this.#alarm) return false;
    this.setInputs(this.t);
    return this.#alarm(this.t, this.x, this.p) !== 0;
  }

  /** The error that ends this run. */
  failure(cause: string): SolveError {
    return new SolveError(`Cannot simulate past t = ${formatNumber(this.t, 6)}: ${cause}`);
  }

  /** The error for a propensity that is negative or not finite. */
  badRate(reaction: number, value: number): SolveError {
    const { text } = this.system.reactions[reaction];
    return this.failure(
      `the rate of ${quote(text)} is ${
        formatNumber(value)
      }; a jump needs a finite rate of 0 or more`,
    );
  }

  /** The error for a state that is out of range, after this reaction if one is to blame. */
  badState(species: number, reaction?: number): SolveError {
    const [name, value] = [quote(this.system.states[species].name), this.x[species]];
    if (Number.isNaN(value)) {
      return this.failure(`${name} is not a number; a rate may be undefined below 0`);
    }
    if (value < 0 && reaction === undefined) {
      return this.failure(
        `${name} ran away below 0; counts this small need the method "ssa" or "tau"`,
      );
    }
    if (value >= 0 || reaction === undefined) {
      const limit = formatNumber(this.maxPopulation);
      return this.failure(
        `${name} reached ${
          formatNumber(value)
        }, past the limit of ${limit}; if that is right, raise "maxPopulation"`,
      );
    }
    const { text } = this.system.reactions[reaction];
    return this.failure(
      `${quote(text)} took ${name} below 0; its rate must be 0 when there is too little ${name}`,
    );
  }
}
