/** Sobol indices against scipy, interventions against their time limit, and a bootstrap on two cores. */
import {
  cheapestIntervention,
  fit,
  loadStudy,
  reactionModel,
  shortestIntervention,
  sobol,
} from "../../../mod.ts";
import { type Finding, ms, runPython, type Suite, timeMs } from "../measure.ts";

const sir = reactionModel("beta, S + I --> 2I; gamma, I --> R", {
  initial: { S: 999, I: 1, R: 0 },
  parameters: { beta: 1e-4, gamma: 0.01 },
});
const growth = reactionModel("D(x) ~ p * x", { initial: { x: 0.01 }, parameters: { p: 1 } });

const SAMPLES = 4096;
/** The peer's time is in proportion to its runs, so it does this share of them. */
const PEER_SHARE = 1 / 32;
/** EasyModelAnalysis gives each search this long. */
const ALLOWED_MS = 60_000;

async function sensitivity(): Promise<Finding> {
  const name = "Sobol indices of an SIR peak on one thread, against solve_ivp";
  const bounds = { beta: [2e-4, 4e-4], gamma: [0.05, 0.2] } as const, end = 200;
  const task = { bounds: Object.values(bounds), end, samples: SAMPLES * PEER_SHARE };
  const peer = await runPython<{ ms: number; method: string; mean: number }>("sobol_ivp.py", task);
  if (!peer) return { name, skipped: "Python with scipy" };
  let mean = NaN;
  const own = await timeMs(async (seed) => {
    ({ mean } = await sobol(sir, {
      of: "I",
      at: "maximum",
      end,
      bounds,
      samples: SAMPLES,
      seed,
      threads: 1,
    }));
  }, { warmups: 1, rounds: 3 });
  if (Math.abs(mean / peer.mean - 1) > 0.01) {
    throw new Error(`The mean peaks differ: ${mean} and ${peer.mean}`);
  }
  const detail = `${ms(own)} against ${ms(peer.ms / PEER_SHARE)} (${peer.method})`;
  return { name, ratio: peer.ms / PEER_SHARE / own, detail, atLeast: 30 };
}

async function interventions(): Promise<Finding> {
  const searches: ((scale: number) => Promise<unknown>)[] = [
    (scale) =>
      shortestIntervention(growth, {
        keep: `x < ${3 * scale}`,
        change: { p: -1 },
        end: 50,
        atol: 1e-20,
      }),
    (scale) =>
      shortestIntervention(sir, { keep: `I < ${400 * scale}`, change: { beta: 2e-5 }, end: 500 }),
    (scale) =>
      cheapestIntervention(growth, {
        keep: `x < ${3 * scale}`,
        cost: "p^2",
        bounds: { p: [-5, 0] },
        window: [2, 45],
        end: 50,
      }),
    (scale) =>
      cheapestIntervention(growth, {
        keep: `x < ${3 * scale}`,
        cost: "-p",
        bounds: { p: [0.5, 1] },
        end: 50,
      }),
    (scale) =>
      cheapestIntervention(growth, {
        reach: `x > ${300 * scale}`,
        cost: "p",
        bounds: { p: [8, 18] },
        window: [0, 1],
        end: 3,
      }),
    (scale) =>
      cheapestIntervention(sir, {
        keep: `I < ${300 * scale}`,
        cost: "100 * gamma - 1e4 * beta",
        bounds: { beta: [1e-5, 1e-4], gamma: [0.01, 0.05] },
        end: 1000,
      }),
  ];
  let slowest = 0;
  for (const search of searches) {
    slowest = Math.max(
      slowest,
      await timeMs((round) => search(1 + round / 100), { warmups: 0, rounds: 3 }),
    );
  }
  const name = "the slowest of six interventions, as a share of 60 s";
  return { name, ratio: slowest / ALLOWED_MS, detail: ms(slowest), atMost: 0.1 };
}

async function bootstrap(): Promise<Finding> {
  const name = "a long bootstrap, two threads against one";
  if (navigator.hardwareConcurrency < 2) return { name, skipped: "a second core" };
  const { model, experiments, options } = await loadStudy(
    new URL("../../../fixtures/concentrations.toml", import.meta.url),
  );
  const time = (threads: number): Promise<number> =>
    timeMs(
      (seed) =>
        fit(model, experiments, {
          ...options,
          intervals: "bootstrap",
          resamples: 50_000,
          seed,
          threads,
        }),
      { warmups: 0, rounds: 1 },
    );
  const [one, two] = [await time(1), await time(2)];
  return { name, ratio: one / two, detail: `${ms(two)} against ${ms(one)}`, atLeast: 1.6 };
}

export const measure: Suite = async function* () {
  yield await sensitivity();
  yield await interventions();
  yield await bootstrap();
};
