import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import type { FitResult } from "../../lib/fit/result/result.ts";
import { readTable } from "../../mod.ts";
import { assertClose, inTempDir } from "../testing.ts";
import { type Terminal, withUi } from "./terminal.ts";

const SPECTRA = fileURLToPath(new URL("../../fixtures/spectra.csv", import.meta.url));
/** From the preview to the form of a chain of two steps, with 1 as the first concentration. */
const TO_CONDITIONS = "<enter><down><enter><enter>1";

const resultOf = ({ session }: Terminal): FitResult => session.finished!.outcome as FitResult;

Deno.test("the form of spectra takes steps of preprocessing and a way to estimate variances", () =>
  withUi(SPECTRA, async (terminal) => {
    const { type } = terminal;
    await type("", "spectra over time");
    await type(
      `${TO_CONDITIONS}${"<down>".repeat(5)}thin:times=0<enter>`,
      "at least 1",
    );
    await type("crop:wavelengths=320..480 thin:times=2<down> ", "Chen's regression");
    await type("<pgdn><enter><enter>", "Converged");
    const { study: { experiments: [{ preprocess }] }, experiments: [{ conditions }] } = resultOf(
      terminal,
    );
    assert.deepEqual(preprocess, [{ step: "crop", wavelengths: [320, 480] }, {
      step: "thin",
      times: 2,
    }]);
    assert.match(conditions["variance(device)"].label, /chen/);
  }));

Deno.test("a folder with one spectrum in each file is opened as a series", () =>
  inTempDir(async (folder) => {
    const { columns: [, ...axis], rows } = await readTable(SPECTRA);
    for (const [time, ...readings] of rows) {
      const lines = axis.map((at, l) => `${parseFloat(at)},${readings[l]}`);
      await Deno.writeTextFile(`${folder}/${time}min.csv`, `nm,Abs\n${lines.join("\n")}`);
    }
    await withUi(undefined, async (terminal) => {
      await terminal.type(`<enter>${folder}/`, "as a series of spectra");
      await terminal.type("<up><enter>", "spectra over time");
      await terminal.type(`${TO_CONDITIONS}<pgdn><enter><enter>`, "Converged");
      const { k1, k2 } = resultOf(terminal).parameters;
      assertClose([k1.value, k2.value], [0.3, 0.08], { rtol: 0.02 });
    });
  }));
