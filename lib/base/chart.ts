/** The one description of a picture. `report/` draws it in the terminal and as SVG. */

/** One axis of a chart. */
export interface Axis {
  /** The quantity's name. */
  label: string;
  /** Its unit, if it has one. */
  unit?: string;
  /** Whether the axis is logarithmic. */
  log?: boolean;
}

/** What every layer of a chart has. */
export interface LayerStyle {
  /** The layer's entry in the legend. A layer without a name has no entry. */
  name?: string;
  /** Layers of one group share a colour, a marker and a dash. Default: the layer's position. */
  group?: number;
}

/** Values joined by a line, which breaks where a value is `null` or not finite. */
export interface LineLayer extends LayerStyle {
  /** The kind of layer. */
  kind: "line";
  /** Positions along the horizontal axis. */
  x: ArrayLike<number>;
  /** One value for each position. */
  y: ArrayLike<number | null>;
  /** `"dashed"` marks a baseline or an unstable branch, `"faint"` one path among many. */
  style?: "dashed" | "faint";
}

/** Values drawn as markers. */
export interface PointLayer extends LayerStyle {
  /** The kind of layer. */
  kind: "points";
  /** Positions along the horizontal axis. */
  x: ArrayLike<number>;
  /** One value for each position. */
  y: ArrayLike<number | null>;
  /** The half-length of an error bar through each marker. */
  errors?: ArrayLike<number | null>;
}

/** The area between two curves. */
export interface BandLayer extends LayerStyle {
  /** The kind of layer. */
  kind: "band";
  /** Positions along the horizontal axis. */
  x: ArrayLike<number>;
  /** The lower edge. */
  low: ArrayLike<number | null>;
  /** The upper edge. */
  high: ArrayLike<number | null>;
}

/** A straight line across the chart, such as a threshold or the time of an event. */
export interface RuleLayer extends LayerStyle {
  /** The kind of layer. */
  kind: "rule";
  /** The axis that `value` is on. */
  axis: "x" | "y";
  /** Where the line crosses that axis. */
  value: number;
}

/** Anything that can be drawn on a pair of axes. */
export type Layer = LineLayer | PointLayer | BandLayer | RuleLayer;

/** Lines, points and bands on a pair of axes. */
export interface Plot {
  /** The kind of chart. */
  kind: "plot";
  /** What the chart shows. */
  title: string;
  /** The horizontal axis. */
  x: Axis;
  /** The vertical axis. */
  y: Axis;
  /** What is drawn, from back to front. */
  layers: Layer[];
}

/** Horizontal bars, one row for each category. */
export interface BarChart {
  /** The kind of chart. */
  kind: "bars";
  /** What the chart shows. */
  title: string;
  /** The axis that the bars run along. */
  value: Axis;
  /** The rows' names. */
  categories: string[];
  /** One bar in each row for each series; `errors` are half-widths. */
  series: { name: string; values: number[]; errors?: number[] }[];
}

/** A matrix drawn as a map of shades. */
export interface HeatMap {
  /** The kind of chart. */
  kind: "map";
  /** What the chart shows. */
  title: string;
  /** The horizontal axis, with each column's position. */
  x: Axis & { values: ArrayLike<number> };
  /** The vertical axis, with each row's position. */
  y: Axis & { values: ArrayLike<number> };
  /** What the shades stand for. Values of both signs get a scale centred on zero. */
  value: Axis;
  /** The values, as `rows[y][x]`. */
  rows: ArrayLike<number | null>[];
}

/** A picture, as plain data. */
export type Chart = Plot | BarChart | HeatMap;
