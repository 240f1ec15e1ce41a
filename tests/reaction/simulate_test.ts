import assert from "node:assert/strict";
import { type ReactionModel, reactionModel, simulate, SolveError } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const chain = reactionModel("k1, A --> B; k2, B --> C", {
  initial: { A: 1, B: 0, C: 0 },
  parameters: { k1: 2, k2: 0.2 },
});
const middle = (t: number, k1 = 2, k2 = 0.2) =>
  k1 / (k2 - k1) * (Math.exp(-k1 * t) - Math.exp(-k2 * t));

Deno.test("a solution can be read at any time, as any expression", () => {
  const solution = simulate(chain, { end: 10 }), times = [7.3, 0.01, 1];
  assert.equal(solution.times.length, 201);
  assertClose(solution.values("B", times), times.map((t) => middle(t)), { rtol: 1e-7 });
  assertClose(solution.at("D(A) / A", 1), -2, { rtol: 1e-12 });
  assertClose(solution.at("B / (B + C)", 0), 1, { rtol: 1e-6 });
  assert.equal(solution.statistics.stiffSteps, 0);
});

Deno.test("the default tolerances follow the model's scale, picomolar or 1e10 molecules", () => {
  for (const A of [1e-12, 1, 1e10]) {
    const { statistics, values } = simulate(chain, { times: [0.1, 5], initial: { A } });
    assertClose(values("B"), [A * middle(0.1), A * middle(5)], { rtol: 1e-7 });
    assert.ok(statistics.steps < 40, `${statistics.steps} steps at ${A}`);
  }
});

Deno.test("Robertson's stiff problem is found out, and solved in few steps", () => {
  const model = reactionModel("0.04, A --> B; 3e7 * B^2, B => C; 1e4, B + C --> A + C", {
    initial: { A: 1, B: 0, C: 0 },
  });
  const solution = simulate(model, { times: [40] }), { steps, stiffSteps } = solution.statistics;
  // The values of Hairer and Wanner's test set.
  const expected = [0.7158270687, 9.185534765e-6, 0.2841637457];
  assertClose(["A", "B", "C"].map((name) => solution.at(name, 40)), expected, { rtol: 1e-7 });
  assert.ok(stiffSteps > 0 && steps < 200, `${stiffSteps} of ${steps}`);
});

Deno.test("events are located, and the output at their time is the state after them", () => {
  const cell = reactionModel("D(V) ~ V\n@continuous_events [V ~ 2] => [V ~ 1]", {
    initial: { V: 1 },
  });
  assertClose(simulate(cell, { end: 3 }).at("V", 3), Math.exp(3) / 16, { rtol: 1e-7 });
  const pills = reactionModel("1, A --> 0\n@discrete_events [1] => [A ~ A + 1]", {
    initial: { A: 0 },
  });
  assertClose(simulate(pills, { times: [1, 2] }).values("A"), [1, Math.exp(-1)], { rtol: 1e-7 });
  const stopped = simulate(chain, { end: 10, stopAt: { of: "A", value: 0.5 } });
  assertClose(stopped.end, Math.LN2 / 2, { rtol: 1e-7 });
});

Deno.test("a sample at a dose's time is taken before it, and the dose dilutes every species", () => {
  const model = reactionModel("0, A --> B\n@volume V = 1\n@doses 1 => [A ~ 4, volume ~ 1]", {
    initial: { A: 2, B: 1 },
  });
  const solution = simulate(model, { times: [1, 2] });
  assert.deepEqual([solution.values("A"), solution.values("B")], [[2, 3], [1, 0.5]]);
});

Deno.test("a pulse of a millionth of the run is not stepped over", () => {
  const stepped = reactionModel("D(X) ~ on(500) * off(500.001)", { initial: { X: 0 } });
  const inputs = { columns: ["t", "f"], rows: [[500, 0], [500.001, 1], [500.002, 0]] };
  for (const model of [stepped, reactionModel("D(X) ~ f", { initial: { X: 0 }, inputs })]) {
    assertClose(simulate(model, { end: 1000 }).at("X", 1000), 0.001, { rtol: 1e-7 });
  }
});

Deno.test("an implicit equation is followed along with the states", () => {
  const model = reactionModel("D(x) ~ -y\n@variables y = 1\n@equations y^3 ~ x^3", {
    initial: { x: 2 },
  });
  assertClose(simulate(model, { end: 2 }).at("y", 1.3), 2 * Math.exp(-1.3), { rtol: 1e-6 });
});

function assertSensitivities(
  model: ReactionModel,
  values: Record<string, number>,
  times: number[],
) {
  const run = (given: Record<string, number>, method?: "stiff") => {
    const { "A(0)": A, ...parameters } = given;
    return simulate(model, { times, initial: { A }, parameters, rtol: 1e-11, method });
  };
  for (const [key, value] of Object.entries(values)) {
    const [low, high] = [-1e-5, 1e-5].map((h) => run({ ...values, [key]: value + h }).values("B"));
    const expected = high.map((y, i) => (y - low[i]) / 2e-5);
    assert.ok(expected.some((slope) => Math.abs(slope) > 1e-3), key);
    for (const method of [undefined, "stiff"] as const) {
      assertClose(run(values, method).sensitivity("B", key), expected, { atol: 2e-5, what: key });
    }
  }
}

Deno.test("sensitivities pass through steps, doses and events", () => {
  const initial = { B: 0 }, times = [0.9, 2.5, 4];
  assertSensitivities(
    reactionModel("k * on(ts), A --> B\n@volume V = 1\n@doses td => [A ~ c, volume ~ v]", {
      initial,
    }),
    { k: 0.7, ts: 0.4, td: 2, c: 3, v: 0.5, "A(0)": 1 },
    times,
  );
  assertSensitivities(
    reactionModel("k, A --> B\n@parameters low top\n@continuous_events [A ~ low] => [A ~ top]", {
      initial,
    }),
    { k: 0.7, low: 0.5, top: 1.2, "A(0)": 1 },
    times,
  );
});

Deno.test("a run that blows up stops, and says when and in which state", () => {
  const model = reactionModel("D(X) ~ X^2\nD(Y) ~ -Y", { initial: { X: 1, Y: 1 } });
  assert.throws(
    () => simulate(model, { end: 5 }),
    (error) =>
      error instanceof SolveError && /beyond t = 1: "X".* grows without bound/.test(error.message),
  );
});

Deno.test("mistakes in a simulation are refused by name", async () => {
  await assertRefused(() => simulate(chain, {}), '"end" is missing');
  await assertRefused(() => simulate(chain, { times: [-1, 1] }), "before the start");
  await assertRefused(() => simulate(chain, { end: 1, parameters: { k3: 1 } }), '"k3"');
  await assertRefused(() => simulate(chain, { end: 1 }).at("B", 2), "runs from 0 to 1");
  await assertRefused(() => simulate(chain, { end: 1 }).values("b"), 'did you mean "B"');
  await assertRefused(
    () => simulate(reactionModel("k, A --> 0", { initial: { A: 1 } }), { end: 1 }),
    '"k"',
  );
});
