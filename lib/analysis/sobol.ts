/**
 * Sobol indices by Saltelli's design: two matrices A and B of values, and for each parameter A with
 * that column from B and the reverse. First and second orders follow Saltelli (2002, 2010), totals
 * Jansen (1999); each is averaged over both directions, on outputs that are centred first.
 *
 * Each eighth of a Sobol sequence is evenly spread by itself. The scatter of the eighths' estimates
 * gives the standard errors, which err on the large side since the whole is more even still.
 */
import { badOption } from "../base/for_key.ts";
import type { Warning } from "../base/report.ts";
import { callbackSchema } from "../base/run_options.ts";
import { formatNumber, quote } from "../base/text.ts";
import { z } from "../deps/zod.ts";
import { type Quantity, quantitySchema } from "../expr/quantity.ts";
import type { Solution } from "../families/reaction/simulation/solution.ts";
import { sobolPoints } from "../numeric/sampling/sobol_sequence.ts";
import { meanAndDeviation, sum } from "../numeric/stats/statistics.ts";
import { boundsOf, boundsSchema, spanOf } from "./options.ts";
import { failureWarnings, type Measure, sample } from "./sampling.ts";
import type { Scenario } from "./scenario.ts";
import {
  type Spread,
  spreadsOf,
  spreadWarnings,
  type UncertainOptions,
  uncertainShape,
} from "./uncertain.ts";

/** The options of {@link sobol}. `samples` is the base size: d parameters take 2d + 2 times the runs. */
export interface SobolOptions extends UncertainOptions {
  /** A name or an expression; or, for a reaction model, any function of the solution. */
  of: string | ((solution: Solution) => number);
  /** When it is read: at a time, or at its `"maximum"` or `"minimum"`. Default: at the end. */
  at?: Quantity;
  /** The range of each value that varies uniformly. Others may vary by `distributions`. */
  bounds?: Record<string, readonly [Quantity, Quantity]>;
}

/** Shares of an output's variance, by the names that vary. */
export interface SobolIndices {
  /** The share that each causes by itself. */
  first: Record<string, number>;
  /** The share that it has any part in. */
  total: Record<string, number>;
  /** The share that two cause only together, as `second.a.b` and as `second.b.a`. */
  second: Record<string, Record<string, number>>;
}

/** How much of an output's variance each parameter causes. */
export interface Sensitivity extends SobolIndices {
  /** The standard error of each index. */
  stdErrors: SobolIndices;
  /** What the output is, in words. */
  output: string;
  /** Its unit; empty where that is not known. */
  unit: string;
  /** Its mean. */
  mean: number;
  /** Its standard deviation. */
  sd: number;
  /** The base samples whose runs all succeeded, which are all that the indices hold. */
  samples: number;
  /** The runs that failed. */
  failed: number;
  /** What to know before trusting it. */
  warnings: Warning[];
}

/** The schema of {@link SobolOptions}. */
export const sobolSchema = z.strictObject({
  of: z.union([z.string(), callbackSchema<(solution: Solution) => number>()]),
  at: quantitySchema.optional(),
  bounds: boundsSchema.default({}),
  ...uncertainShape,
});

/** What is being done, to follow "Cannot". */
export const SOBOL_ACTION = "find Sobol indices";

const PARTS = 8;
const MAX_VALUES = 1e8;
/** An index with a standard error above this is not worth reading. */
const ROUGH = 0.05;

type Options = z.output<typeof sobolSchema>;

/** The first orders, the totals and then the pairs, from rows of A, B, each AB and each BA. */
function indicesOf(rows: Float64Array[], d: number, mean: number): number[] {
  const average = (term: (y: Float64Array) => number): number => sum(rows.map(term)) / rows.length;
  const variance = average((y) => (y[0] - mean) ** 2 + (y[1] - mean) ** 2);
  const each = Array.from({ length: d }, (_, i) => ({ ab: 2 + i, ba: 2 + d + i }));
  const first = each.map(({ ab, ba }) =>
    average((y) => (y[1] - mean) * (y[ab] - y[0]) + (y[0] - mean) * (y[ba] - y[1])) / variance
  );
  const total = each.map(({ ab, ba }) =>
    average((y) => (y[0] - y[ab]) ** 2 + (y[1] - y[ba]) ** 2) / 2 / variance
  );
  const second = each.flatMap((one, i) =>
    each.slice(0, i).map((other, j) =>
      average((y) =>
          (y[one.ba] - mean) * (y[other.ab] - mean) + (y[one.ab] - mean) * (y[other.ba] - mean) -
          2 * (y[0] - mean) * (y[1] - mean)
        ) / variance - first[i] - first[j]
    )
  );
  return [...first, ...total, ...second];
}

function named(names: string[], list: number[]): SobolIndices {
  const d = names.length;
  const by = <Value>(value: (i: number) => Value, skipped = -1): Record<string, Value> =>
    Object.fromEntries(names.flatMap((name, i) => i === skipped ? [] : [[name, value(i)]]));
  const pair = (i: number, j: number): number =>
    i < j ? pair(j, i) : list[2 * d + i * (i - 1) / 2 + j];
  return {
    first: by((i) => list[i]),
    total: by((i) => list[d + i]),
    second: by((i) => by((j) => pair(i, j), i)),
  };
}

/** For each base sample the rows of A, B, each AB and each BA. */
function designOf(
  quantiles: ((share: number) => number)[],
  { samples, seed }: Options,
): Float64Array {
  const d = quantiles.length,
    cube = sobolPoints(samples, 2 * d, seed).map((u, k) => quantiles[k % d](u));
  const design = new Float64Array(samples * (2 * d + 2) * d);
  for (let at = 0, base = 0; at < design.length; base += 2 * d) {
    for (let run = 0; run < 2 * d + 2; run++) {
      const fromB = run === 1 || run >= 2 + d, swapped = run < 2 ? -1 : (run - 2) % d;
      for (let j = 0; j < d; j++) {
        design[at++] = cube[base + j + (fromB !== (j === swapped) ? d : 0)];
      }
    }
  }
  return design;
}

function measureOf(
  scenario: Scenario,
  options: Options,
): { measure: Measure; end: number; output: string } {
  const { of, at } = options, extreme = at === "maximum" || at === "minimum";
  if (typeof at === "string" && !extreme && !/\d/.test(at)) {
    throw badOption(
      SOBOL_ACTION,
      "at",
      `must be a time, "maximum" or "minimum", found ${quote(at)}`,
    );
  }
  const asked = { end: options.end, times: at === undefined || extreme ? undefined : [at] };
  const { times, end } = spanOf(scenario, asked, SOBOL_ACTION, "at"), time = times.at(-1)!;
  if (typeof of === "string") {
    const when = `${formatNumber(time, 6)} ${scenario.axis.unit ?? ""}`.trim();
    return extreme
      ? { measure: at, end, output: `the ${at} of ${of}` }
      : { measure: [time], end: time, output: `${of} at t = ${when}` };
  }
  if (at !== undefined) {
    throw badOption(SOBOL_ACTION, "at", 'does not apply to a function; give "end"');
  }
  const measure: Measure = (process) => {
    if (!process.solution) {
      throw badOption(SOBOL_ACTION, "of", "can be a function only for a reaction model");
    }
    const value = of(process.solution());
    if (typeof value === "number") return value;
    throw badOption(SOBOL_ACTION, "of", `must return a number, found ${quote(String(value))}`);
  };
  return { measure, end, output: "a function of the solution" };
}

/** The Sobol indices of one output of a scenario. */
export async function sobolOf(scenario: Scenario, options: Options): Promise<Sensitivity> {
  const { of, samples, distributions } = options;
  const ranges = boundsOf(scenario, options.bounds, SOBOL_ACTION);
  const varying = [...ranges.map(([name]) => name), ...Object.keys(distributions)],
    d = varying.length;
  const twice = varying.find((name, i) => varying.indexOf(name) < i), width = 2 * d + 2;
  if (d === 0) {
    throw badOption(
      SOBOL_ACTION,
      "bounds",
      "is missing; give [low, high] for each value that varies",
    );
  }
  if (twice) {
    throw badOption(
      SOBOL_ACTION,
      `bounds.${twice}`,
      "also has a distribution; give one of the two",
    );
  }
  if (samples * width * d > MAX_VALUES) {
    throw badOption(
      SOBOL_ACTION,
      "samples",
      `must be at most ${Math.floor(MAX_VALUES / width / d)} for these parameters`,
    );
  }
  const { measure, end, output } = measureOf(scenario, options);
  const spreads = [
    ...ranges.map(([name, [low, high]]): Spread => ({
      name,
      quantile: (share) => low + share * (high - low),
      bare: options.bounds[name].some((end) => typeof end === "number"),
    })),
    ...spreadsOf(scenario, distributions),
  ];
  const design = designOf(spreads.map(({ quantile }) => quantile), options);
  const request = { of: typeof of === "string" ? [of] : [], varying, end };
  const runs = await sample(scenario, request, measure, design, options);
  const rows = Array.from(
    { length: samples },
    (_, i) => runs.values.subarray(i * width, (i + 1) * width),
  )
    .filter((row) => !row.includes(NaN));
  if (rows.length < 2 * PARTS) {
    throw badOption(SOBOL_ACTION, "bounds", `make too many runs fail. The first: ${runs.cause}`);
  }
  const [mean, sd] = meanAndDeviation(rows.flatMap((row) => [row[0], row[1]]));
  // Below this the spread is the solver's error, whose indices would mean nothing.
  if (!(sd > 10 * (options.rtol ?? 1e-8) * Math.abs(mean))) {
    throw badOption(
      SOBOL_ACTION,
      "of",
      `does not change within these ranges: ${output} is ${formatNumber(mean, 6)}`,
    );
  }
  const indices = indicesOf(rows, d, mean),
    cut = (k: number): number => Math.floor(k * rows.length / PARTS);
  const parts = Array.from(
    { length: PARTS },
    (_, k) => indicesOf(rows.slice(cut(k), cut(k + 1)), d, mean),
  );
  const errors = indices.map((_, i) =>
    meanAndDeviation(parts.map((part) => part[i]))[1] / Math.sqrt(PARTS)
  );
  const effect = "and the indices leave out the samples that they belong to";
  const warnings = [
    ...spreadWarnings(scenario, spreads, varying),
    ...failureWarnings(runs, samples * width, effect),
  ];
  if (!errors.every((error) => error <= ROUGH)) {
    warnings.push({
      code: "few-samples",
      message:
        `Some indices are uncertain by more than ${ROUGH}. Take more samples; if a few runs ` +
        "are far above the rest, ask for the output's logarithm.",
    });
  }
  return {
    ...named(varying, indices),
    stdErrors: named(varying, errors),
    output,
    unit: runs.units[0] ?? "",
    mean,
    sd,
    samples: rows.length,
    failed: runs.failed,
    warnings,
  };
}
