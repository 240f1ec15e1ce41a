import type { Minimum } from "../../numeric/optimize/least_squares.ts";
import { distinctMinima } from "../../numeric/optimize/multistart.ts";
import type { Point } from "../../numeric/optimize/sum_of_squares.ts";
import { studentFactor } from "../../numeric/stats/statistics.ts";
import { reweigh } from "../noise/reweigh.ts";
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
}

/** The share by which another minimum may be higher and still be worth a mention. */
const NEAR = 0.05;
const MAX_REWEIGHINGS = 100;
const MAX_RIVALS = 3;

/** The ratio of costs within which the data cannot reject another minimum, as an interval judges. */
function rivalCostRatio({ points, unknowns, weighted }: Setup): number {
  const freedom = points - unknowns.filter(({ lower, upper }) => lower < upper).length;
  const rise = weighted || freedom < 1 ? 4 / points : studentFactor(freedom) ** 2 / freedom;
  return 1 + Math.max(NEAR, rise);
}
/** Between improvements, progress is reported this often, in evaluations. */
const HEARTBEAT = 200;

/** Goes on from a minimum, estimating the weights from its residuals, until they settle. */
export async function settleWeights(setup: Setup, minimum: Minimum): Promise<Minimum> {
  for (let round = 0; round < MAX_REWEIGHINGS && reweigh(setup, minimum.x); round++) {
    minimum = await setup.solver.descend(minimum.x, setup.box, setup.precision.fine);
  }
  return minimum;
}

/** Finds the best fit, or the best so far if the budget or the signal ends the search. */
export async function minimize(
  setup: Setup,
  run: { signal?: AbortSignal; threads?: number; onProgress?: (progress: FitProgress) => void },
): Promise<SearchResult> {
  const { budget, objective, settings, solver, box } = setup;
  const best: Point = { x: setup.start.slice(), cost: Infinity };
  let [stage, reported] = ["descending", 0];
  const report = (): void => {
    const { evaluations } = budget;
    reported = evaluations;
    run.onProgress?.({
      stage,
      done: evaluations,
      total: settings.maxEvaluations,
      evaluations,
      objective: best.cost,
      parameters: setup.named(best.x),
    });
  };
  objective.observe = (x, cost) => {
    const gained = cost < best.cost * (1 - 1e-9);
    if (cost < best.cost) {
      best.x.set(x);
      best.cost = cost;
    }
    if (run.onProgress && (gained || budget.evaluations >= reported + HEARTBEAT)) report();
  };
  [budget.limit, budget.signal] = [settings.maxEvaluations, run.signal];
  try {
    let minima = [await solver.descend(setup.start, box, setup.precision.coarse)];
    const [own] = minima;
    if (settings.search === "global") {
      stage = "searching";
      minima = await searchGlobally(setup, own, run.threads);
    }
    stage = "polishing";
    let minimum = await polish(setup, minima[0].x);
    if (minimum.end === "undefined") {
      return { ...minimum, status: "failed", evaluations: budget.evaluations, others: [] };
    }
    // Of equally good minima, as when two terms can swap places, the user's start chooses.
    if (own !== minima[0] && own.cost <= minimum.cost * (1 + 1e-4)) {
      const kept = await polish(setup, own.x);
      if (kept.cost <= minimum.cost * (1 + 100 * setup.precision.fine.noise)) minimum = kept;
    }
    const nearness = rivalCostRatio(setup), limit = minimum.cost * nearness;
    const near = minima.filter(({ cost, end }) => cost <= limit && end !== "iterations")
      .map((other) => ({ ...other, x: tidied(setup, other) }));
    const others = distinctMinima([{ ...minimum, cost: -1 }, ...near]).slice(1);
    if (settings.loss === "robust" || settings.noise === "series" || setup.problem.refine) {
      // Costs under different weights cannot be compared, so the best point is the latest.
      stage = "weighing";
      const observe = objective.observe;
      objective.observe = (x, cost) => {
        best.cost = Infinity;
        observe(x, cost);
      };
      const settled = await settleWeights(setup, minimum);
      const before = settled === minimum ? [] : others.splice(0, Infinity).slice(0, MAX_RIVALS);
      minimum = settled;
      // A model that has only been refined weighs every minimum alike, so its rivals still compare.
      if (before.length > 0 && settings.loss === "absolute" && settings.noise === "common") {
        const all = [settled];
        for (const { x } of before) all.push(await solver.descend(x, box, setup.precision.fine));
        minimum = all.reduce((a, b) => b.cost < a.cost * (1 - 1e-5) ? b : a);
        const close = all.filter(({ cost }) => cost <= minimum.cost * nearness);
        others.push(...distinctMinima([{ ...minimum, cost: -1 }, ...close]).slice(1));
      }
    }
    [best.x, best.cost] = [minimum.x, minimum.cost];
    report();
    const status = minimum.end === "iterations" && !setup.problem.roughness
      ? "max-evaluations"
      : "converged";
    return { ...best, status, evaluations: budget.evaluations, others };
  } catch (error) {
    if (!(error instanceof Stop)) throw error;
    return { ...best, status: error.status, evaluations: budget.evaluations, others: [] };
  } finally {
    [budget.limit, budget.signal, objective.observe] = [Infinity, undefined, undefined];
  }
}
