/** The best conditions, as people read them. */
import type { Chart } from "../../base/chart.ts";
import type { Report } from "../../base/report.ts";
import { formatNumber, listOf } from "../../base/text.ts";
import { estimateTable } from "../../fit/result/estimate_table.ts";
import type { Optimum } from "./optimum.ts";

function mapChart({ map: { x, y, outcomes }, values, units, outcome, limits }: Optimum): Chart {
  const [first, second] = Object.keys(values).map((label) => ({ label, unit: units[label] }));
  const value = { label: outcome.label, unit: outcome.unit };
  const where = limits.length > 0 ? ", where the limits hold" : "";
  if (y) {
    const title = `${outcome.label} over ${first.label} and ${second.label}${where}`;
    const axes = { x: { ...first, values: x }, y: { ...second, values: y } };
    return { kind: "map", title, ...axes, value, rows: outcomes };
  }
  return {
    kind: "plot",
    title: `${outcome.label} against ${first.label}${where}`,
    x: first,
    y: value,
    layers: [
      { kind: "line", name: outcome.label, x, y: outcomes[0] },
      { kind: "points", name: "best", x: [values[first.label]], y: [outcome.value] },
    ],
  };
}

/** The best conditions, their outcome, the limits and the map. */
export function optimumReport(optimum: Optimum): Report {
  const { goal, feasible, values, units, at, experiment, outcome, limits, warnings, map } = optimum;
  const { attainable } = optimum;
  const amount = (value: number, unit: string): string => `${formatNumber(value)} ${unit}`.trim();
  const chosen = listOf(
    Object.entries(values).map(([name, value]) => `${name} = ${amount(value, units[name])}`),
  );
  const isTimed = ["time", "t", "solvent"].some((name) => Object.hasOwn(values, name));
  const when = isTimed ? "" : ` after ${amount(at.value, at.unit)}`;
  const extreme = goal === "maximize" ? "greatest" : "least";
  const lines = [
    feasible
      ? `The ${extreme} ${outcome.label}${when} is ${amount(outcome.value, outcome.unit)}.`
      : "The limits cannot be kept.",
    `${feasible ? "It takes" : "They are missed by least with"} ${chosen}.`,
    ...experiment === undefined ? [] : [`All other conditions are those of ${experiment}.`],
  ];
  const estimates = Object.fromEntries([
    ...attainable?.stdError === outcome.stdError
      ? []
      : [[outcome.label, { ...outcome, label: "the outcome" }]],
    ...attainable
      ? [[`${extreme} ${outcome.label}`, { ...attainable, label: "with the limits just kept" }]]
      : [],
    ...limits.filter(({ label }) => label !== outcome.label)
      .map((one) => [one.label, { ...one, label: `limited by ${one.limit}` }]),
  ]);
  const hasMap = map.outcomes.some((row) => row.some((value) => value !== null));
  return {
    title: "Best conditions",
    sections: [
      { kind: "text", lines },
      estimateTable("Under those conditions", estimates),
      { kind: "warnings", warnings },
      ...hasMap ? [{ kind: "chart" as const, chart: mapChart(optimum) }] : [],
    ],
  };
}
