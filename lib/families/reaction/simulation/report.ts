import type { Layer, Plot } from "../../../base/chart.ts";
import type { Report, Section } from "../../../base/report.ts";
import { counted, formatNumber } from "../../../base/text.ts";
import { extent, linspace } from "../../../numeric/stats/statistics.ts";
import type { Course } from "./course.ts";
import { readOutput } from "./prepare.ts";
import type { SimulatedRun, Solution } from "./solution.ts";

/** A chart has about this many points on each line, and at most this many lines and plots. */
const POINTS = 400;
const MAX_LINES = 12;
const MAX_PLOTS = 6;

/** Times that draw a course well, each with its piece: an even spread, and the ends of each step. */
export function drawingTimes(course: Course): { piece: number; t: number }[] {
  const span = course.end - course.startOf(0), stride = Math.ceil(course.pieces / (10 * POINTS));
  const points = [];
  for (let piece = 0; piece < course.pieces; piece += stride) {
    const [from, to] = [course.startOf(piece), course.startOf(piece + 1)];
    const count = to > from ? Math.max(POINTS * (to - from) / span, POINTS / course.pieces, 2) : 1;
    points.push(...linspace(from, to, Math.ceil(count)).map((t) => ({ piece, t })));
  }
  return points;
}

/** One plot for each unit. Without units, species share one and anything else has its own. */
function plotsOf(
  { names, times }: Solution,
  { system, simulator: { course } }: SimulatedRun,
): Plot[] {
  const outputs = names.map((name) => ({ name, ...readOutput(system, name) }));
  const mixed = outputs.some(({ species }) => species);
  const kinds = outputs.map(({ name, unit, species }) =>
    unit ?? (species || !mixed ? "" : `#${name}`)
  );
  const [first, last] = extent(times.filter((t) => t > 0));
  const log = last > 1e4 * first && times.filter((t) => t < last / 100).length > times.length / 2;
  const points = drawingTimes(course).filter(({ t }) => !log || t >= first);
  const x = points.map(({ t }) => t);
  return [...new Set(kinds)].slice(0, MAX_PLOTS).map((kind) => {
    const all = outputs.filter((_, i) => kinds[i] === kind), members = all.slice(0, MAX_LINES);
    const reader = course.reader(members.map(({ expr }) => expr));
    const rows = points.map(({ piece, t }) => reader.on(piece, t).slice());
    const { name, unit, species } = members[0];
    const label = members.length === 1 ? name : species ? "Concentration" : "Value";
    return {
      kind: "plot",
      title: all.length > MAX_LINES ? `${label}, first ${MAX_LINES} of ${all.length}` : label,
      x: { label: "Time", unit: system.units?.time, log },
      y: { label, unit },
      layers: members.map(({ name }, i): Layer => ({
        kind: "line",
        name,
        x,
        y: rows.map((row) => row[i]),
      })),
    };
  });
}

/** A solution's charts, and its values as a table. */
export function solutionReport(solution: Solution, run: SimulatedRun): Report {
  const { times, values, sensitivities = {}, units, statistics, warnings } = solution.toJSON();
  const heading = (label: string, name = label): string =>
    Object.hasOwn(units, name) ? `${label} (${units[name]})` : label;
  const columns = [
    ...Object.entries(values).map(([name, list]) => ({ name: heading(name), list })),
    ...Object.entries(sensitivities).flatMap(([key, outputs]) =>
      Object.entries(outputs).map(([name, list]) => ({ name: `∂${name}/∂${key}`, list }))
    ),
  ];
  const time = (t: number): string => `${formatNumber(t, 6)} ${units.t ?? ""}`.trim();
  const { steps, stiffSteps } = statistics;
  const summary = `From ${time(solution.start)} to ${time(solution.end)}` +
    `${solution.stopped ? ", where the threshold is reached," : ""} in ${counted(steps, "step")}` +
    `${stiffSteps > 0 ? `, ${stiffSteps} of them stiff` : ""}.`;
  return {
    title: "Simulation",
    sections: [
      { kind: "text", lines: [summary] },
      ...plotsOf(solution, run).map((chart): Section => ({ kind: "chart", chart })),
      {
        kind: "table",
        title: "Values",
        columns: [heading("time", "t"), ...columns.map(({ name }) => name)],
        rows: times.map((t, i) => [
          t,
          ...columns.map(({ list }) => Number.isFinite(list[i]) ? list[i] : null),
        ]),
        data: true,
      },
      ...warnings ? [{ kind: "warnings", warnings } as const] : [],
    ],
  };
}
