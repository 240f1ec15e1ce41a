import assert from "node:assert/strict";
import { reportOf } from "../../lib/base/report.ts";
import { linspace } from "../../lib/numeric/stats/statistics.ts";
import { fitSheets } from "../../lib/report/workbook.ts";
import {
  addNoise,
  experiment,
  type ExperimentOptions,
  exportResults,
  fit,
  loadResult,
  loadStudy,
  reactionModel,
  readTable,
  runStudy,
  saveStudy,
  syntheticSpectra,
  writeTable,
} from "../../mod.ts";
import { assertClose, assertRefused, inTempDir } from "../testing.ts";
import {
  chain,
  changed,
  codesOf,
  errorsOf,
  fitChain,
  made,
  matrixOf,
  PEAKS,
  ratesOf,
  TRUTH,
  valuesOf,
} from "./chain.ts";

/** The method of release 0.1.0: spectra of at least 0, and equal weights. */
const RELEASED = { noise: "common" } as const;
const EXACT = { rtol: 1e-6 };
const clean = made(), noisy = made({ noise: 0.01 });

Deno.test("spectra without noise give the constants, profiles and pure spectra", async () => {
  const result = await fitChain(experiment({ spectra: clean.spectra }));
  assertClose(ratesOf(result), TRUTH, EXACT);
  assertClose(matrixOf(result, "pureSpectra").rows.flat(), valuesOf(clean.pureSpectra), {
    atol: 1e-6,
  });
  const first = matrixOf(result, "concentrations").rows.map(([a]) => a);
  assertClose(first, clean.spectra.rows.map(([t]) => Math.exp(-1.5 * t)), { atol: 1e-6 });
  assert.deepEqual(codesOf(result), []);
});

/** The same fit with every value of the spectra as a parameter, by the engine's plain path. */
async function fitInFull(spectra: typeof clean.spectra, min: number | null) {
  const names = spectra.columns.slice(1).map((_, l) => ["a", "b", "c"].map((s) => `${s}${l}`));
  const truth = valuesOf(made({ wavelengths: spectra.columns.slice(1).map(Number) }).pureSpectra);
  const model = chain.extend(
    `@parameters ${
      names.flat().map((name, n) => `${name} = ${Math.max(0.01, truth[n])}`).join(" ")
    }`,
  );
  const columns = ["t", ...names.map(([a, b, c]) => `${a} * A + ${b} * B + ${c} * C`)];
  const own = Object.fromEntries(names.flat().map((name) => [name, { min }]));
  return await fit(model, experiment({ data: { columns, rows: spectra.rows } }), {
    parameters: { k1: { start: 1.2 }, k2: { start: 0.25 }, ...own },
    search: "local",
  });
}

Deno.test("projection agrees with a fit of every unknown, with gaps and with bounds", async () => {
  const { spectra } = made({ wavelengths: [400, 430, 450, 470, 500], noise: 0.02 });
  const holed = changed(spectra, (v, t, l) => (7 * t * 4 + l / 10) % 11 === 0 ? NaN : v);
  for (const [table, min] of [[spectra, null], [holed, null], [holed, 0]] as const) {
    const whole = await fitInFull(table, min);
    const result = await fitChain(experiment({ spectra: table, spectraBounds: { min } }));
    assertClose(ratesOf(result), ratesOf(whole), { rtol: 1e-5 });
    assertClose(errorsOf(result), errorsOf(whole), { rtol: 1e-4 });
    assertClose(result.objective, whole.objective!, EXACT);
    assert.deepEqual(
      [result.statistics.points, result.statistics.degreesOfFreedom],
      [whole.statistics.points, whole.statistics.degreesOfFreedom],
    );
    assert.equal(matrixOf(result, "pureSpectra").rows.flat().includes(0), min === 0);
    const residuals = matrixOf(result, "residuals").rows.flat();
    assertClose(residuals.reduce((total, r) => total! + r! ** 2, 0), whole.objective!, EXACT);
    assert.deepEqual(residuals.map((r) => r === null), valuesOf(table).map(Number.isNaN));
  }
});

Deno.test("with known spectra, model noise weighs as Σ + δ²(SᵀS)⁻¹ does", async () => {
  // Bands that do not overlap make each wavelength a measurement of one species.
  const times = linspace(0, 10, 30), heights = [2, 1, 0.5], device = 1e-4;
  const model = { A: 4e-4, B: 1e-4, C: 0 }, own = Object.values(model);
  const data = addNoise(made({ times }).concentrations, 0.02);
  const result = await fitChain(experiment({
    spectra: {
      columns: ["t", "1", "2", "3"],
      rows: data.rows.map(([t, ...c]) => [t, ...c.map((v, k) => v * heights[k])]),
    },
    knownSpectra: {
      columns: ["", "A", "B", "C"],
      rows: [[1, 2, 0, 0], [2, 0, 1, 0], [3, 0, 0, 0.5]],
    },
    variances: { device, ...model },
  }));
  const variances = Object.fromEntries(
    ["A", "B", "C"].map((name, k) => [name, own[k] + device / heights[k] ** 2]),
  );
  const plain = await fitChain(experiment({ data, variances }));
  assertClose(ratesOf(result), ratesOf(plain), { rtol: 1e-5 });
  assertClose(errorsOf(result), errorsOf(plain), { rtol: 1e-4 });
  assertClose(result.objective, plain.objective!, EXACT);
});

Deno.test("with model noise the error is that of the objective's own curvature, gaps or not", async () => {
  const { spectra } = made({ noise: 0.002, modelNoise: 0.01 });
  for (
    const table of [
      spectra,
      changed(spectra, (v, t, l) => t < 2 && l < 440 - 10 * t ? NaN : v),
    ]
  ) {
    const one = experiment({
      spectra: table,
      variances: { device: 4e-6, model: 1e-4 },
      spectraBounds: { min: null },
    });
    const best = await fitChain(one), { value, stdError } = best.parameters.k1;
    const rises = [];
    for (const side of [-1, 1]) {
      const held = await fitChain(one, { parameters: { k1: value + side * stdError! } });
      rises.push(held.objective! - best.objective!);
    }
    assertClose(rises, [1, 1], { atol: 0.1 });
  }
});

Deno.test("the 95% intervals hold the truth with model noise, which a bound at 0 would spoil", async () => {
  let [open, bounded] = [0, 0];
  const holds = async (options: ExperimentOptions) => {
    const [low, high] = (await fitChain(experiment(options), RELEASED)).parameters.k1.interval!;
    return Number(low! < 1.5 && 1.5 < high!);
  };
  for (let seed = 1; seed <= 40; seed++) {
    const { spectra } = made({ noise: 0.01, modelNoise: 0.01, seed });
    const options = { spectra, variances: { device: 1e-4, model: 1e-4 } };
    open += await holds(options);
    bounded += await holds({ ...options, concentrationBounds: { min: 0 } });
  }
  assert.ok(open >= 35 && bounded < open, `${open} and ${bounded} of 40`);
});

Deno.test("with spectra of at least 0, the search leaves the swapped minimum and mentions it", async () => {
  const base = { center: 450, width: 400, height: 0.75 };
  const peaks = Object.fromEntries(
    Object.entries(PEAKS).map(([name, [p]]) => [name, [base, { ...p, height: 0.2 }]]),
  );
  const { spectra } = made({ peaks, noise: 0.03 });
  const parameters = { k1: { start: 0.2, max: 5 }, k2: { start: 1.5, max: 5 } };
  for (const variances of [undefined, { device: 9e-4, model: 1e-6 }]) {
    const one = experiment({ spectra, variances });
    assert.ok((await fitChain(one, { ...RELEASED, parameters })).parameters.k1.value < 0.5);
    const result = await fitChain(one, { ...RELEASED, parameters, search: "global" });
    assertClose(ratesOf(result), TRUTH, { rtol: 0.3 });
    assert.ok(result.alternatives[0].parameters.k1 < 0.5);
  }
});

Deno.test("a species may absorb nothing, or have a known spectrum on another grid", async () => {
  const { A, B } = PEAKS;
  const silent = await fitChain(
    experiment({ spectra: made({ peaks: { A, B } }).spectra, nonAbsorbing: ["C"] }),
  );
  assertClose(ratesOf(silent), TRUTH, EXACT);
  assert.deepEqual(matrixOf(silent, "pureSpectra").columns, ["A", "B"]);
  assert.deepEqual(matrixOf(silent, "concentrations").columns, ["A", "B", "C"]);

  // Only a known spectrum gives the scale that an initial concentration needs.
  const parameters = { "A(0)": { start: 0.5 } };
  const unknown = await fitChain(experiment({ spectra: noisy.spectra }), { parameters });
  assert.equal(unknown.parameters["A(0)"].state, "undetermined");
  const knownSpectra = made({ wavelengths: linspace(510, 390, 1201), peaks: { A } }).pureSpectra;
  const derivative = { step: "savitzky-golay", window: 5, derivative: 1 } as const;
  for (const preprocess of [[], [derivative]]) {
    const result = await fitChain(
      experiment({ spectra: clean.spectra, knownSpectra, preprocess }),
      { parameters },
    );
    assertClose([...ratesOf(result), result.parameters["A(0)"].value], [...TRUTH, 1], EXACT);
  }
});

Deno.test("bounds apply by species and range, and say when they hold the fit back", async () => {
  const spectraBounds = [{ species: "A", from: 420, to: 436, max: 0.5 }];
  const capped = await fitChain(experiment({ spectra: noisy.spectra, spectraBounds }));
  const { x, rows } = matrixOf(capped, "pureSpectra");
  assert.deepEqual(x.values.filter((_, l) => rows[l][0] === 0.5), [420, 424, 428, 432, 436]);
  const lowered = changed(noisy.spectra, (value) => value - 0.1);
  const held = await fitChain(experiment({ spectra: lowered, spectraBounds: { min: 0 } }));
  assert.ok(codesOf(held).includes("spectra-at-bound"));
  assert.deepEqual(codesOf(await fitChain(experiment({ spectra: lowered }))), ["negative-spectra"]);
  const open = await fitChain(experiment({ spectra: lowered, spectraBounds: { min: -Infinity } }));
  // Without any sign to go by, the two orders of the constants are equals.
  assert.deepEqual(codesOf(open), ["second-minimum"]);
});

Deno.test("dependent profiles still give the constant, with a warning", async () => {
  const model = reactionModel("k, A + B --> C", {
    initial: { A: 1, B: 0.6, C: 0 },
    parameters: { k: 0.7 },
  });
  const axes = { times: linspace(0, 10, 20), wavelengths: linspace(400, 500, 11), peaks: PEAKS };
  const one = (B: number) =>
    experiment({
      initial: { B },
      spectra: syntheticSpectra(model, { ...axes, initial: { B } }).spectra,
    });
  const options = { parameters: { k: { start: 1 } }, search: "local" as const };
  const alone = await fit(model, one(0.6), options),
    both = await fit(model, [one(0.6), one(1.5)], options);
  assertClose([alone, both].map(({ parameters }) => parameters.k.value), [0.7, 0.7], EXACT);
  assert.match(alone.warnings[0].message, /"A", "B" and "C" depend linearly/);
  assert.deepEqual(codesOf(both), []);
});

Deno.test("a drift is fitted away, whether it rises or falls", async () => {
  for (const size of [(t: number) => (t / 10) ** 2, (t: number) => Math.cos(t / 7) ** 2]) {
    const spectra = changed(clean.spectra, (v, t, l) => v + 0.1 * size(t) * (l - 380) / 100);
    const ignored = await fitChain(experiment({ spectra, baseline: "none" }));
    assert.ok(Math.abs(ignored.parameters.k2.value - 0.2) > 1e-3);
    assertClose(ratesOf(await fitChain(experiment({ spectra }))), TRUTH, { rtol: 1e-5 });
    const result = await fitChain(experiment({ spectra, unwanted: "varying" }));
    assertClose(ratesOf(result), TRUTH, { rtol: 1e-5 });
    assert.deepEqual(codesOf(result), ["spectra-not-unique"]);
  }
});

Deno.test("scattered gaps leave a drift and model noise as exact as before", async () => {
  const drifting = changed(clean.spectra, (v, t, l) => v + 0.001 * t * t * (l - 380) / 100);
  const spectra = changed(drifting, (v, t, l) => Math.sin(1e3 * t * l + l) > 0.9 ? NaN : v);
  const variances = { device: 1e-6, model: 1e-6 };
  const result = await fitChain(experiment({ spectra, unwanted: "varying", variances }));
  assertClose(ratesOf(result), TRUTH, { rtol: 1e-5 });
});

Deno.test("transmittance in the place of absorbance is not passed in silence", async () => {
  const spectra = changed(noisy.spectra, (value) => 100 * 10 ** (-2 * value));
  assert.match((await fitChain(experiment({ spectra }))).warnings[0].message, /transmittance/);
});

Deno.test("shared spectra are matched by wavelength, and expose a constant contribution", async () => {
  const other = made({ initial: { A: 2 }, wavelengths: linspace(520, 440, 21) }).spectra;
  const spectra = changed(clean.spectra, (value) => value + 0.05);
  const first = experiment({ spectra, unwanted: "constant" });
  assert.match((await fitChain(first)).warnings[0].message, /constant contribution cannot be told/);
  const result = await fitChain([first, experiment({ spectra: other, initial: { A: 2 } })]);
  assertClose(ratesOf(result), TRUTH, EXACT);
  const found = matrixOf(result, "unwantedSpectrum").rows.flat().slice(10);
  assertClose(found, found.map(() => 0.05), { atol: 1e-6 });

  // Another cell has twice the path, which shared spectra cannot explain.
  const doubled = changed(clean.spectra, (value) => 2 * value),
    plain = experiment({ spectra: clean.spectra });
  assert.ok((await fitChain([plain, experiment({ spectra: doubled })])).objective! > 1);
  const apart = await fitChain([plain, experiment({ spectra: doubled, sharedSpectra: false })]);
  assertClose(ratesOf(apart), TRUTH, EXACT);
});

Deno.test("concentrations add to spectra, in the same experiment or in another", async () => {
  const data = addNoise(clean.concentrations, 0.005), { spectra } = noisy;
  const apart = await fitChain([
    experiment({ data, variances: 2.5e-5 }),
    experiment({ spectra, variances: 1e-4 }),
  ]);
  const joint = await fitChain(
    experiment({ spectra, variances: 1e-4, data, dataVariances: 2.5e-5 }),
  );
  assertClose(ratesOf(joint), ratesOf(apart), { rtol: 1e-5 });
  assertClose(errorsOf(joint), errorsOf(apart), { rtol: 1e-4 });
  assertClose(joint.statistics.r2, apart.statistics.r2!, EXACT);
  assertClose(joint.experiments[0].series[1].fitted, apart.experiments[0].series[1].fitted, {
    atol: 1e-6,
  });
  assert.ok(errorsOf(joint)[0] < 0.8 * errorsOf(await fitChain(experiment({ spectra })))[0]);
  assert.deepEqual(codesOf(await fitChain(experiment({ spectra, data }))), ["mixed-units"]);
});

Deno.test("the bootstrap sees noise that the wavelengths share, and linear intervals warn of it", async () => {
  const width = async (options: ExperimentOptions, intervals: "linear" | "bootstrap") => {
    const result = await fitChain(experiment(options), { intervals, resamples: 80 });
    const [low, high] = result.parameters.k2.interval!;
    return { width: high! - low!, codes: codesOf(result) };
  };
  const { spectra } = made({ noise: 0.003, modelNoise: 0.01 });
  const known = { spectra, variances: { device: 9e-6, model: 1e-4 } };
  const [right, narrow] = [await width(known, "linear"), await width({ spectra }, "linear")];
  assert.ok(narrow.width < 0.6 * right.width && narrow.codes.includes("correlated-residuals"));
  assertClose((await width(known, "bootstrap")).width, right.width, { rtol: 0.35 });
  // A fit that ignores model noise scatters more than one that allows for it.
  const wild = (await width({ spectra }, "bootstrap")).width;
  assert.ok(wild > 0.8 * right.width && wild < 2 * right.width, `${wild} against ${right.width}`);
});

Deno.test("wide, long and transposed files, saved studies and saved results all agree", () =>
  inTempDir(async (folder) => {
    const { spectra } = noisy, expected = ratesOf(await fitChain(experiment({ spectra })));
    await writeTable(`${folder}/wide.csv`, spectra);
    await writeTable(`${folder}/long.txt`, spectra, { layout: "long" });
    const lines = spectra.columns.map((name, j) =>
      [j ? name : "Wavelength (nm)", ...spectra.rows.map((row) => row[j])].join()
    );
    await Deno.writeTextFile(`${folder}/turned.csv`, lines.join("\n"));
    for (
      const [name, layout] of [["wide.csv"], ["long.txt"], ["turned.csv", "transposed"]] as const
    ) {
      const table = await readTable(`${folder}/${name}`, { layout });
      assertClose(ratesOf(await fitChain(experiment({ spectra: table }))), expected, {
        rtol: 1e-9,
      });
    }
    await assertRefused(
      async () =>
        experiment({ spectra: await readTable(`${folder}/turned.csv`, { layout: "wide" }) }),
      'layout "transposed"',
    );
    const one = experiment({
      spectra: changed(spectra, (value, t, l) => t === 1 && l === 448 ? NaN : value),
      knownSpectra: made({ peaks: { A: PEAKS.A } }).pureSpectra,
      spectraBounds: [{ species: ["B"], min: -Infinity }],
      preprocess: [{ step: "crop", wavelengths: [410, Infinity] }],
      variances: { method: "chen", device: 1e-4 },
    });
    const result = await fitChain(one), options = result.study.settings;
    await saveStudy(`${folder}/study.toml`, { model: chain, experiments: [one], options });
    assert.deepEqual(
      (await runStudy(await loadStudy(`${folder}/study.toml`))).parameters,
      result.parameters,
    );
    await exportResults(`${folder}/result.json`, result);
    assert.deepEqual(
      { ...await loadResult(`${folder}/result.json`) },
      JSON.parse(JSON.stringify(result)),
    );
  }));

Deno.test("the figure has all four pictures, and a workbook points to CSV for a vast matrix", () =>
  inTempDir(async (folder) => {
    const result = await fitChain(experiment({ name: "Run", spectra: noisy.spectra }));
    await exportResults(`${folder}/figure.svg`, result);
    const figure = await Deno.readTextFile(`${folder}/figure.svg`);
    for (const name of ["concentrations", "pure spectra", "spectra", "residuals"]) {
      assert.ok(figure.includes(`Run, ${name}`), name);
    }
    const residuals = matrixOf(result, "residuals");
    residuals.rows = Array(10_000).fill(residuals.rows[0]);
    const sheets = new Map(
      fitSheets(result, reportOf(result)!).map(({ name, rows }) => [name, rows]),
    );
    assert.equal(sheets.get("spectra")!.length, 42);
    assert.match(String(sheets.get("residuals")), /10000 rows.*\.csv/);
  }));

Deno.test("mistakes about spectra are refused by name", async () => {
  const { spectra } = clean;
  const refused = (options: object, ...parts: string[]) =>
    assertRefused(() => fitChain(experiment({ spectra, ...options })), ...parts);
  await refused({ nonAbsorbing: ["c"] }, '"nonAbsorbing" names "c"', 'did you mean "C"');
  await refused({ variances: { A: 1e-4 } }, '"variances.device" is missing');
  await refused({ variances: { device: 1, D: 1 } }, 'names "D"');
  await refused(
    { variances: "alternate", spectra: made({ wavelengths: [430, 450, 470] }).spectra },
    "at least 5 wavelengths",
  );
  await refused({ variances: "chan" }, '"chen", "alternate" or "direct"');
  await refused({ spectraBounds: { from: 600, max: 1 } }, "400 to 500");
  await refused({ spectraBounds: { max: -1 } }, "min (0) above max (-1)");
  await refused(
    { knownSpectra: clean.pureSpectra, preprocess: [{ step: "snv" }] },
    "one or the other",
  );
  await refused({ spectra: clean.concentrations }, "headed by their wavelengths", '"A"');
  await refused({ spectra: made({ times: [0, 1, 2] }).spectra }, "3 spectra cannot give");
  await refused(
    { spectra: undefined, data: clean.concentrations, unwanted: "constant" },
    'with "spectra"',
  );
  await refused({ spectra: undefined }, '"data" is missing');
  await assertRefused(
    () => fitChain([experiment({ spectra }), experiment({ spectra: spectra.rows })]),
    "no wavelengths as headers",
  );
  await assertRefused(
    () => fitChain([experiment({ spectra }), experiment({ spectra, variances: 1 })]),
    "not the spectra of experiment 1",
  );
});
