/** What a stochastic simulation returns. */
import type { Layer, Plot } from "../../../base/chart.ts";
import { InputError } from "../../../base/errors.ts";
import { optionName } from "../../../base/message.ts";
import { type Report, type Section, withReport } from "../../../base/report.ts";
import { counted, quote, suggest, titled } from "../../../base/text.ts";
import { evaluate } from "../../../expr/evaluate.ts";
import { namesIn } from "../../../expr/tree.ts";
import { QuantileSketch } from "../../../numeric/stats/quantile_sketch.ts";
import { readOutput } from "../simulation/prepare.ts";
import type { System } from "../system.ts";
import { canonicalName } from "../values.ts";
import type { Plan, StochasticMethod } from "./plan.ts";

/** One output over the runs, at each time. */
export interface EnsembleSummary {
  /** The mean. */
  mean: number[];
  /** The sample standard deviation. */
  sd: number[];
  /** The 2.5% quantile. */
  low: number[];
  /** The median. */
  median: number[];
  /** The 97.5% quantile. */
  high: number[];
  /** The paths that were kept, as `paths[run][time]`. */
  paths?: number[][];
}

/** Random paths, summed up at the output times. */
export interface Ensemble {
  /** How the paths were made. */
  readonly method: StochasticMethod;
  /** How many there were. */
  readonly runs: number;
  /** The output times. */
  readonly times: number[];
  /** The outputs. If every path is kept, any expression of these can be read too. */
  readonly names: string[];
  /** The jumps, leaps or steps of all the runs together. */
  readonly steps: number;
  /** An output's mean at each time. */
  mean(output: string): number[];
  /** Its sample standard deviation. */
  sd(output: string): number[];
  /** Its quantile at a probability from 0 to 1. */
  quantile(output: string, probability: number): number[];
  /** Its values along the first path. */
  values(output: string): number[];
  /** Its values along each path that was kept. */
  paths(output: string): number[][];
  /** The summaries as plain data, by output. */
  toJSON(): {
    method: StochasticMethod;
    runs: number;
    seed: number;
    times: number[];
    outputs: Record<string, EnsembleSummary>;
  };
}

/** The runs as they were gathered. Both hold the plan's times and outputs as `[time][output]`. */
export interface Gathered {
  sketches: QuantileSketch[];
  kept: Float64Array[];
  runs: number;
  steps: number;
}

const METHODS = {
  ssa: "exact jumps",
  tau: "tau-leaping",
  langevin: "the chemical Langevin equation",
};
const MOST = { lines: 8, paths: 20 };

function reportOf(ensemble: Ensemble, unit: string | undefined): Report {
  const { times: x, outputs, runs, method, seed } = ensemble.toJSON();
  const entries = Object.entries(outputs),
    shown = entries.slice(0, MOST.lines),
    single = runs === 1;
  const bands = shown.map(([, { low, high }], group): Layer => ({
    kind: "band",
    group,
    x,
    low,
    high,
  }));
  const paths = shown.flatMap(([, { paths = [] }], group) =>
    paths.slice(0, MOST.paths).map((y): Layer => ({ kind: "line", style: "faint", group, x, y }))
  );
  const means = shown.map(([name, { mean }], group): Layer => ({
    kind: "line",
    name,
    group,
    x,
    y: mean,
  }));
  const part = entries.length > shown.length
    ? `, first ${shown.length} of ${entries.length} outputs`
    : "";
  const chart: Plot = {
    kind: "plot",
    title: `${single ? "One path" : "Mean, and the middle 95% of runs"}${part}`,
    x: { label: "Time", unit },
    y: { label: shown.length === 1 ? shown[0][0] : "Amount" },
    layers: single ? means : [...bands, ...paths, ...means],
  };
  const table = (title: string, columns: [string, number[]][], detail: boolean): Section => ({
    kind: "table",
    title,
    columns: [titled("time", unit), ...columns.map(([name]) => name)],
    rows: x.map((
      t,
      k,
    ) => [t, ...columns.map(([, list]) => Number.isFinite(list[k]) ? list[k] : null)]),
    data: true,
    detail,
  });
  const columns = (
    labels: Partial<Record<Exclude<keyof EnsembleSummary, "paths">, string>>,
  ): [string, number[]][] =>
    entries.flatMap(([name, summary]) =>
      Object.entries(labels).map((
        [key, label],
      ): [string, number[]] => [name + label, summary[key as "mean"]])
    );
  const kept = entries.flatMap(([name, { paths = [] }]) =>
    paths.map((path, run): [string, number[]] => [`${name} run ${run + 1}`, path])
  );
  return {
    title: "Stochastic simulation",
    sections: [
      {
        kind: "text",
        lines: [
          `${counted(runs, "run")} of ${METHODS[method]}, with seed ${seed} and ${
            counted(ensemble.steps, "step")
          } in all.`,
        ],
      },
      { kind: "chart", chart },
      table("Values", columns(single ? { mean: "" } : { mean: " mean", sd: " sd" }), false),
      ...single
        ? []
        : [table("Quantiles", columns({ low: " 2.5%", median: " median", high: " 97.5%" }), true)],
      ...single || kept.length === 0 ? [] : [table("Paths", kept, true)],
    ],
  };
}

/** The result of a plan. `times` are the user's, in the user's order. */
export function ensembleOf(
  system: System,
  plan: Plan,
  times: number[],
  { sketches, kept, runs, steps }: Gathered,
): Ensemble {
  const { outputs, method, seed } = plan, width = outputs.length;
  const rows = new Map(plan.times.map((t, k) => [t, k * width]));
  const columns = new Map(outputs.map((text, i) => [canonicalName(text), i]));
  const refuse = (text: string, cause: string): never => {
    throw new InputError(`Cannot read ${quote(String(text))} from the runs: ${cause}`);
  };
  const changed = new Set(
    system.events.flatMap(({ assignments }) => assignments.map(({ name }) => name)),
  );
  const constants = new Map(
    system.parameters.flatMap(({ name }, i) => changed.has(name) ? [] : [[name, plan.p[i]]]),
  );

  const paths = (text: string): number[][] => {
    if (typeof text !== "string") refuse(text, 'expected a name or an expression, as in "A"');
    if (kept.length === 0) {
      refuse(text, `no path was kept; ask for them with ${optionName("paths")}`);
    }
    const column = columns.get(canonicalName(text));
    if (column !== undefined) {
      return kept.map((path) => times.map((t) => path[rows.get(t)! + column]));
    }
    const { expr } = readOutput(system, text);
    const unknown = [...namesIn(expr)].find((name) =>
      name !== "t" && !columns.has(name) && !constants.has(name)
    );
    if (unknown !== undefined) {
      refuse(
        text,
        `${quote(unknown)} was not recorded; list the expression with ${optionName("outputs")}`,
      );
    }
    return kept.map((path) =>
      times.map((t) =>
        evaluate(
          expr,
          (name) =>
            name === "t" ? t : constants.get(name) ?? path[rows.get(t)! + columns.get(name)!],
        )
      )
    );
  };
  const over = (text: string): QuantileSketch[] => {
    const column = columns.get(canonicalName(String(text)));
    if (column !== undefined) return times.map((t) => sketches[rows.get(t)! + column]);
    readOutput(system, String(text));
    if (kept.length < runs) {
      refuse(
        text,
        `it was not recorded; list it with ${optionName("outputs")}, or keep all ${
          optionName("paths")
        }${suggest(text, outputs).replace(/^; expected.*/, "")}`,
      );
    }
    const fresh = times.map(() => new QuantileSketch());
    for (const path of paths(text)) path.forEach((value, k) => fresh[k].add(value));
    return fresh;
  };
  const summaryOf = (text: string): EnsembleSummary => {
    const quantiles = over(text).map((sketch) => sketch.quantiles([0.025, 0.5, 0.975]));
    const [low, median, high] = [0, 1, 2].map((k) => quantiles.map((three) => three[k]));
    return {
      mean: ensemble.mean(text),
      sd: ensemble.sd(text),
      low,
      median,
      high,
      ...kept.length > 0 && { paths: paths(text) },
    };
  };
  const ensemble: Ensemble = {
    method,
    runs,
    times,
    names: outputs,
    steps,
    mean: (text) => over(text).map(({ mean }) => mean),
    sd: (text) => over(text).map(({ sd }) => sd),
    quantile(text, probability) {
      if (!(probability >= 0 && probability <= 1)) {
        refuse(text, `expected a probability from 0 to 1, found ${probability}`);
      }
      return over(text).map((sketch) => sketch.quantiles([probability])[0]);
    },
    values: (text) => paths(text)[0],
    paths,
    toJSON: () => ({
      method,
      runs,
      seed,
      times,
      outputs: Object.fromEntries(outputs.map((text) => [text, summaryOf(text)])),
    }),
  };
  return withReport(ensemble, () => reportOf(ensemble, system.units?.time));
}
