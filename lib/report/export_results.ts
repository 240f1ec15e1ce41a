import { InputError, markedMessage } from "../base/errors.ts";
import { inputsOf, type ResultSource } from "../base/report.ts";
import { localPath } from "../data/files.ts";
import { checkOutputPath, writeOutput } from "../data/output.ts";
import { quotePath } from "../data/place.ts";
import { isFit, namedApart, reportFor } from "./fit_report.ts";

/** Text under one of these names would be a file that its program cannot open. */
const NOT_WRITTEN = /^(?:pdf|png|jpe?g|tiff?|eps|docx?|pptx?|xls[mb]?|toml)$/;

function extensionOf(path: string): string {
  return /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "";
}

function refusal(path: string, cause: string): InputError {
  return new InputError(`Cannot write ${quotePath(path)}: ${cause}`, { file: path });
}

function checkExtension(path: string): void {
  if (!NOT_WRITTEN.test(extensionOf(path))) return;
  throw refusal(
    path,
    `expected .xlsx, .html, .svg, .csv, .json or .txt, found .${extensionOf(path)}`,
  );
}

/**
 * Checks that {@link exportResults} could write a file, before the result is worked out.
 *
 * @throws {InputError} If it is one of the `inputs`, cannot be written, or names another format.
 */
export async function checkExportPath(
  path: string,
  inputs: readonly ResultSource[],
): Promise<void> {
  await checkOutputPath(path, inputs);
  checkExtension(path);
}

/**
 * Writes a result in the format that the file's extension names: `.xlsx` (or `.ods`), `.html`,
 * `.svg`, `.csv`, `.json`, or else text. An old file is replaced only once the new one is whole.
 *
 * @param result A fit, a comparison, a simulation or an analysis.
 * @throws {InputError} If the path cannot be written, or is a file that the result came from.
 */
export async function exportResults(target: string | URL, result: object): Promise<void> {
  const path = target instanceof URL ? localPath(target) : target;
  if (typeof path !== "string") {
    throw new InputError("Cannot export: expected a file's path first, and then the result");
  }
  const report = reportFor(result, `write ${quotePath(path)}`);
  const fit = isFit(result) ? namedApart(result) : undefined;
  await checkExportPath(path, inputsOf(result).filter((input) => typeof input === "string"));
  const { exportContent } = await import("./export_formats.ts");
  const content = await exportContent(extensionOf(path), { result, report, fit }).catch((error) => {
    throw error instanceof InputError ? refusal(path, markedMessage(error)) : error;
  });
  await writeOutput(path, content, inputsOf(result));
}
