/** Where in the user's input a mistake sits. Rows and columns count from 1. */
export interface Place {
  /** The file's path or URL, as the user gave it. */
  file?: string;
  /** The line of a text, or the row of a sheet. */
  row?: number;
  /** The column's number or name. */
  column?: number | string;
  /** The option or study key, as a dotted path. */
  key?: string;
}

/** A mistake that the user can correct. The message names the place and the cause. */
export class InputError extends Error {
  /** Always `"InputError"`. */
  override name = "InputError";
  /** The file's path or URL. */
  file?: string;
  /** The line of a text, or the row of a sheet, from 1. */
  row?: number;
  /** The column's number, from 1, or its name. */
  column?: number | string;
  /** The option or study key, as a dotted path. */
  key?: string;

  /** Makes an error whose `message` already says all that `place` holds. */
  constructor(message: string, place: Place = {}) {
    super(message);
    Object.assign(this, place);
  }
}

/** A computation that could not be finished although its input was well formed. */
export class SolveError extends Error {
  /** Always `"SolveError"`. */
  override name = "SolveError";
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
