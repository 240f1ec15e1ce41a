import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { withUi } from "./terminal.ts";

Deno.test("a campaign's laws are shown and plotted, and give the best conditions", () =>
  withUi(
    fileURLToPath(new URL("../../fixtures/twelve-runs.toml", import.meta.url)),
    async ({ type, session }) => {
      await session.act(() => session.go("Parameters"));
      await type("", /kya +law +power/, /solubility +law +chrastil/);
      await type("<enter>", "Converged");
      await type("<enter>", "kxa_E", "Laws", "best conditions");
      await type("b", "Best conditions", /Pressure +vary +200 +400/, /Flow rate +hold/);
      await type("<enter>", "The greatest extract after 60 min", "pressure = 400 bar");
      assert.equal(session.finished.study.questions.optimize.maximize, "extract");
    },
  ));

Deno.test("a workbook that lists its columns as runs opens as those runs", () =>
  withUi(
    fileURLToPath(new URL("../../fixtures/twelve-runs.xlsx", import.meta.url)),
    async ({ type }) => {
      await type("", "12 runs");
      await type("<enter><enter>", "Conditions of R1", /Pressure +200/, /Flow rate +8/);
    },
  ));
