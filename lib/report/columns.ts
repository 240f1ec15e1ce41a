/** Measures, fills and cuts text by the columns that it takes on a terminal. */
import { printable } from "../base/text.ts";

/** Latin, Greek, raised digits, signs and box drawing, each of which takes one column. */
const NARROW =
  /^[ -~\u00a0-\u00ac\u00ae-\u02ff\u0370-\u03ff\u2010-\u2027\u2070-\u209f\u2200-\u22ff\u2500-\u259f\u2800-\u28ff]*$/;

let measureWide: ((line: string) => number) | undefined;
let neededWide = false;

/** Sets how text beyond {@link NARROW} is measured. `wide_text.ts` calls this when it is loaded. */
export function measureWideTextBy(measure: (line: string) => number): void {
  measureWide = measure;
}

/** The columns that a line takes, styles aside. A Chinese character takes two, an accent none. */
export function widthOf(line: string): number {
  if (NARROW.test(line)) return line.length;
  if (measureWide) return measureWide(line);
  neededWide = true;
  return line.length;
}

/** Whether some text was measured by its length, since `wide_text.ts` had not been loaded. */
export function wasMeasuredRoughly(): boolean {
  return neededWide && !measureWide;
}

/** A line, filled with spaces up to a width. It is aligned to the left unless `side` says otherwise. */
export function pad(line: string, width: number, side: "left" | "right" = "left"): string {
  const spaces = " ".repeat(Math.max(0, width - widthOf(line)));
  return side === "left" ? line + spaces : spaces + line;
}

/** Plain text in pieces that each take at most `width` columns, or one character. */
export function piecesOf(characters: readonly string[], width: number): string[][] {
  const pieces: string[][] = [[]];
  let used = 0;
  for (const character of characters) {
    const own = widthOf(character);
    if (used > 0 && used + own > width) {
      pieces.push([]);
      used = 0;
    }
    pieces.at(-1)!.push(character);
    used += own;
  }
  return pieces;
}

/** A user's text made safe and cut to a width, at its end or else at its start. */
export function clip(text: string, width: number, keep: "start" | "end" = "start"): string {
  const plain = printable(text);
  if (widthOf(plain) <= width) return plain;
  if (width < 2) return "…";
  if (keep === "start") return `${piecesOf([...plain], width - 1)[0].join("")}…`;
  return `…${piecesOf([...plain].reverse(), width - 1)[0].reverse().join("")}`;
}
