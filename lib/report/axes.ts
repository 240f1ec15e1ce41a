/** The ranges, scales and ticks of a plot's axes, for every renderer. */
// @ts-types="npm:@types/d3-scale@4.0.9"
import { scaleLinear, scaleLog } from "npm:d3-scale@4.0.3";
import type { Axis, Layer, Plot } from "../base/chart.ts";
import { formatNumber, titled } from "../base/text.ts";
import { extent } from "../numeric/stats/statistics.ts";
import { errorBars } from "./error_bars.ts";

/** An axis, laid out. */
export interface Scale {
  /** Where a value lies, from 0 at the low end to 1 at the high; NaN if it cannot be placed. */
  place(value: number | null): number;
  ticks: { value: number; text: string }[];
}

/** An axis's label with its unit. */
export function axisTitle({ label, unit }: Axis): string {
  return titled(label, unit);
}

/** A scale that covers the values, with about `count` round ticks, and ends on ticks if `round`. */
export function scaleOver(
  values: ArrayLike<number | null>[],
  { log = false, count = 5, round = true }: { log?: boolean; count?: number; round?: boolean } = {},
): Scale {
  const usable = log
    ? values.map((list) => Array.from(list).filter((value) => value! > 0))
    : values;
  let [low, high] = extent(usable.flatMap((list) => extent(list)));
  if (low > high) [low, high] = log ? [1, 10] : [0, 1];
  if (high - low <= 1e-12 * Math.abs(high)) {
    const margin = Math.abs(high) / 10 || 1;
    [low, high] = [low - margin, high + margin];
  }
  const scale = (log ? scaleLog() : scaleLinear()).domain([low, high]);
  if (round && !log) {
    // A reading just below zero should not cost the chart a whole division.
    const [from, to] = scale.copy().nice(count).domain();
    scale.domain([low < 0 && -low < 0.2 * -from ? low : from, to]);
  }
  let ticks = scale.ticks(count);
  if (log && ticks.length > count + 1) {
    const leading = (value: number): number => Number(value.toExponential(0)[0]);
    ticks = ticks.filter((value) => (high > 100 * low ? [1] : [1, 2, 5]).includes(leading(value)));
    ticks = ticks.filter((_, i, all) => i % Math.ceil(all.length / (count + 1)) === 0);
  }
  return {
    place: (value) =>
      value === null || (log && value <= 0) || !Number.isFinite(value) ? NaN : scale(value),
    ticks: ticks.map((value) => ({ value, text: formatNumber(value, 12) })),
  };
}

function valuesOn(axis: "x" | "y", layer: Layer): ArrayLike<number | null>[] {
  if (axis === "y" && layer.kind === "points" && layer.errors) {
    return [layer.y, errorBars(layer).flatMap(({ low, high }) => [low, high])];
  }
  if (layer.kind === "rule") return layer.axis === axis ? [[layer.value]] : [];
  if (axis === "x") return [layer.x];
  return layer.kind === "band" ? [layer.low, layer.high] : [layer.y];
}

/** The scale of one axis of a plot, covering all its layers. */
export function plotScale(plot: Plot, axis: "x" | "y", count: number): Scale {
  let values = plot.layers.flatMap((layer) => valuesOn(axis, layer));
  if (axis === "y" && !plot.y.log) {
    // The band of an ill-determined fit can be so wide that the data would shrink to a line.
    const firm = plot.layers.filter(({ kind }) => kind !== "band").flatMap((layer) =>
      valuesOn(axis, layer)
    );
    const [low, high] = extent(firm.flatMap((list) => extent(list)));
    const [least, most] = extent(values.flatMap((list) => extent(list)));
    const room = plot.layers.some(({ kind }) => kind === "points") ? high - low : Infinity;
    if (high > low) values = [[Math.max(least, low - room), Math.min(most, high + room)]];
  }
  // With few divisions, ending on a tick could leave a third of the chart empty.
  return scaleOver(values, { log: plot[axis].log, count, round: axis === "y" && count > 2 });
}
