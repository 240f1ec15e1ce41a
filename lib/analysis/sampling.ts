/** Runs a scenario for many sets of values, on all cores, and counts the runs that fail. */
import { SolveError } from "../base/errors.ts";
import { runBatch } from "../base/pool.ts";
import type { Warning } from "../base/report.ts";
import type { RunOptions } from "../base/run_options.ts";
import { counted, formatNumber, quote } from "../base/text.ts";
import { QUICK, Scan } from "./scan.ts";
import type { Process, Scenario, ScenarioRequest } from "./scenario.ts";

/**
 * What is read from each run: every output at some times, each one's extreme, or a function's value.
 * A `"margin"` is a maximum that is only compared with zero. One that a run passed before it failed
 * stands.
 */
export type Measure = number[] | "maximum" | "minimum" | "margin" | ((process: Process) => number);

/** What was read from some runs, one after another. A run that failed has NaN throughout. */
export interface Readings {
  values: Float64Array;
  /** Why the first one failed. */
  cause?: string;
}

const RUNS_PER_TASK = 128;

function widthOf({ of }: ScenarioRequest, measure: Measure): number {
  return typeof measure === "function"
    ? 1
    : of.length * (Array.isArray(measure) ? measure.length : 1);
}

/** Returns the function that does the runs for rows of values, here or in a worker. */
export function samplingRunner(
  process: Process,
  request: ScenarioRequest,
  measure: Measure,
): (rows: Float64Array) => Readings {
  const width = widthOf(request, measure), n = request.varying.length;
  const scan = new Scan(process.track, QUICK);
  const read = (out: Float64Array): void => {
    if (typeof measure === "function") out[0] = measure(process);
    else if (Array.isArray(measure)) process.read(measure, out);
    else if (measure === "margin") out.forEach((_, j) => out[j] = scan.margin(j, 1));
    else out.forEach((_, j) => out[j] = scan.extreme(j, measure === "maximum" ? 1 : -1).value);
    const at = measure === "margin" ? -1 : out.findIndex((value) => !Number.isFinite(value));
    if (at < 0) return;
    const times = Array.isArray(measure) ? measure : undefined;
    const name = request.of[Math.floor(at / (times?.length ?? 1))];
    const when = times ? ` at t = ${formatNumber(times[at % times.length], 6)}` : "";
    throw new SolveError(`${name ? quote(name) : "the value"} is not a finite number${when}`);
  };
  const salvaged = (j: number): number => {
    try {
      const margin = scan.margin(j, 1);
      return margin > 0 ? margin : NaN;
    } catch (error) {
      if (error instanceof SolveError) return NaN;
      throw error;
    }
  };
  return (rows) => {
    const readings: Readings = { values: new Float64Array(rows.length / n * width) };
    for (let i = 0; i * n < rows.length; i++) {
      const out = readings.values.subarray(i * width, (i + 1) * width);
      try {
        process.run(rows.subarray(i * n, (i + 1) * n));
        read(out);
      } catch (error) {
        if (!(error instanceof SolveError)) throw error;
        out.fill(NaN);
        if (measure === "margin" && process.salvage?.()) {
          out.forEach((_, j) => out[j] = salvaged(j));
        }
        if (out.includes(NaN)) readings.cause ??= error.message;
      }
    }
    return readings;
  };
}

/** The readings of all the runs, with the outputs' units. */
export interface Sampled extends Readings {
  units: Process["units"];
  failed: number;
}

/**
 * Runs the scenario once for each row of values.
 *
 * @throws {SolveError} If more than half of the runs fail.
 */
export async function sample(
  scenario: Scenario,
  request: ScenarioRequest,
  measure: Measure,
  rows: Float64Array,
  { signal, threads, onProgress }: RunOptions,
): Promise<Sampled> {
  const process = scenario.open(request), n = request.varying.length, total = rows.length / n;
  const width = widthOf(request, measure);
  const all: Sampled = { values: new Float64Array(total * width), units: process.units, failed: 0 };
  const setup = (): unknown => {
    const spec = typeof measure === "function" ? undefined : scenario.toSpec();
    return spec && { spec, request, measure };
  };
  await runBatch({
    tasks: Array.from(
      { length: Math.ceil(total / RUNS_PER_TASK) },
      (_, i) => rows.slice(i * RUNS_PER_TASK * n, (i + 1) * RUNS_PER_TASK * n),
    ),
    run: samplingRunner(process, request, measure),
    remote: { job: "sampling", setup },
    onResult({ values, cause }, index): void {
      all.values.set(values, index * RUNS_PER_TASK * width);
      all.cause ??= cause;
      onProgress?.({
        stage: "solving",
        done: index * RUNS_PER_TASK + values.length / width,
        total,
      });
    },
    signal,
    threads,
  });
  for (let i = 0; i < total; i++) {
    if (all.values.subarray(i * width, (i + 1) * width).every(Number.isNaN)) all.failed++;
  }
  if (all.failed <= total / 2) return all;
  throw new SolveError(
    `Cannot go on: ${all.failed} of ${total} runs failed. The first: ${all.cause}`,
  );
}

/** The warning about failed runs, if there were any. `effect` ends its first sentence. */
export function failureWarnings(
  { failed, cause }: Sampled,
  total: number,
  effect: string,
): Warning[] {
  if (failed === 0) return [];
  const message = `${counted(failed, "run")} of ${total} failed, ${effect}. Narrow the ranges to ` +
    `where the model has a solution. The first: ${cause}`;
  return [{ code: "failed-runs", message }];
}
