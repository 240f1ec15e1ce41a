/** For each kind of data: the picture of a table, and the choices about its columns. */
import {
  type Chart,
  chooseColumns,
  type ColumnOptions,
  completeBed,
  InputError,
  isTextWarning,
  type Layer,
  matrixChart,
  parseUnit,
  readCurve,
  spectraOf,
  splitHeader,
  type Warning,
  wavelengthAxis,
} from "../../../lib/front_end.ts";
import { type DataKind, type Dataset, specOf, textOf, valuesOf, withoutBlanks } from "../draft.ts";
import { choice, type FormRow, type TextCell, type ToggleCell } from "../widgets/cells.ts";
import { measuredColumns } from "./reaction_rows.ts";
import { MAX_COLUMNS, surveyOf } from "./survey.ts";

/** How the preview treats one kind of data. */
export interface DataView {
  /** What the table holds, and what one experiment is called. */
  label: string;
  noun: string;
  rows(dataset: Dataset): FormRow[];
  /** Turns what was guessed into the user's own choice, which a fit then does not warn of. */
  confirm?(dataset: Dataset): void;
  /** @throws {InputError} If the table is not of this kind, as it is read now. */
  picture(dataset: Dataset): { chart: Chart; warnings: Warning[] };
}

function refuse(cause: string): never {
  throw new InputError(`Cannot use the data: ${cause}`);
}

/** The columns' names for people. */
export function columnTitles({ table }: Dataset): string[] {
  return table.columns.map((name, j) => name || `column ${j + 1}`);
}

/** The columns that a curve has now, even while a unit that is being typed is not yet one. */
function curveColumns(dataset: Dataset): { time: number; replicates: number[]; units: string[] } {
  const { time, replicates, roles, perFlask } = specOf(dataset) as ColumnOptions;
  for (const forced of [{}, { timeUnit: "min", massUnit: "g" }]) {
    try {
      const chosen = chooseColumns(dataset.table, { time, replicates, roles, perFlask, ...forced });
      return {
        time: chosen.time.column.index,
        replicates: chosen.replicates.map(({ column }) => column.index),
        units: [chosen.time.unitText, chosen.replicates[0].unitText],
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return { time: 0, replicates: [], units: ["min", "g"] };
}

const CURVE: DataView = {
  label: "an extraction curve",
  noun: "curve",
  rows(dataset): FormRow[] {
    const spec = specOf(dataset), titles = columnTitles(dataset).slice(0, MAX_COLUMNS);
    const { time, replicates, units } = curveColumns(dataset), all = [...titles.keys()];
    const unit = (key: string, empty: string, hint: string): TextCell => ({
      kind: "text",
      width: 10,
      value: textOf(spec[key]),
      empty,
      hint,
      check: parseUnit,
      set: (text) => spec[key] = text.trim(),
    });
    const setTime = (j: number): void => {
      spec.time = j + 1;
      delete spec.replicates;
    };
    const toggles = all.filter((j) => j !== time).map((j): ToggleCell => ({
      kind: "toggle",
      label: titles[j],
      value: replicates.includes(j),
      set(on): void {
        const chosen = all.filter((k) => k === j ? on : replicates.includes(k));
        if (chosen.length === 0) refuse("mark another column before unmarking the last");
        spec.replicates = chosen.map((k) => k + 1);
      },
    }));
    const totals = ["running totals", "one flask each"];
    return [{
      key: "time",
      label: "Time, unit",
      hint: "The column that holds the time.",
      cells: [
        choice(all, time, setTime, titles),
        unit("timeUnit", units[0], "The unit of the times, such as s, min or h."),
      ],
    }, {
      key: "replicates",
      label: "Extract",
      hint: "The marked columns (●) are fitted together, as replicates.",
      cells: toggles,
    }, {
      key: "massUnit",
      label: "Values, unit",
      hint: "Whether each value is the total so far, or what one flask collected.",
      cells: [
        choice([false, true], spec.perFlask === true, (on) => spec.perFlask = on, totals),
        unit("massUnit", units[1], "The unit of the extract, such as g or mg; % for a yield."),
      ],
    }];
  },
  confirm(dataset): void {
    const { replicates } = curveColumns(dataset);
    if (replicates.length === dataset.table.columns.length - 1) return;
    // Columns that are named as replicates are never split into runs, nor given conditions.
    const { runs, columns } = surveyOf(dataset);
    if (runs.length > 0 || columns.some(({ role }) => role === "condition")) return;
    specOf(dataset).replicates ??= replicates.map((j) => j + 1);
  },
  picture(dataset) {
    // The solid's mass is not known yet, and the picture of a yield does not depend on it.
    const { bed } = completeBed({ solidMass: 1 }, false);
    const options = withoutBlanks(specOf(dataset));
    const { series, time, mass, warnings } = readCurve(dataset.table, options, bed);
    const chart: Chart = {
      kind: "plot",
      title: "Data",
      x: { label: "time", unit: time.unit },
      y: { label: mass.isYield ? "yield" : "extract", unit: mass.unit },
      layers: series.map(({ name, x, observed: y, deviations: errors }) => ({
        kind: "points",
        name,
        x,
        y,
        errors,
      })),
    };
    // The marks in the form already show which columns are left out.
    return {
      chart,
      warnings: warnings.filter(({ code }) =>
        code !== "columns-left-out" &&
        !(code === "replicates-differ" && surveyOf(dataset).runs.length > 0)
      ),
    };
  },
};

const CONCENTRATIONS: DataView = {
  label: "concentrations over time",
  noun: "run",
  rows(dataset): FormRow[] {
    const spec = specOf(dataset), meanings = (spec.columns ?? {}) as Record<string, unknown>;
    const cells = columnTitles(dataset).slice(0, MAX_COLUMNS).map((label): ToggleCell => {
      const { name } = splitHeader(label), key = Object.hasOwn(meanings, name) ? name : label;
      const set = (on: boolean): void => void (valuesOf(spec, "columns")[key] = on ? "" : false);
      return { kind: "toggle", label, value: meanings[key] !== false, set };
    });
    const hint = "Unmark (○) a column to leave it out.";
    return [{ key: "columns", label: "Columns", hint, cells }];
  },
  picture(dataset) {
    const { columns, rows, warnings = [] } = dataset.table, measured = measuredColumns(dataset);
    if (measured.length === 0) refuse("expected a column of times and one of measurements");
    const time = splitHeader(columns[measured[0].time]),
      x = rows.map((row) => row[measured[0].time]);
    const layers = measured.slice(0, 8).map(({ header: name, j }): Layer => {
      return { kind: "points", name, x, y: rows.map((row) => row[j]) };
    });
    const axes = { x: { label: time.name, unit: time.unit }, y: { label: "measured values" } };
    return {
      chart: { kind: "plot", title: "Data", ...axes, layers },
      warnings: warnings.filter((one) => !isTextWarning(one)),
    };
  },
};

const SPECTRA: DataView = {
  label: "spectra over time",
  noun: "run",
  rows: () => [],
  picture({ table }) {
    const spectra = spectraOf(table), { times, wavelengths, rows, warnings } = spectra;
    const chart = matrixChart({
      name: "spectra",
      value: { label: "absorbance" },
      x: { label: "t", values: times },
      columns: { ...wavelengthAxis(spectra), values: wavelengths },
      rows,
      picture: "rows",
    }, "Data")!;
    return { chart, warnings };
  },
};

/** The view of each kind of data. */
export const DATA_VIEWS: Record<DataKind, DataView> = {
  curve: CURVE,
  concentrations: CONCENTRATIONS,
  spectra: SPECTRA,
};
