/** Installs Kinefit by each route, away from the checkout, and fits with it. Arguments pick routes by name. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { messageOf } from "../../lib/base/errors.ts";
import { compileArguments, PERMISSIONS } from "../executable.ts";
import { inPseudoTerminal } from "../pseudo_terminal.ts";
import {
  fitScript,
  FITTED,
  type Place,
  run,
  tryCommandLine,
  tryUi,
  tryWorker,
  Workbench,
} from "./workbench.ts";

const DENO = Deno.execPath();
const NPX = ["npx", "--no-install", "kinefit"];
const bench = new Workbench();

function write({ cwd }: Place, name: string, text: string): string {
  Deno.writeTextFileSync(join(cwd, name), text);
  return name;
}

async function installedByDeno(main: string, place = bench.place()): Promise<void> {
  await run([DENO, "install", "-g", "-A", "-n", "kinefit", "--root", "tools", main], place);
  const kinefit = [join(place.cwd, "tools/bin/kinefit")];
  await tryCommandLine(kinefit, place);
  await tryUi(kinefit, place);
}

async function installedByNpm(...packages: string[]): Promise<Required<Place>> {
  const place = bench.place();
  write(place, "package.json", '{ "private": true, "type": "module" }');
  await run(["npm", "install", "--no-audit", "--no-fund", ...packages], place);
  return place;
}

/** Does some work the first time that it is asked for. */
function once<Result>(work: () => Result): () => Result {
  let result: Result | undefined;
  return () => result ??= work();
}

const fromTarball = once(async () => {
  await run(["npm", "pack", "--pack-destination", bench.root], { cwd: bench.project });
  const [tarball] = [...Deno.readDirSync(bench.root)].filter(({ name }) => name.endsWith(".tgz"));
  return await installedByNpm(join(bench.root, tarball.name), "typescript@5.9.3");
});

/** Makes a launcher in an empty home, and opens the UI by the command that it holds. */
async function tryShortcut(make: string[], place: Place): Promise<void> {
  const HOME = bench.place().cwd;
  await run(make, { ...place, env: { ...place.env, HOME, XDG_CONFIG_HOME: "" } });
  const [, exec] = /^Exec=(.*)/m.exec(Deno.readTextFileSync(`${HOME}/Desktop/Kinefit.desktop`))!;
  const dialogue: [string, string][] = [["Open a file", "q"]];
  const { code } = await inPseudoTerminal(["sh", "-c", exec], { ...place, cwd: HOME }, dialogue);
  assert.equal(code, 0);
}

const CHECKS: Record<string, () => Promise<void>> = {
  "url: an import needs only --allow-import": () =>
    bench.served(async (url) => {
      const place = bench.place(), script = write(place, "fit.ts", fitScript(`${url}/mod.ts`));
      assert.match(
        await run([DENO, "run", "--no-prompt", "--allow-import", script], place),
        FITTED,
      );
    }),
  "url: deno install gives the command line, the UI and its worker": () =>
    bench.served(async (url) => {
      const place = bench.place(), main = `${url}/tui/main.ts`;
      await installedByDeno(main, place);
      await tryWorker(["-A"], main, { ...place, cwd: bench.place().cwd });
    }),
  "path: deno install gives the command line and the UI": () =>
    installedByDeno(join(bench.project, "tui/main.ts")),
  "tarball: npx kinefit gives the command line, the UI and a shortcut": async () => {
    const place = await fromTarball();
    await tryCommandLine(NPX, place);
    await tryUi(NPX, place);
    await tryShortcut(["node", "node_modules/.bin/kinefit", "shortcut"], place);
  },
  "tarball: Node imports the library": async () => {
    const place = await fromTarball();
    assert.match(await run(["node", write(place, "fit.js", fitScript("kinefit"))], place), FITTED);
    const files = `import * as k from "kinefit";
      await k.exportResults("node.xlsx", await k.runStudy(await k.loadStudy("mateus.toml")));
      console.log((await k.readTable("mateus.txt")).rows.length, await k.createShortcut());`;
    await tryShortcut(["node", write(place, "files.js", files)], place);
  },
  "tarball: TypeScript sees the types, and refuses a wrong one": async () => {
    const place = await fromTarball(), script = fitScript("kinefit");
    const tsc = "npx --no-install tsc --strict --noEmit --module nodenext --target es2022".split(
      " ",
    );
    await run([...tsc, write(place, "right.ts", script)], place);
    const wrong = write(place, "wrong.ts", script.replace("x0: 0.05", "x0: true"));
    assert.match(
      await run([...tsc, wrong], place, 2),
      /wrong\.ts.*'boolean' is not assignable|'true' is not assignable/,
    );
  },
  "tarball: the bundle and its worker need no checkout, cache or download": async () => {
    const main = join((await fromTarball()).cwd, "node_modules/kinefit/dist/tui/main.js");
    const flags = ["--no-remote", "--no-npm", ...PERMISSIONS];
    await tryWorker(flags, main, bench.place());
  },
  "git: npm installs from a repository": async () => {
    const place = await installedByNpm(`git+${pathToFileURL(bench.project)}`);
    await tryCommandLine(NPX, place);
  },
  "executable: its permissions are enough": () =>
    bench.served(async (url) => {
      const place = bench.place(), main = join(bench.project, "tui/main.ts");
      const kinefit = [DENO, "run", "--no-config", ...PERMISSIONS, main];
      await tryCommandLine(kinefit, place);
      await run([...kinefit, "fit", `${url}/fixtures/mateus.toml`, "--out", "fit.xlsx"], place);
      await tryWorker(PERMISSIONS, main, place);
      await tryShortcut([...kinefit, "shortcut"], place);
      const { restored } = await inPseudoTerminal(kinefit, place, [["Open a file", "SIGTERM"]]);
      assert.ok(restored);
    }),
  // Deno itself stands in for the runtime, so the file that this writes does not run as Kinefit.
  "executable: its payload holds the worker and the examples": async () => {
    const output = join(bench.root, "payload");
    const place = { cwd: bench.project, env: { DENORT_BIN: DENO, NO_COLOR: "1" } };
    await run([DENO, ...compileArguments(Deno.build.target, output)], place);
    const payload = new TextDecoder("latin1").decode(
      Deno.readFileSync(output),
    );
    for (
      const path of ["lib/study/workers/worker.ts", "fixtures/mateus.txt", "fixtures/spectra.toml"]
    ) {
      const [line] = Deno.readTextFileSync(join(bench.project, path)).split("\n");
      assert.ok(payload.includes(line), `${path} is missing`);
    }
  },
};

let [passed, failed] = [0, 0];
try {
  await bench.copyProject();
  for (const [name, check] of Object.entries(CHECKS)) {
    if (Deno.args.length > 0 && !Deno.args.includes(name.split(":")[0])) continue;
    try {
      await check();
      console.log(`ok      ${name}`);
      passed++;
    } catch (error) {
      console.log(`FAILED  ${name}\n${messageOf(error)}`);
      failed++;
    }
  }
} finally {
  Deno.removeSync(bench.root, { recursive: true });
}
console.log(`${passed} passed, ${failed} failed`);
Deno.exit(failed > 0 || passed === 0 ? 1 : 0);
