/** The axis of a curve, which is the time or the solvent used, and the flow that a table gives. */
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { columnTitle, filledValues, withRole } from "../../data/runs/column.ts";
import { cellTexts, groupedBy, restartsOf } from "../../data/runs/groups.ts";
import { refusalFor, type RoledTable } from "../../data/runs/roles.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import type { ColumnOptions, CurveColumns } from "./columns.ts";
import type { Bed } from "./conditions.ts";
import {
  flowWarnings,
  measuredFlow,
  risesOver,
  runningTotals,
  type SolventAmount,
  solventAmount,
} from "./solvent.ts";

/** What a curve runs along. */
export interface CurveAxis {
  name: string;
  unit: string;
  /** The seconds in one unit. Along the solvent it is NaN unless the flow is known. */
  seconds: number;
  /** The solvent in one unit, if the axis is an amount of solvent. */
  solvent?: SolventAmount;
}

/** Rows that are one run of a table's columns. */
export interface Repeat {
  label: string;
  rows: number[];
}

/** An axis with its place for each row, and the runs that the rows make. */
export interface AxisReading {
  axis: CurveAxis;
  places: number[];
  repeats: Repeat[];
  /** The mean flow in kg/s, if the table has both times and amounts of solvent. */
  flowRate?: number;
  warnings: Warning[];
}

/** The sets of rows that are runs of their own, by their labels or because the axis starts again. */
function repeatsOf({ columns, axis }: RoledTable, mayRestart = true): Repeat[] {
  const labels = withRole(columns, "replicate", "run");
  const cells = labels.map(cellTexts);
  const labelled = groupedBy(labels, axis.values.length);
  if (labelled.length > 1) {
    return labelled.map((rows) => ({
      label: labels.map(({ name }, k) => `${name} ${cells[k][rows[0]]}`.trim()).join(", "),
      rows,
    }));
  }
  const restarts = mayRestart ? restartsOf(axis) : undefined;
  return restarts?.map((rows, k) => ({ label: `run ${k + 1}`, rows })) ??
    [{ label: "", rows: labelled[0] }];
}

function alongSolvent(chosen: CurveColumns, options: ColumnOptions, bed: Bed): AxisReading {
  const { roled, time: { column, name, unitText } } = chosen, { values } = column;
  const labelled = repeatsOf(roled, false);
  const runs = labelled.map(({ rows }) => rows.filter((i) => !Number.isNaN(values[i])));
  const rises = runs.every((rows) => risesOver(values, rows));
  const perFlask = options.solventPerFlask ?? (options.perFlask === true && !rises);
  const used = filledValues(column).filter((value) => value > 0), [least, most] = extent(used);
  const warnings: Warning[] = [];
  if (options.solventPerFlask === undefined && !perFlask && used.length > 2 && most < 2 * least) {
    refusalFor(roled.table)(
      `${columnTitle(column)} hardly changes, so it is not the solvent used since the start; set ${
        optionName("solventPerFlask")
      } if each value is one flask's, or subtract the meter's first reading`,
      "solventPerFlask",
    );
  }
  if (options.solventPerFlask === undefined && options.perFlask) {
    const reading = perFlask ? "what passed for each flask" : "the solvent used since the start";
    warnings.push({
      code: "unit-assumed",
      message: `${columnTitle(column)} is read as ${reading}. To choose for yourself, set ` +
        '"solvent_per_flask".',
    });
  }
  const solvent = solventAmount(chosen.solvent!, bed);
  return {
    axis: { name, unit: unitText, seconds: solvent.kilograms / bed.flowRate, solvent },
    places: perFlask ? runningTotals(values, labelled.map(({ rows }) => rows)) : values,
    repeats: perFlask ? labelled : repeatsOf(roled),
    warnings,
  };
}

function alongTime(chosen: CurveColumns, options: ColumnOptions, bed: Bed): AxisReading {
  const { roled, solvent, time: { column: { values: places }, name, unitText, unit } } = chosen;
  const axis = { name, unit: unitText, seconds: unit.factor }, repeats = repeatsOf(roled);
  const reading = { axis, places, repeats, warnings: [] };
  if (!solvent) return reading;
  const runs = repeats.map(({ rows }) =>
    rows.filter((i) => places[i] >= 0).sort((a, b) => places[a] - places[b])
  );
  const { values } = solvent.column, title = columnTitle(solvent.column);
  // A column that never changes is as often the solvent of a batch, which does not flow.
  const isBatch = new Set(filledValues(solvent.column)).size === 1 && !options.perFlask &&
    options.solvent === undefined;
  const flow = measuredFlow(
    places,
    values,
    runs,
    options.solventPerFlask ?? (isBatch ? false : undefined),
  );
  if (!flow || (isBatch && !options.solventPerFlask)) {
    const message = `${title} is left out: it shows no solvent flowing.`;
    return { ...reading, warnings: [{ code: "columns-left-out", message }] };
  }
  const size = solventAmount(solvent, bed).kilograms / axis.seconds;
  if (Number.isNaN(size)) {
    const lacking = solvent.isVolume && !bed.flowPressure
      ? "the temperature and the pressure that the flow was measured at"
      : "the solid's mass";
    const message = `${title} would give the flow rate, with ${lacking}.`;
    return { ...reading, warnings: bed.flowRate ? [] : [{ code: "columns-left-out", message }] };
  }
  const inSi = { mean: flow.mean * size, low: flow.low * size, high: flow.high * size };
  return { ...reading, flowRate: inSi.mean, warnings: flowWarnings(title, inSi, bed.flowRate) };
}

/** @throws {InputError} If a column of solvent cannot be the solvent used since the start. */
export function readAxis(chosen: CurveColumns, options: ColumnOptions, bed: Bed): AxisReading {
  const isSolvent = chosen.solvent?.column === chosen.time.column;
  return (isSolvent ? alongSolvent : alongTime)(chosen, options, bed);
}
