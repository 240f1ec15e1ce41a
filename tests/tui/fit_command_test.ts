import assert from "node:assert/strict";
import { loadStudy, runStudy } from "../../mod.ts";
import { fixture } from "../extraction/mateus.ts";
import { assertClose, inTempDir, kinefit } from "../testing.ts";

const [study, data] = [fixture("mateus.toml"), fixture("mateus.txt")];

Deno.test("kinefit fit prints estimates, derived quantities, warnings and a chart, without colour in a pipe", async () => {
  const { code, stdout, stderr } = await kinefit(["fit", study]);
  assert.deepEqual([code, stderr], [0, ""]);
  for (
    const part of [
      /kya +0\.001473 .* 1\/s/,
      /tCer +2320/,
      /porosity-mismatch/,
      /Flow rate +9\.9 +g\/min/,
      /[⠁-⣿]/,
    ]
  ) assert.match(stdout, part);
  assert.ok(!stdout.includes("\x1b"));
});

Deno.test("--json is the library's result, and the trace goes to standard error", async () => {
  const { stdout, stderr } = await kinefit(["fit", study, "--json", "--trace", "verbose"]);
  assert.equal(stdout.trim(), JSON.stringify(await runStudy(await loadStudy(study))));
  assert.match(stderr, /evaluations +objective .* kya = /);
});

Deno.test("flags stand in for a study, with units, and data may come from standard input", async () => {
  const flags = [
    "--model",
    "naik",
    "--x0",
    "6.9%",
    "--solid-mass",
    "0.10001 kg",
    "--parameter",
    "f=1",
    "--json",
  ];
  const { stdout } = await kinefit(["fit", "-", ...flags], {
    input: await Deno.readTextFile(data),
  });
  assertClose(JSON.parse(stdout).parameters.b.value, 13721.7, { rtol: 1e-5 });
});

Deno.test("a mistake exits with 2 and names flags; an unfinished fit exits with 1", async () => {
  for (
    const [args, expected] of [
      [["fit", data, "--x0", "0.069"], /--solid-mass.*--flow-rate.*--parameter solubility=0\.\.1/],
      [["fit", data, "--x0", "7"], /--x0.*at most 1/],
      [["fit", study, "--max-evals", "many"], /--max-evals/],
      [["fit", study, "--solidmass", "1"], /--solid-mass/],
      [["fit", study, "--out", data], /mateus\.txt/],
    ]
  ) {
    const { code, stdout, stderr } = await kinefit(args);
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, expected);
    assert.doesNotMatch(stderr, /\n\s+at /);
  }
  assert.equal((await kinefit(["fit", study, "--max-evals", "5"])).code, 1);
});

Deno.test("help shows examples and units; models and the version are listed", async () => {
  assert.match((await kinefit(["fit", "--help"])).stdout, /--flow-rate <g\/min>[^]*Examples:/);
  assert.match((await kinefit(["--version"])).stdout, /^\d+\.\d+\.\d+\n$/);
  const models = JSON.parse((await kinefit(["models", "--json"])).stdout);
  assert.equal(models.length, 16);
  assert.deepEqual(models[0].parameters.map(({ name }) => name), ["kya", "kxa", "xkRatio"]);
});

Deno.test("kinefit init writes a study that fits once its conditions are filled in", () =>
  inTempDir(async (cwd) => {
    await Deno.copyFile(data, `${cwd}/my curve.txt`);
    assert.equal((await kinefit(["init", "my curve.txt", "--model", "pkm"], { cwd })).code, 0);
    assert.match((await kinefit(["init"], { cwd })).stderr, /exists/);
    const text = await Deno.readTextFile(`${cwd}/study.toml`);
    await Deno.writeTextFile(
      `${cwd}/study.toml`,
      text.replace(/# x0 = {2}/, "x0 = 0.069").replace("# solid_mass =", "solid_mass = 100.01"),
    );
    assertClose((await runStudy(await loadStudy(`${cwd}/study.toml`))).objective, 5.12266e-8, {
      rtol: 1e-5,
    });
  }));

Deno.test("kinefit compare and scale-up answer from a study or a saved result", async () => {
  const compared = await kinefit(["compare", data, "--x0", "0.069", "--solid-mass", "100.01"]);
  assert.match(compared.stdout, /naik +2 +-725\.1[^]*sovova: needs flow_rate, solubility/);
  const scaled = await kinefit([
    "scale-up",
    fixture("format-1/result.json"),
    "--experiment",
    "Mateus",
    "--solid-mass",
    "10.001 kg",
    "--recovery",
    "50%",
  ]);
  assert.match(
    scaled.stdout,
    /0\.345 kg of extract takes \d+ min .* at 59\.4 kg\/h[^]*Assumptions/,
  );
});
