/** What the commands about spectra do. */
import process from "node:process";
import { InputError } from "../../lib/base/errors.ts";
import { inputsOf, withInputs } from "../../lib/base/report.ts";
import { printable, quote, suggest } from "../../lib/base/text.ts";
import { validate } from "../../lib/base/validate.ts";
import { checkOutputPath } from "../../lib/data/files.ts";
import { readOptionsSchema, readTable, readTableFrom } from "../../lib/data/read_table.ts";
import { writeTable } from "../../lib/data/write_table.ts";
import { experiment } from "../../lib/families/experiment.ts";
import { diagnosisSchema } from "../../lib/families/spectra/diagnose.ts";
import { SpectraExperiment } from "../../lib/families/spectra/experiment.ts";
import { tableOf } from "../../lib/families/spectra/spectra.ts";
import { type CheckedStep, stepsSchema } from "../../lib/families/spectra/steps.ts";
import { varianceSchema } from "../../lib/families/spectra/variances.ts";
import { type FitSettings, fitSettingsSchema, plainName } from "../../lib/fit/options.ts";
import {
  diagnoseSpectra,
  estimateVariances,
  refitWavelengths,
  scanWavelengths,
  wavelengthsSchema,
} from "../../lib/study/commands/spectra.ts";
import { loadStudy } from "../../lib/study/file/load_study.ts";
import { inSpelling, studyKey } from "../../lib/study/file/spelling.ts";
import { questionOf, requireExperiments, type Study } from "../../lib/study/study.ts";
import { fittedFrom } from "./fitted_input.ts";
import { flagOf, flagsFor, numeric } from "./flags.ts";
import { checkOutputs, deliver, withProgress } from "./output.ts";
import { type Flags, isStudyFile } from "./study_input.ts";

/** Reads `name:key=value,key=value`. An end that is left out of a range is open. */
async function stepFrom(text: string, inputs: string[]): Promise<CheckedStep> {
  const [, step, settings] = /^([^:]*):?(.*)$/s.exec(text)!;
  const entries: [string, unknown][] = [["step", step.trim()]];
  for (const setting of settings.split(",").filter(Boolean)) {
    const [, key, value = ""] = /^\s*([^=]*?)\s*(?:=(.*))?$/s.exec(setting)!;
    if (key === "reference") inputs.push(value);
    entries.push([
      key,
      key === "reference"
        ? await readTable(value)
        : step === "select"
        ? value.split("/").map(numeric)
        : value.includes("..")
        ? value.split("..").map((end, i) => end ? numeric(end) : i > 0 ? Infinity : -Infinity)
        : numeric(value),
    ]);
  }
  return validate(stepsSchema.element, Object.fromEntries(entries), `use --step ${quote(text)}`);
}

/** The position of the experiment that is asked for, or of the first with spectra. */
function chosenOf({ experiments, file }: Study, wanted: string | number | undefined): number {
  const named = experiments.findIndex(({ name }) => name === String(wanted));
  const e = wanted === undefined
    ? experiments.findIndex((one) => one instanceof SpectraExperiment)
    : named < 0 && typeof wanted === "number"
    ? wanted - 1
    : named;
  if (experiments[e] instanceof SpectraExperiment) return e;
  const names = experiments.flatMap((one, e) =>
    one instanceof SpectraExperiment ? [one.name ?? String(e + 1)] : []
  );
  const cause = names.length === 0
    ? 'no experiment has "spectra"'
    : `${quote(String(wanted))} is no experiment with spectra${suggest(String(wanted), names)}`;
  throw new InputError(`Cannot use ${quote(file!)}: ${cause}`, { file });
}

/** The study's parameters as they apply to one experiment alone. */
function parametersOf({ options }: Study, e: number): FitSettings["parameters"] {
  const all = options?.parameters ?? {};
  return Object.fromEntries(
    Object.keys(all).map(plainName).flatMap((name) => {
      const [general, own] = [all[name], all[`${name}[${e + 1}]`]];
      const both = typeof general === "object" && typeof own === "object";
      const request = both ? { ...general, ...own } : own ?? general;
      return request === undefined ? [] : [[name, request]];
    }),
  );
}

export async function runSpectra(file: string, flags: Flags): Promise<void> {
  const given = flagsFor(diagnosisSchema, flags), reading = flagsFor(readOptionsSchema, flags);
  const source = withInputs({}, [file]), steps: CheckedStep[] = [];
  for (const text of flags.step ?? []) steps.push(await stepFrom(text, inputsOf(source)));
  let own: SpectraExperiment, written = {};
  if (isStudyFile(file)) {
    const [extra] = Object.keys(reading);
    if (extra) {
      const cure = `write it there, as in spectra = { file = "…", ${extra} = … }`;
      throw new InputError(`Cannot use ${flagOf(extra)} with a study: ${cure}`);
    }
    const study = await loadStudy(file), e = chosenOf(study, flags.experiment);
    withInputs(source, inputsOf(study));
    own = study.experiments[e] as SpectraExperiment;
    const { model } = study, parameters = parametersOf(study, e);
    written = { model, parameters, ...questionOf(study, "spectra", diagnosisSchema) };
  } else {
    if (flags.experiment !== undefined) {
      throw new InputError("Cannot use --experiment without a study");
    }
    const spectra = await readTableFrom(file, reading, { spell: flagOf });
    own = experiment({ spectra }) as SpectraExperiment;
  }
  checkOutputs(flags, source);
  if (flags.save !== undefined) checkOutputPath(flags.save, inputsOf(source));
  if (steps.length > 0) own = own.with({ preprocess: [...own.parts.preprocess ?? [], ...steps] });
  const result = await inSpelling(
    studyKey,
    {},
    () => diagnoseSpectra(own, { ...written, ...given }),
  );
  await deliver(result, flags, source);
  if (flags.save === undefined) return;
  await writeTable(flags.save, tableOf(own.spectra));
  console.error("%s", `Saved ${printable(flags.save)}`);
}

export async function runVariances(file: string, flags: Flags): Promise<void> {
  const given = {
    ...flagsFor(varianceSchema, flags),
    ...flagsFor(fitSettingsSchema.pick({ search: true }), flags),
  };
  if (!isStudyFile(file)) {
    throw new InputError(`Cannot use ${quote(file)}: expected a study file (.toml), with a model`);
  }
  const study = await loadStudy(file);
  requireExperiments(study);
  checkOutputs(flags, study);
  const written = questionOf(study, "variances", varianceSchema);
  const kept = given.method && given.method !== written.method ? {} : written;
  const options = { ...study.options, ...kept, ...given };
  const result = await inSpelling(
    studyKey,
    { file },
    () =>
      withProgress((run) =>
        estimateVariances(study.model, study.experiments, { ...options, ...run })
      ),
  );
  await deliver(result, flags, study);
}

export async function runWavelengths(file: string, flags: Flags): Promise<void> {
  const given = flagsFor(wavelengthsSchema, flags);
  if (given.thresholds && given.keep !== undefined) {
    throw new InputError("Cannot use --thresholds together with --keep: choose one");
  }
  const { study, fitted } = await fittedFrom(file, flags);
  const written = questionOf(study, "wavelengths", wavelengthsSchema);
  const { keep, thresholds } = Object.keys(given).length > 0 ? given : written;
  const whole = await fitted();
  if (keep === undefined) {
    return await deliver(
      await withProgress((run) => scanWavelengths(whole, { thresholds, ...run })),
      flags,
    );
  }
  const result = await withProgress((run) => refitWavelengths(whole, keep, run));
  await deliver(result, flags);
  if (result.status !== "converged") process.exitCode = 1;
}
