/** Says which role each column was given. */
import type { Warning } from "../../base/report.ts";
import { counted, listOf } from "../../base/text.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import { isTextWarning, textWarning } from "../tables/read_block.ts";
import { type ColumnRole, columnTitle, ROLE_WORDS, type TableColumn, withRole } from "./column.ts";
import { restartsOf } from "./groups.ts";
import type { RoledTable } from "./roles.ts";

/** A column and what it was taken for. */
export interface ColumnReading {
  /** Its header, or "column 2" if it has none. */
  name: string;
  /** Its role. */
  role: ColumnRole;
}

/** A list names this many columns, and counts the rest. */
const MAX_LISTED = 8;

/** Some names as prose, cut short if they are many. */
export function shortList(names: readonly string[]): string {
  const more = names.length - MAX_LISTED + 1;
  return listOf(more > 1 ? [...names.slice(0, MAX_LISTED - 1), `${more} more`] : names);
}

/** The role of each column, as a result records it. */
export function readingsOf({ columns }: RoledTable): ColumnReading[] {
  return columns.map(({ header, index, role }) => ({
    name: header || `column ${index + 1}`,
    role,
  }));
}

/** A line for each role that some column has: "Measurement: a (g) and b (g)". */
export function roleLines(readings: readonly ColumnReading[]): string[] {
  return Object.entries(ROLE_WORDS).flatMap(([role, words]) => {
    const names = new Set(readings.filter((one) => one.role === role).map(({ name }) => name));
    return names.size === 0
      ? []
      : [`${words[0].toUpperCase()}${words.slice(1)}: ${shortList([...names])}`];
  });
}

/**
 * What the reader noticed, and one warning for all the columns of numbers that were left out on a
 * guess.
 *
 * @param settled Whether the user chose the measurements, so that the rest needs no word.
 */
export function roleWarnings(
  { table, columns, axis, axisCounts }: RoledTable,
  settled = false,
): Warning[] {
  const guessed = columns.filter(({ given, unmatched }) => !given && !unmatched);
  const texts = withRole(guessed, "note").filter(({ texts }) => texts);
  const warnings = (table.warnings ?? []).flatMap((warning) => {
    if (!isTextWarning(warning) || !table.labels) return [warning];
    return texts.length === table.labels.length ? [warning] : textWarning(texts.map(columnTitle));
  });
  if (axisCounts) {
    warnings.push({
      code: "unit-assumed",
      message: `The axis is taken to be ${
        columnTitle(axis)
      }, which only counts the rows. If that is wrong, set "roles".`,
    });
  }
  const left = withRole(guessed, "sd", "se", "summary", "row-number", "condition", "note").filter((
    { texts },
  ) => !texts);
  if (left.length === 0 || settled) return warnings;
  const described = (column: TableColumn): string =>
    `${columnTitle(column)} (${ROLE_WORDS[column.role]})`;
  const hasSpread = columns.some(({ deviations }) => deviations);
  warnings.push({
    code: "columns-left-out",
    message:
      `The measurements are taken to be ${
        shortList(withRole(columns, "measurement").map(columnTitle))
      }; ` +
      `${shortList(left.map(described))} ${left.length > 1 ? "are" : "is"} left out of them. ` +
      `${
        hasSpread ? 'A spread weighs the fit only if "noise" is "given". ' : ""
      }Set "roles" to choose for yourself.`,
  });
  return warnings;
}

/** Stretches that lie this share of their size apart are no replicates. */
const APART = 0.2;

/** A warning if the times start again with no label, and the stretches do not repeat each other. */
export function restartWarnings({ columns, axis }: RoledTable): Warning[] {
  const stretches = withRole(columns, "axis").length === 1 ? restartsOf(axis) : undefined;
  const differ = stretches && withRole(columns, "measurement").some(({ values }) => {
    const levels = stretches.map((rows) => extent(rows.map((i) => Math.abs(values[i])))[1]).filter(
      Number.isFinite,
    );
    const [low, high] = extent(levels);
    return high - low > APART * high;
  });
  if (!differ) return [];
  return [{
    code: "replicates-differ",
    message:
      `${columnTitle(axis)} starts again ${
        counted(stretches.length - 1, "time")
      } with other values, but the ` +
      'stretches are fitted as replicates. If they are different runs, set "runs" to "restarts".',
  }];
}
