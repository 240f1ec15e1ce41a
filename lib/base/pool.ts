/** Spreads independent tasks over this thread and as many workers as are worth starting. */
import { InputError, type Place, SolveError } from "./errors.ts";
import { Pacer } from "./run_options.ts";

/** Does one task. It must depend on the task alone, so that it does not matter where it runs. */
export type Runner<Task, Result> = (task: Task) => Result | Promise<Result>;

/** Builds a job's runner inside a worker, from the plain data that describes the work. */
// deno-lint-ignore no-explicit-any
export type Job = (setup: any) => Runner<any, unknown> | Promise<Runner<any, unknown>>;

/** A list of tasks, and how to do them here and in a worker. */
export interface Batch<Task, Result> {
  /** The tasks, as plain data. Aim for 1 to 50 ms each, and never size them by the core count. */
  tasks: readonly Task[];
  /** Does a task in this thread. */
  run: Runner<Task, Result>;
  /** The job's name in `study/workers/worker.ts`, and its setup. Without it no worker starts. */
  remote?: { job: string; setup: () => unknown };
  /** Receives the results in the order of the tasks, so that sums do not depend on timing. */
  onResult: (result: Result, index: number) => void;
  /** For a few long tasks: a guess at one's time, so that workers start before the first ends. */
  expectedMs?: number;
  signal?: AbortSignal;
  threads?: number;
}

/** What a worker is sent: first the job, then its tasks. */
export type WorkerRequest = { job: string; setup: unknown } | { index: number; task: unknown };

/** What a worker answers: that it is ready, or how a task ended. */
export interface Reply {
  index?: number;
  result?: unknown;
  error?: { name: string; message: string; place: Place };
}

/** Starting a worker takes about this long, so shorter work stays in the thread. */
const START_MS = 150;
/** Work queued on a worker, which must last while this thread is busy with a task of its own. */
const QUEUE_MS = 40;

/** A worker that runs `study/workers/worker.ts`, or nothing where one cannot start without asking. */
export function startWorker(): Worker | undefined {
  if (typeof Worker === "undefined" || typeof Deno === "undefined") return undefined;
  // In the npm bundle this code sits at the top of the output folder.
  const path = import.meta.url.endsWith(".ts")
    ? "../study/workers/worker.ts"
    : "./lib/study/workers/worker.js";
  const url = new URL(path, import.meta.url);
  const access: Deno.PermissionDescriptor = url.protocol === "file:"
    ? { name: "read", path: url }
    : { name: "import", host: url.host };
  if (Deno.permissions.querySync(access).state !== "granted") return undefined;
  return new Worker(url, { type: "module" });
}

/** An error that crossed from a worker, with its class and place restored. */
export function reviveError({ name, message, place }: NonNullable<Reply["error"]>): Error {
  if (name === "InputError") return new InputError(message, place);
  return name === "SolveError" ? new SolveError(message) : new Error(message);
}

/**
 * Does every task of a batch. A task that a worker fails to do is done again in this thread, so
 * errors surface as they would on one core.
 *
 * @throws The signal's reason, if it is aborted.
 */
export async function runBatch<Task, Result>(batch: Batch<Task, Result>): Promise<void> {
  const { tasks, remote, signal } = batch;
  const threads = batch.threads ?? globalThis.navigator?.hardwareConcurrency ?? 1;
  const finished = new Map<number, Result>();
  const returned: number[] = [];
  const queues = new Map<Worker, Set<number>>();
  const pacer = new Pacer();
  let [next, delivered, doneHere, spentHere] = [0, 0, 0, 0];
  let hired = false;
  let wake = (): void => {};

  const dismiss = (worker: Worker): void => {
    worker.terminate();
    returned.push(...queues.get(worker) ?? []);
    queues.delete(worker);
    wake();
  };
  const feed = (worker: Worker, queue: Set<number>): void => {
    const depth = batch.expectedMs ? 1 : Math.max(2, QUEUE_MS * doneHere / spentHere);
    // Near the end a long queue would leave the other threads idle.
    while (queue.size < Math.min(depth, tasks.length - next)) {
      queue.add(next);
      worker.postMessage({ index: next, task: tasks[next++] } satisfies WorkerRequest);
    }
  };
  const hire = (job: string, setup: unknown): void => {
    const worker = startWorker();
    if (!worker) return;
    const queue = new Set<number>();
    queues.set(worker, queue);
    worker.onerror = (event) => {
      event.preventDefault();
      dismiss(worker);
    };
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (data.error) return dismiss(worker);
      if (data.index !== undefined && queue.delete(data.index)) {
        finished.set(data.index, data.result as Result);
      }
      feed(worker, queue);
      wake();
    };
    worker.postMessage({ job, setup } satisfies WorkerRequest);
  };
  const hireFor = (taskMs: number): void => {
    const left = tasks.length - next, leftMs = left * taskMs;
    if (!remote || hired || !(leftMs > 2 * START_MS)) return;
    hired = true;
    const count = Math.min(threads - 1, left - 1, Math.floor(leftMs / START_MS));
    const setup = count > 0 ? remote.setup() : undefined;
    for (let i = 0; i < count && setup !== undefined; i++) hire(remote.job, setup);
  };
  const onAbort = (): void => wake();

  signal?.addEventListener("abort", onAbort);
  try {
    hireFor(batch.expectedMs ?? 0);
    while (delivered < tasks.length) {
      signal?.throwIfAborted();
      const index = returned.pop() ?? (next < tasks.length ? next++ : undefined);
      if (index !== undefined) {
        const began = performance.now();
        finished.set(index, await batch.run(tasks[index]));
        spentHere += performance.now() - began;
        doneHere++;
      } else if (!finished.has(delivered)) await new Promise<void>((resolve) => wake = resolve);
      for (; finished.has(delivered); delivered++) {
        batch.onResult(finished.get(delivered)!, delivered);
        finished.delete(delivered);
      }
      if (spentHere > 10) hireFor(spentHere / doneHere);
      // A turn of the event loop delivers only a few replies, and a worker waits for the rest.
      if (queues.size > 0 || pacer.due()) await pacer.pause();
    }
  } finally {
    signal?.removeEventListener("abort", onAbort);
    for (const worker of queues.keys()) worker.terminate();
  }
}
