import assert from "node:assert/strict";
import { parseDistribution } from "../../lib/numeric/stats/distribution.ts";
import { diagnose } from "../../lib/numeric/stats/mixing.ts";
import { createRandom, normalSampler } from "../../lib/numeric/sampling/random.ts";
import { PosteriorDensity } from "../../lib/fit/bayes/target.ts";
import { fittedProblemOf } from "../../lib/study/rebuild.ts";
import { experiment, fit, formula, posterior, reactionModel } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const rows = [[1, 2.3], [2, 3.6], [3, 6.4], [4, 7.7], [5, 10.2]];
const data = (options) => experiment({ data: { columns: ["x", "y"], rows }, ...options });
const slope = formula("a * x");

Deno.test("a normal prior and known noise give the conjugate posterior", async () => {
  const found = await posterior(slope, data({ variances: 0.25 }), {
    priors: { a: "normal(1.5, 0.2)" },
  });
  const precision = 55 / 0.25 + 25,
    { mean, sd, rhat, effectiveSamples, samples } = found.parameters.a;
  assertClose(mean, (110.5 / 0.25 + 1.5 * 25) / precision, { atol: 0.1 * precision ** -0.5 });
  assertClose(sd, precision ** -0.5, { rtol: 0.08 });
  assert.ok(rhat < 1.01 && effectiveSamples > 1000 && samples.length === 4000);
  assert.deepEqual([found.noise, found.divergences, found.warnings], [{}, 0, []]);
});

Deno.test("a flat prior and a log-flat noise prior give Student's interval", async () => {
  const parameters = { a: { start: 1 } };
  const { interval, stdError } = (await fit(slope, data(), { parameters })).parameters.a;
  const options = {
    parameters,
    noisePrior: "loguniform(1e-3, 1e3)",
    samples: 12_000,
    acceptance: 0.9,
  };
  assertClose((await posterior(slope, data(), options)).parameters.a.interval, interval, {
    atol: 0.3 * stdError,
  });
});

Deno.test("the default noise prior follows the data's scale", async () => {
  const sigmaAt = async (scale) => {
    const scaled = { columns: ["x", "y"], rows: rows.map(([x, y]) => [x, y * scale]) };
    const options = { parameters: { a: { start: scale } }, samples: 2000 };
    return (await posterior(slope, experiment({ data: scaled }), options)).noise.sigma.median /
      scale;
  };
  assertClose(await sigmaAt(1e-9), await sigmaAt(1), { rtol: 0.1 });
});

Deno.test("the gradient is that of the density, for every loss and kind of noise", async () => {
  const model = reactionModel("k, A --> B", { initial: { B: 0 } });
  const two = {
    columns: ["t", "A", "B"],
    rows: [[1, 6.2, 3.7], [2, 3.5, 6.6], [3, 2.4, 7.5], [4, 1.3, 8.9]],
  };
  for (
    const [loss, noise] of [["absolute", "common"], ["relative", "series"], ["robust", "series"]]
  ) {
    const parameters = { k: { start: 1, max: 3 }, "A(0)": { start: 9 } };
    const result = await fit(model, experiment({ data: two, rtol: 1e-12 }), {
      parameters,
      loss,
      noise,
    });
    const x = Float64Array.from(Object.values(result.parameters), ({ value }) => value);
    const target = new PosteriorDensity(fittedProblemOf(result.study, x), {
      priors: { k: "gamma(2, 1)" },
    });
    const u = Float64Array.from(target.coordinates, (_, a) => [-1.5, 2.2, -1, -2][a]),
      gradient = u.slice();
    const at = (a, step) =>
      target.logDensity(u.map((value, b) => a === b ? value + step : value), u.slice());
    target.logDensity(u, gradient);
    assertClose(gradient, u.map((_, a) => (at(a, 1e-5) - at(a, -1e-5)) / 2e-5), {
      rtol: 1e-5,
      atol: 1e-5,
      what: loss,
    });
  }
});

Deno.test("chains give the same samples on one thread as on several, and others for another seed", async () => {
  const run = async (options) =>
    (await posterior(slope, data(), { priors: { a: "lognormal(0, 1)" }, ...options })).parameters.a
      .samples;
  const one = await run({ threads: 1, samples: 20_000 });
  assert.deepEqual(await run({ threads: 3, samples: 20_000 }), one);
  assert.notEqual((await run({ seed: 2, samples: 100 }))[0], one[0]);
});

Deno.test("poor chains are warned of", async () => {
  const options = { parameters: { a: { start: 1 }, b: { start: 1 } }, samples: 200, warmup: 50 };
  const { warnings } = await posterior(formula("a * b * x"), data(), options);
  assert.ok(
    ["not-mixed", "few-samples"].every((code) => warnings.some((one) => one.code === code)),
  );
});

Deno.test("R-hat and the effective size see what is wrong with chains", () => {
  const normal = normalSampler(createRandom(1));
  const chain = (memory, shift = 0, scale = 1) => {
    let value = 0;
    return Array.from({ length: 4000 }, () => shift + scale * (value = memory * value + normal()));
  };
  // An autoregressive chain is worth (1 − ρ)/(1 + ρ) of its length.
  const sticky = diagnose(Array.from({ length: 20 }, () => chain(0.8)));
  assertClose(sticky.effectiveSamples, 80_000 / 9, { rtol: 0.1 });
  assert.ok(sticky.rhat < 1.01);
  assert.ok(diagnose([chain(0), chain(0, 1)]).rhat > 1.05);
  assert.ok(diagnose([chain(0), chain(0, 0, 3)]).rhat > 1.05);
});

Deno.test("each distribution's quantiles, density and slope agree", () => {
  const texts = [
    "Normal(1, 2)",
    "LogNormal(0, .5)",
    "uniform(-1, 3)",
    "log-uniform(1e-3, 10)",
    "halfnormal(2)",
    "half_cauchy(2)",
    "exponential(3)",
    "gamma(2.5, 1e-6)",
    "InverseGamma(2, 3)",
    "beta(2, 5)",
    "cauchy(1, 2)",
    "student(3, 1, 2)",
  ];
  for (const text of texts) {
    const { quantile, logDensity, slope } = parseDistribution(text, Number);
    // The density is the reciprocal of the quantile's slope, up to a constant.
    const [a, b] = [0.2, 0.9].map((p) =>
      logDensity(quantile(p)) + Math.log(quantile(p + 1e-3) - quantile(p - 1e-3))
    );
    assertClose(a, b, { atol: 1e-3, what: text });
    const x = quantile(0.7), step = 1e-6 * x;
    assertClose(slope(x), (logDensity(x + step) - logDensity(x - step)) / (2 * step), {
      rtol: 1e-6,
      what: text,
    });
  }
});

Deno.test("a prior that cannot be used is refused by name", async () => {
  const ask = (options, own) => () => posterior(slope, data(own), options);
  await assertRefused(ask({ priors: { a: "nomral(0, 1)" } }), "priors.a", 'did you mean "normal"');
  await assertRefused(ask({ priors: { a: "normal(1,5, 0,2)" } }), "normal(mean, sd)");
  await assertRefused(ask({ priors: { a: "normal(1, -1)" } }), "sd above 0");
  await assertRefused(ask({ priors: { a: "uniform(2, 1)" } }), "low end below");
  await assertRefused(ask({ priors: { a: "normal(1, 1)" }, parameters: { a: 2 } }), "fixes");
  await assertRefused(ask({ priors: { a: "normal(1, 1)", z: "normal(0, 1)" } }), '"z"');
  await assertRefused(
    ask({ priors: { a: "normal(1, 1)" }, noisePrior: "halfnormal(1)" }, { variances: 1 }),
    "noisePrior",
  );
});
