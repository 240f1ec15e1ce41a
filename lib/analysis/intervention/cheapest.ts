/** The cheapest values that meet a goal, in force within a window or over the whole run. */
import { badOption } from "../../base/for_key.ts";
import { quote } from "../../base/text.ts";
import type { z } from "../../deps/zod.ts";
import { evaluate } from "../../expr/evaluate.ts";
import { namesIn } from "../../expr/tree.ts";
import { keysOf, numbersOf, readOutput } from "../../families/reaction/simulation/prepare.ts";
import { canonicalName } from "../../families/reaction/values.ts";
import {
  ConstrainedSearch,
  isFeasible,
  type Trial,
  valueInRange,
} from "../../numeric/optimize/constrained.ts";
import { inequalityOf, quantityOf, type SideReader } from "../inequality.ts";
import { boundsOf, spanOf } from "../options.ts";
import type { ReactionScenario } from "../reaction_scenario.ts";
import { type cheapestSchema, INTERVENTION_ACTION as ACTION } from "./options.ts";
import { type Choice, type DescribedIntervention, interventionOf } from "./result.ts";
import { statusOf, Trials } from "./trial.ts";

/**
 * A function of the chosen values, from an expression of the parameters.
 *
 * @param atEnd Reads an expression that changes in time. Without it, one is refused.
 */
function formulaOf(
  { scenario, keys }: Trials,
  text: string,
  key: string,
  atEnd?: (values: number[]) => number,
): (values: number[]) => number {
  const { system, values: known } = scenario.prepared(keys);
  // An initial value is no name to the parser, so each chosen one stands in as a parameter.
  const initial = keys.filter((one) => !system.parameters.some(({ name }) => name === one));
  const alias = (one: string): string =>
    initial.includes(one) ? `${one.slice(0, -3)}__initial` : one;
  const parameters = [...system.parameters, ...initial.map((one) => ({ name: alias(one) }))];
  const spelt = initial.reduce((all, one) => all.replaceAll(one, alias(one)), text);
  const extended = { ...system, parameters },
    { expr } = readOutput(extended, spelt, `evaluate ${quote(text)}`);
  const other = [...namesIn(expr)].find((name) => !keysOf(extended).has(name));
  if (other && atEnd) return atEnd;
  if (other) {
    throw badOption(
      ACTION,
      key,
      `may name only parameters, found ${quote(other)}, which changes in time`,
    );
  }
  return (values) => {
    const numbers = numbersOf(
      extended,
      new Map([...known, ...keys.map((one, k) => [alias(one), values[k]] as const)]),
    );
    return evaluate(expr, (name) => numbers.get(name)!);
  };
}

/** Searches the bounds for the values of least cost that keep the goal and the constraints. */
export async function cheapestIn(
  scenario: ReactionScenario,
  options: z.output<typeof cheapestSchema>,
): Promise<DescribedIntervention> {
  const { end } = spanOf(scenario, { end: options.end }, ACTION);
  const [from, until] =
    spanOf(scenario, { times: options.window ?? [scenario.start, end], end }, ACTION, "window")
      .times;
  if (!(from < until)) throw badOption(ACTION, "window", "must be [from, until]");
  const window: Choice["window"] = [from, until],
    bounds = boundsOf(scenario, options.bounds, ACTION);
  const span = { end, windowed: from > scenario.start || until < end };
  const trials = new Trials(scenario, bounds.map(([name]) => name), span, options);
  const read: SideReader = (sides) =>
    sides.map((side, i) => {
      const quantity = quantityOf(side), other = canonicalName(sides[1 - i]);
      const unit = keysOf(scenario.setting.system).get(other)?.unit;
      return quantity ? scenario.level(quantity, unit, "constraints") : side;
    }) as typeof sides;
  const rules = (options.constraints ?? []).map((text) =>
    formulaOf(trials, inequalityOf(text, ACTION, "constraints", read).margin, "constraints")
  );
  const { cost: given } = options;
  // After a window the parameters have their usual values again, so only a whole run is read so.
  const atEnd = (text: string) => (values: number[]): number =>
    trials.solve(values, window)().at(text, end);
  const cost = typeof given === "string"
    ? formulaOf(trials, given, "cost", span.windowed ? undefined : atEnd(given))
    : (values: number[]): number => {
      const value = given(
        Object.fromEntries(trials.names.map((name, k) => [name, values[k]])),
        trials.solve(values, window)(),
      );
      if (typeof value === "number") return value;
      throw badOption(ACTION, "cost", `must return a number, found ${quote(String(value))}`);
    };
  const valuesAt = (x: Float64Array): number[] =>
    bounds.map(([, range], k) => valueInRange(range, x[k]));
  const judge = (x: Float64Array): Omit<Trial, "x"> => {
    const values = valuesAt(x), shortfalls = trials.attempt(values, window);
    if (!shortfalls) return { cost: NaN, constraints: [] };
    return {
      cost: cost(values),
      constraints: [...shortfalls, ...rules.map((margin) => -margin(values))],
    };
  };
  const search = new ConstrainedSearch(judge, bounds.length, {
    seed: options.seed,
    pacer: trials.pacer,
  });
  const status = await statusOf(search.run());
  const best = search.best!;
  if (!Number.isFinite(best.cost) && trials.failed < trials.runs) {
    throw badOption(ACTION, "cost", "is not a finite number within the bounds");
  }
  const choice = {
    feasible: isFeasible(best),
    status,
    window,
    cost: best.cost,
    values: valuesAt(best.x),
  };
  return interventionOf(trials, choice, "Cheapest intervention");
}
