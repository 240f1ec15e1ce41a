/** The laws of a fit: their equations, each run's values, and their plots. */
import type { Layer, Plot } from "../base/chart.ts";
import type { Section } from "../base/report.ts";
import { formatNumber, titled } from "../base/text.ts";
import type { Estimate, FitResult, LawResult } from "../fit/result/result.ts";
import { extent } from "../numeric/stats/statistics.ts";

/** The runs' own values beside a law. Arrhenius's is drawn against 1 / T, where it is straight. */
function lawPlot(name: string, { name: kind, x, runs, lines }: LawResult, unit: string): Plot {
  const own = runs.map((run) => run.own),
    title = `${kind ? `${kind[0].toUpperCase()}${kind.slice(1)} plot` : "Law"} of ${name}`;
  const y = { label: name, unit, log: kind !== undefined };
  if (!x || lines.length === 0) {
    const ends = extent(runs.map(({ law }) => law));
    const layers: Layer[] = [
      { kind: "line", name: "law", group: 0, x: ends, y: ends },
      { kind: "points", name: "each run alone", group: 0, x: runs.map(({ law }) => law), y: own },
    ];
    return { kind: "plot", title, x: { ...y, label: `${name} by the law` }, y, layers };
  }
  const inverse = kind === "arrhenius",
    place = (value: number): number => inverse ? 1000 / value : value;
  const layers = lines.flatMap((line, group): Layer[] => {
    const members = runs.filter((run) => run.line === group);
    return [
      {
        kind: "line",
        name: lines.length > 1 ? undefined : "law",
        group,
        x: line.x.map(place),
        y: line.y,
      },
      {
        kind: "points",
        name: line.name || "each run alone",
        group,
        x: members.map((run) => place(run.x!)),
        y: members.map((run) => run.own),
      },
    ];
  });
  return {
    kind: "plot",
    title,
    x: inverse ? { label: "1000 / T", unit: "1/K" } : { ...x, log: y.log },
    y,
    layers,
  };
}

function unitOf({ experiments }: FitResult, name: string, { runs }: LawResult): string {
  return experiments[(runs[0]?.experiment ?? 1) - 1].parameters[name]?.unit ?? "";
}

/** The equations of a fit's laws, and the value that they give each run. */
export function lawSections(result: FitResult): Section[] {
  const laws = Object.entries(result.laws ?? {});
  if (laws.length === 0) return [];
  const lines = laws.map(([name, { equation, scatter }]) =>
    `${name} = ${equation}${
      scatter ? `; runs alone differ from it by about ${formatNumber(100 * scatter, 2)}%` : ""
    }`
  );
  const cellsOf = ({ value, stdError, arbitrary }: Estimate): (number | null)[] =>
    arbitrary ? [null, null] : [value, stdError];
  return [{ kind: "text", title: "Laws", lines }, {
    kind: "table",
    title: "Values by the laws",
    columns: [
      "Run",
      ...laws.flatMap(([name, law]) => [titled(name, unitOf(result, name, law)), "Std. error"]),
    ],
    digits: [0, ...laws.flatMap(() => [4, 2])],
    rows: result.experiments.map(({ name, parameters }) => [
      name,
      ...laws.flatMap(([key]) =>
        Object.hasOwn(parameters, key) ? cellsOf(parameters[key]) : [null, null]
      ),
    ]),
  }];
}

/** The plot of each law. */
export function lawPlots(result: FitResult): Plot[] {
  return Object.entries(result.laws ?? {}).map(([name, law]) =>
    lawPlot(name, law, unitOf(result, name, law))
  );
}
