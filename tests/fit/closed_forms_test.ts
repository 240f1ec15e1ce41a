/** Each loss and noise against formulas that are worked out here, for models that are linear. */
import assert from "node:assert/strict";
import { experiment, fit, formula } from "../../mod.ts";
import { assertClose } from "../testing.ts";

const X = [1, 2, 3, 4, 5, 6, 7, 8];
const PRECISE = [2.1, 3.9, 6.2, 7.8, 10.1, 12.2, 13.8, 16.1];
const ROUGH = [3.0, 3.1, 7.4, 6.9, 11.2, 10.6, 15.5, 15.0];
/** Student's 97.5% points, from tables. */
const T = { 7: 2.364624, 15: 2.131450, normal: 1.959964 };

const sum = (values) => values.reduce((a, b) => a + b, 0);
const SXX = sum(X.map((x) => x * x));
const sxy = (y) => sum(X.map((x, i) => x * y[i]));
const squares = (y, b) => sum(X.map((x, i) => (y[i] - b * x) ** 2));

function slopeFit(columns, options = {}, variances = undefined) {
  const data = {
    columns: ["x", ...columns.map((_, j) => `y${j + 1}`)],
    rows: X.map((x, i) => [x, ...columns.map((y) => y[i])]),
  };
  return fit(formula("b * x"), experiment({ data, variances }), {
    parameters: { b: { start: 1 } },
    ...options,
  });
}

function assertEstimate({ value, stdError, interval }, expected, error, factor, rtol = 1e-6) {
  assertClose(value, expected, { rtol, what: "value" });
  assertClose(stdError, error, { rtol, what: "standard error" });
  assertClose(interval, [expected - factor * error, expected + factor * error], { rtol });
}

/** @param deviance −2 ln L, less the constant that the criteria leave out. */
function assertCriteria({ points: n, aicc, bic }, deviance, k, atol = 1e-6) {
  assertClose(aicc, deviance + 2 * k + 2 * k * (k + 1) / (n - k - 1), { atol, what: "AICc" });
  assertClose(bic, deviance + k * Math.log(n), { atol, what: "BIC" });
}

Deno.test("common noise gives the textbook regression, and counts sigma in AICc and BIC", async () => {
  const { parameters, statistics, objective } = await slopeFit([ROUGH]);
  const b = sxy(ROUGH) / SXX, rss = squares(ROUGH, b), mean = sum(ROUGH) / 8;
  assertEstimate(parameters.b, b, Math.sqrt(rss / 7 / SXX), T[7]);
  assertClose(objective, rss, { rtol: 1e-10 });
  assertClose(statistics.rmse, Math.sqrt(rss / 8), { rtol: 1e-10 });
  assertClose(statistics.r2, 1 - rss / sum(ROUGH.map((y) => (y - mean) ** 2)), { rtol: 1e-10 });
  assertCriteria(statistics, 8 * Math.log(rss / 8), 2);
});

Deno.test("given variances give weighted regression with normal intervals", async () => {
  const result = await slopeFit([PRECISE, ROUGH], {}, { y1: 0.04, y2: 1 });
  const information = SXX / 0.04 + SXX, b = (sxy(PRECISE) / 0.04 + sxy(ROUGH)) / information;
  assertEstimate(result.parameters.b, b, information ** -0.5, T.normal);
  assertCriteria(result.statistics, squares(PRECISE, b) / 0.04 + squares(ROUGH, b), 1);
  assertClose(result.experiments[0].series.map(({ noise }) => noise), [0.2, 1], { rtol: 1e-12 });
});

Deno.test("noise for each series is the maximum of the likelihood, with a sigma for each", async () => {
  let b = 2, variances;
  for (let round = 0; round < 100; round++) {
    variances = [squares(PRECISE, b) / 8, squares(ROUGH, b) / 8];
    b = (sxy(PRECISE) / variances[0] + sxy(ROUGH) / variances[1]) /
      (SXX / variances[0] + SXX / variances[1]);
  }
  const result = await slopeFit([PRECISE, ROUGH], { noise: "series" });
  const error = Math.sqrt(16 / 15 / (SXX / variances[0] + SXX / variances[1]));
  // The weights are iterated until they change by less than 1e-4.
  assertEstimate(result.parameters.b, b, error, T[15], 1e-4);
  assertCriteria(result.statistics, 8 * Math.log(variances[0] * variances[1]), 3, 1e-4);
  const { series } = result.experiments[0];
  assertClose(series.map(({ noise }) => noise), variances.map(Math.sqrt), { rtol: 1e-4 });
});

Deno.test("the relative loss has the closed form of its ratios", async () => {
  // With u = y / x the loss is the sum of (1 − u / b)², which is linear in 1 / b.
  const u = ROUGH.map((y, i) => y / X[i]), uu = sum(u.map((value) => value * value));
  const b = uu / sum(u), cost = sum(u.map((value) => (1 - value / b) ** 2));
  const { parameters, statistics } = await slopeFit([ROUGH], { loss: "relative" });
  assertEstimate(parameters.b, b, b * b * Math.sqrt(cost / 7 / uu), T[7]);
  assertCriteria(statistics, 8 * Math.log(cost / 8) + sum(X.map((x) => 2 * Math.log(b * x))), 2);
  assert.equal(statistics.r2, null);
});

Deno.test("the robust loss solves Huber's equation, at 1.345 given standard deviations", async () => {
  const y = PRECISE.with(5, 15), threshold = 1.345 * 0.2;
  const { parameters, objective } = await slopeFit([y], { loss: "robust" }, 0.04);
  // Only the outlier lies beyond the threshold, and it pulls with a constant force.
  const inside = [...X.keys()].filter((i) => i !== 5);
  const b = (sum(inside.map((i) => X[i] * y[i])) + threshold * X[5]) /
    sum(inside.map((i) => X[i] ** 2));
  assert.ok(inside.every((i) => Math.abs(y[i] - b * X[i]) < threshold));
  assertClose(parameters.b.value, b, { rtol: 1e-6 });
  const linear = threshold * (2 * (y[5] - b * X[5]) - threshold);
  const cost = (sum(inside.map((i) => (y[i] - b * X[i]) ** 2)) + linear) / 0.04;
  assertClose(objective, cost, { rtol: 1e-8 });
});
