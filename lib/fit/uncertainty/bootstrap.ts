/** The bootstrap: the model is fitted again and again to its own values plus fresh noise. */
import { SolveError } from "../../base/errors.ts";
import { runBatch } from "../../base/pool.ts";
import type { RunOptions } from "../../base/run_options.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import { gather, type Term } from "../../numeric/optimize/sum_of_squares.ts";
import { createRandom, type Random } from "../../numeric/sampling/random.ts";
import { type FittedProblem, remoteFor } from "../fitted_problem.ts";
import { projectedTerm } from "../objective/projected_term.ts";

/** A run of resamples, by number. */
export interface BootstrapTask {
  from: number;
  count: number;
  seed: number;
}

const RESAMPLES_PER_TASK = 10;
/** Streams below this belong to the search. */
const FIRST_STREAM = 1 << 24;

/** Returns the function that refits resamples. A refit that fails gives nothing. */
export function bootstrapRunner(
  { setup, x, covariance }: FittedProblem,
): (task: BootstrapTask) => Promise<(Float64Array | null)[]> {
  const { seriesTerms, terms, precision: { fine } } = setup;
  setup.objective.cost(x);
  const resample = covariance.spread.sampler();
  const restorers = seriesTerms.map((term) => term.keepData());
  // A refit is close enough when it is within a hundredth of a standard error of its minimum.
  const enough = {
    ...fine,
    tolerance: Math.max(fine.tolerance, 1e-4 / setup.points),
    maxIterations: 200,
  };
  const freshTerms = (random: Random): Term[] =>
    setup.problem.blocks.map((block, b) => {
      if (block.kind === "series") return terms[b];
      const { unknowns } = terms[b];
      return projectedTerm(block.resample(gather(x, unknowns), random), unknowns, setup.budget);
    });

  const refit = async (seed: number, number: number): Promise<Float64Array | null> => {
    const random = createRandom(seed, FIRST_STREAM + number);
    const move = resample(random);
    const onlySeries = seriesTerms.length === terms.length;
    const solver = onlySeries ? setup.solver : setup.solverFor(freshTerms(random));
    const found = await solver.descend(x, setup.box, enough);
    if (!(found.cost < Infinity)) return null;
    const { lower, upper } = setup.box;
    return move ? found.x.map((value, j) => clamp(value + move[j], lower[j], upper[j])) : found.x;
  };

  return async ({ from, count, seed }) => {
    const refits = [];
    try {
      for (let k = from; k < from + count; k++) refits.push(await refit(seed, k));
    } finally {
      for (const restore of restorers) restore();
    }
    return refits;
  };
}

/**
 * The refits of so many resamples, without those that failed.
 *
 * @throws {SolveError} If all did.
 */
export async function bootstrapRefits(
  optimum: FittedProblem,
  total: number,
  { seed, signal, threads, onProgress }: RunOptions & { seed: number },
): Promise<Float64Array[]> {
  const tasks = Array.from({ length: Math.ceil(total / RESAMPLES_PER_TASK) }, (_, i) => {
    const from = i * RESAMPLES_PER_TASK;
    return { from, count: Math.min(RESAMPLES_PER_TASK, total - from), seed };
  });
  const refits: Float64Array[] = [];
  await runBatch({
    tasks,
    run: bootstrapRunner(optimum),
    remote: remoteFor(optimum, "bootstrap"),
    onResult(found, index): void {
      refits.push(...found.filter((x) => x !== null));
      onProgress?.({ stage: "resampling", done: tasks[index].from + found.length, total });
    },
    signal,
    threads,
  });
  if (refits.length > 0) return refits;
  throw new SolveError("Cannot resample: the model could not be fitted to any resample");
}
