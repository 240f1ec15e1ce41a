import { basename, extname } from "node:path";
import {
  compareOwn,
  compareStudy,
  type FitResult,
  InputError,
  loadResult,
  namedModel,
  numberedApart,
  quote,
  type Study,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import type { Flags } from "./flags.ts";
import { addOutputFlags, checkOutputs, deliver, withProgress } from "./output.ts";
import { addStudyFlags, hasFitFlags, isStudyFile, studyFrom } from "./study_input.ts";

const EXAMPLES = `
Examples:
  kinefit compare study.toml --out models.html
  kinefit compare yields.csv
  kinefit compare curve.csv --x0 0.069 --solid-mass 100.01 --models pkm,naik,zekovic
  kinefit compare first-order.toml two-phase.toml saved.json

Several studies or saved results are ranked as they are, and must be of the same data.
With one study, its [parameters] apply to its own model, and x0, solubility, y0 and delay to all.`;

const isSaved = (file: string): boolean => /\.json$/i.test(file);

/** Ranks the user's own studies and saved results, each under the name of its file. */
async function runOwn(files: string[], flags: Flags): Promise<void> {
  const data = files.find((file) => !isStudyFile(file) && !isSaved(file));
  if (data !== undefined || flags.models) {
    const other = data === undefined ? "--models" : quote(data);
    throw new InputError(
      `Cannot compare ${other} with studies or saved results: write a study for it`,
    );
  }
  const stems = files.map((file) => basename(file, extname(file)));
  const names = numberedApart(new Set(stems).size === stems.length ? stems : files);
  const entries: [string, Study | FitResult][] = [];
  for (const [i, file] of files.entries()) {
    const { study, options } = await studyFrom([file], flags);
    await checkOutputs(flags, study);
    const isAsSaved = isSaved(file) && !hasFitFlags(flags);
    const refitted = Object.assign(study, { options: { ...study.options, ...options } });
    entries.push([names[i], isAsSaved ? await loadResult(file) : refitted]);
  }
  await deliver(await withProgress((run) => compareOwn(entries, run)), flags);
}

async function run(files: string[], flags: Flags): Promise<void> {
  if (files.length > 1 && files.some((file) => isStudyFile(file) || isSaved(file))) {
    return await runOwn(files, flags);
  }
  const { study, options } = await studyFrom(files, flags);
  const models = (flags.models as string | undefined)?.split(",").map((name) =>
    namedModel({ name: name.trim() })
  );
  await checkOutputs(flags, study);
  const comparison = await withProgress((run) =>
    compareStudy(study, models, { ...options, ...run })
  );
  await deliver(comparison, flags, study);
}

/** Adds `kinefit compare`. */
export function addCompare(program: Command): void {
  const command = program.command("compare")
    .description("rank every extraction model that the conditions allow, or your own studies")
    .option("--models <names>", "compare just these, with commas between");
  addStudyFlags(addOutputFlags(command)).addHelpText("after", EXAMPLES).action(run);
}
