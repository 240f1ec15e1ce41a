/** The study that a command's files and flags describe. */
import {
  CONDITION_NAMES,
  curveSchema,
  type Experiment,
  extractionCurve,
  type ExtractionCurveOptions,
  type FitOptions,
  fitOptionsSchema,
  InputError,
  loadResult,
  loadStudyWith,
  looksLikeSpectra,
  namedModel,
  namedModelSchema,
  quote,
  type ReadOptions,
  readOptionsSchema,
  readTableFrom,
  runsOf,
  type Study,
  studyOf,
  withInputs,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import {
  addConditionFlags,
  collect,
  flagOf,
  type Flags,
  PARAMETER_HELP,
  parameterFlags,
} from "./flags.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";
import { addConditionsFlag, conditionsTable } from "./survey_flags.ts";

const SHARED_HELP =
  "all experiments have one value of this parameter; with NAME=CONDITION,… those " +
  "under equal conditions have";
const LAW_HELP = 'a parameter follows arrhenius, chrastil, power, "power of CONDITION", or an ' +
  "expression of other parameters and the conditions; may be repeated";

/**
 * The last of a repeated flag wins, which is wrong where each was meant for a curve of its own.
 * Sheets become `sheets`, a curve each; any other flag of a curve is refused.
 */
function watchRepeats(command: Command): void {
  const keys = [...Object.keys(curveSchema.shape), ...Object.keys(readOptionsSchema.shape)];
  const given = new Map(
    keys.filter((key) => key !== "missing" && key !== "roles").map((key) => [key, new Set()]),
  );
  for (const [key, values] of given) {
    command.on(`option:${flagOf(key).slice(2)}`, (value) => values.add(value));
  }
  command.hook("preAction", () => {
    const sheets = [...given.get("sheet")!], files = command.args.length;
    if (files === 1 && sheets.length > 1) {
      command.setOptionValue("sheets", sheets);
      given.delete("sheet");
    }
    const [key] = [...given].find(([key, values]) =>
      values.size > 1 && (files > 1 || sheets.length > 1 || ["replicates", "range"].includes(key))
    ) ?? [];
    if (key === undefined) {
      return;
    }
    throw new InputError(
      `Cannot use ${flagOf(key)} twice: a flag applies to every curve. Give each its own in a ` +
        'study, which "kinefit init" writes',
      { key },
    );
  });
}

/**
 * Adds the files and the flags that say what to fit, and how.
 *
 * @param omitted The options of a fit that this command has no use for.
 */
export function addStudyFlags(
  command: Command,
  omitted: readonly string[] = ["intervals", "resamples", "trace", "priors", "derived"],
): Command {
  command.argument(
    "<files...>",
    'a study (.toml), a saved result (.json), or one data file for each curve ("-" is standard input)',
  );
  addConditionFlags(
    command.optionsGroup('Conditions (a number in the unit shown, or text such as "0.6 kg/h"):'),
    CONDITION_NAMES,
  );
  addFlags(command.optionsGroup("Data:"), { ...readOptionsSchema.shape, ...curveSchema.shape });
  addConditionsFlag(command);
  watchRepeats(command);
  command.optionsGroup("Fitting:")
    .option("--parameter <setting>", PARAMETER_HELP, collect)
    .option("--shared <name>", SHARED_HELP, collect)
    .option("--local <name>", "each experiment has its own value of this parameter", collect)
    .option("--law <name=law>", LAW_HELP, collect);
  const keys = Object.keys(fitOptionsSchema.shape).filter((key) => !omitted.includes(key));
  return addFlags(command, fitOptionsSchema.shape, keys);
}

/** Whether the flags change how a study is fitted. */
export function hasFitFlags(flags: Flags): boolean {
  const { threads: _, ...options } = flagsFor(fitOptionsSchema, flags);
  return Object.keys({ ...options, ...parameterFlags(flags) }).length > 0;
}

/** Whether a path names a study file. */
export function isStudyFile(path: string): boolean {
  return /\.toml$/i.test(path);
}

/** A curve for each sheet of each data file. */
async function curvesFrom(
  files: string[],
  sheets: (string | undefined)[],
  reading: ReadOptions,
  conditions: Partial<ExtractionCurveOptions>,
): Promise<Experiment[]> {
  const experiments = [];
  for (const file of files) {
    for (const sheet of sheets) {
      const data = await readTableFrom(file, { ...reading, sheet }, { spell: flagOf });
      if (Object.keys(conditions).length === 0 && looksLikeSpectra(data.columns)) {
        throw new InputError(
          `Cannot use ${quote(file)} as an extraction curve: it holds spectra, which need a ` +
            'reaction scheme. "kinefit init" with this file writes a study to put it in',
          { file },
        );
      }
      experiments.push(extractionCurve({ ...conditions, data }));
    }
  }
  return experiments;
}

/** Loads the study, and gathers the options that the flags add to it. */
export async function studyFrom(
  files: string[],
  flags: Flags,
): Promise<{ study: Study; options: Omit<FitOptions, "onProgress"> }> {
  const { model: name, nh, nt } = flags;
  const model = { ...flagsFor(namedModelSchema, { nh, nt }), ...name !== undefined && { name } };
  const conditionsFrom = await conditionsTable(flags.conditionsFrom);
  const conditions = flagsFor(curveSchema, { ...flags, conditionsFrom });
  const reading = flagsFor(readOptionsSchema, flags);
  const options = flagsFor(fitOptionsSchema, flags) as FitOptions;
  let study: Study;
  if (files.length === 1 && /\.json$/i.test(files[0])) {
    const [extra] = Object.keys({ ...model, ...conditions, ...reading });
    if (extra) {
      const flag = flagOf(extra === "name" ? "model" : extra);
      throw new InputError(`Cannot use ${flag} with a saved result: change its study instead`);
    }
    study = studyOf(await loadResult(files[0]));
  } else if (files.some(isStudyFile)) {
    const [extra] = Object.keys(reading);
    if (files.length > 1) {
      throw new InputError("Cannot use several files with a study: list the data files inside it");
    }
    if (extra) {
      throw new InputError(
        `Cannot use ${
          flagOf(extra)
        } with a study: write it there, as in data = { file = "…", ${extra} = … }`,
      );
    }
    study = await loadStudyWith(files[0], { model, conditions });
  } else {
    const experiments = await curvesFrom(
      files,
      flags.sheets ?? [reading.sheet],
      reading,
      conditions,
    );
    const named = namedModel(model);
    study = withInputs({ model: named, experiments: runsOf(named, experiments) }, files);
  }
  if (conditionsFrom?.file) withInputs(study, [conditionsFrom.file]);
  return {
    study,
    options: { ...options, parameters: parameterFlags(flags, study.options?.parameters) },
  };
}
