import { InputError, markedMessage } from "../base/errors.ts";
import { inputsOf } from "../base/report.ts";
import { localPath } from "../data/files.ts";
import { writeOutput } from "../data/output.ts";
import { quotePath } from "../data/place.ts";
import { systemOf } from "../families/reaction/model.ts";
import type { ReactionModel } from "../families/reaction/reaction_model.ts";
import { isSbmlPath } from "./read_model.ts";

/** Whether a file's name says that it holds a model, and not a report. */
export function isModelPath(path: string): boolean {
  return isSbmlPath(path) || /\.model$/i.test(path);
}

/**
 * What {@link writeModel} would write to a path.
 *
 * @throws {InputError} If the path names no format of models, or that cannot express the model.
 */
export async function modelContent(path: string, model: ReactionModel): Promise<string> {
  const action = `write ${quotePath(path)}`, system = systemOf(model, action);
  try {
    if (!isModelPath(path)) {
      throw new InputError("expected a name that ends in .xml, .sbml or .model");
    }
    if (!isSbmlPath(path)) return (await import("./model_text.ts")).modelText(model);
    return (await import("./sbml/write_sbml.ts")).sbmlText(system, model.renamed);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`Cannot ${action}: ${markedMessage(error)}`, { file: path });
  }
}

/**
 * Writes a reaction model with its values: as SBML Level 3 Version 2 if the file's name ends in
 * `.xml` or `.sbml`, and as Kinefit's text if it ends in `.model`.
 *
 * @throws {InputError} If the format cannot express a part of the model, which is then named; or if
 * the file cannot be written, or is the one that the model was read from.
 */
export async function writeModel(target: string | URL, model: ReactionModel): Promise<void> {
  const path = target instanceof URL ? localPath(target) : target;
  if (typeof path !== "string") {
    throw new InputError(
      "Cannot write the model: expected a file's path first, and then the model",
    );
  }
  await writeOutput(path, await modelContent(path, model), inputsOf(model));
}
