import type { Layer, Plot } from "../base/chart.ts";
import { axisTitle, plotScale, type Scale } from "./axes.ts";
import { errorBars } from "./error_bars.ts";
import { element, rounded } from "./markup.ts";
import {
  bottomAxis,
  legend,
  outline,
  type PlotArea,
  sideAxis,
  type SvgPanel,
  tickWidth,
} from "./svg_frame.ts";
import { colourOf, dashOf, markers, PANEL } from "./svg_style.ts";

/** A point's place as `"x y"`, or nothing where it has none. */
type Locate = (x: number, y: number | null) => string | undefined;

/** A scale with some room at both ends, so that no marker sits on the frame. */
function padded(scale: Scale): Scale {
  return { ticks: scale.ticks, place: (value) => 0.025 + 0.95 * scale.place(value) };
}

/** Unbroken runs of the indices below `count` that `holds` is true of. */
function runsOf(count: number, holds: (i: number) => unknown): number[][] {
  const runs: number[][] = [];
  for (let i = 0; i < count; i++) {
    if (!holds(i)) continue;
    if (runs.at(-1)?.at(-1) === i - 1) runs.at(-1)!.push(i);
    else runs.push([i]);
  }
  return runs;
}

function through(places: (string | undefined)[]): string {
  return `M${places.filter((place, i) => place !== places[i - 1]).join("L")}`;
}

/** Draws a path in a layer's manner. With `dashes`, lines differ by their group's dash too. */
function stroke(layer: Layer, group: number, dashes: boolean, d: string): string {
  const colour = colourOf(group);
  if (layer.kind === "band") return element("path", { d, fill: colour, "fill-opacity": 0.2 });
  if (layer.kind === "rule") {
    const ink = layer.group === undefined ? "#666666" : colour;
    const dash = layer.name || layer.group !== undefined ? dashOf(1 + group % 5) : undefined;
    return element("path", { d, stroke: ink, "stroke-width": 0.8, "stroke-dasharray": dash });
  }
  const style = layer.kind === "line" ? layer.style : undefined;
  return element("path", {
    d,
    fill: "none",
    stroke: colour,
    "stroke-width": style === "faint" ? 0.6 : style === "dashed" ? 1.1 : 1.6,
    "stroke-opacity": style === "faint" ? 0.3 : undefined,
    "stroke-dasharray": style === "dashed" ? "3 3" : dashes && !style ? dashOf(group) : undefined,
    "stroke-linejoin": "round",
  });
}

function pathOf(layer: Exclude<Layer, { kind: "rule" | "points" }>, at: Locate): string {
  const { x } = layer;
  if (layer.kind === "line") {
    return runsOf(x.length, (i) => at(x[i], layer.y[i]))
      .map((run) => through(run.map((i) => at(x[i], layer.y[i])))).join("");
  }
  const { low, high } = layer;
  return runsOf(x.length, (i) => at(x[i], low[i]) && at(x[i], high[i])).map((run) => {
    const back = run.map((i) => at(x[i], low[i])).reverse();
    return `${through([...run.map((i) => at(x[i], high[i])), ...back])}Z`;
  }).join("");
}

/** Lines, points and bands on a pair of axes. */
export function plotPanel(plot: Plot): SvgPanel {
  const [x, y] = [padded(plotScale(plot, "x", 6)), padded(plotScale(plot, "y", 6))];
  const layers = plot.layers.map((layer, i) => ({ layer, group: layer.group ?? i }));
  const lines = layers.filter(({ layer }) => layer.kind === "line");
  // Where a dash has a meaning of its own, or markers tell the groups apart, lines stay solid.
  const dashes = new Set(lines.map(({ group }) => group)).size > 1 &&
    !lines.some(({ layer }) => layer.kind === "line" && layer.style === "dashed") &&
    lines.some(({ layer }) => layer.name);
  const left = Math.round(30 + tickWidth(y));
  const order = ["points", "line", "band", "rule"];
  const key = legend(
    layers.filter(({ layer }) => layer.name)
      .sort((a, b) => order.indexOf(a.layer.kind) - order.indexOf(b.layer.kind))
      .map(({ layer, group }) => ({
        name: layer.name!,
        sample: (x, y) => {
          if (layer.kind === "points") return markers(group, [`${rounded(x + 4)} ${y}`]);
          const shape = layer.kind === "band" ? `${y - 5}h22v10h-22z` : `${y}h22`;
          return stroke(layer, group, dashes, `M${rounded(x - 11)} ${shape}`);
        },
      })),
    left,
  );
  const box: PlotArea = { left, top: key.height, width: PANEL.width - left - 12, height: 248 };
  // A far-off coordinate would lose the renderer's precision.
  const bounded = (share: number): number => Math.max(-100, Math.min(100, share));
  const across = (value: number): number => rounded(box.width * bounded(x.place(value)));
  const down = (value: number | null): number => rounded(box.height * bounded(1 - y.place(value)));
  const at: Locate = (u, v) =>
    Number.isNaN(across(u) + down(v)) ? undefined : `${across(u)} ${down(v)}`;
  const drawn = layers.map(({ layer, group }) => {
    if (layer.kind === "points") {
      const bars = errorBars(layer).flatMap((bar) => {
        const [low, high] = [at(bar.x, bar.low), at(bar.x, bar.high)];
        return low && high ? [`M${low}m-3 0h6M${low}L${high}m-3 0h6`] : [];
      });
      const ink = { fill: "none", stroke: colourOf(group), "stroke-width": 0.9 };
      const behind = bars.length > 0 ? element("path", { d: bars.join(""), ...ink }) : "";
      return behind +
        markers(group, Array.from(layer.x, (u, i) => at(u, layer.y[i]) ?? "").filter(Boolean));
    }
    if (layer.kind !== "rule") return stroke(layer, group, dashes, pathOf(layer, at));
    const d = layer.axis === "x"
      ? `M${across(layer.value)} 0v${box.height}`
      : `M0 ${down(layer.value)}h${box.width}`;
    return d.includes("NaN") ? "" : stroke(layer, group, dashes, d);
  });
  // A crowd of markers would bury the curve that passes through it.
  const isCrowd = ({ layer }: typeof layers[0]): boolean =>
    layer.kind === "points" && layer.x.length > 60;
  const stacked = [true, false].flatMap((crowd) =>
    drawn.filter((_, i) => isCrowd(layers[i]) === crowd)
  );
  return {
    height: box.top + box.height + 43,
    markup: [
      // An inner svg element clips its content, and needs no id that could clash within a page.
      element("svg", { x: left, y: box.top, width: box.width, height: box.height }, stacked),
      outline(box),
      ...bottomAxis(box, x, axisTitle(plot.x)),
      ...sideAxis(box, y, axisTitle(plot.y)),
      ...key.markup,
    ],
  };
}
