/** One finished run of a model of any family, for questions about its extremes and thresholds. */
import type { Axis, Layer, Plot } from "../base/chart.ts";
import { forKey } from "../base/for_key.ts";
import { type Quantity, valueIn } from "../expr/quantity.ts";
import { numberIn } from "../families/reaction/simulation/options.ts";
import { readOutput } from "../families/reaction/simulation/prepare.ts";
import { drawingTimes } from "../families/reaction/simulation/report.ts";
import type { Solution } from "../families/reaction/simulation/solution.ts";
import { simulatedRunOf } from "../families/reaction/simulation/solution_of.ts";
import { linspace } from "../numeric/stats/statistics.ts";
import { trackOf, unitIn } from "./reaction_scenario.ts";
import type { Process, Scenario, Track } from "./scenario.ts";

/** Some expressions along a course. */
export interface CourseReading {
  track: Track;
  /** Their units, where those are known. */
  units: (string | undefined)[];
}

/** A finished run. */
export interface ModelCourse {
  axis: Axis;
  /** What sentences call a place on the axis: `t`. */
  variable: string;
  start: number;
  end: number;
  /** Whether the run ended early, at a threshold. */
  stopped: boolean;
  /** @throws {InputError} If the model lacks a name. */
  read(of: string[]): CourseReading;
  /** A user's threshold as a number in `unit`. */
  level(given: Quantity, unit: string | undefined, action: string): number;
  /** Places that draw the course well, each with its piece of the track. */
  drawingPoints(): { piece: number; t: number }[];
}

const DRAWING_POINTS = 401;

/** The course behind a reaction model's solution; nothing if the value is no solution. */
export function solutionCourse(solution: Solution): ModelCourse | undefined {
  const run = simulatedRunOf(solution);
  if (!run) return undefined;
  const { system, simulator } = run, { start, end, stopped } = solution;
  const read = (of: string[]): CourseReading => {
    const outputs = of.map((text) => readOutput(system, text));
    return {
      track: trackOf(simulator, outputs.map(({ expr }) => expr), of),
      units: outputs.map((output, k) => unitIn(solution, of[k], output)),
    };
  };
  return {
    axis: { label: "Time", unit: read(["t"]).units[0] },
    variable: "t",
    start,
    end,
    stopped,
    read,
    level: (given, unit, action) => numberIn(system, unit, given, { action, key: "threshold" }),
    drawingPoints: () => drawingTimes(simulator.course),
  };
}

/** Runs a scenario once, with its own values, up to `end`. */
export function scenarioCourse(scenario: Scenario, end: number): ModelCourse {
  const runFor = (of: string[]): Process => {
    const process = scenario.open({ of, varying: [], end });
    process.run(new Float64Array());
    return process;
  };
  const solution = runFor([]).solution?.();
  if (solution) return solutionCourse(solution)!;
  const { axis, start } = scenario;
  return {
    axis,
    variable: axis.label,
    start,
    end,
    stopped: false,
    read: runFor,
    level: (given, unit, action) => forKey(action, "threshold", () => valueIn(given, unit ?? "")),
    drawingPoints: () => linspace(start, end, DRAWING_POINTS).map((t) => ({ piece: 0, t })),
  };
}

/** The outputs of a track at one place on it. */
export function rowAt(track: Track, t: number): Float64Array {
  let piece = track.pieces - 1;
  while (piece > 0 && track.startOf(piece) > t) piece--;
  return track.on(piece, t);
}

/** An expression against the axis, or one against another, with some places marked. */
export function coursePlot(
  course: ModelCourse,
  title: string,
  of: readonly [string] | readonly [string, string],
  marks: Record<string, number> = {},
): Plot {
  const { track, units } = course.read([...of]);
  const pointOf = (t: number, row: Float64Array): { t: number; x: number; y: number } =>
    of.length === 1 ? { t, x: t, y: row[0] } : { t, x: row[0], y: row[1] };
  const marked = Object.entries(marks).map(([name, t]) => ({
    name,
    ...pointOf(t, rowAt(track, t)),
  }));
  // A peak that is narrower than the spacing of the line must still be on it.
  const points = [
    ...course.drawingPoints().map(({ piece, t }) => pointOf(t, track.on(piece, t))),
    ...marked,
  ].sort((a, b) => a.t - b.t);
  const axes = of.map((text, k): Axis =>
    text === "t" ? course.axis : { label: text, unit: units[k] }
  );
  const [x, y] = of.length === 1 ? [course.axis, ...axes] : axes;
  const layers: Layer[] = [
    { kind: "line", x: points.map(({ x }) => x), y: points.map(({ y }) => y) },
    ...marked.map(({ name, x, y }): Layer => ({ kind: "points", name, x: [x], y: [y] })),
  ];
  return { kind: "plot", title, x, y, layers };
}
