import assert from "node:assert/strict";
import { createRandom, normalSampler } from "../../lib/numeric/sampling/random.ts";
import { assertClose, assertRefused } from "../testing.ts";
import { range, toyFit } from "./toy.ts";

const x = range(20);
const decay = (t, [a, k]) => a * Math.exp(-k * t);
const line = (t, [a, b]) => a + b * t;
const decayData = [{ x, y: x.map((t) => decay(t, [2, 0.2]) + 0.01 * (-1) ** t) }];
const bounded = { parameters: { a: { min: 0, max: 10 }, k: { min: 0, max: 5 } } };

Deno.test("a straight line gets the textbook's estimates, errors and correlation", async () => {
  const result = await toyFit(line, ["a", "b"], [{ x: [1, 2, 3, 4], y: [1, 3, 2, 5] }], {
    parameters: { a: { start: 1 }, b: { start: 0 } },
  });
  const { a, b } = result.parameters;
  assertClose([a.value, b.value, result.objective], [0, 1.1, 2.7], { atol: 1e-6 });
  assertClose([a.stdError, b.stdError], [Math.sqrt(1.35 * 1.5), Math.sqrt(1.35 / 5)], {
    rtol: 1e-4,
  });
  assertClose(result.correlation.matrix[0][1], -2.5 / Math.sqrt(7.5), { rtol: 1e-4 });
  assertClose(result.statistics.r2, 1 - 2.7 / 8.75, { rtol: 1e-9 });
});

Deno.test("given variances are trusted, and a mismatch is pointed out", async () => {
  const result = await toyFit((_, [a]) => a, ["a"], [{
    x,
    y: x.map((t) => 5 + (-1) ** t),
    variance: 0.01,
  }], { parameters: { a: { start: 1 } } });
  assertClose(
    result.parameters.a.interval,
    [-1, 1].map((sign) => 5 + sign * 1.959964 * 0.1 / Math.sqrt(20)),
    { rtol: 1e-6 },
  );
  assert.deepEqual(result.warnings.map(({ code }) => code), ["variance-mismatch"]);
  await assertRefused(
    () => toyFit(decay, ["a", "k"], [{ ...decayData[0], variance: 1 }, decayData[0]], bounded),
    "all or none",
  );
});

Deno.test("the scale of parameters and data does not matter", async () => {
  const plain = await toyFit(decay, ["a", "k"], decayData, {
    parameters: { a: { start: 1 }, k: { start: 1 } },
  });
  const scaled = await toyFit(
    (t, [a, k]) => 1e-20 * decay(t, [a * 1e14, k * 1e-5]),
    ["a", "k"],
    [{ x, y: decayData[0].y.map((y) => y * 1e-20) }],
    { parameters: { a: { start: 1e-14 }, k: { start: 1e5 } } },
  );
  assertClose(scaled.parameters.a.value, plain.parameters.a.value * 1e-14, { rtol: 1e-7 });
  assertClose(scaled.parameters.k.stdError, plain.parameters.k.stdError * 1e5, { rtol: 1e-6 });
});

Deno.test("a descent may start on a bound, even where the model is undefined", async () => {
  const parameters = { a: { start: 10, min: 0, max: 10 }, k: { start: 0, min: 0, max: 5 } };
  for (const f of [decay, (t, [a, k]) => decay(t, [a, k]) * k / k]) {
    const result = await toyFit(f, ["a", "k"], decayData, { parameters, search: "local" });
    assertClose(result.parameters.k.value, 0.2, { rtol: 0.01 });
  }
});

Deno.test("a point that cannot be evaluated is a rejected step; only all of them is a failure", async () => {
  let rejected = 0;
  const guarded = (t, [a, k]) => k < 0.15 ? (rejected++, NaN) : decay(t, [a, k]);
  const result = await toyFit(guarded, ["a", "k"], decayData, {
    parameters: { a: { start: 1 }, k: { start: 2 } },
  });
  assertClose(result.parameters.k.value, 0.2, { rtol: 0.01 });
  assert.ok(rejected > 0);
  const failed = await toyFit(() => NaN, ["a", "k"], decayData, bounded);
  assert.deepEqual([failed.status, failed.objective, failed.parameters.a.stdError], [
    "failed",
    null,
    null,
  ]);
});

Deno.test("the global search finds what a local one misses, and repeats with its seed", async () => {
  const wave = (t, [w]) => Math.cos(w * t / 4);
  const run = (options) =>
    toyFit(wave, ["w"], [{ x, y: x.map((t) => wave(t, [2])) }], {
      parameters: { w: { start: 7, min: 0.1, max: 10 } },
      ...options,
    });
  assert.ok((await run({ search: "local" })).objective > 1);
  assertClose((await run({})).parameters.w.value, 2, { rtol: 1e-9 });
  assert.deepEqual(await run({ seed: 3 }), await run({ seed: 3 }));
});

Deno.test("a second minimum that fits as well is reported, and the start chooses between them", async () => {
  const result = await toyFit((t, [a]) => a * a * t, ["a"], [{
    x,
    y: x.map((t) => 4 * t + (-1) ** t),
  }], { parameters: { a: { start: -1, min: -5, max: 5 } } });
  assertClose([result.parameters.a.value, result.alternatives[0].parameters.a], [-2, 2], {
    rtol: 0.01,
  });
  assert.ok(result.warnings.some(({ code }) => code === "second-minimum"));
});

Deno.test("the budget and the signal end a search with the best so far", async () => {
  const short = await toyFit(decay, ["a", "k"], decayData, { ...bounded, maxEvaluations: 12 });
  assert.deepEqual([short.status, short.evaluations, short.parameters.a.interval], [
    "max-evaluations",
    12,
    null,
  ]);
  const controller = new AbortController();
  const seen = [];
  const onProgress = ({ objective }) => seen.push(objective) === 3 && controller.abort();
  const stopped = await toyFit(decay, ["a", "k"], decayData, {
    ...bounded,
    signal: controller.signal,
    onProgress,
  });
  assert.equal(stopped.status, "aborted");
  assert.equal(stopped.objective, seen[2]);
  assert.ok(seen[2] < seen[1] && seen[1] < seen[0]);
});

Deno.test("the relative loss divides by the model's value", async () => {
  // For a constant a, Σ(1 − y/a)² is least at Σy²/Σy.
  const result = await toyFit((_, [a]) => a, ["a"], [{ x: [1, 2, 3], y: [1, 2, 4] }], {
    parameters: { a: { start: 1 } },
    loss: "relative",
  });
  assertClose(result.parameters.a.value, 3, { rtol: 1e-6 });
});

Deno.test("the robust loss resists an outlier, and noise can be estimated for each series", async () => {
  const normal = normalSampler(createRandom(1));
  const long = range(200);
  const noisy = (size) => ({ x: long, y: long.map((t) => line(t, [1, 2]) + size * normal()) });
  const parameters = { a: { start: 0 }, b: { start: 1 } };
  const spoilt = noisy(0.1);
  const clean = await toyFit(line, ["a", "b"], [spoilt], { parameters });
  spoilt.y[0] += 100;
  const robust = await toyFit(line, ["a", "b"], [spoilt], { parameters, loss: "robust" });
  assertClose(robust.parameters.a.value, clean.parameters.a.value, {
    atol: clean.parameters.a.stdError,
  });
  assertClose(robust.parameters.a.stdError, clean.parameters.a.stdError, { rtol: 0.15 });
  const mixed = await toyFit(line, ["a", "b"], [noisy(0.1), noisy(10)], {
    parameters,
    noise: "series",
  });
  assertClose(mixed.experiments.map(({ series }) => series[0].noise), [0.1, 10], { rtol: 0.15 });
  assertClose(mixed.parameters.a.stdError, clean.parameters.a.stdError, { rtol: 0.2 });
});
