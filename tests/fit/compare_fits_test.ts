import assert from "node:assert/strict";
import { compare, experiment, extractionCurve, fit, formula, zekovic } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const runOf = (ys) =>
  experiment({ data: { columns: ["x", "y"], rows: ys.map((y, i) => [i + 1, y]) } });
const RUNS = [runOf([2.1, 3.9, 6.2, 7.9]), runOf([2.4, 4.4, 6.9, 9.3])];
const line = formula("y = a * x + b");
const fitOf = (parameters, runs = RUNS, model = line) => fit(model, runs, { parameters });

Deno.test("fixing one parameter has the F test that its own t test is", async () => {
  const free = await fitOf({ a: { start: 1 }, b: { start: 1 } });
  const { fTests: [test], ranking } = await compare({
    free,
    held: await fitOf({ a: { start: 1 }, b: 0 }),
  });
  const { value, stdError } = free.parameters.b;
  assert.deepEqual([test.simpler, test.fuller, test.degreesOfFreedom], ["held", "free", [1, 6]]);
  assertClose(test.f, (value / stdError) ** 2, { rtol: 1e-5 });
  assert.ok(test.p > 0.9);
  assertClose(ranking[0].weight / ranking[1].weight, Math.exp(ranking[1].delta / 2), {
    rtol: 1e-9,
  });
});

Deno.test("only a model that is a case of another is tested against it", async () => {
  const { fTests } = await compare({
    shared: await fitOf({ a: { start: 1 }, b: 0 }),
    apart: await fitOf({ a: { start: 1, shared: false }, b: 0 }),
    lifted: await fitOf({ a: { start: 1 }, b: 0.5 }),
    curved: await fitOf({ a: { start: 1 }, n: { start: 1 } }, RUNS, formula("y = a * x^n")),
  });
  assert.deepEqual(fTests.map(({ simpler, fuller }) => [simpler, fuller]), [["shared", "apart"]]);
  assert.ok(fTests[0].p < 0.001);
});

Deno.test("fits of different data are refused", async () => {
  const parameters = { a: { start: 1 }, b: 0 }, both = await fitOf(parameters);
  const one = await fitOf(parameters, [RUNS[0]]);
  await assertRefused(() => compare({ both, one }), '"both" has 8 points');
  const edited = await fitOf(parameters, [RUNS[0], runOf([2.4, 4.4, 6.8, 9.3])]);
  await assertRefused(() => compare({ both, edited }), 'only "edited" has the value 6.8');
});

Deno.test("one curve ties with itself, whether its residuals are in grams or in kilograms", async () => {
  const rows = [[10, 0.9], [20, 1.5], [40, 2.45], [80, 3.2], [120, 3.4], [160, 3.62]];
  const noise = "common", data = { columns: ["t (min)", "y (g)"], rows };
  const { ranking } = await compare({
    named: await fit(zekovic(), extractionCurve({ data, x0: 0.1, solidMass: 50 }), { noise }),
    typed: await fit(formula("y = a * (1 - exp(-k * t))"), experiment({ data }), {
      parameters: { a: { start: 3 }, k: { start: 0.02 } },
    }),
  });
  assertClose(ranking[1].delta, 0, { atol: 1e-4 });
});
