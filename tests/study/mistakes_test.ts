import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  experiment,
  exportResults,
  fit,
  formatResult,
  formula,
  loadStudy,
  runStudy,
  saveStudy,
  scaleUp,
} from "../../mod.ts";
import { fixture, mateus, table } from "../extraction/mateus.ts";
import { assertRefused, inTempDir } from "../testing.ts";

const result = await fit(mateus());

Deno.test("a promise, a path or a result in the wrong place is an InputError", async () => {
  await assertRefused(() => formatResult(Promise.resolve(result)), "await it");
  await assertRefused(() => runStudy(fixture("mateus.toml")), "expected a study");
  await assertRefused(() => runStudy(Promise.resolve({})), "expected a study");
  await assertRefused(() => saveStudy("never.toml", result), "studyOf");
  await assertRefused(() => loadStudy(fixture("mateus.txt")), "kinefit init");
  await assertRefused(() => exportResults("never.toml", result), "found .toml");
  await assertRefused(() => experiment({ data: table, x0: 0.069 }), "extractionCurve");
  await assertRefused(() => fit(formula("a * t"), mateus()), 'list it with "parameters"');
});

Deno.test("formatResult takes any result", () => {
  assert.match(formatResult(scaleUp(result, { solidMass: "1 kg" })), /^Scale-up/);
});

Deno.test("common slips in a study file come with their cure", () =>
  inTempDir(async (folder) => {
    const path = join(folder, "study.toml");
    for (
      const [text, cure] of [
        ["[conditions]\nx0 =   # kg/kg", "give it a value"],
        ["[experiments]\n[experiments]", "[[experiments]]"],
        ['[[experiments]]\ndata = "a.xlsx"\nsheet = 2', "beside the file"],
      ]
    ) {
      writeFileSync(path, `format = 1\n${text}\n`);
      await assertRefused(() => loadStudy(path), cure);
    }
  }));
