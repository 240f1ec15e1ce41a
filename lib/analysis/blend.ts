/** Scores several models against the same data, and weighs them into one forecast. */
import type { Axis, Layer } from "../base/chart.ts";
import { InputError, SolveError } from "../base/errors.ts";
import { forKey } from "../base/for_key.ts";
import type { Report, Section, Warning } from "../base/report.ts";
import { formatNumber, listOf, quote, titled } from "../base/text.ts";
import type { z } from "../deps/zod.ts";
import { type Quantity, valueIn } from "../expr/quantity.ts";
import type { Experiment, Model, Predictor, SeriesBlock } from "../fit/model.ts";
import { fitSettingsSchema } from "../fit/options.ts";
import { Setup } from "../fit/setup.ts";
import { leastNorm, leastShares } from "../numeric/optimize/mixture.ts";
import { gather } from "../numeric/optimize/sum_of_squares.ts";
import { extent, linspace, sum } from "../numeric/stats/statistics.ts";
import type { BlendOptions, blendSchema } from "./blend_options.ts";

/** A model to weigh. Its prediction is the mean of those for its sets of values. */
export interface BlendMember {
  name: string;
  model: Model;
  sets: Record<string, Quantity>[];
}

/** One curve of a weighted forecast. */
export interface BlendSeries {
  /** Its unit, which is the data's. */
  unit: string;
  /** The weighted sum of the models' values. */
  values: number[];
  /** Each model's own values. */
  members: number[][];
}

/** Several models, scored and weighed. */
export interface Blend {
  /** Each model's distance from the data, the sum over series of the norm of the residuals, and its weight. */
  members: { name: string; score: number; weight: number }[];
  /** The same score for the weighted sum. */
  score: number;
  /** The quantity that the times are of. */
  x: Axis;
  /** The times of the forecast. */
  times: number[];
  /** The forecast of each curve that all the models have. */
  outputs: Record<string, BlendSeries>;
  /** What to know before trusting it. */
  warnings: Warning[];
}

/** What is being done, to follow "Cannot". */
const ACTION = "weigh the models";

interface Posed {
  block: SeriesBlock;
  /** The mean of a predictor's values over the member's sets. */
  predict(predictor: Predictor, size: number): Float64Array;
}

function pose({ name, model, sets }: BlendMember, experiment: Experiment): Posed {
  const setups = sets.map((parameters) =>
    new Setup(model, [experiment], fitSettingsSchema.parse({ parameters }))
  );
  const [{ problem: { blocks: [block] }, unknowns }] = setups;
  const free = unknowns.filter(({ lower, upper }) => lower < upper).map(({ key }) => quote(key));
  if (block.kind !== "series") {
    throw new InputError(`Cannot ${ACTION}: the data must be measured series`);
  }
  if (free.length > 0) {
    throw new InputError(
      `Cannot ${ACTION}: ${quote(name)} has no value for ${listOf(free)}; give its fit`,
    );
  }
  const predict = (predictor: Predictor, size: number): Float64Array => {
    const [mean, own] = [new Float64Array(size), new Float64Array(size)];
    for (const { start, terms } of setups) {
      predictor.predict(gather(start, terms[0].unknowns), own);
      own.forEach((value, i) => mean[i] += value / sets.length);
    }
    if (mean.every(Number.isFinite)) return mean;
    throw new SolveError(
      `Cannot ${ACTION}: ${quote(name)} has no finite value at some of the times`,
    );
  };
  return { block, predict };
}

function timesOf(
  { experiment, series, curves }: SeriesBlock,
  { times, end }: BlendOptions,
): number[] {
  const read = (key: string, time: Quantity): number =>
    forKey(ACTION, key, () => valueIn(time, experiment.x.unit ?? ""));
  const [first, last] = extent(series.flatMap(({ x }) => x));
  return times?.map((time) => read("times", time)) ??
    linspace(
      Math.min(curves?.from ?? first, first),
      end === undefined ? last : read("end", end),
      101,
    );
}

/** Scores and weighs models on an experiment. Returns the result, and how to describe it. */
export function blendOf(
  members: BlendMember[],
  experiment: Experiment,
  options: z.output<typeof blendSchema>,
): [Blend, () => Report] {
  const posed = members.map((member) => pose(member, experiment)),
    [{ block }] = posed,
    { series } = block;
  const layout = (own: SeriesBlock): string =>
    JSON.stringify(own.series.map(({ name, unit, x }) => [name, unit, x]));
  const other = posed.findIndex((own) => layout(own.block) !== layout(block));
  if (other >= 0) {
    const [a, b] = [0, other].map((k) => quote(members[k].name));
    throw new InputError(
      `Cannot ${ACTION}: ${a} and ${b} do not explain the same columns in the same units`,
    );
  }
  const observed = Float64Array.from(series.flatMap((one) => one.observed));
  const columns = posed.map((own) => own.predict(own.block, observed.length));
  const factors = series.flatMap(({ x, variance, scale = 1 }) =>
    x.map(() => variance ? variance ** -0.5 : scale)
  );
  const weighed = (values: Float64Array): Float64Array =>
    values.map((value, i) => value * factors[i]);
  const weights = (options.weights === "shares" ? leastShares : leastNorm)(
    columns.map(weighed),
    weighed(observed),
  );
  const mixed = (lists: ArrayLike<number>[]): number[] =>
    Array.from(lists[0], (_, i) => sum(weights.map((weight, k) => weight * lists[k][i])));
  const scoreOf = (values: ArrayLike<number>): number => {
    let at = 0;
    return sum(
      series.map((one) => Math.sqrt(sum(one.observed.map((y) => (y - values[at++]) ** 2)))),
    );
  };
  const times = timesOf(block, options), n = times.length;
  const curves = posed.map(({ block: { curves }, predict }) => {
    const all = curves && predict(curves.at(times), n * curves.names.length);
    return new Map(
      curves?.names.map(({ name }, c) => [name, [...all!.subarray(c * n, c * n + n)]]),
    );
  });
  const outputs = (block.curves?.names ?? []).flatMap(({ name, unit }) => {
    const lists = curves.flatMap((own) => own.has(name) ? [own.get(name)!] : []);
    return lists.length < members.length
      ? []
      : [[name, { unit, values: mixed(lists), members: lists }] as const];
  });
  const wild = weights.some((weight) => weight < -0.05) || Math.abs(sum(weights) - 1) > 0.05;
  const message =
    `The weights are no mixture: they sum to ${formatNumber(sum(weights), 3)}, and the ` +
    `least is ${
      formatNumber(Math.min(...weights), 3)
    }. Beyond the data such a forecast can be far ` +
    'off; weights = "shares" keeps it between the models.';
  const blend: Blend = {
    members: members.map(({ name }, k) => ({
      name,
      score: scoreOf(columns[k]),
      weight: weights[k],
    })),
    score: scoreOf(mixed(columns)),
    x: block.experiment.x,
    times,
    outputs: Object.fromEntries(outputs),
    warnings: wild ? [{ code: "not-a-mixture", message }] : [],
  };
  return [blend, () => blendReport(blend, block)];
}

function blendReport(
  { members, score, x, times, outputs, warnings }: Blend,
  { series, curves }: SeriesBlock,
): Report {
  const entries = Object.entries(outputs);
  const charts = entries.flatMap(([label, { unit, values, members: lists }]): Section[] => {
    const measured = series.filter(({ curve }) => curves?.names[curve ?? -1]?.name === label);
    const layers: Layer[] = [
      { kind: "line", name: "weighted", x: times, y: values },
      ...lists.map((y, k): Layer => ({
        kind: "line",
        name: members[k].name,
        style: "dashed",
        x: times,
        y,
      })),
      ...measured.map(({ name, x, observed }): Layer => ({ kind: "points", name, x, y: observed })),
    ];
    return [{
      kind: "chart",
      detail: measured.length === 0,
      chart: { kind: "plot", title: `Forecast of ${label}`, x, y: { label, unit }, layers },
    }];
  });
  return {
    title: "Weighted models",
    sections: [
      {
        kind: "table",
        title: "Scores (lower is better) and weights",
        columns: ["Model", "Score", "Weight"],
        rows: [...members.map(({ name, score, weight }) => [name, score, weight]), [
          "weighted",
          score,
          null,
        ]],
      },
      { kind: "warnings", warnings },
      ...charts,
      {
        kind: "table",
        title: "Weighted forecast",
        columns: [
          titled(x.label.toLowerCase(), x.unit),
          ...entries.map(([name, { unit }]) => titled(name, unit)),
        ],
        rows: times.map((t, i) => [t, ...entries.map(([, { values }]) => values[i])]),
        data: true,
        detail: true,
      },
    ],
  };
}
