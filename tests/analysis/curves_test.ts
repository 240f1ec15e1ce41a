/** Questions to models that give their curves directly, with and without data. */
import assert from "node:assert/strict";
import {
  experiment,
  extrema,
  fit,
  forecast,
  formula,
  loadStudy,
  maximum,
  runStudy,
  thresholdTime,
  zekovic,
} from "../../mod.ts";
import { assertClose, assertRefused, kinefit } from "../testing.ts";

const BED = { x0: 0.1, solidMass: 50 };

Deno.test("a formula has extremes and thresholds without any data", () => {
  const peak = formula("a * x * exp(-x / b)", { parameters: { a: 3, b: 2 } });
  const { time, value } = maximum(peak, "y", { end: 10 });
  assertClose([time, value], [2, 6 / Math.E], { rtol: 1e-7 });
  assertClose(maximum(peak, "y", { end: 10, parameters: { b: 4 } }).time, 4, { rtol: 1e-7 });
  assert.deepEqual(extrema(peak, "y", { start: -1, end: 1 }).minimum.time, -1);
  assert.equal(thresholdTime(peak, "y", 5, { end: 10 }), undefined);
});

Deno.test("a formula of several variables runs along any of them", async () => {
  const rate = formula("v = V * S / (K * (1 + I) + S)");
  const rows = [1, 2, 5, 9].flatMap((S) => [0, 2].map((I) => [S, I, 10 * S / (2 * (1 + I) + S)]));
  const result = await fit(rate, experiment({ data: { columns: ["S", "I", "v"], rows } }), {
    parameters: { V: { start: 5 }, K: { start: 1 } },
  });
  assertClose(thresholdTime(result, "v", 5, { parameters: { I: 1 } }), 4, { rtol: 1e-7 });
  assertClose(thresholdTime(result, "v", 5, { along: "I", parameters: { S: 5 } }), 1.5, {
    rtol: 1e-7,
  });
  await assertRefused(() => maximum(result, "v"), '"I" has no value');
  await assertRefused(() => maximum(result, "v", { along: "Z" }), '"along" is no name');
  await assertRefused(() => maximum(rate, "v", { end: 1 }), '"along" is missing');
});

Deno.test("an extraction model runs from its conditions alone, along time or solvent", async () => {
  // The curve is 4 g · (1 − exp(−0.06 t/min)).
  const parameters = { ...BED, k1: 0.8, k2: 1e-3 }, half = Math.LN2 / 0.06;
  assertClose(thresholdTime(zekovic(), "extract", "2000 mg", { parameters, end: "2 h" }), half, {
    rtol: 1e-9,
  });
  const bySolvent = { parameters: { ...parameters, flowRate: 5 }, along: "solvent", end: "1 kg" };
  assertClose(thresholdTime(zekovic(), "extract", 2, bySolvent), 5 * half, { rtol: 1e-9 });
  await assertRefused(
    () => maximum(zekovic(), "extract", { ...bySolvent, parameters }),
    '"flowRate"',
  );
  const { solidMass: _, ...rest } = parameters;
  const { outputs } = await forecast(zekovic(), {
    parameters: rest,
    distributions: { solidMass: "uniform(40, 60)" },
    times: [half],
  });
  assertClose(outputs.extract.mean, [2], { rtol: 1e-3 });
});

Deno.test("a fitted extraction curve has a threshold, in a script and on the command line", async () => {
  const result = await runStudy(await loadStudy("fixtures/mateus.toml"));
  const time = thresholdTime(result, "extract", 3), { x, fitted } = result.experiments[0].curves[0];
  const after = fitted.findIndex((y) => y >= 3);
  assert.ok(time > x[after - 1] && time <= x[after]);
  const flags = ["--threshold", "extract=3", "--extrema", "extract"];
  const { stdout } = await kinefit(["analyze", "fixtures/mateus.toml", ...flags, "--json"]);
  const [extremes, crossing] = JSON.parse(stdout).answers;
  assertClose(crossing.answer.time, time, { rtol: 1e-9 });
  assertClose(extremes.answer.maximum.value, fitted.at(-1), { rtol: 1e-9 });
  assert.match(
    (await kinefit(["analyze", "fixtures/mateus.toml", ...flags])).stdout,
    /first reaches 3 g/,
  );
});
