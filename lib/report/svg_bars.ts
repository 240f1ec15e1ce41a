import type { BarChart } from "../base/chart.ts";
import { axisTitle, scaleOver } from "./axes.ts";
import { element, rounded } from "./markup.ts";
import { bottomAxis, legend, outline, type PlotArea, type SvgPanel } from "./svg_frame.ts";
import { colourOf, fitted, INK, label, PANEL, textWidth } from "./svg_style.ts";

const BAR = 13;

/** A bar. Dark and pale ones alternate, so that neighbours differ in greyscale. */
function bar(group: number, x: number, y: number, width: number): string {
  const colour = colourOf(group);
  const paint = { fill: colour, stroke: colour, "fill-opacity": [0.85, 0.25, 0.55][group % 3] };
  return element("rect", { x, y, width, height: BAR - 2, ...paint });
}

/** Horizontal bars, with their errors. */
export function barPanel({ categories, series, value }: BarChart): SvgPanel {
  const ends = series.flatMap(({ values, errors }) =>
    [-1, 1].map((sign) => values.map((v, i) => v + sign * (errors?.[i] || 0)))
  );
  const scale = scaleOver([...ends, [0]], { log: value.log });
  const names = categories.map((name) => fitted(name, 150));
  const left = Math.round(14 + names.reduce((most, name) => Math.max(most, textWidth(name)), 10));
  const key = legend(
    series.length < 2 ? [] : series.map(({ name }, group) => (
      { name, sample: (x, y) => bar(group, x - 9, y - 5.5, 20) }
    )),
    left,
  );
  const pitch = BAR * series.length + 10;
  const height = pitch * names.length + 8;
  const box: PlotArea = { left, top: key.height, width: PANEL.width - left - 16, height };
  const across = (v: number): number => rounded(left + box.width * scale.place(v));
  const zero = value.log ? left : across(0);
  const rows = names.flatMap((name, i) => {
    const top = box.top + 10 + i * pitch;
    const bars = series.flatMap(({ values, errors }, group) => {
      const [end, y, error] = [across(values[i]), top + group * BAR, errors?.[i] || 0];
      if (Number.isNaN(end)) return [];
      const [from, to] = [across(values[i] - error) || left, across(values[i] + error)];
      const d = `M${from} ${y + 2.5}v6m0-3H${to}m0-3v6`;
      return [
        bar(group, Math.min(zero, end), y, Math.abs(end - zero)),
        ...error > 0 && to > from ? [element("path", { d, stroke: INK, fill: "none" })] : [],
      ];
    });
    return [
      label(name, left - 7, top + BAR * series.length / 2 + 3, { "text-anchor": "end" }),
      ...bars,
    ];
  });
  return {
    height: box.top + height + 43,
    markup: [
      ...rows,
      element("path", { d: `M${zero} ${box.top}v${height}`, stroke: INK, "stroke-width": 0.8 }),
      outline(box),
      ...bottomAxis(box, scale, axisTitle(value)),
      ...key.markup,
    ],
  };
}
