/** What a search for an intervention returns, and how that is shown. */
import type { Layer, LineLayer, Plot } from "../../base/chart.ts";
import { SolveError } from "../../base/errors.ts";
import { type Report, type Warning, warningsAmong } from "../../base/report.ts";
import { counted, formatNumber, listOf, titled } from "../../base/text.ts";
import type { Solution } from "../../families/reaction/simulation/solution.ts";
import { linspace } from "../../numeric/stats/statistics.ts";
import { coursePlot, solutionCourse } from "../course.ts";
import { quantityOf } from "../inequality.ts";
import type { Trials } from "./trial.ts";

/** One stretch of a run. */
export interface Phase {
  /** Evenly spaced times, from its start to its end. */
  times: number[];
  /** The model's outputs at those times. */
  values: Record<string, number[]>;
}

/** The best intervention that was found. */
export interface Intervention {
  /** Whether any was found that meets the goal. If not, the rest is of the one that came nearest. */
  feasible: boolean;
  /** Whether the search came to its own end, or to its time limit. */
  status: "converged" | "time-limit";
  /** When the changed values are in force. */
  window: [number, number];
  /** The changed values. */
  parameters: Record<string, number>;
  /** What was minimised: the cost, or the length of the window. */
  cost: number;
  /** The run before, within and after the window; `null` for a phase of no length. */
  phases: { before: Phase | null; during: Phase | null; after: Phase | null };
  /** The whole run, from which any expression can be read. */
  solution: Solution;
  /** The runs that the search took. */
  evaluations: number;
  /** Those of them that failed, and so counted as not feasible. */
  failed: number;
  /** What to know before trusting it. */
  warnings: Warning[];
}

/** An intervention, and how to describe it. */
export type DescribedIntervention = [Intervention, () => Report];

/** Where a search ended. */
export interface Choice extends Pick<Intervention, "feasible" | "status" | "window" | "cost"> {
  values: number[];
}

function warningsOf(
  { runs, failed, cause, limits }: Trials,
  { feasible, status, window }: Choice,
): Warning[] {
  const messages = {
    infeasible: !feasible && `None of the ${counted(runs, "intervention")} that were tried meets ` +
        "the goal. This one came nearest; widen what may change, or ease the goal.",
    "time-limit": status === "time-limit" && `The search reached its limit of ` +
        `${formatNumber(limits.timeLimit)} s, so a better intervention may exist.`,
    "not-needed": feasible && window[0] === window[1] &&
      "The goal is met without any intervention.",
    "failed-runs": failed > 0 &&
      `${counted(failed, "run")} of ${runs} failed, and counted as not ` +
        `feasible. The first: ${cause}`,
  };
  return warningsAmong(messages);
}

/** The run without the intervention, if the model has its own values and a solution for them. */
function baselineOf({ scenario, span: { end }, usual }: Trials): Solution | undefined {
  if (usual.some(Number.isNaN)) return undefined;
  const process = scenario.open({ of: [], varying: [], end });
  try {
    process.run(new Float64Array());
    return process.solution();
  } catch (error) {
    if (error instanceof SolveError) return undefined;
    throw error;
  }
}

function plotsOf(trials: Trials, { solution, window }: Intervention): Plot[] {
  const baseline = baselineOf(trials), { keep, reach } = trials.goal;
  const drawn = [...keep, ...reach].flatMap(({ text, sides }) =>
    sides.filter((pair) => sides.length === 1 || !pair.includes("t")).map((pair) => ({
      text,
      pair,
    }))
  );
  return drawn.map(({ text, pair: [left, right] }) => {
    const [of, limit] = isFinite(+left) || quantityOf(left) ? [right, left] : [left, right];
    const lineOf = (run: Solution, output: string): LineLayer =>
      coursePlot(solutionCourse(run)!, "", [output]).layers[0] as LineLayer;
    const plot = coursePlot(solutionCourse(solution)!, text, [of]), bound = lineOf(solution, limit);
    // A baseline that runs away would flatten the rest, so it is drawn only so far.
    const seen = [
      ...Array.from((plot.layers[0] as LineLayer).y),
      ...Array.from(bound.y),
    ] as number[];
    const [low, high] = [Math.min(...seen), Math.max(...seen)],
      usual = baseline && lineOf(baseline, of);
    const near = (y: number | null): number | null =>
      Math.abs(y! - (low + high) / 2) <= 3 * (high - low) ? y : null;
    const layers: Layer[] = [
      { ...plot.layers[0], name: "with the intervention", group: 0 },
      ...usual
        ? [{
          ...usual,
          y: Array.from(usual.y, near),
          name: "baseline",
          style: "dashed" as const,
          group: 1,
        }]
        : [],
      { ...bound, name: "threshold", style: "dashed", group: 2 },
      ...(trials.span.windowed ? window : []).map((value, i): Layer => {
        return { kind: "rule", name: i === 0 ? "window" : undefined, group: 3, axis: "x", value };
      }),
    ];
    return { ...plot, layers };
  });
}

function interventionReport(trials: Trials, result: Intervention, title: string): Report {
  const { feasible, window, parameters, cost, phases, warnings, solution } = result;
  const [from, until] = window.map((t) => formatNumber(t, 6));
  const { keep, reach } = trials.goal, unit = trials.scenario.axis.unit;
  const goal = listOf([
    ...new Set(keep.map(({ text }) => `keeps ${text}`)),
    ...reach.map(({ text }) => `reaches ${text}`),
  ]);
  const { units } = trials.scenario.open({
    of: solution.names,
    varying: trials.keys,
    end: solution.end,
  });
  const span = `between t = ${from} and ${until}${unit ? ` ${unit}` : ""}`;
  const measure = cost === window[1] - window[0] ? "The window's length is" : "The cost is";
  const line = feasible
    ? `Changing ${listOf(Object.keys(parameters))} ${span} ${goal}. ${measure} ${
      formatNumber(cost, 6)
    }.`
    : `Nothing feasible was found: no change that was tried ${goal}. The nearest runs ${span}.`;
  return {
    title,
    sections: [
      { kind: "text", lines: [line] },
      {
        kind: "table",
        title: "Changed values",
        columns: ["Name", "Baseline", "Intervention"],
        digits: [0, 6, 6],
        rows: Object.entries(parameters).map((
          [name, value],
          k,
        ) => [
          titled(name, trials.scenario.about(name, trials.names).unit),
          Number.isNaN(trials.usual[k]) ? null : trials.usual[k],
          value,
        ]),
      },
      { kind: "warnings", warnings },
      ...plotsOf(trials, result).map((chart) => ({ kind: "chart" as const, chart })),
      {
        kind: "table",
        title: "Phases",
        columns: [
          "phase",
          titled("time", unit),
          ...solution.names.map((name, j) => titled(name, units[j])),
        ],
        rows: Object.entries(phases).flatMap(([name, phase]) =>
          phase?.times.map((
            t,
            i,
          ) => [name, t, ...solution.names.map((output) => phase.values[output][i])]) ?? []
        ),
        data: true,
        detail: true,
      },
    ],
  };
}

/**
 * The result of a search.
 *
 * @throws {SolveError} If even the chosen run has no solution, as when none had.
 */
export function interventionOf(
  trials: Trials,
  { values, ...choice }: Choice,
  title: string,
): DescribedIntervention {
  const solution = trials.solve(values, choice.window)(), [from, until] = choice.window;
  const phase = (start: number, end: number): Phase | null => {
    if (!(end > start)) return null;
    const times = linspace(start, end, 101);
    return {
      times,
      values: Object.fromEntries(
        solution.names.map((name) => [name, solution.values(name, times)]),
      ),
    };
  };
  const result: Intervention = {
    ...choice,
    parameters: Object.fromEntries(trials.names.map((name, k) => [name, values[k]])),
    phases: {
      before: phase(solution.start, from),
      during: phase(from, until),
      after: phase(until, solution.end),
    },
    solution,
    evaluations: trials.runs,
    failed: trials.failed,
    warnings: warningsOf(trials, { values, ...choice }),
  };
  return [result, () => interventionReport(trials, result, title)];
}
