import type { BarChart, Chart, HeatMap, Layer, Plot } from "../base/chart.ts";
import { formatNumber } from "../base/text.ts";
import { extent } from "../numeric/stats/statistics.ts";
import { type Painter, painter } from "./ansi.ts";
import { axisTitle, plotScale, type Scale } from "./axes.ts";
import { BrailleCanvas } from "./braille.ts";
import { clip, pad, widthOf } from "./columns.ts";
import { errorBars } from "./error_bars.ts";

/** The room that a chart has, in characters, and whether it may use colour. */
export interface TerminalSize {
  width: number;
  /** All its lines: title, axes and legend included. Bars take as many as they need. */
  height: number;
  color?: boolean;
}

const MARKERS = ["o", "x", "+", "*", "#", "@", "%", "&"];
const SHADES = [" ", "░", "▒", "▓", "█"];

/** The letter that marks a line where several could not otherwise be told apart. */
function letterOf(group: number): string {
  return String.fromCharCode(97 + group % 26);
}

function draw(canvas: BrailleCanvas, layer: Layer, group: number, x: Scale, y: Scale): void {
  const trace = (at: ArrayLike<number>, values: ArrayLike<number | null>, ink: number): void => {
    for (let i = 0; i < at.length; i++) {
      const from = Number.isNaN(y.place(values[i - 1] ?? null)) ? i : i - 1;
      const ends = [
        x.place(at[from]),
        y.place(values[from]),
        x.place(at[i]),
        y.place(values[i]),
      ] as const;
      if (!ends.some(Number.isNaN)) canvas.line(...ends, group, ink);
    }
  };
  if (layer.kind === "line") trace(layer.x, layer.y, layer.style ? 2 : 4);
  else if (layer.kind === "band") {
    for (const edge of [layer.low, layer.high]) trace(layer.x, edge, 1);
  } else if (layer.kind === "points") {
    for (const bar of errorBars(layer)) trace([bar.x, bar.x], [bar.low, bar.high], 4);
    for (let i = 0; i < layer.x.length; i++) {
      canvas.mark(x.place(layer.x[i]), y.place(layer.y[i]), MARKERS[group % MARKERS.length], group);
    }
  } else if (layer.axis === "x") {
    canvas.line(x.place(layer.value), 0, x.place(layer.value), 1, undefined, 2);
  } else canvas.line(0, y.place(layer.value), 1, y.place(layer.value), undefined, 2);
}

function legendOf(plot: Plot, lettered: Set<Layer>, width: number, paint: Painter): string[] {
  const lines: { text: string; length: number }[] = [];
  const seen = new Set<string>();
  plot.layers.forEach((layer, i) => {
    const group = layer.group ?? i;
    if (!layer.name || seen.has(layer.kind + layer.name)) return;
    seen.add(layer.kind + layer.name);
    const solid = layer.kind === "line" && !layer.style;
    const stroke = layer.kind === "band" ? "⠅⠅" : solid ? "⠒⠒" : "⠒ ⠒";
    const key = layer.kind === "points"
      ? MARKERS[group % MARKERS.length]
      : lettered.has(layer)
      ? `⠒${letterOf(group)}⠒`
      : stroke;
    const name = clip(layer.name, Math.min(30, width - 4));
    const length = key.length + widthOf(name) + 3;
    if (lines.length === 0 || lines.at(-1)!.length + length > width + 2) {
      lines.push({ text: "", length: 0 });
    }
    const line = lines.at(-1)!;
    line.text += `${layer.kind === "rule" ? key : paint.group(group, key)} ${name}  `;
    line.length += length;
  });
  return lines.map(({ text }) => text.trimEnd());
}

function plotLines(plot: Plot, { width, height }: TerminalSize, paint: Painter): string[] {
  const pointed = new Set(
    plot.layers.flatMap((layer, i) => layer.kind === "points" ? [layer.group ?? i] : []),
  );
  const named = plot.layers.filter((layer, i) =>
    layer.kind === "line" && layer.name && !layer.style && !pointed.has(layer.group ?? i)
  );
  const lettered = new Set(named.length > 1 ? named : []);
  const legend = legendOf(plot, lettered, width - 2, paint).slice(
    0,
    Math.max(1, Math.floor(height / 6)),
  );
  const rows = Math.max(3, height - 3 - legend.length);
  const y = plotScale(plot, "y", Math.max(2, Math.floor(rows / 3)));
  const margin = Math.max(1, ...y.ticks.map(({ text }) => text.length));
  const canvas = new BrailleCanvas(Math.max(10, width - margin - 2), rows);
  const x = plotScale(plot, "x", Math.max(2, Math.floor(canvas.width / 12)));
  plot.layers.forEach((layer, i) => draw(canvas, layer, layer.group ?? i, x, y));
  [...lettered].forEach((layer, k) => {
    if (layer.kind !== "line") return;
    const group = layer.group ?? plot.layers.indexOf(layer);
    const i = Math.floor((layer.x.length - 1) * (0.15 + 0.8 * (k + 0.5) / lettered.size));
    canvas.mark(x.place(layer.x[i]), y.place(layer.y[i]), letterOf(group), group);
  });
  const labels = new Map(y.ticks.map(({ value, text }) => [canvas.row(y.place(value)), text]));
  const rule = Array.from({ length: canvas.width }, () => "─");
  const title = clip(axisTitle(plot.x), Math.floor(canvas.width / 3));
  let ticks = "";
  for (const { value, text } of x.ticks) {
    const column = canvas.column(x.place(value));
    const at = Math.min(margin + 2 + column - Math.floor(text.length / 2), width - text.length);
    if (at <= ticks.length) continue;
    rule[column] = "┬";
    ticks = ticks.padEnd(at) + text;
  }
  // The axis carries its own title, which saves a line on a small screen.
  rule.splice(-widthOf(title) - 3, widthOf(title) + 2, ` ${title} `);
  return [
    paint.bold(clip(`${plot.title}: ${axisTitle(plot.y)}`, width)),
    ...canvas.rows(paint).map((text, row) =>
      `${(labels.get(row) ?? "").padStart(margin)} ${labels.has(row) ? "┤" : "│"}${text}`
    ),
    `${" ".repeat(margin)} └${rule.join("")}`,
    ticks,
    ...legend.map((line) => `  ${line}`),
  ];
}

function barLines(
  { title, categories, series, value }: BarChart,
  width: number,
  paint: Painter,
): string[] {
  const names = categories.map((name) => clip(name, 20));
  const labels = series.map(({ name }) => series.length > 1 ? `${clip(name, 14)} ` : "");
  const [nameWidth, labelWidth] = [names, labels].map((list) => Math.max(0, ...list.map(widthOf)));
  const room = Math.max(5, width - nameWidth - labelWidth - 26);
  const longest = extent(series.flatMap(({ values }) => values.map(Math.abs)))[1] || 1;
  return [
    paint.bold(clip(`${title}: ${axisTitle(value)}`, width)),
    ...names.flatMap((name, i) =>
      series.map(({ values, errors }, s) => {
        const bar = (values[i] < 0 ? "░" : "█").repeat(
          Math.round(room * Math.abs(values[i]) / longest) || 0,
        );
        const error = errors ? ` ± ${formatNumber(errors[i], 2)}` : "";
        return `  ${pad(s === 0 ? name : "", nameWidth)} ${pad(labels[s], labelWidth)}│` +
          `${paint.group(s, bar)} ${formatNumber(values[i], 3)}${error}`;
      })
    ),
  ];
}

function mapLines(map: HeatMap, { width, height }: TerminalSize, paint: Painter): string[] {
  const [low, high] = extent(map.rows.flatMap((row) => extent(row)));
  const [nx, ny] = [map.x.values.length, map.y.values.length];
  const [columns, rows] = [Math.max(10, width - 11), Math.min(ny, Math.max(3, height - 3))];
  const pick = (i: number, count: number, of: number): number => Math.floor((i + 0.5) * of / count);
  const ends = [0, nx - 1].map((j) => formatNumber(map.x.values[j], 3));
  const middle = clip(axisTitle(map.x), Math.max(1, columns - 20));
  const gap = Math.max(2, columns - ends.join(middle).length);
  return [
    paint.bold(clip(`${map.title}: ${axisTitle(map.y)}`, width)),
    ...Array.from({ length: rows }, (_, r) => {
      const i = pick(rows - 1 - r, rows, ny);
      const cells = Array.from({ length: columns }, (_, c) => {
        const value = map.rows[i][pick(c, columns, nx)] ?? NaN;
        return Number.isNaN(value)
          ? "?"
          : SHADES[Math.round((value - low) / (high - low || 1) * 4)];
      });
      return `${(r % 3 === 0 ? formatNumber(map.y.values[i], 3) : "").padStart(9)} │${
        cells.join("")
      }`;
    }),
    `${" ".repeat(11)}${ends[0]}${" ".repeat(gap >> 1)}${middle}${" ".repeat(gap - (gap >> 1))}${
      ends[1]
    }`,
    clip(
      `  ${axisTitle(map.value)}: ${formatNumber(low, 3)} [${SHADES.join("")}] ${
        formatNumber(high, 3)
      }`,
      width,
    ),
  ];
}

/** Draws a chart with characters. */
export function terminalChart(chart: Chart, size: TerminalSize): string {
  const paint = painter(size.color);
  if (chart.kind === "bars") return barLines(chart, size.width, paint).join("\n");
  return (chart.kind === "map" ? mapLines(chart, size, paint) : plotLines(chart, size, paint)).join(
    "\n",
  );
}
