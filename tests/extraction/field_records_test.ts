import assert from "node:assert/strict";
import {
  co2Density,
  compare,
  extractionCurve,
  extractionModel,
  extractionModels,
  firstOrder,
  fit,
  type FitResult,
  forecast,
  formatResult,
  formula,
  naik,
  peleg,
  scaleUp,
  sovova,
  threeLine,
  twoSite,
  weibull,
  zekovic,
} from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import { mateus } from "./mateus.ts";

const TIMES = [5, 10, 15, 20, 30, 45, 60, 90, 120, 180];
const BED = { solventDensity: 0.8, bedHeight: 10, bedDiameter: 4 };
const SEEDS = { x0: 0.1, solidMass: 50, solubility: 0.006 };
const TRUTH = { kya: 0.003, kxa: 1.5e-4, xkRatio: 0.5 };

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const valuesOf = ({ parameters }: FitResult) => Object.values(parameters).map(({ value }) => value);
const table = (columns, row, times = TIMES) => ({ columns, rows: times.map(row) });
/** A small error that alternates in sign, so that no fit is exact. */
const rough = (y, i) => y * (1 + 0.002 * (-1) ** i);
const saturating = (t) => 80 * (1 - Math.exp(-0.03 * t));

/** Grams of a Sovová run at 8 g/min. */
const grams = sovova().predict(
  extractionCurve({ data: [[1, 1]], ...SEEDS, ...BED, flowRate: 8 }),
  TRUTH,
  TIMES,
);

Deno.test("yields, concentrations and relative values are fitted in their own units", async () => {
  for (
    const [header, unit, noise] of [
      ["TPC (mg GAE/g DW)", "mg/g", "common"],
      ["Yield (ppm)", "ppm", "common"],
      ["C (mg/L)", "mg/L", "common"],
      ["C/C∞", "", "common"],
      ["Oil (mL/100 g)", "mL/100 g", "common"],
      ["Yield (%)", "%", "cumulative"],
    ]
  ) {
    const data = table(["t (h)", header], (t) => [t / 60, saturating(t)]);
    const result = await fit(firstOrder(), extractionCurve({ data }));
    assertClose(valuesOf(result), [80, 1.8], { rtol: 1e-6, what: header });
    assert.deepEqual([result.parameters.yInf.unit, result.parameters.k.unit], [unit, "1/h"]);
    assert.equal(result.noise.model, noise, header);
    assert.deepEqual(codes(result), [], header);
  }
});

Deno.test("a condition that a model does not use leaves its parameters alone", async () => {
  const data = table(["t", "Yield (%)"], (t, i) => [t, rough(t / (2 + 0.1 * t), i)]);
  const [bare, weighed] = [{}, { solidMass: 40, moisture: "10%", flowRate: 5 }].map((conditions) =>
    fit(peleg(), extractionCurve({ data, ...conditions }))
  );
  assertClose(valuesOf(await weighed), valuesOf(await bare), { rtol: 1e-6 });
  const { derived, parameters: { K1, K2 } } = await bare;
  assertClose(derived.secondOrderK.value, K2.value ** 2 / K1.value, { rtol: 1e-12 });
  assert.deepEqual([K1.unit, derived.secondOrderK.unit], ["min/%", "1/(%·min)"]);
});

Deno.test("samples of a batch may fall, and running totals may not", () => {
  const rows = [[5, 10], [10, 20], [20, 19], [30, 21]];
  const curve = (header, options = {}) =>
    extractionCurve({ data: { columns: ["t", header], rows }, ...options });
  assert.deepEqual(codes(curve("C (mg/L)")), []);
  assert.deepEqual(codes(curve("C (mg/L)", { batch: false })), ["not-cumulative"]);
  assert.deepEqual(codes(curve("m (g)")), ["not-cumulative"]);
  assert.deepEqual(codes(curve("m (g)", { batch: true })), []);
});

Deno.test("a model of masses refuses values that give none, and units are not mixed", async () => {
  const curve = (columns) => extractionCurve({ data: table(columns, (t) => [t, saturating(t)]) });
  await assertRefused(() => fit(zekovic(), curve(["t", "C (mg/L)"])), "predicts masses", "peleg");
  await assertRefused(() => fit(threeLine(), curve(["t", "y (%)"])), "solidMass");
  await assertRefused(
    () => fit(peleg(), [curve(["t (min)", "C (mg/L)"]), curve(["t (h)", "C (mg/L)"])]),
    "curve 2 has mg/L against h",
  );
  const mixed = table(["t", "a (mg/L)", "b (g/L)"], (t) => [t, saturating(t), saturating(t) / 1e3]);
  assertClose(valuesOf(await fit(firstOrder(), extractionCurve({ data: mixed }))), [80, 0.03], {
    rtol: 1e-6,
  });
});

Deno.test("compare() ranks yields with no condition, and says when they stop short", async () => {
  const data = table(["t", "y (mg/g)"], (t, i) => [t / 5, rough(saturating(t / 5), i)]);
  const { ranking, skipped } = await compare(extractionModels(), extractionCurve({ data }));
  assert.deepEqual([ranking.length, skipped.length, ranking[0].model], [5, 11, "first-order"]);
  assert.match(ranking[0].warnings[0].message, /short of the plateau, at 6\d%/);
  const fixed = await fit(firstOrder(), extractionCurve({ data }), { parameters: { yInf: 80 } });
  assert.deepEqual(codes(fixed), []);
});

Deno.test("one curve under two names takes one Akaike weight", async () => {
  const names = ({ ranking }) =>
    ranking.map(({ model, sameCurve = [] }) => [model, ...sameCurve.map((twin) => twin.model)]);
  const models = [peleg(), naik(), zekovic(), firstOrder()];
  const both = await compare(models, mateus());
  assert.deepEqual(names(both), [["naik", "peleg"], ["zekovic", "first-order"]]);
  assert.match(formatResult(both), /naik = peleg[^]*K1[^]*secondOrderK/);
  // Fitting x0 gives Naik's model a parameter too many, and fixing f gives it another curve.
  const pair = (parameters) => compare([naik(), peleg()], mateus(), { parameters });
  assert.deepEqual(names(await pair({ x0: {} })), [["peleg", "naik"]]);
  assert.equal((await pair({ f: 1 })).ranking.length, 2);
});

Deno.test("against the solvent, Sovová's model gives Z and W, or with a flow kya and kxa", async () => {
  const contact = 0.8 * 40 * Math.PI / 8 * 60;
  const meter = { flowTemperature: 20, flowPressure: 1 };
  const litre = 1e3 * await co2Density({ temperature: 20, pressure: 1 });
  const step = (values, i) => values[i] - (values[i - 1] ?? 0);
  const records = [
    [["CO2 (kg)", "m (g)"], (t, i) => [8e-3 * t, grams[i]]],
    [["m (g)", "CO2 (kg)"], (t, i) => [grams[i], 8e-3 * t]],
    [["S/F", "Yield (%)"], (t, i) => [8 * t / 50, 2 * grams[i]]],
    [["Flask", "m (g)", "Solvent (g)"], (t, i) => [i + 1, grams[i], 8 * t]],
    [["q", "m (g)"], (t, i) => [8 * t / 50, grams[i]], { solventUnit: "g/g" }],
    [["Gas (L)", "m (g)"], (t, i) => [8 * t / litre, grams[i]], meter],
    [["Gas (L)", "m (g)"], (t, i) => [8 * t / litre, grams[i]], { ...meter, perSolid: true }],
    [["CO2 (g)", "m (g)"], (_, i) => [8 * step(TIMES, i), step(grams, i)], { perFlask: true }],
    [["CO2 (g)", "m (g)"], (_, i) => [8 * step(TIMES, i), grams[i]], { solventPerFlask: true }],
  ];
  for (const [columns, row, options] of records) {
    const given = { data: table(columns, row), ...SEEDS, ...options }, what = columns.join();
    const result = await fit(extractionCurve(given));
    assert.deepEqual(Object.keys(result.parameters), ["Z", "W", "xkRatio"]);
    assertClose(valuesOf(result), [contact * 0.003, contact * 1.5e-4, 0.5], { rtol: 1e-5, what });
    const timed = await fit(extractionCurve({ ...given, ...BED, flowRate: 8 }));
    assertClose(valuesOf(timed), Object.values(TRUTH), { rtol: 1e-5, what });
  }
});

Deno.test("a rate against the solvent is never called one per second", async () => {
  const data = table(["S/F", "m (g)"], (q, i) => [q, rough(saturating(q) / 20, i)]);
  const curve = extractionCurve({ data, ...SEEDS, particleDiameter: 0.1 });
  const result = await fit(zekovic(), curve), { k2 } = result.parameters;
  assertClose(k2.value, 0.03, { rtol: 0.01 });
  assert.match(`${k2.unit} ${k2.label}`, /^1\/\(kg\/kg\) .*per unit of S\/F/);
  const { skipped } = await compare(extractionModels(), curve);
  assert.deepEqual(skipped.find(({ model }) => model === "crank").missing, ["flowRate"]);
  await assertRefused(() => fit(zekovic(), [curve, mateus()]), "against solvent", "against time");
  await assertRefused(() => forecast(result, { parameters: { flowRate: 3 } }), "another flow");
  await assertRefused(async () => scaleUp(await fit(curve), { solidMass: 500 }), "Z and W");
});

Deno.test("solvent that cannot be the total so far is refused", async () => {
  const curve = (header, first) => ({
    data: table([header, "m (g)"], (_, i) => [first + i % 3, grams[i]]),
  });
  await assertRefused(() => extractionCurve(curve("CO2 (g)", 50)), "solventPerFlask");
  await assertRefused(() => extractionCurve(curve("CO2", 1)), "solventUnit");
  const litres = table(["CO2 (L)", "m (g)"], (t, i) => [t, grams[i]]);
  await assertRefused(() => fit(extractionCurve({ data: litres, ...SEEDS })), "flowTemperature");
});

Deno.test("times and solvent give the flow, which is checked against a given one", async () => {
  const curve = (solvent, options = {}) =>
    extractionCurve({
      data: table(["t", "CO2 (g)", "m (g)"], (t, i) => [t, solvent(t, i), grams[i]]),
      ...SEEDS,
      ...BED,
      ...options,
    });
  const total = (t) => 8 * t, flask = (t, i) => 8 * (t - (TIMES[i - 1] ?? 0));
  for (const solvent of [total, flask]) {
    const result = await fit(curve(solvent));
    assertClose(valuesOf(result), Object.values(TRUTH), { rtol: 1e-5 });
    assert.deepEqual(codes(result), ["flow-read"]);
  }
  assert.deepEqual(codes(curve(total, { flowRate: 8.2 })), []);
  assert.deepEqual(codes(curve(total, { flowRate: 10 })), ["flow-mismatch"]);
  assert.ok(codes(curve((t) => 8 * t + Math.max(t - 90, 0) * 6)).includes("flow-varies"));
  const meter = { columns: ["t", "CO2 (g)", "m"], rows: [[0, 900, 0], [5, 940, 1], [9, 972, 2]] };
  assert.equal(extractionCurve({ data: meter }).conditions.flowRate.value, 8);
  assert.equal(curve(() => 100).conditions.flowRate, undefined);
});

Deno.test("each run of a table takes its own flow from its solvent", async () => {
  const rows = [4, 8].flatMap((flow) =>
    TIMES.map((t, i) => [100 + 25 * flow, t, flow * t, rough(saturating(t), i)])
  );
  const data = { columns: ["Pressure (bar)", "t (min)", "CO2 (g)", "m (g)"], rows };
  const { experiments } = await fit(peleg(), extractionCurve({ data }));
  assert.deepEqual(experiments.map(({ conditions }) => conditions.flowRate.value), [4, 8]);
});

Deno.test("a delay is suggested, and is found in whichever interval it lies", async () => {
  for (const delay of [3, 7, 12, 17]) {
    const data = table(
      ["t", "y (%)"],
      (t, i) => [t, rough(saturating(Math.max(t - delay, 0)) / 10, i)],
    );
    const curve = extractionCurve({ data });
    assert.ok(codes(await fit(firstOrder(), curve)).includes("starts-late"), `${delay}`);
    const result = await fit(firstOrder(), curve, { parameters: { delay: {} } });
    assertClose(valuesOf(result), [8, 0.03, delay], { rtol: 0.02 });
    assert.deepEqual(codes(result), []);
  }
});

Deno.test("each run has its own delay, in the unit of the model's other times", async () => {
  const curves = [120, 420].map((delay) => {
    const given = { ...SEEDS, ...BED, flowRate: 8 };
    const late = sovova().predict(extractionCurve({ data: [[1, 1]], ...given }), {
      ...TRUTH,
      delay,
    }, TIMES);
    return extractionCurve({ data: TIMES.map((t, i) => [t, late[i]]), ...given });
  });
  const { parameters } = await fit(curves, { parameters: { delay: {} } });
  const delays = [parameters["delay[1]"], parameters["delay[2]"]];
  assertClose(delays.map(({ value }) => value), [120, 420], { rtol: 1e-4 });
  assertClose(delays.map(({ inDataUnits }) => inDataUnits.value), [2, 7], { rtol: 1e-4 });
});

Deno.test("a delay that ends on zero reads as none, and changes nothing", async () => {
  const [plain, asked] = [await fit(mateus()), await fit(mateus(), { parameters: { delay: {} } })];
  assert.deepEqual([asked.parameters.delay.value, asked.parameters.delay.note], [0, "no delay"]);
  assert.deepEqual(codes(asked), codes(plain));
  assertClose(asked.derived.tCer.interval, plain.derived.tCer.interval, { rtol: 1e-3 });
});

Deno.test("an offset is suggested, and leaves the plateau its meaning", async () => {
  const row = (t) => [t, 1 + 3 * (1 - Math.exp(-0.03 * t))];
  const curve = extractionCurve({ data: table(["t", "m (g)"], row, [0, ...TIMES]), ...SEEDS });
  assert.match(curve.warnings[0].message, /"y0"/);
  const options = { parameters: { y0: {} } };
  const free = await fit(firstOrder(), curve, options);
  assertClose(valuesOf(free), [4, 0.03, 1], { rtol: 1e-6 });
  assert.deepEqual(codes(free), []);
  // Of the 5 g that can be extracted, 4 g are left after the offset.
  assertClose(valuesOf(await fit(zekovic(), curve, options)), [0.75, 5e-4, 1e-3], { rtol: 1e-6 });
  const { parameters: { K2, y0 }, derived } = await fit(peleg(), curve, options);
  assertClose(derived.yInf.value, y0.value + 1 / K2.value, { rtol: 1e-12 });
  for (const model of [weibull(), twoSite()]) {
    const both = await fit(model, curve, { parameters: { y0: {}, delay: {} } });
    assertClose(both.parameters.y0.value, 1, { rtol: 1e-3, what: model.name });
  }
});

Deno.test("moisture puts x0 and yields on the dry solid, and the result says so", async () => {
  const wet = { ...SEEDS, ...BED, flowRate: 8, solidMass: 62.5, moisture: "20%" };
  for (const [header, perGram] of [["m (g)", 1], ["y (%)", 2], ["y (g/100 g FW)", 1.6]]) {
    const data = table(["t", header], (t, i) => [t, perGram * grams[i]]);
    const result = await fit(extractionCurve({ data, ...wet }));
    assertClose(valuesOf(result), Object.values(TRUTH), { rtol: 1e-5, what: header });
    assert.match(formatResult(result), /50 g of dry solid \(62.5 g\s+at\s+20%\s+moisture\)/);
  }
  const curve = extractionCurve({ data: TIMES.map((t, i) => [t, grams[i]]), ...wet });
  const own = extractionModel({
    parameters: [{ name: "k", start: 1 }],
    extract: (_, { k }, { x0, solidMass }) => k * x0 * solidMass,
  });
  assertClose(own.predict(curve, { k: 1 }, [1]), [5], { rtol: 1e-12 });
  const written = await fit(formula("x0 * solid_mass * t / (b + t)"), curve, {
    parameters: { b: { start: 50 } },
  });
  assert.match(written.warnings[0].message, /1 - moisture/);
  await assertRefused(() => mateus({ moisture: 8.6 }), "moisture", "%");
});

Deno.test("a result has AARD, the symbols of 2005, and its times in the data's units", async () => {
  const { derived, statistics, experiments: [{ series }] } = await fit(mateus());
  const shares = series.flatMap(({ observed, fitted }) =>
    observed.flatMap((y, i) => y > 0 ? [Math.abs(fitted[i] / y - 1)] : [])
  );
  assertClose(statistics.aard, 100 * shares.reduce((a, b) => a + b) / 34, { rtol: 1e-12 });
  const { tCer, mCer, qm, beta, gammaThetaI, xu } = derived;
  assertClose(qm.value, 9.9 * tCer.value / 60 / (100.01 * (1 - 0.069)), { rtol: 1e-9 });
  assertClose(beta.value, gammaThetaI.value * 0.003166 / xu.value, { rtol: 1e-12 });
  assert.deepEqual([tCer.unit, tCer.inDataUnits.unit, mCer.inDataUnits.unit], [
    "s",
    "min",
    "g/min",
  ]);
  assertClose(tCer.inDataUnits.interval, tCer.interval.map((t) => t / 60), { rtol: 1e-12 });
  assertClose(mCer.inDataUnits.value, 6e4 * mCer.value, { rtol: 1e-12 });
});

Deno.test("a law of the solubility is warned of runs that are all at one flow", async () => {
  const warned = async (flows) => {
    const curves = flows.map((flowRate, i) =>
      mateus({ flowRate, solubility: undefined, solventDensity: 0.7 + 0.05 * i })
    );
    const parameters = { solubility: { law: "Ys * rho / 780" }, Ys: { start: 0.003 } };
    return codes(await fit(curves, { parameters, search: "local" })).includes("one-flow");
  };
  assert.deepEqual([await warned([9.9, 9.9, 10]), await warned([9.9, 12, 15])], [true, false]);
});

Deno.test("a formula says which of the data's units it was not given", async () => {
  const data = table(["t (h)", "m (mg)"], (t, i) => [t / 60, rough(saturating(t), i)]);
  const result = await fit(formula("a * t^0.5"), extractionCurve({ data, solidMass: 5 }), {
    parameters: { a: { start: 1 } },
  });
  assert.match(result.warnings[0].message, /mg were turned into grams.*h were turned into minutes/);
});
