import assert from "node:assert/strict";
import { linspace } from "../../lib/numeric/stats/statistics.ts";
import {
  diagnoseSpectra,
  estimateVariances,
  experiment,
  loadStudy,
  nullSpace,
  preprocess,
  type PreprocessStep,
  refitWavelengths,
  runStudy,
  scanWavelengths,
  type Table,
} from "../../mod.ts";
import { assertClose, assertRefused, inTempDir, kinefit } from "../testing.ts";
import {
  chain,
  changed,
  codesOf,
  fitChain,
  made,
  PEAKS,
  ratesOf,
  TRUTH,
  valuesOf,
} from "./chain.ts";

const LOCAL = { parameters: { k1: {}, k2: {} }, search: "local" as const };

function tableOf(wavelengths: number[], ...rows: number[][]): Table {
  return { columns: ["t", ...wavelengths.map(String)], rows: rows.map((row, i) => [i, ...row]) };
}

const after = (table: Table, ...steps: PreprocessStep[]) => valuesOf(preprocess(table, steps));

Deno.test("Savitzky–Golay has the textbook weights, and is exact for its order on any grid", () => {
  const spike = tableOf(linspace(1, 9, 9), [0, 0, 0, 0, 35, 0, 0, 0, 0]);
  const smooth = { step: "savitzky-golay", window: 5 } as const;
  assertClose(after(spike, smooth).slice(2, 7), [-3, 12, 17, 12, -3], { atol: 1e-12 });
  const axis = [400, 402, 405, 411, 412, 420, 431],
    cubic = tableOf(axis, axis.map((x) => (x - 410) ** 3));
  const slopes = [(u: number) => u ** 3, (u: number) => 3 * u ** 2, (u: number) => 6 * u];
  slopes.forEach((slope, derivative) =>
    assertClose(
      after(cubic, { ...smooth, order: 3, derivative }),
      axis.map((x) => slope(x - 410)),
      { atol: 1e-8 },
    )
  );
});

Deno.test("SNV, MSC, the baseline and clipping have their textbook forms", () => {
  const table = tableOf([1, 2, 3], [1, 3, 5], [-1, 5, 11]), close = { atol: 1e-12 };
  assertClose(after(table, { step: "snv" }), [-1, 0, 1, -1, 0, 1], close);
  assertClose(after(table, { step: "snv", offset: 2 }), [-0.5, 0, 0.5, -0.75, 0, 0.75], close);
  assertClose(after(table, { step: "msc" }), [0, 4, 8, 0, 4, 8], close);
  assertClose(
    after(table, { step: "msc", reference: [[0, 0], [4, 4]] }),
    [1, 2, 3, 1, 2, 3],
    close,
  );
  assert.deepEqual(after(table, { step: "baseline" }), [2, 4, 6, 0, 6, 12]);
  assert.deepEqual(after(table, { step: "clip" }), [1, 3, 5, 0, 5, 11]);
  assert.deepEqual(after(table, { step: "clip", max: 4 }), [1, 3, 4, -1, 4, 4]);
});

Deno.test("selection works on sorted axes, whatever the headers add to the numbers", async () => {
  const table = {
    columns: ["time (s)", "A430 nm", "420,5 nm", "Abs 410 (AU)", "400", "Temperature"],
    rows: [[2, 24, 23, 22, 21, 25], [0, 4, 3, 2, 1, 25], [1, 14, 13, 12, 11, 25]],
  };
  const thinned = preprocess(table, [{ step: "thin", times: 2, wavelengths: 2 }]);
  assert.deepEqual(thinned.columns, ["time (s)", "400 nm", "420.5 nm"]);
  assert.deepEqual(thinned.rows, [[0, 1, 3], [2, 21, 23]]);
  assert.match(thinned.warnings![0].message, /"Temperature"/);
  assert.deepEqual(after(table, { step: "crop", times: [1, 1], wavelengths: [430, 410] }), [
    12,
    13,
    14,
  ]);
  assert.deepEqual(after(table, { step: "exclude", times: [1, 2], wavelengths: [405, 425] }), [
    1,
    4,
  ]);
  assert.deepEqual(after(table, { step: "select", wavelengths: [410] }), [2, 12, 22]);
  const refused = (step: object, ...parts: string[]) =>
    assertRefused(() => after(table, step as PreprocessStep), ...parts);
  await refused({ step: "select", wavelengths: [420] }, "the nearest is 420.5");
  await refused({ step: "crop", times: [5, 9] }, "from 0 to 2");
  await refused({ step: "savitzky-golay", window: 4 }, "must be odd");
  await refused({ step: "savitzky-golay", window: 5 }, "at most 4");
  await refused({ step: "smooth" }, '"steps[1].step" must be "savitzky-golay"');
  await refused({ step: "thin", time: 2 }, 'did you mean "times"');
});

Deno.test("Chen's regression recovers the variances, and a fit keeps them", async () => {
  const axes = { times: linspace(0, 10, 400), wavelengths: linspace(380, 520, 36) };
  const { spectra } = made({ ...axes, noise: 0.005, modelNoise: { A: 0.02, B: 0.01, C: 0.03 } });
  const { variances } =
    (await estimateVariances(chain, experiment({ spectra }), LOCAL)).experiments[0];
  assertClose(Object.values(variances), [2.5e-5, 4e-4, 1e-4, 9e-4], { rtol: 0.25 });
  const result = await fitChain(experiment({ spectra, variances: "chen" }));
  assertClose(Object.values(result.study.experiments[0].variances!), Object.values(variances), {
    rtol: 1e-4,
  });
  assertClose(result.objective! / result.statistics.degreesOfFreedom, 1, { atol: 0.2 });
});

Deno.test("the alternate and direct methods follow the unit of concentration", async () => {
  const { spectra } = made({ noise: 0.005, modelNoise: 0.02 });
  for (const method of ["alternate", "direct"] as const) {
    const found = [];
    for (const A of [1, 1e-3]) {
      const one = experiment({ spectra, initial: { A } });
      const { variances } =
        (await estimateVariances(chain, one, { ...LOCAL, method })).experiments[0];
      found.push([variances.device, variances.B / A ** 2]);
    }
    assertClose(found[0], [2.5e-5, 4e-4], { rtol: 0.4, what: method });
    assertClose(found[1], found[0], { rtol: 1e-2, what: method });
  }
});

Deno.test("each experiment gets its own variances, and a scan rises towards the worst case", async () => {
  const both = [0.002, 0.02].map((noise, e) =>
    experiment({ spectra: made({ noise, seed: e + 1 }).spectra })
  );
  const { experiments } = await estimateVariances(chain, both, LOCAL);
  assertClose(experiments.map(({ variances }) => variances.device), [4e-6, 4e-4], { rtol: 0.2 });
  const { scan } = await estimateVariances(chain, both[1], { ...LOCAL, device: 1e-4, scan: 2 });
  const [{ worstCase }] = scan![0].experiments;
  assertClose(scan!.map((row) => row.experiments[0].variances.device), [
    1e-4,
    (1e-4 + worstCase) / 2,
  ], { rtol: 1e-12 });
});

Deno.test("the rank counts what stands above the noise, and is compared with the model's", async () => {
  const { spectra } = made({ noise: 0.003 }), options = { model: chain };
  const plain = await diagnoseSpectra(spectra, options);
  assert.deepEqual([plain.rank, plain.equivalency!.verdict], [3, "match"]);
  assertClose(plain.noise, 0.003, { rtol: 0.05 });
  assert.equal((await diagnoseSpectra(spectra, { center: true })).rank, 2);
  const drifting = changed(spectra, (value, t) => value + 0.05 * Math.sin(t));
  assert.equal((await diagnoseSpectra(drifting, options)).equivalency!.verdict, "unwanted");
  const equivalency = [[-1, 1, 0]];
  assert.equal((await diagnoseSpectra(spectra, { equivalency })).equivalency!.verdict, "missing");
  const narrow = made({ wavelengths: linspace(420, 480, 8), noise: 0.003 }).spectra;
  assert.equal((await diagnoseSpectra(narrow)).rank, 3);
  for (let seed = 1; seed <= 10; seed++) {
    const { spectra } = made({ initial: { A: 0 }, noise: 1, seed });
    assert.equal((await diagnoseSpectra(spectra)).rank, 0);
  }
});

Deno.test("scores times loadings rebuild a large table from its leading components", async () => {
  const axes = { times: linspace(0, 10, 130), wavelengths: linspace(400, 500, 150) };
  for (const noise of [0, 1e-6]) {
    const { spectra } = made({ ...axes, noise });
    const { scores, loadings, rank } = await diagnoseSpectra(spectra, { components: 3 });
    const rebuilt = scores.rows.flatMap((score) =>
      loadings.rows.map((row) => row.reduce((sum, v, k) => sum! + v! * score[k]!, 0))
    );
    assertClose(rebuilt, valuesOf(spectra), { atol: 1e-12 + 6 * noise });
    assert.equal(rank, 3);
  }
});

Deno.test("the null space of A + B → C with its initial concentrations is (2, −1, 1)", async () => {
  const { rank, vectors } = await nullSpace([[-1, -1, 1], [1, 2, 0]]);
  assert.equal(rank, 2);
  assertClose(vectors.flat(), [2, -1, 1].map((value) => value / Math.sqrt(6)), { atol: 1e-12 });
});

Deno.test("a scan drops the wavelengths that hold only noise or never change", async () => {
  const { A } = PEAKS,
    { spectra } = made({ peaks: PEAKS, noise: 0.002, wavelengths: linspace(320, 500, 19) });
  const result = await fitChain(
    experiment({ spectra: changed(spectra, (v, _, l) => l === 320 ? 0.1 : v) }),
  );
  const scan = await scanWavelengths(result, { thresholds: [0.6, 1] });
  const [{ x, values }] = scan.correlations, [all, some, none] = scan.subsets;
  assert.equal(values[0], null);
  assert.ok(values[x.values.indexOf(A[0].center - 20)]! > 0.99);
  assert.ok(some.wavelengths[0][0] >= 380 && some.lackOfFit[0] < all.lackOfFit[0]);
  assert.deepEqual([none.parameters, codesOf(scan)], [{}, ["no-subset"]]);
  const again = await refitWavelengths(result, 0.6);
  assert.equal(again.statistics.points, 41 * some.wavelengths[0].length);
  assertClose(ratesOf(again), TRUTH, { rtol: 0.02 });
});

Deno.test("kinefit init knows spectra when it sees them, and its studies run as written", () =>
  inTempDir(async (folder) => {
    const starts = [["spectra.csv"], ["concentrations.csv", "--model", "reactions"]];
    const results = await Promise.all(starts.map(async ([file, ...flags]) => {
      await kinefit(["init", `fixtures/${file}`, ...flags, "--out", `${folder}/${file}.toml`]);
      const parameters = flags.length > 0 ? { "A(0)": { start: 40 } } : undefined;
      return await runStudy(await loadStudy(`${folder}/${file}.toml`), { parameters });
    }));
    assertClose(results.flatMap(ratesOf), [0.3, 0.08, 0.18, 0.045], { rtol: 0.03 });
  }));

Deno.test("the commands preprocess, estimate variances and select wavelengths", () =>
  inTempDir(async (folder) => {
    const study = "fixtures/spectra.toml", saved = `${folder}/small.csv`;
    const steps = ["--step", "crop:wavelengths=400..", "--step", "thin:times=10"];
    const [looked, split, kept, wrong] = await Promise.all([
      kinefit(["spectra", study, ...steps, "--save", saved]),
      kinefit(["variances", study, "--json"]),
      kinefit(["wavelengths", study, "--keep", "0.8", "--json"]),
      kinefit(["spectra", "fixtures/spectra.csv", "--step", "thin:time=2"]),
    ]);
    assert.match(looked.stdout, /5 times from 0 to 40 min, 21 wavelengths from 400 to 500 nm/);
    assert.match(await Deno.readTextFile(saved), /^time \(min\),400 nm,405 nm/);
    assertClose(JSON.parse(split.stdout).experiments[0].variances.device, 0.004 ** 2, {
      rtol: 0.2,
    });
    assertClose(ratesOf(JSON.parse(kept.stdout)), [0.3, 0.08], { rtol: 0.02 });
    assert.equal(wrong.code, 2);
    assert.match(wrong.stderr, /did you mean "times"/);
  }));
