import type { HeatMap } from "../base/chart.ts";
import { extent } from "../numeric/stats/statistics.ts";
import { axisTitle, type Scale, scaleOver } from "./axes.ts";
import { element } from "./markup.ts";
import {
  bottomAxis,
  outline,
  type PlotArea,
  sideAxis,
  type SvgPanel,
  tickWidth,
} from "./svg_frame.ts";
import { PANEL } from "./svg_style.ts";

/** Both run between ends that differ for the colour blind; the first also darkens steadily. */
const ONE_SIGN = [[247, 251, 255], [86, 180, 233], [0, 114, 178], [8, 29, 70]];
const BOTH_SIGNS = [[0, 60, 120], [86, 160, 215], [250, 250, 250], [240, 160, 90], [190, 70, 0]];
const LEVELS = 33;
/** The map is sampled on a grid this fine, so that the file's size has a limit. */
const GRID = 160;

function shade(stops: number[][], level: number): string {
  const at = level / (LEVELS - 1) * (stops.length - 1);
  const i = Math.min(Math.floor(at), stops.length - 2);
  const mixed = stops[i].map((part, k) => Math.round(part + (stops[i + 1][k] - part) * (at - i)));
  return `rgb(${mixed.join(",")})`;
}

/** For each step of the grid, the index of the position that is nearest to it. */
function nearestOn(scale: Scale, positions: ArrayLike<number>): number[] {
  const places = Array.from(positions, (value) => scale.place(value));
  return Array.from({ length: GRID }, (_, step) => {
    const distance = (i: number): number => Math.abs(places[i] - (step + 0.5) / GRID);
    return places.reduce((best, _, i) => distance(best) <= distance(i) ? best : i, 0);
  });
}

/** A matrix as shades, with a bar that gives their scale. */
export function mapPanel(map: HeatMap): SvgPanel {
  const [x, y] = [map.x, map.y].map(({ values, log }) =>
    scaleOver([values], { log, round: false })
  );
  const [low, high] = extent(map.rows.flatMap((row) => extent(row)));
  const isSigned = low < 0 && high > 0 && !map.value.log;
  const reach = Math.max(-low, high);
  const value = scaleOver(isSigned ? [[-reach, reach]] : map.rows, {
    log: map.value.log,
    round: false,
  });
  const stops = isSigned ? BOTH_SIGNS : ONE_SIGN;
  const left = Math.round(30 + tickWidth(y));
  const bar: PlotArea = {
    left: PANEL.width - 38 - tickWidth(value),
    top: 10,
    width: 10,
    height: 262,
  };
  const box: PlotArea = { ...bar, left, width: bar.left - 10 - left };

  const columns = nearestOn(x, map.x.values);
  const rows = nearestOn(y, map.y.values).reverse();
  const paths = Array.from({ length: LEVELS }, () => "");
  for (let top = 0, bottom = 1; top < GRID; top = bottom++) {
    while (bottom < GRID && rows[bottom] === rows[top]) bottom++;
    const levels = columns.map((j) =>
      Math.round(value.place(map.rows[rows[top]]?.[j] ?? null) * (LEVELS - 1))
    );
    for (let from = 0, to = 1; from < GRID; from = to++) {
      while (levels[to] === levels[from]) to++;
      if (Number.isNaN(levels[from])) continue;
      paths[levels[from]] += `M${from} ${top}H${to}V${bottom}H${from}z`;
    }
  }
  const stretched = (area: PlotArea, viewBox: string, content: string[]): string =>
    element("svg", {
      x: area.left,
      y: area.top,
      width: area.width,
      height: area.height,
      viewBox,
      preserveAspectRatio: "none",
      "shape-rendering": "crispEdges",
    }, content);
  const painted = (d: string, level: number): string =>
    d && element("path", { d, fill: shade(stops, level) });
  return {
    height: PANEL.height,
    markup: [
      stretched(box, `0 0 ${GRID} ${GRID}`, [
        element("rect", { width: GRID, height: GRID, fill: "#bbbbbb" }),
        ...paths.map(painted),
      ]),
      stretched(
        bar,
        `0 0 1 ${LEVELS}`,
        paths.map((_, level) => painted(`M0 ${LEVELS - 1 - level}h1v1h-1z`, level)),
      ),
      outline(box),
      outline(bar),
      ...bottomAxis(box, x, axisTitle(map.x)),
      ...sideAxis(box, y, axisTitle(map.y)),
      ...sideAxis(bar, value, axisTitle(map.value), 1),
    ],
  };
}
