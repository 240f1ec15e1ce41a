import process from "node:process";
import { runStudy } from "../../lib/study/study.ts";
import type { Command } from "./commander.ts";
import { numeric } from "./flags.ts";
import { addOutputFlags, checkOutputs, deliver, withProgress } from "./output.ts";
import { addStudyFlags, type Flags, inFlags, studyFrom } from "./study_input.ts";

const EXAMPLES = `
Examples:
  kinefit fit study.toml --out report.html --out results.xlsx
  kinefit fit curve.csv --model pkm --x0 0.069 --solid-mass 100.01
  kinefit fit curve.xlsx --x0 6.9% --solid-mass "0.1 kg" --flow-rate "0.6 kg/h" \\
    --temperature 40 --pressure 150 --bed-height 9.2 --bed-diameter 5.42 \\
    --parameter solubility

Several files, or a repeated --sheet, are fitted together under the same flags.
A data file has the time (min), then the cumulative extract (g) of each replicate.
Parameters and their bounds are in SI. "kinefit models" lists what each model needs.`;

async function run(files: string[], flags: Flags): Promise<void> {
  const { study, options } = await studyFrom(files, flags);
  checkOutputs(flags, study);
  const bar = (options.trace ?? "silent") === "silent";
  const result = await inFlags(
    study,
    () => withProgress((run) => runStudy(study, { ...options, ...run }), { bar }),
  );
  await deliver(result, flags);
  if (result.status === "converged") return;
  console.error("%s", result.warnings[0].message);
  process.exitCode = 1;
}

/** Adds `kinefit fit`. */
export function addFit(program: Command): void {
  const command = program.command("fit")
    .description("fit a model, and print the estimates and a chart")
    .option("--model <name>", "the extraction model (default: the study's, or sovova)")
    .option("--nh <cells>", "solve Sovová on SFEModeling's grid, with so many cells (5)", numeric)
    .option("--nt <steps>", "the same, with so many time steps (2500)", numeric)
    .option("--intervals <kind>", "linear (default), profile or bootstrap")
    .option("--resamples <count>", "the refits behind bootstrap intervals (default: 1000)", numeric)
    .option("--trace <kind>", "silent (default), compact or verbose");
  addStudyFlags(addOutputFlags(command)).addHelpText("after", EXAMPLES).action(run);
}
