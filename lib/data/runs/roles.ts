/** The one step that gives every column of a table its role, for every family. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { listOf, quote, suggest } from "../../base/text.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import { quotePath } from "../place.ts";
import type { Table } from "../table.ts";
import { chooseAxis, countsRows, type Refuse } from "./axis.ts";
import {
  type ColumnRole,
  columnsIn,
  columnTitle,
  filledValues,
  type TableColumn,
  type Vocabulary,
  withRole,
} from "./column.ts";
import { findDividers, stretchesOf } from "./groups.ts";
import { stemOf } from "./heading.ts";
import { findStatistic, isRunningSum } from "./relations.ts";
import { attachSpreads } from "./spreads.ts";
import { anyWord, COMPUTED, COUNTER } from "./words.ts";

/** A table whose columns have their roles. */
export interface RoledTable {
  table: Table;
  columns: TableColumn[];
  /** The column that the measurements run along. A formula may have further variables. */
  axis: TableColumn;
  /** Whether the axis only counts the rows. */
  axisCounts: boolean;
}

/** A role that the user gave to a column, which is named by its header, its name or its number. */
export interface RoleChoice {
  column: string | number;
  role: ColumnRole;
  /** The option that made the choice. */
  option: string;
}

/** Relations are sought among at most this many measurements. More are spectra or a plate. */
const MAX_RELATED = 48;
/** A column that stays below this share of another is no replicate of it. */
const DWARF = 0.15;
const TOTAL = anyWord("total|totale|sum|soma|suma|summe|somme|gesamt|overall");

/** The way to refuse a table. */
export function refusalFor({ file, sheet }: Table): Refuse {
  const source = file === undefined ? "the data" : quotePath(file);
  const place = sheet === undefined ? source : `${source} sheet ${quote(sheet)}`;
  return (cause, key) => {
    throw new InputError(`Cannot use ${place}: ${cause}`, { file, key });
  };
}

/** The choices that the option `roles` makes. */
export function choicesOf(roles: Record<string, ColumnRole> = {}): RoleChoice[] {
  return Object.entries(roles).map(([column, role]) => ({ column, role, option: "roles" }));
}

/** @throws {InputError} If the choice names no column, or several. */
function chosenColumn(
  columns: TableColumn[],
  { column: choice, option }: RoleChoice,
  refuse: Refuse,
): TableColumn {
  // "#2" is always a position, whereas a column may be named "2".
  const position = /^#(\d+)$/.exec(String(choice))?.[1];
  const headed = columns.filter(({ header }) => header === choice && !position);
  const named = headed.length > 0 || position
    ? headed
    : columns.filter(({ name }) => name === choice);
  if (named.length > 1) {
    refuse(`several columns are named ${quote(String(choice))}; choose by number`, option);
  }
  const found = named[0] ?? columns[Number(position ?? choice) - 1];
  if (found) return found;
  const hint = Number.isNaN(Number(position ?? choice))
    ? suggest(String(choice), columns.map(({ header }) => header).filter(Boolean))
    : `; there are ${columns.length}`;
  return refuse(
    `${optionName(option)} names no column: found ${quote(String(choice))}${hint}`,
    option,
  );
}

function applyChoices(
  columns: TableColumn[],
  choices: readonly RoleChoice[],
  refuse: Refuse,
): void {
  for (const [order, choice] of choices.entries()) {
    const column = chosenColumn(columns, choice, refuse);
    const { role, option } = choice;
    if (column.given && option === "replicates") {
      const cause = column.role === "axis"
        ? `${columnTitle(column)} cannot be both the time and a replicate`
        : "a replicate is listed twice";
      refuse(cause, option);
    }
    if (column.texts && !["run", "replicate", "note"].includes(role)) {
      refuse(
        `${columnTitle(column)} holds text, so it can only be a "run", a "replicate" or a "note"`,
        option,
      );
    }
    Object.assign(column, { role, given: true, order });
  }
}

/** The measurements whose role may still change. */
function undecided(columns: TableColumn[]): TableColumn[] {
  return withRole(columns, "measurement").filter(({ given, use }) => !given && use !== "measured");
}

/** Gives some undecided measurements another role, unless no measurement would be left. */
function reassign(
  columns: TableColumn[],
  roleOf: (column: TableColumn) => ColumnRole | false | undefined,
): void {
  const changes = undecided(columns).flatMap((column) => {
    const role = roleOf(column);
    return role ? [{ column, role }] : [];
  });
  if (changes.length === withRole(columns, "measurement").length) return;
  for (const { column, role } of changes) column.role = role;
}

function isRowNumber(column: TableColumn, hasHeaders: boolean): boolean {
  // A column without a header may have been given the unit of the one before it.
  if (column.unit !== "") {
    const { values } = column;
    return values.length >= 8 && values.includes(1) && new Set(values).size === values.length &&
      countsRows(column);
  }
  const isNamed = COUNTER.test(column.name) && hasHeaders;
  if (isNamed && column.name !== "") return filledValues(column).every(Number.isInteger);
  return countsRows(column) && (isNamed || (column.values.length > 4 && column.values.includes(1)));
}

/** A mean is a summary beside what it averages, and the measurement where it stands alone. */
function findNamedSummaries(columns: TableColumn[]): void {
  const single = withRole(columns, "measurement").filter((one) =>
    !one.isMean && !COMPUTED.test(one.name)
  );
  for (
    const mean of withRole(columns, "measurement").filter(({ isMean, given }) => isMean && !given)
  ) {
    const alike = single.filter(({ subject }) => subject === mean.subject);
    const computed = findStatistic(mean, single);
    const averaged = computed?.statistic === "mean"
      ? computed.sources
      : alike.length > 0 || mean.use
      ? alike
      : single;
    if (averaged.length === 0) continue;
    mean.sources = averaged;
    // The model may know the mean's name, and not those of the replicates.
    const isOnlyKnown = mean.use === "measured" && averaged.every(({ use }) => use !== "measured");
    if (!isOnlyKnown) mean.role = "summary";
  }
  reassign(columns, ({ name }) => COMPUTED.test(name) && "summary");
}

/** Finds the means, spreads and sums that their headers do not announce. */
function findComputed(columns: TableColumn[], { predicts }: Vocabulary, refuse: Refuse): void {
  for (const spread of withRole(columns, "sd", "se")) {
    const found = findStatistic(spread, withRole(columns, "measurement"));
    if (found?.statistic === "sd" || found?.statistic === "se") spread.sources = found.sources;
  }
  for (const column of undecided(columns).reverse()) {
    if (column.role !== "measurement") continue;
    const found = findStatistic(column, withRole(columns, "measurement"));
    if (!found) continue;
    const { statistic, sources } = found;
    if (statistic !== "sum" || !predicts) {
      Object.assign(column, {
        sources,
        role: statistic === "sd" || statistic === "se" ? statistic : "summary",
      });
      continue;
    }
    // The parts of a total are no replicates of it. But a full flask is a sum too, of tare and extract.
    if (!TOTAL.test(column.name)) {
      refuse(
        `${columnTitle(column)} is the sum of ${
          listOf(sources.map(columnTitle))
        }, so they are no replicates; choose the measurements with ${optionName("roles")}`,
        "roles",
      );
    }
    for (const source of sources) if (!source.given) source.role = "note";
  }
}

/** Of a running total and the values that it adds up, keeps the one that the model predicts. */
function findRunningSums(
  columns: TableColumn[],
  axis: TableColumn,
  { predicts, response }: Vocabulary,
): void {
  const measurements = withRole(columns, "measurement");
  // Until a model is known, a product may by chance be the running sum of its reactant.
  if (measurements.length < 2 || !(predicts ?? response)) return;
  const isShuffled = stretchesOf(axis).length > 1 &&
    new Set(axis.values).size === axis.values.length;
  const orders = [
    undefined,
    ...isShuffled ? [[...axis.values.keys()].sort((a, b) => axis.values[a] - axis.values[b])] : [],
  ];
  for (const total of measurements) {
    const part = measurements.find((one) =>
      one !== total && orders.some((order) => isRunningSum(total, one, order))
    );
    if (!part) continue;
    const dropped = predicts === "totals" ? part : total;
    reassign(columns, (column) => column === dropped && "summary");
  }
}

/** @throws {InputError} If a supposed replicate has another name, and is a small part of the others. */
function refuseDwarfs(columns: TableColumn[], refuse: Refuse): void {
  const sized = undecided(columns).filter(({ conditions }) => conditions.length === 0)
    .map((column) => ({ column, size: extent(column.values)[1] })).sort((a, b) => a.size - b.size);
  const [small, large] = [sized[0], sized.at(-1)!];
  if (
    sized.length < 2 || !(small.size < DWARF * large.size) ||
    small.column.unit !== large.column.unit
  ) return;
  if (stemOf(small.column) === stemOf(large.column)) return;
  refuse(
    `${columnTitle(small.column)} is far smaller than ${
      columnTitle(large.column)
    }, so it could be a spread or something ` +
      `else, and no replicate; say which with ${optionName("roles")}`,
    "roles",
  );
}

/**
 * Gives every column a role: by the user's choice, then by the model's names, then by its header
 * and its values.
 *
 * @throws {InputError} If a choice names no column, or the table can be read in two ways.
 */
export function assignRoles(
  table: Table,
  vocabulary: Vocabulary,
  choices: readonly RoleChoice[] = [],
): RoledTable {
  const refuse = refusalFor(table);
  const columns = columnsIn(table);
  for (const column of columns) if (!column.texts) column.use = vocabulary.useOf(column);
  applyChoices(columns, choices, refuse);
  const axisCounts = chooseAxis(columns, vocabulary, refuse);
  const axes = withRole(columns, "axis");
  const axis = axes.find(({ use }) => use !== "variable") ?? axes[0] ??
    refuse(`no column is left to be the axis; choose one with ${optionName("roles")}`, "roles");

  const dividers = findDividers(columns, axis);
  for (const [column, role] of dividers) if (column.texts) column.role = role;
  reassign(columns, (column) => column.use === "foreign" && "note");
  reassign(
    columns,
    ({ spread, use }) => use !== "condition" && spread && (spread === "se" ? "se" : "sd"),
  );
  reassign(columns, (column) => dividers.get(column));
  reassign(columns, ({ use }) => use === "condition" && "note");
  const hasHeaders = table.columns.some(Boolean);
  reassign(columns, (column) => isRowNumber(column, hasHeaders) && "row-number");
  if (withRole(columns, "measurement").length <= MAX_RELATED) {
    findNamedSummaries(columns);
    findComputed(columns, vocabulary, refuse);
    findRunningSums(columns, axis, vocabulary);
  }
  if (withRole(columns, "measurement").some(({ use }) => use === "measured")) {
    for (const column of undecided(columns)) {
      Object.assign(column, { role: "note", unmatched: true });
    }
  }
  if (choices.some(({ option }) => option === "replicates")) reassign(columns, () => "note");
  const preferred = new Set(vocabulary.prefer?.(withRole(columns, "measurement")) ?? columns);
  reassign(columns, (column) => !preferred.has(column) && "note");
  if (vocabulary.predicts) refuseDwarfs(columns, refuse);
  attachSpreads(columns);
  return { table, columns, axis, axisCounts };
}
