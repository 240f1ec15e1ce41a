/** A fit's measured and calculated values as tables: time, the replicates, then the model. */
import type { Axis } from "../base/chart.ts";
import type { TableSection } from "../base/report.ts";
import { snakeCase } from "../base/text.ts";
import { convert, findUnit, sameDimension } from "../expr/units.ts";
import type { ExperimentResult, FitResult, MatrixResult } from "../fit/result/result.ts";
import { axisTitle } from "./axes.ts";

interface Column {
  name: string;
  x: number[];
  values: (number | null)[];
}

/** Columns side by side on all their positions. A position that repeats gets a row each time. */
function joined(title: string, axis: Axis, columns: Column[]): TableSection {
  const byPosition = new Map<number, (number | null)[][]>();
  for (const [j, { x, values }] of columns.entries()) {
    const seen = new Map<number, number>();
    for (const [i, at] of x.entries()) {
      const rows = byPosition.get(at) ?? byPosition.set(at, []).get(at)!;
      const turn = seen.get(at) ?? 0;
      seen.set(at, turn + 1);
      (rows[turn] ??= [at, ...columns.map(() => null)])[j + 1] = values[i];
    }
  }
  return {
    kind: "table",
    title,
    columns: [axisTitle(axis), ...columns.map(({ name }) => name)],
    rows: [...byPosition].sort(([a], [b]) => a - b).flatMap(([, rows]) => rows),
    data: true,
  };
}

/** An experiment's columns. Replicates of one curve share a column of calculated values. */
function columnsOf({ series, name }: ExperimentResult, isAmongOthers: boolean): Column[] {
  const titled = (words: string[], unit: string): string =>
    axisTitle({ label: words.filter(Boolean).join(" "), unit });
  const own = isAmongOthers ? name : "";
  const observed = series.map(({ name, unit, x, observed }) => (
    { name: titled([own, name], unit), x, values: observed }
  ));
  const calculated = series.map(({ name, unit, x, fitted }): Column => (
    { name: titled(["calculated", own, name], unit), x, values: fitted }
  ));
  const [{ unit, curve }] = series;
  const { rows } = joined("", { label: "" }, calculated);
  const values = rows.map((row) => row.slice(1).find((cell) => cell !== null) as number ?? null);
  const isOneCurve = series.every((one) => one.unit === unit && one.curve === curve) &&
    rows.every((row, i) => row.slice(1).every((cell) => cell === null || cell === values[i]));
  const x = rows.map(([at]) => at as number);
  return [
    ...observed,
    ...isOneCurve ? [{ name: titled(["calculated", own], unit), x, values }] : calculated,
  ];
}

/** One experiment's series, if it has any. */
export function seriesTable(experiment: ExperimentResult): TableSection | undefined {
  if (experiment.series.length === 0) return undefined;
  return joined(experiment.name, experiment.x, columnsOf(experiment, false));
}

/** The series of all the experiments in one table, on the first one's axis. */
export function joinedSeriesTable({ experiments }: FitResult): TableSection | undefined {
  const measured = experiments.filter(({ series }) => series.length > 0);
  if (measured.length <= 1) return measured[0] && seriesTable(measured[0]);
  const axis = measured[0].x;
  const to = findUnit(axis.unit ?? "");
  const columns = measured.flatMap((experiment) => {
    const from = findUnit(experiment.x.unit ?? "");
    // Rounding lets 0.1 h and 6 min share a row.
    const moved = (at: number): number =>
      from && to && from !== to && sameDimension(from, to)
        ? Number(convert(at, from, to).toPrecision(14))
        : at;
    return columnsOf(experiment, true).map((column) => ({ ...column, x: column.x.map(moved) }));
  });
  return joined("Measured and calculated values", axis, columns);
}

/** A matrix as a table of raw numbers. */
export function matrixTable(
  { name, x, columns, rows, value }: MatrixResult,
  owner: string,
): TableSection {
  const names = Array.isArray(columns)
    ? columns.map((label) => axisTitle({ label, unit: value.unit }))
    : columns.values.map(String);
  return {
    kind: "table",
    title: [snakeCase(name, " "), owner].filter(Boolean).join(", "),
    columns: [axisTitle(x), ...names],
    rows: rows.map((row, i) => [x.values[i], ...row]),
    data: true,
  };
}

/** Every experiment's matrices, such as fitted spectra. */
export function matrixTables({ experiments }: FitResult): TableSection[] {
  return experiments.flatMap(({ name, matrices = [] }) =>
    matrices.map((matrix) => matrixTable(matrix, experiments.length > 1 ? name : ""))
  );
}
