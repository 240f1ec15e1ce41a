/** Charts as SVG: one for a page, or several as the panels of a figure. */
import type { Chart } from "../base/chart.ts";
import { element, escapeMarkup } from "./markup.ts";
import { barPanel } from "./svg_bars.ts";
import type { SvgPanel } from "./svg_frame.ts";
import { mapPanel } from "./svg_map.ts";
import { plotPanel } from "./svg_plot.ts";
import { fitted, INK, label, PANEL } from "./svg_style.ts";

/** The width of one column of a journal's page. */
const COLUMN_MM = 85;
const HEADING = 20;

function panelOf(chart: Chart): SvgPanel {
  if (chart.kind === "plot") return plotPanel(chart);
  return chart.kind === "bars" ? barPanel(chart) : mapPanel(chart);
}

function root(
  title: string,
  width: number,
  { height, markup }: SvgPanel,
  more: Record<string, string> = {},
): string {
  return element("svg", {
    ...more,
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "font-family": "Helvetica, Arial, sans-serif",
    "font-size": PANEL.font,
    fill: INK,
  }, [
    element("title", {}, escapeMarkup(title)),
    element("rect", { width, height, fill: "#ffffff" }),
    ...markup,
  ]);
}

/** A chart as an element of a web page, which gives it its size and its caption. */
export function chartSvg(chart: Chart): string {
  return root(chart.title, PANEL.width, panelOf(chart));
}

/** Charts as an SVG file, one or two columns of a journal wide. Several get letters and titles. */
export function figureSvg(title: string, charts: readonly Chart[]): string {
  const across = Math.min(2, charts.length);
  const figure: SvgPanel = { height: 0, markup: [] };
  for (let first = 0; first < charts.length; first += across) {
    const panels = charts.slice(first, first + across).map(panelOf);
    const tallest = Math.max(...panels.map(({ height }) => height));
    const heading = charts.length > 1 ? HEADING : 0;
    for (const [k, { markup, height }] of panels.entries()) {
      const [i, left] = [first + k, k * PANEL.width];
      const name = `(${i < 26 ? String.fromCharCode(97 + i) : i + 1}) ${charts[i].title}`;
      // Frames side by side line up at the bottom, whatever the heights of their legends.
      const top = figure.height + heading + (charts[i].kind === "bars" ? 0 : tallest - height);
      const text = fitted(name, PANEL.width - 50);
      if (heading) {
        figure.markup.push(label(text, left + 4, figure.height + 15, { "font-weight": "bold" }));
      }
      figure.markup.push(element("g", { transform: `translate(${left} ${top})` }, markup));
    }
    figure.height += heading + tallest;
  }
  const svg = root(title, across * PANEL.width, figure, {
    xmlns: "http://www.w3.org/2000/svg",
    width: `${across * COLUMN_MM}mm`,
    height: `${(figure.height * COLUMN_MM / PANEL.width).toFixed(2)}mm`,
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${svg}\n`;
}
