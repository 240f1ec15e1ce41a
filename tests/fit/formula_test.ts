import { esquivel, experiment, fit, formula, loadStudy, runStudy } from "../../mod.ts";
import { assertClose, assertRefused, inTempDir } from "../testing.ts";

const EXACT = { rtol: 1e-9 };

Deno.test("a straight line has the textbook estimates and errors", async () => {
  const data = [[0, 1], [1, 3], [2, 4], [3, 8]];
  const { parameters: { a, b }, objective } = await fit(
    formula("a + b * x"),
    experiment({ data }),
    {
      parameters: { a: { start: 0 }, b: { start: 1 } },
    },
  );
  // Sxx = 5 and Sxy = 11, and the squares of the residuals add up to 1.8.
  assertClose([a.value, b.value, objective], [0.7, 2.2, 1.8], EXACT);
  assertClose([a.stdError, b.stdError], [Math.sqrt(0.9 * 0.7), Math.sqrt(0.9 / 5)], EXACT);
});

Deno.test("a formula may have several variables, and a function on its left", async () => {
  const rows = [[300, 1], [320, 2], [340, 1], [360, 3]].map((
    [T, c],
  ) => [T, c, c ** 1.5 * Math.exp(10 - 3000 / T)]);
  const result = await fit(
    formula("log(rate) = a - b / T + n * log(c)"),
    experiment({ data: { columns: ["T", "c", "rate"], rows } }),
    {
      parameters: { a: { start: 1 }, b: { start: 1000 }, n: { start: 1 } },
    },
  );
  assertClose(Object.values(result.parameters).map(({ value }) => value), [10, 3000, 1.5], EXACT);
});

Deno.test("experiments share a formula's parameters, unless one is set free", async () => {
  const runs = [2, 5].map((a) =>
    experiment({ data: [0, 1, 2, 4].map((t) => [t, a * Math.exp(-0.3 * t)]) })
  );
  const { parameters } = await fit(formula("a * exp(-k * t)"), runs, {
    parameters: { a: { start: 1, shared: false }, k: { start: 1 } },
  });
  assertClose(["a[1]", "a[2]", "k"].map((key) => parameters[key].value), [2, 5, 0.3], EXACT);
});

Deno.test("a formula in a study fits an extraction curve, and may use its conditions", () =>
  inTempDir(async (folder) => {
    await Deno.copyFile("fixtures/mateus.txt", `${folder}/mateus.txt`);
    const text = (await Deno.readTextFile("fixtures/mateus.toml")).replace(
      'name = "sovova"',
      'formula = "x0 * solid_mass * (1 - exp(-k * t))"\n[parameters]\nk = { start = 0.01 }',
    );
    await Deno.writeTextFile(`${folder}/study.toml`, text);
    const study = await loadStudy(`${folder}/study.toml`);
    const [own, builtIn] = [await runStudy(study), await fit(esquivel(), study.experiments)];
    assertClose(own.objective, builtIn.objective!, { rtol: 1e-6 });
  }));

Deno.test("mistakes in a formula are refused with their place", async () => {
  const one = experiment({ data: [[1, 2], [2, -3]] }),
    options = { parameters: { a: { start: 1 } } };
  await assertRefused(() => formula("a * (x + 1"), "line 1");
  await assertRefused(() => fit(formula("a * x + b"), one, options), '"b" has no value');
  await assertRefused(
    () => fit(formula("log(y) = a * x"), one, options),
    "no value at -3 in data row 2",
  );
  await assertRefused(
    () => fit(formula("a * x"), one, { parameters: { a: {} } }),
    "give it a start",
  );
});
