import { InputError } from "../../base/errors.ts";
import { FORMAT, VERSION } from "../../base/version.ts";
import { quotePath } from "../../data/place.ts";

/** @throws {InputError} Unless a study's or a result's `format` is one that this version reads. */
export function checkFormat(format: unknown, file: string): void {
  if (format === FORMAT) return;
  const cause = typeof format === "number" && format > FORMAT
    ? `it has format ${format}, and Kinefit ${VERSION} reads up to format ${FORMAT}; upgrade Kinefit`
    : `expected "format = ${FORMAT}" at its top, found ${JSON.stringify(format) ?? "none"}`;
  throw new InputError(`Cannot read ${quotePath(file)}: ${cause}`, { file, key: "format" });
}
