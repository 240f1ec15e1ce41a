import assert from "node:assert/strict";
import { estimability, experiment, formula, reactionModel, simulate } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

// The columns 1, x and x² − 2 are orthogonal here, with squared norms 5, 10 and 14.
const rows = [-2, -1, 0, 1, 2].map((x) => [x, 3 + 2 * x + 1.01 * (x * x - 2)]);
const data = experiment({ data: { columns: ["x", "y"], rows }, variances: 0.01 });
const model = formula("a + b * x + c * (x^2 - 2)");
const parameters = { a: { start: 1 }, b: { start: 1 }, c: { start: 1 } };

Deno.test("Yao ranks by effect, and Wu leaves a parameter whose start is good enough", async () => {
  const uncertainty = { a: 2, b: 1, c: 0.1 };
  const { ranking, selected, inseparable } = await estimability(model, data, {
    parameters,
    uncertainty,
  });
  assert.deepEqual(ranking.map(({ name }) => name), ["a", "b", "c"]);
  assertClose(ranking.map(({ norm }) => norm), [20 * 5 ** 0.5, 10 * 10 ** 0.5, 14 ** 0.5], {
    rtol: 1e-9,
  });
  assertClose(ranking.map(({ objective }) => objective), [1000.14, 0.14, 0], { atol: 1e-6 });
  assertClose(ranking[1].ratio, (2 * 0.14 / 3 - 1) / 5, { rtol: 1e-6 });
  assert.deepEqual([selected, inseparable], [["a", "b"], []]);
});

Deno.test("the reduced Hessian keeps what can be had to the stated precision", async () => {
  const keptAt = async (precision) =>
    (await estimability(model, data, { parameters, precision })).reducedHessian.selected;
  const all = await keptAt(0.1);
  assertClose(all.b.relativeError, 0.1 / 10 ** 0.5 / 2, { rtol: 1e-6 });
  assert.deepEqual(Object.keys(all).sort(), ["a", "b", "c"]);
  assert.equal(Object.keys(await keptAt(0.001)).length, 1);
});

Deno.test("two routes out of one species are named as a sum, and a rate with a catalyst as a product", async () => {
  const times = [1, 2, 3, 5, 8];
  for (
    const [text, combination] of [["k1, A --> B\nk2, A --> C", "k1 + k2"], [
      "k1 * k2, A --> B + C",
      "k1 * k2",
    ], ["k1 / k2, A --> B + C", "k1 / k2"]]
  ) {
    const scheme = reactionModel(text, {
      initial: { A: 1, B: 0, C: 0 },
      parameters: { k1: 0.3, k2: 0.3 },
    });
    const values = simulate(scheme, { times }).values("A");
    const measured = experiment({
      data: { columns: ["t", "A"], rows: times.map((t, i) => [t, values[i]]) },
      variances: 1e-4,
    });
    const { inseparable } = await estimability(scheme, measured, {
      parameters: { k1: {}, k2: {} },
    });
    assert.deepEqual(inseparable, [{ parameters: ["k1", "k2"], combinations: [combination] }]);
  }
});

Deno.test("an uncertainty for what is not fitted is refused", async () => {
  await assertRefused(
    () => estimability(model, data, { parameters, uncertainty: { A: 1 } }),
    '"A"',
    'did you mean "a"',
  );
});
