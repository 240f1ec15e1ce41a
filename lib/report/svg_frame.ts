/** What the kinds of chart share in SVG: the frame with its axes, and the legend. */
import type { Scale } from "./axes.ts";
import { element, escapeMarkup, rounded } from "./markup.ts";
import { fitted, INK, label, PANEL, textWidth } from "./svg_style.ts";

/** A chart, drawn {@link PANEL} wide. */
export interface SvgPanel {
  markup: string[];
  height: number;
}

/** A rectangle of a panel. */
export interface PlotArea {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** One entry of a legend. Its sample is drawn around a point, 22 units wide. */
export interface LegendEntry {
  name: string;
  sample(x: number, y: number): string;
}

const MAX_ENTRIES = 24;
const ROW = 17;

/** A legend in rows above the frame, where it can hide no data. */
export function legend(entries: LegendEntry[], left: number): SvgPanel {
  const more = entries.length - MAX_ENTRIES;
  const shown = more > 0
    ? [...entries.slice(0, MAX_ENTRIES), { name: `and ${more} more`, sample: () => "" }]
    : entries;
  let [x, y] = [left, 12];
  const markup = shown.flatMap(({ name, sample }) => {
    const text = fitted(name, PANEL.width - left - 40);
    const width = 26 + textWidth(text);
    if (x + width > PANEL.width - 4) [x, y] = [left, y + ROW];
    const entry = [sample(x + 11, y), label(text, x + 26, y + 4)];
    x += width + 12;
    return entry;
  });
  return { markup, height: shown.length > 0 ? y + 12 : 10 };
}

/** A tick's text as print has it: a true minus sign, and 10⁻⁴ for 1e-4. */
function tickLabel(text: string, x: number, y: number, anchor: string): string {
  const [digits, power] = text.replaceAll("-", "−").split("e");
  const content = power === undefined ? escapeMarkup(digits) : [
    digits === "1" ? "10" : `${digits}×10`,
    element("tspan", { dy: -4.5, "font-size": 9 }, power),
  ].join("");
  return element("text", { x, y, "text-anchor": anchor }, content);
}

/** The width of a scale's widest tick. */
export function tickWidth({ ticks }: Scale): number {
  return Math.max(8, ...ticks.map(({ text }) => textWidth(text.replace("e", "×10"))));
}

/** The outline of a frame. */
export function outline({ left, top, width, height }: PlotArea): string {
  return element("rect", { x: left, y: top, width, height, fill: "none", stroke: INK });
}

/** The ticks and title under a frame. */
export function bottomAxis(box: PlotArea, scale: Scale, title: string): string[] {
  const bottom = box.top + box.height;
  const ticks = scale.ticks.map(({ value, text }) => (
    { text, x: box.left + box.width * scale.place(value) }
  ));
  const gap = ticks.length > 1 ? ticks[1].x - ticks[0].x : Infinity;
  const stride = Math.ceil((tickWidth(scale) + 8) / Math.abs(gap)) || 1;
  return [
    element("path", {
      d: ticks.map(({ x }) => `M${rounded(x)} ${bottom}v4`).join(""),
      stroke: INK,
    }),
    ...ticks.filter((_, i) => i % stride === 0).map(({ text, x }) => {
      const half = textWidth(text.replace("e", "×10")) / 2;
      return tickLabel(text, Math.min(x, PANEL.width - half - 1), bottom + 17, "middle");
    }),
    label(fitted(title, box.width), box.left + box.width / 2, bottom + 35, {
      "text-anchor": "middle",
    }),
  ];
}

/** The ticks and title beside a frame: on its left, or with `side` 1 on its right. */
export function sideAxis(box: PlotArea, scale: Scale, title: string, side: 1 | -1 = -1): string[] {
  const edge = side < 0 ? box.left : box.left + box.width;
  const ticks = scale.ticks.map(({ value, text }) => (
    { text, y: box.top + box.height * (1 - scale.place(value)) }
  ));
  const across = side < 0 ? 14 : PANEL.width - 6;
  return [
    element("path", {
      d: ticks.map(({ y }) => `M${rounded(edge)} ${rounded(y)}h${4 * side}`).join(""),
      stroke: INK,
    }),
    ...ticks.map(({ text, y }) =>
      tickLabel(text, edge + 7 * side, y + 4, side < 0 ? "end" : "start")
    ),
    label(fitted(title, box.height + 20), 0, 0, {
      transform: `translate(${across} ${rounded(box.top + box.height / 2)}) rotate(-90)`,
      "text-anchor": "middle",
    }),
  ];
}
