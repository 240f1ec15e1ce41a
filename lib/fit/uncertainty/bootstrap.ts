/**
 * The bootstrap: the model is fitted again and again to its own values plus fresh noise.
 *
 * With given variances the noise is normal. Otherwise it is drawn from the residuals, and each
 * resample's is scaled by √(n/χ²) with the fit's degrees of freedom. That restores what the fit took
 * out of the residuals and carries the doubt about their size, so that for a linear model the
 * percentiles are Student's interval; plain percentiles are too narrow with few points.
 */
import { SolveError } from "../../base/errors.ts";
import { runBatch } from "../../base/pool.ts";
import type { RunOptions } from "../../base/run_options.ts";
import { LeastSquares } from "../../numeric/optimize/least_squares.ts";
import { gather, SumOfSquares, type Term } from "../../numeric/optimize/sum_of_squares.ts";
import {
  createRandom,
  distributions,
  normalSampler,
  type Random,
} from "../../numeric/sampling/random.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { type FittedProblem, remoteFor } from "../fitted_problem.ts";
import type { ProjectedBlock } from "../model.ts";
import { SeriesTerm } from "../objective/series_term.ts";
import { projectedTerm } from "../setup.ts";

/** A run of resamples, by number. */
export interface BootstrapTask {
  from: number;
  count: number;
  seed: number;
}

const RESAMPLES_PER_TASK = 10;
/** Streams below this belong to the search. */
const FIRST_STREAM = 1 << 24;

/** A copy of each series term that has its own data, with the fit's values and the pooled residuals. */
function copySeries({ setup, x }: FittedProblem): {
  copies: Map<Term, { copy: SeriesTerm; fitted: Float64Array }>;
  pool: number[];
} {
  const relative = setup.settings.loss === "relative";
  const copies = new Map(), pool: number[] = [];
  setup.terms.forEach((term, b) => {
    if (!(term instanceof SeriesTerm)) return;
    const { block, unknowns, loss, observed, weights } = term;
    const copy = new SeriesTerm(block, unknowns, loss, setup.differencing(b), setup.budget);
    copy.weights.set(weights);
    copy.huberThreshold = term.huberThreshold;
    copy.cost(gather(x, unknowns));
    const fitted = copy.evaluator.predicted.slice();
    fitted.forEach((y, i) => {
      if (!relative || y !== 0) pool.push(weights[i] * (observed[i] - y) / (relative ? y : 1));
    });
    copies.set(term, { copy, fitted });
  });
  const mean = sum(pool) / pool.length;
  return { copies, pool: pool.map((residual) => residual - mean) };
}

/** Returns the function that refits resamples. A refit that fails gives nothing. */
export function bootstrapRunner(
  optimum: FittedProblem,
): (task: BootstrapTask) => Promise<(Float64Array | null)[]> {
  const { setup, x, covariance } = optimum, { settings, precision: { fine } } = setup;
  const { copies, pool } = copySeries(optimum);
  const relative = settings.loss === "relative";
  // A refit is close enough when it is within a hundredth of a standard error of its minimum.
  const enough = {
    ...fine,
    tolerance: Math.max(fine.tolerance, 1e-4 / setup.points),
    maxIterations: 200,
  };
  const noiseFrom = (random: Random): () => number => {
    if (setup.weighted) return normalSampler(random);
    const chiSquare = distributions.randomGamma.source(random)(covariance.degreesOfFreedom / 2, 2);
    const scale = Math.sqrt((setup.points - optimum.eliminated) / chiSquare());
    return () => scale * pool[Math.floor(random() * pool.length)];
  };
  let solver: LeastSquares | undefined;

  const refit = async (seed: number, number: number): Promise<Float64Array | null> => {
    const random = createRandom(seed, FIRST_STREAM + number);
    const noise = noiseFrom(random);
    const terms = setup.terms.map((term, b): Term => {
      const own = copies.get(term);
      if (!own) {
        const block = setup.problem.blocks[b] as ProjectedBlock;
        const fresh = block.resample(gather(x, term.unknowns), random);
        return projectedTerm(fresh, term.unknowns, setup.budget);
      }
      const { fitted, copy: { observed, weights } } = own;
      fitted.forEach((y, i) => observed[i] = y + (relative ? y : 1) * noise() / weights[i]);
      return own.copy;
    });
    if (!solver || copies.size < terms.length) {
      solver = new LeastSquares(new SumOfSquares(terms, x.length), setup.pacer);
    }
    const found = await solver.descend(x, setup.box, enough);
    return found.cost < Infinity ? found.x : null;
  };

  return async ({ from, count, seed }) => {
    const refits = [];
    for (let number = from; number < from + count; number++) refits.push(await refit(seed, number));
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
