/** Recognises, by their values alone, the columns that were computed from others. */
import { extent } from "../../numeric/stats/statistics.ts";
import { filledValues, type TableColumn } from "./column.ts";
import { stemOf } from "./heading.ts";

/** What a column can be of several others. */
export type Statistic = "mean" | "sum" | "sd" | "se";

/** Fewer rows than this can agree by chance. */
const FEWEST_ROWS = 3;
/** Among this many columns every subset is tried, and among more only neighbours. */
const MAX_FOR_SUBSETS = 8;
const MAX_NEIGHBOURS = 24;

/** No step of a running sum comes this near to its total. */
const NEAR = 0.9;

const ROUNDINGS = new WeakMap<TableColumn, number[]>();

/** For each row, half a unit of the last digit that the column may have been rounded to. */
function roundingOf(column: TableColumn): number[] {
  if (ROUNDINGS.has(column)) return ROUNDINGS.get(column)!;
  // Round numbers such as 10 and 40 are exact, and not rounded to one digit.
  let [decimals, digits] = [0, 3];
  for (const value of filledValues(column).slice(0, 200)) {
    const [mantissa, power] = Number(value.toPrecision(12)).toExponential().split("e");
    const own = mantissa.replace(/\D/g, "").length;
    [decimals, digits] = [Math.max(decimals, own - 1 - Number(power)), Math.max(digits, own)];
  }
  // Values are rounded to a number of decimals or of significant digits; allow for either.
  const rounding = column.values.map((value) =>
    0.5001 * 10 ** Math.max(-decimals, Math.floor(Math.log10(Math.abs(value))) + 1 - digits)
  );
  ROUNDINGS.set(column, rounding);
  return rounding;
}

/** Whether one column is a constant multiple of another, as the same times in two units are. */
export function isProportional(a: TableColumn, b: TableColumn): boolean {
  const rows = [...a.values.keys()].filter((i) => !Number.isNaN(a.values[i] + b.values[i]));
  if (rows.length === 0) return false;
  const top = rows.reduce((best, i) => Math.abs(b.values[i]) > Math.abs(b.values[best]) ? i : best);
  const ratio = a.values[top] / b.values[top];
  const [own, other] = [roundingOf(a), roundingOf(b)];
  const slack = (i: number): number => own[i] + Math.abs(ratio) * other[i];
  return rows.every((i) => Math.abs(a.values[i] - ratio * b.values[i]) <= slack(i) + slack(top));
}

/** Whether each step of `total` is the value of `part`. The sum may start again with a new run. */
export function isRunningSum(
  total: TableColumn,
  part: TableColumn,
  order?: readonly number[],
): boolean {
  // Replicates end near each other, which saves the closer look.
  if (extent(part.values)[1] > NEAR * extent(total.values)[1]) return false;
  const [own, other] = [roundingOf(total), roundingOf(part)];
  let [before, steps, restarts] = [0, 0, 0];
  for (const i of order ?? total.values.keys()) {
    const [sum, value] = [total.values[i], part.values[i]];
    if (Number.isNaN(sum + value)) continue;
    const slack = 2 * own[i] + other[i];
    if (Math.abs(sum - before - value) <= slack) {
      if (Math.abs(before) > 2 * slack && Math.abs(value) > slack) steps++;
    } else if (Math.abs(sum - value) <= slack) restarts++;
    else return false;
    before = sum;
  }
  return steps >= FEWEST_ROWS - 1 && steps > restarts;
}

/** Each way to compute a statistic from the count, the mean and the sum of squares about it. */
const FORMULAS: [Statistic, (n: number, mean: number, squares: number) => number][] = [
  ["mean", (_, mean) => mean],
  ["sd", (n, _, squares) => Math.sqrt(squares / (n - 1))],
  ["se", (n, _, squares) => Math.sqrt(squares / (n - 1) / n)],
  ["sd", (n, _, squares) => Math.sqrt(squares / n)],
  ["sum", (n, mean) => n * mean],
];

/** The statistic of `sources` that a column equals in every row, within rounding. */
function statisticOf(column: TableColumn, sources: TableColumn[]): Statistic | undefined {
  let possible = FORMULAS;
  let telling = 0;
  for (const [i, value] of column.values.entries()) {
    const present = sources.filter(({ values }) => !Number.isNaN(values[i]));
    if (Number.isNaN(value) || present.length < 2) continue;
    const n = present.length;
    const mean = present.reduce((sum, { values }) => sum + values[i], 0) / n;
    const squares = present.reduce((sum, { values }) => sum + (values[i] - mean) ** 2, 0);
    const inherited = Math.max(...present.map((source) => roundingOf(source)[i]));
    const own = roundingOf(column)[i];
    possible = possible.filter(([kind, compute]) =>
      Math.abs(compute(n, mean, squares) - value) <=
        own + inherited * (kind === "sum" ? n : kind === "mean" ? 1 : 1.5)
    );
    if (possible.length === 0) return undefined;
    // Replicates that agree to their last digit are all each other's mean.
    if (Math.sqrt(squares / n) > 2 * (own + inherited)) telling++;
  }
  return telling >= FEWEST_ROWS ? possible[0][0] : undefined;
}

/** The sets of two or more columns that `column` may have been computed from, the largest first. */
function sourceSets(column: TableColumn, others: TableColumn[]): TableColumn[][] {
  const sets: TableColumn[][] = [];
  if (others.length < MAX_FOR_SUBSETS) {
    for (let mask = 1; mask < 1 << others.length; mask++) {
      sets.push(others.filter((_, k) => mask >> k & 1));
    }
  } else {
    const before = others.filter(({ index }) => index < column.index).slice(-MAX_NEIGHBOURS);
    const after = others.filter(({ index }) => index > column.index).slice(0, MAX_NEIGHBOURS);
    for (let k = 0; k < MAX_NEIGHBOURS; k++) {
      // A mean may stand between the replicates and their spread.
      sets.push(before.slice(k), before.slice(k, -1), after.slice(0, k + 1));
    }
  }
  return sets.filter(({ length }) => length > 1).sort((a, b) => b.length - a.length);
}

/** The statistic that a column is of some of the others, if it is one. */
export function findStatistic(
  column: TableColumn,
  candidates: TableColumn[],
): { statistic: Statistic; sources: TableColumn[] } | undefined {
  // One of "rep 1", "rep 2" and "rep 3" is a replicate even if it lies midway between the others.
  const stem = stemOf(column);
  const isStatistic = column.isMean || column.spread !== undefined;
  const others = candidates.filter((other) =>
    other !== column && (isStatistic || stem === "" || stemOf(other) !== stem)
  );
  for (const sources of sourceSets(column, others)) {
    const statistic = statisticOf(column, sources);
    if (statistic) return { statistic, sources };
  }
  return undefined;
}
