/** Chooses the column that the measurements run along. */
import { optionName } from "../../base/message.ts";
import { listOf } from "../../base/text.ts";
import { isTimeHeader, isTimeUnit } from "../tables/header.ts";
import { plainUnit } from "../tables/unit_words.ts";
import {
  columnTitle,
  filledValues,
  type TableColumn,
  type Vocabulary,
  withRole,
} from "./column.ts";
import { isProportional, isRunningSum } from "./relations.ts";
import { anyWord, COUNTER } from "./words.ts";

/** Throws for a cause, which it words with the file's name. */
export type Refuse = (cause: string, key?: string) => never;

const TIME =
  /^(?:(?:extraction|elapsed|run|reaction|total|cumulative|sampling)[ _.])?(?:time|tempo|tiempo|temps|zeit|tijd|czas|tid|время|时间|時間)$/i;
const SPAN = anyWord("interval[a-z]*|step|delta|[dΔ]t|residence|retention|static|rt|half-life");

/** How plainly a header names the time. Zero is not at all. */
function timeRank({ header, name, unit, index }: TableColumn): number {
  if (!isTimeHeader(header) && !isTimeUnit(unit)) return 0;
  // "T1" and "T_out" are as often treatments and temperatures.
  if (/^t[\s_\d]/i.test(name) && !isTimeUnit(unit) && index > 0) return 0;
  if (SPAN.test(name)) return 1;
  if (TIME.test(name) || name === "t" || (name === "T" && unit !== "")) return 4;
  // A capital T without a unit is as often a temperature.
  if (name === "T") return 1;
  return isTimeHeader(name) ? 3 : 2;
}

/** Whether the values are whole numbers that count up by one, in some order, perhaps several times. */
export function countsRows(column: TableColumn): boolean {
  const { values } = column;
  if (values.length < 3 || !values.every(Number.isInteger)) return false;
  const distinct = [...new Set(values)].sort((a, b) => a - b);
  if (distinct.at(-1)! - distinct[0] !== distinct.length - 1 || distinct.length < 3) return false;
  return distinct.length === values.length ||
    values.every((value, i) => i === 0 || value === values[i - 1] + 1 || value === values[0]);
}

/** The column of times, if any is headed as one. */
function headedTime(
  candidates: TableColumn[],
  hasMeasured: boolean,
  refuse: (cause: string) => never,
): TableColumn | undefined {
  const headed = candidates.filter((column) => timeRank(column) > 0);
  if (headed.length < 2) {
    const isSetting = headed[0] !== candidates[0] &&
      headed.some((one) => new Set(filledValues(one)).size === 1);
    return isSetting ? undefined : headed[0];
  }
  const varying = headed.filter((column) => new Set(filledValues(column)).size > 1);
  const elapsed = varying.filter((part) =>
    !varying.some((total) => total !== part && isRunningSum(total, part))
  );
  const best = Math.max(...elapsed.map(timeRank));
  const [first = headed[0], ...rivals] = elapsed.filter((column) => timeRank(column) === best);
  const other = rivals.filter((rival) => !isProportional(rival, first));
  if (other.length > 0) {
    refuse(`${listOf([first, ...other].map(columnTitle), "or")} could be the time`);
  }
  // Other times are no measurements, unless nothing else is left to be one.
  const spare = varying.filter((column) => column !== first && column.header !== "T");
  if (hasMeasured || candidates.length > spare.length + 1) {
    for (const column of spare) column.role = "note";
  }
  return first;
}

/**
 * Gives the role of axis to a formula's variables, or to the time.
 *
 * @returns Whether the axis only counts the rows, with nothing else to take its place.
 */
export function chooseAxis(
  columns: TableColumn[],
  vocabulary: Vocabulary,
  refuse: Refuse,
): boolean {
  const open = withRole(columns, "measurement").filter(({ given }) => !given);
  const isGiven = withRole(columns, "axis").some(({ use }) => use !== "variable");
  for (const column of open) if (column.use === "variable") column.role = "axis";
  const named = withRole(columns, "axis");
  const isNamed = named.some((column) =>
    vocabulary.axis === undefined ||
    vocabulary.axis === (vocabulary.nameOf?.(column) ?? column.name)
  );
  if (isGiven || isNamed) return false;

  const { axisOption = "roles" } = vocabulary;
  const ask = (cause: string): never =>
    refuse(`${cause}; choose the axis with ${optionName(axisOption)}`, axisOption);
  const free = withRole(open, "measurement");
  const candidates = free.filter(({ use }) => use !== "measured" && use !== "condition");
  const [first, second] = free;
  if (!first || (named.length > 0 && (!second || candidates.length === 0))) return false;
  const hasMeasured = free.some(({ use }) => use === "measured");
  const isCounter = COUNTER.test(first.name) && first.name !== "x" && first.unit === "" &&
    countsRows(first) &&
    free.some(({ header }) => header !== "");
  const isFirstNoTime = isCounter || plainUnit(first.unit) !== undefined;
  const time = vocabulary.axis === "t" || isCounter
    ? headedTime(candidates, hasMeasured, ask) ??
      candidates.find((column) => isFirstNoTime && vocabulary.standsForTime?.(column))
    : undefined;
  let axis = time ?? (named.length > 0 ? candidates[0] : first);
  if (!time && isCounter && free.length > 2 && candidates.includes(second)) {
    if (hasMeasured) axis = second;
    else if (first.header !== "" && second.unit === "") {
      ask(`${columnTitle(first)} only counts the rows, and no column is headed as a time`);
    }
  }
  axis.role = "axis";
  return axis === first && isCounter;
}
