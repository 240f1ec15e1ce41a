import { existsSync } from "node:fs";
import { dirname, relative } from "node:path";
import {
  checkOutputPath,
  fileSetOf,
  InputError,
  listSheets,
  looksLikeSpectra,
  measuredTemplate,
  messageOf,
  printable,
  quotePath,
  type ReadOptions,
  readOptionsSchema,
  readSource,
  readTableFrom,
  type Spec,
  studyTemplate,
  surveyTable,
  type TableSurvey,
  type TemplateData,
  trySurvey,
  writeOutput,
} from "../../lib/front_end.ts";
import { shellWord } from "../shell_word.ts";
import type { Command } from "./commander.ts";
import { flagOf, type Flags } from "./flags.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";
import { isStudyFile } from "./study_input.ts";
import { addSurveyFlags, type SurveyOptions, surveyOptions } from "./survey_flags.ts";

/** A file's path as the study writes it. */
function pathIn(study: string, file: string): string {
  return /^https?:/i.test(file) ? file : relative(dirname(study), file).replaceAll("\\", "/");
}

/** The keys that say how a table is split, as the study writes them. */
function surveyKeys(
  { roles, runs, conditionsFrom }: SurveyOptions,
  survey: TableSurvey | undefined,
  study: string,
): Spec {
  const { file, sheet } = conditionsFrom ?? survey?.listing ?? {};
  const path = file && pathIn(study, file);
  return {
    roles,
    runs: runs ?? survey?.layout,
    conditions_from: sheet === undefined ? path : { file: path, sheet },
  };
}

/** The tables of a file: one if it is a campaign or a sheet is chosen, and else one for each sheet. */
async function dataOf(
  file: string,
  given: ReadOptions,
  options: SurveyOptions,
  study: string,
): Promise<TemplateData[]> {
  const bytes = fileSetOf(file) ? undefined : await readSource(file);
  const isAsked = Object.keys(options).length > 0;
  const dataWith = async (reading: ReadOptions): Promise<TemplateData> => {
    const table = await readTableFrom(bytes ?? file, reading, { file, spell: flagOf });
    const survey = looksLikeSpectra(table.columns)
      ? undefined
      : isAsked
      ? surveyTable(table, options)
      : trySurvey(table);
    return {
      path: pathIn(study, file),
      table,
      reading,
      survey,
      keys: surveyKeys(options, survey, study),
    };
  };
  const sheets = bytes && given.sheet === undefined ? await listSheets(bytes, file) : [];
  if (sheets.length < 2) return [await dataWith(given)];
  // A sheet that cannot be read is reported below, and the others are kept.
  const whole = isAsked ? await dataWith(given) : await dataWith(given).catch(() => undefined);
  if (whole && (whole.survey?.layout === "sheets" || options.conditionsFrom)) return [whole];
  const read = await Promise.allSettled(sheets.map((sheet) => dataWith({ sheet, ...given })));
  const tables = read.flatMap((one) => one.status === "fulfilled" ? [one.value] : []);
  for (const one of read) {
    if (one.status === "fulfilled") continue;
    if (tables.length === 0) throw one.reason;
    console.error("%s", `A sheet is left out. ${printable(messageOf(one.reason))}`);
  }
  return tables;
}

async function run(files: string[], flags: Flags): Promise<void> {
  const [sources, named] = [files.filter((file) => !isStudyFile(file)), files.find(isStudyFile)];
  const out: string = flags.out ?? named ?? "study.toml";
  if (existsSync(out)) {
    throw new InputError(
      `Cannot write ${quotePath(out)}: it exists; choose another name with --out`,
      { file: out },
    );
  }
  if (!isStudyFile(out)) {
    throw new InputError(`Cannot write ${quotePath(out)}: a study's name ends in .toml`, {
      file: out,
    });
  }
  if (sources.includes("-")) {
    throw new InputError("Cannot write a study for standard input: save the data as a file");
  }
  await checkOutputPath(out, []);
  const reading = flagsFor(readOptionsSchema, flags) as ReadOptions;
  const survey = await surveyOptions(flags);
  const [data, ...more] =
    (await Promise.all(sources.map((file) => dataOf(file, reading, survey, out))))
      .flat();
  const options = { model: flags.model, data, more }, measured = measuredTemplate(options);
  await writeOutput(out, measured ?? studyTemplate(options), sources);
  console.log(
    "%s",
    `Wrote ${printable(out)}. Fill in its ${
      measured ? "model" : "conditions"
    }, then run: kinefit fit ${printable(shellWord(out))}`,
  );
}

/** Adds `kinefit init`. */
export function addInit(program: Command): void {
  const command = program.command("init")
    .description("write a commented study file to start from")
    .argument("[data...]", "the data files; each, and each sheet of a workbook, is an experiment")
    .option(
      "--model <name>",
      "an extraction model, reactions, spectra or formula (default: sovova, or spectra if the data are)",
    )
    .option("--out <file>", "where to write it (default: study.toml)");
  addSurveyFlags(addFlags(command, readOptionsSchema.shape)).action(run);
}
