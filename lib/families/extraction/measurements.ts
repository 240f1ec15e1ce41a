/** Reads the cumulative masses of a curve out of its table, and checks them against the bed. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { quotePath } from "../../data/place.ts";
import { censoredValues, unlimitedWarnings } from "../../data/runs/censored.ts";
import { spreadIn } from "../../data/runs/spread_names.ts";
import type { Table } from "../../data/table.ts";
import type { Series } from "../../fit/model.ts";
import { runsIn } from "../../fit/noise/runs.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import { detailsAt } from "../formula/tabular.ts";
import { chooseColumns, type ColumnOptions, type CurveColumn, isYield } from "./columns.ts";
import type { Bed } from "./conditions.ts";

/** The replicates of a curve, in order of time and in the units of the data. */
export interface CurveMeasurements {
  time: { name: string; unit: string; seconds: number };
  /** The unit of all the replicates, and how many kilograms one of it is. */
  mass: { unit: string; kilograms: number; isYield: boolean };
  series: Series[];
}

/** A fall of less than this share of the total is the balance's noise. */
const FALL = 1e-3;
/** A rise may pass what the solvent can carry by this share of the total. */
const EXCESS = 0.01;

/** Replicates that lie this share of their size apart, over the whole curve, are other runs. */
const APART = 0.2;
/** A header that states a run's temperature, pressure or flow. */
const SETTING = /(\d+(?:[.,]\d+)?)\s*(?:[°º]\s*C|K|bar|MPa|psi|(?:k?g|m?L)\/(?:min|h))(?!\p{L})/gu;

/** @throws {InputError} If the table is not an extraction curve. */
export function readCurve(
  table: Table,
  options: ColumnOptions,
  bed: Bed,
): CurveMeasurements & { warnings: Warning[] } {
  const { file, rows, lines } = table;
  const source = file === undefined ? "the data" : quotePath(file);
  const refuse = (cause: string, key?: string): never => {
    throw new InputError(`Cannot use ${source}: ${cause}`, { file, key });
  };
  const refuseCell = (i: number, { index }: CurveColumn, cause: string): never => {
    const row = lines?.[i] ?? i + 1;
    const column = table.columns[index] || index + 1;
    const place = `${lines ? "line" : "row"} ${row}, column ${JSON.stringify(column)}`;
    throw new InputError(`Cannot use ${source}, ${place}: ${cause}`, { file, row, column });
  };
  const { time, replicates, warnings } = chooseColumns(table, options, refuse);
  const kilograms = ({ unit, unitText }: CurveColumn): number => {
    if (!isYield(unit)) return unit.factor;
    return bed.solidMass * unit.factor ||
      refuse(`a yield in ${quote(unitText)} needs ${optionName("solidMass")}`, "solidMass");
  };
  const { limit } = options;
  const readings = replicates.map(({ index, name }) => {
    const own = typeof limit === "object" ? limit[table.columns[index]] ?? limit[name] : limit;
    return { name, ...censoredValues(table, index, own) };
  });
  warnings.push(...unlimitedWarnings(readings));
  const order = [...rows.keys()].filter((i) =>
    readings.some(({ values }) => !Number.isNaN(values[i]))
  );
  for (const i of order) {
    const t = rows[i][time.index];
    if (Number.isNaN(t)) refuseCell(i, time, "the row has a mass but no time");
    if (t < 0) refuseCell(i, time, `expected a time of 0 or more, found the negative time ${t}`);
  }
  order.sort((a, b) => rows[a][time.index] - rows[b][time.index]);
  const scale = kilograms(replicates[0]);
  const series = replicates.map((column, r): Series => {
    const factor = kilograms(column) / scale;
    const [x, observed, used]: number[][] = [[], [], []];
    const { values, censored } = readings[r];
    let gap: number | undefined;
    for (const i of order) {
      const [t, value] = [rows[i][time.index], values[i]];
      if (Number.isNaN(value)) {
        if (t > 0) gap ??= i;
        continue;
      }
      if (options.perFlask && gap !== undefined) {
        refuseCell(
          gap,
          column,
          "a flask's mass is missing, so the later totals are unknown; write 0 if it was collected with the next",
        );
      }
      if (options.perFlask && censored?.[i]) {
        refuseCell(
          i,
          column,
          "a flask's mass is censored, so the later totals are unknown; write an estimate",
        );
      }
      used.push(i);
      x.push(t + 0);
      observed.push(value * factor + (options.perFlask ? observed.at(-1) ?? 0 : 0));
    }
    const name = column.name || `replicate ${r + 1}`;
    const spread = table.columns.findIndex((header, j) => j > column.index && spreadIn(header));
    const deviations = spread < 0 ? undefined : rows.map((row) => row[spread] * factor);
    const details = detailsAt({ deviations, censored }, used);
    return { name, unit: replicates[0].unitText, x, observed, ...details, scale, curve: 0 };
  }).filter(({ x }) => x.length > 0);
  if (!series.some(({ x, observed }) => x.some((t, i) => t > 0 && observed[i] > 0))) {
    refuse("no mass above zero was measured after time zero");
  }
  const measurements = {
    time: { name: time.name, unit: time.unitText, seconds: time.unit.factor },
    mass: { unit: replicates[0].unitText, kilograms: scale, isYield: isYield(replicates[0].unit) },
    series,
  };
  return {
    ...measurements,
    warnings: [...table.warnings ?? [], ...warnings, ...falls(measurements), ...apart(series)],
  };
}

function largest(series: Series[]): number {
  return extent(series.map(({ observed }) => extent(observed)[1]))[1];
}

function falls({ series, time, mass }: CurveMeasurements): Warning[] {
  const least = FALL * largest(series);
  for (const { name, x, observed } of series) {
    const earlier = new Map(
      runsIn(x).flatMap((run) => run.map((i, k) => [i, observed[run[k - 1]] ?? 0])),
    );
    const before = (i: number): number => earlier.get(i)!;
    const i = observed.findIndex((y, i) => y < before(i) - least);
    if (i < 0) continue;
    return [{
      code: "not-cumulative",
      message: `The mass in ${quote(name)} falls from ${formatNumber(before(i))} to ` +
        `${formatNumber(observed[i])} ${mass.unit} at ${
          formatNumber(x[i])
        } ${time.unit}, which a ` +
        "running total cannot do. Look for a typo; if each value is one flask's own mass, declare " +
        "the data as per flask.",
    }];
  }
  return [];
}

/** A warning if what was taken for replicates looks like runs under different conditions. */
function apart(series: Series[]): Warning[] {
  const byTime = new Map<number, number[]>();
  for (const { x, observed } of series) {
    x.forEach((t, i) => (byTime.get(t) ?? byTime.set(t, []).get(t)!).push(observed[i]));
  }
  const repeated = [...byTime].filter(([t, values]) => t > 0 && values.length > 1);
  let [spread, size] = [0, 0];
  for (const [, values] of repeated) {
    const mean = values.reduce((sum, y) => sum + y, 0) / values.length;
    // Twice the mean distance from the mean: for a pair, their difference.
    spread += 2 * values.reduce((sum, y) => sum + Math.abs(y - mean), 0) / values.length;
    size += mean;
  }
  const settings = series.map(({ name }) => [...name.matchAll(SETTING)].map(([, n]) => n).join());
  const seen = new Set(settings.filter(Boolean)).size > 1
    ? "The columns are headed by different conditions"
    : repeated.length >= 3 && spread > APART * size
    ? `Values at the same time differ by about ${formatNumber(100 * spread / size, 2)}%`
    : undefined;
  return seen === undefined ? [] : [{
    code: "replicates-differ",
    message: `${seen}, but they are fitted as replicates of one curve. If they are different ` +
      "runs, make each a curve of its own, with its own columns or range of rows.",
  }];
}

/** Warnings about masses that the bed could not have given. A condition that is NaN gives none. */
export function capacityWarnings({ series, time, mass }: CurveMeasurements, bed: Bed): Warning[] {
  const warnings: Warning[] = [];
  const total = largest(series);
  const extractable = (bed.x0 || 1) * bed.solidMass / mass.kilograms;
  if (total > extractable * (1 + 1e-9)) {
    warnings.push({
      code: "exceeds-x0",
      message: `The extract reaches ${formatNumber(total)} ${mass.unit}, more than the ` +
        `${formatNumber(extractable)} ${mass.unit} ${
          bed.x0 ? "that x0 × solid mass allows" : "of solid"
        }. ` +
        "Check x0, the solid mass, the unit of the data and which column is the time, or fit x0.",
    });
  }
  const saturated = bed.flowRate * bed.solubility * time.seconds / mass.kilograms;
  let worst = { excess: EXCESS * total, from: NaN, to: NaN, rate: NaN };
  for (const { x, observed } of series) {
    let from = { t: 0, y: 0 };
    x.forEach((t, i) => {
      const excess = observed[i] - from.y - saturated * (t - from.t);
      if (excess > worst.excess && t > from.t) {
        worst = { excess, from: from.t, to: t, rate: (observed[i] - from.y) / (t - from.t) };
      }
      if (excess < 0) from = { t, y: observed[i] };
    });
  }
  if (worst.rate > 0) {
    const unit = `${mass.unit}/${time.unit}`;
    warnings.push({
      code: "exceeds-solubility",
      message:
        `From ${formatNumber(worst.from)} to ${formatNumber(worst.to)} ${time.unit} the extract ` +
        `rises by ${formatNumber(worst.rate, 3)} ${unit}, faster than the ` +
        `${formatNumber(saturated, 3)} ${unit} that flow × solubility allows. Check both, or fit ` +
        "the solubility.",
    });
  }
  return warnings;
}
