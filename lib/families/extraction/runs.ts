/** The curves of a table that holds several, each with its conditions. */
import type { Warning } from "../../base/report.ts";
import { listOf, quote, snakeCase } from "../../base/text.ts";
import { readHeading } from "../../data/runs/heading.ts";
import { type Campaign, splitRuns } from "../../data/runs/split.ts";
import { quantityOf, type RunCondition } from "../../data/runs/stated_conditions.ts";
import type { Table } from "../../data/table.ts";
import type { Model } from "../../fit/model.ts";
import { conditionsInOneUnit, differingConditions } from "../runs/campaign.ts";
import { vocabularyOfFormula } from "../formula/vocabulary.ts";
import { type ColumnOptions, curveChoices } from "./columns.ts";
import {
  type ConditionName,
  conditionSchema,
  type ExtractionConditions,
  volumeFlow,
} from "./conditions.ts";
import { conditionNamed, curveVocabulary } from "./vocabulary.ts";

/** The options of a curve, with its tables read. */
export interface CurveSource extends Partial<ExtractionConditions>, ColumnOptions {
  name?: string;
  data: Table;
  conditionsFrom?: Table;
}

/** The curves of a table, each as the options that make it. */
export interface CurveRuns {
  campaign: Campaign;
  curves: CurveSource[];
}

/** Whether a condition that a file merely notes is one that a curve can take as it stands. */
function isUsable(key: ConditionName, condition: RunCondition, source: CurveSource): boolean {
  const quantity = quantityOf(condition);
  if (!conditionSchema(key).safeParse(quantity).success) return false;
  return key !== "flowRate" ||
    (volumeFlow(quantity) === undefined) === (source.flowTemperature === undefined);
}

function conditionWarnings(taken: string[], replaced: string[], unused: string[]): Warning[] {
  const list = (names: string[]): string => listOf(names.map((name) => quote(snakeCase(name))));
  const sentences = [
    taken.length > 0 &&
    `Each run takes ${list(taken)} from the table${
      replaced.length > 0 ? `, in the place of the ${list(replaced)} that you gave` : ""
    }.`,
    unused.length > 0 &&
    `Not used as a condition: ${
      listOf(unused.map(quote))
    }. To use one, head it by its key and its unit, as in "solid_mass (g)".`,
  ].filter(Boolean);
  return sentences.length === 0 ? [] : [{ code: "conditions-read", message: sentences.join(" ") }];
}

/** The curves of a table, or nothing if it is one curve that states no conditions. */
export function curveRuns(source: CurveSource): CurveRuns | undefined {
  const { data, conditionsFrom, runs, time: _, replicates: __, limit, solvent, ...common } = source;
  if (runs === false) return undefined;
  const campaign = splitRuns(data, {
    vocabulary: curveVocabulary(source.perFlask),
    choices: curveChoices(source, data),
    runs,
    conditionsFrom,
    name: source.name,
  });
  if (campaign.isPlain) return undefined;
  const all = conditionsInOneUnit(campaign);
  const decisive = new Set([...campaign.listed, ...differingConditions(all)]);
  const [taken, unused] = [new Set<ConditionName>(), new Set<string>()];
  const values = all.map((conditions) =>
    conditions.flatMap((condition) => {
      const key = conditionNamed(condition, true);
      const isDecisive = decisive.has(condition.name);
      // The user's value stands against a constant that the file merely notes.
      if (key && !isDecisive && source[key] !== undefined) return [];
      if (!key || !(isDecisive || isUsable(key, condition, source))) {
        unused.add(condition.name);
        return [];
      }
      if (!campaign.listed.includes(condition.name)) taken.add(key);
      return [[key, quantityOf(condition)]];
    })
  );
  const replaced = [...taken].filter((key) => source[key] !== undefined);
  const notes = [...campaign.warnings, ...conditionWarnings([...taken], replaced, [...unused])];
  const curves = campaign.runs.map(({ name, table, roles }, r): CurveSource => {
    const keys = table.columns.flatMap((header) => [header, readHeading(header).name]);
    return {
      ...common,
      // A run's table has its columns in other places.
      solvent: typeof solvent === "number" ? data.columns[solvent - 1] : solvent,
      ...Object.fromEntries(values[r]),
      name: [source.name, name].filter(Boolean).join(", ") || undefined,
      limit: typeof limit === "object"
        ? Object.fromEntries(Object.entries(limit).filter(([key]) => keys.includes(key)))
        : limit,
      roles,
      runs: false,
      data: { ...table, warnings: r === 0 ? notes : [] },
    };
  });
  return { campaign, curves };
}

/** Whether a model's curves depend on the condition that a file calls by a name. */
export function dependsOn(model: Model, { runs }: Campaign, name: string): boolean {
  const condition = runs.flatMap(({ conditions }) => conditions).find((one) => one.name === name);
  const key = condition && conditionNamed(condition, true);
  if (!key) return false;
  const names = vocabularyOfFormula(model)?.names;
  if (names) return names.has(key) || names.has(snakeCase(key));
  return (model as { needs?: readonly string[] }).needs?.includes(key) ?? false;
}
