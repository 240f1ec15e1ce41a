import { InputError } from "../base/errors.ts";
import { inputsOf, reportOf } from "../base/report.ts";
import { checkOutputPath, writeAtomically } from "../data/files.ts";
import { quotePath } from "../data/place.ts";
import type { FitResult } from "../fit/result.ts";
import { fitReport } from "./fit_report.ts";

/** Text under one of these names would be a file that its program cannot open. */
const NOT_WRITTEN = /^(?:pdf|png|jpe?g|tiff?|eps|docx?|pptx?|xls[mb]?)$/;

function extensionOf(path: string): string {
  return /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? "";
}

function refusal(path: string, cause: string): InputError {
  return new InputError(`Cannot write ${quotePath(path)}: ${cause}`, { file: path });
}

function isFitResult(result: object): result is FitResult {
  const { format, experiments, study, statistics } = result as Partial<FitResult>;
  return format === 1 && Array.isArray(experiments) && Boolean(study && statistics);
}

/**
 * Checks that {@link exportResults} could write a file, before the result is worked out.
 *
 * @throws {InputError} If it is one of the `inputs`, cannot be written, or names another format.
 */
export function checkExportPath(path: string, inputs: readonly string[] = []): void {
  checkOutputPath(path, inputs);
  if (!NOT_WRITTEN.test(extensionOf(path))) return;
  throw refusal(
    path,
    `expected .xlsx, .html, .svg, .csv, .json or .txt, found .${extensionOf(path)}`,
  );
}

/**
 * Writes a result in the format that the file's extension names: `.xlsx` (or `.ods`), `.html`,
 * `.svg`, `.csv`, `.json`, or else text. An old file is replaced only once the new one is whole.
 *
 * @param result A fit, a comparison, a simulation or an analysis.
 * @throws {InputError} If the path cannot be written, or is a file that the result came from.
 */
export async function exportResults(path: string, result: object): Promise<void> {
  if (typeof path !== "string") {
    throw new InputError("Cannot export: expected a file's path first, and then the result");
  }
  if (result instanceof Promise) throw refusal(path, "the result is a promise; await it first");
  const isObject = typeof result === "object" && result !== null;
  const fit = isObject && isFitResult(result) ? result : undefined;
  const report = isObject ? reportOf(result) ?? (fit && fitReport(fit)) : undefined;
  if (!report) throw refusal(path, "expected the result of a fit, a simulation or an analysis");
  checkExportPath(path, inputsOf(result));
  const { exportContent } = await import("./export_formats.ts");
  const content = await exportContent(extensionOf(path), { result, report, fit }).catch((error) => {
    throw error instanceof InputError ? refusal(path, error.message) : error;
  });
  await writeAtomically(path, content);
}
