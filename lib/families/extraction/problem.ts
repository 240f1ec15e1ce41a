/** Poses the fit of any extraction model to curves. */
import type { Warning } from "../../base/report.ts";
import type { Experiment, Parameter, Problem, SeriesBlock } from "../../fit/model.ts";
import type { FitSettings } from "../../fit/options.ts";
import { requestFor } from "../../fit/parameters/settings.ts";
import { echoConditions } from "./bed.ts";
import { type Bed, CONDITIONS } from "./conditions.ts";
import type { ExtractionRun } from "./curve.ts";
import {
  type ExtractionDefinition,
  FITTABLE,
  type Points,
  type Scales,
  totalOf,
} from "./definition.ts";
import { capacityWarnings } from "./measurements.ts";
import { bedFor, predictionsOf, predictorAt, requireConditions, requireRun } from "./run.ts";

/** The warnings about a whole table, which its first run only carries. */
const ABOUT_ALL_RUNS = ["runs", "conditions-read"];

type Fittable = typeof FITTABLE[number];

function pointsOf({ bed, series, time, mass }: ExtractionRun): Points {
  const points: Points = { bed, times: [], masses: [] };
  for (const { x, observed } of series) {
    for (let i = 0; i < x.length; i++) {
      points.times.push(x[i] * time.seconds);
      points.masses.push(observed[i] * mass.kilograms);
    }
  }
  return points;
}

/** The data's scales. A condition that will be fitted is guessed from the data, if it is not given. */
function scalesOf({ bed: given, times, masses }: Points): Scales {
  let [earliest, first, last, mass, rate] = [Infinity, Infinity, 0, 0, 0];
  times.forEach((t, i) => {
    earliest = Math.min(earliest, t);
    if (t === 0) return;
    [first, last] = [Math.min(first, t), Math.max(last, t)];
    [mass, rate] = [Math.max(mass, masses[i]), Math.max(rate, masses[i] / t)];
  });
  const bed = { ...given };
  bed.x0 ||= Math.min(1.3 * mass / bed.solidMass, 0.9);
  bed.solubility ||= Math.min(1.5 * rate / bed.flowRate, 0.9);
  return {
    bed,
    earliest,
    first,
    last,
    mass,
    rate,
    recovery: Math.min(mass / totalOf(bed) || 1, 1),
  };
}

function conditionParameter(name: Fittable, { bed, mass, rate }: Scales): Parameter {
  const least = Math.min(name === "x0" ? mass / bed.solidMass : rate / bed.flowRate, 0.5);
  return {
    name,
    label: CONDITIONS[name].label.toLowerCase(),
    unit: CONDITIONS[name].unit,
    min: 0,
    max: 1,
    limits: [0, 1],
    start: bed[name],
    range: [0.8 * least, Math.min(1, (name === "x0" ? 5 : 20) * least)],
    log: true,
    shared: false,
  };
}

function blockOf(
  definition: ExtractionDefinition,
  name: string | undefined,
  run: ExtractionRun,
  points: Points,
  fitted: readonly Fittable[],
): SeriesBlock {
  const { time, mass, series } = run;
  const scales = scalesOf(points);
  const parameters: Parameter[] = [
    ...definition.parameters.map(
      ({ name, label, unit, local, limits = [0, Infinity], defaults }) => {
        return { name, label, unit, limits, shared: !local, ...defaults(scales) };
      },
    ),
    ...fitted.map((name) => conditionParameter(name, scales)),
  ];
  const bedOf = bedFor(run.bed, parameters.map(({ name }) => name));
  const { quantity, curves, derived } = predictionsOf(definition, bedOf, mass, time.seconds);
  return {
    kind: "series",
    parameters,
    series,
    cumulative: true,
    predict: predictorAt(definition, bedOf, points.times, mass.kilograms).predict,
    tidy: definition.tidy,
    experiment: {
      name,
      x: { label: time.name || "time", unit: time.unit },
      quantity,
      columns: run.columns,
      conditions: echoConditions(withoutFitted(run.bed, fitted)),
    },
    curves,
    derived,
  };
}

function withoutFitted(bed: Bed, fitted: readonly Fittable[]): Bed {
  return { ...bed, ...Object.fromEntries(fitted.map((name) => [name, NaN])) };
}

/** The fit of a model to curves. */
export function extractionProblem(
  definition: ExtractionDefinition,
  experiments: readonly Experiment[],
  settings: FitSettings,
): Problem {
  const { title, equations, needs, roughness, effort, review, starts } = definition;
  const runs = experiments.map((experiment) => requireRun(experiment, title));
  const optional = FITTABLE.filter((name) => needs.includes(name));
  // "x0[2]" fits the second curve's alone; the other curves keep the value that they were given.
  const fitted = runs.map((_, i) =>
    optional.filter((name) => requestFor(settings.parameters, name, i) !== undefined)
  );
  requireConditions(
    definition,
    runs.map(({ bed }, i) => ({
      name: experiments[i].name,
      bed: { ...bed, ...Object.fromEntries(fitted[i].map((name) => [name, 1])) },
    })),
    [],
  );
  const points = runs.map(pointsOf);
  const warnings = runs.flatMap((run, i) =>
    [...run.warnings, ...capacityWarnings(run, withoutFitted(run.bed, fitted[i]))]
      .map(({ code, message }): Warning => ({
        code,
        message: runs.length > 1 && !ABOUT_ALL_RUNS.includes(code)
          ? `${experiments[i].name ?? `Curve ${i + 1}`}: ${message}`
          : message,
      }))
  );
  const startsOf: Problem["starts"] = starts && ((blocks, box) => {
    const curves = blocks.map((b) => ({ ...points[b], bed: scalesOf(points[b]).bed }));
    const guesses = fitted[blocks[0]].map((name) => curves[0].bed[name]);
    return starts(curves, box).map((start) => [...start, ...guesses]);
  });
  return {
    title,
    equations,
    blocks: runs.map((run, i) =>
      blockOf(definition, experiments[i].name, run, points[i], fitted[i])
    ),
    residualUnit: "kg",
    optional,
    warnings,
    roughness,
    // A model's own starts only guess at the conditions, so fitting those takes a wider search.
    effort: fitted.some((names) => names.length > 0) ? 2 : effort,
    review,
    starts: startsOf,
  };
}
