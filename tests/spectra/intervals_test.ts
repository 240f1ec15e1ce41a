import assert from "node:assert/strict";
import { createRandom, normalSampler } from "../../lib/numeric/sampling/random.ts";
import {
  experiment,
  type ExperimentOptions,
  exportResults,
  extrema,
  fit,
  type FitOptions,
  formatResult,
  loadResult,
  posterior,
  refitWavelengths,
} from "../../mod.ts";
import { assertClose, inTempDir } from "../testing.ts";
import { changed, codesOf, errorsOf, matrixOf, ratesOf } from "./chain.ts";
import { type Design, DESIGNS, fitDesign, FURTHER_DESIGNS, overlap, spectraOf } from "./designs.ts";

const seeded = (): () => number => normalSampler(createRandom(2));
const fitOne = (name: string, options?: FitOptions, more?: ExperimentOptions) =>
  fitDesign(DESIGNS[name] ?? FURTHER_DESIGNS[name], seeded(), options, more);
const tableOf = (design: Design) => spectraOf(design, design.runs[0], seeded());
const starts = (k1: number, k2: number) => ({ k1: { start: k1 }, k2: { start: k2 } });
const LOCAL = { parameters: starts(0.4, 0.1), search: "local", threads: 1 } as const;

Deno.test("under each fault of an instrument the constants are within three standard errors", async () => {
  for (const [name, design] of Object.entries({ ...DESIGNS, ...FURTHER_DESIGNS })) {
    // Errors take estimated variances as known, so only the simulations of coverage can judge them.
    if (design.runs[0].options?.variances === "chen") continue;
    const { parameters } = await fitDesign(design, seeded());
    for (const [key, truth] of Object.entries(design.rates)) {
      const { value, stdError } = parameters[key];
      assertClose(value, truth, { atol: 3 * stdError!, what: `${name}, ${key}` });
    }
  }
});

Deno.test("the estimates are those of free spectra, which are drawn with the bound at 0", async () => {
  const usual = await fitOne("close rates");
  const free = await fitOne("close rates", { noise: "common" }, { spectraBounds: { min: null } });
  assertClose([...ratesOf(usual), ...errorsOf(usual)], [...ratesOf(free), ...errorsOf(free)], {
    rtol: 1e-6,
  });
  const lowest = [usual, free].map((one) =>
    Math.min(...matrixOf(one, "pureSpectra").rows.flat() as number[])
  );
  assert.ok(lowest[0] === 0 && lowest[1] < 0);
  assert.deepEqual(codesOf(usual), []);
  assert.match(usual.noise!.description, /sign of the pure spectra free/);
});

Deno.test("a baseline gives what a fit of spectra with that polynomial projected out gives", async () => {
  const design = DESIGNS["wandering offset and tilt"], spectra = tableOf(design);
  const result = await fit(design.model, experiment({ spectra, baseline: "linear" }), LOCAL);
  // On an even grid about 400, 1 and λ − 400 are orthogonal.
  const offsets = spectra.columns.slice(1).map((at) => Number(at) - 400);
  const rows = spectra.rows.map(([t, ...row]) => {
    const mean = row.reduce((a, b) => a + b) / row.length;
    const slope = row.reduce((total, y, l) => total + y * offsets[l], 0) /
      offsets.reduce((total, x) => total + x * x, 0);
    return [t, ...row.map((y, l) => y - mean - slope * offsets[l])];
  });
  const projected = await fit(
    design.model,
    experiment({ spectra: { ...spectra, rows }, spectraBounds: { min: null } }),
    { ...LOCAL, noise: "common" },
  );
  assertClose(ratesOf(result), ratesOf(projected), { rtol: 1e-6 });
  const freedom = (41 - 3) * (101 - 2) - 2, ratio = projected.statistics.degreesOfFreedom / freedom;
  assert.equal(result.statistics.degreesOfFreedom, freedom);
  assertClose(errorsOf(result), errorsOf(projected).map((error) => error * Math.sqrt(ratio)), {
    rtol: 1e-4,
  });
});

Deno.test("a steady drift is found although the spectra and the constants take up most of it", async () => {
  for (const size of [-0.006, 0, 0.006]) {
    const runs = [{ fault: () => (t: number) => size * t / 40 }];
    const result = await fitDesign({ ...DESIGNS["broad bands"], runs }, seeded());
    assert.deepEqual(codesOf(result), size === 0 ? [] : ["baseline"]);
  }
});

Deno.test("the result says what was done, and each step can be turned off", async () => {
  const steps: [string, RegExp, ExperimentOptions][] = [
    ["growing scatter", /baseline with an offset, a tilt and a curvature/, { baseline: "none" }],
    ["noisy edge", /weighted by its own noise, which is 1\d times as large at 3[0-3]\d/, {
      weighByNoise: false,
    }],
    ["dead channels", /never change: 50 wavelengths/, { dropDeadChannels: false }],
    ["bands apart", /sign of the pure spectra free/, { spectraBounds: { min: 0 } }],
  ];
  for (const [name, said, off] of steps) {
    assert.match(formatResult(await fitOne(name)).replace(/\s+/g, " "), said);
    assert.doesNotMatch((await fitOne(name, {}, off)).noise!.description, said);
    assert.doesNotMatch((await fitOne(name, { noise: "common" })).noise!.description, said);
  }
});

Deno.test("dead channels count as no readings, and keep their place in the matrices", async () => {
  const result = await fitOne("dead channels");
  const cropped = await fitOne("dead channels", {}, {
    preprocess: [{ step: "crop", wavelengths: [350, 450] }],
  });
  assertClose(errorsOf(result), errorsOf(cropped), { rtol: 1e-9 });
  const [pure, residuals] = ["pureSpectra", "residuals"].map((name) => matrixOf(result, name).rows);
  assert.deepEqual(pure.slice(25, 76), matrixOf(cropped, "pureSpectra").rows);
  assert.deepEqual([pure.length, residuals[0].length, residuals[0][0]], [101, 101, null]);
});

Deno.test("the sign of the spectra decides the order of two constants where it can", async () => {
  for (const search of ["local", "global"] as const) {
    for (const name of ["overlapping bands", "estimated model variances"]) {
      const result = await fitOne(name, { search, parameters: starts(0.1, 0.4) });
      assertClose(ratesOf(result), [0.3, 0.08], { rtol: 0.03, what: name });
      assert.deepEqual(result.alternatives, []);
    }
    for (const [k1, k2] of [[0.08, 0.3], [0.3, 0.08]]) {
      const result = await fitOne("slow first step", {
        search,
        parameters: starts(1.4 * k1, 1.4 * k2),
      });
      assertClose(ratesOf(result), [k1, k2], { rtol: 0.03 });
      const [{ estimates }, ...more] = result.alternatives;
      assertClose(estimates!.k1.interval, result.parameters.k2.interval as number[], {
        rtol: 1e-5,
      });
      assert.deepEqual([codesOf(result), more], [["second-minimum"], []]);
      assert.match(formatResult(result), /Parameters that fit equally well/);
    }
  }
});

Deno.test("another cell is suggested, and its factor can be given or fitted", async () => {
  const fitWith = (scale?: number | "fit") =>
    fitDesign(overlap({}, { scale: 0.5, options: { scale } }), seeded());
  const [ignored, given, fitted] = [await fitWith(), await fitWith(0.5), await fitWith("fit")];
  assert.match(
    ignored.warnings.find(({ code }) => code === "scale-differs")!.message,
    /0\.(499|5)/,
  );
  assert.ok(!codesOf(ignored).includes("baseline"));
  assert.deepEqual([codesOf(given), codesOf(fitted)], [[], []]);
  const { value, stdError } = fitted.parameters["scale[2]"];
  assertClose(value, 0.5, { atol: 3 * stdError! });
  assertClose(matrixOf(fitted, "concentrations", 1).rows[0], [1, 0, 0], { atol: 1e-12 });
  // A fitted initial value is the same factor, by way of the model's own sensitivities.
  const diluted = await fitDesign(overlap({}, { scale: 0.5 }), seeded(), {
    parameters: { ...starts(0.4, 0.1), "A(0)": {}, "A(0)[1]": 1 },
  });
  assertClose([value, stdError], [
    diluted.parameters["A(0)[2]"].value,
    diluted.parameters["A(0)[2]"].stdError!,
  ], { rtol: 1e-4 });
  const all = await fitDesign(overlap({}, { scale: 0.5 }), seeded(), {}, { scale: "fit" });
  assert.deepEqual(all.parameters, fitted.parameters);
  assert.equal((await refitWavelengths(fitted, 0.5)).status, "converged");
  // The factor is the instrument's, and no part of the model that the analyses run.
  const { k1, k2 } = fitted.parameters,
    peak = Math.log(k1.value / k2.value) / (k1.value - k2.value);
  assertClose((await extrema(fitted, "B", { experiment: 2 })).maximum.time, peak, { rtol: 1e-5 });
});

Deno.test("axes that differ by a small share of their step are matched, and others are not", async () => {
  const fitWith = (shift: number) => fitDesign(overlap({}, { shift }), seeded());
  const [same, near, far] = [await fitWith(0), await fitWith(0.3), await fitWith(1)];
  assert.equal(near.statistics.degreesOfFreedom, same.statistics.degreesOfFreedom);
  assertClose(near.objective, same.objective!, { rtol: 0.02 });
  assert.deepEqual([codesOf(near), codesOf(far)], [[], ["wavelengths-differ"]]);
});

Deno.test("spectra from before the trigger are left out, with a note", async () => {
  const design = overlap({}), spectra = tableOf(design);
  const [early] = changed(spectra, () => 0.01).rows, rows = [early.with(0, -2), ...spectra.rows];
  const result = await fit(design.model, experiment({ spectra: { ...spectra, rows } }), LOCAL);
  assert.deepEqual(
    result.parameters,
    (await fit(design.model, experiment({ spectra }), LOCAL)).parameters,
  );
  assert.deepEqual(codesOf(result), ["before-start"]);
});

Deno.test("the band of a concentration follows from the constant's interval", async () => {
  const { experiments: [{ curves: [a] }], parameters: { k1 } } = await fitOne("broad bands");
  const half = (k1.interval![1]! - k1.interval![0]!) / 2;
  assertClose(
    a.x.map((_, i) => a.band!.high[i]! - a.fitted[i]!),
    a.x.map((t) => t * Math.exp(-k1.value * t) * half),
    { atol: 1e-7 },
  );
});

Deno.test("profiles, the bootstrap, a posterior and a saved result keep the weights and the baseline", async () => {
  const design = overlap({
    ...DESIGNS["noisy edge"].runs[0],
    ...DESIGNS["wandering offset and tilt"].runs[0],
  });
  const one = experiment({
    spectra: tableOf(design),
    preprocess: [{ step: "thin", wavelengths: 3 }],
  });
  const linear = await fit(design.model, one, LOCAL), { stdError } = linear.parameters.k1;
  assert.match(linear.noise!.description, /weighted.*baseline/);
  for (const [intervals, rtol] of [["profile", 0.02], ["bootstrap", 0.35]] as const) {
    const result = await fit(design.model, one, {
      ...LOCAL,
      intervals,
      resamples: 100,
      threads: 2,
    });
    const [low, high] = result.parameters.k1.interval!;
    assertClose(high! - low!, 2 * 1.96 * stdError!, { rtol, what: intervals });
  }
  const sampled = await posterior(design.model, one, {
    ...LOCAL,
    chains: 1,
    samples: 100,
    warmup: 50,
  });
  assertClose(sampled.parameters.k1.median, linear.parameters.k1.value, { atol: stdError! });
  await inTempDir(async (folder) => {
    await exportResults(`${folder}/fit.json`, linear);
    const [live, saved] = [linear, await loadResult(`${folder}/fit.json`)];
    assert.deepEqual(await extrema(saved, "B"), await extrema(live, "B"));
  });
});
