/** Reads the cumulative masses of a curve out of its table, and checks them against the bed. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { quotePath } from "../../data/place.ts";
import { censoredValues, unlimitedWarnings } from "../../data/runs/censored.ts";
import { columnTitle, withRole } from "../../data/runs/column.ts";
import { type ColumnReading, readingsOf } from "../../data/runs/describe.ts";
import { refusalFor, type RoledTable } from "../../data/runs/roles.ts";
import { conditionsKey } from "../../data/runs/run.ts";
import type { Table } from "../../data/table.ts";
import { sameDimension } from "../../expr/units.ts";
import type { Series } from "../../fit/model.ts";
import { runsIn } from "../../fit/noise/runs.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import { detailsAt } from "../formula/tabular.ts";
import { type CurveAxis, readAxis, type Repeat } from "./axis.ts";
import {
  chooseColumns,
  type ColumnOptions,
  type CurveColumn,
  type CurveColumns,
} from "./columns.ts";
import { type Bed, drySolid } from "./conditions.ts";
import { basisOf, type ExtractKind, solidBehind } from "./extract_unit.ts";
import { perSolid } from "./per_solid.ts";

/** The replicates of a curve, in order of time and in the units of the data. */
export interface CurveMeasurements {
  time: CurveAxis;
  /** The unit of all the replicates, and how many kilograms one of it is; NaN if that is unknown. */
  mass: { unit: string; kilograms: number; kind: ExtractKind };
  series: Series[];
  /** Whether the values are running totals, and not samples that were read one by one. */
  cumulative: boolean;
  /** What the yields are per, as a sentence. */
  basis?: string;
  columns: ColumnReading[];
}

/** A fall of less than this share of the total is the balance's noise. */
const FALL = 1e-3;
/** A value at time zero of more than this share of the total is not noise. */
const START = 0.1;
/** A rise may pass what the solvent can carry by this share of the total. */
const EXCESS = 0.01;

/** Replicates that lie this share of their size apart, over the whole curve, are other runs. */
const APART = 0.2;
/** One replicate: a column, and the rows that belong to one run of it. */
interface Replicate {
  name: string;
  column: CurveColumn;
  rows: number[];
}

/** The replicates of a table, with names that tell them apart. */
function replicatesOf({ replicates }: CurveColumns, repeats: Repeat[]): Replicate[] {
  const names = replicates.map(({ name }, r) => name || `replicate ${r + 1}`);
  return replicates.flatMap((column, r) => {
    const isShared = names.indexOf(names[r]) !== names.lastIndexOf(names[r]);
    const own = isShared ? `${names[r]} ${r + 1}` : names[r];
    return repeats.map(({ label, rows }) => ({
      name: label ? `${own}, ${label}` : own,
      column,
      rows,
    }));
  });
}

/** @throws {InputError} If the table is not an extraction curve. */
export function readCurve(
  table: Table,
  options: ColumnOptions,
  bed: Bed,
): CurveMeasurements & { flowRate?: number; warnings: Warning[] } {
  const { file, lines } = table;
  const refuse = refusalFor(table);
  const refuseCell = (
    i: number,
    { column: { header, index } }: CurveColumn,
    cause: string,
  ): never => {
    const row = lines?.[i] ?? i + 1;
    const column = header || index + 1;
    const source = file === undefined ? "the data" : quotePath(file);
    const place = `${lines ? "line" : "row"} ${row}, column ${JSON.stringify(column)}`;
    throw new InputError(`Cannot use ${source}, ${place}: ${cause}`, { file, row, column });
  };
  const chosen = chooseColumns(table, options);
  const { roled, time, replicates, warnings } = chosen;
  const { axis, places: times, repeats, flowRate, ...reading } = readAxis(chosen, options, bed);
  const [lead] = replicates;
  const kilograms = ({ column, unit, kind }: CurveColumn): number =>
    kind === "mass"
      ? unit.factor
      : kind === "yield"
      ? solidBehind(column.header, bed) * unit.factor
      : NaN;
  /** What turns a replicate's values into the unit of the first. */
  const factorOf = (own: CurveColumn): number => {
    const factor = kilograms(own) / kilograms(lead);
    if (factor > 0) return factor;
    if (own.kind === lead.kind && sameDimension(own.unit, lead.unit)) {
      return own.unit.factor / lead.unit.factor;
    }
    const titles = `${columnTitle(lead.column)} and ${columnTitle(own.column)}`;
    return [own.kind, lead.kind].includes("assay")
      ? refuse(
        `${titles} are in units of different kinds; choose with ${optionName("replicates")}`,
        "replicates",
      )
      : refuse(
        `${titles} are a mass and a yield, so they need ${optionName("solidMass")}`,
        "solidMass",
      );
  };
  const { limit = {}, perFlask } = options;
  const stray = Object.keys(limit).find((key) =>
    !roled.columns.some(({ header, name }) => key === header || key === name)
  );
  if (stray !== undefined) {
    refuse(`${optionName("limit")} names no column: found ${quote(stray)}`, "limit");
  }
  const readings = new Map(replicates.map((own) => {
    const { header, name, index } = own.column;
    const stated = typeof limit === "object" ? limit[header] ?? limit[name] : limit;
    return [own, { name: own.name, ...censoredValues(table, index, stated) }];
  }));
  const along = axis.solvent ? "solvent" : "time";
  const isMeasured = times.map((_, i) =>
    [...readings.values()].some(({ values }) => !Number.isNaN(values[i]))
  );
  times.forEach((t, i) => {
    if (!isMeasured[i]) return;
    if (Number.isNaN(t)) refuseCell(i, time, `the row has a mass but no ${along}`);
    if (t < 0) {
      refuseCell(i, time, `expected a ${along} of 0 or more, found the negative ${along} ${t}`);
    }
  });
  const scale = kilograms(lead) || 1;
  const series = replicatesOf(chosen, repeats).map(({ name, column, rows }): Series => {
    const factor = factorOf(column);
    const { values, censored } = readings.get(column)!;
    const order = rows.filter((i) => isMeasured[i]).sort((a, b) => times[a] - times[b]);
    const used = order.filter((i) => !Number.isNaN(values[i]));
    const observed = used.map((i) => values[i] * factor);
    let deviations = column.column.deviations?.map((deviation) => deviation * factor);
    if (perFlask) {
      const unknown = used.find((i) => censored?.[i]);
      if (unknown !== undefined) {
        refuseCell(
          unknown,
          column,
          "a flask's mass is censored, so the later totals are unknown; write an estimate",
        );
      }
      const gap = order.find((i) =>
        Number.isNaN(values[i]) && times[i] > 0 && times[i] < times[used.at(-1)!]
      );
      if (gap !== undefined) {
        refuseCell(
          gap,
          column,
          "a flask's mass is missing, so the later totals are unknown; if it was weighed with the next, " +
            `write the running totals instead, leave this cell empty, and leave out ${
              optionName("perFlask")
            }`,
        );
      }
      for (let k = 1; k < observed.length; k++) observed[k] += observed[k - 1];
      deviations &&= runningDeviations(deviations, used);
    }
    const x = used.map((i) => times[i] + 0);
    return {
      name,
      unit: replicates[0].unitText,
      x,
      observed,
      ...detailsAt({ deviations, censored }, used),
      scale,
      curve: 0,
    };
  }).filter(({ x }) => x.length > 0);
  if (!series.some(({ x, observed }) => x.some((t, i) => t > 0 && observed[i] > 0))) {
    refuse("no mass above zero was measured after time zero");
  }
  const isBatch = options.batch ?? (!perFlask && isAssayed(lead, chosen, bed));
  if (isBatch && perFlask) {
    refuse(`${optionName("batch")} and ${optionName("perFlask")} exclude each other`, "batch");
  }
  const recorded: CurveMeasurements = {
    time: axis,
    mass: { unit: lead.unitText, kilograms: kilograms(lead), kind: lead.kind! },
    series,
    cumulative: !isBatch,
    basis: basisOf(bed, lead.kind === "yield" ? lead.column.header : undefined),
    columns: readingsOf(roled),
  };
  const measurements = options.perSolid ? perSolid(recorded, bed, refuse) : recorded;
  warnings.push(
    ...reading.warnings,
    ...unlimitedWarnings([...readings.values()]),
    ...isBatch ? [] : falls(measurements),
    ...startsAboveZero(measurements),
    ...apart(series, roled),
  );
  return { ...measurements, flowRate, warnings };
}

/**
 * Whether values come from the analysis of samples, as far as their unit tells. Yields in mg/g or
 * ppm mostly do, unless the solid was weighed or the solvent flowed.
 */
function isAssayed(
  { kind, unit }: CurveColumn,
  { solvent, time }: CurveColumns,
  bed: Bed,
): boolean {
  if (kind !== "yield") return kind === "assay";
  return unit.factor < 0.01 && solvent?.column !== time.column && !bed.flowRate && !bed.solidMass;
}

/** The standard deviations of running totals, from those of the flasks in the rows `used`. */
function runningDeviations(deviations: number[], used: number[]): number[] {
  const totals = [...deviations];
  used.forEach((i, k) => totals[i] = Math.hypot(deviations[i], k > 0 ? totals[used[k - 1]] : 0));
  return totals;
}

/** A warning if much of the extract is there at time zero, where every model has none. */
function startsAboveZero({ series, mass }: CurveMeasurements): Warning[] {
  const least = START * largest(series);
  const early = series.find(({ x, observed }) => x[0] === 0 && observed[0] > least);
  if (!early) return [];
  return [{
    code: "starts-above-zero",
    message:
      `${quote(early.name)} is already ${
        formatNumber(early.observed[0])
      } ${mass.unit} at time zero, where an ` +
      "extraction curve starts from nothing. If it comes from a soak or a quick wash, fit the " +
      'parameter "y0" too. Otherwise subtract a tare, or count the time from the start of the extraction.',
  }];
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
    const filled = observed.filter((y) => y !== 0);
    const cure = observed[i] === 0 && filled.every((y, k) => k === 0 || y >= filled[k - 1] - least)
      ? 'If a zero stands for a sample that was not taken, list it as missing: --missing 0, or missing = "0".'
      : "Look for a typo; if each value is one flask's own mass, declare the data as per flask.";
    return [{
      code: "not-cumulative",
      message: `The mass in ${quote(name)} falls from ${formatNumber(before(i))} to ` +
        `${formatNumber(observed[i])} ${mass.unit} at ${
          formatNumber(x[i])
        } ${time.unit}, which a ` +
        `running total cannot do. ${cure}`,
    }];
  }
  return [];
}

/** A warning if what was taken for replicates looks like runs under different conditions. */
function apart(series: Series[], { columns }: RoledTable): Warning[] {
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
  const settings = withRole(columns, "measurement").map(({ conditions }) =>
    conditionsKey(conditions)
  );
  const seen = new Set(settings.filter(Boolean)).size > 1
    ? "The columns are headed by different conditions"
    : repeated.length >= 3 && spread > APART * size
    ? `Values at the same time differ by about ${formatNumber(100 * spread / size, 2)}%`
    : undefined;
  return seen === undefined ? [] : [{
    code: "replicates-differ",
    message: `${seen}, but they are fitted as replicates of one curve. If they are different ` +
      'runs, set "runs" to "columns", to "restarts", or to the column that labels them.',
  }];
}

/** Warnings about masses that the bed could not have given. A condition that is NaN gives none. */
export function capacityWarnings({ series, time, mass }: CurveMeasurements, bed: Bed): Warning[] {
  const warnings: Warning[] = [];
  const total = largest(series);
  const extractable = (bed.x0 ? bed.x0 * drySolid(bed) : bed.solidMass) / mass.kilograms;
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
  const solvent = time.solvent?.kilograms ?? bed.flowRate * time.seconds;
  const saturated = solvent * bed.solubility / mass.kilograms;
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
