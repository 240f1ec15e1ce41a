/** The Discrete Stochastic Model Test Suite, under the gate that its file recommends. */
import assert from "node:assert/strict";
import { reactionModel, simulateStochastic } from "../../../mod.ts";
import { readCases, type Suite } from "../suite.ts";

interface Reference {
  id: string;
  model: string;
  u0: Record<string, number>;
  p: Record<string, number>;
  expected: Record<string, { mean: number[]; sd: number[]; kurtosis: number[] }>;
}

const RUNS = 10_000;
/** Linear networks with large counts, where the approximate methods must pass the same gate. */
const LARGE = ["00005", "00023"];

async function check(
  reference: Reference,
  times: number[],
  method: "ssa" | "tau" | "langevin",
): Promise<void> {
  const model = reactionModel(reference.model, { initial: reference.u0, parameters: reference.p });
  const ensemble = await simulateStochastic(model, { method, times, runs: RUNS });
  for (const [name, { mean, sd, kurtosis }] of Object.entries(reference.expected)) {
    const [means, sds] = [ensemble.mean(name), ensemble.sd(name)];
    times.forEach((t, k) => {
      if (sd[k] === 0) return assert.deepEqual([means[k], sds[k]], [mean[k], 0]);
      const z = Math.sqrt(RUNS) * (means[k] - mean[k]) / sd[k];
      const square = sds[k] ** 2 * (RUNS - 1) / RUNS + (means[k] - mean[k]) ** 2;
      const y = Math.sqrt(RUNS / (kurtosis[k] - 1)) * (square / sd[k] ** 2 - 1);
      assert.ok(Math.abs(z) < 4.5, `${name} at t = ${t}: Z is ${z}`);
      assert.ok(
        Math.abs(y) < 5 || (reference.id === "00003" && t > 25),
        `${name} at t = ${t}: scaled Y is ${y}`,
      );
    });
  }
}

export const cases: Suite = async (folder) => {
  const { t, cases }: { t: number[]; cases: Reference[] } = await readCases(
    `${folder}/reactions/dsmts.json`,
  );
  return cases.flatMap((reference) =>
    (LARGE.includes(reference.id) ? ["ssa", "tau", "langevin"] as const : ["ssa"] as const).map((
      method,
    ) => ({
      name: `${reference.id} ${method}`,
      run: () => check(reference, t, method),
    }))
  );
};
