/** Finds the conditions within given ranges that give the best outcome. */
import { SolveError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { Pacer } from "../../base/run_options.ts";
import { formatNumber, listOf, quote } from "../../base/text.ts";
import type { Estimate } from "../../fit/result/result.ts";
import {
  ConstrainedSearch,
  isFeasible,
  type Trial,
  valueInRange,
} from "../../numeric/optimize/constrained.ts";
import { linspace, sum } from "../../numeric/stats/statistics.ts";
import { OPTIMIZE_ACTION as ACTION } from "./options.ts";
import { type ChosenValue, limitedSide, type OptimizeSettings, type Outcomes } from "./outcomes.ts";
import { shadowPrices } from "./shadow_prices.ts";

/** The best conditions, and what they give. */
export interface Optimum {
  /** Whether the outcome was made greatest or least. */
  goal: "maximize" | "minimize";
  /** Whether the limits can be kept. If not, `values` come nearest to keeping them. */
  feasible: boolean;
  /** The best value of each name that varied. */
  values: Record<string, number>;
  /** The unit of each. */
  units: Record<string, string>;
  /** When the outcome is read, and the unit of that. */
  at: { value: number; unit: string };
  /** The name of the run whose other conditions apply. */
  experiment?: string;
  /** The outcome there, with the interval that the fit leaves it; or else that of `attainable`. */
  outcome: Estimate;
  /** Where a limit binds: the best outcome that truly keeps the limits, whatever conditions that takes. */
  attainable?: Estimate;
  /** What each limit is about, there. */
  limits: (Estimate & { limit: string })[];
  /**
   * The outcome over the first name that varied, and the second if there is one, with any others at
   * their best. `outcomes[j][i]` is at `y[j]` and `x[i]`, and is `null` where a limit is broken.
   */
  map: { x: number[]; y?: number[]; outcomes: (number | null)[][] };
  /** What to know before trusting it, the fit's own warnings included. */
  warnings: Warning[];
}

/** What a fit knows about the values that it found. */
export interface Knowledge {
  /** The best values of the uncertain names. */
  best: number[];
  /** The estimate of each of some functions of those. */
  estimates(
    predict: (values: ArrayLike<number>) => number[] | undefined,
  ): Omit<Estimate, "unit" | "label">[];
}

const MAP_POINTS = 31;

async function mapAround(
  best: number[],
  outcomes: Outcomes,
  { best: fitted }: Knowledge,
  pacer: Pacer,
): Promise<Optimum["map"]> {
  const points = outcomes.choices.length === 1 ? 4 * MAP_POINTS - 3 : MAP_POINTS;
  const [x, y] = outcomes.choices.slice(0, 2).map(({ range }) => linspace(...range, points));
  const rows: (number | null)[][] = [];
  for (const second of y ?? [NaN]) {
    rows.push(x.map((first) => {
      const reading = outcomes.read([first, ...y ? [second] : [], ...best.slice(2)], fitted);
      return reading?.margins.every((margin) => margin >= 0) ? reading.outcome : null;
    }));
    if (pacer.due()) await pacer.pause();
  }
  return { x, ...y && { y }, outcomes: rows };
}

/** The warnings about choices that end on their range, or that do not matter. */
function choiceWarnings(best: number[], outcomes: Outcomes, fitted: number[]): Warning[] {
  const { choices, outcome } = outcomes, there = outcomes.read(best, fitted)!;
  const matters = ({ range }: ChosenValue, k: number): boolean =>
    range.some((end) => {
      const other = outcomes.read(best.with(k, end), fitted);
      const [a, b] = [there, other].map((one) => one ? [one.outcome, ...one.limited] : []);
      return a.some((value, i) => !(Math.abs(value - b[i]) <= 1e-9 * Math.abs(value)));
    });
  const idle = choices.filter((choice, k) => !matters(choice, k));
  const atEnds = choices.filter((choice, k) => {
    const [low, high] = choice.range, near = 1e-6 * (high - low);
    return !idle.includes(choice) && Math.min(best[k] - low, high - best[k]) <= near;
  });
  const named = (list: ChosenValue[]): string => listOf(list.map(({ name }) => name));
  return [
    ...idle.length === 0 ? [] : [{
      code: "no-effect",
      message: `In this model ${quote(outcome)} does not depend on ${named(idle)}, so any value ` +
        "would do. If it should, give the parameters a law of it.",
    }],
    ...atEnds.length === 0 ? [] : [{
      code: "at-range-end",
      message:
        `The best ${named(atEnds)} ${atEnds.length > 1 ? "lie at ends" : "lies at an end"} ` +
        "of the range that was given, so a wider range may give a better outcome.",
    }],
  ];
}

/** The warnings about limits that the estimates keep, but that the truth may break. */
function limitWarnings(
  limits: Optimum["limits"],
  margins: Pick<Estimate, "interval">[],
): Warning[] {
  return limits.flatMap(({ limit, label, unit, interval }, i) => {
    if (!interval || !((margins[i].interval?.[0] ?? 0) < 0)) return [];
    const [low, high] = interval.map((end) => end === null ? "no limit" : formatNumber(end));
    const message = `The limit ${quote(limit)} may be broken: the 95% interval of ${label} is ` +
      `${`${low} to ${high} ${unit}`.trim()}. Tighten the limit to leave a margin.`;
    return [{ code: "limit-uncertain", message }];
  });
}

/**
 * Searches the ranges for the best outcome that keeps the limits.
 *
 * @throws {SolveError} If the model has no solution anywhere within the ranges.
 */
export async function optimumOf(
  outcomes: Outcomes,
  knowledge: Knowledge,
  { maximize, seed, signal }: OptimizeSettings,
  timeUnit = "",
): Promise<Optimum> {
  const { choices, units } = outcomes, sign = maximize === undefined ? 1 : -1, pacer = new Pacer();
  const valuesAt = (x: Float64Array): number[] =>
    choices.map(({ range }, k) => valueInRange(range, x[k]));
  const judge = (x: Float64Array): Omit<Trial, "x"> => {
    signal?.throwIfAborted();
    const reading = outcomes.read(valuesAt(x), knowledge.best);
    return reading
      ? { cost: sign * reading.outcome, constraints: reading.margins.map((margin) => -margin) }
      : { cost: NaN, constraints: [] };
  };
  const search = new ConstrainedSearch(judge, choices.length, { seed, pacer });
  await search.run();
  if (Number.isNaN(search.best!.cost)) {
    const cause = outcomes.cause ?? `${quote(outcomes.outcome)} is not a finite number`;
    throw new SolveError(`Cannot ${ACTION}: no run within the ranges gives an outcome; ${cause}`);
  }
  const best = valuesAt(search.best!.x), feasible = isFeasible(search.best!);
  const prices = feasible ? shadowPrices(outcomes, best, knowledge.best) : [];
  const nominal = outcomes.read(best, knowledge.best)!.margins;
  const [there, attainable, ...rest] = knowledge.estimates((values) => {
    const reading = outcomes.read(best, values);
    if (!reading) return undefined;
    // Other values would move the conditions that just keep the limits, and the outcome with them.
    const gained = sum(prices.map((price, i) => price * (reading.margins[i] - nominal[i])));
    return [reading.outcome, reading.outcome - gained, ...reading.limited, ...reading.margins];
  });
  const isBound = prices.some((price) => price !== 0);
  const about = { unit: units[0], label: outcomes.outcome };
  // The solvent that a run uses is certain, but not that it will be enough.
  const outcome = isBound && there.stdError === 0 ? attainable : there;
  const limits = outcomes.limits.map((limit, i) => ({
    limit: limit.text,
    ...rest[i],
    unit: units[i + 1],
    label: limitedSide(limit),
  }));
  const infeasible = {
    code: "infeasible",
    message: "No conditions within the ranges keep the limits. Those shown come nearest.",
  };
  const byName = <Value>(valueOf: (k: number) => Value): Record<string, Value> =>
    Object.fromEntries(choices.map(({ name }, k) => [name, valueOf(k)]));
  return {
    goal: maximize === undefined ? "minimize" : "maximize",
    feasible,
    values: byName((k) => best[k]),
    units: byName((k) => choices[k].unit),
    at: { value: best[choices.findIndex(({ isTime }) => isTime)] ?? outcomes.at, unit: timeUnit },
    outcome: { ...outcome, ...about },
    ...isBound && { attainable: { ...attainable, ...about } },
    limits,
    map: await mapAround(best, outcomes, knowledge, pacer),
    warnings: [
      ...feasible ? limitWarnings(limits, rest.slice(limits.length)) : [infeasible],
      ...choiceWarnings(best, outcomes, knowledge.best),
    ],
  };
}
