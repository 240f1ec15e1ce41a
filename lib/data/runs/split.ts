/** Reads a table, or a whole workbook, as the runs that it holds. */
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { listOf, quote } from "../../base/text.ts";
import { quotePath } from "../place.ts";
import { sheetsOf } from "../sheet_tables.ts";
import type { Table } from "../table.ts";
import { conditionsAbove, conditionsByColumn, runsByColumns } from "./by_columns.ts";
import { conditionsAt, runsByRows } from "./by_rows.ts";
import { listingOfColumns, runSheets, settingsTableOf } from "./by_sheets.ts";
import { columnTitle, type TableColumn, type Vocabulary, withRole } from "./column.ts";
import { conditionsOfRuns, listedIn } from "./conditions_table.ts";
import { type ColumnReading, readingsOf, roleWarnings, shortList } from "./describe.ts";
import { cellTexts, groupedBy, isConstantIn } from "./groups.ts";
import { readHeading } from "./heading.ts";
import { assignRoles, refusalFor, type RoleChoice, type RoledTable } from "./roles.ts";
import { conditionsKey, mergedConditions, pinnedRoles, type TableRun, withColumns } from "./run.ts";
import { conditionsInText } from "./stated_conditions.ts";
import { GROUP_LABEL, REPLICATE_LABEL, RUN_LABEL } from "./words.ts";

/** What the user and the family say about a table's runs. */
export interface SplitRequest {
  vocabulary: Vocabulary;
  choices: readonly RoleChoice[];
  runs?: string;
  conditionsFrom?: Table;
  /** The name of the experiment, by which the only run of a table finds its conditions. */
  name?: string;
}

/** The runs of a table. */
export interface Campaign {
  runs: TableRun[];
  /** Whether the table is one run as it stands, with nothing to add to its experiment. */
  isPlain?: boolean;
  /** What tells them apart, for a message: `its sheets`. It is empty for a single run. */
  dividedBy: string;
  /** The value of the option `runs` that asks for this division, if one does. */
  layout?: string;
  /** The roles in the whole table, or on its first sheet. */
  columns: ColumnReading[];
  /** The labels that say that the runs were made on different things, such as subjects. */
  groupLabels: string[];
  /** The names of the conditions that came from a table of their own. */
  listed: string[];
  /** The sheet of conditions that was found in the workbook. */
  listing?: Table;
  warnings: Warning[];
}

type Division = Omit<Campaign, "listed">;

const LAYOUTS = ["sheets", "columns", "restarts"];

function isHeaded({ columns, labels = [], widenedFrom }: Table, name: string): boolean {
  return [...columns, ...labels.map((label) => label.name), widenedFrom?.label].includes(name);
}

/** Whether the labels that became a wide table's headers name runs, and not measured things. */
function widenedRuns(
  { widenedFrom: widened, columns }: Table,
  { vocabulary, runs }: SplitRequest,
): boolean {
  if (!widened) return false;
  if (runs === widened.label) return true;
  if (runs === "columns") return false;
  const isMeasured = (header: string): boolean =>
    vocabulary.useOf(readHeading(header)) === "measured";
  if (columns.some(isMeasured)) return false;
  return isMeasured(widened.value) || GROUP_LABEL.test(widened.label);
}

/** The columns that divide the rows into experiments. */
function dividersOf({ table, columns }: RoledTable, request: SplitRequest): TableColumn[] {
  const countOf = (dividers: TableColumn[]): number =>
    groupedBy(dividers, table.rows.length).length;
  const all = [[...table.rows.keys()]];
  const labels = withRole(columns, "run").filter((label) =>
    label.given || new Set(cellTexts(label)).size > 1
  );
  const given = labels.filter(({ given }) => given);
  if (given.length > 0) return given;
  const settings = withRole(columns, "condition").filter((column) => !isConstantIn(all, column));
  const dividers = [
    ...labels,
    ...settings.filter(({ values }) => labels.length === 0 || !values.includes(NaN)),
  ];
  if (!request.vocabulary.mergesRepeats || request.conditionsFrom) return dividers;
  const isNumbering = (label: TableColumn): boolean =>
    RUN_LABEL.test(label.name) &&
    cellTexts(label).every((text) => conditionsInText(text).conditions.length === 0);
  const others = dividers.filter((column) => column.role !== "run" || !isNumbering(column));
  if (others.length === dividers.length) return dividers;
  // The numbers still name the runs, unless some of them are repeats.
  if (others.length > 0 && countOf(others) === countOf(dividers)) return dividers;
  for (const label of labels) if (!others.includes(label)) label.role = "replicate";
  return others;
}

/** Whether a table's columns are runs: they are at different conditions, or are listed as runs. */
function columnsAreRuns(
  roled: RoledTable,
  { conditionsFrom, vocabulary }: SplitRequest,
): "listed" | "differ" | undefined {
  const names = withRole(roled.columns, "measurement").map(({ name }) => name);
  if (conditionsFrom && listedIn(conditionsFrom, names).length > 0) return "listed";
  return new Set(conditionsByColumn(roled, vocabulary).map(conditionsKey)).size > 1
    ? "differ"
    : undefined;
}

/** The runs of one sheet or text. */
function divide(given: Table, request: SplitRequest): Division {
  const { vocabulary, runs } = request;
  const isStacked = widenedRuns(given, request);
  const table = isStacked ? given.widenedFrom!.table : given;
  const layout = runs !== undefined && LAYOUTS.includes(runs) && !isHeaded(table, runs)
    ? runs
    : undefined;
  const label = layout ? undefined : runs;
  const choices = [...request.choices];
  if (label !== undefined) choices.push({ column: label, role: "run", option: "runs" });
  else if (isStacked && !choices.some(({ column }) => column === given.widenedFrom!.label)) {
    const role = REPLICATE_LABEL.test(given.widenedFrom!.label) ? "replicate" : "run";
    choices.push({
      column: given.widenedFrom!.label || `#${table.columns.length + 1}`,
      role,
      option: "runs",
    });
  }
  const roled = assignRoles(table, vocabulary, choices);
  const { columns } = roled;
  const dividers = layout === "restarts" ? [] : dividersOf(roled, request);
  const areReplicates = choices.some(({ option }) => option === "replicates");
  const found = layout === "columns" ? "listed" : columnsAreRuns(roled, request);
  const sideBySide = found === "differ" && areReplicates ? undefined : found;
  const byRows = dividers.length > 0 || layout === "restarts";
  if (byRows && sideBySide) {
    refusalFor(table)(
      `it has runs both side by side and one under the other; read a part of it with "range", or set ${
        optionName("runs")
      } to false`,
      "runs",
    );
  }
  // The conditions are not left out: they go to the runs.
  for (const column of withRole(columns, "condition")) column.given = true;
  const warnings = roleWarnings(roled, areReplicates);
  if (sideBySide) {
    return {
      runs: runsByColumns(roled, vocabulary, sideBySide === "differ"),
      dividedBy: "its columns",
      layout: sideBySide === "listed" ? "columns" : undefined,
      columns: readingsOf(roled),
      groupLabels: [],
      warnings,
    };
  }
  if (byRows) {
    const groupLabels = withRole(dividers, "run").filter(({ name }) => !RUN_LABEL.test(name)).map((
      { name },
    ) => name);
    const parts = runsByRows(roled, dividers);
    const sufficient = withRole(dividers, "run").find((one) =>
      new Set(cellTexts(one)).size === parts.length
    );
    const dividedBy = listOf(dividers.map(columnTitle)) || "the restarts of its times";
    return {
      runs: parts,
      dividedBy,
      layout: runs ?? sufficient?.header,
      columns: readingsOf(roled),
      groupLabels,
      warnings,
    };
  }
  // A user who names the columns to fit has left the others out.
  const conditions = areReplicates ? [] : conditionsAt(columns, [...table.rows.keys()]);
  const isPlain = conditions.length === 0 && !isStacked && !request.conditionsFrom;
  const run = {
    table: isPlain ? table : withColumns(table, columns),
    roles: pinnedRoles(columns),
    conditions,
  };
  return {
    runs: [run],
    isPlain,
    dividedBy: "",
    columns: readingsOf(roled),
    groupLabels: [],
    warnings,
  };
}

/** The runs of each sheet, with the conditions in its name and above its table. */
function divideSheets(tables: Table[], request: SplitRequest): Division {
  const parts = tables.map((table) =>
    divide(table, { ...request, runs: undefined, conditionsFrom: undefined })
  );
  return {
    runs: parts.flatMap(({ runs }, s) => {
      const sheet = tables[s].sheet!;
      const stated = mergedConditions(
        conditionsInText(sheet).conditions,
        conditionsAbove(tables[s], request.vocabulary),
      );
      return runs.map((run) => ({
        ...run,
        name: run.name === undefined ? sheet : `${sheet}, ${run.name}`,
        table: { ...run.table, warnings: undefined },
        conditions: mergedConditions(stated, run.conditions),
      }));
    }),
    dividedBy: "its sheets",
    layout: "sheets",
    columns: parts[0].columns,
    groupLabels: [...new Set(parts.flatMap(({ groupLabels }) => groupLabels))],
    warnings: [
      ...new Map(parts.flatMap(({ warnings }) => warnings).map((one) => [one.message, one]))
        .values(),
    ],
  };
}

/**
 * The runs that a table holds. If it is one run and states no conditions, `isPlain` is set.
 *
 * @throws {InputError} If the runs cannot be found as asked, or one has no line of conditions.
 */
export function splitRuns(table: Table, given: SplitRequest): Campaign {
  const mayBeListed = !given.conditionsFrom && [undefined, "columns"].includes(given.runs);
  const ofColumns = mayBeListed ? listingOfColumns(table) : undefined;
  const request = {
    ...given,
    conditionsFrom: given.conditionsFrom ? settingsTableOf(given.conditionsFrom) : ofColumns,
  };
  const { runs: asked, conditionsFrom } = request;
  const wantsSheets = asked === "sheets" && !isHeaded(table, asked);
  const book = wantsSheets || asked === undefined
    ? runSheets(table, wantsSheets, conditionsFrom)
    : undefined;
  const division = book ? divideSheets(book.tables, request) : divide(table, request);
  // The reader's note on further sheets is outdated once the only other one has been used.
  const isUsedUp = ofColumns !== undefined && sheetsOf(table)!.length === 2;
  division.warnings = division.warnings.filter(({ code }) => !isUsedUp || code !== "other-sheets");
  const { runs, warnings } = division;
  if (runs.length === 0) refusalFor(table)("it has no measurements");
  if (book && book.others.length > 0) {
    warnings.push({
      code: "other-sheets",
      message: `Left out as no runs: the sheets ${shortList(book.others.map(quote))}.`,
    });
  }
  const source = table.file === undefined ? "The table" : quotePath(table.file);
  const own = book?.conditions ?? ofColumns;
  if (asked === undefined && runs.length > 1) {
    const listing = own ? `, with the conditions on the sheet ${quote(own.sheet!)}` : "";
    warnings.unshift({
      code: "runs",
      message: `${source} is split by ${division.dividedBy} into ${runs.length} runs${listing}: ` +
        `${
          shortList(runs.map(({ name }) => quote(name!)))
        }. Set "runs" to choose for yourself, or to false for one experiment.`,
    });
  }
  const listing = conditionsFrom ?? book?.conditions;
  if (!listing) return { ...division, listed: [] };
  const fileName = table.file?.replace(/^.*[\\/]|\.\w+$/g, "");
  const labels = runs.map((run) =>
    (book ? run.table.sheet : run.name) ?? request.name ?? table.sheet ?? fileName ?? ""
  );
  const found = conditionsOfRuns(listing, labels);
  return {
    ...division,
    runs: runs.map((run, r) => ({
      ...run,
      conditions: mergedConditions(run.conditions, found[r]),
    })),
    listing: own,
    listed: [...new Set(found.flat().map(({ name }) => name))],
  };
}
