import assert from "node:assert/strict";
import { createRandom, normalSampler } from "../../lib/numeric/sampling/random.ts";
import {
  experiment,
  extractionCurve,
  fit,
  forecast,
  formula,
  maximum,
  optimize,
  reactionModel,
  readTable,
  scaleUp,
  sovova,
} from "../../mod.ts";
import {
  BED,
  LAWS,
  MINUTES,
  noisyCampaign,
  SETTINGS,
  trueExtract,
  trueValues,
  TRUTH,
} from "../../scripts/campaign_design.ts";
import { assertClose, assertRefused } from "../testing.ts";

const R = 8.314462618;
const TIMES = [2, 5, 10, 20, 40];
const rateAt = (T) => 4e6 * Math.exp(-48_000 / (R * T));

/** A first-order decay at each temperature, with its rate constant times a factor. */
function decays(kelvins, factors = [], noise = () => 0) {
  return kelvins.map((T, r) => {
    const k = rateAt(T) * (factors[r] ?? 1);
    const rows = TIMES.map((t) => [t, 2 * Math.exp(-k * t) + noise()]);
    return experiment({ data: { columns: ["t", "A"], rows }, conditions: { T: `${T} K` } });
  });
}

const MODELS = {
  reaction: reactionModel("k, A --> B", { initial: { A: 2, B: 0 } }),
  formula: formula("A = 2 * exp(-k * t)"),
};
const ARRHENIUS = { parameters: { k: { law: "arrhenius" } } };
const KELVINS = [300, 310, 320, 330];

for (const [family, model] of Object.entries(MODELS)) {
  Deno.test(`a ${family} finds Arrhenius's constants with no starts`, async () => {
    const result = await fit(model, decays(KELVINS), ARRHENIUS);
    assertClose(result.parameters.k_E.value, 48_000, { rtol: 1e-5 });
    assertClose(result.derived.k_A.value, 4e6, { rtol: 1e-3 });
    assertClose(result.derived.k_lnA.value, Math.log(4e6), { rtol: 1e-4 });
    result.laws.k.runs.forEach(({ x, law, own }, r) => {
      assert.equal(x, KELVINS[r]);
      assertClose(law, rateAt(x), { rtol: 1e-5 });
      assertClose(own, rateAt(x), { rtol: 1e-3 });
    });
    const [line] = result.laws.k.lines;
    line.x.forEach((T, i) => assertClose(line.y[i], rateAt(T), { rtol: 1e-5 }));
    const { value } = maximum(result, "2 - A", { experiment: 1, parameters: { T: 315 }, end: 10 });
    assertClose(value, 2 - 2 * Math.exp(-10 * rateAt(315)), { rtol: 1e-4 });
  });
}

Deno.test("a written law has the errors of the same expression inside the model", async () => {
  const normal = normalSampler(createRandom(3)), runs = decays(KELVINS, [], () => 0.01 * normal());
  const law = "k0 * exp(-E / 8.314462618 * (1 / T - 1 / 315))";
  const starts = { k0: { start: 0.1 }, E: { start: 3e4 } }, noise = "common";
  const outer = await fit(MODELS.formula, runs, { parameters: { k: { law }, ...starts }, noise });
  const inner = await fit(formula(`A = 2 * exp(-${law} * t)`), runs, { parameters: starts, noise });
  for (const name of ["k0", "E"]) {
    assertClose(outer.parameters[name].value, inner.parameters[name].value, { rtol: 1e-6 });
    assertClose(outer.parameters[name].stdError, inner.parameters[name].stdError, { rtol: 1e-4 });
  }
});

Deno.test("runs that scatter about a law give the errors of refits that leave one out", async () => {
  const kelvins = [300, 306, 312, 318, 324, 330];
  const runs = decays(kelvins, [1.02, 0.97, 1.01, 1.03, 0.98, 0.99]);
  const { parameters: { k_E }, derived } = await fit(MODELS.formula, runs, ARRHENIUS);
  let squares = 0;
  for (const left of runs) {
    const refit = await fit(MODELS.formula, runs.filter((run) => run !== left), ARRHENIUS);
    squares += (refit.parameters.k_E.value - k_E.value) ** 2;
  }
  assertClose(k_E.stdError, Math.sqrt(5 / 6 * squares), { rtol: 0.05 });
  // Student's quantile with five degrees of freedom.
  assertClose(k_E.interval[1] - k_E.value, 2.5706 * k_E.stdError, { rtol: 1e-3 });
  assertClose(derived.k_A.interval[0], Math.exp(derived.k_lnA.interval[0]), { rtol: 1e-9 });
});

Deno.test("a run that breaks the law is named, and a law that holds is not doubted", async () => {
  const normal = normalSampler(createRandom(5)), noise = () => 0.005 * normal();
  const misfitOf = async (factors) =>
    (await fit(MODELS.formula, decays([300, 308, 316, 324, 332], factors, noise), ARRHENIUS))
      .warnings.find(({ code }) => code === "law-misfit");
  assert.match((await misfitOf([1, 1, 2])).message, /3" alone gives 0\.09/);
  assert.equal(await misfitOf([]), undefined);
});

Deno.test("a law that the runs cannot carry is refused", async () => {
  const refused = (runs, parameters, text) =>
    assertRefused(() => fit(MODELS.formula, runs, { parameters }), text);
  await refused(decays([300, 300, 300]), ARRHENIUS.parameters, "only 1 distinct value");
  await refused(decays(KELVINS), { k: { law: "a * pH" }, a: { start: 1 } }, 'no condition "pH"');
  await refused(decays(KELVINS), { k: { law: "2 * k" } }, "circle");
  await refused(decays(KELVINS), { k: { law: "arrhenius", start: 1 } }, "follows a law");
});

Deno.test("a range of temperatures in °C is not taken for one in kelvin", async () => {
  const result = await fit(MODELS.reaction, decays(KELVINS), ARRHENIUS);
  const ask = (T) => optimize(result, { maximize: "B", at: 5, vary: { T } });
  await assertRefused(() => ask([30, 50]), "more likely in °C");
  assertClose((await ask(["30 degC", "50 degC"])).values.T, 323.15, { rtol: 1e-9 });
});

Deno.test("runs under equal conditions share a value", async () => {
  const parameters = { k: { start: 0.05, shared: ["T"] } };
  const result = await fit(MODELS.formula, decays([300, 320, 300, 320]), { parameters });
  assert.deepEqual(Object.keys(result.parameters), ["k[1]", "k[2]"]);
  assertClose(result.experiments[2].parameters.k.value, rateAt(300), { rtol: 1e-6 });
  assertClose(result.experiments[3].parameters.k.value, rateAt(320), { rtol: 1e-6 });
});

Deno.test("an exact campaign gives its laws, and predicts other conditions and vessels", async () => {
  const curves = SETTINGS.map((setting) => {
    const totals = trueExtract(setting);
    return extractionCurve({ ...BED, ...setting, data: MINUTES.map((t, i) => [t, totals[i]]) });
  });
  const result = await fit(curves, { parameters: LAWS, search: "local" });
  for (const [what, value] of Object.entries(TRUTH)) {
    assertClose(result.parameters[what].value, value, { rtol: 1e-4, what });
  }
  const b = Math.log(0.008) - 7 * Math.log(850) + 3500 / 323.15;
  assertClose(result.derived.solubility_b.value, b, { rtol: 1e-4 });
  assertClose(result.derived.solubility_H.value, 3500 * R, { rtol: 1e-4 });

  const other = { pressure: 260, temperature: 55, flowRate: 11 };
  const { value } = maximum(result, "extract", { experiment: 1, parameters: other, end: 50 });
  assertClose(value, trueExtract(other, [50])[0], { rtol: 1e-4 });

  // Eight times the solid at the same flow per mass passes the bed twice as fast.
  const { curve, assumptions } = scaleUp(result, { experiment: 8, solidMass: 400, times: [30] });
  const { solubility, kya, ...rest } = trueValues(SETTINGS[7]);
  const vessel = { x0: 0.12, solidMass: 400, bedHeight: 28, bedDiameter: 6, flowRate: 64 };
  const plant = extractionCurve({ ...SETTINGS[7], ...vessel, solubility, data: [[1, 0.01]] });
  const [expected] = sovova().predict(plant, { ...rest, kya: kya * 2 ** TRUTH.kya_n }, [30]);
  assertClose(curve.fitted[0], expected, { rtol: 1e-4 });
  assert.match(assumptions.join(), /kya follows its law/);
});

Deno.test("a forecast under laws has the width of the fit's own band", async () => {
  const result = await fit(noisyCampaign(normalSampler(createRandom(2))), {
    parameters: LAWS,
    search: "local",
    derived: { late: "valueAt(extract, 200)" },
  });
  const { interval } = result.experiments[7].derived.late;
  const { outputs } = await forecast(result, { experiment: 8, times: [200], samples: 1024 });
  const [[low], , [high]] = outputs.extract.quantiles;
  assert.ok(low < result.experiments[7].derived.late.value && high > low);
  assertClose(high - low, interval[1] - interval[0], { rtol: 0.5 });
});

Deno.test("a law that only renames a constant leaves a fit of spectra as it was", async () => {
  const model = reactionModel("k1, A --> B; k2, B --> C", { initial: { A: 1, B: 0, C: 0 } });
  const spectra = await readTable(new URL("../../fixtures/spectra.csv", import.meta.url));
  const fitOf = (more) =>
    fit(model, experiment({ spectra }), {
      parameters: { k1: { start: 0.3 }, ...more },
      search: "local",
    });
  const plain = await fitOf({ k2: { start: 0.1 } });
  const { experiments: [{ parameters }] } = await fitOf({ k2: { law: "k1 / r" }, r: { start: 3 } });
  assertClose(parameters.k2.value, plain.parameters.k2.value, { rtol: 1e-5 });
  assertClose(parameters.k2.stdError, plain.parameters.k2.stdError, { rtol: 1e-2 });
});
