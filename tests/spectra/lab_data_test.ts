import assert from "node:assert/strict";
import { linspace } from "../../lib/numeric/stats/statistics.ts";
import {
  diagnoseSpectra,
  experiment,
  fit,
  reactionModel,
  readTable,
  syntheticSpectra,
} from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import {
  chain,
  changed,
  codesOf,
  fitChain,
  made,
  matrixOf,
  PEAKS,
  ratesOf,
  TRUTH,
} from "./chain.ts";

const clean = made();
const fromText = (rows: unknown[][]) =>
  readTable(new TextEncoder().encode(rows.map((row) => row.join()).join("\n")));

Deno.test("the bias from the bound at 0 is measured, and matches a fit without it", async () => {
  // A is nearly gone at the first spectrum, and each species is clear over half the range.
  const axes = { times: linspace(1.5, 10, 41), wavelengths: linspace(400, 500, 201) };
  const peaks = {
    ...PEAKS,
    A: [{ ...PEAKS.A[0], center: 420 }],
    C: [{ ...PEAKS.C[0], center: 480 }],
  };
  const { spectra } = made({ ...axes, peaks, noise: 0.002 });
  const held = await fitChain(experiment({ spectra }), { noise: "common" });
  const free = await fitChain(experiment({ spectra }));
  assert.deepEqual([codesOf(held), codesOf(free)], [["bound-bias"], []]);
  const { value, stdError } = free.parameters.k1;
  const [, said, width] = /k1 = (\S+) ± ([\d.e-]*\d)/.exec(held.warnings[0].message)!.map(Number);
  assert.ok(Math.abs(value - held.parameters.k1.value) > held.parameters.k1.stdError!);
  assert.ok(Math.abs(said - value) < 0.2 * stdError!);
  assertClose(width, 2 * stdError!, { rtol: 0.1 });
});

Deno.test("runs that share spectra give each other's initial values and the same errors", async () => {
  const amounts = [1, 2, 0.5, 3];
  const runs = amounts.map((A, e) => {
    const model = reactionModel("1.5, A --> B; 0.2, B --> C", { initial: { A, B: 0, C: 0 } });
    const axes = {
      times: linspace(0, 10, 15 + e),
      wavelengths: linspace(420 + 4 * e, 480, 16 - e),
    };
    return syntheticSpectra(model, { ...axes, peaks: PEAKS, noise: 0.002, seed: e + 1 }).spectra;
  });
  const fitWith = (model: number) =>
    fitChain(runs.map((spectra) => experiment({ spectra, variances: { device: 4e-6, model } })), {
      parameters: { "A(0)": {}, "A(0)[1]": 1 },
      search: model ? "local" : "global",
    });
  // A trace of model noise takes the general equations, which know nothing of separate runs.
  const [held, loose] = [await fitWith(0), await fitWith(1e-14)];
  const found = amounts.map((_, e) => held.parameters[`A(0)[${e + 1}]`].value);
  assertClose(found, amounts, { rtol: 0.005 });
  assertClose(held.covariance.matrix.flat(), loose.covariance.matrix.flat(), { rtol: 1e-3 });
});

Deno.test("a corner that names the wavelengths is read whichever way they run", async () => {
  const { columns: [, ...axis], rows } = clean.spectra;
  const turned = (corner: string, unit: string) => [
    [corner, ...rows.map(([time]) => `${time}${unit}`)],
    ...axis.map((at, l) => [at, ...rows.map((row) => row[l + 1])]).reverse(),
  ];
  const files: [unknown[][], string, string][] = [
    [turned("Wavelength (nm)", " s"), "1/s", "Wavelength"],
    [turned("Wavenumber (cm-1)", ""), "", "Wavenumber"],
    [[["Wavelength (nm)", ...axis], ...rows], "", "Wavelength"],
    [[["Time (h) / Wavenumber (cm-1)", ...axis], ...rows], "1/h", "Wavenumber"],
  ];
  for (const [cells, unit, label] of files) {
    const result = await fitChain(experiment({ spectra: await fromText(cells) }));
    assertClose(ratesOf(result), TRUTH, { rtol: 1e-6 });
    assert.equal(result.parameters.k1.unit, unit);
    assert.equal(matrixOf(result, "pureSpectra").x.label, label);
  }
  const shifts = { columns: ["Shift (ppm)", "120", "240"], rows: [[1, 2, 3], [2, 3, 4]] };
  await assertRefused(() => experiment({ spectra: shifts }), /"transposed"/);
});

Deno.test("a model without units takes those of the first data, or of an initial value", async () => {
  const timed = { spectra: clean.spectra, timeUnit: "s" };
  const data = { columns: ["t (min)", "A (uM)"], rows: [[0, 50], [1 / 60, 50 * Math.exp(-1.5)]] };
  const initial = { A: "0.05 mM" };
  const mixed = await fitChain([experiment({ ...timed, initial }), experiment({ data, initial })]);
  assertClose(ratesOf(mixed), TRUTH, { rtol: 1e-6 });
  assert.equal(mixed.parameters.k1.unit, "1/s");
  assertClose(mixed.experiments[0].conditions["A(0)"].value as number, 50, { rtol: 1e-12 });

  const model = reactionModel("k, A + B --> C");
  const { spectra } = syntheticSpectra(
    reactionModel("0.4, A + B --> C", { initial: { A: 1, B: 2, C: 0 } }),
    { times: linspace(0, 10, 21), wavelengths: linspace(400, 500, 11), peaks: PEAKS },
  );
  const second = (B: string | number) =>
    fit(model, experiment({ ...timed, spectra, initial: { A: "1 mM", B, C: 0 } }), {
      parameters: { k: { start: 1 } },
      search: "local",
    });
  const { k } = (await second("2000 uM")).parameters;
  assertClose(k.value, 0.4, { rtol: 1e-6 });
  assert.match(k.unit, /mM.*s/);
  assert.ok(codesOf(await second(0.002)).includes("units-assumed"));
  assert.ok(!codesOf(await second("2 mM")).includes("units-assumed"));
});

Deno.test("a known spectrum is converted from its unit, and doubted at a wrong scale", async () => {
  const rows = clean.pureSpectra.rows.map(([at, A]) => [at, 1000 * A]);
  const { spectra } = made({ noise: 1e-4 });
  const fitWith = (columns: string[], table = spectra) =>
    fit(
      chain,
      experiment({ spectra: table, initial: { A: "1 mM" }, knownSpectra: { columns, rows } }),
      {
        parameters: { k1: {}, k2: {} },
        search: "local",
      },
    );
  for (const unit of ["1/M", "1/(M cm)", "L/(mol cm)", "M-1 cm-1"]) {
    assertClose(ratesOf(await fitWith(["nm", `A (${unit})`])), TRUTH, { rtol: 1e-3 });
  }
  assert.ok(codesOf(await fitWith(["nm", "A"])).includes("known-scale"));
  const infrared = { ...spectra, columns: spectra.columns.map((at, j) => j ? `${at} cm-1` : at) };
  await assertRefused(
    () => fitWith(["nm", "A"], infrared),
    /is in "nm" and the spectra in "1\/cm"/,
  );
});

Deno.test("scattered gaps change neither the rank nor the singular values", async () => {
  const { spectra } = made({ wavelengths: linspace(400, 500, 60), noise: 0.002 });
  let count = 0;
  const holed = changed(
    spectra,
    (value, time, at) => count++ % 17 === 0 || (time < 0.8 && at > 425 && at < 435) ? NaN : value,
  );
  const [whole, found] = [await diagnoseSpectra(spectra), await diagnoseSpectra(holed)];
  assert.deepEqual([found.rank, codesOf(found)], [3, ["gaps"]]);
  assert.match(found.warnings[0].message, /41 times and 60 wavelengths/);
  assertClose(found.singularValues.slice(0, 3), whole.singularValues.slice(0, 3), { rtol: 0.002 });
});
