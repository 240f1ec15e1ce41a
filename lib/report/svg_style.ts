/** How groups are told apart: by colour, and for greyscale by marker and dash as well. */
import { element, escapeMarkup } from "./markup.ts";

/** The size of a panel, whose text is about 7 points when it is printed 85 mm wide. */
export const PANEL = { width: 420, height: 315, font: 12 };
export const INK = "#1a1a1a";

/** Okabe and Ito's colours for colour blindness, without the yellow, dark ones first. */
const COLOURS = ["#0072b2", "#d55e00", "#000000", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES = [undefined, "7 3", "1.5 2.5", "8 2.5 1.5 2.5", "12 3", "4 2.5"];
const MARKERS = [
  "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0z",
  "m-2.7-2.7h5.4v5.4h-5.4z",
  "m0-3.9l3.5 6.1h-7z",
  "m0-3.8l3.8 3.8-3.8 3.8-3.8-3.8z",
  "m0 3.9l3.5-6.1h-7z",
];

/** A group's colour. */
export function colourOf(group: number): string {
  return COLOURS[group % COLOURS.length];
}

/** A group's dash pattern; none for a solid line. */
export function dashOf(group: number): string | undefined {
  return DASHES[group % DASHES.length];
}

/** A group's markers at places written as `"x y"`. Filled and open ones alternate. */
export function markers(group: number, places: string[]): string {
  const shape = MARKERS[group % MARKERS.length];
  const isDense = places.length > 60;
  return element("path", {
    d: places.map((place) => `M${place}${shape}`).join(""),
    fill: group % 2 === 0 ? colourOf(group) : "none",
    stroke: colourOf(group),
    "stroke-width": group % 2 === 0 ? 0.5 : isDense ? 0.7 : 1.2,
    opacity: isDense ? 0.4 : undefined,
  });
}

/** About how wide a text is, with no font at hand to measure it. */
export function textWidth(text: string, size = PANEL.font): number {
  let width = 0;
  for (const letter of text) {
    if (letter > "\u2e7f" || /[MWm%]/.test(letter)) width += 0.95;
    else width += /[ijlt.,:;() ]/.test(letter) ? 0.32 : /[A-Z]/.test(letter) ? 0.7 : 0.57;
  }
  return width * size;
}

/** A text, cut short to fit a width. */
export function fitted(text: string, width: number): string {
  const letters = [...text.slice(0, 200)];
  if (textWidth(letters.join("")) <= width) return text;
  while (letters.length > 0 && textWidth(`${letters.join("")}…`) > width) letters.pop();
  return `${letters.join("")}…`;
}

/** A text element whose baseline passes through a point. */
export function label(
  text: string,
  x: number,
  y: number,
  more: Record<string, string | number> = {},
): string {
  return element("text", { x, y, ...more }, escapeMarkup(text));
}
