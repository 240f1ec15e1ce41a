import {
  keepMarks,
  type MessagePart,
  partsIn,
  quotedKeys,
  type Speller,
  spellParts,
} from "./message.ts";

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

const PARTS = new WeakMap<Error, MessagePart[]>();

/** Gives an error a text that may have marked options. Its `message` spells them as the API does. */
export function setMessage(error: Error, marked: string): void {
  const parts = partsIn(marked);
  PARTS.set(error, parts);
  error.message = spellParts(parts, quotedKeys());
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
    super(spellParts(partsIn(message), quotedKeys()));
    setMessage(this, message);
    Object.assign(this, place);
  }
}

/** A computation that could not be finished although its input was well formed. */
export class SolveError extends Error {
  /** Always `"SolveError"`. */
  override name = "SolveError";

  /** Makes an error whose `message` names the cause. */
  constructor(message = "", options?: ErrorOptions) {
    super(spellParts(partsIn(message), quotedKeys()), options);
    setMessage(this, message);
  }
}

/** The message of anything that was thrown, with its options spelt by `speller` if one is given. */
export function messageOf(error: unknown, speller?: Speller): string {
  if (!(error instanceof Error)) return String(error);
  const parts = PARTS.get(error);
  return parts && speller ? spellParts(parts, speller) : error.message;
}

/** An error's message with its options still marked, to pass on inside another error. */
export function markedMessage(error: unknown): string {
  return messageOf(error, keepMarks);
}
