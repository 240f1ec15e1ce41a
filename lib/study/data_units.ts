/** The units that an experiment's table is in, where a model must go by them. */
import { InputError } from "../base/errors.ts";
import { quote } from "../base/text.ts";
import { runOf } from "../families/extraction/curve.ts";
import { unitsOf } from "../families/extraction/frame.ts";
import type { ExtractionModel } from "../families/extraction/model.ts";
import { conversionBetween } from "../families/formula/columns.ts";
import type { DataColumn } from "../families/formula/tabular.ts";
import { Measurements } from "../families/reaction/fitting/measurements.ts";
import { isReactionModel } from "../families/reaction/model.ts";
import type { Experiment, Model } from "../fit/model.ts";

/** An experiment's columns, with time first; none if it is no table of measurements. */
export function columnsOf(experiment: Experiment | undefined): DataColumn[] {
  if (!(experiment instanceof Measurements)) return [];
  return experiment.columns.map((column) => ({ ...column, name: column.meaning ?? column.name }));
}

/** @throws {InputError} If the parameters of an extraction model would mean something else for `other`. */
function requireSameFrame(
  { inDataUnits }: ExtractionModel,
  fitted: readonly Experiment[],
  other: Experiment,
  action: string,
): void {
  const [own, wanted] = [fitted[0], other].map((curve) => {
    const run = curve && runOf(curve);
    return run && unitsOf(run, inDataUnits);
  });
  if (!own || !wanted || own === wanted) return;
  throw new InputError(
    `Cannot ${action}: the fit's values are for ${own}, but the other curve has ${wanted}`,
  );
}

/**
 * A model that states no units has its fitted values in those of its data.
 *
 * @param fitted The experiments that it was fitted to.
 * @throws {InputError} If the other experiment is in different units.
 */
export function requireSameUnits(
  model: Model,
  fitted: readonly Experiment[],
  other: Experiment,
  action: string,
): void {
  const reactions = isReactionModel(model);
  if ("inDataUnits" in model) {
    return requireSameFrame(model as ExtractionModel, fitted, other, action);
  }
  if (reactions && model.system.units) return;
  const known = fitted.flatMap(columnsOf).filter(({ unit }) => unit);
  for (const { name, unit } of columnsOf(other)) {
    const alike = known.filter((one) => conversionBetween(unit, one.unit));
    // A reaction model adopts one unit of each kind, and a formula one for each name.
    const adopted = alike.find((one) => !reactions && one.name === name) ?? alike[0];
    const { factor = 1, offset = 0 } = (adopted && conversionBetween(unit, adopted.unit)) ?? {};
    if (Math.abs(factor - 1) < 1e-12 && offset === 0) continue;
    const cure = reactions ? ", or state @units in the model" : "";
    throw new InputError(
      `Cannot ${action}: the fit's values are for data in ${quote(adopted.unit)}, but the ` +
        `experiment is in ${quote(unit)}; convert its data${cure}`,
    );
  }
}
