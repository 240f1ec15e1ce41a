/** Runs a reaction model with some parameters changed for a while, and judges the run. */
import { SolveError } from "../../base/errors.ts";
import { badOption } from "../../base/for_key.ts";
import { Pacer, type RunOptions } from "../../base/run_options.ts";
import { numbersOf } from "../../families/reaction/simulation/prepare.ts";
import type { Solution } from "../../families/reaction/simulation/solution.ts";
import { inequalitiesIn, type Inequality, partsOf } from "../inequality.ts";
import type { ReactionScenario } from "../reaction_scenario.ts";
import { QUICK, Scan } from "../scan.ts";
import type { Process } from "../scenario.ts";
import { INTERVENTION_ACTION as action } from "./options.ts";
import { withWindow } from "./window.ts";

/** What the run must do: hold every `keep` throughout, and meet every `reach` at some time. */
interface Goal {
  keep: Inequality[];
  reach: Inequality[];
}

/** Thrown through a search whose time is up. */
class OutOfTime extends Error {}

/** Awaits a search that makes attempts, and says whether it ended by itself. */
export async function statusOf(search: Promise<void>): Promise<"converged" | "time-limit"> {
  try {
    await search;
    return "converged";
  } catch (error) {
    if (error instanceof OutOfTime) return "time-limit";
    throw error;
  }
}

/** The runs of one search. */
export class Trials {
  readonly pacer = new Pacer();
  /** The changed values' keys, and what they are without the intervention. */
  readonly keys: string[];
  readonly usual: number[];
  readonly goal: Goal;
  runs = 0;
  failed = 0;
  /** Why the first run that failed did. */
  cause?: string;
  readonly #process: Process & { solution(): Solution };
  readonly #scan: Scan;
  readonly #deadline: number;

  /** @param windowed Whether values change for a while, or hold from the start. */
  constructor(
    readonly scenario: ReactionScenario,
    readonly names: string[],
    readonly span: { end: number; windowed: boolean },
    readonly limits: RunOptions & { timeLimit: number; keep?: string[]; reach?: string[] },
  ) {
    const keys = this.keys = names.map((name) => scenario.keyOf(name)), { end, windowed } = span;
    const plain = scenario.prepared(windowed ? [] : keys),
      numbers = numbersOf(plain.system, plain.values);
    this.usual = keys.map((key) => numbers.get(key)!);
    const [keep, reach] = (["keep", "reach"] as const).map((key) =>
      inequalitiesIn(scenario, limits[key] ?? [], { varying: keys, end }, { action, key })
    );
    this.goal = { keep: keep.flatMap(partsOf), reach };
    const tests = [...this.goal.keep, ...reach];
    if (tests.length === 0) {
      throw badOption(action, "keep", 'is missing; give it or "reach", as in "A < 3"');
    }
    const { prepared, varying } = windowed
      ? withWindow(plain, keys)
      : { prepared: plain, varying: keys };
    this.#process = scenario.open(
      { of: tests.map(({ margin }) => margin), varying, end },
      prepared,
    );
    this.#scan = new Scan(this.#process.track, QUICK);
    this.#deadline = performance.now() + 1000 * limits.timeLimit;
  }

  /**
   * Solves with some values in force within a window.
   *
   * @throws {SolveError} If there is no solution.
   */
  solve(values: ArrayLike<number>, window: readonly [number, number]): () => Solution {
    const { windowed, end } = this.span, [from, until] = window;
    // A window that lasts to the end does not close, or the last point would have the old values.
    const times = windowed ? [from, until < end || from === until ? until : Infinity] : [];
    this.#process.run(Float64Array.of(...times, ...Array.from(values)));
    return this.#process.solution;
  }

  /** By how much the last run misses each part of the goal: zero or less where it does not. */
  shortfalls(): number[] {
    const { keep, reach } = this.goal, scan = this.#scan;
    return [...keep, ...reach].map(({ sides }, j) => {
      const sign = j < keep.length ? -1 : 1;
      // What is used up ends a little to either side of zero. Any other limit is held exactly.
      const margin = sides[0].some((side) => +side === 0)
        ? scan.margin(j, sign)
        : scan.extreme(j, sign).value;
      // A limit that every run just touches, as at its start, must not pass for a search's root.
      return -margin || -1;
    });
  }

  /** The first time at which the last run stops holding a `keep`. */
  firstViolation(): number | undefined {
    const times = this.shortfalls().slice(0, this.goal.keep.length)
      .flatMap((shortfall, j) =>
        shortfall > 0 ? this.#scan.reaching(j, -Number.MIN_VALUE, -1) ?? [] : []
      );
    return times.length > 0 ? Math.min(...times) : undefined;
  }

  /** Solves as one step of a search, and judges the run. One that fails gives nothing. */
  attempt(values: ArrayLike<number>, window: readonly [number, number]): number[] | undefined {
    const { signal, onProgress, timeLimit } = this.limits,
      left = this.#deadline - performance.now();
    signal?.throwIfAborted();
    if (left < 0 && this.runs > 0) throw new OutOfTime();
    if (this.runs++ % 64 === 0) {
      onProgress?.({
        stage: "seconds of searching",
        done: Math.floor(timeLimit - left / 1000),
        total: timeLimit,
      });
    }
    try {
      this.solve(values, window);
      return this.shortfalls();
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
      this.failed++;
      this.cause ??= error.message;
      return undefined;
    }
  }
}
