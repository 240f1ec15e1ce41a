import type { Layer } from "../base/chart.ts";
import type { Report, Section } from "../base/report.ts";
import { counted, formatNumber, listOf, titled } from "../base/text.ts";
import type { Forecast, ForecastSeries } from "./forecast.ts";

const MAX_CHARTS = 6;
const MAX_PATHS_DRAWN = 30;

function percent(probability: number): string {
  return `${formatNumber(100 * probability)}%`;
}

function layersOf({ times: x, quantiles }: Forecast, series: ForecastSeries): Layer[] {
  const order = [...quantiles.keys()].sort((a, b) => quantiles[a] - quantiles[b]);
  const bands = order.slice(0, order.length >> 1).map((low, k): Layer => {
    const high = order.at(-1 - k)!,
      name = `${percent(quantiles[low])} to ${percent(quantiles[high])}`;
    return {
      kind: "band",
      name,
      group: 0,
      x,
      low: series.quantiles[low],
      high: series.quantiles[high],
    };
  });
  const middle = order.length % 2 === 1 ? order[order.length >> 1] : undefined;
  const name = middle === undefined
    ? "mean"
    : quantiles[middle] === 0.5
    ? "median"
    : percent(quantiles[middle]);
  return [
    ...bands,
    ...series.paths.slice(0, MAX_PATHS_DRAWN).map((y): Layer => ({
      kind: "line",
      style: "faint",
      group: 0,
      x,
      y,
    })),
    {
      kind: "line",
      name,
      group: 0,
      x,
      y: middle === undefined ? series.mean : series.quantiles[middle],
    },
  ];
}

/** A forecast's bands, and its values as a table. */
export function forecastReport(forecast: Forecast): Report {
  const { x, times, quantiles, samples, uncertain, warnings } = forecast;
  const outputs = Object.entries(forecast.outputs);
  const columns = outputs.flatMap(([name, { unit, mean, quantiles: lists, paths }]) => [
    { title: titled(`${name} mean`, unit), list: mean },
    ...lists.map((list, q) => ({ title: titled(`${name} ${percent(quantiles[q])}`, unit), list })),
    ...paths.map((list, k) => ({ title: titled(`${name} path ${k + 1}`, unit), list })),
  ]);
  return {
    title: "Forecast",
    sections: [
      { kind: "text", lines: [`${counted(samples, "run")}, with ${listOf(uncertain)} uncertain.`] },
      { kind: "warnings", warnings },
      ...outputs.slice(0, times.length > 1 ? MAX_CHARTS : 0).map(([label, series]): Section => ({
        kind: "chart",
        chart: {
          kind: "plot",
          title: `Forecast of ${label}`,
          x,
          y: { label, unit: series.unit },
          layers: layersOf(forecast, series),
        },
      })),
      {
        kind: "table",
        title: "Forecast values",
        columns: [titled(x.label.toLowerCase(), x.unit), ...columns.map(({ title }) => title)],
        rows: times.map((t, i) => [t, ...columns.map(({ list }) => list[i])]),
        data: true,
      },
    ],
  };
}
