import assert from "node:assert/strict";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { reactionModel, readModel, simulate, writeModel } from "../../mod.ts";
import { assertClose, assertRefused, inTempDir, kinefit } from "../testing.ts";
import { NATIVE_MODELS } from "./native_models.ts";

const times = Array.from({ length: 21 }, (_, i) => i / 2);
const IDS = { "Ca²⁺": "Ca2_plus", "kₐ": "ka", "a₊X": "a__X", "b₊X": "b__X" };

for (const [title, model] of Object.entries(NATIVE_MODELS)) {
  Deno.test(`a model with ${title} simulates the same after it is written and read`, () =>
    inTempDir(async (folder) => {
      const before = simulate(model, { times, rtol: 1e-10 });
      for (const file of title === "subsystems" ? ["m.xml"] : ["m.xml", "m.model"]) {
        await writeModel(join(folder, file), model);
        const after = simulate(await readModel(join(folder, file)), { times, rtol: 1e-10 });
        for (const name of [...before.names, ...model.parameters.filter((name) => name === "n")]) {
          const id = file === "m.xml" ? IDS[name] ?? name : name;
          assertClose(after.values(id), before.values(name), {
            rtol: 1e-7,
            atol: 1e-8,
            what: `${name} in ${file}`,
          });
        }
      }
    }));
}

Deno.test("the text of a model holds the values, units and inputs of its options", () =>
  inTempDir(async (folder) => {
    const model = reactionModel("@parameters k[1:2] = 9; @species A = 7; k[1]*u, A --> 0", {
      initial: { A: "2 mM" },
      parameters: { "k[1]": "k_2/2 # half", k_2: 0.2 },
      units: { time: "s", concentration: "mM" },
      inputs: { columns: ["t (min)", "u"], rows: [[0, 0], [1, 60]] },
    });
    await writeModel(join(folder, "m.model"), model);
    const again = await readModel(join(folder, "m.model"));
    assertClose(simulate(again, { times: [4] }).values("A"), [2 * Math.exp(-0.8)], { rtol: 1e-7 });
  }));

Deno.test("what a format cannot express is refused by name, and nothing is written", () =>
  inTempDir(async (folder) => {
    const cases = [
      [
        "m.xml",
        reactionModel("k, 0 --> A; @discrete_events (A > 3) => [k ~ 0]"),
        "(A > 3) => [k ~ 0]",
      ],
      ["m.xml", reactionModel("k, 0 --> A, [noise_scaling = 2]"), "noise scaling"],
      ["m.xml", reactionModel("binomial(A, 2), A => 0"), "binomial()"],
      ["m.model", NATIVE_MODELS.subsystems, 'subsystem "a"'],
      ["m.csv", NATIVE_MODELS.subsystems, ".xml, .sbml or .model"],
    ];
    for (const [file, model, part] of cases) {
      await assertRefused(() => writeModel(join(folder, file), model), file, part);
      assert.ok(!existsSync(join(folder, file)));
    }
    const path = join(folder, "own.xml");
    copyFileSync("fixtures/uptake.xml", path);
    const model = (await readModel(path)).with({ parameters: { k: 1 } });
    await assertRefused(() => writeModel(path, model), "come from this file");
  }));

Deno.test("an SBML model is fitted, saved and written with its fitted values", () =>
  inTempDir(async (cwd) => {
    const rows = [0.5, 1, 2, 3, 4].map((t) => `${t},${5 * Math.exp(-0.35 * t)}`);
    copyFileSync("fixtures/uptake.xml", join(cwd, "uptake.xml"));
    writeFileSync(join(cwd, "data.csv"), ["t,S_out", ...rows].join("\n"));
    writeFileSync(
      join(cwd, "study.toml"),
      'format = 1\n[model]\nfile = "uptake.xml"\n[parameters]\nk = { start = 0.5 }\n[[experiments]]\ndata = "data.csv"\n',
    );
    const run = async (line) => {
      const { code, stderr } = await kinefit(line.split(" "), { cwd });
      assert.equal(code, 0, stderr);
    };
    await run("fit study.toml --out fitted.xml --out fit.json");
    await Deno.remove(join(cwd, "uptake.xml"));
    await run("describe fit.json --out fitted.model");
    for (const file of ["fitted.xml", "fitted.model"]) {
      assertClose(simulate(await readModel(join(cwd, file)), { end: 1 }).at("k", 0), 0.7, {
        rtol: 1e-6,
      });
    }
    assert.match(
      readFileSync(join(cwd, "fitted.xml"), "utf8"),
      /<compartment id="cell"[^>]* size="0.5"/,
    );
  }));
