/**
 * The number forms of JCAMP-DX (McDonald and Wilks, Applied Spectroscopy 1988, section 5): plain
 * (AFFN), packed (PAC), squeezed (SQZ), differences (DIF) and repeats (DUP), in any mixture.
 */
import { quote } from "../../../base/text.ts";
import type { Refuser } from "./lines.ts";

/** One line of a record, with its number in the file. */
export interface DataLine {
  text: string;
  line: number;
}

/** An exponent needs its sign, as `E` alone is a squeezed 5. */
const TOKEN = /[\s,;]*(?:([-+]?(?:\d+\.?\d*|\.\d+)(?:[Ee][-+]\d+)?)|([@%A-Za-s])(\d*\.?\d*)|(\?))/y;
/** A table of plain numbers, in which an `E` without a sign is an exponent after all. */
const UNSIGNED_EXPONENT = /(?<=\d\.\d*)[Ee](?=\d)/g;

/** The value of a pseudo-digit followed by more digits, if it is in this alphabet. */
function valueIn(positive: string, negative: string, letter: string, rest: string): number {
  if (positive.includes(letter)) return Number(`${positive.indexOf(letter)}${rest}`);
  return negative.includes(letter) ? -Number(`${negative.indexOf(letter) + 1}${rest}`) : NaN;
}

/** The numbers of a line, and whether it ends in a difference. It may hold at most `room`. */
function decodeLine(
  { text, line }: DataLine,
  room: number,
  refuse: Refuser,
): { values: number[]; endsInDifference: boolean } {
  const values: number[] = [];
  let difference: number | undefined, at = 0;
  const add = (value: number): void => {
    if (values.push(value) > room) throw refuse("it has more readings than NPOINTS states", line);
  };
  for (let match; TOKEN.lastIndex = at, match = TOKEN.exec(text); at = TOKEN.lastIndex) {
    const [, plain, letter, rest, unknown] = match;
    if (plain ?? unknown ?? /[@A-Ia-i]/.test(letter)) {
      add(letter ? valueIn("@ABCDEFGHI", "abcdefghi", letter, rest) : Number(plain));
      difference = undefined;
    } else if (values.length < 2) {
      throw refuse(`expected a value before ${quote(letter + rest)}`, line);
    } else if (/[%J-Rj-r]/.test(letter)) {
      difference = valueIn("%JKLMNOPQR", "jklmnopqr", letter, rest);
      add(values.at(-1)! + difference);
    } else {
      const count = valueIn(" STUVWXYZs", "", letter, rest);
      for (let n = 1; n < count; n++) add(values.at(-1)! + (difference ?? 0));
    }
  }
  if (/[^\s,;]/.test(text.slice(at))) {
    throw refuse(`expected numbers, found ${quote(text.slice(at).trim())}`, line);
  }
  return { values, endsInDifference: difference !== undefined };
}

function withSignedExponents(lines: DataLine[]): DataLine[] {
  if (lines.some(({ text }) => /[^\d\s,;.Ee+?-]/.test(text))) return lines;
  return lines.map(({ text, line }) => ({ text: text.replace(UNSIGNED_EXPONENT, "E+"), line }));
}

/**
 * The readings of a table `(X++(Y..Y))`, without their factor, and the x that starts each line.
 *
 * @throws {InputError} If there are not `count` of them, or a line fails the format's check.
 */
export function decodeOrdinates(
  lines: DataLine[],
  count: number,
  refuse: Refuser,
): { y: number[]; starts: { x: number; index: number; line: number }[] } {
  const y: number[] = [], starts = [];
  let repeatsLast = false;
  for (const one of withSignedExponents(lines)) {
    const { values, endsInDifference } = decodeLine(one, count - y.length + 2, refuse);
    if (values.length < 2) continue;
    // A line after a difference starts with the last reading again, as a check. Some writers end
    // the table with a check of 0.
    const isClosing = y.length === count && values.length === 2;
    if (
      repeatsLast && !isClosing &&
      !(Math.abs(values[1] - y.at(-1)!) <= 1e-6 * Math.abs(values[1]) + 1e-9)
    ) {
      throw refuse(
        `its check value is ${values[1]}, but the line before ends at ${y.at(-1)}`,
        one.line,
      );
    }
    starts.push({ x: values[0], index: y.length - Number(repeatsLast), line: one.line });
    for (let n = repeatsLast || isClosing ? 2 : 1; n < values.length; n++) y.push(values[n]);
    repeatsLast = endsInDifference;
  }
  if (y.length === count) return { y, starts };
  throw refuse(
    `expected ${count} readings, as NPOINTS states, found ${y.length}`,
    lines.at(-1)?.line,
  );
}

/** The numbers of a table `(XY..XY)`, in turn. */
export function decodePairs(lines: DataLine[], refuse: Refuser): number[] {
  return withSignedExponents(lines).flatMap((one) =>
    decodeLine(one, one.text.length, refuse).values
  );
}
