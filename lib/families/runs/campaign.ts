/** Turns an experiment whose table holds several runs into one experiment for each. */
import type { Warning } from "../../base/report.ts";
import { listOf, quote } from "../../base/text.ts";
import type { Campaign } from "../../data/runs/split.ts";
import type { RunCondition } from "../../data/runs/stated_conditions.ts";
import { convert, findUnit, sameDimension } from "../../expr/units.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { extent } from "../../numeric/stats/statistics.ts";

/** Gives an experiment's runs as a model reads its table, or nothing if it is one run as it stands. */
export type Splitter = (model: Model) => Experiment[] | undefined;

/** What the runs of one table have in common. */
interface Siblings {
  /** What they differ in: conditions, and labels such as "Subject". */
  differences: string[];
  /** Whether a model takes one of those into account. */
  explains(model: Model, name: string): boolean;
}

/** Conditions that differ by less than this share are one setting, as it was read off each time. */
const SAME_SETTING = 0.03;

const SPLITTERS = new WeakMap<
  Experiment,
  { split: Splitter; known: WeakMap<Model, Experiment[]> }
>();
const SIBLINGS = new WeakMap<Experiment, Siblings>();

/** Notes how to find the runs of an experiment. */
export function withSplitter<Own extends Experiment>(experiment: Own, split: Splitter): Own {
  SPLITTERS.set(experiment, { split, known: new WeakMap() });
  return experiment;
}

/**
 * The experiments, with its runs in the place of each that has several.
 *
 * @throws {InputError} If runs cannot be found as they were asked for.
 */
export function runsOf(model: Model, experiments: readonly Experiment[]): Experiment[] {
  return experiments.flatMap((experiment) => {
    const splitter = SPLITTERS.get(experiment);
    if (!splitter) return [experiment];
    const { split, known } = splitter;
    if (!known.has(model)) known.set(model, split(model) ?? [experiment]);
    return known.get(model)!;
  });
}

/** Each run's conditions, with each condition in the unit of the first run that states it. */
export function conditionsInOneUnit({ runs }: Campaign): RunCondition[][] {
  const units = new Map<string, string>();
  return runs.map(({ conditions }) =>
    conditions.map((condition) => {
      const { name, value, unit } = condition;
      if (!units.has(name)) units.set(name, unit);
      const common = units.get(name)!;
      const [from, to] = [unit, common].map((text) => text === "" ? undefined : findUnit(text));
      if (unit === common || !from || !to || !sameDimension(from, to)) return condition;
      return { name, value: Number(convert(value, from, to).toPrecision(12)), unit: common };
    })
  );
}

/** The names of the conditions whose values lie further apart than a share of their size. */
export function differingConditions(conditions: RunCondition[][], share = 0): string[] {
  const values = new Map<string, number[]>();
  for (const { name, value } of conditions.flat()) {
    (values.get(name) ?? values.set(name, []).get(name)!).push(value);
  }
  return [...values].flatMap(([name, own]) => {
    const [low, high] = extent(own);
    return own.length < conditions.length || high - low > share * Math.abs(high) ? [name] : [];
  });
}

/** Notes that some experiments are the runs of one table, and returns them. */
export function asSiblings<Own extends Experiment>(
  runs: Own[],
  campaign: Campaign,
  explains: Siblings["explains"],
): Own[] {
  const conditions = differingConditions(conditionsInOneUnit(campaign), SAME_SETTING);
  const siblings = {
    differences: conditions.length > 0 ? conditions : campaign.groupLabels,
    explains,
  };
  for (const run of runs) SIBLINGS.set(run, siblings);
  return runs;
}

/** A warning for each table whose runs differ in something that nothing in the fit depends on. */
export function sharingWarnings(
  model: Model,
  experiments: readonly Experiment[],
  result: FitResult,
): Warning[] {
  const groups = new Set(experiments.flatMap((experiment) => SIBLINGS.get(experiment) ?? []));
  return [...groups].flatMap((siblings) => {
    const ignored = siblings.differences.filter((name) => !siblings.explains(model, name));
    const members = result.experiments.filter((_, e) => SIBLINGS.get(experiments[e]) === siblings);
    const values = members.map(({ parameters }) =>
      Object.values(parameters).map(({ value }) => value).join()
    );
    if (ignored.length === 0 || members.length < 2 || new Set(values).size > 1) return [];
    const [example = "k"] = Object.keys(members[0].parameters);
    return [{
      code: "replicates-differ",
      message:
        `The runs differ in ${
          listOf(ignored.map(quote))
        }, but they share every parameter, so they are ` +
        `pooled as if they were replicates. Give each run its own value, as in ${example} = { shared = false }, ` +
        "or make the model depend on what differs.",
    }];
  });
}
