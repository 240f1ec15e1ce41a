/** Bifurcation diagrams and grids as reports. */
import type { Axis, Chart, Layer } from "../../../base/chart.ts";
import type { Report, Section, TableSection } from "../../../base/report.ts";
import { formatNumber } from "../../../base/text.ts";
import { extent } from "../../../numeric/stats/statistics.ts";
import { keysOf } from "../simulation/prepare.ts";
import type { Drawn } from "./diagram.ts";
import type { SteadyProblem } from "./pose.ts";
import { cellsOf, headingsOf, verdictOf } from "./report.ts";
import type { BifurcationDiagram, BifurcationFamily, SteadyStateGrid } from "./types.ts";

type Row = TableSection["rows"][number];

/** The terminal draws the first two outputs, and a page or a workbook the first eight. */
const [SHOWN, MOST] = [2, 8];
const KINDS = { fold: "fold", hopf: "Hopf point", branch: "branch point" };

/** The axis of a free parameter, logarithmic if its values span three decades. */
function axisOf({ system, free }: SteadyProblem, index: number, values: number[]): Axis {
  const [low, high] = extent(values), label = free[index];
  return {
    label,
    unit: keysOf(system).get(label)!.unit || undefined,
    log: high >= 1e3 * low && low > 0,
  };
}

function plotsOf(
  posed: SteadyProblem,
  title: string,
  x: Axis,
  layersOf: (output: string) => Layer[],
): Section[] {
  return posed.outputs.slice(0, MOST).flatMap(({ name, unit }, i): Section[] => {
    const layers = layersOf(name).filter((layer) => "x" in layer && layer.x.length > 0);
    const chart: Chart = { kind: "plot", title, x, y: { label: name, unit }, layers };
    return layers.length > 0 ? [{ kind: "chart", chart, detail: i >= SHOWN }] : [];
  });
}

/** A diagram's stable and other branches as two lines. One that runs to infinity is cut short. */
function linesOf(
  { diagram, reach }: Drawn,
  output: string,
  group: number,
  names: (string | undefined)[],
): Layer[] {
  return [true, false].map((stable, k) => {
    const branches = diagram.branches.filter((branch) => branch.stable === stable);
    return {
      kind: "line",
      name: names[k],
      group,
      style: stable ? undefined : "dashed",
      x: branches.flatMap(({ parameter }) => [...parameter, parameter.at(-1)!]),
      y: branches.flatMap(({ values }) => [
        ...values[output].map((value) => Math.abs(value) <= 2 * reach[output] ? value : null),
        null,
      ]),
    };
  });
}

function marksOf(diagrams: BifurcationDiagram[], output: string, group: number): Layer[] {
  return Object.entries(KINDS).map(([kind, name], k) => {
    const points = diagrams.flatMap(({ points }) => points.filter((point) => point.kind === kind));
    const [x, y] = [points.map((one) => one.parameter), points.map((one) => one.values[output])];
    return { kind: "points", name, group: group + k, x, y };
  });
}

/** The tables of some diagrams. `lead` has the cells that tell them apart. */
function tablesOf(
  posed: SteadyProblem,
  diagrams: BifurcationDiagram[],
  lead: number[][],
): Section[] {
  const [parameter, ...others] = posed.free, headings = headingsOf(posed);
  const hopf = diagrams.some(({ points }) => points.some(({ frequency }) => frequency));
  const rowsOf = (rows: (diagram: BifurcationDiagram) => Row[]): Row[] =>
    diagrams.flatMap((diagram, k) => rows(diagram).map((row) => [...lead[k], ...row]));
  const columns = [...others, "kind", parameter, ...hopf ? ["period"] : [], ...headings];
  const points = rowsOf(({ points }) =>
    points.map(({ kind, parameter, values, frequency }) => [
      KINDS[kind],
      parameter,
      ...hopf ? [frequency ? 2 * Math.PI / frequency : null] : [],
      ...cellsOf(posed, values),
    ])
  );
  const states = rowsOf(({ branches }) =>
    branches.flatMap(({ parameter, values, stability }, b) =>
      parameter.map((value, k) => [
        ...[b + 1, stability, value],
        ...posed.outputs.map(({ name }) =>
          Number.isFinite(values[name][k]) ? values[name][k] : null
        ),
      ])
    )
  );
  const none = states.length > 0 ? "There is no bifurcation" : "There is no isolated steady state";
  return [
    points.length > 0
      ? {
        kind: "table",
        title: "Bifurcations",
        columns,
        rows: points,
        digits: columns.map(() => 7),
      }
      : { kind: "text", lines: [`${none} in the range.`] },
    {
      kind: "table",
      title: "Branches",
      columns: [...others, "branch", "stability", "from", "to"],
      rows: rowsOf(({ branches }) =>
        branches.map((one, b) => [b + 1, one.stability, one.parameter[0], one.parameter.at(-1)!])
      ),
      detail: diagrams.length > 1,
    },
    {
      kind: "table",
      title: "States",
      columns: [...others, "branch", "stability", parameter, ...headings],
      rows: states,
      data: true,
      detail: true,
    },
  ];
}

/** The report of `bifurcations`. */
export function diagramReport(drawn: Drawn, posed: SteadyProblem): Report {
  const { diagram } = drawn, { parameter, range, branches, warnings } = diagram;
  const other = branches.some(({ stability }) => stability === "marginal")
    ? "not stable"
    : "unstable";
  return {
    title: `Steady states over ${parameter}`,
    sections: [
      ...plotsOf(posed, "Steady states", axisOf(posed, 0, range), (output) => [
        ...linesOf(drawn, output, 0, ["stable", other]),
        ...marksOf([diagram], output, 1),
      ]),
      ...tablesOf({ ...posed, free: [parameter] }, [diagram], [[]]),
      { kind: "warnings", warnings },
    ],
  };
}

/** The report of `bifurcationFamily`. */
export function familyReport(
  family: BifurcationFamily,
  drawn: Drawn[],
  posed: SteadyProblem,
): Report {
  const { parameter, values, diagrams, warnings } = family;
  const x = axisOf(posed, 0, diagrams[0].range);
  return {
    title: `Steady states over ${posed.free[0]}, for each ${parameter}`,
    sections: [
      ...plotsOf(posed, "Steady states, dashed where not stable", x, (output) => [
        ...drawn.flatMap((one, k) => {
          const name = `${parameter} = ${formatNumber(values[k])}`;
          const stable = one.diagram.branches.some((branch) => branch.stable);
          return linesOf(one, output, k, [name, stable ? undefined : name]);
        }),
        ...marksOf(diagrams, output, drawn.length),
      ]),
      ...tablesOf(posed, diagrams, values.map((value) => [value])),
      { kind: "warnings", warnings },
    ],
  };
}

function mapsOf({ axes, cells }: SteadyStateGrid, posed: SteadyProblem): Section[] {
  const [across, down] = posed.free.map((name) => axes[name]);
  return ["Steady states", "Stable states"].map((title, stableOnly) => ({
    kind: "chart",
    chart: {
      kind: "map",
      title,
      x: { ...axisOf(posed, 0, across), log: false, values: across },
      y: { ...axisOf(posed, 1, down), log: false, values: down },
      value: { label: "Number of states" },
      rows: down.map((_, j) =>
        across.map((_, i) => {
          const { states } = cells[i * down.length + j];
          if (states.some(({ isolated }) => !isolated)) return null;
          return states.filter(({ stable }) => stable || !stableOnly).length;
        })
      ),
    },
  }));
}

/** The report of `steadyStateGrid`. */
export function gridReport(grid: SteadyStateGrid, posed: SteadyProblem): Report {
  const { axes, cells, warnings } = grid, { free } = posed;
  const all = cells.flatMap(({ parameters, states }) =>
    states.map((state) => ({ ...state, at: parameters[free[0]] }))
  );
  const layersOf = (output: string): Layer[] =>
    ["stable", "unstable", "marginal"].map((name, group) => {
      const states = all.filter(({ stability }) => stability === name);
      const [x, y] = [states.map(({ at }) => at), states.map(({ values }) => values[output])];
      return { kind: "points", name, group, x, y };
    });
  const rows = cells.flatMap(({ parameters, states }): Row[] => {
    const place = free.map((name) => parameters[name]);
    if (states.length === 0) return [[...place, "none", ...cellsOf(posed, {})]];
    return states.map((state) => [...place, verdictOf(state), ...cellsOf(posed, state.values)]);
  });
  const columns = [...free, "stability", ...headingsOf(posed)];
  return {
    title: `Steady states on a grid of ${free.join(" and ")}`,
    sections: [
      ...free.length === 2
        ? mapsOf(grid, posed)
        : plotsOf(posed, "Steady states", axisOf(posed, 0, axes[free[0]]), layersOf),
      { kind: "table", title: "States", columns, rows, data: true, detail: rows.length > 21 },
      { kind: "warnings", warnings },
    ],
  };
}
