import { InputError } from "../base/errors.ts";
import { withInputs } from "../base/report.ts";
import { type FileSource, localPath, readDocument, sourceName } from "../data/files.ts";
import { modelFromSpec } from "../families/reaction/model.ts";
import type { ReactionModel } from "../families/reaction/reaction_model.ts";

/** Whether a file's name says that it holds SBML. */
export function isSbmlPath(path: string): boolean {
  return /\.(xml|sbml)$/i.test(path);
}

/** The model of a file's text if that is SBML, and the files that it came from. */
async function sbmlIn(
  text: string,
  source: FileSource,
): Promise<{ model: ReactionModel; files: string[] } | undefined> {
  const file = sourceName(source);
  if (!/^\s*</.test(text) && !isSbmlPath(file)) return undefined;
  const { readSbml } = await import("./sbml/read_sbml.ts");
  return await readSbml(text, file, localPath(source));
}

/** A model file in Kinefit's language, with SBML translated, and the other files that it names. */
export async function readModelText(
  source: FileSource,
): Promise<{ text: string; files: string[] }> {
  const text = await readDocument(source), sbml = await sbmlIn(text, source);
  return { text: sbml?.model.text ?? text, files: sbml?.files ?? [] };
}

/**
 * Reads a reaction model from SBML of Level 2 or 3, or from Kinefit's own text.
 *
 * @param source A path, a URL, or a file's contents.
 * @throws {InputError} With the line of a mistake, or of something in SBML that is not supported.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const model = await readModel(new TextEncoder().encode("k, A --> B"));
 * assert.deepEqual(model.species, ["A", "B"]);
 * ```
 */
export async function readModel(source: string | URL | Uint8Array): Promise<ReactionModel> {
  if (typeof source !== "string" && !(source instanceof URL) && !(source instanceof Uint8Array)) {
    throw new InputError("Cannot read the model: expected a path, a URL or a file's bytes");
  }
  if (typeof source === "string" && /^\s*<|\n/.test(source)) {
    const cure = "pass a file's contents as bytes, with new TextEncoder().encode(text)";
    throw new InputError(`Cannot read the model: expected a path, found a text; ${cure}`);
  }
  const text = await readDocument(source), sbml = await sbmlIn(text, source);
  const named = source instanceof Uint8Array ? [] : [sourceName(source)];
  const model = sbml?.model ?? modelFromSpec({ reactions: text }, named[0]);
  return withInputs(model, [...named, ...sbml?.files ?? []]);
}
