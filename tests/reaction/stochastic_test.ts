import assert from "node:assert/strict";
import { SolveError } from "../../lib/base/errors.ts";
import { reportOf } from "../../lib/base/report.ts";
import { reactionModel, simulateStochastic, type StochasticOptions } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const METHODS = ["ssa", "tau", "langevin"] as const;
const poisson = (mean: number) => [mean, mean];
const binomial = (n: number, p: number) => [n * p, n * p * (1 - p)];

/** Asserts that X at the last time has these exact moments, within 4.5 standard errors. */
async function assertMoments(
  text: string,
  initial: Record<string, number>,
  options: StochasticOptions,
  [mean, variance]: number[],
) {
  const runs = options.runs ?? 1000, what = `${options.method}: ${text.slice(0, 60)}`;
  const ensemble = await simulateStochastic(reactionModel(text, { initial }), {
    ...options,
    runs,
    outputs: ["X"],
  });
  assertClose(ensemble.mean("X").at(-1), mean, { atol: 4.5 * Math.sqrt(variance / runs), what });
  assertClose(ensemble.sd("X").at(-1)! ** 2, variance, { rtol: 4.5 * Math.sqrt(2.2 / runs), what });
}

Deno.test("each method has the exact moments of birth and death", async () => {
  for (const method of METHODS) {
    const law = poisson(400 * (1 - Math.exp(-2)));
    await assertMoments("(400, 1), 0 <--> X", { X: 0 }, { method, times: [2], runs: 2000 }, law);
  }
});

Deno.test("leaps stay unbiased beside the small noise of ten million molecules", async () => {
  for (const method of ["tau", "langevin"] as const) {
    await assertMoments(
      "1, X --> 0",
      { X: 1e7 },
      { method, times: [2] },
      binomial(1e7, Math.exp(-2)),
    );
  }
});

Deno.test("a pair reacts at k·n(n − 1)/2, in each of the three exact loops", async () => {
  for (const padding of [0, 15, 60]) {
    const idle = Array.from({ length: padding }, (_, i) => `${1 + i}, 0 --> Y`).join("\n");
    const model = reactionModel(`${idle}\n0.5, 2X --> Y`, { initial: { X: 3, Y: 0 } });
    const ensemble = await simulateStochastic(model, { times: [0.4], runs: 3000 });
    // One jump is possible, at 0.5·3; it takes X from 3 to 1.
    assertClose(ensemble.mean("X"), [1 + 2 * Math.exp(-0.6)], { atol: 0.08 });
    const made = 0.4 * padding * (padding + 1) / 2 + 1 - Math.exp(-0.6);
    assertClose(ensemble.mean("Y"), [made], { atol: 4.5 * Math.sqrt(made / 3000) });
  }
});

Deno.test("a chain of 300 reactions moves molecules by Poisson's law", async () => {
  const name = (i: number) => i === 6 ? "X" : `S${i}`, sites = [...Array(301).keys()];
  const text = sites.slice(1).map((i) => `1, ${name(i - 1)} --> ${name(i)}`).join("\n");
  const initial = Object.fromEntries(sites.map((i) => [name(i), i === 0 ? 100 : 0]));
  await assertMoments(text, initial, { times: [5] }, binomial(100, Math.exp(-5) * 5 ** 6 / 720));
});

Deno.test("rates that depend on time are followed, however narrow a pulse is", async () => {
  const cases: [string, number, number][] = [
    ["20*(1 + sin(t)), 0 --> X", 2, 20 * (3 - Math.cos(2))],
    ["1e4*exp(-((t - 50)/0.001)^2), 0 --> X", 100, 10 * Math.sqrt(Math.PI)],
    ["100*on(1)*off(1.5), 0 --> X", 3, 50],
    ["@inputs u = [(0, 0), (1, 30), (2, 0)]\nu, 0 --> X", 3, 30],
  ];
  for (const method of METHODS) {
    for (const [text, end, mean] of cases) {
      await assertMoments(text, { X: 0 }, { method, times: [end], runs: 200 }, poisson(mean));
    }
  }
});

Deno.test("events fire at their times, even while nothing jumps", async () => {
  const triggers: [string, number][] = [
    ["@discrete_events [1.0]", 1],
    ["@discrete_events (t > 1)", 1],
    ["@discrete_events (sin(t) > 0.5)", Math.PI / 6],
    ["@discrete_events (sin(t) > 0)", 0],
    ["@discrete_events (t^2 > 1 + X)", 1],
    ["@continuous_events [t^2 ~ 2]", Math.SQRT2],
  ];
  for (const method of METHODS) {
    for (const [trigger, time] of triggers) {
      const text = `@parameters k = 0\n${trigger} => [k ~ 20]\nk, 0 --> X`;
      await assertMoments(
        text,
        { X: 0 },
        { method, times: [2], runs: 100 },
        poisson(20 * (2 - time)),
      );
    }
  }
});

Deno.test("output at an event's time is the state after it, and a condition is tested after each jump", async () => {
  const reset = reactionModel("50, 0 --> X\n@discrete_events 2 => [X ~ 7]", { initial: { X: 0 } });
  const ensemble = await simulateStochastic(reset, { times: [2, 4], runs: 20 });
  assert.deepEqual([ensemble.mean("X"), ensemble.sd("X")], [[7, 7], [0, 0]]);
  const capped = reactionModel("50, 0 --> X\n@discrete_events (X > 4) => [X ~ 0]", {
    initial: { X: 0 },
  });
  assert.equal(Math.max(...(await simulateStochastic(capped, { end: 10 })).values("X")), 4);
});

Deno.test("leaps keep counts whole, conserved and not negative", async () => {
  const model = reactionModel("0.01, A + B --> C", { initial: { A: 3000, B: 2990, C: 0 } });
  const options = { method: "tau", end: 200, runs: 20, paths: true, maxChange: 0.5 } as const;
  const ensemble = await simulateStochastic(model, options);
  assert.ok(ensemble.paths("B").flat().every((count) => Number.isInteger(count) && count >= 0));
  assert.deepEqual(new Set(ensemble.paths("A + C").flat()), new Set([3000]));
  assert.ok(ensemble.steps < 20 * 1000);
});

Deno.test("noise scaling multiplies amplitudes, and a reaction's own wins", async () => {
  const options = { method: "langevin", times: [1] } as const;
  const text = "@default_noise_scaling 2\n100, 0 --> X\n100, 0 --> X, [noise_scaling = 0.5]";
  await assertMoments(text, { X: 0 }, options, [200, 425]);
  await assertMoments(text, { X: 0 }, { ...options, noiseScaling: 0.1 }, [200, 4.25]);
  const model = reactionModel("1, X --> 0", { initial: { X: 1 } });
  const smooth = await simulateStochastic(model, { ...options, noiseScaling: 0 });
  assertClose(smooth.values("X"), [1 / Math.E], { rtol: 1e-4 });
});

Deno.test("a fractional power survives the Langevin equation's dips below zero", async () => {
  const model = reactionModel("hill(X, 1, 2, 2.5) + 0.5, 0 --> X\n1, X --> 0", {
    initial: { X: 1 },
  });
  const lowest = (await simulateStochastic(model, { method: "langevin", end: 10, runs: 20 }))
    .quantile("X", 0);
  assert.ok(lowest.every(Number.isFinite) && Math.min(...lowest) < 0);
});

Deno.test("an ensemble has quantiles and a band, and keeps no path unless asked", async () => {
  const model = reactionModel("100, 0 --> X", { initial: { X: 0 } });
  const ensemble = await simulateStochastic(model, { times: [0, 1], runs: 20_000 });
  // The quantiles of Poisson(100).
  const quantiles = [0.025, 0.5, 0.975].map((share) => ensemble.quantile("X", share)[1]);
  assertClose(quantiles, [81, 100, 120], { atol: 1 });
  await assertRefused(() => ensemble.paths("X"), "no path was kept");
  const chart = reportOf(ensemble)!.sections.find((section) => section.kind === "chart")!.chart;
  assert.ok(chart.kind === "plot" && chart.layers.some(({ kind }) => kind === "band"));
});

Deno.test("a seed fixes the result on any number of threads", async () => {
  const model = reactionModel("(1000, 1), 0 <--> X", { initial: { X: 0 } });
  const run = async (threads: number, seed: number, runs = 5000) =>
    JSON.stringify(await simulateStochastic(model, { times: [3], runs, threads, seed }));
  assert.equal(await run(2, 7), await run(1, 7));
  assert.notEqual(await run(1, 7, 5), (await run(1, 8, 5)).replace('"seed":8', '"seed":7'));
});

Deno.test("a model that makes no sense as jumps is refused with the reason", async () => {
  const run = (text: string, X = 10) => () =>
    simulateStochastic(reactionModel(text, { initial: { X } }), { end: 1 });
  await assertRefused(run("1, X --> 0", 0.5), '"X" starts at 0.5', "langevin");
  await assertRefused(run("1, X --> 0.5X"), "coefficient 0.5");
  await assertRefused(run("@variables V = 1\nD(V) ~ 1\n1, X --> 0"), '"V" changes continuously');
  await assertRefused(run("1, X --> 0\n@continuous_events [X ~ 2.5] => [X ~ 9]"), "jump past");
});

Deno.test("a run that explodes or goes negative stops, and says where", async () => {
  const fails = (text: string, options: Partial<StochasticOptions>, message: RegExp) =>
    assert.rejects(
      simulateStochastic(reactionModel(text, { initial: { X: 10 } }), { end: 1000, ...options }),
      (error) => error instanceof SolveError && message.test(error.message),
    );
  await fails("1, X --> 2X", { maxSteps: 1e5 }, /limit of 100000 jumps, and "X" stands at/);
  await fails("1, X --> 2X", { method: "tau" }, /past the limit of 1e15/);
  await fails("1, X --> 2X", { maxPopulation: 500 }, /"X" reached 501/);
  await fails("5, X => 0", {}, /"5, X => 0" took "X" below 0/);
  await fails("cos(t), 0 --> X", {}, /the rate of .* is -/);
});

Deno.test("a signal stops a long run", async () => {
  const model = reactionModel("(1e6, 1), 0 <--> X", { initial: { X: 0 } });
  const options = { end: 1e3, maxSteps: 1e12, signal: AbortSignal.timeout(20) };
  await assert.rejects(simulateStochastic(model, options), { name: "TimeoutError" });
});
