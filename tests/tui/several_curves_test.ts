import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { utils, write } from "../../lib/deps/xlsx.ts";
import { withUnitsJoined } from "../../tui/commands/flags.ts";
import { exportResults, fit, loadResult, loadStudy, pkm, readTable } from "../../mod.ts";
import { mateus, table } from "../extraction/mateus.ts";
import { assertClose, assertRefused, inTempDir, kinefit } from "../testing.ts";

/** A workbook whose second curve is 0.7 times its first. */
function writeRuns(folder: string): string {
  const book = utils.book_new(), path = join(folder, "runs.xlsx");
  for (const [name, share] of [["hot", 1], ["cold", 0.7]]) {
    const rows = table.rows.map(([t, mass]) => [t, share * mass]);
    utils.book_append_sheet(book, utils.aoa_to_sheet([["t (min)", "m (g)"], ...rows]), name);
  }
  writeFileSync(path, new Uint8Array(write(book, { type: "array", bookType: "xlsx" })));
  return path;
}

Deno.test("each --sheet is a curve of that name, whose workbook a saved result does not overwrite", () =>
  inTempDir(async (cwd) => {
    const path = writeRuns(cwd), before = readFileSync(path);
    const line = "fit runs.xlsx --sheet hot --sheet 2 --model zekovic --x0 6.9 % " +
      "--solid-mass 0.1 kg --local k1 --out fit.json";
    const { code, stdout } = await kinefit(line.split(" "), { cwd });
    assert.equal(code, 0);
    assert.match(stdout, /\[1\] hot: .*\n.*\[2\] cold: /);
    const saved = await loadResult(join(cwd, "fit.json")), [hot, cold] = saved.experiments;
    assert.equal(cold.conditions.solidMass.value, 100);
    assertClose(cold.parameters.k1.value, 0.7 * hot.parameters.k1.value, { rtol: 1e-6 });
    await assertRefused(() => exportResults(path, saved), "come from the data in this file");
    assert.deepEqual(readFileSync(path), before);
    // An earlier export is no data file.
    for (const name of ["a.xlsx", "a.csv", "a.txt"].flatMap((name) => [name, name])) {
      await exportResults(join(cwd, name), saved);
    }
  }));

Deno.test("a flag repeated for each of several files is refused, not applied to all", async () => {
  const { code, stderr } = await kinefit("fit a.csv --x0 0.1 b.csv --x0 0.2".split(" "));
  assert.equal(code, 2);
  assert.match(stderr, /--x0 twice/);
});

Deno.test("kinefit init writes an experiment for each sheet and file", () =>
  inTempDir(async (cwd) => {
    writeRuns(cwd);
    writeFileSync(join(cwd, "more.csv"), "5,1\n10,1.8\n20,3\n");
    assert.equal((await kinefit(["init", "runs.xlsx", "more.csv"], { cwd })).code, 0);
    const { experiments } = await loadStudy(join(cwd, "study.toml"));
    assert.deepEqual(experiments.map(({ name }) => name), ["hot", "cold", "more"]);
  }));

Deno.test("curves of one name are told apart in an export", () =>
  inTempDir(async (folder) => {
    const path = join(folder, "both.csv");
    await exportResults(path, await fit(pkm(), [mateus(), mateus()]));
    assert.equal(new Set((await readTable(path)).columns).size, 7);
  }));

Deno.test("only a unit after a flag's number is joined to it", () => {
  const joined = (line: string) => withUnitsJoined(line.split(" "));
  assert.deepEqual(joined("--parameter k=0.1 1/min x"), ["--parameter", "k=0.1 1/min", "x"]);
  for (const line of ["--seed 2 run.csv", "--seed 2 -", "--seed 2 --json", "--model pkm h"]) {
    assert.deepEqual(joined(line), line.split(" "));
  }
});
