import assert from "node:assert/strict";
import { assertClose, inTempDir, kinefit } from "../testing.ts";

async function json(...args) {
  const { code, stdout, stderr } = await kinefit([...args, "--json"]);
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

Deno.test("analyze answers a study's questions, and writes every export", () =>
  inTempDir(async (folder) => {
    const outs = ["html", "svg", "csv", "xlsx"].flatMap((type) => ["--out", `${folder}/a.${type}`]);
    const { from, answers } = await json("analyze", "fixtures/epidemic.toml", ...outs);
    const kinds = [
      "extrema",
      "threshold",
      "sobol",
      "forecast",
      "probability",
      "shortest",
      "cheapest",
    ];
    assert.deepEqual([from, answers.map(({ question }) => question)], ["model", kinds]);
    assertClose(answers[0].answer.maximum.value, 1000 - 1000 / 3 * (1 + Math.log(2.97)), {
      rtol: 1e-7,
    });
    const page = await Deno.readTextFile(`${folder}/a.html`);
    for (const text of ["phase plane", "Sobol indices", "Forecast of I", "baseline"]) {
      assert.ok(page.includes(text), text);
    }
  }));

Deno.test("analyze takes questions as flags, of a study that it fits first", async () => {
  const { from, answers: [{ answer }] } = await json(
    "analyze",
    "fixtures/concentrations.toml",
    "--threshold",
    "A=25",
  );
  assert.equal(from, "fit");
  assertClose(answer.time, Math.LN2 / 0.18, { rtol: 0.02 });
  const stray = await kinefit(["analyze", "fixtures/sir.model", "--keep", "I<3"]);
  assert.deepEqual([stray.code, stray.stderr.trim()], [
    2,
    "Cannot use --keep: it goes with --change or --cost",
  ]);
});

Deno.test("analyze weighs other studies and variants against a study's data", () =>
  inTempDir(async (folder) => {
    const study = await Deno.readTextFile("fixtures/concentrations.toml");
    await Deno.copyFile("fixtures/concentrations.csv", `${folder}/concentrations.csv`);
    await Deno.writeTextFile(`${folder}/own.toml`, study);
    const members = '["own.toml", { name = "slow", parameters = { k1 = 0.05, k2 = 0.01 } }]';
    await Deno.writeTextFile(
      `${folder}/both.toml`,
      `${study}\n[analyze.blend]\nmembers = ${members}\n`,
    );
    const [own, slow] = (await json("analyze", `${folder}/both.toml`)).answers[0].answer.members;
    assert.deepEqual([own.name, slow.name], ["own.toml", "slow"]);
    assertClose([own.weight, slow.weight], [1, 0], { atol: 0.02 });
  }));

Deno.test("posterior and estimability take a study, with their own flags", async () => {
  const study = "fixtures/concentrations.toml";
  const { parameters: { k1 } } = await json(
    "posterior",
    study,
    "--prior",
    "k1=normal(0.17, 1e-5)",
    "--samples",
    "200",
    "--warmup",
    "100",
  );
  assertClose(k1.mean, 0.17, { rtol: 1e-4 });
  const { ranking } = await json("estimability", study, "--uncertainty", "k1=1e-6");
  assert.deepEqual(ranking.map(({ name }) => name), ["k2", "k1"]);
});
