/**
 * Messages whose option keys are marked, so that each front end can spell them in its own way: as
 * `flowRate`, `flow_rate`, `--flow-rate` or "the solvent flow". A user's own names are never marked.
 */

/** An option that a message names. */
export interface OptionPart {
  /** Its key in the API. */
  key: string;
  /** For an example of its use: a name with the bounds to give it. */
  bounds?: [name: string, min: number, max: number];
}

/** Plain text, or an option. */
export type MessagePart = string | OptionPart;

/** Writes an option as one front end calls it. */
export type Speller = (option: OptionPart) => string;

/** `quote` replaces control characters, so a user's text cannot hold a mark. */
const MARK = "\u001f";

/** An option's key, to put into the text of an `InputError` or a `SolveError`. */
export function optionName(key: string): string {
  return `${MARK}${key}${MARK}`;
}

/** An example that gives a parameter bounds, to put into the text of an error. */
export function boundsExample(name: string, min: number, max: number): string {
  return optionName(`parameters ${name} ${min} ${max}`);
}

/** Splits a text at its marks. */
export function partsIn(marked: string): MessagePart[] {
  return marked.split(MARK).map((piece, i): MessagePart => {
    if (i % 2 === 0) return piece;
    const [, name, min, max] = /^parameters (\S+) (\S+) (\S+)$/.exec(piece) ?? [];
    if (name === undefined) return { key: piece };
    return { key: "parameters", bounds: [name, Number(min), Number(max)] };
  });
}

/** The speller that puts keys in quotes, after `rename` has changed them. */
export function quotedKeys(rename: (key: string) => string = (key) => key): Speller {
  return ({ key, bounds }) =>
    bounds ? `${bounds[0]} = { min = ${bounds[1]}, max = ${bounds[2]} }` : `"${rename(key)}"`;
}

/** The speller that keeps the marks, for a message that becomes part of another. */
export const keepMarks: Speller = ({ key, bounds }) =>
  bounds ? boundsExample(...bounds) : optionName(key);

/** The text of some parts. */
export function spellParts(parts: readonly MessagePart[], speller: Speller): string {
  return parts.map((part) => typeof part === "string" ? part : speller(part)).join("");
}
