import assert from "node:assert/strict";
import { cheapestIntervention, maximum, reactionModel, shortestIntervention } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import { growth, peakOf, sir } from "./models.ts";

Deno.test("the shortest window starts as late as it can, and its phases join", async () => {
  const model = reactionModel("D(x) ~ 1 - k * x", { initial: { x: 0 }, parameters: { k: 0 } });
  const found = await shortestIntervention(model, { keep: "x < 3", change: { k: 1 }, end: 5 });
  assertClose(found.window[0], 3, { rtol: 1e-6 });
  assertClose(found.cost, 2 * Math.exp(-found.cost), { rtol: 1e-6 });
  const { before, during, after } = found.phases;
  assert.deepEqual([before.values.x.at(-1), during.times.at(-1)], [
    during.values.x[0],
    after.times[0],
  ]);
  assert.ok(found.feasible && maximum(found.solution, "x").value <= 3);
});

Deno.test("a best start within the run is found, and a parameter defined by another follows it", async () => {
  // The drain works best around t = 2, where a window of length L removes 2·sin(L/2).
  const text = "@parameters u = 0 v = 2 * u\nD(x) ~ 1 - v * cos(t - 2) / 2\n";
  const model = reactionModel(text, { initial: { x: 0 } });
  const found = await shortestIntervention(model, { keep: "x < 4", change: { u: 1 }, end: 5 });
  assertClose(found.window, [2 - Math.PI / 6, 2 + Math.PI / 6], { rtol: 1e-3 });
  assertClose(found.cost, Math.PI / 3, { rtol: 1e-6 });
});

Deno.test("no window is needed, or none helps", async () => {
  const ask = (keep, p) => shortestIntervention(growth, { keep, change: { p }, end: 5 });
  const [idle, hopeless, wrongSide] = [
    await ask("x < 3", 0),
    await ask("x < 0.02", 0.5),
    await ask("x < 0.001", -9),
  ];
  assert.deepEqual([idle.feasible, idle.cost, idle.warnings[0].code], [true, 0, "not-needed"]);
  assert.deepEqual([hopeless.feasible, hopeless.warnings[0].code, wrongSide.feasible], [
    false,
    "infeasible",
    false,
  ]);
  assert.deepEqual(hopeless.window, [0, 5]);
});

Deno.test("the cheapest values keep a threshold within a window, or over the whole run", async () => {
  const options = { keep: "x < 3", cost: "p^2", bounds: { p: [-5, 0] }, window: [2, 45], end: 50 };
  assertClose(
    (await cheapestIntervention(growth, options)).parameters.p,
    (Math.log(300) - 7) / 43,
    { rtol: 1e-5 },
  );
  const whole = await cheapestIntervention(sir, {
    keep: "I < 300",
    cost: "-beta",
    bounds: { beta: [1e-5, 1e-4] },
    end: 1000,
  });
  assertClose(peakOf(whole.parameters.beta, 0.01), 300, { rtol: 1e-6 });
  assert.deepEqual([whole.phases.before, whole.phases.after], [null, null]);
});

Deno.test("a target may be reached after the window, and a cost may read the run", async () => {
  const options = { reach: "x > 300", bounds: { p: [8, 18] }, window: [0, 1], end: 3 };
  for (const cost of ["p", (_, solution) => Math.log(solution.at("x", 3))]) {
    assertClose(
      (await cheapestIntervention(growth, { ...options, cost })).parameters.p,
      Math.log(30_000) - 2,
      { rtol: 1e-6 },
    );
  }
});

Deno.test("several parameters and an initial value obey their constraints", async () => {
  const model = reactionModel("D(x) ~ a + 2 * b + c"), range = [0, 3];
  const options = {
    keep: "x <= 4",
    cost: "(a - 2)^2 + (b - 2)^2 + (c - 2)^2 + (x(0) - 2)^2",
    end: 1,
  };
  const bounds = { a: range, b: range, c: range, "x(0)": range };
  const free = await cheapestIntervention(model, { ...options, bounds });
  assertClose(Object.values(free.parameters), [8 / 7, 2 / 7, 8 / 7, 8 / 7], { atol: 1e-3 });
  const tied = await cheapestIntervention(model, { ...options, bounds, constraints: "a <= b" });
  assertClose(Object.values(tied.parameters), [8 / 13, 8 / 13, 14 / 13, 14 / 13], { atol: 1e-3 });
});

Deno.test("nothing feasible, and a time limit, are said plainly", async () => {
  const options = { keep: "x < 3", cost: "-p", end: 50 };
  const none = await cheapestIntervention(growth, { ...options, bounds: { p: [0.5, 1] } });
  assert.deepEqual([none.feasible, none.parameters.p, none.warnings[0].code], [
    false,
    0.5,
    "infeasible",
  ]);
  const hurried = await cheapestIntervention(growth, {
    ...options,
    bounds: { p: [-1, 1] },
    timeLimit: 1e-9,
  });
  assert.deepEqual([hurried.status, hurried.evaluations], ["time-limit", 1]);
});

Deno.test("an intervention that is not well posed is refused", async () => {
  const ask = (options) => () =>
    cheapestIntervention(growth, {
      keep: "x < 3",
      cost: "p",
      bounds: { p: [0, 1] },
      end: 5,
      ...options,
    });
  await assertRefused(ask({ keep: undefined }), '"keep" is missing');
  await assertRefused(ask({ keep: "y < 3" }), '"y"');
  await assertRefused(ask({ cost: "x", window: [1, 2] }), "only parameters");
  await assertRefused(ask({ window: [1, 9] }), "after the end");
  await assertRefused(ask({ window: [1, 2], bounds: { "x(0)": [0, 1] } }), "initial value");
});
