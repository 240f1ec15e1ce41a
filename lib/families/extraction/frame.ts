/** Sets a model against the axis and the unit that a curve was recorded in. */
import { InputError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import type { Described } from "../../fit/model.ts";
import { type Bed, type ConditionName, drySolid } from "./conditions.ts";
import type { ExtractionRun } from "./curve.ts";
import type { ExtractionDefinition } from "./definition.ts";

/** What a model needs to know of a curve, beside its measurements. */
export type Recording = Pick<ExtractionRun, "time" | "mass" | "bed">;

/** A model as it applies to one curve. */
export interface Frame {
  /** Its parameters have their real units, and it needs what this curve calls for. */
  definition: ExtractionDefinition;
  /** The conditions as the definition reads them. */
  bed: Bed;
  /** One unit of the curve's axis and one of its values, in the definition's units. */
  x: number;
  y: number;
}

/** The units that hold a time, once S/F has taken its place. */
const PER_SOLVENT: Record<string, [unit: string, remark: string]> = {
  "s": ["kg/kg", ", as S/F"],
  "1/s": ["1/(kg/kg)", ", per unit of S/F"],
  "kg/s": ["kg/(kg/kg)", ", per unit of S/F"],
};

/** A unit such as `[y]/[t]`, with the units of the values and of the axis in their places. */
export function unitFrom(template: string, t: string, y: string): string {
  const units: Record<string, string> = { "[t]": t, "[y]": y };
  if (Object.hasOwn(units, template)) return units[template];
  return template
    .replace(/\[[ty]\]/g, (key) => /[/ ]/.test(units[key]) ? `(${units[key]})` : units[key] || "1")
    .replace(/\/1$|·1$|(?<=\()1·/, "").replace(/\/\(([^/ ·()]+)\)$/, "/$1");
}

function redescribed(
  definition: ExtractionDefinition,
  describe: (own: Described) => Partial<Described>,
): ExtractionDefinition {
  return {
    ...definition,
    parameters: definition.parameters.map((own) => ({ ...own, ...describe(own) })),
    derived: definition.derived?.map((own) => ({ ...own, ...describe(own) })),
  };
}

function inOwnUnits(definition: ExtractionDefinition, { time, mass, bed }: Recording): Frame {
  const own = redescribed(definition, ({ unit, label }) => ({
    unit: unitFrom(unit, time.unit, mass.unit),
    label: time.solvent && unit.includes("[t]") ? `${label}, along ${time.name}` : label,
  }));
  return { definition: own, bed, x: 1, y: 1 };
}

/** Whether a model holds against the solvent alone. A diffusivity, say, takes real time. */
export function holdsWithoutFlow(
  { withoutFlow, needs, parameters }: ExtractionDefinition,
): boolean {
  return withoutFlow !== undefined || (!needs.includes("flowRate") &&
    parameters.every(({ unit }) => !/\bs\b/.test(unit) || Object.hasOwn(PER_SOLVENT, unit)));
}

/** With a flow of one bed's mass of solvent in a unit of time, the time is S/F. */
function perSolvent(definition: ExtractionDefinition, { time, mass, bed }: Recording): Frame {
  const { needs = definition.needs, parameters = {}, vessel } = definition.withoutFlow ?? {};
  const own = redescribed(definition, ({ name, unit, label }) => {
    if (Object.hasOwn(parameters, name)) return parameters[name];
    const [other, remark] = Object.hasOwn(PER_SOLVENT, unit) ? PER_SOLVENT[unit] : [unit, ""];
    return { unit: other, label: label + remark };
  });
  const equations = [...own.equations, "t stands for S/F, the solvent per solid, so that Q = m"];
  return {
    definition: { ...own, needs, equations },
    bed: { ...bed, flowRate: drySolid(bed), ...vessel?.(bed) },
    x: time.solvent!.perSolid,
    y: mass.kilograms,
  };
}

/** Whether a curve runs along the solvent, and nothing tells how long that took. */
export function lacksTime({ time, bed }: Recording): boolean {
  return time.solvent !== undefined && Number.isNaN(bed.flowRate);
}

/** What a model's parameters refer to, in words. Curves that share parameters must agree on it. */
export function unitsOf(run: Recording, inDataUnits = false): string {
  if (inDataUnits) return `${run.mass.unit || "relative values"} against ${run.time.unit}`;
  return lacksTime(run) ? "masses against solvent, with no flow rate" : "masses against time";
}

/** @throws {InputError} If the model predicts masses, and the curve's values give none. */
export function frameOf(definition: ExtractionDefinition, run: Recording): Frame {
  if (definition.inDataUnits) return inOwnUnits(definition, run);
  const { time: { solvent, seconds }, mass, bed } = run;
  if (mass.kind === "assay") {
    throw new InputError(
      `Cannot use the ${definition.title} model: it predicts masses, which values ${
        mass.unit ? `in ${quote(mass.unit)}` : "without a unit"
      } do not give; choose a model with a free plateau, such as "first-order" or "peleg"`,
    );
  }
  const isTimeless = lacksTime(run) && holdsWithoutFlow(definition);
  const frame = isTimeless
    ? perSolvent(definition, run)
    : { definition, bed, x: seconds, y: mass.kilograms };
  const needs: ConditionName[] = [...frame.definition.needs];
  if (mass.kind === "yield" || (solvent && solvent.isRatio !== isTimeless)) needs.push("solidMass");
  if (solvent && !isTimeless) needs.push("flowRate");
  if (solvent?.isVolume) needs.push("flowTemperature", "flowPressure");
  return { ...frame, definition: { ...frame.definition, needs: [...new Set(needs)] } };
}
