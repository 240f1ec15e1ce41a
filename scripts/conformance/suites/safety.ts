/** Cases in which data were lost, a run hung or failed, or a message named the wrong cause. */
import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { assertClose, inTempDir, kinefit, start } from "../../../tests/testing.ts";
import { PERMISSIONS } from "../../executable.ts";
import { readCases, type Suite } from "../suite.ts";

interface FaultCase {
  id: string;
  files: string[];
  command: string[];
  setup?: string[];
  expect: {
    points?: number;
    objective?: number;
    parameters?: Record<string, { value: number; stdError: number }>;
    values?: Record<string, number>;
    tolerance?: string;
  };
}

/** Checks a case in a folder that holds copies of its files. */
type Check = (one: FaultCase, cwd: string) => Promise<void>;

const MAIN = fileURLToPath(new URL("../../../tui/main.ts", import.meta.url));
const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
const decoded = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);

// deno-lint-ignore no-explicit-any
async function answer(command: string[], cwd: string): Promise<any> {
  const { code, stdout, stderr } = await kinefit([...command, "--json"], { cwd });
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

/** Runs Kinefit with flags of Deno's own, and perhaps with a redirection of the shell's. */
async function runWith(
  flags: string[],
  command: string[],
  cwd: string,
  redirection = "",
): Promise<{ code: number; stdout: string; stderr: string }> {
  const [before, after] = redirection.endsWith("|") ? [redirection, ""] : ["", redirection];
  const args = [
    "-c",
    `${before} "$@" ${after}`,
    "sh",
    Deno.execPath(),
    "run",
    "--no-config",
    ...flags,
    MAIN,
    ...command,
  ];
  const { code, stdout, stderr } = await new Deno.Command("sh", { args, cwd }).output();
  return { code, stdout: decoded(stdout), stderr: decoded(stderr) };
}

const fits: Check = async ({ command, expect }, cwd) => {
  const { status, objective, statistics, parameters } = await answer(command, cwd);
  assert.equal(status, "converged");
  if (expect.points) assert.equal(statistics.points, expect.points);
  if (expect.objective) assertClose(objective, expect.objective, { rtol: 1e-4 });
  for (const [what, { value, stdError }] of Object.entries(expect.parameters!)) {
    assertClose(parameters[what].value, value, { rtol: 1e-4, what });
    assertClose(parameters[what].stdError, stdError, { rtol: 0.01, what });
  }
};

const simulates: Check = async ({ command, expect }, cwd) => {
  const { values } = await answer(command, cwd);
  for (const [what, value] of Object.entries(expect.values!)) {
    assertClose(values[what], [value], { rtol: Number(expect.tolerance), what });
  }
};

/** The command ends with this code, and its words, wherever lines break, match each pattern. */
const says = (exit: number, ...patterns: RegExp[]): Check => async ({ command }, cwd) => {
  const { code, stdout, stderr } = await kinefit(command, { cwd });
  for (const pattern of patterns) assert.match((stdout + stderr).replace(/\s+/g, " "), pattern);
  assert.equal(code, exit);
};

const keepsData: Check = async ({ setup, command }, cwd) => {
  const path = join(cwd, command.at(-1)!), before = await Deno.readFile(path);
  assert.equal((await kinefit(setup!, { cwd })).code, 0);
  const { code, stdout, stderr } = await kinefit(command, { cwd });
  assert.match(stderr, /the results come from the data in this file/);
  assert.deepEqual([code, stdout, await Deno.readFile(path)], [2, "", before]);
};

/** Presses Ctrl+C so many times, once `isDue` says so. What has not ended 10 s later is killed. */
async function interrupted(
  command: string[],
  cwd: string,
  presses: number,
  isDue: () => Promise<unknown>,
): Promise<Deno.CommandOutput> {
  const child = start(command, { cwd }), output = child.output();
  await child.stdin.close();
  await Promise.race([isDue(), output]);
  for (let press = 0; press < presses; press++) {
    child.kill("SIGINT");
    await pause(100);
  }
  const timer = setTimeout(() => child.kill("SIGKILL"), 10_000);
  return await output.finally(() => clearTimeout(timer));
}

const SMALL_HEAP = ["-A", "--v8-flags=--max-old-space-size=200"];

const CHECKS: Record<string, Record<string, Check>> = {
  files: {
    "saved-result-overwrites-data": keepsData,
    "saved-result-overwrites-data-2": keepsData,
    "hyperlink-over-a-large-range": async ({ command }, cwd) => {
      const { stdout } = await runWith(SMALL_HEAP, command, cwd);
      assert.deepEqual(
        JSON.parse(stdout).rows,
        (await answer(["table", "two-runs.csv"], cwd)).rows,
      );
    },
    "describe-memory": async ({ command }, cwd) => {
      assert.match((await runWith(SMALL_HEAP, command, cwd)).stdout, /Conserved by the reactions/);
    },
    "ctrl-c-ignored": async ({ command }, cwd) => {
      assert.equal((await interrupted(command, cwd, 2, () => pause(3000))).code, 130);
    },
    "stopped-bootstrap-exits-0": async ({ command }, cwd) => {
      const { code, stderr } = await interrupted(command, cwd, 1, () => pause(3000));
      assert.match(decoded(stderr), /Stopped/);
      assert.equal(code, 1);
    },
    "standard-output-on-full-disk": async ({ command }, cwd) => {
      const { code, stderr } = await runWith(["-A"], command, cwd, "> /dev/full");
      assert.deepEqual([code, stderr], [2, 'Cannot write "standard output": the disk is full\n']);
    },
    "max-step-blames-the-rates": says(1, /--max-step of 1e-5 is too small/, /--max-steps/),
    "backslash-in-path": says(2, /backslash .* read as an escape/, /single quotes/),
    "suggested-command-not-quoted": says(0, /kinefit fit 'my study.toml'/),
    "ods-mimetype-entry": async ({ command }, cwd) => {
      await kinefit(command, { cwd });
      const bytes = await Deno.readFile(join(cwd, "fit.ods"));
      assert.match(decoded(bytes.subarray(30, 84)), /^mimetypeapplication\/vnd.oasis/);
    },
    "windows-1252-under-node": async ({ command: [, file] }, cwd) => {
      const source = fileURLToPath(
        new URL("../../../lib/data/formats/text/decode_text.ts", import.meta.url),
      );
      await new Deno.Command(Deno.execPath(), {
        args: ["bundle", "-q", "-o", "decode.mjs", source],
        cwd,
      }).output();
      const script = `import { decodeGuessing } from "./decode.mjs"; import fs from "node:fs";
        process.stdout.write(decodeGuessing(fs.readFileSync("${file}")).text);`;
      const { stdout } = await new Deno.Command("node", {
        args: ["--input-type=module", "-e", script],
        cwd,
      }).output();
      const bytes = await Deno.readFile(join(cwd, file));
      assert.equal(decoded(stdout), new TextDecoder("windows-1252").decode(bytes));
    },
    "executable-permissions-and-network-paths": async ({ command }, cwd) => {
      const { code, stderr } = await runWith(PERMISSIONS, command, cwd, "cat two-runs.csv |");
      assert.equal(code, 0, stderr);
    },
    "temporary-file-left": async ({ command }, cwd) => {
      const names = (): string[] => [...Deno.readDirSync(cwd)].map(({ name }) => name);
      const isWriting = (name: string): boolean =>
        name.endsWith(".tmp") &&
        (statSync(join(cwd, name), { throwIfNoEntry: false })?.size ?? 0) > 0;
      await interrupted(command, cwd, 1, async () => {
        while (!names().some((name) => isWriting(name) || name === "paths.json")) await pause(1);
      });
      assert.deepEqual(names().filter((name) => name.endsWith(".tmp")), []);
    },
  },
  reactions: {
    "order-below-one": fits,
    "start-far-too-fast": fits,
    "pinene-wide-bounds": fits,
    "remainder-operator": simulates,
    "one-line-network": simulates,
    "unit-on-time": simulates,
    "foreign-metadata": simulates,
    "enzyme-as-exponent": says(0, /"2E\+2P" is read as 200 P/),
    "units-bare-initial": says(0, /"A" starts at 40 M/, /near 40.01 mM/),
    "celsius-as-kelvin": says(0, /Nothing reacts/, /takes it as kelvin/, /^(?!.*cannot separate)/),
    "claim-beyond-bound": says(
      0,
      /do not determine g: (its upper bound, )?1\b/,
      /^(?!.*g: ten times)/,
    ),
    "unit-of-wrapped-constant": async ({ command }, cwd) => {
      const { value, unit } = (await answer(command, cwd)).parameters.k;
      assertClose(value, 5.59108, { rtol: 1e-4 });
      assert.equal(unit, "1/(M*h)");
    },
    "zero-order-negative": async (one, cwd) => {
      await says(0, /"A" goes below zero/, /k\*\(A > 0\)/)(one, cwd);
      const path = join(cwd, one.command[1]), study = await Deno.readTextFile(path);
      await Deno.writeTextFile(path, study.replace("k, A", "k*(A > 0), A"));
      await fits(one, cwd);
    },
    "init-initial-values": async ({ command }, cwd) => {
      await kinefit(command, { cwd });
      assert.match(await Deno.readTextFile(join(cwd, "written.toml")), /A = 40.01\b/);
      assert.ok((await answer(["fit", "written.toml"], cwd)).statistics.r2 > 0.99);
    },
  },
};

/** Each case's command, in a copy of its files. They need a POSIX shell, `/dev/full` and Node. */
export const cases: Suite = async (folder) => {
  const groups = await Promise.all(
    Object.entries(CHECKS).map(async ([group, checks]) => {
      const source = join(folder, "faults", group);
      const listed: FaultCase[] = await readCases(join(source, "cases.json"));
      return Object.entries(checks).map(([name, check]) => ({
        name,
        run: () =>
          inTempDir(async (cwd) => {
            const one = listed.find(({ id }) => id === name)!;
            for (const file of one.files) await Deno.copyFile(join(source, file), join(cwd, file));
            await check(one, cwd);
          }),
      }));
    }),
  );
  return groups.flat();
};
