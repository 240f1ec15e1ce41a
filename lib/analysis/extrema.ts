/** Questions about one solution: its extremes, and when it reaches a threshold. */
import type { Axis, Layer, Plot } from "../base/chart.ts";
import { InputError } from "../base/errors.ts";
import { type Report, withReport } from "../base/report.ts";
import { formatNumber, titled } from "../base/text.ts";
import { validate } from "../base/validate.ts";
import { z } from "../deps/zod.ts";
import { type Quantity, quantitySchema } from "../expr/quantity.ts";
import { numberIn } from "../families/reaction/simulation/options.ts";
import { readOutput } from "../families/reaction/simulation/prepare.ts";
import { drawingTimes } from "../families/reaction/simulation/report.ts";
import type { SimulatedRun, Solution } from "../families/reaction/simulation/solution.ts";
import { simulatedRunOf } from "../families/reaction/simulation/solution_of.ts";
import { trackOf, unitIn } from "./reaction_scenario.ts";
import { type Extremum, Scan, THOROUGH } from "./scan.ts";

/** The two extremes of a quantity. */
export interface Extrema {
  /** The highest value. */
  maximum: Extremum;
  /** The lowest. */
  minimum: Extremum;
}

/** The options of {@link extrema}. */
export interface ExtremaOptions {
  /** The two names or expressions of a phase plot, on which the extremes are marked too. */
  phase?: readonly [string, string];
}

/** The schema of {@link ExtremaOptions}. */
export const extremaSchema = z.strictObject({
  phase: z.tuple([z.string(), z.string()]).optional(),
});

function scanOf(
  solution: Solution,
  of: string,
  action: string,
): { scan: Scan; run: SimulatedRun; unit?: string } {
  const run = simulatedRunOf(solution);
  if (!run) throw new InputError(`Cannot ${action}: expected a solution from simulate(...)`);
  if (typeof of !== "string") {
    throw new InputError(`Cannot ${action}: expected a name or an expression, as in "A"`);
  }
  const output = readOutput(run.system, of), unit = unitIn(solution, of, output);
  return { scan: new Scan(trackOf(run.simulator, [output.expr], [of]), THOROUGH), run, unit };
}

/** One expression against another along a solution, with some times marked. */
export function coursePlot(
  solution: Solution,
  title: string,
  pair: readonly [string, string],
  marks: Record<string, number> = {},
): Plot {
  const { system, simulator: { course } } = simulatedRunOf(solution)!;
  const outputs = pair.map((text) => readOutput(system, text));
  const reader = course.reader(outputs.map(({ expr }) => expr));
  const marked = Object.entries(marks).map(([name, t]) => ({ name, t, row: reader.at(t).slice() }));
  // A peak that is narrower than the spacing of the line must still be on it.
  const rows = [
    ...drawingTimes(course).map(({ piece, t }) => ({ t, row: reader.on(piece, t).slice() })),
    ...marked,
  ]
    .sort((a, b) => a.t - b.t).map(({ row }) => row);
  const [x, y] = pair.map((text, k): Axis => ({
    label: text === "t" ? "Time" : text,
    unit: unitIn(solution, text, outputs[k]),
  }));
  const layers: Layer[] = [
    { kind: "line", x: rows.map((row) => row[0]), y: rows.map((row) => row[1]) },
    ...marked.map(({ name, row }): Layer => ({ kind: "points", name, x: [row[0]], y: [row[1]] })),
  ];
  return { kind: "plot", title, x, y, layers };
}

function extremaReport(
  solution: Solution,
  of: string,
  found: Partial<Extrema>,
  { phase }: ExtremaOptions,
): Report {
  const entries = Object.entries(found),
    marks = Object.fromEntries(entries.map(([name, { time }]) => [name, time]));
  const plots = [
    coursePlot(solution, `Course of ${of}`, ["t", of], marks),
    ...phase ? [coursePlot(solution, `Extremes of ${of} in the phase plane`, phase, marks)] : [],
  ];
  return {
    title: `Extremes of ${of}`,
    sections: [
      {
        kind: "table",
        title: `Between ${formatNumber(solution.start, 6)} and ${formatNumber(solution.end, 6)}`,
        columns: ["Extreme", titled("Time", plots[0].x.unit), titled("Value", plots[0].y.unit)],
        digits: [0, 6, 7],
        rows: entries.map(([name, { time, value }]) => [name, time, value]),
      },
      ...plots.map((chart) => ({ kind: "chart" as const, chart })),
    ],
  };
}

function extremum(solution: Solution, of: string, kind: keyof Extrema): Extremum {
  const found = scanOf(solution, of, `find the ${kind}`).scan.extreme(
    0,
    kind === "maximum" ? 1 : -1,
  );
  return withReport(found, () => extremaReport(solution, of, { [kind]: found }, {}));
}

/**
 * The highest value that a name or an expression takes over a whole solution, between its output
 * times too.
 *
 * @throws {InputError} If the model lacks a name.
 * @throws {SolveError} If the expression is not a number somewhere.
 */
export function maximum(solution: Solution, of: string): Extremum {
  return extremum(solution, of, "maximum");
}

/** The lowest value, on the terms of {@link maximum}. */
export function minimum(solution: Solution, of: string): Extremum {
  return extremum(solution, of, "minimum");
}

/** Both extremes. Exports show them on a time plot, and on a phase plot if one is asked for. */
export function extrema(solution: Solution, of: string, options: ExtremaOptions = {}): Extrema {
  const checked = validate(extremaSchema, options, "find the extremes");
  const found = { maximum: maximum(solution, of), minimum: minimum(solution, of) };
  checked.phase?.forEach((text) => readOutput(simulatedRunOf(solution)!.system, text));
  return withReport(found, () => extremaReport(solution, of, found, checked));
}

/** When a quantity first reaches a threshold. */
export interface Crossing {
  /** The threshold, in the quantity's unit. */
  value: number;
  /** The time, or `null` for never. */
  time: number | null;
}

/** The first crossing, with a report that shows it. */
export function crossingOf(solution: Solution, of: string, threshold: Quantity): Crossing {
  const action = "find the threshold's time", { scan, run, unit } = scanOf(solution, of, action);
  const given = validate(z.object({ threshold: quantitySchema }), { threshold }, action).threshold;
  const value = numberIn(run.system, unit, given, { action, key: "threshold" });
  const below = scan.track.on(0, solution.start)[0] <= value;
  // A run that was stopped at this threshold ends on it, to within rounding.
  const last = solution.stopped &&
    Math.abs(solution.at(of, solution.end) - value) <= 1e-10 * Math.abs(value);
  const time = scan.crossing(0, value, below ? 1 : -1) ?? (last ? solution.end : null);
  return withReport({ value, time }, () => {
    const chart = coursePlot(
      solution,
      `Course of ${of}`,
      ["t", of],
      time === null ? {} : { crossing: time },
    );
    chart.layers.push({ kind: "rule", name: "threshold", axis: "y", value });
    const at = (t: number): string => `t = ${formatNumber(t, 7)} ${chart.x.unit ?? ""}`.trim();
    const level = `${formatNumber(value, 7)} ${chart.y.unit ?? ""}`.trim();
    const line = time === null
      ? `${of} never reaches ${level} up to ${at(solution.end)}.`
      : `${of} first reaches ${level} at ${at(time)}.`;
    return {
      title: `Threshold of ${of}`,
      sections: [{ kind: "text", lines: [line] }, { kind: "chart", chart }],
    };
  });
}

/**
 * The first time at which a name or an expression reaches a threshold, from the side that it starts
 * on; `undefined` if it never does within the solution.
 *
 * @throws {InputError} If the model lacks a name.
 */
export function thresholdTime(
  solution: Solution,
  of: string,
  threshold: Quantity,
): number | undefined {
  return crossingOf(solution, of, threshold).time ?? undefined;
}
