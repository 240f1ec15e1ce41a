/** Poses the fit of any extraction model to curves. */
import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { listOf, quote } from "../../base/text.ts";
import {
  type Experiment,
  MissingInput,
  type Parameter,
  type Predictor,
  type Problem,
  type SeriesBlock,
} from "../../fit/model.ts";
import type { FitSettings } from "../../fit/options.ts";
import { echoConditions } from "./bed.ts";
import { type Bed, type ConditionName, CONDITIONS } from "./conditions.ts";
import { type ExtractionRun, runOf } from "./curve.ts";
import { type ExtractionDefinition, type Points, type Scales, totalOf } from "./definition.ts";
import { capacityWarnings } from "./measurements.ts";

/** The conditions that are so often unmeasured that they may be fitted. */
export const FITTABLE = ["x0", "solubility"] as const;
type Fittable = typeof FITTABLE[number];

/** @throws {InputError} If the experiment is not an extraction curve. */
export function requireRun(experiment: Experiment, title: string): ExtractionRun {
  const run = runOf(experiment);
  if (run) return run;
  throw new InputError(`Cannot use the ${title} model: it needs curves made by extractionCurve`);
}

/** @throws {MissingInput} Naming every condition that the model needs and some curve lacks. */
export function requireConditions(
  { needs, title }: ExtractionDefinition,
  curves: { name?: string; file?: string; bed: Bed }[],
  supplied: readonly string[],
): void {
  const lacks = curves.map(({ bed }) =>
    needs.filter((name) => Number.isNaN(bed[name]) && !supplied.includes(name))
  );
  const missing = needs.filter((name) => lacks.some((list) => list.includes(name)));
  if (missing.length === 0) return;
  const spell = (names: ConditionName[]): string =>
    listOf(names.map((name) => `"${name}" (${CONDITIONS[name].unit})`));
  const cause = lacks.every((list) => list.length === missing.length)
    ? `it needs ${spell(missing)}`
    : lacks.flatMap((list, i) => {
      const { name } = curves[i];
      return list.length > 0
        ? [`curve ${i + 1}${name ? `, ${quote(name)},` : ""} needs ${spell(list)}`]
        : [];
    }).join("; ");
  const fittable = FITTABLE.filter((name) => missing.includes(name));
  const cures = [
    missing.includes("solventDensity") && 'For CO₂, "temperature" and "pressure" give the density.',
    fittable.length > 0 &&
    `If ${listOf(fittable, "or")} was not measured, it can be fitted: list ` +
      `it under parameters, as in ${fittable[0]} = { min = 0, max = 1 }.`,
  ].filter(Boolean);
  const message = [
    `Cannot use the ${title} model: ${cause}${cures.length > 0 ? "." : ""}`,
    ...cures,
  ];
  throw new MissingInput(message.join(" "), missing);
}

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

/** Returns the bed for a vector that holds the model's parameters and then the fitted conditions. */
export function bedFor(bed: Bed, names: readonly string[]): (values: Float64Array) => Bed {
  const own = { ...bed };
  const [x0, solubility] = FITTABLE.map((name) => names.indexOf(name));
  return (values) => {
    if (x0 >= 0) own.x0 = values[x0];
    if (solubility >= 0) own.solubility = values[solubility];
    return own;
  };
}

/** Predicts at times in any order, in seconds, evaluating each distinct time once. */
export function predictorAt(
  definition: Pick<ExtractionDefinition, "extract" | "admits">,
  bedOf: (values: Float64Array) => Bed,
  times: readonly number[],
  kilograms: number,
): Predictor {
  const distinct = new Float64Array(new Set(times)).sort();
  const position = new Map<number, number>();
  distinct.forEach((t, i) => position.set(t, i));
  const index = new Int32Array(times.map((t) => position.get(t)!));
  const masses = new Float64Array(distinct.length);
  const perKilogram = 1 / kilograms;
  return {
    predict(values, out): void {
      const bed = bedOf(values);
      if (definition.admits?.(bed, values) === false) return void out.fill(NaN);
      definition.extract(bed, values, distinct, masses);
      for (let i = 0; i < index.length; i++) out[i] = masses[index[i]] * perKilogram;
    },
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
  const at = (times: number[]): Predictor => predictorAt(definition, bedOf, times, mass.kilograms);
  const { derived = [] } = definition;
  const quantity = mass.isYield ? "Yield" : "Extract";
  return {
    kind: "series",
    parameters,
    series,
    predict: at(points.times).predict,
    tidy: definition.tidy,
    experiment: {
      name,
      x: { label: time.name || "time", unit: time.unit },
      quantity,
      conditions: echoConditions(withoutFitted(run.bed, fitted)),
    },
    curves: {
      names: [{ name: quantity, unit: mass.unit }],
      from: 0,
      at: (x) => at(x.map((t) => t * time.seconds)),
    },
    derived: {
      quantities: derived.map(({ name, label, unit }) => ({ name, label, unit })),
      compute: (values) => derived.map(({ compute }) => compute(bedOf(values), values)),
    },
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
  const keys = Object.keys(settings.parameters);
  // "x0[2]" fits the second curve's alone; the other curves keep the value that they were given.
  const fitted = runs.map((_, i) =>
    optional.filter((name) => keys.includes(name) || keys.includes(`${name}[${i + 1}]`))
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
        message: runs.length > 1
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
