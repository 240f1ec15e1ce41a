import assert from "node:assert/strict";
import { createRandom, normalSampler } from "../../lib/numeric/sampling/random.ts";
import { experiment, fit, formula, loadResult, loadStudy, runStudy, studyOf } from "../../mod.ts";
import { assertClose } from "../testing.ts";

const table = (x, y) => ({ columns: ["x", "y"], rows: x.map((value, i) => [value, y[i]]) });
const X = [1, 2, 3, 4, 5, 6], Y = [2.3, 3.6, 6.4, 7.7, 10.2, 11.6];
const line = formula("a + b * x"), data = experiment({ data: table(X, Y) });
const parameters = { a: { start: 1 }, b: { start: 1 } };

Deno.test("for a linear model, profile and bootstrap intervals are Student's", async () => {
  const linear = await fit(line, data, { parameters });
  const profile = await fit(line, data, { parameters, intervals: "profile" });
  const bootstrap = await fit(line, data, { parameters, intervals: "bootstrap", resamples: 8000 });
  for (const name of ["a", "b"]) {
    const { interval, stdError } = linear.parameters[name];
    assertClose(profile.parameters[name].interval, interval, { atol: 1e-3 * stdError });
    // The 2.5% point of 8,000 draws from t with 4 degrees of freedom is good to 0.07.
    assertClose(bootstrap.parameters[name].interval, interval, { atol: 0.25 * stdError });
    const { values, objective, limit } = profile.profiles[name];
    assert.deepEqual(values, values.toSorted((a, b) => a - b));
    assert.ok(objective[0] >= limit * 0.9999 && objective.at(-1) >= limit * 0.9999);
  }
});

Deno.test("a profile interval follows a change of parameter exactly", async () => {
  const slope = await fit(formula("b * x"), data, { parameters: { b: { start: 1 } } });
  const options = { parameters: { tau: { start: 1, min: 0 } }, intervals: "profile" };
  const { interval } = (await fit(formula("x / tau"), data, options)).parameters.tau;
  assertClose(interval, slope.parameters.b.interval.map((end) => 1 / end).reverse(), {
    rtol: 1e-5,
  });
});

Deno.test("an interval is open where the data set no limit", async () => {
  const study = await loadStudy("fixtures/small-example.toml");
  for (const intervals of ["profile", "bootstrap"]) {
    const { kya, xkRatio } =
      (await runStudy(study, { intervals, resamples: 200, noise: "common" })).parameters;
    assert.ok(kya.interval[0] > 0.003 && kya.interval[0] < 0.007, intervals);
    assert.equal(kya.interval[1], null);
    assert.ok(xkRatio.interval.every(Number.isFinite));
  }
});

Deno.test("parameters that only act as a product get no false interval, and the product is named", async () => {
  const both = { a: { start: 1, min: 0 }, b: { start: 3, min: 0 } };
  const profile = await fit(formula("a * b * x"), data, { parameters: both, intervals: "profile" });
  assert.deepEqual(profile.parameters.a.interval, [0, null]);
  assert.match(profile.warnings[0].message, /determines only "a \* b"/);
  const options = { parameters: both, intervals: "bootstrap", resamples: 50 };
  const bootstrap = await fit(formula("(a + 2 * b) * x"), data, { ...options, parameters });
  assert.equal(bootstrap.parameters.a.interval, null);
  assert.match(bootstrap.warnings[0].message, /determines only "a \+ 2 \* b"/);
});

Deno.test("a parameter on a bound gets a one-sided profile interval", async () => {
  const bounded = { a: { start: 1, min: 0 }, b: { start: 1 } };
  const lower = experiment({ data: table(X, Y.map((y) => y - 0.5)) });
  const { a } = (await fit(line, lower, { parameters: bounded, intervals: "profile" })).parameters;
  assert.equal(a.state, "at-bound");
  assert.ok(a.interval[0] === 0 && a.interval[1] > 0.1 && a.interval[1] < 2);
});

Deno.test("a profile that comes upon a better fit moves the fit there", async () => {
  // The cost has a shallow minimum near -1, and its lowest near 1.
  const model = formula("x * (a^2 - 1) + (2 - x) * 0.3 * (a - 1)");
  const noisy = experiment({ data: table([1, 1, 2, 2, 0, 0], [2, -2, 2, -2, 2, -2]) });
  const options = { parameters: { a: { start: -1 } }, search: "local" };
  assert.ok((await fit(model, noisy, options)).parameters.a.value < 0);
  const result = await fit(model, noisy, { ...options, intervals: "profile" });
  assertClose(result.parameters.a.value, 1, { rtol: 1e-6 });
});

Deno.test("a linear interval keeps the sign that a bound of zero gives", async () => {
  const intervalWith = async (min) =>
    (await fit(line, data, { parameters: { ...parameters, a: { start: 1, min } } })).parameters.a
      .interval;
  const [free, positive] = [await intervalWith(-0.01), await intervalWith(0)];
  assert.ok(free[0] < -0.01);
  assertClose(positive, [0, free[1]], { rtol: 1e-6 });
});

Deno.test("the prediction band is the textbook one for a straight line", async () => {
  const result = await fit(line, data, { parameters });
  const { x, fitted, predictionBand } = result.experiments[0].curves[0];
  const half = 2.7764451 * Math.sqrt(result.objective / 4 * (1 + 1 / 6 + (x[0] - 3.5) ** 2 / 17.5));
  assertClose(predictionBand.high[0] - fitted[0], half, { rtol: 1e-6 });
});

Deno.test("stopping the intervals keeps the fit, and says which kind it has", async () => {
  const controller = new AbortController();
  const onProgress = ({ stage }) => stage === "resampling" && controller.abort();
  const options = { parameters, intervals: "bootstrap", signal: controller.signal, onProgress };
  const result = await fit(line, data, options);
  assert.equal(result.study.settings.intervals, "linear");
  assert.equal(result.warnings.at(-1).code, "aborted");
});

Deno.test("a saved result can be profiled", async () => {
  const saved = await loadResult("fixtures/format-1/result.json");
  const result = await runStudy(studyOf(saved), { intervals: "profile" });
  assertClose(result.objective, saved.objective, { rtol: 1e-6 });
  assert.ok(Object.keys(result.profiles).length > 0);
});

Deno.test("a bootstrap gives the same numbers on one thread as on several", async () => {
  const normal = normalSampler(createRandom(3)), x = Array.from({ length: 400 }, (_, i) => i / 100);
  const noisy = experiment({ data: table(x, x.map((t) => 2 * Math.exp(-t) + 0.05 * normal())) });
  const options = { parameters, intervals: "bootstrap", resamples: 4000, loss: "robust" };
  const [one, three] = [1, 3].map((threads) => () =>
    fit(formula("a * exp(-b * x)"), noisy, { ...options, threads })
  );
  assert.deepEqual((await three()).parameters, (await one()).parameters);
});
