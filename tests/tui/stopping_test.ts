/** Signals, a full disk, and the other ways in which a command ends early. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { tryExecutable } from "../../scripts/try_executable.ts";
import { inTempDir, kinefit } from "../testing.ts";

const ignore = Deno.build.os === "windows";
const moduleUrl = (path: string): string => new URL(`../../${path}`, import.meta.url).href;

/** Starts a script, and waits for the first thing that it prints. */
async function started(cwd: string, script: string): Promise<Deno.ChildProcess> {
  await Deno.writeTextFile(join(cwd, "script.ts"), script);
  const args = ["run", "-A", "--no-config", "script.ts"];
  const child = new Deno.Command(Deno.execPath(), { args, cwd, stdout: "piped" }).spawn();
  const reader = child.stdout.getReader();
  await reader.read();
  await reader.cancel();
  return child;
}

/** Sends a signal again and again until the process ends, and kills it if it never does. */
async function pressUntilEnd(child: Deno.ChildProcess): Promise<Deno.CommandStatus> {
  let presses = 0;
  const timer = setInterval(() => child.kill(++presses < 100 ? "SIGINT" : "SIGKILL"), 300);
  return await child.status.finally(() => clearInterval(timer));
}

Deno.test(
  "Ctrl+C ends work that never yields, with exit code 130",
  { ignore },
  () =>
    inTempDir(async (cwd) => {
      const prelude = `import { interruptible } from "${moduleUrl("tui/commands/signals.ts")}";
      const spin = () => { console.log("busy"); for (;;); };`;
      const during = await pressUntilEnd(
        await started(cwd, `${prelude} await interruptible(spin);`),
      );
      assert.deepEqual([during.code, during.signal], [130, null]);
      const wait = "() => new Promise((resolve) => setTimeout(resolve, 500))";
      const after = await started(cwd, `${prelude} await interruptible(${wait}); spin();`);
      assert.equal((await pressUntilEnd(after)).code, 130);
    }),
);

Deno.test(
  "a signal during a write leaves the old file, and no temporary one",
  { ignore },
  () =>
    inTempDir(async (cwd) => {
      const script = `import { removeOnSignal } from "${moduleUrl("tui/commands/signals.ts")}";
      import { watchTemporaryFiles, writeOutput } from "${moduleUrl("lib/data/output.ts")}";
      watchTemporaryFiles(removeOnSignal);
      await writeOutput("out.txt", (async function* () {
        yield "half";
        console.log("writing");
        await new Promise((resolve) => setTimeout(resolve, 30_000));
      })(), []);`;
      await Deno.writeTextFile(join(cwd, "out.txt"), "old");
      for (const [signal, code] of [["SIGINT", 130], ["SIGTERM", 143], ["SIGHUP", 129]] as const) {
        const child = await started(cwd, script);
        child.kill(signal);
        assert.equal((await child.status).code, code);
        assert.deepEqual([...Deno.readDirSync(cwd)].map(({ name }) => name).sort(), [
          "out.txt",
          "script.ts",
        ]);
        assert.equal(await Deno.readTextFile(join(cwd, "out.txt")), "old");
      }
    }),
);

Deno.test(
  "work that returns a result after Ctrl+C does not exit 0",
  { ignore },
  () =>
    inTempDir(async (cwd) => {
      const child = await started(
        cwd,
        `import { withProgress } from "${moduleUrl("tui/commands/output.ts")}";
      import { loadStudy, runStudy } from "${moduleUrl("mod.ts")}";
      const study = await loadStudy("${moduleUrl("fixtures/mateus.toml")}");
      let isSaid = false;
      const onProgress = ({ total }) => {
        if (total === 999_999 && !isSaid) console.log(isSaid = true);
      };
      const options = { intervals: "bootstrap", resamples: 999_999, threads: 1, onProgress };
      const { status } = await withProgress(({ signal }) => runStudy(study, { ...options, signal }));
      Deno.writeTextFileSync("status", status);`,
      );
      child.kill("SIGINT");
      assert.equal((await child.status).code, 1);
      assert.equal(await Deno.readTextFile(join(cwd, "status")), "converged");
    }),
);

Deno.test("a full standard output is named, and the export is still saved", {
  ignore: Deno.build.os !== "linux",
}, () =>
  inTempDir(async (folder) => {
    const out = join(folder, "fit.json");
    const command = [
      Deno.execPath(),
      "run",
      "-A",
      "tui/main.ts",
      "fit",
      "fixtures/mateus.toml",
      "--out",
      out,
    ];
    const args = ["-c", '"$@" > /dev/full', "sh", ...command];
    const { code, stderr } = await new Deno.Command("sh", { args }).output();
    assert.match(new TextDecoder().decode(stderr), /"standard output": the disk is full/);
    assert.equal(code, 2);
    assert.equal(JSON.parse(await Deno.readTextFile(out)).status, "converged");
  }));

Deno.test("a backslash that was read as an escape gets its cure", () =>
  inTempDir(async (cwd) => {
    const study = 'format = 1\n[[experiments]]\ndata = "lab\\new\\trial.csv"\n';
    await Deno.writeTextFile(join(cwd, "study.toml"), study);
    const { stderr } = await kinefit(["fit", "study.toml"], { cwd });
    assert.match(stderr, /"lab\\new\\trial.csv" was read as an escape; write paths with \//);
  }));

Deno.test("init starts each run from its data, and quotes the command that it suggests", () =>
  inTempDir(async (cwd) => {
    await Deno.writeTextFile(join(cwd, "a.csv"), "t,A,B\n0,250,0.4\n1,125,125\n2,62,188\n");
    await Deno.writeTextFile(join(cwd, "b.csv"), "t,A,B\n1,40,40\n2,20,60\n3,10,70\n");
    const args = ["init", "a.csv", "b.csv", "--model", "reactions", "--out", "my runs.toml"];
    assert.match((await kinefit(args, { cwd })).stdout, /kinefit fit (['"])my runs.toml\1/);
    const { parameters } = JSON.parse(
      (await kinefit(["fit", "my runs.toml", "--json"], { cwd })).stdout,
    );
    assert.ok(Math.abs(parameters.k1.value - Math.LN2) < 0.01);
  }));

Deno.test("a build counts only if it runs as Kinefit", async () => {
  await tryExecutable([Deno.execPath(), "run", "-A", "--no-config", moduleUrl("tui/main.ts")], {});
  await assert.rejects(tryExecutable([Deno.execPath()]), /expected version .* found "deno/);
});
