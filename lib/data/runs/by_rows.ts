/** Splits a table whose runs stand one under the other. */
import { optionName } from "../../base/message.ts";
import { columnTitle, type TableColumn, withRole } from "./column.ts";
import { cellTexts, groupedBy, isConstantIn, stretchesOf } from "./groups.ts";
import { refusalFor, type RoledTable } from "./roles.ts";
import { mergedConditions, pinnedRoles, type TableRun, tablesOfRows, withColumns } from "./run.ts";
import { conditionsInText, conditionText, type RunCondition } from "./stated_conditions.ts";

/** The conditions that some rows have in the columns of conditions. */
export function conditionsAt(
  columns: readonly TableColumn[],
  rows: readonly number[],
): RunCondition[] {
  return withRole(columns, "condition").flatMap(({ name, unit, values }) => {
    const row = rows.find((i) => !Number.isNaN(values[i]));
    return row === undefined || name === "" ? [] : [{ name, unit, value: values[row] }];
  });
}

/** @throws {InputError} If a row with a measurement has no label. */
function requireLabels({ table, columns }: RoledTable, labels: readonly TableColumn[]): void {
  const measurements = withRole(columns, "measurement");
  for (const label of labels) {
    const row = cellTexts(label).findIndex((text, i) =>
      text === "" && measurements.some(({ values }) => !Number.isNaN(values[i]))
    );
    if (row < 0) continue;
    const place = table.lines ? `line ${table.lines[row]}` : `row ${row + 1}`;
    refusalFor(table)(
      `${place} has a measurement but no ${columnTitle(label)}; fill it in, or set ${
        optionName("runs")
      } to false`,
      "runs",
    );
  }
}

/**
 * The runs that some columns tell apart, or without any, those between the restarts of the axis.
 *
 * @throws {InputError} If a row has no label, or a condition changes within a run.
 */
export function runsByRows(roled: RoledTable, dividers: readonly TableColumn[]): TableRun[] {
  const { table, columns, axis } = roled;
  requireLabels(roled, dividers);
  const measurements = withRole(columns, "measurement");
  const groups = (dividers.length > 0 ? groupedBy(dividers, table.rows.length) : stretchesOf(axis))
    .filter((rows) =>
      rows.some((i) => measurements.some(({ values }) => !Number.isNaN(values[i])))
    );
  const changing = withRole(columns, "condition").find((column) => !isConstantIn(groups, column));
  if (changing) {
    refusalFor(table)(
      `the condition ${columnTitle(changing)} changes within a run; leave out ${
        optionName("runs")
      } to split there too, or make it a "note" with ${optionName("roles")}`,
      "runs",
    );
  }
  // Of several labels, one that already tells all the runs apart is name enough.
  const labels = withRole(dividers, "run").map(cellTexts);
  const isUnique = (names: string[]): boolean => new Set(names).size === groups.length;
  const candidates = [
    ...labels.map((cells) => groups.map(([i]) => cells[i])),
    groups.map(([i]) => labels.map((cells) => cells[i]).join(", ")),
  ];
  const names = candidates.find((own) => isUnique(own) && own[0] !== "") ??
    groups.map((rows, g) => {
      const settings = conditionsAt(dividers, rows).map(conditionText);
      return [candidates.at(-1)![g], ...settings].filter(Boolean).join(", ") || `Run ${g + 1}`;
    });
  const roles = pinnedRoles(columns);
  return tablesOfRows(withColumns(table, columns), groups).map((part, g) => {
    const rows = groups[g];
    const stated = labels.flatMap((cells) => conditionsInText(cells[rows[0]]).conditions);
    return {
      name: names[g],
      table: part,
      roles,
      conditions: mergedConditions(stated, conditionsAt(columns, rows)),
    };
  });
}
