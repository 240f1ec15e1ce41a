/** The study while it is being written: plain data with the study file's keys, wrong values included. */
import { basename, extname } from "node:path";
import {
  type Experiment,
  type ExtractionCurve,
  extractionCurve,
  type FitSettings,
  inputsOf,
  Measurements,
  type ParameterOptions,
  type ReadOptions,
  type ResultSource,
  runOf,
  type Spec,
  SpectraExperiment,
  type Study,
  type Table,
  tableSchema,
  type Warning,
} from "../../lib/front_end.ts";

/** What a table can hold. */
export type DataKind = "curve" | "concentrations" | "spectra";

/** A data file, and how it is read. */
export interface DataFile {
  path: string;
  /** Absent for a folder or a pattern of files. */
  bytes?: Uint8Array;
  sheets: string[];
  reading: ReadOptions;
}

/** One experiment. */
export interface Dataset {
  kind: DataKind;
  table: Table;
  /** Its keys, less the table, for each kind that it has been. An empty text is no value. */
  specs: Partial<Record<DataKind, Spec>>;
  /** Absent if it came with a study. */
  source?: DataFile;
  /** Whether it is one of the runs that a data file was split into. */
  isRun?: boolean;
}

/** What the user wants of one parameter. If it is fixed, `start` is its value. */
export interface ParameterSetting extends ParameterOptions {
  fixed: boolean;
}

/** The study so far. */
export interface Draft {
  datasets: Dataset[];
  /** The position of the dataset that forms show. */
  current: number;
  /** The model for curves and that for other data, so that changing the kind loses neither. */
  models: { curve: Spec; other: Spec };
  /** Whether every extraction model is compared. */
  tryAll: boolean;
  /** For each model's name, the settings of each parameter. */
  settings: Map<string, Map<string, ParameterSetting>>;
  options: Spec;
  questions?: Study["questions"];
  /** The files that must not be overwritten, and the study file, which may be. */
  inputs: ResultSource[];
  file?: string;
}

/** A draft with no data. */
export function emptyDraft(): Draft {
  const models = { curve: { name: "sovova" }, other: { reactions: "" } };
  return {
    datasets: [],
    current: 0,
    models,
    tryAll: false,
    settings: new Map(),
    options: {},
    inputs: [],
  };
}

/** Whether the data are extraction curves. */
export function hasCurves({ datasets }: Draft): boolean {
  return datasets[0]?.kind === "curve";
}

/** The model for the data's kind. */
export function modelSpec(draft: Draft): Spec {
  return draft.models[hasCurves(draft) ? "curve" : "other"];
}

/** Chooses the model for the data's kind. */
export function setModel(draft: Draft, spec: Spec, tryAll = false): void {
  draft.models[hasCurves(draft) ? "curve" : "other"] = spec;
  draft.tryAll = tryAll;
}

/** Whether the fit is a comparison. */
export function compares(draft: Draft): boolean {
  return draft.tryAll && hasCurves(draft);
}

/** A dataset's keys for its present kind. */
export function specOf(dataset: Dataset): Spec {
  return dataset.specs[dataset.kind] ??= {};
}

/** The values under one key of a spec, such as `initial`. */
export function valuesOf(spec: Spec, key: string): Spec {
  return (spec[key] ??= {}) as Spec;
}

/** The settings about the present model's parameters. */
export function settingsOf(draft: Draft): Map<string, ParameterSetting> {
  const spec = modelSpec(draft);
  const kind = ["reactions", "formula"].find((key) => key in spec) ?? String(spec.name);
  const name = compares(draft) ? "all" : kind;
  return draft.settings.get(name) ?? draft.settings.set(name, new Map()).get(name)!;
}

/** A spec without the keys that hold no value. */
export function withoutBlanks(spec: object): Spec {
  return Object.fromEntries(
    Object.entries(spec).filter(([, value]) => value !== "" && value !== undefined),
  );
}

/** A stored value as a cell shows it. An open bound is `null`. */
export function textOf(value: unknown): string {
  return value === undefined ? "" : value === null ? "none" : String(value);
}

/** What a dataset is called: by its study, or else after its sheet or file. */
export function nameOf(dataset: Dataset): string {
  const { path = "", reading = {} } = dataset.source ?? {};
  return textOf(specOf(dataset).name) || String(reading.sheet ?? basename(path, extname(path)));
}

/** The key that holds an experiment's table. */
export function tableKey(kind: DataKind): string {
  return kind === "spectra" ? "spectra" : "data";
}

/** What the reader noticed in an experiment's file, which its spec no longer holds. */
function readerWarnings(experiment: Experiment): Warning[] | undefined {
  if (experiment instanceof SpectraExperiment) return experiment.parts.spectra.warnings;
  if (experiment instanceof Measurements) return experiment.table.warnings;
  const again = extractionCurve({ ...experiment.toSpec(), runs: false } as never).warnings.map((
    { code },
  ) => code);
  return (experiment as ExtractionCurve).warnings.filter(({ code }) => !again.includes(code));
}

/** A loaded study as a draft. */
export function draftOf(study: Study): Draft {
  const { parameters = {}, ...options } = study.options ?? {} as Partial<FitSettings>;
  const datasets = study.experiments.map((experiment): Dataset => {
    const spec = experiment.toSpec();
    const kind = runOf(experiment) ? "curve" : "spectra" in spec ? "spectra" : "concentrations";
    const { [tableKey(kind)]: stored, ...rest } = spec;
    const table = { ...tableSchema.parse(stored), warnings: readerWarnings(experiment) };
    return { kind, table, specs: { [kind]: rest } };
  });
  const { questions, file } = study;
  const draft = { ...emptyDraft(), datasets, options, questions, file, inputs: inputsOf(study) };
  setModel(draft, study.model.toSpec()!);
  for (const [key, request] of Object.entries(parameters)) {
    const fixed = typeof request !== "object";
    settingsOf(draft).set(key, fixed ? { fixed, start: request } : { fixed, ...request });
  }
  return draft;
}
