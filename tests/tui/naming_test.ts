/** How the front ends name experiments, options and ranges. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { InputError, messageOf } from "../../lib/base/errors.ts";
import { optionName, quotedKeys } from "../../lib/base/message.ts";
import { quote } from "../../lib/base/text.ts";
import { chooseExperiment } from "../../lib/fit/choose_experiment.ts";
import { rangeIn } from "../../tui/commands/flags.ts";
import { assertRefused, inTempDir, kinefit } from "../testing.ts";

const RUNS = `format = 1
[model]
reactions = "k, A --> B"
parameters = { k = 0.1 }
initial = { B = 0 }
[[experiments]]
name = "2"
initial = { A = 20 }
data = { columns = ["t", "A"], rows = [[1, 18], [2, 16]] }
[[experiments]]
name = "5"
initial = { A = 50 }
data = { columns = ["t", "A"], rows = [[1, 45], [2, 41]] }
`;

Deno.test("an experiment is chosen by name first, and then by position", async () => {
  const runs = [{ name: "2" }, { name: "5" }, {}];
  assert.deepEqual([2, "2", 5, 1, "3"].map((choice) => chooseExperiment(runs, choice, "go")), [
    0,
    0,
    1,
    0,
    2,
  ]);
  await assertRefused(() => chooseExperiment(runs, 4, "go"), 'no experiment "4"');
  await assertRefused(() => chooseExperiment(runs, undefined, "go"), "there are 3 experiments");
  await assertRefused(
    () => chooseExperiment([{ name: "a" }, { name: "a" }], "a", "go"),
    "by number",
  );
});

Deno.test("simulate and analyze mean the same run by --experiment 2", () =>
  inTempDir(async (cwd) => {
    await Deno.writeTextFile(join(cwd, "runs.toml"), RUNS);
    const run = async (...args) =>
      JSON.parse(
        (await kinefit([...args, "runs.toml", "--experiment", "2", "--json"], { cwd })).stdout,
      );
    assert.equal((await run("simulate", "--end", "1")).values.A[0], 20);
    assert.equal((await run("analyze", "--extrema", "A")).answers[0].answer.maximum.value, 20);
  }));

Deno.test("a front end respells options, and leaves a user's names alone", () =>
  inTempDir(async (cwd) => {
    const error = new InputError(`${quote("flowRate\u001f")} needs ${optionName("flowRate")}`);
    assert.equal(error.message, '"flowRate\ufffd" needs "flowRate"');
    assert.equal(messageOf(error, quotedKeys(() => "x")), '"flowRate\ufffd" needs "x"');
    await Deno.writeTextFile(
      join(cwd, "own.toml"),
      RUNS.replace("k, A", "flowRate * k, A") + "[parameters]\nk = { start = 1 }\n",
    );
    for (const args of [["fit"], ["simulate", "--end", "1"]]) {
      const { stderr } = await kinefit([...args, "own.toml"], { cwd });
      assert.match(stderr, /"flowRate"/);
      assert.doesNotMatch(stderr, /flow[-_]rate/);
    }
  }));

Deno.test("every flag reads LOW..HIGH in the same way", () => {
  assert.deepEqual(rangeIn("-1..2e3"), [-1, 2000]);
  assert.deepEqual(rangeIn(".5 .. 2 h"), ["0.5 h", "2 h"]);
  assert.deepEqual(rangeIn("..7"), [undefined, 7]);
  for (const text of ["1...2", "1..2..3", "12"]) assert.equal(rangeIn(text), undefined);
});

Deno.test("a table stays aligned under wide characters", async () => {
  const { stdout } = await kinefit(["table", "-"], { input: "時間,酢酸エチル\n0,1\n5,22\n9,3\n" });
  assert.deepEqual(stdout.split("\n").slice(2, 5), [
    "  時間  酢酸エチル",
    "     0           1",
    "     5          22",
  ]);
});
