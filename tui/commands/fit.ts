import process from "node:process";
import {
  type FitResult,
  fittedStudy,
  gridShape,
  InputError,
  isModelPath,
  isReactionModel,
  modelContent,
  printable,
  quotePath,
  type ReactionModel,
  reactionModelOf,
  runStudy,
  type Study,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import type { Flags } from "./flags.ts";
import { addOutputFlags, checkOutputs, deliver, withProgress } from "./output.ts";
import { addFlags } from "./schema_flags.ts";
import { addStudyFlags, studyFrom } from "./study_input.ts";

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

/** Finds before the fit that its model could not be written. */
async function checkModelOutput(path: string, { model }: Study): Promise<void> {
  if (isReactionModel(model)) return void await modelContent(path, model);
  const cause = "only a reaction model can be written as SBML or as a .model file";
  throw new InputError(`Cannot write ${quotePath(path)}: ${cause}`, { file: path });
}

/** The model with the fitted values, under the conditions of the first experiment. */
function fittedModel(result: FitResult): ReactionModel {
  const { model, note, start } = reactionModelOf(fittedStudy(result));
  const others = 'for another, give "kinefit describe" the saved fit and --experiment';
  if (note) console.error("%s", `${printable(note)}; ${others}`);
  if (start) console.error("%s", `The model's initial values are those at time ${start}`);
  return model;
}

async function run(files: string[], flags: Flags): Promise<void> {
  const { study, options } = await studyFrom(files, flags);
  await checkOutputs(flags, study);
  for (const path of (flags.out ?? []).filter(isModelPath)) await checkModelOutput(path, study);
  const bar = (options.trace ?? "silent") === "silent";
  const result = await withProgress((run) => runStudy(study, { ...options, ...run }), { bar });
  await deliver(result, flags, {}, () => fittedModel(result));
  if (result.status === "converged") return;
  console.error("%s", result.warnings[0].message);
  process.exitCode = 1;
}

/** Adds `kinefit fit`. */
export function addFit(program: Command): void {
  const command = program.command("fit")
    .description("fit a model, and print the estimates and a chart")
    .option("--model <name>", "the extraction model (default: the study's, or sovova)");
  addFlags(command, gridShape);
  addStudyFlags(addOutputFlags(command, { model: true }), []).addHelpText("after", EXAMPLES).action(
    run,
  );
}
