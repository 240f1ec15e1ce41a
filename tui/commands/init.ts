import { existsSync } from "node:fs";
import { dirname, relative } from "node:path";
import {
  checkOutputPath,
  fileSetOf,
  InputError,
  listSheets,
  measuredTemplate,
  messageOf,
  printable,
  quotePath,
  type ReadOptions,
  readOptionsSchema,
  readSource,
  readTableFrom,
  studyTemplate,
  type TemplateData,
  writeOutput,
} from "../../lib/front_end.ts";
import { shellWord } from "../shell_word.ts";
import type { Command } from "./commander.ts";
import { flagOf, type Flags } from "./flags.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";
import { isStudyFile } from "./study_input.ts";

/** The tables of a file: one for each sheet that holds one, unless a sheet is chosen. */
async function dataOf(file: string, given: ReadOptions, study: string): Promise<TemplateData[]> {
  const path = /^https?:/i.test(file) ? file : relative(dirname(study), file).replaceAll("\\", "/");
  const bytes = fileSetOf(file) ? undefined : await readSource(file);
  const sheets = bytes && given.sheet === undefined ? await listSheets(bytes, file) : [];
  const readings = sheets.length > 1 ? sheets.map((sheet) => ({ sheet, ...given })) : [given];
  const read = await Promise.allSettled(readings.map(async (reading) => {
    const { columns, rows } = await readTableFrom(bytes ?? file, reading, { file, spell: flagOf });
    return { path, columns, rows, reading };
  }));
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
  const [data, ...more] = (await Promise.all(sources.map((file) => dataOf(file, reading, out))))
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
  addFlags(command, readOptionsSchema.shape).action(run);
}
