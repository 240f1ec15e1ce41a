/** Local fits of reaction models against scipy, and the cost of many experiments. */
import { createRandom, normalSampler } from "../../../lib/numeric/sampling/random.ts";
import { linspace } from "../../../lib/numeric/stats/statistics.ts";
import type { Experiment } from "../../../lib/fit/model.ts";
import type { FitOptions } from "../../../lib/fit/options.ts";
import { reactionModel } from "../../../lib/families/reaction/model.ts";
import { simulate } from "../../../lib/families/reaction/simulation/simulate.ts";
import { experiment } from "../../../lib/families/experiment.ts";
import { fit } from "../../../lib/study/commands/fit.ts";
import { ms, runPython, type Suite, timeMs } from "../measure.ts";
import { pythonSource } from "../peer_source.ts";
import { zeros } from "../stiff_problems.ts";
import type { ReactionModel } from "../../../lib/families/reaction/reaction_model.ts";

/** A fit to synthetic data. `sd`, `start` and `upper` follow the model's order. */
interface Task {
  name: string;
  model: ReactionModel;
  initial: Record<string, number>;
  times: number[];
  sd: number[];
  start: number[];
  upper: number[];
  /** The absolute tolerance for the peer. */
  atol: number;
}

/** The model, sampling, weights, starts and bounds of KIPET's example 7. */
const CHAIN: Task = {
  name: "A → B → C, as in ex7",
  model: reactionModel("k1, A --> B; k2, B --> C", { parameters: { k1: 0.2276, k2: 1.029 } }),
  initial: { A: 1e-3, B: 0, C: 0 },
  times: linspace(0, 9.67, 30),
  sd: [1e-5, 3.16e-6, 1e-4],
  start: [2, 0.2],
  upper: [5, 2],
  atol: 1e-14,
};

const ENZYME: Task = {
  name: "a stiff enzyme with 6 constants",
  model: reactionModel(
    "(k1, k2), E + S <--> C; k3, C --> E + P; (k4, k5), E + P <--> Q; k6, P --> W",
    { parameters: { k1: 800, k2: 150, k3: 12, k4: 300, k5: 40, k6: 0.05 } },
  ),
  initial: { E: 0.02, S: 1, ...zeros("C P Q W") },
  times: linspace(-3.3, 1.7, 40).map((power) => 10 ** power),
  sd: [2e-4, 5e-3, 2e-4, 5e-3, 2e-4, 5e-3],
  start: [400, 250, 6, 500, 25, 0.1],
  upper: [1e5, 1e5, 1e3, 1e5, 1e5, 10],
  atol: 1e-12,
};

/** Noisy values of every species, one row for each time. */
function sample(
  { model, times, sd }: Task,
  initial: Record<string, number>,
  seed: number,
): number[][] {
  const noise = normalSampler(createRandom(seed));
  const columns = Object.values(simulate(model, { times, initial }).toJSON().values);
  return times.map((_, i) => columns.map((values, j) => values[i] + sd[j] * noise()));
}

function experimentOf(task: Task, initial: Record<string, number>, data: number[][]): Experiment {
  const { model: { species }, times, sd } = task;
  return experiment({
    data: { columns: ["t", ...species], rows: data.map((row, i) => [times[i], ...row]) },
    variances: Object.fromEntries(species.map((name, j) => [name, sd[j] ** 2])),
    initial,
  });
}

function optionsOf({ model, start, upper }: Task, turn: number): FitOptions {
  const entries = model.parameters.map((name, k) => {
    return [name, { start: start[k] * (1 + 1e-3 * (turn % 6)), min: 0, max: upper[k] }];
  });
  return { parameters: Object.fromEntries(entries), search: "local" };
}

export const measure: Suite = async function* () {
  const tasks = [CHAIN, ENZYME].map((task) => ({ ...task, data: sample(task, task.initial, 1) }));
  const peers = await runPython<{ ms: number; objective: number }[]>(
    "least_squares_ivp.py",
    tasks.map(({ model, initial, ...rest }) => ({
      ...rest,
      source: pythonSource(model.system, {}, [...model.parameters]),
      initial: model.species.map((name) => initial[name]),
    })),
  );
  for (const [k, task] of tasks.entries()) {
    const name = `local fit of ${task.name} against scipy`;
    if (!peers) {
      yield { name, skipped: "scipy is not installed" };
      continue;
    }
    const time = await timeMs(async (turn) => {
      const data = experimentOf(task, task.initial, task.data);
      const { objective } = await fit(task.model, data, optionsOf(task, turn));
      if (!(objective! <= peers[k].objective * (1 + 1e-5))) throw new Error(`${name} ended higher`);
    }, { warmups: Math.ceil(10_000 / peers[k].ms), rounds: Math.ceil(10_000 / peers[k].ms) });
    yield {
      name,
      ratio: peers[k].ms / time,
      detail: `${ms(time)} against ${ms(peers[k].ms)}`,
      atLeast: 20,
    };
  }

  const runs = Array.from({ length: 100 }, (_, e) => {
    const initial = { ...CHAIN.initial, A: 1e-3 * (1 + e % 10 / 10) };
    return experimentOf(CHAIN, initial, sample(CHAIN, initial, e));
  });
  for (const search of ["local", "global"] as const) {
    const times = [];
    for (const count of [10, 100]) {
      times.push(
        await timeMs((turn) => {
          const parameters = { ...optionsOf(CHAIN, turn).parameters, "A(0)": { max: 0.01 } };
          return fit(CHAIN.model, runs.slice(0, count), { parameters, search, threads: 1 });
        }, search === "local" ? { warmups: 3, rounds: 7 } : { warmups: 1, rounds: 3 }),
      );
    }
    const name = `100 experiments over 10, each with its own A(0), ${search} search`;
    yield {
      name,
      ratio: times[1] / times[0],
      detail: `${ms(times[1])} against ${ms(times[0])}`,
      atMost: 15,
    };
  }
};
