import { compareStudy, namedModel } from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import type { Flags } from "./flags.ts";
import { addOutputFlags, checkOutputs, deliver, withProgress } from "./output.ts";
import { addStudyFlags, studyFrom } from "./study_input.ts";

const EXAMPLES = `
Examples:
  kinefit compare study.toml --out models.html
  kinefit compare curve.csv --x0 0.069 --solid-mass 100.01 --models pkm,naik,zekovic

A study's [parameters] apply to its own model; x0 and solubility apply to all that use them.`;

async function run(files: string[], flags: Flags): Promise<void> {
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
    .description("fit and rank every extraction model that the conditions allow")
    .option("--models <names>", "compare just these, with commas between");
  addStudyFlags(addOutputFlags(command)).addHelpText("after", EXAMPLES).action(run);
}
