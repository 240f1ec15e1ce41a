/** Steady states as reports. */
import type { Report, Section } from "../../../base/report.ts";
import { counted, titled } from "../../../base/text.ts";
import type { SteadyProblem } from "./pose.ts";
import type { LocalStability, PointStability, SteadyState, SteadyStates } from "./types.ts";

/** A chart shows at most this many outputs or states. */
const MOST = { outputs: 12, states: 8 };

/** The outputs' names, each with its unit if it has one. */
export function headingsOf({ outputs }: SteadyProblem): string[] {
  return outputs.map(({ name, unit }) => titled(name, unit));
}

/** The outputs' values as the cells of a table. */
export function cellsOf(
  { outputs }: SteadyProblem,
  values: Record<string, number>,
): (number | null)[] {
  return outputs.map(({ name }) => Number.isFinite(values[name]) ? values[name] : null);
}

/** A state's stability in a word or two. */
export function verdictOf({ stability, isolated = true }: Partial<SteadyState>): string {
  return isolated ? stability! : `${stability}, continuum`;
}

/** One column for each state, since a model has more outputs than it has states. */
function tablesOf(states: LocalStability[], posed: SteadyProblem): Section[] {
  const columns = states.map((state, k) =>
    states.length > 1 ? `${k + 1}: ${verdictOf(state)}` : verdictOf(state)
  );
  const cells = states.map(({ values }) => cellsOf(posed, values));
  const time = posed.system.units ? ` (1/${posed.system.units.time})` : "";
  return [{
    kind: "table",
    title: "Values",
    columns: ["", ...columns],
    rows: headingsOf(posed).map((name, i) => [name, ...cells.map((list) => list[i])]),
    digits: [0, ...states.map(() => 7)],
  }, {
    kind: "table",
    title: "Eigenvalues",
    columns: ["state", `real${time}`, `imaginary${time}`],
    rows: states.flatMap(({ eigenvalues }, k) => eigenvalues.map((value) => [k + 1, ...value])),
    detail: states.length * states[0].eigenvalues.length > 40,
  }];
}

/** The report of `steadyStates`. */
export function statesReport(states: SteadyStates, posed: SteadyProblem): Report {
  const isolated = states.filter((state) => state.isolated),
    spread = states.length - isolated.length;
  const stable = isolated.filter((state) => state.stable).length;
  const parts = [
    ...isolated.length > 0 ? [`${counted(isolated.length, "steady state")}, ${stable} stable`] : [],
    ...spread > 0 ? [`${counted(spread, "continuum", "continua")} of steady states`] : [],
  ];
  const summary = states.length > 0
    ? `${parts.join(", and ")}.${states.complete && spread === 0 ? " There is no other." : ""}`
    : `${states.complete ? "There is no" : "The search found no"} steady state.`;
  const loose = posed.signed.includes(false) && posed.system.states.some(({ driven }) => driven)
    ? ['States with a negative unknown are left out, unless "signed" lists that unknown.']
    : [];
  const outputs = posed.outputs.slice(0, MOST.outputs);
  const chart: Section = {
    kind: "chart",
    detail: states.length < 2,
    chart: {
      kind: "bars",
      title: "Steady states",
      value: { label: "Value" },
      categories: headingsOf(posed).slice(0, MOST.outputs),
      series: states.slice(0, MOST.states).map((state, k) => ({
        name: `${k + 1}: ${state.stability}`,
        values: outputs.map(({ name }) => state.values[name]),
      })),
    },
  };
  return {
    title: "Steady states",
    sections: [
      { kind: "text", lines: [summary, ...loose] },
      ...states.length > 0 ? [...tablesOf(states, posed), chart] : [],
      { kind: "warnings", warnings: states.warnings },
    ],
  };
}

/** The report of `stability`. */
export function pointReport(point: PointStability, posed: SteadyProblem): Report {
  const message =
    "The point is not a steady state, so its eigenvalues do not say where a run goes.";
  const warnings = [...point.steady ? [] : [{ code: "not-steady", message }], ...posed.warnings];
  return {
    title: "Stability of a point",
    sections: [...tablesOf([point], posed), { kind: "warnings", warnings }],
  };
}
