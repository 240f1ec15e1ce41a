import assert from "node:assert/strict";
import {
  blend,
  cheapestIntervention,
  estimability,
  experiment,
  exportResults,
  fit,
  forecast,
  formula,
  loadStudy,
  posterior,
  reactionModel,
  runStudy,
  shortestIntervention,
  simulate,
  sobol,
  thresholdTime,
  violationProbability,
} from "../../mod.ts";
import { parameterFlags, rangeIn } from "../../tui/commands/flags.ts";
import { assertClose, assertRefused, inTempDir, kinefit } from "../testing.ts";
import { decay } from "./models.ts";

const batch = reactionModel("k, A --> B\nheat ~ T", {
  initial: { A: "2 mM", B: 0 },
  parameters: { k: "6 1/h", T: "40 degC" },
});
const rows = [[2, 1.65], [5, 1.2], [10, 0.745], [15, 0.44], [20, 0.275], [30, 0.095]];
const measured = experiment({ data: { columns: ["t (min)", "A (mM)"], rows } });
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

Deno.test("a distribution takes a unit, and bare numbers far from the model's are warned of", async () => {
  const options = { of: "heat", times: [1], quantiles: [0.5, 0.8413447], samples: 1024 };
  const stated = await forecast(batch, { ...options, distributions: { T: "normal(40, 2) degC" } });
  assertClose(stated.outputs.heat.quantiles.flat(), [313.15, 315.15], { atol: 0.02 });
  assert.deepEqual(codesOf(stated), []);
  const bare = await forecast(batch, { ...options, distributions: { T: "normal(40, 2)" } });
  assert.deepEqual(codesOf(bare), ["units-assumed"]);
  const indices = await sobol(batch, { of: "A", at: 1, bounds: { k: [4, 8] }, samples: 256 });
  assert.ok(codesOf(indices).includes("units-assumed"));
  const wide = await forecast(decay, { end: 1, distributions: { k: "normal(1, 1)" }, samples: 16 });
  assert.deepEqual(codesOf(wide), ["negative-values"]);
  await assertRefused(
    () => forecast(batch, { ...options, distributions: { T: "normal(40, 2) mL" } }),
    '"distributions.T"',
    "cannot be converted",
  );
});

Deno.test("a range in a flag has its unit at both ends", () => {
  assert.deepEqual(rangeIn("30..50 degC"), ["30 degC", "50 degC"]);
  assert.deepEqual(rangeIn("30 min..2 h"), ["30 min", "2 h"]);
  assert.deepEqual(rangeIn("1e-3..2e-3"), [1e-3, 2e-3]);
  assert.deepEqual(parameterFlags({ parameter: ["k=1..9 1/h"] }), {
    k: { min: "1 1/h", max: "9 1/h" },
  });
});

Deno.test("inequalities take units, ranges and conjunctions", async () => {
  const options = { end: 10, distributions: { k: "uniform(0, 0.2)" }, samples: 512 };
  const texts = [
    "A < 1 mM",
    '"1 mM" > A',
    "0.5 mM < A < 1 mM",
    "A < 1 mM && t < 5 min",
    "A > 1 mM && t > 9",
  ];
  const { thresholds } = await violationProbability(batch, { ...options, thresholds: texts });
  // A has halved by the time t if k is above ln 2 / t.
  const by = (t) => 1 - Math.LN2 / t / 0.2;
  assertClose(texts.map((text) => thresholds[text].probability), [
    by(10),
    by(10),
    by(10),
    by(5),
    1 - by(9),
  ], { atol: 0.01 });
  await assertRefused(
    () => violationProbability(batch, { ...options, thresholds: 'A > "2 L"' }),
    '"L" cannot be converted to M',
  );
  assertClose(simulate(batch, { end: 60 }).at("A", "0.5 h"), 2e-3 * Math.exp(-3), { rtol: 1e-7 });
});

Deno.test("a run that blows up has violated the thresholds that it passed", async () => {
  // x = 1 / (1 − q·t) passes 100 by t = 9 if q is above 0.11.
  const model = reactionModel("D(x) ~ q * x^2", { initial: { x: 1 } });
  const { probability, failed } = await violationProbability(model, {
    end: 9,
    thresholds: "x > 100",
    distributions: { q: "uniform(0.1, 0.3)" },
    samples: 128,
  });
  assertClose([probability, failed], [0.95, 0], { atol: 0.01 });
});

Deno.test("a level that is only approached is not reached, and one that is met is", async () => {
  const solution = simulate(batch, { end: 5000 });
  assert.deepEqual([thresholdTime(solution, "A", 0), thresholdTime(solution, "B", "2 mM")], [
    undefined,
    undefined,
  ]);
  assertClose(thresholdTime(solution, "A", 2e-9), 10 * Math.log(1e6), { rtol: 1e-6 });
  const filled = simulate(reactionModel("D(x) ~ 0.1 * off(3)", { initial: { x: 0 } }), { end: 9 });
  assertClose(thresholdTime(filled, "x", 0.3), 3, { rtol: 1e-9 });
  const { probability } = await violationProbability(batch, {
    end: 5000,
    thresholds: ["A < 0", "B > 2 mM"],
    distributions: { k: "uniform(0.1, 0.2)" },
    samples: 16,
  });
  assert.equal(probability, 0);
});

Deno.test("a limit that is always touched does not cut the search for a window short", async () => {
  const model = reactionModel("D(x) ~ r", { initial: { x: 0 }, parameters: { r: 1 } });
  const found = await shortestIntervention(model, {
    end: 10,
    keep: "0 <= x <= 6.9",
    change: { r: 0 },
  });
  assertClose(found.cost, 3.1, { rtol: 1e-6 });
});

Deno.test("a window holds an event at its start, and outlasts the model's own change", async () => {
  const dosed = reactionModel("D(x) ~ 0\n@discrete_events tau => [x ~ x + dose]", {
    initial: { x: 0 },
    parameters: { tau: 2, dose: 1 },
  });
  // The doses at 2 and 4 are within the window, and those at 6 and 8 are not.
  const goal = { end: 9, keep: "x < 3", window: [2, 6] };
  const found = await cheapestIntervention(dosed, {
    ...goal,
    bounds: { dose: [0, 1] },
    cost: "-dose",
  });
  assertClose(found.parameters.dose, 0.5, { rtol: 1e-5 });
  await assertRefused(
    () => cheapestIntervention(dosed, { ...goal, bounds: { tau: [1, 5] }, cost: "tau" }),
    '"tau" sets the time of an event',
  );
  const halved = reactionModel("D(x) ~ r\n@discrete_events [4] => [r ~ r / 2]", {
    initial: { x: 0 },
    parameters: { r: 1 },
  });
  // x ends at 2 + 4·r + 3·0.5.
  const slowed = await cheapestIntervention(halved, {
    ...goal,
    keep: "x < 4.5",
    bounds: { r: [0, 1] },
    cost: "-r",
  });
  assertClose(slowed.solution.values("r", [1, 3, 5, 7]), [1, 0.25, 0.25, 0.5], { rtol: 1e-5 });
});

Deno.test("a formula is asked by its own names", async () => {
  const data = { columns: ["S", "rate"], rows: [[1, 2.1], [2, 3.9], [3, 6]] };
  const result = await fit(formula("rate = a * S"), experiment({ data }), {
    parameters: { a: { start: 1 } },
  });
  const { outputs } = await forecast(result, { of: "rate / S", times: [5], samples: 256 });
  assertClose(outputs["rate / S"].quantiles[1], [27.9 / 14], { rtol: 1e-3 });
});

Deno.test("priors and uncertainties take units, and a prior that cannot be meant is named", async () => {
  const sampler = { samples: 200, warmup: 100, threads: 1 };
  const tight = await posterior(batch, measured, {
    ...sampler,
    priors: { k: "normal(6.03, 0.001) 1/h" },
  });
  assertClose(tight.parameters.k.mean, 0.1005, { rtol: 1e-4 });
  assert.ok(!codesOf(tight).includes("prior-conflict"));
  const wrong = await posterior(batch, measured, {
    ...sampler,
    priors: { k: "lognormal(1.8, 0.2)" },
  });
  assert.ok(codesOf(wrong).includes("prior-conflict"));
  await assertRefused(
    () => posterior(batch, measured, { parameters: { k: {}, T: {} } }),
    'the data set no limit to "T"',
  );
  const norms = await Promise.all(
    [0.01, "0.6 1/h"].map(async (k) =>
      (await estimability(batch, measured, { parameters: { k: {} }, uncertainty: { k } }))
        .ranking[0].norm
    ),
  );
  assertClose(norms[1], norms[0], { rtol: 1e-12 });
});

Deno.test("commands take saved fits and posteriors, and flags outrank a study's questions", () =>
  inTempDir(async (folder) => {
    const study = await loadStudy("fixtures/concentrations.toml"), result = await runStudy(study);
    await exportResults(`${folder}/fit.json`, result);
    const sampler = { ...study.options, samples: 100, warmup: 100, threads: 1 };
    await exportResults(
      `${folder}/samples.json`,
      await posterior(study.model, study.experiments, sampler),
    );
    await Deno.writeTextFile(
      `${folder}/asks.toml`,
      [
        "format = 1",
        "[model]",
        'reactions = "k, X --> 0"',
        "initial = { X = 1 }",
        "[analyze.forecast]",
        "times = [1]",
        "samples = 64",
        'distributions = { k = "uniform(0, 1)", "X(0)" = "normal(1, 1e-9)" }',
      ].join("\n"),
    );
    const [course, sampled, flagged] = await Promise.all([
      ["simulate", "fit.json", "--times", "10"],
      ["analyze", "samples.json", "--forecast", "A", "--times", "10", "--samples", "64"],
      ["analyze", "asks.toml", "--parameter", "k=2", "--samples", "16"],
    ].map(async (args) =>
      JSON.parse((await kinefit([...args, "--json"], { cwd: folder })).stdout)
    ));
    const left = 50 * Math.exp(-10 * result.parameters.k1.value);
    assertClose(course.values.A, [left], { rtol: 1e-6 });
    assert.equal(sampled.from, "posterior");
    assertClose(sampled.answers[0].answer.outputs.A.mean, [left], { rtol: 0.02 });
    const { outputs, samples } = flagged.answers[0].answer;
    assertClose([outputs.X.mean[0], samples], [Math.exp(-2), 16], { rtol: 1e-6 });
  }));

Deno.test("a fit without units of its own is not applied to data in other units", async () => {
  const data = { columns: ["t (s)", "A (mM)"], rows: rows.map(([t, a]) => [60 * t, a]) };
  const seconds = experiment({ data }), parameters = { k: { start: 0.1 } };
  const bare = reactionModel("k, A --> 0", { initial: { A: 2 } });
  for (const model of [bare, formula("A = 2 * exp(-k * t)")]) {
    const result = await fit(model, measured, { parameters });
    await assertRefused(() => blend([result], seconds), 'in "min", but the experiment is in "s"');
  }
  const { members } = await blend([await fit(batch, measured, { parameters })], seconds);
  assertClose(members[0].weight, 1, { atol: 0.01 });
});

Deno.test("a model runs from an experiment's start to its last time, in the data's unit", () =>
  inTempDir(async (folder) => {
    await Deno.writeTextFile(
      `${folder}/late.toml`,
      [
        "format = 1",
        "[model]",
        'reactions = "k, A --> 0"',
        'initial = { A = "1 M" }',
        "parameters = { k = 0.1 }",
        "[[experiments]]",
        "start = 1",
        'data = { columns = ["t (h)", "A"], rows = [[1.5, 0.05]] }',
      ].join("\n"),
    );
    const { stdout } = await kinefit(["simulate", "late.toml", "--times", "70", "--json"], {
      cwd: folder,
    });
    assertClose(JSON.parse(stdout).values.A, [Math.exp(-1)], { rtol: 1e-7 });
    const { model, experiments: [late] } = await loadStudy(`${folder}/late.toml`);
    const { times } = await forecast(model, {
      experiment: late,
      distributions: { k: "uniform(0.1, 0.2)" },
      samples: 16,
    });
    assertClose([times[0], times.at(-1)], [60, 90], { rtol: 1e-12 });
  }));
