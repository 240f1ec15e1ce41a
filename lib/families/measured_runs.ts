/** The runs of a table of measurements, for a reaction model or a formula. */
import type { Warning } from "../base/report.ts";
import { listOf, quote } from "../base/text.ts";
import type { Vocabulary } from "../data/runs/column.ts";
import { readHeading } from "../data/runs/heading.ts";
import type { TableRun } from "../data/runs/run.ts";
import { splitRuns } from "../data/runs/split.ts";
import { quantityOf, type RunCondition } from "../data/runs/stated_conditions.ts";
import type { Table } from "../data/table.ts";
import type { Model } from "../fit/model.ts";
import { asSiblings, conditionsInOneUnit, differingConditions } from "./runs/campaign.ts";
import { vocabularyOfFormula } from "./formula/vocabulary.ts";
import {
  type ColumnMeanings,
  entryFor,
  keysOf,
  Measurements,
} from "./reaction/fitting/measurements.ts";
import { ownKeys } from "./reaction/fitting/run.ts";
import { keyOfCondition, vocabularyOfSystem } from "./reaction/fitting/vocabulary.ts";
import { isReactionModel } from "./reaction/model.ts";
import { nameAmong } from "./runs/conditions.ts";

/** What a model makes of a table's columns and of its runs' conditions. */
interface Reader {
  vocabulary: Vocabulary;
  /** The model's name for a condition, if it has one. */
  keyOf(condition: RunCondition): string | undefined;
}

function readerOf(model: Model): Reader | undefined {
  if (isReactionModel(model)) {
    const { system } = model;
    return {
      vocabulary: vocabularyOfSystem(system),
      keyOf: (condition) => keyOfCondition(system, condition),
    };
  }
  const vocabulary = vocabularyOfFormula(model);
  return vocabulary && { vocabulary, keyOf: (condition) => nameAmong(vocabulary.names, condition) };
}

/** The options about columns, for those that one run has. */
function meaningsFor(
  { table, roles }: TableRun,
  { variances, columns, limit }: ColumnMeanings,
): ColumnMeanings {
  const keys = new Set(table.columns.flatMap((header) => keysOf(readHeading(header), columns)));
  const own = <Value>(entries: Value): Value =>
    typeof entries === "object"
      ? Object.fromEntries(Object.entries(entries!).filter(([key]) => keys.has(key))) as Value
      : entries;
  return {
    variances: own(variances),
    columns: own(columns),
    limit: own(limit),
    roles,
    runs: false,
  };
}

/** The note on the conditions that the model takes from the table. */
function takenWarnings(taken: string[], replaced: string[]): Warning[] {
  if (taken.length === 0) return [];
  const instead = replaced.length > 0
    ? `, in the place of the experiment's own ${listOf(replaced.map(quote))}`
    : "";
  return [{
    code: "conditions-read",
    message: `Each run takes ${listOf(taken.map(quote))} from the table${instead}.`,
  }];
}

/** The note on the columns of one value that the model has no name for. */
function unusedWarnings(names: string[]): Warning[] {
  if (names.length === 0) return [];
  return [{
    code: "unused-column",
    message:
      `The model does not use ${
        listOf(names.map(quote))
      }, which the table holds constant. If it should, ` +
      'name it as in the model, or say what it is under "columns".',
  }];
}

/**
 * An experiment for each run of a table, or nothing if it is one run that states no conditions.
 *
 * @param prepare Applies the experiment's preprocessing to a table.
 */
export function measuredRuns(
  whole: Measurements,
  source: {
    table: Table;
    conditionsFrom?: Table;
    prepare(table: Table, roles: TableRun["roles"]): Table;
  },
  model: Model,
): Measurements[] | undefined {
  const { setup, meanings } = whole;
  const reader = readerOf(setup.model ?? model);
  if (!reader || meanings.runs === false) return undefined;
  const campaign = splitRuns(source.table, {
    vocabulary: whole.vocabularyWith(reader.vocabulary),
    choices: whole.choices,
    runs: meanings.runs,
    conditionsFrom: source.conditionsFrom,
    name: setup.name,
  });
  if (campaign.isPlain) return undefined;
  const { runs, listed, warnings } = campaign;
  const nameOf = (name: string): string => entryFor(meanings.columns ?? {}, [name]) || name;
  const keyOf = (condition: RunCondition): string | undefined =>
    reader.keyOf({ ...condition, name: nameOf(condition.name) });
  const all = conditionsInOneUnit(campaign);
  const decisive = new Set([...listed, ...differingConditions(all)]);
  const stated = new Set([...ownKeys(setup), ...Object.keys(setup.conditions ?? {})]);
  // The user's value stands against a constant that the file merely notes.
  const kept = all.map((own) =>
    own.filter((one) => decisive.has(one.name) || !stated.has(keyOf(one) ?? one.name))
  );
  const keys = new Map(kept.flat().map((one) => [one.name, keyOf(one)]));
  const taken = [...keys].flatMap(([name, key]) => key && !listed.includes(name) ? [key] : []);
  const unused = [...keys.keys()].filter((name) => !keys.get(name) && !decisive.has(name));
  const notes = [
    ...warnings,
    ...unusedWarnings(unused),
    ...takenWarnings(taken, taken.filter((key) => stated.has(key))),
  ];
  const experiments = runs.map((run, r) => {
    const conditions = Object.fromEntries(
      kept[r].map((one) => [nameOf(one.name), quantityOf(one)]),
    );
    const own = {
      ...setup,
      name: [setup.name, run.name].filter(Boolean).join(", ") || undefined,
      ...kept[r].length > 0 && { conditions: { ...setup.conditions, ...conditions } },
    };
    const table = source.prepare({ ...run.table, warnings: r === 0 ? notes : [] }, run.roles);
    // A stated unit of time changes a header, and the roles are keyed by those.
    const headers = new Map(run.table.columns.map((header, j) => [header, table.columns[j]]));
    const roles = Object.fromEntries(
      Object.entries(run.roles).map(([key, role]) => [headers.get(key) ?? key, role]),
    );
    return new Measurements(table, meaningsFor({ ...run, roles }, meanings), own);
  });
  return asSiblings(experiments, campaign, (_, name) => keys.get(name) !== undefined);
}
