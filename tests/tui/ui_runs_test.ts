import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { workbookFile } from "../data/lab_files.ts";
import { assertClose, inTempDir } from "../testing.ts";
import { withUi } from "./terminal.ts";

const TIMES = [5, 10, 20, 40, 80];

Deno.test("a column's role is shown in the preview, and changed on a screen of its own", () =>
  withUi(
    fileURLToPath(new URL("../../fixtures/campaign.csv", import.meta.url)),
    async ({ type }) => {
      await type("", "Standard deviation: SD (g). Replicate label: Run.");
      await type("<right><right><right><enter>", /Run +replicate label \(worked out\)/);
      await type("<up><right>", "3 runs: R1, R2 and R3.");
      await type("<esc>", "Run label: Run.", "3 runs");
    },
  ));

Deno.test("a workbook's runs come with their conditions, which can be edited", () =>
  inTempDir(async (folder) => {
    const sheet = (
      A0,
    ) => [["t (min)", "A (mM)"], ...TIMES.map((t) => [t, A0 * Math.exp(-0.03 * t)])];
    const conditions = [["Run", "T (°C)", "A0 (mM)"], ["cold", 20, 4], ["warm", 40, 2]];
    await Deno.writeFile(
      `${folder}/runs.xlsx`,
      workbookFile({ Conditions: conditions, cold: sheet(4), warm: sheet(3) }),
    );
    await withUi(`${folder}/runs.xlsx`, async ({ type, session }) => {
      await type("", "each is a run", "2 runs: cold and warm.");
      await type("<enter><enter><enter>", "Conditions of cold", /A at the start +4 mM/, /T +20 °C/);
      await type("<pgdn><enter>", "Conditions of warm", /A at the start +2 mM/, /T +40 °C/);
      await type("<up><up><up><clear>3 mM<pgdn><enter>", "[4 Parameters]");
      await type("<enter>", "Converged");
      const { experiments, parameters } = session.finished.outcome;
      assert.deepEqual(experiments.map(({ name }) => name), ["cold", "warm"]);
      assertClose(Object.values(parameters)[0].value, 0.03, { rtol: 1e-6 });
    });
  }));
