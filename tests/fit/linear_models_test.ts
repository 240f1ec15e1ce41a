/** Bands, likelihoods, resamples and profiles of a straight line, against regression formulas. */
import assert from "node:assert/strict";
import { rankParameters } from "../../lib/fit/estimability/estimability.ts";
import { createRandom } from "../../lib/numeric/sampling/random.ts";
import { jStat } from "../../lib/numeric/stats/statistics.ts";
import { experiment, fit, formula } from "../../mod.ts";
import { assertClose } from "../testing.ts";
import { apply, dot, form, invert, linearFit, minus, regress, square, sum } from "./dense.ts";

const X = [1, 2, 3, 4, 5, 6, 7, 8], line = (x) => [1, x], DESIGN = X.map(line);
const PRECISE = [5.1, 6.9, 9.2, 10.8, 13.1, 15.2, 16.8, 19.1];
const ROUGH = [6.0, 6.1, 10.4, 9.9, 14.2, 13.6, 18.5, 18.0];
const series = (observed, more) => ({ x: X, observed, ...more });
const diagonal = (values) => square(values.length, (i, j) => i === j ? values[i] : 0);
const student = (freedom) => jStat.studentt.inv(0.975, freedom);
const negLogNormal = (residuals, sizes) =>
  -sum(residuals.map((r, i) => Math.log(jStat.normal.pdf(r, 0, sizes[i]))));
const dataOf = (y, more) =>
  experiment({ data: { columns: ["x", "y"], rows: X.map((x, i) => [x, y[i]]) }, ...more });

Deno.test("replicates of given variances share one mean in R², and one prediction band", async () => {
  const { result } = await linearFit(line, [[
    series(PRECISE, { variance: 0.04 }),
    series(ROUGH, { variance: 0.81 }),
  ]]);
  const y = [...PRECISE, ...ROUGH], variances = y.map((_, i) => i < 8 ? 0.04 : 0.81);
  const found = regress([...DESIGN, ...DESIGN], y, diagonal(variances));
  const aboutMean = regress(y.map(() => [1]), y, diagonal(variances)).squares;
  const { r2, negLogLikelihood } = result.statistics;
  assertClose(1 - r2, found.squares / aboutMean, { rtol: 1e-8 });
  assertClose(negLogLikelihood, negLogNormal(found.residuals, variances.map(Math.sqrt)), {
    rtol: 1e-8,
  });
  assertClose(result.covariance.matrix.flat(), found.covariance.flat(), { rtol: 1e-6 });
  const { x, fitted, predictionBand: { high } } = result.experiments[0].curves[0];
  const half = 1.959964 * Math.sqrt(form(found.covariance, line(x[30])) + (0.04 + 0.81) / 2);
  assertClose(high[30] - fitted[30], half, { rtol: 1e-5 });
});

Deno.test("a size for each series has that series' share of the degrees of freedom", async () => {
  const { result } = await linearFit(line, [[series(PRECISE), series(ROUGH)]], { noise: "series" });
  const residuals = result.experiments[0].series.map((one) => minus(one.observed, one.fitted));
  const sizes = residuals.map((own) => Math.sqrt(dot(own, own) / 8));
  Object.values(result.noise.parameters).forEach(({ value, stdError }, s) =>
    assertClose([value, stdError], [sizes[s], sizes[s] / Math.sqrt(2 * 7)], { rtol: 2e-4 })
  );
  assertClose(
    result.statistics.negLogLikelihood,
    negLogNormal(residuals.flat(), sizes.flatMap((size) => X.map(() => size))),
    { rtol: 1e-6 },
  );
});

Deno.test("under the relative loss, the likelihood and the band follow the model's value", async () => {
  const { result } = await linearFit(line, [[series(ROUGH)]], { loss: "relative" });
  const [{ series: [{ fitted: f }], curves: [{ fitted, band, predictionBand }] }] =
    result.experiments;
  const shares = ROUGH.map((y, i) => y / f[i] - 1), squares = dot(shares, shares);
  assertClose(
    result.statistics.negLogLikelihood,
    negLogNormal(minus(ROUGH, f), f.map((value) => value * Math.sqrt(squares / 8))),
    { rtol: 1e-9 },
  );
  assertClose(
    predictionBand.high[70] - fitted[70],
    Math.hypot(band.high[70] - fitted[70], student(6) * fitted[70] * Math.sqrt(squares / 6)),
    { rtol: 1e-6 },
  );
});

Deno.test("the robust loss clips at 1.345 robust deviations, and has Huber's standard error", async () => {
  const y = PRECISE.with(5, 18);
  for (const more of [{ scale: 3 }, { variance: 0.04 }]) {
    const { result } = await linearFit(() => [1], [[series(y.map((v, i) => v - 2 * X[i]), more)]], {
      loss: "robust",
    });
    const { value, stdError } = result.parameters.a;
    const residuals = y.map((v, i) => v - 2 * X[i] - value);
    const limit = 1.345 * (more.variance ? 0.2 : 1.4826 * jStat.median(residuals.map(Math.abs)));
    const clipped = residuals.map((r) => Math.max(-limit, Math.min(r, limit)));
    const inside = residuals.filter((r) => Math.abs(r) < limit).length / 8;
    assertClose(sum(clipped), 0, { atol: 1e-3 * limit });
    assertClose(stdError, Math.sqrt(dot(clipped, clipped) / 7 / 8) / inside, { rtol: 1e-3 });
  }
});

Deno.test("a resample draws centred residuals, enlarged by the doubt about their size", async () => {
  for (const loss of ["absolute", "relative"]) {
    const { result, setup, covariance } = await linearFit((x) => [x], [[
      series(ROUGH, { scale: 3 }),
    ]], { loss });
    const f = result.experiments[0].series[0].fitted;
    const errorsOf = (y) => [...y].map((v, i) => (v - f[i]) / (loss === "relative" ? f[i] : 1));
    const resample = covariance.spread.sampler(), random = createRandom(2);
    const draws = Array.from({ length: 4000 }, () => {
      resample(random);
      return errorsOf(setup.seriesTerms[0].observed);
    }).flat();
    // The mean of n / χ² with 7 degrees of freedom is 8 / 5.
    const size = Math.sqrt(jStat.variance(errorsOf(ROUGH)) * 8 / 5);
    assertClose(sum(draws) / draws.length, 0, { atol: 0.03 * size });
    assertClose(Math.sqrt(dot(draws, draws) / draws.length), size, { rtol: 0.04 });
  }
});

const parameters = { a: { start: 1 }, b: { start: 1 } };
const plain = regress(DESIGN, ROUGH), rise = student(6) ** 2 * plain.squares / 6;

Deno.test("a line's profiles are parabolas, walked in even steps up to Student's limit", async () => {
  for (const own of [parameters, { a: { start: 1, min: 0 }, b: { start: 1, min: 0 } }]) {
    const { profiles } = await fit(formula("a + b * x"), dataOf(ROUGH), {
      parameters: own,
      intervals: "profile",
    });
    Object.values(profiles).forEach(({ values, objective, limit }, k) => {
      const parabola = values.map((value) =>
        (value - plain.values[k]) ** 2 / plain.covariance[k][k]
      );
      assertClose(objective, parabola.map((part) => plain.squares + part), { rtol: 1e-5 });
      assertClose(limit, plain.squares + rise, { rtol: 1e-6 });
      const heights = parabola.map((part, i) =>
        Math.sign(values[i] - plain.values[k]) * Math.sqrt(part / rise)
      );
      const strides = minus(heights.slice(1), heights);
      assert.ok(strides.every((stride) => stride >= 0 && stride < 0.4), String(strides));
      assert.ok(heights[0] < -0.999 && heights.at(-1) > 0.999 && heights.length < 20);
    });
  }
});

Deno.test("the profile interval of a ratio is Fieller's, as a parameter or derived", async () => {
  const [a, b] = plain.values, [[aa, ab], [, bb]] = plain.covariance;
  // The roots of (a − r b)² = t²s² (Vaa − 2 r Vab + r² Vbb).
  const [p, q, r] = [b * b - rise * bb, a * b - rise * ab, a * a - rise * aa];
  const ends = [-1, 1].map((sign) => (q + sign * Math.sqrt(q * q - p * r)) / p);
  const options = { parameters, intervals: "profile" };
  const direct = await fit(formula("b * (a + x)"), dataOf(ROUGH), options);
  assertClose(direct.parameters.a.interval, ends, { rtol: 1e-4 });
  const { derived } = await fit(formula("a + b * x"), dataOf(ROUGH), {
    ...options,
    derived: { lag: "a / b", tiny: "1e-6 * a / b", level: "a + 4 * b - 11" },
  });
  assertClose(derived.lag.interval, ends, { rtol: 1e-3 });
  assertClose(derived.tiny.interval, ends.map((end) => 1e-6 * end), { rtol: 1e-3 });
  const half = Math.sqrt(rise * form(plain.covariance, [1, 4])), level = a + 4 * b - 11;
  assertClose(derived.level.interval, [level - half, level + half], { atol: 1e-3 * half });
});

Deno.test("estimability of correlated parameters follows from their normal equations", async () => {
  const design = X.map((x) => [1, x, x * x]), starts = [2, 1.5, 0.1], sizes = [0.5, 3, 0.01];
  const y = PRECISE.map((value, i) => value + 0.2 * X[i] ** 2),
    variances = diagonal(X.map(() => 4));
  const { ranking, reducedHessian } = await rankParameters(
    formula("a + b * x + c * x^2"),
    [dataOf(y, { variances: 4 })],
    {
      parameters: { a: { start: starts[0] }, b: { start: starts[1] }, c: { start: starts[2] } },
      uncertainty: { a: sizes[0], b: sizes[1], c: sizes[2] },
      precision: 10,
    },
  );
  const whole = regress(design, y, variances),
    order = ranking.map(({ name }) => "abc".indexOf(name));
  assert.deepEqual(order, [1, 0, 2]);
  ranking.forEach(({ norm, objective, ratio }, k) => {
    const free = order.slice(0, k + 1), held = 2 - k;
    const rest = minus(y, apply(design, starts.map((start, j) => free.includes(j) ? 0 : start)));
    const part = regress(design.map((row) => free.map((j) => row[j])), rest, variances);
    assertClose([norm, objective], [
      sizes[order[k]] / Math.sqrt(part.covariance[k][k]),
      part.squares,
    ], { rtol: 1e-6 });
    const critical = (part.squares - whole.squares) / held;
    const corrected = Math.max(critical - 1, 2 * critical / (held + 2));
    assertClose(ratio, held && held / 8 * (corrected - 1), { rtol: 1e-6 });
  });
  // The squares of the singular values have the trace and the determinant of the information.
  const scaled = square(3, (i, j) => whole.information[i][j] * starts[i] * starts[j]);
  const squares = reducedHessian.singularValues.map((value) => value ** 2);
  assertClose([sum(squares), sum(squares.map(Math.log))], [
    sum(scaled.map((row, j) => row[j])),
    invert(scaled).logDeterminant,
  ], { rtol: 1e-6 });
  assertClose(
    [..."abc"].map((name) => reducedHessian.selected[name].relativeError),
    whole.values.map((value, j) => Math.sqrt(whole.covariance[j][j]) / Math.abs(value)),
    { rtol: 1e-5 },
  );
});

Deno.test("with estimated noise, estimability counts in units of that noise", async () => {
  const { ranking } = await rankParameters(formula("a + b * x"), [dataOf(ROUGH)], { parameters });
  const noise = Math.sqrt(plain.squares / 6);
  assertClose([ranking[0].norm, ranking[1].objective], [Math.hypot(...X) / noise, 6], {
    rtol: 1e-6,
  });
});

Deno.test("what the data determine of inseparable parameters is named with its powers", async () => {
  const start = (value) => ({ start: value, min: 0 });
  for (
    const [text, combination] of [
      ["a * b^2 * x + c", /^a \* b\^2$/],
      ["a / sqrt(b) * x + c", /^a \/ b\^0\.5$/],
      ["(a - 3 * b) * x + c", /^a - 3 \* b$/],
      ["(a + 2 * b - 4 * c) * x", /^a (\+ 2 \* b - 4 \* c|- 4 \* c \+ 2 \* b)$/],
      ["a * b / c * x", /^a (\* b \/ c|\/ c \* b)$/],
    ]
  ) {
    const { inseparable } = await rankParameters(
      formula(text),
      [dataOf(PRECISE, { variances: 0.04 })],
      { parameters: { a: start(5), b: start(0.8), c: start(2.5) }, search: "local" },
    );
    assert.match(inseparable.flatMap((group) => group.combinations).join(), combination);
  }
});

Deno.test("the profile interval of an exponential is the exponential of the interval", async () => {
  const half = Math.sqrt(rise * plain.covariance[0][0]), excess = plain.values[0] - 2;
  const { derived: { grown } } = await fit(formula("a + b * x"), dataOf(ROUGH), {
    parameters,
    intervals: "profile",
    derived: { grown: "exp(a - 2)" },
  });
  assertClose(grown.interval, [Math.exp(excess - half), Math.exp(excess + half)], { rtol: 1e-3 });
});
