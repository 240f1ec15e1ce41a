import { InputError } from "../../../base/errors.ts";
import { optionName } from "../../../base/message.ts";
import { runBatch } from "../../../base/pool.ts";
import type { RunOptions } from "../../../base/run_options.ts";
import { validate } from "../../../base/validate.ts";
import type { Quantity } from "../../../expr/quantity.ts";
import { QuantileSketch, sketchBytes } from "../../../numeric/stats/quantile_sketch.ts";
import { linspace } from "../../../numeric/stats/statistics.ts";
import { systemOf } from "../model.ts";
import type { ReactionModel } from "../reaction_model.ts";
import { spanOf } from "../simulation/simulate.ts";
import { type ModelValues, numericValues } from "../values.ts";
import { type Ensemble, ensembleOf, type Gathered } from "./ensemble.ts";
import { stochasticSchema } from "./options.ts";
import type { Plan, StochasticMethod } from "./plan.ts";
import { PathRunner, type Samples, type Task } from "./runner.ts";

/** The options of {@link simulateStochastic}. Give `times` or `end`. */
export interface StochasticOptions extends ModelValues, RunOptions {
  /** Default `"ssa"`, which is exact. */
  method?: StochasticMethod;
  /** The output times. Default: 201, evenly spaced. */
  times?: readonly Quantity[];
  /** The time of the initial values. Default 0. */
  start?: Quantity;
  /** The last output time, if `times` is not given. */
  end?: Quantity;
  /** The number of paths. Default 1. */
  runs?: number;
  /** The names or expressions to record. Default: the states and the observables. */
  outputs?: readonly string[];
  /** Keeps every path, or so many of the first. Default: only if there is one run. */
  paths?: boolean | number;
  /** For `"langevin"`: multiplies every noise amplitude, on top of the model's own scaling. */
  noiseScaling?: number;
  /** For `"tau"` and `"langevin"`: the share by which a state may change in a step. Default 0.03. */
  maxChange?: number;
  /** For those two: the longest step. Default: a hundredth of the run if rates depend on time. */
  maxStep?: number;
  /** The jumps or steps after which a run is given up. Default 1e8, and 1e7 for `"langevin"`. */
  maxSteps?: number;
  /** The size of a state at which a run is given up. Default 1e15, and 1e30 for `"langevin"`. */
  maxPopulation?: number;
}

const MAX_BYTES = 1e9;
/** A task has about this many steps and recorded values. */
const TASK_WORK = 4e5;

/**
 * Simulates a model with the noise of single molecules: one path, or the statistics of many.
 *
 * @throws {InputError} If the model makes no sense for the method, with the reason.
 * @throws {SolveError} If a count would go below zero, or a run passes a limit.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { reactionModel } from "../model.ts";
 * const decay = reactionModel("0.5, A --> 0", { initial: { A: 100 } });
 * const [mean] = (await simulateStochastic(decay, { times: [2], runs: 1000 })).mean("A");
 * assert.ok(Math.abs(mean - 100 / Math.E) < 1);
 * ```
 */
export async function simulateStochastic(
  model: ReactionModel,
  options: StochasticOptions,
): Promise<Ensemble> {
  const declared = systemOf(model, "simulate"), system = declared.inAmounts?.() ?? declared;
  const settings = validate(stochasticSchema, options ?? {}, "simulate");
  const {
    method,
    runs,
    seed,
    noiseScaling,
    maxChange,
    maxStep,
    signal,
    threads,
    onProgress,
    paths = runs === 1,
  } = settings;
  const smooth = method === "langevin";
  if (noiseScaling !== undefined && !smooth) {
    throw new InputError(
      `Cannot simulate: ${optionName("noiseScaling")} needs the method "langevin"`,
      {
        key: "noiseScaling",
      },
    );
  }
  const span = spanOf(system, settings), shown = span.times ?? linspace(span.start, span.end, 201);
  const plan: Plan = {
    ...{ method, seed, noiseScaling, maxChange, maxStep, start: span.start },
    ...numericValues(system, settings, "simulate"),
    times: [...new Set(shown)].sort((a, b) => a - b),
    outputs: [
      ...new Set(
        settings.outputs ?? [...declared.states, ...declared.observables].map(({ name }) => name),
      ),
    ],
    maxSteps: settings.maxSteps ?? (smooth ? 1e7 : 1e8),
    // Above 2⁵³ a count can no longer change by one.
    maxPopulation: Math.min(
      settings.maxPopulation ?? (smooth ? 1e30 : 1e15),
      smooth ? Infinity : 2 ** 53,
    ),
  };
  system.states.forEach(({ residence }, i) => {
    // A concentration times a size can miss a whole number by rounding.
    const whole = Math.round(plan.x[i]);
    if (residence && Math.abs(plan.x[i] - whole) <= 4 * Number.EPSILON * whole) plan.x[i] = whole;
  });
  const cells = plan.times.length * plan.outputs.length,
    keep = paths === true ? runs : Math.min(+paths, runs);
  if (cells * (sketchBytes(runs) + 8 * keep) > MAX_BYTES) {
    throw new InputError(
      `Cannot simulate: the results would take more than 1 GB; ask for fewer ${
        optionName("outputs")
      }, ${optionName("times")} or ${optionName("paths")}`,
    );
  }
  const runner = new PathRunner(system, plan, signal);
  const gathered: Gathered = {
    sketches: Array.from({ length: cells }, () => new QuantileSketch()),
    kept: [],
    runs: 0,
    steps: 0,
  };
  const gather = ({ values, steps }: Samples, { runs: count }: Task): void => {
    for (let cell = 0; cell < cells; cell++) {
      const sketch = gathered.sketches[cell];
      for (let at = cell; at < values.length; at += cells) sketch.add(values[at]);
    }
    for (let run = 0; run < count && gathered.kept.length < keep; run++) {
      gathered.kept.push(values.slice(run * cells, (run + 1) * cells));
    }
    gathered.runs += count;
    gathered.steps += steps;
    onProgress?.({ stage: "runs", done: gathered.runs, total: runs });
  };
  signal?.throwIfAborted();
  // The first runs show how much work one is. That depends on the seed alone, and so do the tasks.
  let stream = 0;
  for (; stream < Math.min(runs, 4) && gathered.steps < TASK_WORK; stream++) {
    gather(await runner.run({ stream, runs: 1 }), { stream, runs: 1 });
  }
  const work = (method === "ssa" ? 1 : 10) * gathered.steps / stream + cells +
    10 * plan.times.length;
  const size = Math.ceil(Math.max(TASK_WORK / work, runs / 1e5)), left = runs - stream;
  const tasks = Array.from(
    { length: Math.ceil(left / size) },
    (_, k) => ({ stream: stream + k, runs: Math.min(size, left - k * size) }),
  );
  await runBatch({
    tasks,
    run: (task) => runner.run(task),
    remote: { job: "stochastic", setup: () => ({ model: model.toSpec(), plan }) },
    onResult: (samples, k) => gather(samples, tasks[k]),
    signal,
    threads,
  });
  return ensembleOf(system, plan, shown, gathered);
}
