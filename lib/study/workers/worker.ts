/** The entry of every worker: it builds one job from plain data, then does that job's tasks. */
import { type InputError, markedMessage } from "../../base/errors.ts";
import type { Reply, Runner, WorkerRequest } from "../../base/pool.ts";
import { JOBS } from "./jobs.ts";

const scope = self as unknown as {
  onmessage: (event: MessageEvent<WorkerRequest>) => void;
  postMessage(reply: Reply): void;
};
let runner: Runner<unknown, unknown>;
let queue = Promise.resolve();

async function answer(request: WorkerRequest): Promise<Reply> {
  try {
    if ("task" in request) return { index: request.index, result: await runner(request.task) };
    runner = await (await JOBS[request.job]())(request.setup);
    return {};
  } catch (error) {
    const { name, file, row, column, key } = error as InputError;
    return { error: { name, message: markedMessage(error), place: { file, row, column, key } } };
  }
}

scope.onmessage = ({ data }) => {
  queue = queue.then(async () => scope.postMessage(await answer(data)));
};
