import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { FitResult } from "../../lib/fit/result/result.ts";
import { loadStudy, runStudy } from "../../mod.ts";
import { assertClose, inTempDir } from "../testing.ts";
import { type Terminal, withUi } from "./terminal.ts";

const fixture = (name: string): string =>
  fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));

const resultOf = ({ session }: Terminal): FitResult => session.finished!.outcome as FitResult;

/** The constants that the synthetic examples were made with lie within three standard errors. */
function assertRecovers({ parameters }: FitResult, truth: Record<string, number>): void {
  for (const [what, value] of Object.entries(truth)) {
    assertClose(parameters[what].value, value, { atol: 3 * parameters[what].stdError!, what });
    assert.ok(parameters[what].stdError! < 0.05 * value);
  }
}

Deno.test("a typed scheme shows its mistakes and its equations, is fitted, and is profiled", () =>
  withUi(fixture("concentrations.csv"), async (terminal) => {
    const { type } = terminal;
    await type("", "concentrations over time");
    await type("<enter><up><up><enter>A --> B", "✗ 1", "expected the rate and a comma first");
    await type("<tab>", "Mend the mistake first");
    await type("<clear>k1, A --> B<enter>", "dA/dt = -k1*A", 'The scheme has no "C"');
    await type("k2, B --> C<enter><enter>", /A at the start +\(fitted\)/, /B at the start +0/);
    await type("<enter><enter>", "Converged");
    assertRecovers(resultOf(terminal), { k1: 0.18, k2: 0.045, "A(0)": 50 });
    await type("<enter>p", "Enter see the results");
    await type("<enter><left><left>", "Profile of k1");
    assert.equal(resultOf(terminal).study.settings.intervals, "profile");
  }));

Deno.test("columns without headers are matched to species by hand, and the study repeats the fit", () =>
  inTempDir(async (folder) => {
    const path = join(folder, "bare.txt");
    const rows = [0, 1, 2, 4, 8].map((t, i) => `${t} ${2 * Math.exp(-t / 4) + 0.001 * (-1) ** i}`);
    await Deno.writeTextFile(path, rows.join("\n"));
    await withUi(path, async (terminal) => {
      const { type } = terminal;
      await type("<enter><enter><enter>2<enter><enter>Z", '"Z"', "✗");
      await type("<bs>A<enter><enter><enter>", "Converged");
      assertRecovers(resultOf(terminal), { k: 0.25 });
      await type("<enter>s<up><enter><enter>", "Saved");
      const again = await runStudy(await loadStudy(join(folder, "bare-fit.toml")));
      assert.deepEqual(again.parameters, resultOf(terminal).parameters);

      await type("2<up><enter>a * exp(-k * t<enter>", "✗");
      await type(")<enter><enter><enter>", "Converged");
      assertRecovers(resultOf(terminal), { a: 2, k: 0.25 });
    });
  }));

Deno.test("the examples of concentrations and spectra are fitted by Enter alone", async () => {
  const examples = { "<up><up>": { k1: 0.18, k2: 0.045 }, "<up>": { k1: 0.3, k2: 0.08 } };
  for (const [keys, truth] of Object.entries(examples)) {
    await withUi(undefined, async (terminal) => {
      await terminal.type(keys + "<enter>".repeat(6), "Converged");
      assertRecovers(resultOf(terminal), truth);
    });
  }
});

Deno.test("a file of spectra is recognised, and needs the first concentration", () =>
  withUi(fixture("spectra.csv"), async (terminal) => {
    const { type } = terminal;
    await type("", "spectra over time");
    await type("<enter><down><enter><enter><pgdn><enter>", "A at the start: type a value");
    await type("1<pgdn><enter><enter>", "Converged");
    const { k1, k2 } = resultOf(terminal).parameters;
    // Spectra alone do not say which of two steps in series is the faster.
    assertClose([k1.value, k2.value].sort(), [0.08, 0.3], { rtol: 0.02 });
  }));

Deno.test("spectra take a concentration with a unit, and pure spectra of any sign", () =>
  withUi(fixture("spectra.csv"), async (terminal) => {
    const { type } = terminal;
    await type("", "spectra over time");
    await type("<enter><down><enter><enter>2 mM<down><down><down><down> ", "of any sign");
    await type("<pgdn><enter><enter>", "Converged");
    const [{ conditions }] = resultOf(terminal).experiments;
    assert.deepEqual([conditions["A(0)"].value, conditions["A(0)"].unit], [2, "mM"]);
    assert.ok(JSON.stringify(resultOf(terminal).study).includes('"spectraBounds":{"min":null}'));
  }));

Deno.test("a saved result opens at its estimates", () =>
  withUi(fixture("format-1/result.json"), ({ type }) => type("", "[6 Results]", "Std. error")));

Deno.test("a model is taken from an SBML file", () =>
  withUi(fixture("concentrations.csv"), async ({ type }) => {
    await type("<enter><up><up><up><enter>", "Choose a file");
    await type(`${fixture("uptake.xml")}<enter>`, "dS_out/dt = -k*S_out/medium");
  }));
