import assert from "node:assert/strict";
import { loadFound } from "../../lib/study/file/load_result.ts";
import { forecast, formatResult, loadResult, loadStudy, runStudy, studyOf } from "../../mod.ts";
import { assertClose } from "../testing.ts";

const fixture = (name) => new URL(`../../fixtures/format-1/${name}`, import.meta.url);

Deno.test("the format-1 study of concentrations and spectra, and its result, open whole", async () => {
  const stored = await loadResult(fixture("reactions-result.json"));
  const study = await loadStudy(fixture("reactions.toml"));
  assert.deepEqual(Object.keys(study.questions).sort(), ["analyze", "posterior", "simulate"]);
  assert.match(formatResult(stored), /profile intervals[^]*A\(0\)\[1\]/);
  for (const result of [await runStudy(study), await runStudy(studyOf(stored))]) {
    assert.deepEqual(
      JSON.parse(JSON.stringify(result.study.experiments)),
      stored.study.experiments,
    );
    for (const [key, { interval }] of Object.entries(stored.parameters)) {
      assertClose(result.parameters[key].interval, interval, { rtol: 1e-4, what: key });
    }
  }
});

Deno.test("the format-1 posterior opens whole, and can be forecast from", async () => {
  const stored = await loadFound(fixture("posterior.json"));
  assert.deepEqual(stored, JSON.parse(await Deno.readTextFile(fixture("posterior.json"))));
  const { outputs } = await forecast(stored, {
    experiment: "UV",
    of: "A",
    times: [2],
    samples: 100,
  });
  const exact = stored.parameters.k1.samples.map((k1) => Math.exp(-2 * k1));
  assertClose(outputs.A.mean, [exact.reduce((a, b) => a + b) / 100], { rtol: 1e-6 });
});
