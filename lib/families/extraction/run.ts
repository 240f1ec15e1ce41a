/** Predicts the extract of one run, with or without data. */
import type { Axis } from "../../base/chart.ts";
import { InputError } from "../../base/errors.ts";
import { badOption } from "../../base/for_key.ts";
import { boundsExample, optionName } from "../../base/message.ts";
import { listOf, quote } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import {
  type Experiment,
  MissingInput,
  type Predictor,
  type RunModel,
  type RunRequest,
} from "../../fit/model.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import type { Tabular } from "../formula/tabular.ts";
import { completeBed } from "./bed.ts";
import { type Bed, type ConditionName, CONDITIONS, volumeFlow } from "./conditions.ts";
import { changeableIn, conditionsAmong, curveSchema, type ExtractionRun, runOf } from "./curve.ts";
import { type ExtractionDefinition, FITTABLE, totalOf } from "./definition.ts";
import { type Frame, frameOf, lacksTime } from "./frame.ts";
import { withOptional } from "./start_of_run.ts";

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
    listOf(names.map((name) => `${optionName(name)} (${CONDITIONS[name].unit})`));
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
    missing.includes("solventDensity") &&
    `For CO₂, ${optionName("temperature")} and ${optionName("pressure")} give the density.`,
    fittable.length > 0 &&
    `If ${listOf(fittable, "or")} was not measured, it can be fitted: list ` +
      `it among the parameters, as in ${boundsExample(fittable[0], 0, 1)}.`,
    missing.includes("solidMass") &&
    'A model with a free plateau, such as "first-order" or "peleg", needs no condition.',
  ].filter(Boolean);
  const message = [
    `Cannot use the ${title} model: ${cause}${cures.length > 0 ? "." : ""}`,
    ...cures,
  ];
  throw new MissingInput(message.join(" "), missing);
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

const QUANTITIES = { mass: "Extract", yield: "Yield", assay: "Concentration" };

/**
 * A model's curve and derived quantities.
 *
 * @param taken Names that a parameter or the user has, and that no derived quantity may hide.
 */
export function predictionsOf(
  { definition, x: across, y: up }: Frame,
  bedOf: (values: Float64Array) => Bed,
  mass: ExtractionRun["mass"],
  taken: readonly string[] = [],
): Required<Pick<RunModel, "quantity" | "curves" | "derived">> {
  const isTwice = (name: string): boolean =>
    definition.withoutFlow !== undefined && definition.parameters.some((own) => own.name === name);
  const derived = (definition.derived ?? []).filter(({ name }) =>
    !isTwice(name) &&
    (!taken.includes(name) || definition.parameters.some((own) => own.name === name))
  );
  const quantity = QUANTITIES[mass.kind];
  return {
    quantity,
    curves: {
      names: [{ name: quantity, unit: mass.unit }],
      from: 0,
      at: (x) => predictorAt(definition, bedOf, x.map((t) => t * across), up),
    },
    derived: {
      quantities: derived.map(({ name, label, unit }) => ({ name, label, unit })),
      compute: (values) => derived.map(({ compute }) => compute(bedOf(values), values)),
    },
  };
}

/** A run that has conditions but no data, in minutes and grams. */
function plannedRun({ values, action }: RunRequest): ExtractionRun {
  const given = conditionsAmong(values);
  const conditions = validate(curveSchema.omit({ data: true }), given, action);
  return {
    ...completeBed(conditions, volumeFlow(given.flowRate) !== undefined),
    time: { name: "time", unit: "min", seconds: 60 },
    mass: { unit: "g", kilograms: 1e-3, kind: "mass" },
    series: [],
    cumulative: true,
    columns: [],
  };
}

/** The axis that a request asks for, and one unit of it in those of the run's own axis. */
function axisOf({ time, bed }: ExtractionRun, { along, action }: RunRequest): [Axis, number] {
  if (along === undefined || along === (time.solvent ? "solvent" : "time")) {
    return [{ label: time.name || "time", unit: time.unit }, 1];
  }
  if (along === "solvent") {
    return [{ label: "solvent", unit: "g" }, 1e-3 / bed.flowRate / time.seconds];
  }
  if (along === "time" || along === "t") {
    return time.solvent
      ? [{ label: "time", unit: "min" }, 60 / time.seconds]
      : [{ label: time.name || "time", unit: time.unit }, 1];
  }
  throw badOption(action, "along", `must be "time" or "solvent", found ${quote(along)}`);
}

/** @throws {InputError} If neither the experiment nor the request gives a condition that is needed. */
export function extractionRun(model: ExtractionDefinition, request: RunRequest): RunModel {
  const { experiment, values, varying, action } = request, { title } = model;
  const recorded = experiment && requireRun(experiment, title);
  const run = experiment
    ? requireRun((experiment as Tabular).under!(values), title)
    : plannedRun(request);
  const supplied = [...Object.keys(values), ...varying];
  if (recorded && lacksTime(recorded) && (supplied.includes("flowRate") || !lacksTime(run))) {
    throw new InputError(
      `Cannot ${action}: the curve runs along the solvent and has no ${optionName("flowRate")}, ` +
        "so its parameters say nothing of another flow; give it the one that it was measured at",
    );
  }
  const known = (name: ConditionName): boolean => supplied.includes(name) || run.bed[name] > 0;
  if (known("temperature") && known("pressure")) supplied.push("solventDensity");
  const frame = frameOf(withOptional(model, (name) => supplied.includes(name)), run);
  const { definition } = frame, [axis, stretch] = axisOf(run, request);
  const needs = [
    ...new Set([...definition.needs, ...Number.isNaN(stretch) ? ["flowRate" as const] : []]),
  ];
  requireConditions({ ...definition, needs }, [{ name: experiment?.name, bed: run.bed }], supplied);
  const parameters = [
    ...definition.parameters.map(({ name, label, unit, limits = [0, Infinity] as const }) => {
      return { name, label, unit, limits };
    }),
    ...FITTABLE.filter((name) => needs.includes(name) && supplied.includes(name)).map((name) => {
      return { name, ...CONDITIONS[name], limits: [0, 1] as const };
    }),
  ];
  const bedOf = bedFor(frame.bed, parameters.map(({ name }) => name));
  const [first, last] = extent(run.series.flatMap(({ x }) => extent(x)));
  const solvent = (run.time.solvent?.kilograms ?? run.bed.flowRate * run.time.seconds) * stretch;
  const hasTotal = known("x0") && known("solidMass") && run.mass.kind !== "assay";
  return {
    axis,
    measured: experiment && [first / stretch, last / stretch],
    parameters,
    conditions: changeableIn(run.bed),
    readouts: [
      ...axis.label === "solvent" || !(solvent > 0)
        ? []
        : [{ name: "solvent", unit: "g", at: (x: number) => 1e3 * solvent * x }],
      ...!hasTotal ? [] : [{
        name: "recovery",
        unit: "",
        at: (_: number, y: number, values: Float64Array) =>
          y * run.mass.kilograms / totalOf(bedOf(values)),
      }],
    ],
    ...predictionsOf({ ...frame, x: frame.x * stretch }, bedOf, run.mass),
  };
}
