/** What a finished fit of reactions shows about mistakes in the model or its values. */
import type { Warning } from "../../../base/report.ts";
import { formatNumber, quote } from "../../../base/text.ts";
import type { FitResult } from "../../../fit/result/result.ts";
import { extent } from "../../../numeric/stats/statistics.ts";
import { initialKey } from "../simulation/equations.ts";
import { negativeWarnings } from "../simulation/negative.ts";
import type { PosedRun } from "./run.ts";
import type { Reading } from "./series.ts";
import { doubtfulTemperature } from "./temperature.ts";

/** A fitted curve is still if it moves by less than this share of what its measurements do. */
const STILL = 1e-6;
/** The relative change of a value that tests whether the model still has a solution. */
const NEARBY = 0.01;

/** A warning about the first run whose absolute temperature looks like degrees Celsius. */
export function temperatureWarnings(runs: readonly PosedRun[]): Warning[] {
  for (const run of runs) {
    const doubt = doubtfulTemperature(run.system, run.numbers);
    if (!doubt) continue;
    const { name, value } = doubt;
    return [{
      code: "celsius-as-kelvin",
      message: `${name} is ${formatNumber(value)} in ${run.title}, and the rate takes it as ` +
        `kelvin. If it is in °C, write ${formatNumber(value + 273.15, 6)} and fit again.`,
    }];
  }
  return [];
}

/** A warning for each initial value that suits the data only if it is read in their unit. */
export function initialUnitWarnings(run: PosedRun, { matched }: Reading): Warning[] {
  return matched.flatMap(({ name, column, model, rows }) => {
    const key = initialKey(name), initial = run.numbers.get(key);
    if (!initial || run.keys.includes(key)) return [];
    const [, peak] = extent(rows.map((i) => column.values[i]));
    const decadesOff = (factor: number): number => Math.abs(Math.log10(initial / (peak * factor)));
    if (!(decadesOff(1) < 0.5 && decadesOff(model.factor) > 2)) return [];
    const value = formatNumber(initial);
    return [{
      code: "initial-unit",
      message: `${quote(name)} starts at ${value} ${model.unit}, since a bare number is in the ` +
        `model's unit, but its data in ${run.title} are near ${
          formatNumber(peak)
        } ${column.unit}. ` +
        `If that is meant, write "${value} ${column.unit}".`,
    }];
  });
}

/** A warning if a small change of a fitted value leaves a run without a solution. */
function edgeWarnings(run: PosedRun, fitted: FitResult["parameters"]): Warning[] {
  if (!run.hasFailed || !run.courseAt(fitted)) return [];
  const key = run.keys.find((key) => {
    const { value, state, bounds: [lower, upper] } = fitted[key];
    return state !== "fixed" &&
      [value * (1 - NEARBY), value * (1 + NEARBY)].some((moved) =>
        moved >= (lower ?? -Infinity) && moved <= (upper ?? Infinity) &&
        !run.courseAt({ ...fitted, [key]: { value: moved } })
      );
  });
  if (key === undefined) return [];
  return [{
    code: "edge-of-model",
    message:
      `The model cannot be solved for ${run.title} once ${key} changes by ${100 * NEARBY}%, ` +
      "so the search may have ended against that edge and not at the best fit. Look for a root, " +
      "a logarithm or a division whose argument reaches zero.",
  }];
}

/** Whether the measurements of an experiment change and their fitted values do not. */
function isStill({ series }: FitResult["experiments"][number]): boolean {
  const width = (values: number[]): number => extent(values).reduce((low, high) => high - low);
  return series.length > 0 &&
    series.every(({ observed, fitted }) => width(fitted) < STILL * width(observed));
}

/**
 * The warnings about a fit's solution. Where nothing reacts although the parameters are not
 * determined, that is the cause, and its warning takes the place of those about the parameters.
 */
export function reviewRuns(runs: readonly PosedRun[], result: FitResult): Warning[] {
  const warnings = runs.flatMap((run, e) => {
    const course = run.courseAt(result.experiments[e].parameters);
    return course ? negativeWarnings(run.system, course, ` in the fit of ${run.title}`) : [];
  }).slice(0, 1);
  warnings.push(
    ...runs.flatMap((run, e) => edgeWarnings(run, result.experiments[e].parameters)).slice(0, 1),
  );
  const isUndetermined = ({ code }: Warning): boolean => code === "not-identifiable";
  const still = runs.filter((_, e) => isStill(result.experiments[e]));
  const isCold = result.warnings.some(({ code }) => code === "celsius-as-kelvin");
  // One still run among others may be a blank.
  const isCause = still.length === runs.length || (still.length > 0 && isCold);
  if (!isCause || !result.warnings.some(isUndetermined)) return warnings;
  result.warnings.splice(0, Infinity, ...result.warnings.filter((one) => !isUndetermined(one)));
  return [...warnings, {
    code: "not-identifiable",
    message: `Nothing reacts in ${still[0].title} at these values, although its measurements ` +
      "change, so no parameter has any effect there. Do not quote the estimates: check the " +
      "starts, the initial values, and the units of the conditions.",
  }];
}
