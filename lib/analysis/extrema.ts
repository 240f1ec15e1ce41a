/** Questions about one course: its extremes, and when it reaches a threshold. */
import { InputError } from "../base/errors.ts";
import { type Report, withReport } from "../base/report.ts";
import { formatNumber, titled } from "../base/text.ts";
import { validate } from "../base/validate.ts";
import { z } from "../deps/zod.ts";
import { type Quantity, quantitySchema } from "../expr/quantity.ts";
import { coursePlot, type ModelCourse, rowAt } from "./course.ts";
import type { ScenarioOptions } from "./options.ts";
import { type Extremum, Scan, THOROUGH } from "./scan.ts";

/** The two extremes of a quantity. */
export interface Extrema {
  /** The highest value. */
  maximum: Extremum;
  /** The lowest. */
  minimum: Extremum;
}

/** The options of `extrema`. */
export interface ExtremaOptions extends ScenarioOptions {
  /** The two names or expressions of a phase plot, on which the extremes are marked too. */
  phase?: readonly [string, string];
}

/** The schema of {@link ExtremaOptions}. */
export const extremaSchema = z.strictObject({
  phase: z.tuple([z.string(), z.string()]).optional(),
});

function scanOf(course: ModelCourse, of: string, action: string): { scan: Scan; unit?: string } {
  if (typeof of !== "string") {
    throw new InputError(`Cannot ${action}: expected a name or an expression, as in "A"`);
  }
  const { track, units: [unit] } = course.read([of]);
  return { scan: new Scan(track, THOROUGH), unit };
}

function extremaReport(
  course: ModelCourse,
  of: string,
  found: Partial<Extrema>,
  { phase }: ExtremaOptions,
): Report {
  const entries = Object.entries(found),
    marks = Object.fromEntries(entries.map(([name, { time }]) => [name, time]));
  const plots = [
    coursePlot(course, `Course of ${of}`, [of], marks),
    ...phase ? [coursePlot(course, `Extremes of ${of} in the phase plane`, phase, marks)] : [],
  ];
  return {
    title: `Extremes of ${of}`,
    sections: [
      {
        kind: "table",
        title: `Between ${formatNumber(course.start, 6)} and ${formatNumber(course.end, 6)}`,
        columns: [
          "Extreme",
          titled(course.axis.label, course.axis.unit),
          titled("Value", plots[0].y.unit),
        ],
        digits: [0, 6, 7],
        rows: entries.map(([name, { time, value }]) => [name, time, value]),
      },
      ...plots.map((chart) => ({ kind: "chart" as const, chart })),
    ],
  };
}

/** The highest or the lowest value of an expression, with a report that shows it. */
export function extremumOf(course: ModelCourse, of: string, kind: keyof Extrema): Extremum {
  const { scan } = scanOf(course, of, `find the ${kind}`);
  const found = scan.extreme(0, kind === "maximum" ? 1 : -1);
  return withReport(found, () => extremaReport(course, of, { [kind]: found }, {}));
}

/** Both extremes, with a report that shows them. */
export function extremaOf(course: ModelCourse, of: string, options: ExtremaOptions): Extrema {
  const found = {
    maximum: extremumOf(course, of, "maximum"),
    minimum: extremumOf(course, of, "minimum"),
  };
  if (options.phase) course.read([...options.phase]);
  return withReport(found, () => extremaReport(course, of, found, options));
}

/** When a quantity first reaches a threshold. */
export interface Crossing {
  /** The threshold, in the quantity's unit. */
  value: number;
  /** The time, or `null` for never. */
  time: number | null;
}

/** The first crossing, with a report that shows it. */
export function crossingOf(course: ModelCourse, of: string, threshold: Quantity): Crossing {
  const action = "find the threshold's time", { scan, unit } = scanOf(course, of, action);
  const given = validate(z.object({ threshold: quantitySchema }), { threshold }, action).threshold;
  const value = course.level(given, unit, action);
  const below = scan.track.on(0, course.start)[0] <= value;
  // A run that was stopped at this threshold ends on it, to within rounding.
  const last = course.stopped &&
    Math.abs(rowAt(scan.track, course.end)[0] - value) <= 1e-10 * Math.abs(value);
  const time = scan.crossing(0, value, below ? 1 : -1) ?? (last ? course.end : null);
  return withReport({ value, time }, () => {
    const chart = coursePlot(
      course,
      `Course of ${of}`,
      [of],
      time === null ? {} : { crossing: time },
    );
    chart.layers.push({ kind: "rule", name: "threshold", axis: "y", value });
    const at = (t: number): string =>
      `${course.variable} = ${formatNumber(t, 7)} ${chart.x.unit ?? ""}`.trim();
    const level = `${formatNumber(value, 7)} ${chart.y.unit ?? ""}`.trim();
    const line = time === null
      ? `${of} never reaches ${level} up to ${at(course.end)}.`
      : `${of} first reaches ${level} at ${at(time)}.`;
    return {
      title: `Threshold of ${of}`,
      sections: [{ kind: "text", lines: [line] }, { kind: "chart", chart }],
    };
  });
}
