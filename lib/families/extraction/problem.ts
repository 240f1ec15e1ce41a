/** Poses the fit of any extraction model to curves. */
import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import type { Experiment, Parameter, Problem, SeriesBlock } from "../../fit/model.ts";
import { type FitSettings, plainName } from "../../fit/options.ts";
import { requestFor } from "../../fit/parameters/settings.ts";
import { echoConditions } from "./bed.ts";
import { type Bed, CONDITIONS, drySolid } from "./conditions.ts";
import type { ExtractionRun } from "./curve.ts";
import {
  type ExtractionDefinition,
  FITTABLE,
  type Points,
  type Scales,
  totalOf,
} from "./definition.ts";
import { addFieldFigures, conversionsOf } from "./field_figures.ts";
import { type Frame, frameOf, unitsOf } from "./frame.ts";
import { capacityWarnings } from "./measurements.ts";
import { delayWarnings, oneFlowWarnings, plateauWarnings } from "./review.ts";
import { bedFor, predictionsOf, predictorAt, requireConditions, requireRun } from "./run.ts";
import { optionalIn, withOptional } from "./start_of_run.ts";

/** The warnings about a whole table, which its first run only carries. */
const ABOUT_ALL_RUNS = ["runs", "conditions-read"];

const ABOUT_CO2 = ["near-critical", "not-supercritical", "density-mismatch"];

type Fittable = typeof FITTABLE[number];

function pointsOf({ series }: ExtractionRun, { bed, x: across, y: up }: Frame): Points {
  const points: Points = { bed, times: [], masses: [] };
  for (const { x, observed } of series) {
    for (let i = 0; i < x.length; i++) {
      points.times.push(x[i] * across);
      points.masses.push(observed[i] * up);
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
  bed.x0 ||= Math.min(1.3 * mass / drySolid(bed), 0.9);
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
  const least = Math.min(name === "x0" ? mass / drySolid(bed) : rate / bed.flowRate, 0.5);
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

/** One curve, and the model as it applies to it. */
interface PosedCurve {
  name?: string;
  run: ExtractionRun;
  /** The model with the optional parameters that this curve has, before it is set in its frame. */
  model: ExtractionDefinition;
  frame: Frame;
  points: Points;
  fitted: Fittable[];
}

function poseCurve(
  definition: ExtractionDefinition,
  experiment: Experiment,
  position: number,
  { parameters }: FitSettings,
): PosedCurve {
  // "x0[2]" fits the second curve's alone; the other curves keep the value that they were given.
  const isListed = (name: string): boolean => requestFor(parameters, name, position) !== undefined;
  const run = requireRun(experiment, definition.title);
  const model = withOptional(definition, isListed), frame = frameOf(model, run);
  const fitted = FITTABLE.filter((name) => definition.needs.includes(name) && isListed(name));
  return { name: experiment.name, run, model, frame, points: pointsOf(run, frame), fitted };
}

/** @throws {InputError} If the curves lack a condition, or one parameter cannot mean the same in all. */
function checkCurves(curves: PosedCurve[]): void {
  const [{ frame: { definition } }] = curves;
  const units = curves.map(({ run }) => unitsOf(run, definition.inDataUnits));
  const other = units.findIndex((own) => own !== units[0]);
  if (other >= 0) {
    throw new InputError(
      `Cannot use the ${definition.title} model: curve 1 has ${units[0]}, but curve ${
        other + 1
      } has ` +
        `${units[other]}; record them alike, or fit them one by one`,
    );
  }
  const needs = [...new Set(curves.flatMap(({ frame }) => frame.definition.needs))];
  const beds = curves.map(({ name, run, frame, fitted }) => {
    const spared = needs.filter((key) => !frame.definition.needs.includes(key));
    return {
      name,
      bed: { ...run.bed, ...Object.fromEntries([...fitted, ...spared].map((key) => [key, 1])) },
    };
  });
  requireConditions({ ...definition, needs }, beds, []);
}

/** @param inKilograms Whether the masses of all the curves are known, so that the objective is in kg². */
function blockOf(
  { name, run, frame, points, fitted }: PosedCurve,
  inKilograms: boolean,
  taken: string[],
): SeriesBlock {
  const { time, mass, series, cumulative, basis } = run, { definition } = frame;
  const scales = scalesOf(points);
  const parameters: Parameter[] = [
    ...definition.parameters.map(
      ({ name, label, unit, local, absence, limits = [0, Infinity], defaults }) => {
        return { name, label, unit, limits, absence, shared: !local, ...defaults(scales) };
      },
    ),
    ...fitted.map((name) => conditionParameter(name, scales)),
  ];
  const bedOf = bedFor(frame.bed, parameters.map(({ name }) => name));
  const { quantity, curves, derived } = predictionsOf(frame, bedOf, mass, taken);
  return {
    kind: "series",
    parameters,
    series: inKilograms ? series : series.map((one) => ({ ...one, scale: 1 })),
    cumulative,
    predict: predictorAt(definition, bedOf, points.times, frame.y).predict,
    tidy: definition.tidy,
    experiment: {
      name,
      x: { label: time.name || "time", unit: time.unit },
      quantity,
      ...basis && { basis },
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

function inputWarnings(curves: PosedCurve[]): Warning[] {
  return curves.flatMap(({ name, run, model, fitted }, i) => {
    const hasOffset = model.parameters.some(({ name }) => name === "y0");
    // A model with a free plateau is as often of water or ethanol as of CO₂.
    const moot = [...hasOffset ? ["starts-above-zero"] : [], ...model.inDataUnits ? ABOUT_CO2 : []];
    return [...run.warnings, ...capacityWarnings(run, withoutFitted(run.bed, fitted))]
      .filter(({ code }) => !moot.includes(code))
      .map(({ code, message }): Warning => ({
        code,
        message: curves.length > 1 && !ABOUT_ALL_RUNS.includes(code)
          ? `${name ?? `Curve ${i + 1}`}: ${message}`
          : message,
      }));
  });
}

/** The fit of a model to curves. */
export function extractionProblem(
  definition: ExtractionDefinition,
  experiments: readonly Experiment[],
  settings: FitSettings,
): Problem {
  const { title, needs, roughness, review, inDataUnits } = definition;
  const curves = experiments.map((experiment, i) => poseCurve(definition, experiment, i, settings));
  checkCurves(curves);
  const inKilograms = curves.every(({ run }) => run.mass.kilograms > 0);
  const taken = Object.keys({ ...settings.parameters, ...settings.derived }).map(plainName);
  const blocks = curves.map((curve) => blockOf(curve, inKilograms, taken));
  const definitions = curves.map(({ frame }) => frame.definition);
  const starts: Problem["starts"] = (chosen, box) => {
    const [b] = chosen, usual = blocks[b].parameters.map(({ start }) => start ?? 0);
    const points = chosen.map((c) => ({
      ...curves[c].points,
      bed: scalesOf(curves[c].points).bed,
    }));
    const guesses = curves[b].fitted.map((name) => points[0].bed[name]);
    return definitions[b].starts?.(points, box, usual).map((start) => [...start, ...guesses]) ?? [];
  };
  return {
    title,
    equations: [...new Set(definitions.flatMap(({ equations }) => equations))],
    blocks,
    residualUnit: inKilograms ? "kg" : curves[0].run.mass.unit,
    optional: [...FITTABLE.filter((name) => needs.includes(name)), ...optionalIn(definition)],
    warnings: [
      ...inputWarnings(curves),
      ...definition.withoutFlow ? oneFlowWarnings(curves.map(({ run }) => run.bed), settings) : [],
    ],
    roughness,
    // A model's own starts only guess at the conditions, so fitting those takes a wider search.
    effort: curves.some(({ fitted }) => fitted.length > 0) ? 2 : definitions[0].effort,
    starts: definitions.some((own) => own.starts) ? starts : undefined,
    annotate: (result) =>
      addFieldFigures(
        result,
        curves.map(({ model, run, frame }) => conversionsOf(model, run, frame)),
      ),
    review: async (result, refit) => [
      ...await review?.(result, refit) ?? [],
      ...inDataUnits ? plateauWarnings(result) : [],
      ...delayWarnings(result),
    ],
  };
}
