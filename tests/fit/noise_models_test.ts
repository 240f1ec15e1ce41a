/** The noise models against scipy's densities, maximised by Nelder and Mead, and against closed forms. */
import assert from "node:assert/strict";
import { PosteriorDensity } from "../../lib/fit/bayes/target.ts";
import { createRandom, normalSampler } from "../../lib/numeric/sampling/random.ts";
import { fittedProblemOf } from "../../lib/study/rebuild.ts";
import { experiment, fit, formatResult, formula, posterior, reactionModel } from "../../mod.ts";
import { codes, mateus } from "../extraction/mateus.ts";
import { zekovic } from "../../mod.ts";
import { assertClose, assertRefused, kinefit } from "../testing.ts";

const T = [1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18];
const Y = [8.4, 6.2, 5.9, 4.3, 3.9, 2.7, 2.2, 1.25, 0.98, 0.49, 0.47, 0.21];
const CENSORED = Y.map((y) => y < 0.6 ? "<0.6" : y > 8 ? ">8" : y);
const LOGGED = {
  t: [1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 16, 17, 18, 19],
  y: [
    8.287,
    6.953,
    5.688,
    4.793,
    3.779,
    2.962,
    2.266,
    1.403,
    1.253,
    0.958,
    0.957,
    0.843,
    0.608,
    0.484,
    0.273,
    0.124,
  ],
};

const decay = formula("a * exp(-k * t)");
const parameters = { a: { start: 5, min: 0 }, k: { start: 0.5, min: 0 } };
const sum = (values) => values.reduce((a, b) => a + b, 0);
const dataOf = (y, t = T, more = {}) =>
  experiment({ data: { columns: ["t", "y"], rows: t.map((at, i) => [at, y[i]]) }, ...more });
const valuesOf = (estimates, key = "value") =>
  Object.values(estimates).map((estimate) => estimate[key]);

/** Each has scipy's values, −ln L, and standard errors from the observed information. */
const MAXIMA = {
  proportional: [dataOf(Y), "proportional", [10.07938, 0.2034505, 0.1158041], -1.2586915, [
    0.614643,
    0.006231,
    0.023953,
  ]],
  combined: [dataOf(Y), "combined", [10.05849, 0.2019416, 0.07122044, 0.0672876], -3.5052108, [
    0.420417,
    0.00625,
    0.034375,
    0.02057,
  ]],
  censored: [dataOf(CENSORED), "common", [9.993918, 0.2020741, 0.2712695], 2.6893063, [
    0.40558,
    0.011072,
    0.066394,
  ]],
  "proportional and censored": [
    dataOf(CENSORED),
    "proportional",
    [10.13014, 0.2022308, 0.0780664],
    0.5552773,
    [0.519397, 0.006761, 0.01981],
  ],
  "known and censored": [
    dataOf(CENSORED, T, { variances: 0.09 }),
    "auto",
    [10.03636, 0.2031509],
    2.768457,
    [0.438023, 0.011968],
  ],
  autocorrelated: [
    dataOf(LOGGED.y, LOGGED.t),
    "autocorrelated",
    [10.15196, 0.2001564, 0.1524109, 0.6721814],
    -11.4659204,
    [0.232777, 0.007605, 0.04072, 0.18681],
  ],
};

for (const [name, [data, noise, values, negLogLikelihood, errors]] of Object.entries(MAXIMA)) {
  Deno.test(`${name} noise gives the maximum of its likelihood`, async () => {
    const result = await fit(decay, data, { parameters, noise });
    const all = { ...result.parameters, ...result.noise.parameters },
      { points: n, aicc, bic } = result.statistics;
    assertClose(valuesOf(all), values, { rtol: 2e-6 });
    assertClose(result.statistics.negLogLikelihood, negLogLikelihood, { atol: 1e-6 });
    assertClose(aicc - bic, values.length * (2 * n / (n - values.length - 1) - Math.log(n)), {
      atol: 1e-9,
    });
    // The noise's own errors ignore those of the model, which matters by a tenth with so few points.
    assertClose(valuesOf(all, "stdError").slice(2), errors.slice(2), { rtol: 0.12 });
    for (const { value, interval } of Object.values(result.noise.parameters)) {
      assert.ok(interval[0] < value && value < interval[1]);
    }
    // The model's errors allow for the points that the fit uses up, and for doubt about the noise's shape.
    const widening = valuesOf(result.parameters, "stdError").map((error, j) => error / errors[j]);
    const measured = name.includes("censored") ? 8 : n;
    const usual = name.startsWith("known") ? 1 : Math.sqrt(measured / (measured - 2));
    if (values.length < 4) assertClose(widening, [usual, usual], { rtol: 0.05 });
    else assert.ok(widening.every((ratio) => ratio > 1 && ratio < 1.5), String(widening));
  });

  Deno.test(`${name} noise gives intervals of every kind that agree`, async () => {
    const widthOf = ({ parameters: { k: { interval } } }) => interval[1] - interval[0];
    const linear = widthOf(await fit(decay, data, { parameters, noise }));
    const options = { parameters, noise, search: "local", threads: 1 };
    const others = [
      await fit(decay, data, { ...options, intervals: "profile" }),
      await fit(decay, data, { ...options, intervals: "bootstrap", resamples: 400 }),
      await posterior(decay, data, { ...options, samples: 1000, chains: 1, warmup: 200 }),
    ];
    // So few points make the kinds differ by up to a third.
    assertClose(others.map(widthOf), [linear, linear, linear], { rtol: 0.33 });
  });
}

Deno.test("lognormal noise is regression on the logarithms", async () => {
  const n = T.length, logs = Y.map(Math.log), [t0, y0] = [sum(T) / n, sum(logs) / n];
  const stt = sum(T.map((t) => (t - t0) ** 2)),
    slope = sum(T.map((t, i) => (t - t0) * logs[i])) / stt;
  const rss = sum(T.map((t, i) => (logs[i] - y0 - slope * (t - t0)) ** 2)),
    s = Math.sqrt(rss / (n - 2));
  const result = await fit(decay, dataOf(Y), { parameters, noise: "lognormal" });
  const { k } = result.parameters, { x, fitted, predictionBand } = result.experiments[0].curves[0];
  assertClose([k.value, k.stdError], [-slope, s / Math.sqrt(stt)], { rtol: 1e-7 });
  assertClose([result.objective, result.noise.parameters.sd.value], [rss, Math.sqrt(rss / n)], {
    rtol: 1e-7,
  });
  assertClose(
    result.statistics.negLogLikelihood,
    n / 2 * (Math.log(2 * Math.PI * rss / n) + 1) + sum(logs),
    { rtol: 1e-9 },
  );
  const factor = Math.exp(2.228139 * s * Math.sqrt(1 + 1 / n + (x[90] - t0) ** 2 / stt));
  assertClose([predictionBand.low[90], predictionBand.high[90]], [
    fitted[90] / factor,
    fitted[90] * factor,
  ], { rtol: 1e-6 });
});

Deno.test("least squares states its likelihood, and is the common law by another route", async () => {
  const plain = await fit(decay, dataOf(Y), { parameters }), rss = plain.objective;
  assertClose(plain.statistics.negLogLikelihood, 6 * (Math.log(2 * Math.PI * rss / 12) + 1), {
    rtol: 1e-12,
  });
  // The quantiles of χ² with 10 degrees of freedom are 20.4832 and 3.24697.
  const { value, stdError, interval } = plain.noise.parameters.sd;
  assertClose(
    [value, stdError, ...interval],
    [10, 200, 20.4832, 3.24697].map((by) => Math.sqrt(rss / by)),
    { rtol: 1e-5 },
  );
  const byLaw = await fit(decay, dataOf(Y), { parameters, noise: { y: "common" } });
  assertClose(valuesOf(byLaw.parameters, "stdError"), valuesOf(plain.parameters, "stdError"), {
    rtol: 1e-7,
  });
  for (const key of ["aicc", "r2", "rmse", "negLogLikelihood"]) {
    assertClose(byLaw.statistics[key], plain.statistics[key], { rtol: 1e-9, what: key });
  }
  const bandOf = (result) => result.experiments[0].curves[0].predictionBand.high;
  assertClose(bandOf(byLaw), bandOf(plain), { rtol: 1e-7 });
  const known = await fit(decay, dataOf(Y, T, { variances: 0.09 }), { parameters });
  assertClose(
    known.statistics.negLogLikelihood,
    (rss / 0.09 + 12 * Math.log(2 * Math.PI * 0.09)) / 2,
    { rtol: 1e-9 },
  );
});

Deno.test("the unit of the data changes a size of the noise, and nothing else", async () => {
  const { data: { rows }, ...conditions } = mateus().toSpec();
  const inMilligrams = {
    columns: ["t (min)", "a (mg)", "b (mg)"],
    rows: rows.map(([t, a, b]) => [t, 1000 * a, 1000 * b]),
  };
  for (const noise of ["cumulative", "common", "combined", "autocorrelated"]) {
    const [g, mg] = [
      await fit(zekovic(), mateus(), { noise }),
      await fit(zekovic(), mateus({ ...conditions, data: inMilligrams }), { noise }),
    ];
    assertClose(valuesOf(mg.parameters, "stdError"), valuesOf(g.parameters, "stdError"), {
      rtol: 1e-4,
      what: noise,
    });
    assertClose(mg.noise.parameters.sd.value, 1000 * g.noise.parameters.sd.value, {
      rtol: 1e-4,
      what: noise,
    });
    assertClose(
      mg.statistics.negLogLikelihood - g.statistics.negLogLikelihood,
      34 * Math.log(1000),
      { rtol: 1e-6 },
    );
    assertClose(mg.statistics.aicc, g.statistics.aicc, { rtol: 1e-6, what: noise });
    const widthOf = ({ experiments: [{ curves: [{ predictionBand: { low, high } }] }] }) =>
      high[60] - low[60];
    assertClose(widthOf(mg), 1000 * widthOf(g), { rtol: 1e-4, what: noise });
  }
});

Deno.test("given noise weighs each value by its own standard deviation", async () => {
  const sd = Y.map((y) => 0.05 + 0.1 * y),
    weights = sd.map((s) => s ** -2),
    f = T.map((t) => Math.exp(-0.2 * t));
  const data = experiment({
    data: { columns: ["t", "y", "SD"], rows: T.map((t, i) => [t, Y[i], sd[i]]) },
  });
  const result = await fit(decay, data, {
    parameters: { a: { start: 5 }, k: 0.2 },
    noise: "given",
  });
  const information = sum(f.map((value, i) => weights[i] * value ** 2));
  const { value, stdError } = result.parameters.a;
  assertClose([value, stdError], [
    sum(f.map((value, i) => weights[i] * value * Y[i])) / information,
    information ** -0.5,
  ], { rtol: 1e-8 });
  await assertRefused(
    () => fit(decay, dataOf(Y), { parameters, noise: "given" }),
    'no column of standard deviations for "y"',
  );
});

const chain = reactionModel("k, A --> B", { initial: { A: 10, B: 0 } });
const both = (first = [0, 10, 0]) =>
  experiment({
    data: {
      columns: ["t", "A", "B"],
      rows: [first, ...T.map((t, i) => [t, Y[i], 10 - 10 * Math.exp(-0.2 * t) + 0.3 * (-1) ** i])],
    },
    rtol: 1e-11,
  });
const rate = { k: { start: 0.5 } };

Deno.test("each series may have its own noise, also by a flag", async () => {
  const { noise, experiments: [{ series: [a, b] }] } = await fit(chain, both(), {
    parameters: rate,
    noise: { A: "proportional", B: "common" },
  });
  const rms = (values) => Math.sqrt(sum(values.map((value) => value ** 2)) / values.length);
  assertClose(noise.parameters["cv(A)"].value, rms(a.observed.map((y, i) => y / a.fitted[i] - 1)), {
    rtol: 1e-7,
  });
  assertClose(
    [noise.parameters["sd(B)"].value, b.noise],
    [0, 0].map(() => rms(b.observed.map((y, i) => y - b.fitted[i]))),
    { rtol: 1e-7 },
  );
  await assertRefused(
    () => fit(chain, both(), { parameters: rate, noise: { a: "lognormal" } }),
    'did you mean "A"',
  );
  const { stdout } = await kinefit([
    "fit",
    "fixtures/concentrations.toml",
    "--noise",
    "A=combined,B=common",
    "--json",
  ]);
  assert.deepEqual(JSON.parse(stdout).noise.model, { A: "combined", B: "common" });
});

Deno.test("a value where the model is always 0 is left out if it is 0, and otherwise named", async () => {
  for (const options of [{ noise: "proportional" }, { noise: "lognormal" }, { loss: "relative" }]) {
    await assertRefused(
      () => fit(chain, both([0, 10, 0.15]), { parameters: rate, ...options }),
      'the model is 0 for "B" at time 0',
      "0.15",
      '"combined"',
    );
  }
  const { statistics, experiments } = await fit(chain, both(), {
    parameters: rate,
    noise: "proportional",
  });
  assert.deepEqual([statistics.points, experiments[0].series[1].x.length], [25, 13]);
  await assertRefused(
    () => fit(decay, dataOf(Y.with(4, -1)), { parameters, noise: "lognormal" }),
    "found -1",
    "at t 5",
  );
  const late = await fit(formula("a * max(10 - t, 0)"), dataOf(Y), {
    parameters: { a: { start: 1 } },
    noise: "proportional",
  });
  assert.match(late.warnings[0].message, /the model is 0 for "y" at t 10, where 1.25 was measured/);
});

Deno.test("options that contradict each other are refused, and unusable limits are said to be left out", async () => {
  await assertRefused(
    () => fit(decay, dataOf(Y), { parameters, noise: "combined", loss: "robust" }),
    '"loss"',
  );
  await assertRefused(
    () => fit(decay, dataOf(Y, T, { variances: 1 }), { parameters, noise: "lognormal" }),
    "choose one",
  );
  const result = await fit(decay, dataOf(CENSORED), { parameters, noise: "autocorrelated" });
  assert.equal(result.statistics.points, 8);
  assert.ok(codes(result).includes("censored-left-out"));
});

Deno.test("the relative loss is warned of with the size of its bias, which proportional noise lacks", async () => {
  const t = T.flatMap((at) => [at, at]),
    data = dataOf(t.map((at, i) => 10 * Math.exp(-0.2 * at) * (i % 4 % 3 ? 1.2 : 0.8)), t);
  const relative = await fit(decay, data, { parameters, loss: "relative" });
  assertClose(relative.parameters.a.value, 10.4, { rtol: 1e-7 });
  assert.match(
    relative.warnings.find(({ code }) => code === "relative-bias").message,
    /about 4% too high.*"proportional"/,
  );
  assertClose(
    valuesOf((await fit(decay, data, { parameters, noise: "proportional" })).parameters),
    [10, 0.2],
    { rtol: 1e-7 },
  );
});

Deno.test("residuals that clearly favour another noise name it", async () => {
  const t = Array.from({ length: 120 }, (_, i) => 0.2 * (i + 1));
  const warned = async (sizeAt, noise, kept = 0) => {
    const normal = normalSampler(createRandom(3));
    let error = 0;
    const y = t.map((at) => 10 * Math.exp(-0.2 * at)).map((f) =>
      f + sizeAt(f) * (error = kept * error + normal())
    );
    const { warnings } = await fit(decay, dataOf(y, t), { parameters, noise, search: "local" });
    return warnings.map(({ message }) => /set noise to "(\w+)"/.exec(message)[1]);
  };
  assert.deepEqual(await warned(() => 0.01, "common"), []);
  assert.deepEqual(await warned((f) => 0.05 * f, "proportional"), []);
  assert.deepEqual(await warned((f) => Math.hypot(0.05, 0.05 * f), "common"), ["combined"]);
  assert.match((await warned(() => 0.01, "proportional")).join(), /^(common|combined)$/);
  assert.deepEqual(await warned(() => 0.01, "common", 0.7), ["autocorrelated"]);
  assert.deepEqual(await warned(() => 0.01, "autocorrelated", 0.7), []);
});

Deno.test("the posterior's gradient is that of its density, under every noise model", async () => {
  const fits = [
    ...Object.values(MAXIMA).map(([data, noise]) => fit(decay, data, { parameters, noise })),
    fit(decay, dataOf(CENSORED), { parameters, noise: "lognormal" }),
    ...["cumulative", "combined", "autocorrelated"].map((noise) =>
      fit(zekovic(), mateus(), { noise })
    ),
  ];
  for (const result of await Promise.all(fits)) {
    const x = Float64Array.from(valuesOf(result.parameters));
    const target = new PosteriorDensity(fittedProblemOf(result.study, x), { priors: {} });
    const point = Float64Array.of(
      ...x.map((value) => 1.02 * value),
      ...target.likelihood.levels.map(({ start }) => 0.9 * start),
    );
    const gradient = point.slice();
    target.likelihood.evaluate(point, gradient);
    const at = (a, factor) =>
      target.likelihood.evaluate(point.with(a, factor * point[a]), point.slice());
    assertClose(
      gradient.map((slope, a) => slope * point[a]),
      point.map((_, a) => (at(a, 1 + 1e-6) - at(a, 1 - 1e-6)) / 2e-6),
      {
        rtol: 1e-4,
        atol: 1e-5,
        what: result.noise.description,
      },
    );
  }
});

Deno.test("a fit and a posterior say how each treats outliers", async () => {
  const options = { parameters, loss: "robust" };
  assert.match(formatResult(await fit(decay, dataOf(Y), options)), /Huber's loss/);
  assert.match(
    formatResult(await posterior(decay, dataOf(Y), { ...options, samples: 100 })),
    /Student's, with 4 degrees/,
  );
});

Deno.test("a normal prior is one more measurement", async () => {
  const line = formula("b * t"),
    stt = sum(T.map((t) => t * t)),
    sty = sum(T.map((t, i) => t * Y[i]));
  const priors = { b: "normal(0.5, 0.05)" },
    information = stt / 4 + 400,
    mean = (sty / 4 + 200) / information;
  const known = await fit(line, dataOf(Y, T, { variances: 4 }), { priors, intervals: "profile" });
  const { value, stdError, interval } = known.parameters.b, half = 1.959964 * information ** -0.5;
  assertClose(
    [value, stdError, ...interval],
    [mean, information ** -0.5, mean - half, mean + half],
    { rtol: 1e-5 },
  );
  assertClose(known.objective, sum(T.map((t, i) => (Y[i] - mean * t) ** 2)) / 4, { rtol: 1e-7 });

  // With unknown noise, the same holds for the most likely variance.
  const { parameters: { b }, objective, noise } = await fit(line, dataOf(Y), { priors });
  const variance = objective / 12;
  assertClose(b.value, (sty / variance + 200) / (stt / variance + 400), { rtol: 1e-7 });
  assertClose(b.stdError, Math.sqrt(12 / 11 / (stt / variance + 400)), { rtol: 1e-5 });
  assertClose(noise.parameters.sd.value, Math.sqrt(objective / 11), { rtol: 1e-9 });
  assert.ok(
    codes(await fit(line, dataOf(Y), { priors, intervals: "bootstrap" })).includes(
      "linear-intervals",
    ),
  );
});

Deno.test("a prior determines what the data cannot, under cumulative noise too", async () => {
  const free = await fit(zekovic(), mateus());
  const { parameters: { x0, k1, k2 } } = await fit(zekovic(), mateus(), {
    priors: { x0: "normal(6.9, 0.2) %" },
  });
  assertClose([x0.value, k1.value], [0.069, free.parameters.k1.value], { rtol: 1e-5 });
  assertClose((x0.interval[1] - x0.value) / 0.002, 2.04, { rtol: 0.01 });
  assertClose(k2.stdError, free.parameters.k2.stdError, { rtol: 1e-3 });
});
