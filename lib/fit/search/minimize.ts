import { LeastSquares, type Minimum } from "../../numeric/optimize/least_squares.ts";
import { distinctMinima } from "../../numeric/optimize/multistart.ts";
import { type Point, SumOfSquares } from "../../numeric/optimize/sum_of_squares.ts";
import { studentFactor } from "../../numeric/stats/statistics.ts";
import { Stop } from "../objective/budget.ts";
import type { FitProgress } from "../options.ts";
import type { FitResult } from "../result/result.ts";
import type { Setup } from "../setup.ts";
import { searchGlobally } from "./global.ts";
import { polish, tidied } from "./polish.ts";

/** Where the search ended. */
export interface SearchResult extends Point {
  status: FitResult["status"];
  evaluations: number;
  /** Other minima that are nearly as low. */
  others: Point[];
  /** Other minima that the family holds to be as good. */
  equals?: Point[];
}

/** How a search is watched and stopped. */
interface SearchRun {
  signal?: AbortSignal;
  threads?: number;
  onProgress?: (progress: FitProgress) => void;
}

/** The best minimum, and the others that are nearly as low. */
interface Minima {
  best: Minimum;
  others: Point[];
}

/** The share by which another minimum may be higher and still be worth a mention. */
const NEAR = 0.05;
const MAX_REWEIGHINGS = 100;
const MAX_RIVALS = 3;
/** Between improvements, progress is reported this often, in evaluations. */
const HEARTBEAT = 200;

/** Keeps the lowest point that the objective has met, and reports the progress. */
class SearchMonitor {
  readonly best: Point;
  stage = "descending";
  #reported = 0;

  constructor(readonly setup: Setup, readonly onProgress: SearchRun["onProgress"]) {
    this.best = { x: setup.start.slice(), cost: Infinity };
  }

  readonly observe = (x: Float64Array, cost: number): void => {
    const { best } = this;
    // Costs under different weights cannot be compared, so the best point is then the latest.
    if (this.stage === "weighing") best.cost = Infinity;
    const gained = cost < best.cost * (1 - 1e-9);
    if (cost < best.cost) {
      best.x.set(x);
      best.cost = cost;
    }
    if (gained || this.setup.budget.evaluations >= this.#reported + HEARTBEAT) this.report();
  };

  report({ x, cost }: Point = this.best): void {
    const { budget: { evaluations }, settings } = this.setup;
    this.#reported = evaluations;
    this.onProgress?.({
      stage: this.stage,
      done: evaluations,
      total: settings.maxEvaluations,
      evaluations,
      objective: cost,
      parameters: this.setup.named(x),
    });
  }
}

/** The ratio of costs within which the data cannot reject another minimum, as an interval judges. */
function rivalCostRatio({ points, freeCount, noise }: Setup): number {
  const freedom = points - freeCount;
  const rise = noise.known || freedom < 1 ? 4 / points : studentFactor(freedom) ** 2 / freedom;
  return 1 + Math.max(NEAR, rise);
}

/** Those of some minima that are nearly as low as the best, and lie elsewhere. */
function rivalsOf(setup: Setup, best: Minimum, minima: Minimum[]): Point[] {
  const limit = best.cost * rivalCostRatio(setup);
  const near = minima.filter(({ cost, end }) => cost <= limit && end !== "iterations")
    .map((other) => ({ ...other, x: tidied(setup, other) }));
  return distinctMinima([{ ...best, cost: -1 }, ...near]).slice(1);
}

/** Polishes the lowest minimum. Of equally good ones, the one below the user's start is kept. */
async function polishBest(setup: Setup, lowest: Minimum, fromStart: Minimum): Promise<Minimum> {
  const best = await polish(setup, lowest.x);
  const isTied = fromStart !== lowest && fromStart.cost <= best.cost * (1 + 1e-4);
  if (best.end === "undefined" || !isTied) return best;
  const kept = await polish(setup, fromStart.x);
  return kept.cost <= best.cost * (1 + 100 * setup.precision.fine.noise) ? kept : best;
}

/** Goes on from a minimum, estimating the weights from its residuals, until they settle. */
export async function settleWeights(setup: Setup, minimum: Minimum): Promise<Minimum> {
  for (let round = 0; round < MAX_REWEIGHINGS && setup.reweigh(minimum.x); round++) {
    minimum = await setup.solver.descend(minimum.x, setup.box, setup.precision.fine);
  }
  return minimum;
}

/** The minima once the weights have settled. */
async function reweighed(setup: Setup, minima: Minima): Promise<Minima> {
  const settled = await settleWeights(setup, minima.best);
  if (settled === minima.best) return minima;
  // Weights from one minimum's residuals favour it. A model that was only refined weighs all alike.
  if (setup.noise.reweighs) return { best: settled, others: [] };
  const all = [settled];
  for (const { x } of minima.others.slice(0, MAX_RIVALS)) {
    all.push(await setup.solver.descend(x, setup.box, setup.precision.fine));
  }
  const best = all.reduce((a, b) => b.cost < a.cost * (1 - 1e-5) ? b : a);
  return { best, others: rivalsOf(setup, best, all) };
}

/**
 * The minimum below the start. Far from the data a likelihood is nearly flat, since large noise
 * explains anything, so plain least squares also leads the way.
 */
async function descendFromStart(setup: Setup): Promise<Minimum> {
  const { solver, start, box, precision: { coarse } } = setup;
  const direct = await solver.descend(start, box, coarse);
  if (setup.noise.additive) return direct;
  const plain = new LeastSquares(new SumOfSquares(setup.terms, start.length), setup.pacer);
  const led = await solver.descend((await plain.descend(start, box, coarse)).x, box, coarse);
  return led.cost < direct.cost * (1 - 1e-4) ? led : direct;
}

/** Descends from the start, searches the box, polishes the lowest minimum and settles the weights. */
async function findMinima(setup: Setup, monitor: SearchMonitor, threads?: number): Promise<Minima> {
  const fromStart = await descendFromStart(setup);
  let found = [fromStart];
  if (setup.settings.search === "global") {
    monitor.stage = "searching";
    found = await searchGlobally(setup, fromStart, threads);
  }
  monitor.stage = "polishing";
  const best = await polishBest(setup, found[0], fromStart);
  if (best.end === "undefined") return { best, others: [] };
  const minima = { best, others: rivalsOf(setup, best, found) };
  if (!setup.reweighs) return minima;
  monitor.stage = "weighing";
  return await reweighed(setup, minima);
}

function statusOf({ problem }: Setup, { end }: Minimum): FitResult["status"] {
  if (end === "undefined") return "failed";
  return end === "iterations" && !problem.roughness ? "max-evaluations" : "converged";
}

/** Finds the best fit, or the best so far if the budget or the signal ends the search. */
export async function minimize(setup: Setup, run: SearchRun): Promise<SearchResult> {
  const { budget, objective, settings } = setup;
  const monitor = new SearchMonitor(setup, run.onProgress);
  objective.observe = monitor.observe;
  budget.limit = settings.maxEvaluations;
  budget.signal = run.signal;
  try {
    const { best, others } = await findMinima(setup, monitor, run.threads);
    const status = statusOf(setup, best);
    if (status !== "failed") monitor.report(best);
    return { x: best.x, cost: best.cost, status, evaluations: budget.evaluations, others };
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    return { ...monitor.best, status: error.status, evaluations: budget.evaluations, others: [] };
  } finally {
    objective.observe = undefined;
    budget.limit = Infinity;
    budget.signal = undefined;
  }
}
