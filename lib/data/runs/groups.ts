/** Finds the columns that divide a table's rows into runs, and those that hold their conditions. */
import { extent } from "../../numeric/stats/statistics.ts";
import { type ColumnRole, type TableColumn, withRole } from "./column.ts";
import { GROUP_LABEL, REMARK, REPLICATE_LABEL, RUN_LABEL } from "./words.ts";

/** A run without a label to announce it has at least this many rows. */
const FEWEST_ROWS = 3;
/** The share of rows whose time another group has too, if mixed rows are to count as runs. */
const SHARED_TIMES = 0.75;

/** A column's cells as text. An empty text is a gap. */
export function cellTexts({ texts, values }: TableColumn): string[] {
  return texts ?? values.map((value) => Number.isNaN(value) ? "" : String(value));
}

/** The rows of each distinct key, in the order that the keys first appear. */
export function rowsByKey(keys: readonly string[]): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  keys.forEach((key, i) => (groups.get(key) ?? groups.set(key, []).get(key)!).push(i));
  return groups;
}

/** The rows of each combination of some columns' cells. */
export function groupedBy(columns: readonly TableColumn[], count: number): number[][] {
  const cells = columns.map(cellTexts);
  const keys = Array.from({ length: count }, (_, i) => cells.map((own) => own[i]).join("\n"));
  return [...rowsByKey(keys).values()];
}

/** The stretches of rows between the places where the axis starts again. */
export function stretchesOf({ values }: TableColumn): number[][] {
  const stretches: number[][] = [[]];
  let last = -Infinity;
  values.forEach((value, i) => {
    if (value < last) stretches.push([]);
    if (!Number.isNaN(value)) last = value;
    stretches.at(-1)!.push(i);
  });
  return stretches;
}

/** Whether every group spans some of the same stretch of the axis as the longest does. */
function overlap(groups: number[][], { values }: TableColumn): boolean {
  const spans = groups.map((rows) => extent(rows.map((i) => values[i])));
  const [from, to] = spans.reduce((a, b) => b[1] - b[0] > a[1] - a[0] ? b : a);
  const sharing = spans.filter(([low, high]) => Math.min(high, to) > Math.max(low, from));
  return sharing.length >= 2 && sharing.length > groups.length / 2;
}

/** The stretches of a table that plainly starts again: each is long, and covers the same times. */
export function restartsOf(axis: TableColumn): number[][] | undefined {
  const stretches = stretchesOf(axis);
  const isPlain = stretches.length > 1 && stretches.every(({ length }) => length >= FEWEST_ROWS);
  if (!isPlain) return undefined;
  // A few late rows that were added at the end, or rows in no order, do not start at the start.
  const [low, high] = extent(axis.values);
  const startEarly = stretches.every(([i]) => axis.values[i] <= low + (high - low) / 4);
  return startEarly && overlap(stretches, axis) ? stretches : undefined;
}

/** Whether groups look like runs by their rows alone: blocks that start again, or the same times. */
function looksLikeRuns(groups: number[][], axis: TableColumn): boolean {
  if (groups.some(({ length }) => length < FEWEST_ROWS) || !overlap(groups, axis)) return false;
  const { values } = axis;
  const startsOnlyAtRestart = groups.every((rows) =>
    rows.every((i, k) => i === 0 || rows[k - 1] === i - 1 || values[i] < values[i - 1])
  );
  const blocks = groups.reduce(
    (sum, rows) => sum + rows.filter((i, k) => rows[k - 1] !== i - 1).length,
    0,
  );
  if (blocks === groups.length || (startsOnlyAtRestart && blocks * FEWEST_ROWS <= values.length)) {
    return true;
  }
  const owners = new Map<number, number>();
  for (const rows of groups) {
    for (const at of new Set(rows.map((i) => values[i]))) owners.set(at, (owners.get(at) ?? 0) + 1);
  }
  return values.filter((at) => owners.get(at)! > 1).length >= SHARED_TIMES * values.length;
}

/** Repeats a cell that is written only where its run starts, as a merged cell is. */
export function fillDown(column: TableColumn, axis: TableColumn): void {
  const cells = cellTexts(column);
  if (!cells.includes("") || cells[0] === "") return;
  const stretches = stretchesOf(axis);
  const isHeaded = stretches.length > 1 && stretches.length * 2 <= cells.length &&
    stretches.every((rows) => rows.slice(1).every((i) => cells[i] === ""));
  if (!isHeaded && !(column.given && column.role === "run")) return;
  let source = 0;
  const sources = cells.map((cell, i) => source = cell === "" ? source : i);
  if (column.texts) column.texts = sources.map((i) => cells[i]);
  else column.values = sources.map((i) => column.values[i]);
}

/** The role that a column has by dividing the rows, if it does. */
function dividingRole(column: TableColumn, axis: TableColumn): ColumnRole | undefined {
  const { name, texts } = column;
  const isReplicate = REPLICATE_LABEL.test(name);
  const isLabel = isReplicate || RUN_LABEL.test(name) || GROUP_LABEL.test(name);
  const couldLabel = texts !== undefined ||
    (column.unit === "" &&
      column.values.every((value) => Number.isNaN(value) || Number.isInteger(value)));
  if (REMARK.test(name) || (!texts && new Set(column.values).size * 2 > column.values.length + 2)) {
    return undefined;
  }
  fillDown(column, axis);
  const byKey = rowsByKey(cellTexts(column));
  const groups = [...byKey.values()];
  if (isLabel && couldLabel) {
    const divides = groups.length * 2 <= axis.values.length && overlap(groups, axis);
    if (groups.length === 1 || divides) return isReplicate ? "replicate" : "run";
  }
  if (byKey.has("") || !looksLikeRuns(groups, axis)) return undefined;
  return texts ? "run" : "condition";
}

/** Whether a column has one value in each group, gaps aside. */
export function isConstantIn(groups: number[][], { values }: TableColumn): boolean {
  return groups.every((rows) => {
    const first = rows.find((i) => !Number.isNaN(values[i]));
    return rows.every((i) => Number.isNaN(values[i]) || values[i] === values[first!]);
  });
}

/** Whether a column labels runs that were sampled at different times: a condition changes with it. */
function labelsSeparateTimes(label: TableColumn, columns: readonly TableColumn[]): boolean {
  if (!RUN_LABEL.test(label.name) && !GROUP_LABEL.test(label.name)) return false;
  const cells = cellTexts(label);
  const groups = [...rowsByKey(cells).values()];
  return groups.length * 2 <= cells.length &&
    columns.some((column) =>
      column.use === "condition" && isConstantIn(groups, column) &&
      !isConstantIn([[...cells.keys()]], column)
    );
}

/** The labels and conditions among the columns that have no role yet, each with its role. */
export function findDividers(
  columns: TableColumn[],
  axis: TableColumn,
): Map<TableColumn, ColumnRole> {
  const open = columns.filter(({ given, role, texts, use }) =>
    !given && (texts || role === "measurement") && use !== "measured"
  );
  const found = new Map<TableColumn, ColumnRole>();
  for (const column of open) {
    const role = dividingRole(column, axis);
    if (role) found.set(column, role);
  }
  const label = found.size === 0 && open.find((column) => labelsSeparateTimes(column, open));
  if (label) found.set(label, "run");
  for (const column of withRole(columns, "run", "condition")) fillDown(column, axis);
  const groups = groupedBy(
    [...withRole(columns, "run", "replicate"), ...found.keys()],
    axis.values.length,
  );
  for (const column of open.filter((one) => !one.texts && !found.has(one))) {
    const filled = column.values.filter((value) => !Number.isNaN(value)).length;
    const isRepeated = filled >= FEWEST_ROWS * groups.length;
    // One number at the top of a column is a setting that was noted beside the table.
    const isNoted = filled === groups.length && column.values.length > FEWEST_ROWS * filled &&
      groups.every(([i]) => !Number.isNaN(column.values[i]));
    const isKnown = column.use === "condition" && filled > 0;
    if (!(isRepeated || isNoted || isKnown) || !isConstantIn(groups, column)) continue;
    found.set(column, isRepeated || isKnown ? "condition" : "note");
  }
  return found;
}
