/** Smoothing, scatter correction and selection of spectra. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { type Table, type TableInput, tableSchema, withRows } from "../../data/table.ts";
import { z } from "../../deps/zod.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import { extent, meanAndDeviation, sum } from "../../numeric/stats/statistics.ts";
import { savitzkyGolay } from "./savitzky_golay.ts";
import {
  interpolated,
  pick,
  sameWavelength,
  type Spectra,
  spectraOf,
  tableOf,
  withoutEmpty,
} from "./spectra.ts";
import { type CheckedStep, type PreprocessStep, stepsSchema } from "./steps.ts";

type Refuse = (cause: string) => never;

const present = (values: number[]): number[] => values.filter((value) => !Number.isNaN(value));

function mean(values: number[]): number {
  const own = present(values);
  return sum(own) / own.length;
}

function normalVariate(row: number[], offset: number, refuse: () => never): number[] {
  const [middle, spread] = meanAndDeviation(present(row));
  if (!(spread + offset > 1e-14 * Math.abs(middle))) refuse();
  return row.map((value) => (value - middle) / (spread + offset));
}

function scatterCorrected(row: number[], reference: number[], refuse: () => never): number[] {
  const [x, y] = [reference.filter((_, l) => !Number.isNaN(row[l])), present(row)];
  const [meanX, meanY] = [mean(x), mean(y)];
  const slope = sum(x.map((value, l) => (value - meanX) * (y[l] - meanY))) /
    sum(x.map((value) => (value - meanX) ** 2));
  if (!(slope > 0 && slope < Infinity)) refuse();
  return row.map((value) => (value - meanY) / slope + meanX);
}

function referenceOf(spectra: Spectra, given: Table | undefined, refuse: Refuse): number[] {
  const { wavelengths, rows } = spectra;
  if (!given) return wavelengths.map((_, l) => mean(rows.map((row) => row[l])));
  if (given.columns.length !== 2) refuse("the reference must have wavelengths and one spectrum");
  const reference = interpolated(given, 1, wavelengths), lacking = reference.findIndex(isNaN);
  return lacking < 0 ? reference : refuse(`the reference does not reach ${wavelengths[lacking]}`);
}

/** The positions along one axis that a step of selection keeps. */
function kept(
  axis: number[],
  step: CheckedStep,
  key: "times" | "wavelengths",
  refuse: Refuse,
): number[] {
  const rule = (step as Partial<Record<typeof key, number | number[]>>)[key];
  const all = [...axis.keys()];
  if (rule === undefined) return all;
  if (typeof rule === "number") return all.filter((n) => n % rule === 0);
  const span = `the ${key} run from ${axis[0]} to ${axis.at(-1)}`;
  if (step.step === "select") {
    const found = rule.map((wanted) => {
      const n = axis.findIndex((value) => sameWavelength(value, wanted));
      if (n >= 0) return n;
      const near = axis.reduce((a, b) => Math.abs(b - wanted) < Math.abs(a - wanted) ? b : a);
      return refuse(`there is no wavelength ${wanted}; the nearest is ${near}`);
    });
    return [...new Set(found)].sort((a, b) => a - b);
  }
  const [from, to] = extent(rule);
  const left = all.filter((n) => (axis[n] >= from && axis[n] <= to) === (step.step === "crop"));
  return left.length > 0 ? left : refuse(`nothing is left; ${span}`);
}

function applyStep(spectra: Spectra, step: CheckedStep, refuse: Refuse): Spectra {
  const { times, wavelengths, rows } = spectra;
  const each = (change: (row: number[], i: number) => number[]): Spectra => ({
    ...spectra,
    rows: rows.map(change),
  });
  const refuseAt = (i: number, cause: string) => (): never =>
    refuse(`the spectrum at time ${formatNumber(times[i], 6)} ${cause}`);
  switch (step.step) {
    case "savitzky-golay": {
      const { window, order = 2, derivative = 0 } = step;
      if (window > wavelengths.length) {
        refuse(`the window must be at most ${wavelengths.length} wavelengths, found ${window}`);
      }
      return each(savitzkyGolay(wavelengths, window, order, derivative));
    }
    case "snv":
      return each((row, i) =>
        normalVariate(row, step.offset ?? 0, refuseAt(i, 'is flat; give an "offset"'))
      );
    case "msc": {
      const reference = referenceOf(spectra, step.reference, refuse);
      return each((row, i) =>
        scatterCorrected(row, reference, refuseAt(i, "does not resemble the reference"))
      );
    }
    case "baseline": {
      const shift = step.shift ?? -extent(rows.map((row) => extent(row)[0]))[0];
      return each((row) => row.map((value) => value + shift));
    }
    case "clip": {
      const { max = Infinity, min = max < Infinity ? -Infinity : 0 } = step;
      return each((row) => row.map((value) => clamp(value, min, max)));
    }
    default:
      return pick(
        spectra,
        kept(times, step, "times", refuse),
        kept(wavelengths, step, "wavelengths", refuse),
      );
  }
}

function refusal({ step }: CheckedStep, n: number, file?: string): Refuse {
  return (cause) => {
    const place = { file, key: `preprocess[${n + 1}]` };
    throw new InputError(`Cannot apply step ${n + 1}, "${step}": ${cause}`, place);
  };
}

/** @throws {InputError} If a step cannot be applied to these spectra. */
export function applySteps(spectra: Spectra, steps: readonly CheckedStep[]): Spectra {
  return steps.reduce((before, step, n) => {
    const refuse = refusal(step, n, spectra.file);
    const after = withoutEmpty(applyStep(before, step, refuse));
    return after.times.length > 0 ? after : refuse("no reading is left");
  }, spectra);
}

/**
 * A pure spectrum, given at the wavelengths of `raw`, as the steps would leave it in a mixture.
 *
 * @throws {InputError} If a step does not act on the parts of a mixture separately.
 */
export function applyToPure(
  raw: Spectra,
  values: number[],
  steps: readonly CheckedStep[],
): Map<number, number> {
  const { wavelengths, rows } = steps.reduce((before, step, n) => {
    const refuse = refusal(step, n, raw.file);
    if (step.step === "snv" || step.step === "msc") {
      refuse(
        `it rescales each spectrum, so ${
          optionName("knownSpectra")
        } no longer hold; use one or the other`,
      );
    }
    if (step.step === "baseline" || step.step === "clip") return before;
    return applyStep(before, { ...step, times: undefined } as CheckedStep, refuse);
  }, { ...raw, times: [0], rows: [values] });
  return new Map(wavelengths.map((at, l) => [at, rows[0][l]]));
}

/**
 * Applies the steps that suit any measurements: clipping, and selection along the first column.
 *
 * @throws {InputError} If a step is for spectra only.
 */
export function applyToData(table: Table, steps: readonly CheckedStep[], time: number): Table {
  return steps.reduce((before, step, n) => {
    const refuse = refusal(step, n, table.file), { rows } = before;
    if (step.step === "clip") {
      const bare = { rows: rows.map((row) => row.toSpliced(time, 1)) } as Spectra;
      const clipped = applyStep(bare, step, refuse).rows;
      return { ...before, rows: rows.map((row, i) => clipped[i].toSpliced(time, 0, row[time])) };
    }
    if (!("times" in step) || step.wavelengths) refuse('it applies only to "spectra"');
    const order = [...rows.keys()].sort((a, b) => rows[a][time] - rows[b][time]);
    const left = kept(order.map((i) => rows[i][time]), step, "times", refuse).map((m) => order[m]);
    return withRows(before, left);
  }, table);
}

/** Whether the steps leave spectra that are negative by their nature. */
export function makesNegative(steps: readonly CheckedStep[]): boolean {
  return steps.some((one) => one.step === "snv" || ("derivative" in one && one.derivative! > 0));
}

const CAUTIONS: Partial<Record<CheckedStep["step"], string>> = {
  "savitzky-golay":
    "The Savitzky–Golay filter makes the noise of neighbouring wavelengths alike, " +
    "so the intervals are too narrow. Compare with a fit of the unfiltered spectra.",
  snv: "SNV rescales each spectrum, so readings are no longer in proportion to concentration " +
    "and the constants may be biased. Compare with a fit without it.",
  msc: "MSC rescales each spectrum, so readings are no longer in proportion to concentration " +
    "and the constants may be biased. Compare with a fit without it.",
  clip: "Clipping moves noisy readings one way only, which biases the constants. The fit does " +
    "not need it: negative readings do no harm.",
};

/** What the steps do to a fit. */
export function stepWarnings(steps: readonly CheckedStep[]): Warning[] {
  return steps.flatMap(({ step }) =>
    CAUTIONS[step] ? [{ code: "preprocessed", message: CAUTIONS[step] }] : []
  );
}

const schema = z.strictObject({ spectra: tableSchema, steps: stepsSchema });

/**
 * Applies steps to spectra in turn, and returns a new table with rising times and wavelengths.
 *
 * @param spectra Time, then a column for each wavelength.
 * @throws {InputError} If a step is wrong, or cannot be applied to these spectra.
 */
export function preprocess(spectra: TableInput, steps: readonly PreprocessStep[]): Table {
  const checked = validate(schema, { spectra, steps }, "preprocess");
  const after = applySteps(spectraOf(checked.spectra), checked.steps);
  const { file, warnings } = after;
  return { ...tableOf(after), ...file && { file }, ...warnings.length > 0 && { warnings } };
}
