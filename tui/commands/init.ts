import { existsSync } from "node:fs";
import { dirname, relative } from "node:path";
import { InputError } from "../../lib/base/errors.ts";
import { printable } from "../../lib/base/text.ts";
import { quotePath } from "../../lib/data/place.ts";
import { checkOutputPath, writeAtomically } from "../../lib/data/files.ts";
import { readOptionsSchema, readTableFrom } from "../../lib/data/read_table.ts";
import { measuredTemplate } from "../../lib/study/measured_template.ts";
import { studyTemplate } from "../../lib/study/template.ts";
import type { Command } from "./commander.ts";
import { flagOf, flagsFor } from "./flags.ts";
import { addReadFlags } from "./read_flags.ts";
import { type Flags, isStudyFile } from "./study_input.ts";

async function run(file: string | undefined, flags: Flags): Promise<void> {
  const [source, named] = file !== undefined && isStudyFile(file) ? [undefined, file] : [file];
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
  if (source === "-") {
    throw new InputError("Cannot write a study for standard input: save the data as a file");
  }
  checkOutputPath(out, []);
  const reading = flagsFor(readOptionsSchema, flags);
  const data = source === undefined ? undefined : {
    path: /^https?:/i.test(source) ? source : relative(dirname(out), source).replaceAll("\\", "/"),
    columns: (await readTableFrom(source, reading, { spell: flagOf })).columns,
    reading,
  };
  const options = { model: flags.model, data }, measured = measuredTemplate(options);
  await writeAtomically(out, measured ?? studyTemplate(options));
  console.log(
    "%s",
    `Wrote ${printable(out)}. Fill in its ${
      measured ? "model" : "conditions"
    }, then run: kinefit fit ${printable(out)}`,
  );
}

/** Adds `kinefit init`. */
export function addInit(program: Command): void {
  const command = program.command("init")
    .description("write a commented study file to start from")
    .argument("[data]", "the data file that the study should name")
    .option(
      "--model <name>",
      "an extraction model, reactions, spectra or formula (default: sovova, or spectra if the data are)",
    )
    .option("--out <file>", "where to write it (default: study.toml)");
  addReadFlags(command).action(run);
}
