/** When a fit doubts its own estimates, in cases where the doubt can be worked out. */
import assert from "node:assert/strict";
import { rank } from "../../lib/fit/compare.ts";
import { countWithin, rankByAxes } from "../../lib/fit/estimability/reduced_hessian.ts";
import { fitModel } from "../../lib/fit/fit.ts";
import { bootstrapRefits } from "../../lib/fit/uncertainty/bootstrap.ts";
import { assertClose } from "../testing.ts";
import { linearFit } from "./dense.ts";
import { toyFit } from "./toy.ts";

/** Four values about a mean, with a variance that gives the mean this half width. */
const around = (mean, half) => ({
  x: [1, 2, 3, 4],
  y: [-1, 1, -1, 1].map((sign) => mean + sign * half),
  variance: 4 * (half / 1.959964) ** 2,
});
const messages = ({ warnings }, wanted) =>
  warnings.filter(({ code }) => code === wanted).map(({ message }) => message).join();

Deno.test("a value is barely determined once its interval outgrows it, or its bounds", async () => {
  const stateOf = async (half, k) =>
    (await toyFit((_, [k]) => k, ["k"], [around(3, half)], { parameters: { k } })).parameters.k
      .state;
  const bounded = { min: 2, max: 6 };
  assert.deepEqual([await stateOf(2.9, { start: 1 }), await stateOf(3.1, { start: 1 })], [
    "fitted",
    "undetermined",
  ]);
  assert.deepEqual([await stateOf(1.9, bounded), await stateOf(2.1, bounded)], [
    "fitted",
    "undetermined",
  ]);
});

Deno.test("an interval is open above if ten times the value fits as well", async () => {
  // 1 / k is 0.2, and 0.02 for ten times k: that is within its interval from a half width of 0.18.
  const fitted = (half) =>
    toyFit((_, [k]) => 1 / k, ["k"], [around(0.2, half)], {
      parameters: { k: { start: 4, min: 0 } },
    });
  assertClose((await fitted(0.17)).parameters.k.interval, [5 - 25 * 0.17, 5 + 25 * 0.17], {
    rtol: 1e-5,
  });
  const open = await fitted(0.19);
  assert.equal(open.parameters.k.interval[1], null);
  assert.match(messages(open, "not-identifiable"), /ten times its value of 5 /);
});

Deno.test("a value on a bound is doubted if three times as far inside fits as well", async () => {
  for (const [mean, k, inside] of [[7, { min: 0.01, max: 6 }, 2], [1, { min: 2, max: 900 }, 6]]) {
    // Both lie 1 from the mean on the bound, and 5 inside. That is accepted from a half width of √24.
    const doubt = async (half) =>
      messages(
        await toyFit((_, [k]) => k, ["k"], [around(mean, half)], { parameters: { k } }),
        "not-identifiable",
      );
    assert.equal(await doubt(4.8), "");
    assert.match(await doubt(5), new RegExp(`k: ${inside} fits about as well`));
  }
});

Deno.test("a second minimum is told with its rise, as long as Student's test accepts it", async () => {
  // The model is k², but a negative k puts the last two values c off.
  const x = [1, 2, 3, 4, 5, 6], y = [9.1, 8.9, 9.1, 8.9, 9, 9];
  const fitted = (c) =>
    toyFit((at, [k]) => k * k + (k < 0 && at > 4 ? c * (-1) ** at : 0), ["k"], [{ x, y }], {
      parameters: { k: { min: -5, max: 5, start: 2 } },
    });
  // The cost rises from 0.04 by 2c², and t² / 5 allows 132%.
  const near = await fitted(0.15);
  assertClose([near.alternatives[0].parameters.k, near.alternatives[0].objective], [-3, 0.085], {
    rtol: 1e-3,
  });
  assert.match(messages(near, "second-minimum"), /objective 11[023]% higher: k = -3/);
  assert.deepEqual((await fitted(0.17)).alternatives, []);
});

Deno.test("of 199 refits, the fifth from each end bounds the bootstrap interval", async () => {
  const options = { intervals: "bootstrap", resamples: 199, seed: 4 }, { x, y } = around(3, 1);
  const optimum = await linearFit(() => [1], [[{ x, observed: y, variance: 1 }]], options);
  const refits = (await bootstrapRefits(optimum, 199, { seed: 4, threads: 1 })).map(([a]) => a)
    .sort((a, b) => a - b);
  // A refit that starts close enough to its minimum stays there. All the others differ.
  const moved = refits.filter((a) => a !== optimum.x[0]);
  assert.deepEqual([refits.length, new Set(moved).size], [199, moved.length]);
  assertClose(optimum.result.parameters.a.interval, [refits[4], refits[194]], { rtol: 1e-9 });
  assert.equal(messages(optimum.result, "failed-refits"), "");
});

Deno.test("Akaike's weights halve with each 2 ln 2 of AICc, after any shift", () => {
  const step = 2 * Math.LN2;
  const named = (model, aicc, shift) => ({
    model,
    shift,
    result: { status: "converged", statistics: { points: 9, aicc, rmse: 1 }, warnings: [] },
  });
  const { ranking } = rank([named("c", 10, 2 * step), named("a", 10), named("b", 10 + step)]);
  assert.deepEqual(ranking.map(({ model }) => model), ["a", "b", "c"]);
  assertClose(ranking.map(({ delta }) => delta), [0, step, 2 * step], { rtol: 1e-12 });
  assertClose(ranking.map(({ weight }) => weight), [4 / 7, 2 / 7, 1 / 7], { rtol: 1e-12 });
});

Deno.test("axes count while their mean variance is small, and the flattest names the worst", () => {
  // The running means of the variances are 0.01, 0.025 and 0.35.
  const axes = [[10, [0, 0.8, -0.6]], [5, [0.6, -0.48, -0.64]], [1, [0.8, 0.36, 0.48]]]
    .map(([value, direction]) => ({ value, direction }));
  const precisions = [0.05, 0.15, 0.16, 0.59, 0.6];
  assert.deepEqual(precisions.map((precision) => countWithin(axes, precision)), [1, 1, 2, 2, 3]);
  // Without the first column, the middle axis is (0, −0.75, −1).
  assert.deepEqual(rankByAxes(axes), [1, 2, 0]);
});

Deno.test("leaving out zeros keeps a model's own derivatives, and each curve has its own band", async () => {
  const x = [0, 1, 2, 4], ratios = [[1, 1.1, 0.9, 1], [1, 0.8, 1.2, 1]], slopes = [2, 30];
  const at = (places) => ({
    predict: (values, out) => out.set([...values].flatMap((b) => places.map((t) => b * t))),
    differentiate(values, _wanted, out, jacobian) {
      this.predict(values, out);
      jacobian.set([1, 0, 0, 1].flatMap((own) => places.map((t) => own * t)));
    },
  });
  const names = ["a", "b"].map((name) => ({ name, unit: "" }));
  const block = {
    kind: "series",
    parameters: names.map((one) => ({ ...one, label: "", min: 0.1, max: 99, shared: true })),
    experiment: { x: { label: "x" }, quantity: "y", conditions: {} },
    series: names.map((one, curve) => {
      const observed = x.map((t, i) => slopes[curve] * t * ratios[curve][i]);
      return { ...one, x, observed, curve };
    }),
    curves: { names, at },
    ...at(x),
  };
  const problem = () => ({ title: "lines", equations: [], blocks: [block] });
  const { parameters, experiments: [{ curves }] } = await fitModel(
    { name: "lines", toSpec: () => undefined, problem },
    [{ toSpec: () => ({}) }],
    { noise: "proportional", search: "local" },
  );
  // Each slope is the root of a quadratic in the ratios, which have a mean of 1.
  let [shares, variance] = [[1, 1], 0];
  const squares = [3.02, 3.08];
  for (let round = 0; round < 50; round++) {
    variance = shares.reduce((total, s, c) => total + squares[c] / s ** 2 - 6 / s + 3, 0) / 6;
    shares = squares.map((q) => (Math.sqrt(9 + 12 * variance * q) - 3) / (6 * variance));
  }
  Object.values(parameters).forEach(({ value, stdError }, c) => {
    const expected = slopes[c] * shares[c], size = expected * Math.sqrt(variance * 6 / 4);
    assertClose([value, stdError], [expected, size / Math.sqrt(3)], { rtol: 1e-5 });
    const { band, predictionBand } = curves[c];
    assertClose(
      [band.high.at(-1), predictionBand.low.at(-1)],
      [4 * (value + 2.776445 * stdError), 4 * (value - 2.776445 * 2 * stdError)],
      { rtol: 1e-5 },
    );
  });
});
