/** What a table holds, as far as can be told before a model is chosen. */
import { InputError } from "../../base/errors.ts";
import { titled } from "../../base/text.ts";
import { ANY_MODEL, type Vocabulary } from "../../data/runs/column.ts";
import { type ColumnReading, readingsOf } from "../../data/runs/describe.ts";
import type { TableOptions } from "../../data/runs/options.ts";
import { assignRoles, choicesOf } from "../../data/runs/roles.ts";
import { splitRuns } from "../../data/runs/split.ts";
import type { Table } from "../../data/table.ts";
import type { TableSection } from "../../base/report.ts";
import type { TableRun } from "../../data/runs/run.ts";

/** A table's roles and runs. */
export interface TableSurvey {
  columns: ColumnReading[];
  /** Its runs, if it has several. */
  runs: TableRun[];
  /** The value of the option `runs` that splits it so, if one does. */
  layout?: string;
  /** The sheet of conditions that was found in its workbook. */
  listing?: Table;
}

/** @throws {InputError} If the table reads two ways, or its runs are not where the options say. */
export function surveyTable(
  table: Table,
  { roles, runs, conditionsFrom }: Pick<TableOptions, "roles" | "runs"> & {
    conditionsFrom?: Table;
  } = {},
  vocabulary: Vocabulary = ANY_MODEL,
): TableSurvey {
  const choices = choicesOf(roles);
  const campaign = runs === false
    ? undefined
    : splitRuns(table, { vocabulary, choices, runs, conditionsFrom });
  const columns = campaign?.columns ?? readingsOf(assignRoles(table, vocabulary, choices));
  return campaign && campaign.runs.length > 1
    ? { columns, runs: campaign.runs, layout: campaign.layout, listing: campaign.listing }
    : { columns, runs: [] };
}

/** As {@link surveyTable}, but nothing for a table that only a model's names can settle. */
export function trySurvey(table: Table, vocabulary?: Vocabulary): TableSurvey | undefined {
  try {
    return surveyTable(table, {}, vocabulary);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A line for each run, with its size and its conditions. */
export function runsTable(runs: readonly TableRun[]): TableSection {
  const headers = [
    ...new Set(
      runs.flatMap(({ conditions }) => conditions.map(({ name, unit }) => titled(name, unit))),
    ),
  ];
  return {
    kind: "table",
    title: "Runs",
    columns: ["Run", "Rows", ...headers],
    rows: runs.map(({ name = "", table, conditions }) => [
      name,
      table.rows.length,
      ...headers.map((header) =>
        conditions.find((one) => titled(one.name, one.unit) === header)?.value ?? null
      ),
    ]),
    digits: [0, 9, ...headers.map(() => 6)],
  };
}
