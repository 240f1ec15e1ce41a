/** For each kind of data: the picture of a table, and the choices about its columns. */
import {
  type Chart,
  chooseColumns,
  type ColumnOptions,
  completeBed,
  InputError,
  isSolvent,
  isTextWarning,
  type Layer,
  matrixChart,
  parseUnit,
  readCurve,
  type Spec,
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
function curveColumns(
  dataset: Dataset,
): { time: number; replicates: number[]; units: string[]; solvent?: "axis" | "flow" } {
  const options = withoutBlanks(specOf(dataset)) as ColumnOptions;
  const unset = { timeUnit: undefined, massUnit: undefined, solventUnit: undefined };
  const attempts = [{}, { solventUnit: "g", massUnit: "g" }, { timeUnit: "min", massUnit: "g" }];
  for (const forced of attempts) {
    try {
      const chosen = chooseColumns(dataset.table, { ...options, ...unset, ...forced });
      const isAxis = chosen.solvent?.column === chosen.time.column;
      if ("solventUnit" in forced && !isSolvent(chosen.time.column)) continue;
      return {
        time: chosen.time.column.index,
        replicates: chosen.replicates.map(({ column }) => column.index),
        units: [chosen.time.unitText, chosen.replicates[0].unitText],
        solvent: chosen.solvent && (isAxis ? "axis" : "flow"),
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return { time: 0, replicates: [], units: ["min", "g"] };
}

/** The row that says whether the solvent is a running total. */
function solventRow(spec: Spec): FormRow {
  const words = ["worked out", "running totals", "one flask each"];
  const set = (perFlask?: boolean): void => void (spec.solventPerFlask = perFlask);
  return {
    key: "solventPerFlask",
    label: "Solvent",
    hint: "Whether the solvent is the total so far, or what passed for one flask.",
    cells: [choice([undefined, false, true], spec.solventPerFlask as boolean, set, words)],
  };
}

/** The curve before its conditions are known. Its picture does not depend on them. */
function previewOf(dataset: Dataset, given: { solidMass?: number }): ReturnType<typeof readCurve> {
  const options = { ...withoutBlanks(specOf(dataset)), perSolid: false };
  return readCurve(dataset.table, options, completeBed(given, false).bed);
}

/** Whether a fit takes the values for samples of a batch. */
function readsAsBatch(dataset: Dataset): boolean {
  const { solidMass, flowRate } = withoutBlanks(specOf(dataset));
  try {
    return !previewOf(dataset, solidMass ?? flowRate ? { solidMass: 1 } : {}).cumulative;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

const CURVE: DataView = {
  label: "an extraction curve",
  noun: "curve",
  rows(dataset): FormRow[] {
    const spec = specOf(dataset), titles = columnTitles(dataset).slice(0, MAX_COLUMNS);
    const { time, replicates, units, solvent } = curveColumns(dataset), all = [...titles.keys()];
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
      for (const key of ["replicates", "timeUnit", "solventUnit"]) delete spec[key];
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
    const readings = ["running totals", "one flask each", "batch samples"];
    const isBatch = spec.batch ?? (!spec.perFlask && readsAsBatch(dataset));
    const setReading = (reading: string): void => {
      spec.perFlask = reading === readings[1];
      delete spec.batch;
      if (readsAsBatch(dataset) !== (reading === readings[2])) spec.batch = reading === readings[2];
    };
    return [{
      key: "time",
      label: solvent === "axis" ? "Axis, unit" : "Time, unit",
      hint: "The column that holds the time, or the solvent used.",
      cells: [
        choice(all, time, setTime, titles),
        solvent === "axis"
          ? unit("solventUnit", units[0], "The unit of the solvent, such as g or L; kg/kg for S/F.")
          : unit("timeUnit", units[0], "The unit of the times, such as s, min or h."),
      ],
    }, {
      key: "replicates",
      label: "Extract",
      hint: "The marked columns (●) are fitted together, as replicates.",
      cells: toggles,
    }, {
      key: "massUnit",
      label: "Values, unit",
      hint: "Whether each value is the total so far, what one flask collected, or a sample.",
      cells: [
        choice(readings, readings[isBatch ? 2 : spec.perFlask ? 1 : 0], setReading, readings),
        unit("massUnit", units[1], "The unit of the extract, such as g or mg/L; % for a yield."),
      ],
    }, ...solvent ? [solventRow(spec)] : []];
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
    const { series, time, mass, warnings } = previewOf(dataset, { solidMass: 1 });
    const chart: Chart = {
      kind: "plot",
      title: "Data",
      x: { label: time.solvent ? "solvent" : "time", unit: time.unit },
      y: {
        label: mass.kind === "yield" ? "yield" : mass.kind === "mass" ? "extract" : "value",
        unit: mass.unit,
      },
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
        code !== "columns-left-out" && !code.startsWith("flow-") &&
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
