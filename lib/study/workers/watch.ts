/** Runs a fit or a comparison for someone who is watching it, in a worker where one can start. */
import type { Chart } from "../../base/chart.ts";
import { InputError } from "../../base/errors.ts";
import { type Reply, reviveError, startWorker, type WorkerRequest } from "../../base/pool.ts";
import { extractionModels } from "../../families/extraction/models.ts";
import { compareModels, type Comparison } from "../../fit/compare.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import { type FitOptions, type FitProgress, fitSettingsSchema } from "../../fit/options.ts";
import { assemble } from "../../fit/result/assemble.ts";
import type { FitResult, StoredStudy } from "../../fit/result/result.ts";
import { Setup } from "../../fit/setup.ts";
import { fitReport } from "../../report/fit_report.ts";
import { fit } from "../commands/fit.ts";
import { rebuild } from "../rebuild.ts";

/** What to run: the study's own model, or every extraction model in its place. */
export interface Order {
  study: StoredStudy;
  compare: boolean;
}

/** What has happened since the last snapshot. */
export interface FitSnapshot {
  /** The title of the model that is being fitted. A new one starts a new trace. */
  model: string;
  progress: FitProgress;
  /** Evaluations and the lowest objective after them. */
  trace: [number, number][];
  /** The data, with the model at the best values so far. */
  chart?: Chart;
}

/** Who is watching. */
export interface FitWatch {
  signal: AbortSignal;
  onSnapshot(snapshot: FitSnapshot): void;
}

/** A fit's result or a comparison, as plain data. */
export type Outcome = FitResult | Comparison;

const SNAPSHOT_MS = 80;
/** The fit gets at least this many times as long as drawing it takes. */
const FIT_SHARE = 10;

/** The first chart that the terminal shows of a fit. */
export function leadingChart(result: FitResult): Chart | undefined {
  return fitReport(result).sections.flatMap((part) =>
    part.kind === "chart" && !part.detail ? [part.chart] : []
  )[0];
}

async function watchedFit(
  model: Model,
  experiments: readonly Experiment[],
  options: FitOptions,
  { signal, onSnapshot }: FitWatch,
): Promise<FitResult> {
  const { signal: _, threads: __, ...given } = options;
  // The search's own problem holds its state, so the pictures come from a second one.
  const sketch = new Setup(model, experiments, fitSettingsSchema.parse(given));
  const { title } = sketch.problem;
  const trace: FitSnapshot["trace"] = [];
  let latest: FitProgress | undefined;
  let [due, drawing] = [0, Promise.resolve()];
  const snapshot = async (progress: FitProgress): Promise<void> => {
    const began = performance.now();
    due = Infinity;
    const x = Float64Array.from(sketch.unknowns, ({ key }) => progress.parameters[key]);
    const found = { x, cost: NaN, status: "aborted" as const, evaluations: 0, others: [] };
    const { result } = await assemble(sketch, found);
    onSnapshot({ model: title, progress, trace: trace.splice(0), chart: leadingChart(result) });
    due = performance.now() + Math.max(SNAPSHOT_MS, FIT_SHARE * (performance.now() - began));
  };
  const onProgress = (progress: FitProgress): void => {
    latest = progress;
    if (progress.objective < Infinity) trace.push([progress.evaluations, progress.objective]);
    // A picture that cannot be drawn is no reason to lose the fit.
    if (performance.now() >= due) drawing = snapshot(progress).catch(() => {});
  };
  const result = await fit(model, experiments, { ...options, signal, onProgress });
  await drawing;
  if (latest) onSnapshot({ model: title, progress: latest, trace, chart: leadingChart(result) });
  return result;
}

/** Does an order in this thread. A comparison that is stopped ranks the models fitted until then. */
function runOrder({ study, compare }: Order, watch: FitWatch): Promise<Outcome> {
  const { model, experiments } = rebuild(study);
  if (!compare) return watchedFit(model, experiments, study.settings, watch);
  const candidates = extractionModels().map((model) => ({ model }));
  return compareModels(candidates, experiments, study.settings, (model, options) => {
    if (watch.signal.aborted) throw new InputError("stopped before its turn");
    return watchedFit(model, experiments, options, watch);
  });
}

/** The worker's side: snapshots go out through the port, and any message on it stops the work. */
export async function serveOrder(task: { order: Order; port: MessagePort }): Promise<Outcome> {
  const controller = new AbortController();
  const { order, port } = task;
  port.onmessage = () => controller.abort();
  try {
    return await runOrder(order, {
      signal: controller.signal,
      onSnapshot: (snapshot) => port.postMessage(snapshot),
    });
  } finally {
    port.postMessage(null);
    port.close();
  }
}

/** Does one order after another in the same worker, so that only the first waits for it to start. */
export class Fitter {
  #worker: Worker | undefined;
  #abandon = (): void => {};

  /** Starts the worker ahead of need. */
  prepare(): Worker | undefined {
    if (this.#worker) return this.#worker;
    const worker = this.#worker = startWorker();
    if (!worker) return undefined;
    worker.onerror = (event) => {
      event.preventDefault();
      this.#worker = undefined;
    };
    worker.postMessage({ job: "watch", setup: null } satisfies WorkerRequest);
    return worker;
  }

  /** @throws {InputError} If the order does not make a fit. */
  async run(order: Order, watch: FitWatch): Promise<Outcome> {
    const worker = this.prepare();
    if (!worker) return await runOrder(order, watch);
    const { port1: port, port2 } = new MessageChannel();
    const stop = (): void => port.postMessage("stop");
    const seen = new Promise<void>((resolve) => {
      port.onmessage = ({ data }) => data ? watch.onSnapshot(data) : resolve();
    });
    watch.signal.addEventListener("abort", stop);
    const done = new AbortController();
    try {
      return await new Promise<Outcome>((resolve, reject) => {
        this.#abandon = () => reject(new DOMException("Stopped", "AbortError"));
        worker.addEventListener("error", () => resolve(runOrder(order, watch)), done);
        worker.onmessage = ({ data }: MessageEvent<Reply>) => {
          if (data.error) reject(reviveError(data.error));
          else if (data.index === 0) seen.then(() => resolve(data.result as Outcome));
        };
        worker.postMessage({ index: 0, task: { order, port: port2 } } satisfies WorkerRequest, [
          port2,
        ]);
      });
    } finally {
      done.abort();
      watch.signal.removeEventListener("abort", stop);
      port.close();
    }
  }

  /** Ends the worker. An order that it was doing rejects with an `AbortError`. */
  close(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#abandon();
  }
}
