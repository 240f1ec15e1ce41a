/** Splits a table whose runs stand side by side. */
import { titled } from "../../base/text.ts";
import type { Table } from "../table.ts";
import { conditionsAt } from "./by_rows.ts";
import { type TableColumn, type Vocabulary, withRole } from "./column.ts";
import { rowsByKey } from "./groups.ts";
import { readHeading } from "./heading.ts";
import type { RoledTable } from "./roles.ts";
import { conditionsKey, mergedConditions, pinnedRoles, type TableRun, withColumns } from "./run.ts";
import { conditionsInText, conditionText, type RunCondition } from "./stated_conditions.ts";

/** The conditions that the rows above a table state for one column, or for all of them. */
export function conditionsAbove(
  { settings = [] }: Table,
  vocabulary: Vocabulary,
  index = -1,
): RunCondition[] {
  return settings.flatMap(({ name, unit, values }) => {
    const value = values.length === 1 ? values[0] : values[index];
    // Such rows also hold years, totals and molar masses.
    const isUsed = vocabulary.isCondition?.({ name, unit }) ??
      ["condition", "variable"].includes(vocabulary.useOf({ ...readHeading(name), unit }) ?? "");
    const isState = conditionsInText(`100 ${unit}`).conditions.length > 0;
    return typeof value === "number" && (isUsed || isState) ? [{ name, unit, value }] : [];
  });
}

/** Each measurement's conditions. One that a single header seems to state is part of its name. */
export function conditionsByColumn(
  { table, columns }: RoledTable,
  vocabulary: Vocabulary,
): RunCondition[][] {
  const measurements = withRole(columns, "measurement");
  const stating = measurements.filter(({ conditions }) => conditions.length > 0);
  return measurements.map(({ conditions, index }) =>
    mergedConditions(
      conditionsAbove(table, vocabulary, index),
      stating.length > 1 ? conditions : [],
    )
  );
}

/** What a measurement's header says beside the thing that is measured. */
function labelOf({ name, subject, use, index }: TableColumn): string {
  if (use !== "measured") return name || `column ${index + 1}`;
  return name.replace(subject, "").replace(/^[\s_,:(@-]+(?:at )?|[\s_,:)-]+$/g, "") || name;
}

/**
 * A run for each column, or for the columns of one label where they measure different things.
 *
 * @param merge Whether columns at equal conditions are one run, of which they are the replicates.
 */
export function runsByColumns(
  roled: RoledTable,
  vocabulary: Vocabulary,
  merge: boolean,
): TableRun[] {
  const { table, columns } = roled;
  const measurements = withRole(columns, "measurement");
  const conditions = conditionsByColumn(roled, vocabulary);
  const { response } = vocabulary;
  const labels = measurements.map(labelOf);
  const keys = measurements.map(({ use, subject }, k) => {
    if (merge) return conditionsKey(conditions[k]);
    return use === "measured" && labels[k] !== subject ? labels[k] : `#${k}`;
  });
  const common = withRole(columns, "axis", "replicate");
  const spreads = withRole(columns, "sd", "se");
  const whole = conditionsAt(columns, [...table.rows.keys()]);
  const groups = [...rowsByKey(keys).values()];
  const varying = new Set(
    conditions.flat().filter(({ name, value }) =>
      conditions[0].find((one) => one.name === name)?.value !== value
    ).map(({ name }) => name),
  );
  const names = groups.map(([k, ...others]) => {
    const isShared = others.some((other) => labels[other] !== labels[k]) ||
      labels.indexOf(labels[k]) !== labels.lastIndexOf(labels[k]) &&
        conditionsInText(labels[k]).conditions.length === 0;
    const stated = conditions[k].filter(({ name }) => varying.has(name)).map(conditionText).join(
      ", ",
    );
    return isShared && stated ? stated : labels[k];
  });
  return groups.map((members, g) => {
    const own = members.map((k) => measurements[k]);
    const described = spreads.filter(({ sources }) =>
      sources?.some((source) => own.includes(source))
    );
    const kept = [...common, ...own, ...described].sort((a, b) => a.index - b.index).map((column) =>
      own.includes(column) && column.use !== "measured" && response
        ? { ...column, header: titled(response, column.unit) }
        : column
    );
    return {
      name: names.indexOf(names[g]) === names.lastIndexOf(names[g])
        ? names[g]
        : `${names[g]} ${g + 1}`,
      table: withColumns(table, kept),
      roles: pinnedRoles(kept),
      conditions: mergedConditions(whole, conditions[members[0]]),
    };
  });
}
