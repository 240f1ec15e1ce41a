import type { Table } from "../../lib/data/table.ts";

/** The data of a case in `analysis.json` as a table: values at `times`, or each series at its own. */
export function seriesTable(
  data: Record<string, number[] | { t: number[]; y: number[] }>,
  times: number[] = [],
): Table {
  const series = Object.values(data).map((one) => Array.isArray(one) ? { t: times, y: one } : one);
  const all = [...new Set(series.flatMap(({ t }) => t))].sort((a, b) => a - b);
  return {
    columns: ["t", ...Object.keys(data)],
    rows: all.map((time) => [time, ...series.map(({ t, y }) => y[t.indexOf(time)] ?? NaN)]),
  };
}
