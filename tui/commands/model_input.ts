/** The reaction model that a command's file and flags describe. */
import { InputError, SolveError } from "../../lib/base/errors.ts";
import { printable, quote } from "../../lib/base/text.ts";
import type { Quantity } from "../../lib/expr/quantity.ts";
import type { ReactionModel } from "../../lib/families/reaction/reaction_model.ts";
import type { ModelValues } from "../../lib/families/reaction/values.ts";
import { loadModelFile, reactionModelOf } from "../../lib/study/file/model_file.ts";
import { inSpelling, studyKey } from "../../lib/study/file/spelling.ts";
import type { Study } from "../../lib/study/study.ts";
import type { Command } from "./commander.ts";
import { flagOf, numeric } from "./flags.ts";
import { checkOutputs, collect } from "./output.ts";
import type { Flags } from "./study_input.ts";

/** Adds the file, and the flags that give its model values. */
export function addModelFlags(command: Command): Command {
  return command
    .argument(
      "<file>",
      'a study (.toml), a saved fit (.json), or a file of reactions ("-" is standard input)',
    )
    .option("--parameter <name=value>", "a parameter's value; may be repeated", collect)
    .option("--initial <name=value>", "an initial value; may be repeated", collect)
    .option("--experiment <name>", "use this experiment's conditions (default: the first)");
}

/** The items of a list with commas. A comma within brackets belongs to its item. */
export function items(text: string, earlier: string[] = []): string[] {
  const found = [""];
  let depth = 0;
  for (const letter of text) {
    depth += +"([".includes(letter) - +")]".includes(letter);
    if (letter === "," && depth === 0) found.push("");
    else found[found.length - 1] += letter;
  }
  return [...earlier, ...found.map((item) => item.trim())];
}

/** The values of a flag such as `--initial A=1,B=0`. */
export function assignments(flag: string, texts: string[] = []): Record<string, Quantity> {
  return Object.fromEntries(texts.flatMap((text) =>
    items(text).map((item) => {
      const [, name, value] = /^([^=]+?)\s*=\s*(\S.*)$/.exec(item) ?? [];
      if (name !== undefined) return [name, numeric(value)];
      const cure = /\d,\d/.test(text) ? ", with a point as the decimal mark" : "";
      throw new InputError(`Cannot use ${flag} ${quote(text)}: expected NAME=VALUE${cure}`);
    })
  ));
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
  checkOutputs(flags, study);
  const { model, start, note } = await inSpelling(
    studyKey,
    { file: study.file },
    () => reactionModelOf(study, flags.experiment),
  );
  if (note) console.error("%s", `${printable(note)}; --experiment chooses another`);
  return { study, model, values, start };
}

/** These flags are repeated, once for each item. */
const SINGULAR: Record<string, string> = {
  parameters: "--parameter",
  constraints: "--constraint",
  distributions: "--distribution",
  thresholds: "--probability",
  within: "--window",
};

/**
 * A message with options named as the user would write them: as a study's keys, or else as flags.
 *
 * @param keys The options that the command has, as the API spells them.
 */
function reworded({ file }: Study, keys: string[], message: string): string {
  return message.replace(
    /(?<!(?:found|mean|method|parameter|unknown|for|no) )(under )?"(\w+)"(?! has no)/g,
    (text, under = "", key) => {
      if (!keys.includes(key)) return text;
      if (file !== undefined) return `${under}"${studyKey(key)}"`;
      return `${under && "with "}${SINGULAR[key] ?? flagOf(key)}`;
    },
  );
}

/** Runs `work`, whose errors are then {@link reworded}. */
export async function inOptions<Result>(
  study: Study,
  keys: string[],
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError || error instanceof SolveError) {
      error.message = reworded(study, keys, error.message);
    }
    throw error;
  }
}
