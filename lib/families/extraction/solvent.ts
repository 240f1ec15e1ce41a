/** Columns of solvent: a mass, S/F or a meter's volume, as a running total or flask by flask. */
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber, quote } from "../../base/text.ts";
import type { Refuse } from "../../data/runs/axis.ts";
import { columnTitle, type TableColumn } from "../../data/runs/column.ts";
import type { Heading } from "../../data/runs/heading.ts";
import { anyWord } from "../../data/runs/words.ts";
import { isTimeHeader } from "../../data/table.ts";
import { plainUnit } from "../../data/tables/unit_words.ts";
import { parseUnit } from "../../expr/units.ts";
import { extent, sum } from "../../numeric/stats/statistics.ts";
import { isUnitLike } from "../runs/conditions.ts";
import { fluidDensity } from "./co2.ts";
import { type Bed, drySolid } from "./conditions.ts";

/** A column of solvent, and its unit. */
export interface SolventColumn {
  column: TableColumn;
  unitText: string;
  isVolume: boolean;
  /** Whether it is per mass of solid, as S/F is. */
  isRatio: boolean;
}

/** How much solvent one unit of a column is. What the conditions do not settle is NaN. */
export interface SolventAmount extends Pick<SolventColumn, "isVolume" | "isRatio"> {
  kilograms: number;
  /** S/F, in kg per kg of dry solid. */
  perSolid: number;
}

const SOLVENT = anyWord("[mv]?_?(?:sc-?)?co[2₂]|solvent[a-z]?|s\\/f|s\\/m|gas");
const SOMETHING_ELSE = /extract(?!ion)|yield|oil|co-?solvent|density|flow|rate/i;
const RATIO = /\/|\bper\b|ratio|to.(?:feed|solid)/i;

/** A given flow may differ from the table's by this share. */
const FLOW_TOLERANCE = 0.05;
/** The flow of an interval may differ from the mean by this share, and still count as steady. */
const WANDER = 0.2;

function unitOf(text: string | undefined): Omit<SolventColumn, "column"> | undefined {
  const unitText = plainUnit(text ?? "");
  const like = ["g", "g/g", "L", "L/g"].find((unit) => isUnitLike(unitText ?? "", unit));
  if (!unitText || !like || /%|ppm/.test(unitText)) return undefined;
  return { unitText, isVolume: like.startsWith("L"), isRatio: like.endsWith("/g") };
}

/** Whether a header names an amount of solvent. */
export function isSolvent({ header, name, unit }: Heading): boolean {
  if (isTimeHeader(header) || SOMETHING_ELSE.test(name.replace(/ratio/i, ""))) return false;
  if (name === "q") return unitOf(unit)?.isRatio ?? false;
  return SOLVENT.test(header) && (!plainUnit(unit) || unitOf(unit) !== undefined);
}

/** The unit that a header gives its solvent. A bare `S/F` is in kg/kg. */
export function headedSolventUnit(
  { name, unit }: Heading,
): Omit<SolventColumn, "column"> | undefined {
  const isBareRatio = ["", "-"].includes(unit) && RATIO.test(name);
  return unitOf(isBareRatio ? "kg/kg" : unit);
}

/** @throws {InputError} If neither the header nor `declared` gives a unit of solvent. */
export function solventColumn(
  column: TableColumn,
  declared: string | undefined,
  refuse: Refuse,
): SolventColumn {
  const unit = declared === undefined ? headedSolventUnit(column) : unitOf(declared);
  if (unit) return { column, ...unit };
  const cause = declared === undefined
    ? `${columnTitle(column)} is an amount of solvent with no known unit; set`
    : `${quote(declared)} is no unit of solvent; set`;
  return refuse(
    `${cause} ${optionName("solventUnit")} to a mass, a volume or, for S/F, "kg/kg"`,
    "solventUnit",
  );
}

/** A volume is one of CO₂, at the temperature and the pressure of the meter. */
export function solventAmount(
  { unitText, isVolume, isRatio }: SolventColumn,
  bed: Bed,
): SolventAmount {
  const { flowTemperature, flowPressure } = bed;
  const density = flowTemperature && flowPressure && fluidDensity(flowTemperature, flowPressure);
  const size = parseUnit(unitText).factor * (isVolume ? density : 1);
  return {
    isVolume,
    isRatio,
    kilograms: isRatio ? size * drySolid(bed) : size,
    perSolid: isRatio ? size : size / drySolid(bed),
  };
}

/** Whether the values rise from each of some rows to the next, as a running total does. */
export function risesOver(values: readonly number[], rows: readonly number[]): boolean {
  return rows.every((i, k) => k === 0 || values[i] > values[rows[k - 1]]);
}

/** The running totals of each run's rows. A gap leaves the later totals unknown. */
export function runningTotals(values: readonly number[], runs: readonly number[][]): number[] {
  const totals = values.map(() => NaN);
  for (const rows of runs) {
    rows.forEach((i, k) => totals[i] = values[i] + (k > 0 ? totals[rows[k - 1]] : 0));
  }
  return totals;
}

/** The solvent that passed between two samples, and how long that took. */
interface Interval {
  solvent: number;
  duration: number;
}

/** A reading at time zero is where the meter stood at the start. */
function intervalsOf(times: number[], totals: number[], runs: number[][]): Interval[] {
  return runs.flatMap((all) => {
    const rows = all.filter((i) => !Number.isNaN(totals[i]));
    return rows.map((i, k) => ({
      solvent: totals[i] - (k > 0 ? totals[rows[k - 1]] : 0),
      duration: times[i] - (k > 0 ? times[rows[k - 1]] : 0),
    }));
  }).filter(({ duration }) => duration > 0);
}

/** The mean flow, and the lowest and the highest of the intervals, in the units of the columns. */
export interface MeasuredFlow {
  mean: number;
  low: number;
  high: number;
}

function flowOver(intervals: Interval[]): MeasuredFlow {
  const [low, high] = extent(intervals.map(({ solvent, duration }) => solvent / duration));
  const total = (key: keyof Interval): number => sum(intervals.map((interval) => interval[key]));
  return { mean: total("solvent") / total("duration"), low, high };
}

/**
 * The flow that a column of solvent and one of times give, or nothing if solvent does not flow.
 *
 * @param runs The rows of each replicate, in order of time.
 * @param perFlask Whether each value is one flask's. Default: whichever gives the steadier flow.
 */
export function measuredFlow(
  times: number[],
  solvent: number[],
  runs: number[][],
  perFlask: boolean | undefined,
): MeasuredFlow | undefined {
  const atStart = solvent.map((value, i) => times[i] === 0 ? 0 : value);
  const readings = [
    ...perFlask === true ? [] : [solvent],
    ...perFlask === false ? [] : [runningTotals(atStart, runs)],
  ];
  const spread = ({ mean, low, high }: MeasuredFlow): number => (high - low) / mean;
  return readings.map((totals) => flowOver(intervalsOf(times, totals, runs)))
    .filter(({ mean, low }) => mean > 0 && low >= 0).sort((a, b) => spread(a) - spread(b))[0];
}

/**
 * What to know of a flow that was measured.
 *
 * @param flow In kg/s, as `given` is.
 */
export function flowWarnings(title: string, flow: MeasuredFlow, given: number): Warning[] {
  const [mean, low, high, stated] = [flow.mean, flow.low, flow.high, given].map((value) =>
    formatNumber(6e4 * value)
  );
  const warnings: Warning[] = [];
  if (Number.isNaN(given)) {
    warnings.push({
      code: "flow-read",
      message: `The flow rate is taken from ${title} and the times: ${mean} g/min on average.`,
    });
  } else if (Math.abs(given / flow.mean - 1) > FLOW_TOLERANCE) {
    warnings.push({
      code: "flow-mismatch",
      message: `The flow rate is given as ${stated} g/min, but ${title} and the times give ` +
        `${mean} g/min. The given value is used: check both, or leave the flow rate out.`,
    });
  }
  if (Math.max(flow.high - flow.mean, flow.mean - flow.low) > WANDER * flow.mean) {
    warnings.push({
      code: "flow-varies",
      message: `By ${title}, the flow varies from ${low} to ${high} g/min, but every model takes ` +
        "it as steady. Where the solubility limits the rate, fit against the solvent: choose its " +
        "column as the time.",
    });
  }
  return warnings;
}
