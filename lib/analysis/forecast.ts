/** Paths and quantile bands of a model whose parameters are uncertain. */
import type { Axis } from "../base/chart.ts";
import { badOption } from "../base/for_key.ts";
import type { Warning } from "../base/report.ts";
import { formatNumber } from "../base/text.ts";
import { z } from "../deps/zod.ts";
import { type Quantity, quantitySchema } from "../expr/quantity.ts";
import { quantileOfSorted, sum } from "../numeric/stats/statistics.ts";
import { type Drawer, rowsOf } from "./draws.ts";
import { spanOf, textsSchema } from "./options.ts";
import { failureWarnings, sample } from "./sampling.ts";
import type { Scenario } from "./scenario.ts";
import { drawAll, type UncertainOptions, uncertainShape } from "./uncertain.ts";

/** The options of a forecast. */
export interface ForecastOptions extends UncertainOptions {
  /** The names or expressions to forecast. Default: all that a simulation or a fit shows. */
  of?: string | readonly string[];
  /** The output times. Default: 101, evenly spaced. */
  times?: readonly Quantity[];
  /** The probabilities of the quantiles. Default: 0.025, 0.5 and 0.975. */
  quantiles?: readonly number[];
  /** How many of the runs to return whole, or `true` for all. Default 0. */
  paths?: number | boolean;
}

/** The forecast of one output, at each time. */
export interface ForecastSeries {
  /** Its unit; empty where that is not known. */
  unit: string;
  /** The mean of the runs. */
  mean: number[];
  /** One list for each probability. */
  quantiles: number[][];
  /** The runs that were asked for. The same position is the same run in every output. */
  paths: number[][];
}

/** What a model may do, given what is uncertain about it. */
export interface Forecast {
  /** The quantity that the times are of. */
  x: Axis;
  /** The output times. */
  times: number[];
  /** The probabilities of the quantiles. */
  quantiles: number[];
  /** The forecast of each output. */
  outputs: Record<string, ForecastSeries>;
  /** The names that were drawn. */
  uncertain: string[];
  /** The runs that succeeded, which are all that the figures hold. */
  samples: number;
  /** The runs that failed. */
  failed: number;
  /** What to know before trusting it. */
  warnings: Warning[];
}

/** The schema of {@link ForecastOptions}. */
export const forecastSchema = z.strictObject({
  of: textsSchema.optional(),
  times: z.array(quantitySchema).min(1).optional(),
  quantiles: z.array(z.number().min(0).max(1)).min(1).default([0.025, 0.5, 0.975]),
  paths: z.union([z.int().min(0), z.boolean()]).default(0),
  ...uncertainShape,
});

const MAX_VALUES = 1e8;

/** Forecasts a scenario, with `drawer` for what a fit or a posterior knows. */
export async function forecastScenario(
  scenario: Scenario,
  drawer: Drawer | undefined,
  options: z.output<typeof forecastSchema>,
): Promise<Forecast> {
  const { of = scenario.outputs, samples, quantiles } = options;
  const { times, end } = spanOf(scenario, options, "forecast"), width = of.length * times.length;
  if (samples * width > MAX_VALUES) {
    throw badOption(
      "forecast",
      "samples",
      `times the outputs and their times must be below ${formatNumber(MAX_VALUES)}`,
    );
  }
  const draws = await drawAll(scenario, drawer, options, "forecast"),
    varying = [...draws.columns.keys()];
  const runs = await sample(scenario, { of, varying, end }, times, rowsOf(draws, samples), options);
  const good = Array.from({ length: samples }, (_, i) => i * width).filter((at) =>
    !Number.isNaN(runs.values[at])
  );
  // The first runs of a posterior are neighbours in one chain, so paths are taken from all over.
  const count = Math.min(options.paths === true ? samples : +options.paths, good.length),
    stride = Math.floor(good.length / count);
  const shown = Array.from({ length: count }, (_, k) => good[k * stride + k % stride]);
  const outputs = of.map((name, j): [string, ForecastSeries] => {
    const series = { mean: [] as number[], quantiles: quantiles.map((): number[] => []) };
    const column = new Float64Array(good.length), first = j * times.length;
    for (let i = 0; i < times.length; i++) {
      good.forEach((at, k) => column[k] = runs.values[at + first + i]);
      series.mean.push(sum(column.sort()) / column.length);
      quantiles.forEach((p, q) => series.quantiles[q].push(quantileOfSorted(column, p)));
    }
    const paths = shown.map((
      at,
    ) => [...runs.values.subarray(at + first, at + first + times.length)]);
    return [name, { unit: runs.units[j] ?? "", ...series, paths }];
  });
  return {
    x: scenario.axis,
    times,
    quantiles,
    outputs: Object.fromEntries(outputs),
    uncertain: varying,
    samples: good.length,
    failed: runs.failed,
    warnings: [
      ...failureWarnings(runs, samples, "and the forecast leaves them out"),
      ...draws.warnings,
    ],
  };
}
