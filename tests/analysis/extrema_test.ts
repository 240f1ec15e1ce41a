import assert from "node:assert/strict";
import {
  extrema,
  maximum,
  minimum,
  reactionModel,
  simulate,
  SolveError,
  thresholdTime,
} from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import { decay, peakOf, sir } from "./models.ts";

Deno.test("the maximum is the true peak, whatever the output times", () => {
  const solution = simulate(sir, { times: [0, 250] }), peak = maximum(solution, "I");
  assertClose(peak.value, peakOf(1e-4, 0.01), { rtol: 1e-7 });
  assertClose(solution.at("S", peak.time), 100, { rtol: 1e-5 });
  assert.deepEqual(minimum(solution, "I"), { time: 0, value: 1 });
  assert.equal(extrema(solution, "R").maximum.time, 250);
});

Deno.test("a peak far narrower than a step is found, and so is its first crossing", () => {
  const solution = simulate(decay, { end: 10 }), spike = "exp(-((X - 0.3) / 1e-4)^2) + X / 2";
  assertClose(maximum(solution, spike).value, 1.15, { rtol: 1e-7 });
  assertClose(thresholdTime(solution, spike, 1.1), -Math.log(0.3), { atol: 1e-4 });
});

Deno.test("a threshold is met from either side, barely, or never", () => {
  const solution = simulate(sir, { end: 250 }), top = maximum(solution, "I");
  assertClose(thresholdTime(simulate(decay, { end: 5 }), "X", 0.5), Math.LN2, { rtol: 1e-7 });
  const grazing = thresholdTime(solution, "I", top.value * (1 - 1e-9));
  assert.ok(grazing < top.time && grazing > top.time - 0.01);
  assert.equal(thresholdTime(solution, "I", top.value * (1 + 1e-9)), undefined);
  assert.equal(thresholdTime(solution, "I", 1), 0);
  const stopped = simulate(sir, { end: 250, stopAt: { of: "I", value: 100 } });
  assertClose(thresholdTime(stopped, "I", 100), stopped.end, { rtol: 1e-9 });
});

Deno.test("both sides of a jump count", () => {
  const text = "D(x) ~ 1\n@discrete_events [3] => [x ~ -5]";
  const solution = simulate(reactionModel(text, { initial: { x: 0 } }), { end: 4 });
  const { maximum, minimum } = extrema(solution, "x");
  assertClose([maximum.time, maximum.value, minimum.time, minimum.value], [3, 3, 3, -5], {
    rtol: 1e-9,
  });
  assert.equal(thresholdTime(solution, "x", -1), 3);
});

Deno.test("what has no answer is an error", async () => {
  const solution = simulate(decay, { end: 5 });
  assert.throws(() => maximum(solution, "sqrt(X - 0.5)"), SolveError);
  await assertRefused(() => maximum(solution, "Y"), '"Y"');
  await assertRefused(() => maximum([1, 2], "X"), "expected a solution");
  await assertRefused(() => thresholdTime(solution, "X"), "threshold");
});
