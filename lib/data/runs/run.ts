/** One run of a campaign, cut out of its table. */
import { movedCells, type Table, withRows } from "../table.ts";
import type { ColumnRole, TableColumn } from "./column.ts";
import type { RunCondition } from "./stated_conditions.ts";

/** A run's measurements and conditions. */
export interface TableRun {
  /** Its label. The only run of a table has none. */
  name?: string;
  table: Table;
  /** The role that each of its columns had in the whole table, by position. */
  roles: Record<string, ColumnRole>;
  conditions: RunCondition[];
}

/** The roles of a run's columns, as the option `roles` takes them. Unmatched ones are left open. */
export function pinnedRoles(columns: readonly TableColumn[]): Record<string, ColumnRole> {
  const counts = new Map<string, number>();
  for (const { header } of columns) counts.set(header, (counts.get(header) ?? 0) + 1);
  return Object.fromEntries(columns.flatMap(({ header, role, unmatched }, k) => {
    if (unmatched) return [];
    const isPlain = /^[^#\d]/.test(header) && counts.get(header) === 1;
    return [[isPlain ? header : `#${k + 1}`, role]];
  }));
}

/** Some of a table's columns, under the headers that they now have. Those of text come last. */
export function withColumns(table: Table, columns: readonly TableColumn[]): Table {
  const { file, sheet, lines } = table;
  const numeric = columns.filter(({ texts }) => !texts);
  const labels = columns.flatMap(({ header, texts }) =>
    texts ? [{ name: header, values: texts }] : []
  );
  const censored = movedCells(table.censored, undefined, numeric.map(({ index }) => index));
  return {
    columns: numeric.map(({ header }) => header),
    rows: table.rows.map((_, i) => numeric.map(({ values }) => values[i])),
    ...labels.length > 0 && { labels },
    ...censored.length > 0 && { censored },
    file,
    sheet,
    lines,
  };
}

/** The table of each group of rows. The work is in proportion to the whole table, not to each part. */
export function tablesOfRows(table: Table, groups: readonly number[][]): Table[] {
  const { censored = [], ...rest } = table;
  const parts = groups.map((rows) => withRows(rest, rows));
  const places = new Map(
    groups.flatMap((rows, g) => rows.map((i, row) => [i, { part: parts[g], row }] as const)),
  );
  for (const cell of censored) {
    const place = places.get(cell.row);
    if (place) (place.part.censored ??= []).push({ ...cell, row: place.row });
  }
  return parts;
}

/** Several lists of conditions as one. Of two with one name, the later is kept. */
export function mergedConditions(...lists: RunCondition[][]): RunCondition[] {
  return [...new Map(lists.flat().map((condition) => [condition.name, condition])).values()];
}

/** A text that is equal for equal conditions. */
export function conditionsKey(conditions: readonly RunCondition[]): string {
  return conditions.map(({ name, value, unit }) => `${name}=${value} ${unit}`).sort().join();
}
