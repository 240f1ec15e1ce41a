/** Adds to a result the figures that the field quotes: AARD, and answers in the data's units. */
import { localKey } from "../../fit/parameters/settings.ts";
import type { Estimate, FitResult } from "../../fit/result/result.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import type { ExtractionDefinition } from "./definition.ts";
import { type Frame, type Recording, unitFrom } from "./frame.ts";

/** A unit of the data, and how many of it make the model's own. */
interface Conversion {
  unit: string;
  factor: number;
}

/** For each time, mass and rate of extraction in a definition, the way to a curve's units. */
export function conversionsOf(
  { parameters, derived = [] }: ExtractionDefinition,
  { time, mass }: Recording,
  { x, y }: Frame,
): Map<string, Conversion> {
  const byUnit = new Map([
    ["s", { unit: time.unit, factor: 1 / x }],
    ["kg", { unit: mass.unit, factor: 1 / y }],
    ["kg/s", { unit: unitFrom("[y]/[t]", time.unit, mass.unit), factor: x / y }],
  ]);
  return new Map(
    [...parameters, ...derived].flatMap(({ name, unit }) =>
      byUnit.has(unit) ? [[name, byUnit.get(unit)!]] : []
    ),
  );
}

function convert(estimate: Estimate | undefined, { unit, factor }: Conversion): void {
  if (!estimate || estimate.unit === unit) return;
  const { value, stdError, interval } = estimate;
  const scaled = (number: number | null): number | null => number && number * factor;
  estimate.inDataUnits = {
    value: value * factor,
    stdError: scaled(stdError),
    interval: interval && [scaled(interval[0]), scaled(interval[1])],
    unit,
  };
}

/** The mean of |fitted − measured|/measured in percent, over the values above zero. */
function aardOf({ experiments }: FitResult): number | null {
  const shares = experiments.flatMap(({ series }) => series).flatMap((own) =>
    own.observed.flatMap((y, i) =>
      y > 0 && !own.censored?.[i] ? [Math.abs(own.fitted[i] - y) / y] : []
    )
  );
  return shares.length > 0 ? 100 * sum(shares) / shares.length : null;
}

/** @param conversions Those of each experiment. */
export function addFieldFigures(result: FitResult, conversions: Map<string, Conversion>[]): void {
  result.statistics.aard = aardOf(result);
  result.experiments.forEach((experiment, e) => {
    for (const [name, conversion] of conversions[e]) {
      const isCommon = conversions.every((other) => other.get(name)?.factor === conversion.factor);
      for (const kind of ["parameters", "derived"] as const) {
        if (!Object.hasOwn(experiment[kind], name)) continue;
        // Experiments that share an estimate need not share their units.
        convert(experiment[kind][name] = { ...experiment[kind][name] }, conversion);
        convert(result[kind][localKey(name, e)], conversion);
        if (isCommon) convert(result[kind][name], conversion);
      }
    }
  });
}
