/**
 * The shortest window. For each start on a grid the least length that meets the goal is found by a
 * scan and a root; the grid then closes in on the best start. That copes with the kink where the
 * peak before the window and the one after it are both at the threshold.
 */
import { badOption } from "../../base/for_key.ts";
import type { z } from "../../deps/zod.ts";
import { findRoot } from "../../numeric/optimize/root.ts";
import { linspace } from "../../numeric/stats/statistics.ts";
import { spanOf } from "../options.ts";
import type { ReactionScenario } from "../reaction_scenario.ts";
import { INTERVENTION_ACTION, type shortestSchema } from "./options.ts";
import { type Choice, type DescribedIntervention, interventionOf } from "./result.ts";
import { statusOf, Trials } from "./trial.ts";

const STARTS = 33;
const LENGTHS = 24;
/** Each round narrows the starts threefold. */
const ROUNDS = 14;

type Best = Pick<Choice, "window" | "feasible"> & { miss: number };

async function search(
  trials: Trials,
  values: number[],
  [first, last]: number[],
  best: Best,
): Promise<void> {
  const shortest = (): number => best.feasible ? best.window[1] - best.window[0] : Infinity;
  /** The logarithm keeps a quantity that grows by decades in hand for the root finder. */
  const miss = (from: number, until: number): number => {
    const worst = Math.max(...trials.attempt(values, [from, until]) ?? [Infinity]);
    if (worst <= 0 ? until - from < shortest() : !best.feasible && worst < best.miss) {
      Object.assign(best, { window: [from, until], feasible: worst <= 0, miss: worst });
    }
    return worst > 0 ? Math.min(Math.log1p(worst), 1e3) : worst;
  };
  const untouched = miss(first, first);
  if (untouched <= 0) return;
  // A window that opens after the goal has been missed is too late.
  const violation = best.miss < Infinity ? trials.firstViolation() : undefined;
  const latest = Math.max(first, Math.min(last, violation ?? last));
  const shorten = (from: number, steps: number): void => {
    let [failing, height] = [from, untouched];
    for (const until of linspace(from, Math.min(last, from + shortest()), steps + 1).slice(1)) {
      const own = miss(from, until);
      if (own <= 0) return void findRoot((t) => miss(from, t), failing, until, height, own);
      [failing, height] = [until, own];
    }
  };
  let starts = linspace(first, latest, STARTS), gap = (latest - first) / (STARTS - 1);
  for (let round = 0; round <= ROUNDS; round++, gap /= 3) {
    for (const from of new Set(starts.toReversed())) {
      shorten(from, round === 0 ? LENGTHS : 2);
      if (trials.pacer.due()) await trials.pacer.pause();
    }
    starts = [-2, -1, 1, 2].map((k) => best.window[0] + k * gap / 3).filter((t) =>
      t >= first && t <= latest
    );
  }
}

/** The shortest window in which changed values meet the goal. */
export async function shortestIn(
  scenario: ReactionScenario,
  options: z.output<typeof shortestSchema>,
): Promise<DescribedIntervention> {
  const { end } = spanOf(scenario, { end: options.end }, INTERVENTION_ACTION);
  const within = spanOf(
    scenario,
    { times: options.within ?? [scenario.start, end], end },
    INTERVENTION_ACTION,
    "within",
  ).times;
  if (!(within[0] < within[1])) {
    throw badOption(INTERVENTION_ACTION, "within", "must be [from, until]");
  }
  const change = Object.entries(options.change);
  const values = change.map(([name, value]) => scenario.value(name, value, `change.${name}`));
  const trials = new Trials(scenario, change.map(([name]) => name), {
    end,
    windowed: true,
  }, options);
  const best: Best = { window: [within[0], within[1]], feasible: false, miss: Infinity };
  const status = await statusOf(search(trials, values, within, best));
  const { feasible, window } = best;
  return interventionOf(
    trials,
    { feasible, status, window, cost: window[1] - window[0], values },
    "Shortest intervention",
  );
}
