/** Lays out and styles lines of text. Nothing is told by colour alone. */
import process from "node:process";
import { loadWideText, pad, painter, piecesOf, wrap } from "../../lib/front_end.ts";

await loadWideText();

/** Whether colours are wanted. */
export const color = !process.env.NO_COLOR;

/** Styles in the terminal's own palette, so that they suit light and dark themes. */
export const paint = painter(color);

/** Swaps foreground and background, which is no colour and so marks the cursor under NO_COLOR too. */
export function inverse(text: string): string {
  return `\x1b[7m${text}\x1b[27m`;
}

/** Text as lines no longer than a width. A long word, such as a path, is broken. */
export function paragraph(text: string, width: number): string[] {
  return wrap(text, width).flatMap((line) =>
    piecesOf([...line], width).map((piece) => piece.join(""))
  );
}

/** A mistake, as lines that stand out. */
export function complaint(text: string, width: number): string[] {
  return paragraph(text, width - 2).map((line, i) => paint.group(1, `${i ? " " : "✗"} ${line}`));
}

/** Exactly so many lines: the rest are dropped, or empty ones added. */
export function filled(lines: string[], height: number): string[] {
  return Array.from({ length: Math.max(0, height) }, (_, i) => lines[i] ?? "");
}

/** Two blocks of lines side by side, the first of a given width. */
export function beside(left: string[], width: number, right: string[]): string[] {
  const length = Math.max(left.length, right.length);
  return Array.from({ length }, (_, i) => pad(left[i] ?? "", width) + (right[i] ?? ""));
}

/** As many lines as fit, with the one at `focus` among them, and a count of those left out. */
export function around(lines: string[], focus: number, height: number): string[] {
  if (lines.length <= height) return lines;
  if (height < 3) return lines.slice(focus, focus + Math.max(1, height));
  const first = Math.max(0, Math.min(focus - (height >> 1), lines.length - height));
  const shown = lines.slice(first, first + height), below = lines.length - first - height;
  if (first > 0) shown[0] = paint.faint(`  ↑ ${first + 1} more`);
  if (below > 0) shown[height - 1] = paint.faint(`  ↓ ${below + 1} more`);
  return shown;
}

/** A clause as a sentence. */
export function sentence(clause: string): string {
  return `${clause[0].toUpperCase()}${clause.slice(1)}.`;
}
