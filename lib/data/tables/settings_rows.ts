/** Reads the conditions that stand in rows above a table, for all of it or for each column. */
import { findUnit } from "../../expr/units.ts";
import { conditionsInText } from "../runs/stated_conditions.ts";
import type { TableSetting } from "../table.ts";
import {
  type Cell,
  countValues,
  isKind,
  isValue,
  resemblesNumber,
  type Row,
  textOf,
} from "./cells.ts";
import { isTimeHeader, splitHeader } from "./header.ts";

/** Conditions are sought in this many rows above the data. */
const MAX_ROWS = 40;

/** A cell's number. A mark is the decimal one, since a condition is rarely above 999. */
function numberIn(cell: Cell | undefined): number | undefined {
  if (typeof cell !== "object") return cell;
  if (cell.kind !== "digits") return undefined;
  const value = cell.value ?? Number(cell.digits!.replace(",", "."));
  return Number.isNaN(value) ? undefined : value;
}

function firstFilled({ cells }: Row): number {
  return Array.isArray(cells) ? cells.findIndex((cell) => !isKind(cell, "empty")) : 0;
}

/** Whether a row is a condition with its unit, and then a value for each column. */
function isConditionRow(row: Row | undefined): boolean {
  if (!row || !Array.isArray(row.cells) || countValues(row) === 0) return false;
  const cell = row.cells[firstFilled(row)];
  if (!isKind(cell, "text") || resemblesNumber(textOf(cell))) return false;
  const { unit } = splitHeader(textOf(cell));
  const hasUnit = (unit !== undefined && findUnit(unit) !== undefined) ||
    row.cells.some((own) => typeof own === "object" && own.unit);
  return hasUnit && !isTimeHeader(textOf(cell));
}

/** Moves the rows of conditions that stand between the header and the data above the header. */
export function liftConditionRows(rows: Row[]): Row[] {
  const header = rows.slice(0, MAX_ROWS).findIndex((row, i) =>
    countValues(row) === 0 && isTimeHeader(textOf(row.cells[firstFilled(row)])) &&
    isConditionRow(rows[i + 1])
  );
  if (header < 0) return rows;
  let end = header + 1;
  while (isConditionRow(rows[end])) end++;
  if (!rows[end] || !isValue(rows[end].cells[firstFilled(rows[header])])) return rows;
  return [
    ...rows.slice(0, header),
    ...rows.slice(header + 1, end),
    rows[header],
    ...rows.slice(end),
  ];
}

/** Each column's entry, where one that is written over several columns holds for them all. */
function spreadRight(entries: (number | undefined)[]): (number | null)[] {
  let last: number | null = null;
  return entries.map((entry) => last = entry ?? last);
}

function settingsInRow(row: Row, columns: readonly number[]): TableSetting[] {
  const cells = [...row.cells];
  const at = firstFilled(row);
  const line = cells.map(textOf).join(" ").replace(/^[#/\s]+/, "");
  const isNamed = isKind(cells[at], "text") && at <= columns[0] && countValues(row) > 0;
  if (!isNamed) {
    if (at <= columns[0] && /^[\p{L}\d ()[\]]{1,24}[:=]\s*-?\d/u.test(line)) {
      const { conditions } = conditionsInText(
        line.replace(/\s*[:=]\s*/g, "=").replace(/(?<=\p{L}) (?=\p{L}+=)/gu, "_"),
      );
      return conditions.map(({ name, unit, value }) => ({ name, unit, values: [value] }));
    }
    const stated = columns.map((j, k) =>
      k === 0 ? [] : conditionsInText(textOf(cells[j])).conditions
    );
    return [
      ...new Map(stated.flat().map(({ name, unit }) => [`${name} ${unit}`, { name, unit }]))
        .values(),
    ].map(({ name, unit }) => ({
      name,
      unit,
      values: spreadRight(
        stated.map((own) => own.find((one) => one.name === name && one.unit === unit)?.value),
      ),
    })).filter((setting, _, all) => all.filter(({ name }) => name === setting.name).length === 1);
  }
  const { name, unit: headed } = splitHeader(textOf(cells[at]).replace(/\s*[:=]$/, ""));
  const filled = [...cells.keys()].filter((j) => numberIn(cells[j]) !== undefined);
  const units = new Set(filled.flatMap((j) => (cells[j] as { unit?: string }).unit ?? []));
  if (filled.length === 0 || units.size > 1) return [];
  const after = textOf(cells[filled.at(-1)! + 1]);
  const unit = [...units][0] ?? headed ?? (findUnit(after) ? after : "");
  if (filled.length === 1) return [{ name, unit, values: [numberIn(cells[filled[0]])!] }];
  const isPerColumn = cells.slice(at + 1, filled.at(-1)).every((cell) => !isKind(cell, "text"));
  return isPerColumn
    ? [{ name, unit, values: spreadRight(columns.map((j) => numberIn(cells[j]))) }]
    : [];
}

/**
 * The conditions in some rows.
 *
 * @param above The rows above the header, nearest first.
 * @param columns The place in the file of each of the table's columns.
 */
export function settingsAbove(above: readonly Row[], columns: readonly number[]): TableSetting[] {
  return above.slice(0, MAX_ROWS).toReversed().filter((row) =>
    firstFilled(row) >= 0 && !isValue(row.cells[columns[0]])
  )
    .flatMap((row) => settingsInRow(row, columns));
}
