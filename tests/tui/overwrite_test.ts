/** No command writes over the data that its answer comes from. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { holdsData } from "../../lib/data/holds_data.ts";
import { writeOutput } from "../../lib/data/output.ts";
import { exportResults, loadResult, loadStudy, runStudy, scaleUp } from "../../mod.ts";
import { createProgram } from "../../tui/commands/program.ts";
import { assertRefused, inTempDir, kinefit } from "../testing.ts";

/** The table is only a part of its file, and does not read the same without its range. */
const DATA = "t;A;;blank\n0;40,2;;1\n1;32,6;;2\n2;26,3;;3\n4;16,4;;4\n7;8,46;;5\n";
const STUDY = `format = 1
[model]
reactions = "k, A --> B"
initial = { A = 40, B = 0 }
[parameters]
k = { start = 0.1 }
[[experiments]]
data = { file = "data.csv", range = "A1:B6" }
`;

/** The commands that take no saved result, with what they take instead. */
const OTHER_INPUTS = {
  init: ["data.csv"],
  table: ["data.csv"],
  spectra: ["data.csv"],
  variances: ["study.toml"],
};

async function saveFit(cwd: string): Promise<void> {
  await Deno.writeTextFile(join(cwd, "data.csv"), DATA);
  await Deno.writeTextFile(join(cwd, "study.toml"), STUDY);
  const result = await runStudy(await loadStudy(join(cwd, "study.toml")));
  await exportResults(join(cwd, "result.json"), result);
}

Deno.test("every command with --out refuses the data file before it starts", () =>
  inTempDir(async (cwd) => {
    await saveFit(cwd);
    for (const command of createProgram().commands) {
      const name = command.name();
      for (const { long } of command.options) {
        if (long !== "--out" && long !== "--save") continue;
        const args = [name, ...OTHER_INPUTS[name] ?? ["result.json"], long, "data.csv"];
        const { code, stdout, stderr } = await kinefit(args, { cwd });
        assert.match(stderr, /Cannot write "data.csv": (the results come from|it exists)/, name);
        assert.deepEqual([code, stdout], [2, ""], name);
        assert.equal(await Deno.readTextFile(join(cwd, "data.csv")), DATA, name);
      }
    }
  }));

Deno.test("data from standard input are known again in their file", () =>
  inTempDir(async (cwd) => {
    const input = "t,m\n5,0.41\n10,0.78\n20,1.32\n40,2.05\n";
    await Deno.writeTextFile(join(cwd, "curve.csv"), input);
    const args = "compare - --x0 0.05 --solid-mass 80 --out curve.csv".split(" ");
    assert.match((await kinefit(args, { cwd, input })).stderr, /come from the data in this file/);
  }));

Deno.test("an answer about a saved result keeps its data too, and replaces an earlier export", () =>
  inTempDir(async (cwd) => {
    const [data, saved] = [join(cwd, "copy.txt"), join(cwd, "result.json")];
    await Deno.copyFile("fixtures/mateus.txt", data);
    await exportResults(saved, await runStudy(await loadStudy("fixtures/mateus.toml")));
    const result = await loadResult(saved);
    const scaled = scaleUp(result, { solidMass: "10 kg" });
    await assertRefused(() => exportResults(data, scaled), "come from the data in this file");
    for (const extension of ["csv", "txt", "xlsx", "ods", "html", "svg", "json"]) {
      const path = join(cwd, `export.${extension}`);
      for (const answer of [result, result, scaled, scaled]) await exportResults(path, answer);
    }
  }));

Deno.test("a data file is known in any layout, and after a correction", () =>
  inTempDir(async (cwd) => {
    const rows = [[0, 40.2], [1, 32.6], [2, 26.3], [4, 16.4], [7, 8.46]];
    const holds = async (text: string): Promise<boolean> => {
      await Deno.writeTextFile(join(cwd, "file"), text);
      return await holdsData(join(cwd, "file"), [{ data: { rows } }]);
    };
    assert.ok(await holds("t,0,1,2,4,7\nA,40.2,32.6,26.3,16.4,8.46\n"));
    assert.ok(await holds("0 A 4.02e1\n1 A 32.60\n2 A 26.3\n4 A 16.9\n7 A 8.46\n9 A 5.1\n"));
    assert.ok(!await holds("t,A\n0,40.2\n1,31.6\n2,25.3\n4,15.4\n7,8.46\n"));
  }));

Deno.test("a fit to spectra replaces its earlier exports, which hold the spectra", () =>
  inTempDir(async (cwd) => {
    const result = await runStudy(await loadStudy("fixtures/spectra.toml"), { search: "local" });
    for (const name of ["a.csv", "a.csv", "a.xlsx", "a.xlsx", "a.txt", "a.txt"]) {
      await exportResults(join(cwd, name), result);
    }
  }));

Deno.test("each file of a folder or a pattern that was read is kept", () =>
  inTempDir(async (cwd) => {
    const scan = join(cwd, "t=5.txt");
    await Deno.writeTextFile(scan, "400 0.1\n");
    for (const source of [cwd, join(cwd, "t=*.txt")]) {
      await assertRefused(() => writeOutput(scan, "", [source]), "come from this file");
    }
    await writeOutput(scan, "", [join(cwd, "*.csv")]);
  }));
