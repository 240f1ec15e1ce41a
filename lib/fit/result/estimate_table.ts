import type { TableSection } from "../../base/report.ts";
import type { Estimate } from "./result.ts";

/** Estimates as a table, with enough digits to show the narrowest interval. */
export function estimateTable(title: string, estimates: Record<string, Estimate>): TableSection {
  const entries = Object.entries(estimates);
  const needed = entries.map(([, { value, stdError }]) =>
    stdError && value ? Math.ceil(Math.log10(Math.abs(value) / stdError)) + 2 : 0
  );
  const digits = Math.min(8, needed.reduce((a, b) => Math.max(a, b), 4));
  return {
    kind: "table",
    title,
    columns: ["Name", "Value", "Std. error", "95% from", "to", "Unit", "Meaning"],
    digits: [0, digits, 2, digits, digits],
    rows: entries.map(([name, { value, stdError, interval, unit, label, note, arbitrary }]) => [
      name,
      ...arbitrary ? ["not determined", null] : [value, stdError],
      ...interval?.map((end) => end ?? "no limit") ?? [null, null],
      unit,
      note && label ? `${label} (${note})` : note ?? label,
    ]),
  };
}
