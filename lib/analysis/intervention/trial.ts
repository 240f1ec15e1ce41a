/** Runs a reaction model with some parameters changed for a while, and judges the run. */
import { InputError, SolveError } from "../../base/errors.ts";
import { Pacer, type RunOptions } from "../../base/run_options.ts";
import { quote } from "../../base/text.ts";
import { namesIn, num, ref, rewriter } from "../../expr/tree.ts";
import { numbersOf, type Prepared } from "../../reaction/simulation/prepare.ts";
import type { Solution } from "../../reaction/simulation/solution.ts";
import type { Event } from "../../reaction/system.ts";
import type { Inequality } from "../options.ts";
import type { ReactionScenario } from "../reaction_scenario.ts";
import { QUICK, Scan } from "../scan.ts";
import type { Process } from "../scenario.ts";

/** What the run must do: hold every `keep` throughout, and meet every `reach` at some time. */
export interface Goal {
  keep: Inequality[];
  reach: Inequality[];
}

/** Thrown through a search whose time is up. It never leaves this folder. */
export class OutOfTime extends Error {}

/**
 * A system with two more events, which change some parameters and change them back. Those that are
 * defined by the changed ones follow them. Its further keys are the two times and the new values.
 */
function withWindow(
  { system, values }: Prepared,
  keys: string[],
): { prepared: Prepared; varying: string[] } {
  const defined = new Map(
    system.parameters.flatMap(({ name, value }) =>
      value && !values.has(name) ? [[name, value] as const] : []
    ),
  );
  const follows = (name: string): boolean =>
    keys.includes(name) || [...namesIn(defined.get(name) ?? [])].some(follows);
  const during: ReturnType<typeof rewriter> = rewriter((node) => {
    if (node.op !== "name" || !follows(node.name)) return undefined;
    return keys.includes(node.name) ? ref(`#new ${node.name}`) : during(defined.get(node.name)!);
  });
  const changed = system.parameters.map(({ name }) => name).filter(follows);
  const varying = ["#from", "#until", ...keys.map((key) => `#new ${key}`)];
  const event = (time: string, assignments: Event["assignments"]): Event => {
    return {
      text: "the intervention",
      trigger: { kind: "times", times: [ref(time)] },
      assignments,
    };
  };
  const events = [
    event(
      "#from",
      changed.flatMap((
        name,
      ) => [{ name, value: during(ref(name)) }, { name: `#old ${name}`, value: ref(name) }]),
    ),
    event("#until", changed.map((name) => ({ name, value: ref(`#old ${name}`) }))),
  ];
  const added = [...varying, ...changed.map((name) => `#old ${name}`)].map((name) => ({
    name,
    value: num(0),
  }));
  const parts = {
    parameters: [...system.parameters, ...added],
    events: [...system.events, ...events],
  };
  return { prepared: { system: { ...system, ...parts }, values }, varying };
}

/** The runs of one search. */
export class Trials {
  readonly pacer = new Pacer();
  /** The changed values' keys, and what they are without the intervention. */
  readonly keys: string[];
  readonly usual: number[];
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
    names: string[],
    readonly goal: Goal,
    readonly span: { end: number; windowed: boolean },
    readonly limits: RunOptions & { timeLimit: number },
  ) {
    const keys = this.keys = names.map((name) => scenario.keyOf(name)), { end, windowed } = span;
    const plain = scenario.prepared(windowed ? [] : keys),
      numbers = numbersOf(plain.system, plain.values);
    this.usual = keys.map((key) => numbers.get(key)!);
    const initial = keys.find((key) => !plain.system.parameters.some(({ name }) => name === key));
    if (windowed && initial) {
      throw new InputError(
        `Cannot ${scenario.setting.action}: ${
          quote(initial)
        } is an initial value, which cannot change within a window`,
      );
    }
    const tests = [...goal.keep, ...goal.reach];
    // A mistake is then reported in the user's own words.
    scenario.open({ of: tests.flatMap(({ left, right }) => [left, right]), varying: keys, end });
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
    this.#process.run(Float64Array.of(...this.span.windowed ? window : [], ...Array.from(values)));
    return this.#process.solution;
  }

  /** By how much the last run misses each part of the goal: zero or less where it does not. */
  shortfalls(): number[] {
    const { keep, reach } = this.goal, scan = this.#scan;
    return [...keep, ...reach].map((_, j) => -scan.extreme(j, j < keep.length ? -1 : 1).value);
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
