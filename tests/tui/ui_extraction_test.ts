import assert from "node:assert/strict";
import { join } from "node:path";
import { utils, write } from "../../lib/deps/xlsx.ts";
import type { FitResult } from "../../lib/fit/result/result.ts";
import { loadStudy, readTable, runStudy } from "../../mod.ts";
import { assertClose, inTempDir } from "../testing.ts";
import { type Terminal, withUi } from "./terminal.ts";

const MATEUS = new URL("../../fixtures/mateus.txt", import.meta.url);
const EXAMPLE = "<down><enter>";
const CONDITIONS = "6,9%<enter>100,01<enter>0.594 kg/h<enter>3.166 g/kg<enter>0.78023<enter>" +
  "9.2<enter>54.2 mm<enter>";

const resultOf = ({ session }: Terminal): FitResult => session.finished!.outcome as FitResult;

Deno.test("a typed path, typed conditions and Enter lead to the published fit and a saved report", () =>
  inTempDir(async (folder) => {
    const data = join(folder, "my run.txt");
    await Deno.copyFile(MATEUS, data);
    await withUi(undefined, async (terminal) => {
      const { type } = terminal;
      await type("", "Open a file", "Enter choose");
      await type(`<enter>${folder}/my r`, "› my run.txt");
      await type("<enter>", "18 rows, 3 columns", "● rep1 (g)", "Data: extract (g)");
      await type("<enter>", "› Sovová", "Free solute from broken cells", "Try them all");
      await type("<enter>6.9<enter>", 'for a percentage write "6.9%"');
      await type(`${CONDITIONS}<enter>`, "kya", "Budget", "Enter fit");
      await type("<enter>", "Converged after", "Search: sum of squares", "kxa = 3.017e-5", "┼");
      await type("<enter>", /kya +0\.001473/, "Errors are taken to add up", "s save");
      assertClose(resultOf(terminal).objective, 7.1067e-8, { rtol: 1e-4 });
      await type("<right><right>", "measured − fitted");

      await type("q", "not saved");
      await type("ns<enter><enter>", "Saved");
      const report = join(folder, "my run-fit.html");
      assert.match(await Deno.readTextFile(report), /Sovová fit of my run/);
      await Deno.writeTextFile(report, "mine");
      await type("s<enter><enter>", "Replace it?");
      await type(`n<clear>${data}<enter>`, "results come from this file");
      assert.equal(await Deno.readTextFile(report), "mine");
      await type(`<clear>${report}<enter>y`, "Saved");
      assert.notEqual(await Deno.readTextFile(report), "mine");

      await type("s<up><enter><enter>", "kinefit fit '");
      const again = await runStudy(await loadStudy(join(folder, "my run-fit.toml")));
      assert.deepEqual(again.parameters, resultOf(terminal).parameters);
    });
  }));

Deno.test("a model asks only for its own conditions, and going back loses nothing", () =>
  withUi(undefined, async ({ type }) => {
    await type(`${EXAMPLE}<enter><enter><down><down>2 parsec`, "✗ Solid mass");
    await type("<esc><esc><enter><enter>", "[2 parsec");
    await type("120<pgdn><enter><down><right><right><right>0.001<esc><esc><down><down><enter>");
    const form = await type("", "for Esquível", /Solid mass +120/);
    assert.doesNotMatch(form, /Flow rate|Bed height/);
    await type("<esc><up><up><enter><enter>", /kya +fit .* 0\.001 /);
    await type("<enter>", "Converged", "kya = 0.001 ");
  }));

Deno.test("conditions that contradict each other are refused in the form's own words", () =>
  withUi(undefined, async ({ type }) => {
    await type(`${EXAMPLE}<enter><enter><down><down>5 kg<pgdn><enter>`, "more solid than fits");
    assert.doesNotMatch(await type("", "› Solid mass"), /solidMass|bedHeight/);
    await type("100<enter>12 mL/min<pgdn><enter>", "Flow measured at temperature: type a value");
  }));

Deno.test("a second sheet is a second curve, which starts from the first one's conditions", () =>
  inTempDir(async (folder) => {
    const { rows } = await readTable(MATEUS), book = utils.book_new();
    const sheet = (name: string, head: string[], cells: (row: number[]) => number[]): unknown =>
      utils.book_append_sheet(book, utils.aoa_to_sheet([head, ...rows.map(cells)]), name);
    sheet("cold", ["t (min)", "m (g)", "junk (g)"], ([t, m]) => [t, m, t / 100]);
    sheet("hot", ["t (h)", "m (mg)"], ([t, m]) => [t / 60, 1000 * m]);
    const path = join(folder, "runs.xlsx");
    await Deno.writeFile(path, new Uint8Array(write(book, { type: "array", bookType: "xlsx" })));
    await withUi(path, async (terminal) => {
      const { type } = terminal;
      await type("", /Sheet +cold/);
      await type("<up><up><right> ", "○ junk (g)");
      await type("<pgdn><right><enter><enter>", "2 of 2: hot");
      await type("<enter><down><down><enter>0.069<enter>100<enter><enter>", "Conditions of hot");
      await type("", /Solid mass +100/);
      await type("<enter><down><right><right><right><right> ", /k1 .*‹each›/);
      await type("<pgdn><enter>", "Converged");
      const { parameters, experiments } = resultOf(terminal);
      assert.deepEqual(experiments.map(({ name, series }) => [name, series.length]), [
        ["cold", 1],
        ["hot", 1],
      ]);
      assertClose(parameters["k1[2]"].value, parameters["k1[1]"].value, { rtol: 1e-6 });
    });
  }));

Deno.test("a condition left empty is fitted, until it is typed in again", () =>
  withUi(undefined, async (terminal) => {
    const { type } = terminal;
    await type(`${EXAMPLE}<enter><down><down><enter><down><del>`, "x0");
    await type("<pgdn><enter><down><down><right><right><right>0.5<pgdn><enter>", "Converged");
    assert.deepEqual(resultOf(terminal).parameters.x0.bounds, [0, 0.5]);
    await type("<enter>3<down>0.069<pgdn><enter><enter>", "Converged");
    assert.deepEqual(Object.keys(resultOf(terminal).parameters), ["k1"]);
  }));

Deno.test("trying them all ranks the models, and one can be picked to go on with", () =>
  withUi(undefined, async ({ type }) => {
    await type(`${EXAMPLE}<enter><up><up><enter><up><up><del>`, "for all the models");
    await type("<pgdn><enter><enter>", "Compared 13 models");
    await type("<enter>", "ΔAICc", "m pick a model");
    await type(
      "<left><down><down><down><down><down>",
      "naik = peleg",
      "crank: needs particle_diameter",
    );
    await type("m<enter>", "Converged");
    await type("<enter>", "fit of Mateus");
  }));

Deno.test("Esc stops a long fit in its worker, and keeps the best so far", () =>
  inTempDir(async (folder) => {
    const study = await Deno.readTextFile(new URL("mateus.toml", MATEUS));
    const path = join(folder, "slow.toml");
    await Deno.copyFile(MATEUS, join(folder, "mateus.txt"));
    await Deno.writeTextFile(path, study.replace('"sovova"', '"sovova"\nnh = 50\nnt = 50000'));
    await withUi(path, async (terminal) => {
      const { type } = terminal;
      await type("<enter><enter><enter><enter>", "Esc stop", "kya = ");
      await type("<esc>", "Stopped after");
      await type("<enter>", "aborted");
      assert.ok(resultOf(terminal).objective! < 1e-5);
    });
  }));

Deno.test("a file that reads two ways opens at the option that settles it", () =>
  inTempDir(async (folder) => {
    const path = join(folder, "clock.txt");
    await Deno.writeTextFile(path, "t\tm\n0:00\t0\n10:00\t1.2\n20:30\t2.3\n");
    await withUi(path, async ({ type }) => {
      await type("", '"10:00" could be', "› clock");
      await type("<right><right><pgdn><enter>", /20\.5 +2\.3/);
      await type("<esc><down><enter>/no/such.csv<enter>", "there is no such file");
    });
  }));

Deno.test("the screen follows the size of the terminal", () =>
  withUi(undefined, async ({ type, resize }) => {
    await type(EXAMPLE, "⋮");
    resize(120, 40);
    assert.doesNotMatch(await type("", "─".repeat(120)), /⋮/);
    resize(30, 8);
    await type("", "Make the window");
    resize(50, 14);
    await type("<enter><enter><enter><enter>", "Converged");
    await type("<enter>", /kya +0\.001473/);
  }));

Deno.test("Del clears a cell that is being typed in", () =>
  withUi(undefined, async ({ type }) => {
    await type(`${EXAMPLE}<enter><enter><down>oops`, "oops");
    assert.doesNotMatch(await type("<del>", /x0 \[ +\]/), /oops/);
  }));

Deno.test("yields alone are compared with every condition left empty", () =>
  withUi(new URL("phenolics.csv", MATEUS).pathname, async ({ type }) => {
    await type("", "batch samples", "mg/g");
    await type("<enter><up><up><enter>", "for all the models");
    await type("<pgdn><enter><enter>", "Compared 5 models");
  }));

Deno.test("a curve against the solvent asks for no bed, and can be given a delay", () =>
  withUi(new URL("by-solvent.csv", MATEUS).pathname, async (terminal) => {
    const { type } = terminal;
    await type("", "Axis, unit", "solvent (kg)");
    assert.doesNotMatch(await type("<enter><enter>", "Moisture"), /Bed height/);
    await type("0.12<enter>55<down>9%<enter><enter>0.008<enter><enter>", /Z +fit/, /delay +fix/);
    await type("<down><down><down><down><down> <pgdn><enter>", "Converged");
    const { parameters } = resultOf(terminal);
    assert.deepEqual(Object.keys(parameters), ["Z", "W", "xkRatio", "delay"]);
    assertClose(parameters.W.value, 0.04, { rtol: 0.1 });
  }));
