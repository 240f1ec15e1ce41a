/** Splits a text into tokens, and words the errors that point into it. */
import { InputError } from "../base/errors.ts";
import { quote } from "../base/text.ts";

/** A text to parse, with what its messages need. */
export interface SourceText {
  text: string;
  /** What is being done, to follow "Cannot": `"read the model"`. */
  action: string;
  file?: string;
}

/** One word of a text. A `power` is an exponent in superscript, and a `break` ends a line. */
export interface Token {
  kind: "number" | "name" | "option" | "string" | "power" | "mark" | "break" | "end";
  text: string;
  at: number;
  /** Whether space comes before it: `2X` is a product, and `f (x)` is not a call. */
  spaced: boolean;
}

const MAX_LENGTH = 5_000_000;

// A charge such as ²⁺ belongs to the name; any other superscript is a power. A dot is a subsystem's.
const PART = String
  .raw`[\p{L}\p{EPres}_](?:[\p{L}\p{EPres}\p{Nd}\p{M}_₀-₉₊₋′]|[⁰¹²³⁴-⁹]*[⁺⁻]+(?![⁰¹²³⁴-⁹]))*`;
const NAME = String.raw`${PART}(?:\.${PART})*`;
const KINDS = ["break", "number", "string", "name", "option", "power", "mark"] as const;
const TOKEN = new RegExp(
  [
    String.raw`\r\n?|[\n;]`,
    String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][-+−]?\d+)?`,
    String.raw`(?:us?)?"[^"\r\n]*"`,
    NAME,
    String.raw`@\w+`,
    String.raw`⁻?[⁰¹²³⁴-⁹]+`,
    String.raw`<-->|-->|<--|<->|<==?>|[-–—]>|=>|[<>=!]=|&&|\|\||\*\*|::|[^]`,
  ].map((pattern) => `(${pattern})`).join("|"),
  "uy",
);
const SPACE = /(?:[^\S\r\n]+|#=[^]*?(?:=#|$)|#[^\r\n]*|\$)/y;
const SAME: Record<string, string> = {
  "−": "-",
  "–": "-",
  // Word processors make a dash of two hyphens.
  "–>": "-->",
  "—>": "-->",
  "·": "*",
  "⋅": "*",
  "×": "*",
  "**": "^",
  "≤": "<=",
  "≥": ">=",
  "≠": "!=",
  "&": "&&",
  "|": "||",
};
const WHOLE_NAME = new RegExp(`^${NAME}$`, "u");

/** Whether a text is one name and nothing else. */
export function isName(text: string): boolean {
  return text.length <= 200 && WHOLE_NAME.test(text);
}

/** The line and the column of an offset, from 1. */
export function positionOf(text: string, at: number): { row: number; column: number } {
  const lines = text.slice(0, at).split(/\r\n?|\n/);
  return { row: lines.length, column: [...lines.at(-1)!].length + 1 };
}

/** The error for a mistake at an offset of the text. `cause` says what was expected and found. */
export function errorAt({ text, action, file }: SourceText, at: number, cause: string): InputError {
  const { row, column } = positionOf(text, at);
  const where = file === undefined ? "" : ` in ${JSON.stringify(file)}`;
  const message = `Cannot ${action}${where} at line ${row}, column ${column}: ${cause}`;
  return new InputError(message, { file, row, column });
}

/** A token as a message shows it. */
export function describeToken({ kind, text }: Token): string {
  if (kind === "end") return "the end of the text";
  return kind === "break" ? "the end of the line" : quote(text);
}

/** The tokens of a text, without its comments, and then one of kind `end`. */
export function tokenize(source: SourceText): Token[] {
  const { text } = source;
  if (text.length > MAX_LENGTH) {
    throw errorAt(source, 0, `expected at most ${MAX_LENGTH} characters, found ${text.length}`);
  }
  const tokens: Token[] = [];
  for (let position = 0;;) {
    let at = position;
    for (SPACE.lastIndex = at; SPACE.test(text);) at = SPACE.lastIndex;
    const spaced = at > position;
    // The window keeps a word of a million letters from overflowing the matcher's stack.
    TOKEN.lastIndex = 0;
    const match = TOKEN.exec(text.slice(at, at + 256));
    if (!match) {
      tokens.push({ kind: "end", text: "", at, spaced });
      return tokens;
    }
    let [word] = match;
    if (word.length > 200) throw errorAt(source, at, "expected at most 200 characters in a word");
    position = at + word.length;
    const kind = KINDS.find((_, i) => match[i + 1] !== undefined)!;
    if (kind === "name") word = word.replaceAll(".", "₊");
    else if (kind === "mark") word = SAME[word] ?? word;
    else if (kind === "string") word = word.slice(word.indexOf('"') + 1, -1);
    else if (kind === "power" || kind === "number") word = word.normalize("NFKC").replace("−", "-");
    tokens.push({ kind, text: word, at, spaced });
  }
}
