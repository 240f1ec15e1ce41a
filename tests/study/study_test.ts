import assert from "node:assert/strict";
import {
  exportResults,
  fit,
  formatResult,
  loadResult,
  loadStudy,
  pkm,
  runStudy,
  saveStudy,
  scaleUp,
  sovova,
} from "../../mod.ts";
import { fixture, mateus } from "../extraction/mateus.ts";
import { assertClose, assertRefused, inTempDir } from "../testing.ts";

const HEAD = 'format = 1\n[model]\nname = "pkm"\n';
const CURVE =
  "[[experiments]]\nx0 = 0.05\nsolid_mass = 50\ndata = [[5, 0.1], [10, 0.25], [30, 0.85], [60, 1.28], [120, 1.52]]\n";

const load = async (text: string) => {
  let study;
  await inTempDir(async (folder) => {
    await Deno.writeTextFile(`${folder}/study.toml`, text);
    study = await loadStudy(`${folder}/study.toml`);
  });
  return study;
};

Deno.test("the format-1 study opens whole, and gives the result that was stored with it", async () => {
  const stored = await loadResult(fixture("format-1/result.json"));
  const study = await loadStudy(fixture("format-1/study.toml"));
  const result = await runStudy(study);
  assert.deepEqual(result.study.experiments, stored.study.experiments);
  assert.deepEqual(Object.keys(result.parameters), ["kya[1]", "kya[2]", "kxa", "xkRatio"]);
  for (const [key, { value }] of Object.entries(stored.parameters)) {
    assertClose(result.parameters[key].value, value, { rtol: 1e-5 });
  }
  assert.deepEqual(study.questions.scale_up, { solid_mass: "10 kg", experiment: 1 });
});

Deno.test("the format-1 result opens whole, and can be printed and asked more", async () => {
  const stored = await loadResult(fixture("format-1/result.json"));
  assert.deepEqual(stored, JSON.parse(await Deno.readTextFile(fixture("format-1/result.json"))));
  assert.match(formatResult(stored), /kya\[2\]/);
  const { x, fitted } = stored.experiments[0].series[0];
  assertClose(scaleUp(stored, { experiment: 1, times: x }).curve.fitted, fitted, { rtol: 1e-9 });
});

Deno.test("a saved study loads as it was, with gaps, open bounds and odd names", () =>
  inTempDir(async (folder) => {
    const data = {
      columns: ["t (h)", 'a "b" (mg)'],
      rows: [[0.1, 100], [0.2, NaN], [0.5, 700], [1, 1400], [2, 2300], [4, 3500]],
    };
    const study = {
      model: sovova({ nh: 8 }),
      experiments: [mateus({ name: "60 °C\n\\", flowRate: "0.6 kg/h" }), mateus({ data })],
      options: {
        parameters: { kxa: { min: 0, max: Infinity }, "kya[2]": 0.001 },
        maxEvaluations: 900,
      },
    };
    await saveStudy(`${folder}/a.toml`, study);
    const loaded = await loadStudy(`${folder}/a.toml`);
    assert.deepEqual((await runStudy(loaded)).study, (await runStudy(study)).study);
    await saveStudy(`${folder}/a.toml`, loaded);
  }));

Deno.test("an exported result loads back equal, and is not overwritten by its own export", () =>
  inTempDir(async (folder) => {
    const result = await fit(pkm(), mateus());
    await exportResults(`${folder}/r.json`, result);
    const loaded = await loadResult(`${folder}/r.json`);
    assert.deepEqual(loaded, result);
    await assertRefused(() => exportResults(`${folder}/r.json`, loaded), "r.json");
    await Deno.writeTextFile(`${folder}/r.json`, JSON.stringify({ ...result, format: 2 }));
    await assertRefused(() => loadResult(`${folder}/r.json`), "upgrade");
    await Deno.writeTextFile(`${folder}/r.json`, JSON.stringify({ ...result, statistics: 3 }));
    await assertRefused(() => loadResult(`${folder}/r.json`), "r.json", "statistics");
  }));

Deno.test("mistakes in a study name the file, the key and the cure", async () => {
  const refused = (text, ...parts) =>
    assertRefused(async () => await runStudy(await load(text)), "study.toml", ...parts);
  await refused(
    HEAD + CURVE + "flowrate = 5",
    '"experiments[1].flowrate"',
    'did you mean "flow_rate"',
  );
  await refused(
    HEAD + "[conditions]\nbed_hieght = 5\n" + CURVE,
    '"conditions.bed_hieght"',
    '"bed_height"',
  );
  await refused(HEAD + "[options]\nmax_evals = 5\n" + CURVE, '"max_evaluations"');
  await refused(HEAD + CURVE.replace("experiments", "experiment"), 'did you mean "experiments"');
  await refused(HEAD.replace("pkm", "pmk") + CURVE, 'did you mean "pkm"');
  await refused(HEAD.replace("pkm", "sovova") + CURVE, '"flow_rate" (g/min)', '"bed_diameter"');
  await refused(HEAD + CURVE.replace("0.05", "5"), '"experiments[1].x0"', "at most 1");
  await refused(HEAD + CURVE.replace("0.05", "0,05"), "line 5", "decimal mark");
  await refused(HEAD + CURVE + "flow_rate = 5 g/min", "line 8", "in quotes");
  await refused(HEAD + CURVE + "solidMass = 5", "solid_mass");
  await refused(HEAD + '[[experiments]]\ndata = "none.csv"', "none.csv", "no such file");
  await refused(
    HEAD + '[[experiments]]\ndata = { file = "a.csv", shet = 2 }',
    'did you mean "sheet"',
  );
  await refused(HEAD, "[[experiments]]");
  await refused("format = 2\nnew_thing = 1", "upgrade");
  await refused(CURVE, "format = 1");
});
