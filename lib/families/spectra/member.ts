/** One experiment's spectra, read against a model. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { counted, quote, suggest } from "../../base/text.ts";
import { splitHeader } from "../../data/table.ts";
import { ref } from "../../expr/tree.ts";
import type { Predictor, SeriesBlock } from "../../fit/model.ts";
import type { FitSettings } from "../../fit/options.ts";
import { conversionBetween } from "../formula/columns.ts";
import type { Clock, PosedRun } from "../reaction/fitting/run.ts";
import { readMeasurements, seriesBlock } from "../reaction/fitting/series.ts";
import { outputsOf } from "../reaction/simulation/prepare.ts";
import { canonicalName } from "../reaction/values.ts";
import type { MatrixBounds } from "./options.ts";
import type { MeasuredSpectra } from "./parts.ts";
import { applyToPure, stepWarnings } from "./preprocess.ts";
import { axisUnitIn, interpolated, type Spectra } from "./spectra.ts";
import { type Treatment, treatmentOf } from "./treatment.ts";
import { fromStart, withoutDeadChannels } from "./usable.ts";

/** The name under which bounds and results know the unwanted contribution. */
export const UNWANTED = "unwanted";

/** The name of the parameter that an experiment's fitted scale is. */
export const SCALE = "scale";
/** What results call it. */
export const SCALE_LABEL = "factor on the spectra";

/** Whether a fitted value is an experiment's scale, and so no name of the model. */
export function isScale({ label }: { label: string }): boolean {
  return label === SCALE_LABEL;
}

/** An experiment within a fit. */
export interface SpectraRun {
  experiment: MeasuredSpectra;
  /** Its position among all the fit's experiments. */
  position: number;
  /** Its spectra from the start of the run on, as results show them. */
  shown: Spectra;
  /** The part of those that is fitted: the same times, without any dead channels. */
  spectra: Spectra;
  treatment: Treatment;
  /** What multiplies its concentrations: the given factor, or the start of one that is fitted. */
  scale: number;
  fitsScale: boolean;
  run: PosedRun;
  clock: Clock;
  /** The names that absorb, and the unit of their values. */
  absorbing: string[];
  unit: string;
  /** Predicts those names in turn, at the times of the spectra. */
  predictor: Predictor;
  /** The other species, which results show too. */
  silent: { names: string[]; predictor(): Predictor };
  /** The model variance of each name that absorbs. */
  variances: number[];
  /** The known spectra, by name and wavelength. NaN is not known. */
  known: Map<string, Map<number, number>>;
  /** Its other measurements. */
  series?: SeriesBlock;
  warnings: Warning[];
}

/** Refuses one of an experiment's options. */
export function refuseOption({ action }: PosedRun, key: string, cause: string): never {
  throw new InputError(`Cannot ${action}: ${optionName(key)} ${cause}`, { key });
}

/** A user's name as the model spells it. @throws {InputError} If it is not one of `names`. */
function among(run: PosedRun, key: string, given: string, names: string[], what: string): string {
  const name = canonicalName(given);
  if (names.includes(name)) return name;
  return refuseOption(run, key, `names ${quote(given)}, which ${what}${suggest(name, names)}`);
}

function absorbingOf({ parts }: MeasuredSpectra, run: PosedRun, species: string[]): string[] {
  const { states, algebraics, observables, inputs } = run.system;
  const all = [...states, ...algebraics, ...observables, ...inputs].map(({ name }) => name);
  const read = (key: "absorbing" | "nonAbsorbing"): string[] | undefined =>
    parts[key]?.map((name) => among(run, key, name, all, "the model does not have"));
  const silent = read("nonAbsorbing") ?? [];
  const names = [...new Set(read("absorbing") ?? species)].filter((name) => !silent.includes(name));
  return names.length > 0 ? names : refuseOption(run, "nonAbsorbing", "leaves nothing to absorb");
}

/** What turns an absorptivity in `stated`, over any path of 1 cm, into one per `concentration`. */
function perUnit(stated: string, concentration: string): number {
  if (!stated || !concentration) return 1;
  const targets = [`1/(${concentration})`, `1/((${concentration})*cm)`];
  return targets.map((target) => conversionBetween(stated, target)).find(Boolean)?.factor ?? 1;
}

function knownOf(
  { parts: { knownSpectra: table, preprocess = [] }, raw }: MeasuredSpectra,
  run: PosedRun,
  absorbing: string[],
  unit: string,
  warnings: Warning[],
): SpectraRun["known"] {
  if (!table) return new Map();
  if (table.columns.length < 2 || table.columns.slice(1).includes("")) {
    refuseOption(run, "knownSpectra", "must have wavelengths, then columns headed by species");
  }
  const axis = axisUnitIn(table.columns[0]);
  if (axis && raw.wavelengthUnit && axis !== raw.wavelengthUnit) {
    const cause = `is in ${quote(axis)} and the spectra in ${quote(raw.wavelengthUnit)}`;
    refuseOption(run, "knownSpectra", `${cause}; convert its first column`);
  }
  return new Map(
    table.columns.slice(1).map((header, j) => {
      const text = absorbing.includes(header) ? header : splitHeader(header).name;
      const factor = text === header ? 1 : perUnit(splitHeader(header).unit ?? "", unit);
      const name = among(run, "knownSpectra", text, absorbing, "does not absorb");
      const given = interpolated(table, j + 1, raw.wavelengths).map((value) => factor * value);
      const values = applyToPure(raw, given, preprocess);
      const lacking = [...values.values()].filter(Number.isNaN).length;
      if (lacking === values.size) {
        const span = `${raw.wavelengths[0]} to ${raw.wavelengths.at(-1)}`;
        refuseOption(run, "knownSpectra", `has nothing for ${quote(name)} from ${span}`);
      }
      if (lacking > 0) {
        const message = `The known spectrum of ${quote(name)} does not reach ` +
          `${counted(lacking, "wavelength")} of ${run.title}, where it was fitted.`;
        warnings.push({ code: "partly-known", message });
      }
      return [name, values];
    }),
  );
}

function variancesOf({ variances }: MeasuredSpectra, run: PosedRun, names: string[]): number[] {
  const { device: _, model = 0, ...own } = variances ?? {} as Record<string, number>;
  const byName = new Map(
    Object.entries(own).map(([key, value]) => {
      return [among(run, "variances", key, [...names, "model"], "does not absorb"), value];
    }),
  );
  return names.map((name) => byName.get(name) ?? model);
}

/**
 * Visits each value that an option of bounds applies to.
 *
 * @param axis The wavelengths or times that the option's ranges are on.
 * @throws {InputError} If an entry names no column, or its range was not measured.
 */
export function eachBound(
  { experiment: { parts, raw }, run, absorbing }: SpectraRun,
  key: "spectraBounds" | "concentrationBounds",
  axis: number[],
  visit: (name: string, position: number, bounds: MatrixBounds) => void,
): void {
  const whole = key === "spectraBounds" ? raw.wavelengths : raw.times;
  const all = parts.unwanted ? [...absorbing, UNWANTED] : absorbing;
  for (const bounds of [parts[key] ?? []].flat()) {
    const { species = all, from = -Infinity, to = Infinity } = bounds;
    const [low, high] = bounds.from! > bounds.to! ? [to, from] : [from, to];
    const inside = [...axis.keys()].filter((n) => axis[n] >= low && axis[n] <= high);
    if (low > whole[whole.length - 1] || high < whole[0]) {
      refuseOption(run, key, `has a range outside that measured, ${whole[0]} to ${whole.at(-1)}`);
    }
    for (const given of [species].flat()) {
      const name = among(run, key, given, all, "does not absorb");
      for (const n of inside) visit(name, n, bounds);
    }
  }
}

/** @throws {InputError} If an option names something that the model lacks, or a time is wrong. */
export function memberOf(
  experiment: MeasuredSpectra,
  run: PosedRun,
  position: number,
  settings: FitSettings,
): SpectraRun {
  const { measurements, parts } = experiment, { system } = run;
  const treatment = treatmentOf(parts, settings), started = fromStart(experiment.spectra, run);
  const spectra = treatment.dropsDeadChannels
    ? withoutDeadChannels(started.spectra)
    : started.spectra;
  if (parts.scale === "fit" && run.keys.includes(SCALE)) {
    refuseOption(
      run,
      "scale",
      `cannot be fitted beside the model's own ${quote(SCALE)}; rename that`,
    );
  }
  const { times, timeUnit } = spectra, outputs = outputsOf(system);
  const declared = system.states.filter(({ kind }) => kind === "species");
  // A model of bare equations has no species.
  const species = (declared.length > 0 ? declared : system.states).map(({ name }) => name)
    .filter((name) => name !== system.volume);
  const absorbing = absorbingOf(experiment, run, species);
  const clock = run.clock(times, timeUnit);
  const predictorOf = (names: string[]): Predictor =>
    run.predictor(
      clock,
      names.map((name) => outputs.get(name)?.expr ?? ref(name)),
      names.map(() => times),
      names,
    );
  const reading = measurements && readMeasurements(run, measurements);
  const warnings = [
    ...spectra.warnings,
    ...started.warnings,
    ...stepWarnings(parts.preprocess ?? []),
    ...reading?.warnings ?? [],
  ];
  const unit = outputs.get(absorbing[0])!.unit ?? run.units.concentration ?? "";
  const silent = species.filter((name) => !absorbing.includes(name));
  return {
    experiment,
    position,
    spectra,
    shown: started.spectra,
    treatment,
    scale: typeof parts.scale === "number" ? parts.scale : 1,
    fitsScale: parts.scale === "fit",
    run,
    clock,
    absorbing,
    unit,
    predictor: predictorOf(absorbing),
    silent: { names: silent, predictor: () => predictorOf(silent) },
    variances: variancesOf(experiment, run, absorbing),
    known: knownOf(experiment, run, absorbing, unit, warnings),
    series: reading && seriesBlock(run, reading, false),
    warnings,
  };
}
