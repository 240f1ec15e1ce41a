import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { inPseudoTerminal, LEAVES_SCREEN } from "../../scripts/pseudo_terminal.ts";
import { inTempDir, kinefit } from "../testing.ts";

const MAIN = fileURLToPath(new URL("../../tui/main.ts", import.meta.url));
const UI = [Deno.execPath(), "run", "-A", "--quiet", "--no-config", MAIN];
const ignore = Deno.build.os !== "linux";

Deno.test(
  "in a real terminal the example is fitted and saved, without colours",
  { ignore },
  () =>
    inTempDir(async (cwd) => {
      const { output, code, restored } = await inPseudoTerminal(
        UI,
        { cwd, env: { NO_COLOR: "1" } },
        [
          ["Open a file", "\x1b[B\r\r\r\r\r"],
          ["Enter see the results", "\rs\r\r"],
          ["Saved", "q"],
        ],
      );
      assert.deepEqual({ code, restored }, { code: 0, restored: true });
      assert.match(output.split(LEAVES_SCREEN)[1], /Saved .*example-fit\.html/);
      assert.match(await Deno.readTextFile(`${cwd}/example-fit.html`), /0\.001473/);
      assert.ok(!/\[3\dm/.test(output));
    }),
);

Deno.test("Ctrl+C and a termination signal both restore the terminal", { ignore }, async () => {
  for (const keys of ["\x03", "SIGTERM"]) {
    assert.ok((await inPseudoTerminal(UI, {}, [["Open a file", keys]])).restored, keys);
  }
});

Deno.test("without a terminal, kinefit prints its help or names the command to use", async () => {
  const [bare, file, typo] = await Promise.all(
    [[], ["a.csv"], ["fitt"]].map((args) => kinefit(args)),
  );
  assert.deepEqual([bare.code, file.code, typo.code], [0, 2, 2]);
  assert.match(bare.stdout, /Usage: kinefit/);
  assert.match(file.stderr, /kinefit fit a\.csv/);
  assert.match(typo.stderr, /did you mean "fit"/);
});
