import assert from "node:assert/strict";
import {
  compare,
  esquivel,
  extractionCurve,
  extractionModel,
  extractionModels,
  fit,
  formatResult,
  loadStudy,
  naik,
  pkm,
  runStudy,
  shrinkingCore,
  sovova,
  spline,
  threeLine,
  zekovic,
} from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import { codes, conditions, fixture, mateus, table } from "./mateus.ts";

// The expected optima were computed independently, with scipy.
const COMMON = { noise: "common" };

/** A reference standard error, which counted the two rows (0, 0) among its degrees of freedom. */
const withoutOrigin = (error, freedom) => error * Math.sqrt(freedom / (freedom - 2));

Deno.test("the fit of Mateus gives the exact Sovová optimum, with the errors of independent noise", async () => {
  const result = await fit(mateus(), COMMON);
  const { kya, kxa, xkRatio } = result.parameters;
  assert.equal(result.status, "converged");
  assertClose(result.objective, 7.10668e-8, { rtol: 1e-5 });
  assertClose([kya.value, kxa.value, xkRatio.value], [1.47328e-3, 3.01722e-5, 0.740248], {
    rtol: 1e-5,
  });
  assertClose(
    [kya.stdError, kxa.stdError, xkRatio.stdError],
    [5.5666e-5, 7.2065e-7, 0.010535].map((error) => withoutOrigin(error, 33)),
    {
      rtol: 1e-3,
    },
  );
  assertClose(kya.interval, [-1, 1].map((sign) => kya.value + sign * 2.039513 * kya.stdError), {
    rtol: 1e-6,
  });
  assertClose([result.derived.tCer.value, result.derived.tFer.value], [2320.36, 6671.22], {
    rtol: 1e-5,
  });
  assertClose(result.derived.xk.stdError, 0.069 * xkRatio.stdError, { rtol: 1e-6 });
  assert.equal(result.statistics.degreesOfFreedom, 31);
});

Deno.test("a result is plain data that prints as its table", async () => {
  const result = await fit(mateus());
  assert.deepEqual(JSON.parse(JSON.stringify(result)), result);
  assert.equal(Deno.inspect(result), formatResult(result));
  assert.match(formatResult(result), /kya +0\.001473 +1\.4e-4 +0\.001146 +0\.0018 +1\/s/);
});

Deno.test("the grid reproduces SFEModeling's numbers, and says how far off they are", async () => {
  const result = await fit(sovova({ nh: 5, nt: 2500 }), mateus());
  assertClose(result.objective, 6.9552e-8, { rtol: 1e-3 });
  assertClose(Object.values(result.parameters).map(({ value }) => value), [
    1.286529e-3,
    2.922037e-5,
    0.7442816,
  ], { rtol: 0.01 });
  assert.match(
    result.warnings.find(({ code }) => code === "grid-error").message,
    /kya 13% low .*exact: 0\.001473/,
  );
});

Deno.test("the grid stays in its stable region, and keeps the last time", async () => {
  const { experiments } = await loadStudy(fixture("small-example.toml"));
  const result = await fit(sovova({ nh: 5 }), experiments, { parameters: { kya: { max: 0.05 } } });
  assertClose(result.objective, 2.0755e-8, { rtol: 1e-3 });
  const values = { kya: 0.005, kxa: 2e-4, xkRatio: 0.45 };
  assertClose(sovova({ nt: 2500 }).predict(experiments[0], values, [5, 45, 90]), [
    0.123325,
    1.09283,
    1.7931,
  ], { rtol: 1e-5 });
  await assertRefused(
    () => fit(sovova({ nh: 5 }), experiments, { parameters: { kya: 0.02 } }),
    "kya",
    "unstable",
  );
});

Deno.test("the small example leaves kya open, and all that depends on it", async () => {
  const result = await runStudy(await loadStudy(fixture("small-example.toml")));
  assertClose(result.objective, 2.05827e-8, { rtol: 1e-5 });
  assert.equal(result.parameters.kya.interval[1], null);
  assert.equal(result.derived.tCer.interval, null);
  assert.equal(result.derived.mCer.interval, null);
  assert.match(result.derived.tCer.note, /kya/);
  assert.deepEqual(codes(result), ["porosity-mismatch", "exceeds-solubility", "not-identifiable"]);
});

Deno.test("default bounds cut off neither the spline nor the shrinking core", async () => {
  for (const [model, objective] of [[spline(), 1.42408e-7], [shrinkingCore(), 9.83058e-8]]) {
    const result = await fit(model, mateus());
    assertClose(result.objective, objective, { rtol: 1e-5 });
    assert.ok(!codes(result).includes("at-bound"));
  }
});

Deno.test("a parameter on a bound has a reason in place of an interval", async () => {
  const result = await fit(shrinkingCore(), mateus(), {
    ...COMMON,
    parameters: { tauG: { max: 1e5 } },
  });
  const { tauG, Tm } = result.parameters;
  assert.deepEqual([tauG.value, tauG.stdError, tauG.interval, tauG.note], [
    1e5,
    null,
    null,
    "on its upper bound",
  ]);
  assertClose([Tm.value, Tm.stdError], [1.84949, withoutOrigin(0.032682, 35)], { rtol: 1e-4 });
  assert.ok(codes(result).includes("at-bound"));
});

Deno.test("several curves share as each model says, unless told otherwise", async () => {
  const curves = [mateus(), mateus({ flowRate: 12 })];
  const keys = async (...args) => Object.keys((await fit(...args)).parameters);
  assert.deepEqual(await keys(curves), ["kya[1]", "kya[2]", "kxa[1]", "kxa[2]", "xkRatio"]);
  assert.deepEqual(
    await keys(curves, { parameters: { kxa: { shared: true }, xkRatio: { shared: false } } }),
    ["kya[1]", "kya[2]", "kxa", "xkRatio[1]", "xkRatio[2]"],
  );
  assert.deepEqual(await keys(zekovic(), curves, { parameters: { "k2[2]": 1e-4 } }), [
    "k1",
    "k2[1]",
    "k2[2]",
  ]);
  const result = await fit(curves);
  assert.equal(result.experiments[1].parameters.kya.value, result.parameters["kya[2]"].value);
  assert.equal(result.experiments[1].derived.tCer.value, result.derived["tCer[2]"].value);
  const triple = await fit(pkm(), [mateus(), mateus(), mateus()]);
  assertClose(triple.objective, 1.5368e-7, { rtol: 1e-4 });
  assertClose(triple.parameters.k2.value, 1.449971e-4, { rtol: 1e-4 });
});

Deno.test("the three-line spline is exact, and reports what papers tabulate", async () => {
  const { objective, derived } = await fit(threeLine(), mateus());
  assertClose(objective, 5.40869e-8, { rtol: 1e-5 });
  assertClose(["tCer", "tFer", "mCer", "yCer", "rCer"].map((name) => derived[name].value), [
    3942.34,
    10162.1,
    4.0432e-7,
    2.45042e-3,
    0.0159686,
  ], { rtol: 1e-5 });
  const bare = await fit(threeLine(), extractionCurve({ data: table }), { parameters: { b0: 0 } });
  assertClose(bare.objective, 5.41484e-8, { rtol: 1e-5 });
  assert.deepEqual([bare.derived.yCer, bare.derived.rCer], [undefined, undefined]);
});

Deno.test("a model names all the conditions that it lacks, and only those", async () => {
  const curve = extractionCurve({ data: table, solidMass: 100.01, bedHeight: 9.2 });
  const { message } = await assertRefused(
    () => fit(curve),
    "x0",
    "flowRate",
    "solubility",
    "solventDensity",
    "bedDiameter",
    "x0 = { min = 0, max = 1 }",
  );
  assert.doesNotMatch(message, /porosity|solidDensity|particleDiameter/);
  await assertRefused(() => fit(pkm(), [mateus(), curve]), 'curve 2, "mateus", needs "x0"');
});

Deno.test("x0 and the solubility can be fitted, and kya is then said to be open", async () => {
  const plateau = await fit(esquivel(), mateus({ x0: undefined }), {
    parameters: { x0: { min: 0, max: 1 } },
  });
  // With x0 free, this is Žeković's model with k1·x0 as one parameter.
  assertClose(plateau.parameters.x0.value, 0.698593 * 0.069, { rtol: 1e-5 });
  const values = { kya: 0.002, kxa: 3e-5, xkRatio: 0.5 };
  const data = [2, 4, 6, 8, 10, 12].map((
    t,
    i,
  ) => [t, sovova().predict(mateus(), values, [t])[0] + (-1) ** i * 1e-3]);
  const early = await fit(mateus({ data, solubility: undefined }), {
    parameters: { solubility: {}, kxa: 3e-5, xkRatio: 0.5 },
  });
  assert.notEqual(early.parameters.kya.state, "fitted");
  assert.ok(codes(early).includes("not-identifiable"));
});

Deno.test("parameters that only act together are named together", async () => {
  const result = await fit(zekovic(), mateus(), { ...COMMON, parameters: { x0: {} } });
  assert.ok(result.warnings.some(({ message }) => message.includes("cannot separate k1 and x0")));
  assert.equal(result.parameters.x0.stdError, null);
  assertClose(result.parameters.k2.stdError, withoutOrigin(2.0924e-6, 34), { rtol: 1e-3 });
});

Deno.test("a user's function is fitted like a built-in model", async () => {
  const own = extractionModel({
    parameters: [{ name: "b", unit: "s", min: 1, max: 1e6 }],
    needs: ["x0", "solidMass"],
    extract: (t, { b }, { x0, solidMass }) => x0 * solidMass * t / (b + t),
  });
  assertClose((await fit(own, mateus())).parameters.b.value, 13721.7, { rtol: 1e-5 });
  await assertRefused(() => fit(own, mateus({ x0: undefined })), "x0");
});

Deno.test("compare() ranks by AICc, admits ties and names what it skipped", async () => {
  const { ranking, skipped, warnings } = await compare(
    extractionModels(),
    mateus({ solubility: undefined, particleDiameter: undefined }),
    COMMON,
  );
  assert.deepEqual(skipped.map(({ model, missing }) => [model, missing]), [["sovova", [
    "solubility",
  ]], ["crank", ["particleDiameter"]]]);
  assert.deepEqual(ranking.slice(0, 3).map(({ model }) => model), ["naik", "pkm", "two-site"]);
  // Two parameters and the noise: n·ln(SSR/n) + 2k + 2k(k + 1)/(n − k − 1).
  assertClose(ranking[0].aicc, 34 * Math.log(5.33396e-8 / 34) + 6 + 24 / 30, { atol: 1e-3 });
  assertClose(ranking.reduce((sum, { weight }) => sum + weight, 0), 1, { rtol: 1e-12 });
  assert.match(warnings[0].message, /cannot tell naik and pkm apart/);
  assert.ok(codes(ranking[0]).includes("plateau-above-x0"));
  const fixed = await compare([naik(), pkm()], mateus(), { ...COMMON, parameters: { f: 1 } });
  assert.deepEqual(fixed.ranking.map(({ model }) => model), ["pkm", "naik"]);
  await assertRefused(
    () => compare([naik(), pkm()], mateus(), { parameters: { ff: 1 } }),
    'did you mean "f"',
  );
});

Deno.test("impossible requests are refused by name", async () => {
  await assertRefused(
    () => fit(extractionCurve({ ...conditions, data: [[5, 0.1], [10, 0.2]] })),
    "3 parameters",
    "2 points",
  );
  await assertRefused(
    () => fit(mateus(), { parameters: { kay: 1 } }),
    '"kay"',
    'did you mean "kya"',
  );
  await assertRefused(
    () => fit(mateus(), { parameters: { xkRatio: 1.2 } }),
    "xkRatio",
    "at most 1",
  );
  await assertRefused(
    () => fit(mateus(), { parameters: { kya: { min: 2, max: 1 } } }),
    "kya",
    "above max",
  );
  await assertRefused(
    () => fit(mateus(), { parameters: { kya: { maximum: 1 } } }),
    'did you mean "max"',
  );
  await assertRefused(() => fit(mateus(), { maxEvals: 5 }), "maxEvaluations");
  await assertRefused(() => fit(sovova, mateus()), "sovova()");
  await assertRefused(() => sovova().predict(mateus(), { kya: 1, kxa: 1 }, [1]), "xkRatio");
});
