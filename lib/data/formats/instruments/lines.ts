/** What the readers of instruments' text files have in common. */
import type { InputError } from "../../../base/errors.ts";
import { quote } from "../../../base/text.ts";
import { checkLimit, LIMITS } from "../../limits.ts";
import { refusal } from "../../place.ts";
import type { FileContent } from "../format.ts";

/** Makes the error for a file, or for a line of it, counted from 1. */
export type Refuser = (cause: string, line?: number) => InputError;

/** Errors that say which format the file was taken for. */
export function refuserFor(file: string, format: string): Refuser {
  return (cause, line) => refusal({ file, spell: quote }, `as ${format}, ${cause}`, { line });
}

/** The lines of a text. */
export function linesOf({ text, file }: FileContent): string[] {
  const lines = text().text.split(/\r\n?|\n/, LIMITS.lines + 1);
  checkLimit("lines", lines.length, file);
  return lines;
}

const DECIMAL = /^[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][-+]?\d+)?$/i;
const GAP = /^(?:|na|[-+]?nan|[-+]?inf(?:inity)?|-?1\.#(?:inf|ind|qnan)\d*)$/i;

/** The number in a cell, with either decimal mark, or nothing if it holds none. */
export function numberIn(cell: string | undefined): number | undefined {
  const text = cell?.trim() ?? "";
  return DECIMAL.test(text) ? Number(text.replace(",", ".").replace(/d/i, "e")) : undefined;
}

/** A reading, or NaN for a gap. @throws {InputError} If the cell holds anything else. */
export function readingIn(cell: string | undefined, refuse: Refuser, line: number): number {
  const value = numberIn(cell), text = cell?.trim() ?? "";
  if (value !== undefined) return value;
  if (GAP.test(text)) return NaN;
  throw refuse(`expected a number, found ${quote(text)}`, line);
}
