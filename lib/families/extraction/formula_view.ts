/** An extraction curve as a formula sees it. */
import type { Warning } from "../../base/report.ts";
import { listOf } from "../../base/text.ts";
import type { ExperimentInfo, Series } from "../../fit/model.ts";
import type { TableView } from "../formula/tabular.ts";
import type { CurveMeasurements } from "./measurements.ts";

/** A warning that the formula's parameters are not in the units of the data. */
function unitWarnings(
  { time, mass }: CurveMeasurements,
  minutes: number,
  grams: number,
): Warning[] {
  const isChanged = (factor: number): boolean => Math.abs(factor - 1) > 1e-12;
  const changes = [
    (isChanged(grams) || (mass.kind === "yield" && grams > 0)) &&
    `the ${mass.kind === "yield" ? "yields" : "masses"} in ${mass.unit} were turned into grams`,
    isChanged(minutes) &&
    `the ${time.solvent ? "amounts of solvent" : "times"} in ${time.unit} were turned into minutes`,
  ].filter((change) => change !== false);
  const warnings = changes.length === 0 ? [] : [
    `A formula for an extraction curve is in grams and minutes, so ${listOf(changes)}. To fit ` +
    'the values as they stand, give no conditions, or use a model such as "peleg".',
  ];
  if (Number.isNaN(minutes)) {
    warnings.push(`The curve has no times, so the formula's t is ${time.name} in ${time.unit}.`);
  }
  return warnings.map((message) => ({ code: "units-assumed", message }));
}

/** A warning if a formula takes the wet solid for the dry one that x0 and yields are per. */
function moistureWarnings(
  { moisture }: ExperimentInfo["conditions"],
  names: ReadonlySet<string>,
): Warning[] {
  const usesSolid = names.has("solid_mass") || names.has("solidMass");
  if (!(moisture?.value > 0) || !usesSolid || names.has("moisture")) return [];
  const message =
    "In a formula, solid_mass is the solid as it was weighed. For the dry solid that " +
    'x0 and yields are per, write "solid_mass * (1 - moisture)".';
  return [{ code: "units-assumed", message }];
}

/** The curve in minutes and grams, as far as its conditions give those, and else as it stands. */
export function formulaView(
  curve: CurveMeasurements,
  { name, conditions }: Pick<ExperimentInfo, "name" | "conditions">,
  names: ReadonlySet<string>,
): TableView {
  const { series, time, mass, columns, cumulative, basis } = curve;
  const [minutes, grams] = [time.seconds / 60, mass.kilograms * 1e3];
  const x = minutes ? { label: "time", unit: "min" } : { label: time.name, unit: time.unit };
  const t = series.flatMap((own) =>
    own.x.map((value) => minutes ? value * time.seconds / 60 : value)
  );
  /** One series' numbers at its own places among the times of all, and `gap` at the others. */
  const placed = (own: Series, numbers: number[], gap: number): number[] =>
    series.flatMap((other) => other === own ? numbers : other.x.map(() => gap));
  const converted = (own: Series, numbers: number[]): number[] =>
    placed(own, numbers.map((y) => y * (grams || 1)), NaN);
  return {
    variables: [{ name: "t", unit: x.unit, values: t }],
    responses: series.map((own) => ({
      name: own.name,
      unit: grams ? "g" : mass.unit,
      scale: grams ? 1e-3 : 1,
      values: converted(own, own.observed),
      deviations: own.deviations && converted(own, own.deviations),
      censored: own.censored && placed(own, own.censored, 0),
    })),
    constants: Object.fromEntries(
      Object.entries(conditions).map(([key, { value }]) => [key, value]),
    ),
    info: { name, x, quantity: "Extract", conditions, columns, ...basis && { basis } },
    warnings: [...unitWarnings(curve, minutes, grams), ...moistureWarnings(conditions, names)],
    residualUnit: grams ? "kg" : mass.unit,
    cumulative,
  };
}
