/** The study that a command's files and flags describe. */
import { InputError } from "../../lib/base/errors.ts";
import { withInputs } from "../../lib/base/report.ts";
import { quote } from "../../lib/base/text.ts";
import { readOptionsSchema, readTableFrom } from "../../lib/data/read_table.ts";
import { CONDITION_NAMES } from "../../lib/families/extraction/conditions.ts";
import { curveSchema, extractionCurve } from "../../lib/families/extraction/curve.ts";
import { namedModel, namedModelSchema } from "../../lib/families/extraction/models.ts";
import { looksLikeSpectra } from "../../lib/families/spectra/spectra.ts";
import { type FitOptions, fitOptionsSchema } from "../../lib/fit/options.ts";
import { loadResult } from "../../lib/study/file/load_result.ts";
import { loadStudyWith } from "../../lib/study/file/load_study.ts";
import { inSpelling } from "../../lib/study/file/spelling.ts";
import { type Study, studyOf } from "../../lib/study/study.ts";
import type { Command } from "./commander.ts";
import {
  addConditionFlags,
  flagOf,
  flagsFor,
  list,
  numeric,
  PARAMETER_HELP,
  parameterFlags,
} from "./flags.ts";
import { collect } from "./output.ts";
import { addReadFlags } from "./read_flags.ts";

/** The flags of a command, as commander parsed them. */
// deno-lint-ignore no-explicit-any
export type Flags = Record<string, any>;

/**
 * The last of a repeated flag wins, which is wrong where each was meant for a curve of its own.
 * Sheets become `sheets`, a curve each; any other flag of a curve is refused.
 */
function watchRepeats(command: Command): void {
  const keys = [...Object.keys(curveSchema.shape), ...Object.keys(readOptionsSchema.shape)];
  const given = new Map(keys.filter((key) => key !== "missing").map((key) => [key, new Set()]));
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

/** Adds the files and the flags that say what to fit, and how. */
export function addStudyFlags(command: Command): Command {
  command.argument(
    "<files...>",
    'a study (.toml), a saved result (.json), or one data file for each curve ("-" is standard input)',
  );
  addConditionFlags(
    command.optionsGroup('Conditions (a number in the unit shown, or text such as "0.6 kg/h"):'),
    CONDITION_NAMES,
  );
  addReadFlags(command.optionsGroup("Data:"))
    .option("--time <column>", "the time column, by name or number", numeric)
    .option("--replicates <columns>", "the columns of extracted mass, with commas between", list)
    .option("--time-unit <unit>", "the unit of the times (default: the header's, or min)")
    .option(
      "--mass-unit <unit>",
      "the unit of the masses, or % for yields (default: the header's, or g)",
    )
    .option("--per-flask", "each value is one flask's mass, not a running total");
  watchRepeats(command);
  return command.optionsGroup("Fitting:")
    .option("--parameter <setting>", PARAMETER_HELP, collect)
    .option("--shared <name>", "all experiments have one value of this parameter", collect)
    .option("--local <name>", "each experiment has its own value of this parameter", collect)
    .option("--max-evals <count>", "the most evaluations of the model (default: 50000)", numeric)
    .option("--search <kind>", "global (default) or local")
    .option("--loss <kind>", "absolute (default), relative or robust")
    .option("--noise <kind>", "common (default), or series to estimate each one's own")
    .option("--seed <number>", "fixes every random choice (default: 1)", numeric)
    .option("--threads <count>", "the most threads to use (default: one per core)", numeric);
}

/** Whether a path names a study file. */
export function isStudyFile(path: string): boolean {
  return /\.toml$/i.test(path);
}

/** Runs `work`, whose errors then name flags, unless the input was a study file. */
export async function inFlags<Result>(
  study: Pick<Study, "file">,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  if (study.file !== undefined) return await work();
  try {
    return await inSpelling(flagOf, {}, work);
  } catch (error) {
    if (error instanceof InputError) {
      error.message = error.message.replace(
        /list it under parameters, as in (\w+) = \{.*\}/,
        "list it among the parameters, as in --parameter $1=0..1",
      );
    }
    throw error;
  }
}

/** Loads the study, and gathers the options that the flags add to it. */
export async function studyFrom(
  files: string[],
  flags: Flags,
): Promise<{ study: Study; options: Omit<FitOptions, "onProgress"> }> {
  const { model: name, nh, nt, maxEvals: maxEvaluations } = flags;
  const model = { ...flagsFor(namedModelSchema, { nh, nt }), ...name !== undefined && { name } };
  const conditions = flagsFor(curveSchema, flags);
  const reading = flagsFor(readOptionsSchema, flags);
  const options = flagsFor(fitOptionsSchema, { ...flags, maxEvaluations }) as FitOptions;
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
    study = await inFlags({}, async () => {
      const experiments = [];
      for (const file of files) {
        for (const sheet of flags.sheets ?? [reading.sheet]) {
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
      return withInputs({ model: namedModel(model), experiments }, files);
    });
  }
  return {
    study,
    options: { ...options, parameters: parameterFlags(flags, study.options?.parameters) },
  };
}
