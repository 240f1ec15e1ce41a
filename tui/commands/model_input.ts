/** The reaction model that a command's file and flags describe. */
import {
  inStudyFile,
  loadModelFile,
  type ModelValues,
  printable,
  type Quantity,
  type ReactionModel,
  reactionModelOf,
  type Study,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { assignments, collect, type Flags } from "./flags.ts";
import { checkOutputs } from "./output.ts";

/** Adds the file, and the flags that give its model values. */
export function addModelFlags(command: Command): Command {
  return command
    .argument(
      "<file>",
      'a study (.toml), a saved fit (.json), SBML, or a file of reactions ("-" is standard input)',
    )
    .option("--parameter <name=value>", "a parameter's value; may be repeated", collect)
    .option("--initial <name=value>", "an initial value; may be repeated", collect)
    .option("--experiment <name>", "use this experiment's conditions (default: the first)");
}

/** Prints on standard error what was read in a way that a model's author may not expect. */
export function printNotes(model: Study["model"]): void {
  for (const { message } of (model as Partial<ReactionModel>).system?.notes ?? []) {
    console.error("%s", `Warning: ${printable(message)}`);
  }
}

/** Loads the model, and reads the values that the flags give it. */
export async function modelFrom(
  file: string,
  flags: Flags,
): Promise<{ study: Study; model: ReactionModel; values: ModelValues; start?: Quantity }> {
  const values = {
    initial: assignments("--initial", flags.initial),
    parameters: assignments("--parameter", flags.parameter),
  };
  const study = await loadModelFile(file);
  await checkOutputs(flags, study);
  const { model, start, note } = await inStudyFile(
    study,
    () => reactionModelOf(study, flags.experiment),
  );
  if (note) console.error("%s", `${printable(note)}; --experiment chooses another`);
  printNotes(model);
  return { study, model, values, start };
}
