import assert from "node:assert/strict";
import {
  blend,
  experiment,
  fit,
  forecast,
  formula,
  loadStudy,
  pkm,
  posterior,
  reactionModel,
  runStudy,
  violationProbability,
} from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import { decay, growth, peakOf, sir } from "./models.ts";

Deno.test("quantiles from a distribution are the exact ones, and paths are whole runs", async () => {
  const options = {
    times: [1, 2],
    distributions: { k: "uniform(0.5, 1.5)" },
    quantiles: [0.05, 0.5],
    paths: 3,
    samples: 1024,
  };
  const { quantiles, paths, mean } = (await forecast(decay, options)).outputs.X;
  assertClose(quantiles.map((row) => row[1]), [Math.exp(-2.9), Math.exp(-2)], { rtol: 4e-3 });
  assertClose(mean[0], Math.exp(-0.5) - Math.exp(-1.5), { rtol: 1e-4 });
  assertClose(paths.map(([, late]) => late), paths.map(([early]) => early ** 2), { rtol: 1e-6 });
  assert.equal(paths.length, 3);
});

// Far from zero, a and b are correlated at -0.9999: drawn apart, the band would be 70 times as wide.
const rows = [[100, 2.3], [101, 3.6], [102, 6.4], [103, 7.7], [104, 10.2], [105, 11.6]];
const data = experiment({ data: { columns: ["x", "y"], rows }, variances: 0.25 });
const line = formula("a + b * x"), parameters = { a: { start: -100 }, b: { start: 1 } };

Deno.test("a forecast from a fit or a posterior keeps the correlations", async () => {
  for (const find of [fit, posterior]) {
    // With so many samples the width of a posterior's band scatters by 1%.
    const options = find === posterior ? { parameters, samples: 20_000 } : { parameters };
    const source = JSON.parse(JSON.stringify(await find(line, data, options)));
    const { quantiles: [[low], , [high]] } =
      (await forecast(source, { of: "y", times: [102.5] })).outputs.y;
    assertClose((high - low) / 2, 1.96 * 0.5 / Math.sqrt(6), { rtol: 0.06, what: find.name });
  }
});

Deno.test("a forecast of a fit has the fit's band and the data's units", async () => {
  for (const [file, name, unit] of [["mateus", "extract", "g"], ["concentrations", "A", "mM"]]) {
    const result = await runStudy(await loadStudy(`fixtures/${file}.toml`));
    const { x, band } = result.experiments[0].curves[0];
    const found = await forecast(result, { of: name, times: [`${60 * x[10]} s`], samples: 2048 });
    const { quantiles } = found.outputs[name], atol = 0.06 * (band.high[10] - band.low[10]);
    assertClose([quantiles[0][0], quantiles[2][0]], [band.low[10], band.high[10]], { atol });
    assert.deepEqual([found.x.unit, found.outputs[name].unit], ["min", unit]);
  }
});

Deno.test("a forecast follows a curved valley, where draws from the covariance leave the data", async () => {
  const result = await fit(pkm(), (await loadStudy("fixtures/mateus.toml")).experiments);
  const { quantiles } = (await forecast(result, { times: [300], samples: 1000 })).outputs.extract;
  const { low, high } = result.experiments[0].curves[0].band, atol = 0.1 * (high[120] - low[120]);
  assertClose([quantiles[0][0], quantiles[2][0]], [low[120], high[120]], { atol });
});

Deno.test("a forecast says when the fit cannot support it", async () => {
  const result = await runStudy(await loadStudy("fixtures/small-example.toml"));
  const { warnings } = await forecast(result, { samples: 64 });
  assert.match(warnings.find(({ code }) => code === "rough-uncertainty").message, /kya/);
  await assertRefused(() => forecast(decay, { end: 1 }), '"distributions" is missing');
});

Deno.test("a violation counts at an inner peak, and any of several counts", async () => {
  const thresholds = `I > ${peakOf(1.2e-4, 0.01)}`;
  const options = {
    end: 250,
    thresholds,
    distributions: { beta: "uniform(5e-5, 1.5e-4)" },
    samples: 512,
  };
  const { probability, interval } = await violationProbability(sir, options);
  assertClose(probability, 0.3, { atol: 1 / 512 });
  assertClose(interval, [0.262, 0.341], { atol: 0.003 });
  const either = await violationProbability(growth, {
    end: 10,
    thresholds: ["x > 3", "0.005 >= x"],
    distributions: { p: "uniform(-0.5, 1)" },
    samples: 512,
  });
  assertClose(either.probability, 1 - Math.log(600) / 15, { atol: 2 / 512 });
  assertClose(either.thresholds["x > 3"].probability, (1 - Math.log(300) / 10) / 1.5, {
    atol: 1 / 512,
  });
  await assertRefused(
    () => violationProbability(sir, { ...options, thresholds: "I" }),
    "two sides",
  );
});

Deno.test("runs that blow up are not averaged in, and widen the interval", async () => {
  const model = reactionModel("D(x) ~ p * x^2", { initial: { x: 1 } });
  const options = {
    end: 1,
    thresholds: "x > 1e99",
    distributions: { p: "uniform(0, 1.25)" },
    samples: 64,
  };
  const { probability, failed, interval, warnings } = await violationProbability(model, options);
  assert.ok(probability === 0 && failed >= 12 && failed <= 13 && interval[1] > 0.2);
  assert.equal(warnings[0].code, "failed-runs");
});

const times = [0, 0.5, 1, 1.5, 2, 3];
const measured = (f) =>
  experiment({ data: { columns: ["t", "X"], rows: times.map((t) => [t, f(t)]) } });
const variants = (...rates) => rates.map((k) => ({ model: decay, parameters: { k } }));
const weightsOf = ({ members }) => members.map(({ weight }) => weight);

Deno.test("weights recover a mixture, share between twins, and forecast beyond the data", async () => {
  const mixture = (t) => 0.6 * Math.exp(-t) + 0.4 * Math.exp(-3 * t);
  const found = await blend(variants(1, 1, 3), measured(mixture), { times: [6] });
  assertClose(weightsOf(found), [0.3, 0.3, 0.4], { atol: 1e-6 });
  assertClose(found.outputs.X.values, [mixture(6)], { rtol: 1e-5 });
  assertClose(found.members[0].score, Math.hypot(...times.map((t) => mixture(t) - Math.exp(-t))), {
    rtol: 1e-6,
  });
  const shares = await blend(variants(0.1, 1, 3, 9), measured(mixture), { weights: "shares" });
  assertClose(weightsOf(shares), [0, 0.6, 0.4, 0], { atol: 1e-5 });
});

Deno.test("weights that are no mixture are warned of, and shares stay between the models", async () => {
  const fast = measured((t) => Math.exp(-2 * t)), free = await blend(variants(0.5, 1), fast);
  assert.ok(weightsOf(free)[0] < 0 && free.warnings[0].code === "not-a-mixture");
  assert.deepEqual(weightsOf(await blend(variants(0.5, 1), fast, { weights: "shares" })), [0, 1]);
  const fitted = await fit(decay, fast, { parameters: { k: {} } });
  assertClose(weightsOf(await blend([decay, fitted], fast)), [0, 1], { atol: 1e-6 });
});
