/** From the text of an SBML file to a reaction model. */
import { InputError } from "../../base/errors.ts";
import { modelFromSpec } from "../../families/reaction/model.ts";
import type { ReactionModel } from "../../families/reaction/reaction_model.ts";
import { inlineCalls } from "./calls.ts";
import { flattenModel } from "./comp.ts";
import { parseDocument } from "./document.ts";
import { DefinitionFinder, mainModel } from "./external.ts";
import { translate } from "./translate.ts";
import { faultAt } from "./xml.ts";

/**
 * The model, and the other files that it was read from.
 *
 * @param file What messages call the text.
 * @param path Its path, if it is a file on this computer.
 * @throws {InputError} With the line of the first thing that is wrong or is not supported.
 */
export async function readSbml(
  xml: string,
  file: string,
  path?: string,
): Promise<{ model: ReactionModel; files: string[] }> {
  const definition = mainModel(parseDocument(xml, file)), finder = new DefinitionFinder(path);
  const parts = await flattenModel(definition, finder);
  inlineCalls(parts);
  const lines = translate(definition, parts);
  const reactions = lines.map(({ text }) => `${text}\n`).join("");
  try {
    return { model: modelFromSpec({ reactions }), files: [...finder.documents.keys()] };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The user has never seen the text, so its line is turned back into that of the XML.
    const element = lines[(error.row ?? 0) - 1]?.element ?? definition.model;
    throw faultAt(element, error.message.replace(/^Cannot .*?: /, ""));
  }
}
