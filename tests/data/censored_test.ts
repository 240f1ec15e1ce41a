import assert from "node:assert/strict";
import {
  experiment,
  extractionCurve,
  fit,
  formula,
  loadStudy,
  reactionModel,
  readTable,
  saveStudy,
  writeTable,
  zekovic,
} from "../../mod.ts";
import { assertClose, assertRefused, inTempDir } from "../testing.ts";

const read = (text: string, options = {}) => readTable(new TextEncoder().encode(text), options);
const decay = reactionModel("k, A --> B", { initial: { A: 4, B: 0 } });
const parameters = { k: { start: 0.5 } };
const TEXT =
  "t;A (mM);SD\n0;>3,5;0,2\n1;2,1;0,1\n2;0,9;0,1\n3;< 600 µM;0,3\n4;<LOQ;0,4\n5;n.d.;0,5\n";

Deno.test("readTable() keeps censored cells apart, in their column's mark and unit", async () => {
  const { rows, censored } = await read(TEXT);
  assert.deepEqual(rows.map((row) => row[1]), [NaN, 2.1, 0.9, NaN, NaN, NaN]);
  assertClose(censored[1].limit, 0.6, { rtol: 1e-15 });
  assert.deepEqual(censored.toSpliced(1, 1), [
    { row: 0, column: 1, side: "above", limit: 3.5 },
    { row: 4, column: 1, side: "below" },
    { row: 5, column: 1, side: "below" },
  ]);
  assert.equal((await read(TEXT, { missing: "<LOQ" })).censored.length, 3);
});

Deno.test("cells without a limit are left out with a note, or censored at the experiment's", async () => {
  const data = await read(TEXT);
  for (const model of [decay, formula("A = 4 * exp(-k * t)")]) {
    const bare = await fit(model, experiment({ data }), { parameters });
    assert.deepEqual(bare.experiments[0].series[0].censored, [1, 0, 0, -1]);
    assert.ok(bare.warnings.some(({ code }) => code === "censored-left-out"));
    const limited = await fit(model, experiment({ data, limit: { A: 0.4 } }), { parameters });
    const [{ observed, censored, deviations }, ...others] = limited.experiments[0].series;
    assertClose(observed, [3.5, 2.1, 0.9, 0.6, 0.4, 0.4], { rtol: 1e-15 });
    assert.deepEqual(censored, [1, 0, 0, -1, -1, -1]);
    assert.deepEqual([deviations, others], [[0.2, 0.1, 0.1, 0.3, 0.4, 0.5], []]);
  }
  await assertRefused(() => experiment({ data, limit: { a: 1 } }), 'no column "a"');
});

Deno.test("a falling left side of a formula turns below into above", async () => {
  const data = { columns: ["x", "y"], rows: [[1, 1], [2, 0.5], [3, 0.34], [4, "<0.3"]] };
  const result = await fit(formula("1 / y = k * x"), experiment({ data }), { parameters });
  assert.deepEqual(result.experiments[0].series[0].censored, [0, 0, 0, 1]);
});

Deno.test("a script's censored cells reach a curve, and survive a saved study", async () => {
  const data = [[5, "<LOD"], [10, "<0.9"], [20, 1.6], [40, 2.7], [60, 3.4]];
  const curve = extractionCurve({ data, limit: 0.5, x0: 0.15, solidMass: 40 });
  await inTempDir(async (folder) => {
    await saveStudy(`${folder}/s.toml`, { model: zekovic(), experiments: [curve] });
    const { model, experiments } = await loadStudy(`${folder}/s.toml`);
    const [{ observed, censored }] = (await fit(model, experiments)).experiments[0].series;
    assert.deepEqual([observed, censored], [[0.5, 0.9, 1.6, 2.7, 3.4], [-1, -1, 0, 0, 0]]);
  });
});

Deno.test("writeTable() keeps censored cells, and a model's inputs refuse them", () =>
  inTempDir(async (folder) => {
    const table = await read(TEXT);
    await writeTable(`${folder}/clean.csv`, table);
    assert.deepEqual((await readTable(`${folder}/clean.csv`)).censored, table.censored);
    const inputs = { columns: ["t", "u"], rows: [[0, 1], [1, "<0.5"], [2, 1]] };
    await assertRefused(() => reactionModel("u, A --> B", { inputs }), "row 2 is only a limit");
  }));
