/**
 * Chooses among minima that fit equally well. With free spectra, two first-order steps fit exactly as
 * well with their constants exchanged. The sign of the pure spectra may rule one order out, but
 * often both are possible, and the one with the smaller negative parts is then no more likely.
 */
import type { SearchResult } from "../../../fit/search/minimize.ts";
import { polish } from "../../../fit/search/polish.ts";
import type { Setup } from "../../../fit/setup.ts";
import type { Point } from "../../../numeric/optimize/sum_of_squares.ts";
import { sum } from "../../../numeric/stats/statistics.ts";
import { isScale } from "../member.ts";
import { chanceCost, floorCost } from "../sign.ts";
import type { SpectraTrial } from "./trial.ts";

/** The rise of the cost, in variances, within which a 95% interval accepts a point. */
const ACCEPTED = 3.84;
/** A rise below this, in variances, says nothing about which is better. */
const TIED = 0.1;
/** The share by which another minimum may be higher and still be worth a mention. */
const NEAR = 0.05;
/** Every order of four constants. */
const MAX_MINIMA = 24;
const MAX_EXCHANGED = 12;

/** The pairs of unknowns that could stand in for each other. */
function exchangeablePairs({ unknowns }: Setup): [number, number][] {
  const free = [...unknowns.keys()].filter((j) => {
    return unknowns[j].lower < unknowns[j].upper && !isScale(unknowns[j]);
  });
  const runsOf = (j: number): string => unknowns[j].experiments.join();
  return free.flatMap((i) => {
    const alike = free.filter((j) =>
      runsOf(j) === runsOf(i) && unknowns[j].unit === unknowns[i].unit
    );
    return alike.length > MAX_EXCHANGED
      ? []
      : alike.filter((j) => j > i).map((j): [number, number] => [i, j]);
  });
}

/** Whether two points of about equal cost lie in one valley, as far as the data can tell. */
function areJoined({ setup, variance }: SpectraTrial, a: Point, b: Point): boolean {
  if (a.x.every((value, j) => Math.abs(value - b.x[j]) <= 1e-3 * Math.abs(value))) return true;
  const means = [
    a.x.map((value, j) => (value + b.x[j]) / 2),
    a.x.map((value, j) =>
      value * b.x[j] > 0 ? value * Math.sqrt(b.x[j] / value) : (value + b.x[j]) / 2
    ),
  ];
  return means.some((x) => setup.objective.cost(x) <= Math.max(a.cost, b.cost) + TIED * variance);
}

/** The distinct minima near the trial's: below these starts, and with two constants exchanged. */
async function minimaAround(trial: SpectraTrial, starts: Float64Array[]): Promise<Point[]> {
  const { setup } = trial, { box, precision: { coarse } } = setup;
  const limit = trial.cost * (1 + NEAR) + ACCEPTED * trial.variance, minima: Point[] = [trial];
  const descendFrom = async (start: Float64Array): Promise<void> => {
    if (minima.length >= MAX_MINIMA) return;
    const found = await setup.solver.descend(start, box, coarse);
    if (!(found.cost <= limit) || found.end === "iterations") return;
    if (!minima.some((other) => areJoined(trial, found, other))) minima.push(found);
  };
  for (const start of starts) await descendFrom(start);
  const pairs = exchangeablePairs(setup);
  for (const { x } of minima) {
    for (const [i, j] of pairs) {
      const exchanged = x.with(i, x[j]).with(j, x[i]);
      const isInside = [i, j].every((k) =>
        exchanged[k] >= box.lower[k] && exchanged[k] <= box.upper[k]
      );
      const isNew = !minima.some((other) =>
        other.x.every((value, k) => Math.abs(value - exchanged[k]) <= 1e-3 * Math.abs(value))
      );
      if (isInside && isNew && setup.objective.cost(exchanged) <= limit) {
        await descendFrom(exchanged);
      }
    }
  }
  return minima;
}

/** How far a point is from the starts, in decades. Of two orders, that of the starts is nearer. */
function distanceFromStart({ start }: Setup, { x }: Point): number {
  return sum(x.map((value, j) => value * start[j] > 0 ? Math.log10(value / start[j]) ** 2 : 0));
}

/** The minimum to report, those that are its equals, and those that are nearly as low. */
type Choice = Required<Pick<SearchResult, "x" | "cost" | "others" | "equals">>;

async function chooseBySign(trial: SpectraTrial, starts: Float64Array[]): Promise<Choice> {
  const { setup, variance } = trial;
  let minima: Point[] = [];
  for (const { x } of await minimaAround(trial, starts)) minima.push(await polish(setup, x));
  minima.sort((a, b) => a.cost - b.cost);
  const isAccepted = ({ cost }: Point): boolean => cost <= lowest + ACCEPTED * variance;
  const lowest = minima[0].cost;
  if (minima.length > 1) {
    const costs = minima.map(({ x }) =>
      sum(trial.solved(x).map(({ solver, values }) => floorCost(solver, values))) / variance
    );
    // A blank that is off makes every minimum's spectra negative, hence the factor on the least.
    const least = Math.min(...costs.filter((_, n) => isAccepted(minima[n])));
    const most = 2 * least + chanceCost(trial.solved().map(({ solver }) => solver));
    minima = minima.filter((_, n) => !(costs[n] > most));
  }
  const [best] = minima.filter(({ cost }) => cost <= minima[0].cost + TIED * variance)
    .sort((a, b) => distanceFromStart(setup, a) - distanceFromStart(setup, b));
  const rest = minima.filter((other) => other !== best);
  return {
    x: best.x,
    cost: best.cost,
    equals: rest.filter(isAccepted),
    others: rest.filter((other) => !isAccepted(other)),
  };
}

/**
 * Chooses among the minima near a trial's.
 *
 * Model variances are left out of the choice. They are stated per unit of concentration, and an
 * exchange of constants rescales the intermediate, so with them the cost would favour whichever order
 * makes its spectrum stronger, however negative.
 *
 * @param starts Other minima that the search came upon.
 */
export async function chooseMinimum(trial: SpectraTrial, starts: Float64Array[]): Promise<Choice> {
  const straying = trial.groups.flat().filter(({ variances }) => variances.some((one) => one > 0));
  if (straying.length === 0) return await chooseBySign(trial, starts);
  const plain = await trial.changed(
    new Map(straying.map(({ position, experiment }) => {
      return [position, { variances: { device: experiment.variances!.device } }];
    })),
  );
  const chosen = await chooseBySign(plain, starts), refined: Point[] = [];
  for (const { x } of [chosen, ...chosen.equals, ...chosen.others]) {
    refined.push(await polish(trial.setup, x));
  }
  const [{ x, cost }, ...rest] = refined, count = chosen.equals.length;
  const others = rest.slice(count).filter((other) => other.cost <= cost * (1 + NEAR));
  return { x, cost, equals: rest.slice(0, count), others };
}
