/** What the commands about spectra do. */
import process from "node:process";
import {
  type CheckedStep,
  checkOutputPath,
  chooseExperiment,
  diagnosisSchema,
  experiment,
  fitSettingsSchema,
  InputError,
  inputsOf,
  inStudyFile,
  loadSpectraQuestions,
  loadStudy,
  printable,
  questionOf,
  quote,
  readOptionsSchema,
  readStep,
  readTable,
  readTableFrom,
  requestsFor,
  requireExperiments,
  SpectraExperiment,
  stepsSchema,
  type Study,
  tableOf,
  usingStudy,
  validate,
  varianceSchema,
  wavelengthsSchema,
  withInputs,
  writeTable,
} from "../../lib/front_end.ts";
import { fittedFrom } from "./fitted_input.ts";
import { flagOf, type Flags } from "./flags.ts";
import { checkOutputs, deliver, withProgress } from "./output.ts";
import { flagsFor } from "./schema_flags.ts";
import { isStudyFile } from "./study_input.ts";

/** Reads a step, and the file of its reference if it names one. */
async function stepFrom(text: string, source: object): Promise<CheckedStep> {
  const step = readStep(text);
  if (typeof step.reference === "string") {
    withInputs(source, [step.reference]);
    step.reference = await readTable(step.reference);
  }
  return validate(stepsSchema.element, step, `use --step ${quote(text)}`);
}

/** The position of the experiment that is asked for, or of the first with spectra. */
function chosenOf({ experiments, file }: Study, wanted: string | undefined): number {
  const action = usingStudy(file);
  const e = wanted === undefined
    ? experiments.findIndex((one) => one instanceof SpectraExperiment)
    : chooseExperiment(experiments, wanted, action);
  if (experiments[e] instanceof SpectraExperiment) return e;
  const cause = wanted === undefined
    ? 'no experiment has "spectra"'
    : `${quote(wanted)} is no experiment with spectra`;
  throw new InputError(`Cannot ${action}: ${cause}`, { file });
}

export async function runSpectra(file: string, flags: Flags): Promise<void> {
  const { diagnoseSpectra } = await loadSpectraQuestions();
  const given = flagsFor(diagnosisSchema, flags), reading = flagsFor(readOptionsSchema, flags);
  const source = withInputs({}, [file]), steps: CheckedStep[] = [];
  for (const text of flags.step ?? []) steps.push(await stepFrom(text, source));
  const checkTargets = async (): Promise<void> => {
    await checkOutputs(flags, source);
    if (flags.save !== undefined) await checkOutputPath(flags.save, inputsOf(source));
  };
  await checkTargets();
  let own: SpectraExperiment, written = {};
  if (isStudyFile(file)) {
    const [extra] = Object.keys(reading);
    if (extra) {
      const cure = `write it there, as in spectra = { file = "…", ${extra} = … }`;
      throw new InputError(`Cannot use ${flagOf(extra)} with a study: ${cure}`);
    }
    const study = await loadStudy(file), e = chosenOf(study, flags.experiment);
    withInputs(source, inputsOf(study));
    await checkTargets();
    own = study.experiments[e] as SpectraExperiment;
    const { model } = study, parameters = requestsFor(study.options?.parameters ?? {}, e);
    written = { model, parameters, ...questionOf(study, "spectra", diagnosisSchema) };
  } else {
    if (flags.experiment !== undefined) {
      throw new InputError("Cannot use --experiment without a study");
    }
    const spectra = await readTableFrom(file, reading, { spell: flagOf });
    own = experiment({ spectra }) as SpectraExperiment;
  }
  if (steps.length > 0) own = own.with({ preprocess: [...own.parts.preprocess ?? [], ...steps] });
  const result = await diagnoseSpectra(own, { ...written, ...given });
  await deliver(result, flags, source);
  if (flags.save === undefined) return;
  await writeTable(flags.save, withInputs(tableOf(own.spectra), inputsOf(source)));
  console.error("%s", `Saved ${printable(flags.save)}`);
}

export async function runVariances(file: string, flags: Flags): Promise<void> {
  const { estimateVariances } = await loadSpectraQuestions();
  const given = {
    ...flagsFor(varianceSchema, flags),
    ...flagsFor(fitSettingsSchema.pick({ search: true }), flags),
  };
  if (!isStudyFile(file)) {
    throw new InputError(`Cannot use ${quote(file)}: expected a study file (.toml), with a model`);
  }
  const study = await loadStudy(file);
  requireExperiments(study);
  await checkOutputs(flags, study);
  const written = questionOf(study, "variances", varianceSchema);
  const kept = given.method && given.method !== written.method ? {} : written;
  const options = { ...study.options, ...kept, ...given };
  const result = await inStudyFile(
    { file },
    () =>
      withProgress((run) =>
        estimateVariances(study.model, study.experiments, { ...options, ...run })
      ),
  );
  await deliver(result, flags, study);
}

export async function runWavelengths(file: string, flags: Flags): Promise<void> {
  const { refitWavelengths, scanWavelengths } = await loadSpectraQuestions();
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
