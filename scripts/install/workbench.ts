/** What the checks of the install routes share: a copy of the project, and ways to try an installed one. */
import assert from "node:assert/strict";
import { cpSync, existsSync, mkdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { inPseudoTerminal } from "../pseudo_terminal.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Where a command runs. */
export interface Place {
  cwd: string;
  env?: Record<string, string>;
}

/** Runs a command, and returns all that it printed. It must end with `code`. */
export async function run(command: string[], { cwd, env }: Place, code = 0): Promise<string> {
  const [program, ...args] = command;
  const output = await new Deno.Command(program, { args, cwd, env, stdin: "null" }).output();
  const text = [output.stdout, output.stderr].map((bytes) => new TextDecoder().decode(bytes))
    .join("");
  assert.equal(output.code, code, `${command.join(" ")}\n${text.slice(-3000)}`);
  return text;
}

/** A temporary folder with a git repository of the project's files as they are now. */
export class Workbench {
  readonly root = Deno.makeTempDirSync({ prefix: "kinefit-install-" });
  readonly project = join(this.root, "project");
  #count = 0;

  async copyProject(): Promise<void> {
    const listed = await run(["git", "ls-files", "-zco", "--exclude-standard"], { cwd: ROOT });
    for (const path of listed.split("\0").filter((path) => path && existsSync(join(ROOT, path)))) {
      cpSync(join(ROOT, path), join(this.project, path));
    }
    const author = ["-c", "user.name=check", "-c", "user.email=check@localhost"];
    for (const step of [["init", "-q"], ["add", "."], [...author, "commit", "-qm", "Copy"]]) {
      await run(["git", ...step], { cwd: this.project });
    }
  }

  /** A new folder, with a space in its name, that holds only the example's data and an empty cache. */
  place(): Required<Place> {
    const cwd = join(this.root, `user ${++this.#count}`);
    mkdirSync(cwd);
    for (const name of ["mateus.toml", "mateus.txt"]) {
      cpSync(join(ROOT, "fixtures", name), join(cwd, name));
    }
    const PATH = dirname(Deno.execPath()) + delimiter + Deno.env.get("PATH");
    return { cwd, env: { PATH, NO_COLOR: "1", DENO_DIR: join(this.root, `cache ${this.#count}`) } };
  }

  /** Serves the copy on loopback for as long as `use` takes. */
  async served(use: (url: string) => Promise<void>): Promise<void> {
    const server = Deno.serve(
      { hostname: "127.0.0.1", port: 0, onListen(): void {} },
      (request) => {
        const path = join(this.project, new URL(request.url).pathname);
        // Plain text is what a code host's raw files are served as.
        return existsSync(path)
          ? new Response(Deno.readTextFileSync(path))
          : new Response(null, { status: 404 });
      },
    );
    try {
      await use(`http://127.0.0.1:${server.addr.port}`);
    } finally {
      await server.shutdown();
    }
  }
}

/** A script that fits data in memory, and prints the right rate constant if all is well. */
export function fitScript(module: string): string {
  return `import { esquivel, extractionCurve, fit } from "${module}";
const data = [10, 20, 40, 80].map((t) => [t, 5 * (1 - Math.exp(-0.03 * t))]);
const result = await fit(esquivel(), extractionCurve({ data, x0: 0.05, solidMass: 100 }));
console.log("k1 =", result.parameters.k1.value.toFixed(7));
`;
}

/** What {@link fitScript} prints: 0.03 per minute, in SI. */
export const FITTED = /k1 = 0\.0005000/;

/** Fits the example into a workbook and reads that back, and makes a mistake. */
export async function tryCommandLine(kinefit: string[], place: Place): Promise<void> {
  const fitted = await run([...kinefit, "fit", "mateus.toml", "--out", "fit.xlsx"], place);
  assert.match(fitted, /kya +0\.001473/);
  await run([...kinefit, "table", "fit.xlsx"], place);
  assert.match(await run([...kinefit, "fit", "none.toml"], place, 2), /no such file/);
}

/** Opens the UI in a pseudo-terminal, fits the built-in example and saves its report. */
export async function tryUi(kinefit: string[], place: Place): Promise<void> {
  const { code, restored } = await inPseudoTerminal(kinefit, place, [
    ["Open a file", "\x1b[B\r\r\r\r\r"],
    ["Converged after", "\rs\r\r"],
    ["Saved", "q"],
  ]);
  assert.deepEqual({ code, restored }, { code: 0, restored: true });
  assert.match(Deno.readTextFileSync(join(place.cwd, "example-fit.html")), /0\.001473/);
}

/** Leaves a file behind once a worker has answered with a result. */
const WORKER_SPY = `globalThis.Worker = class extends Worker {
  constructor(...args) {
    super(...args);
    this.addEventListener("message", ({ data }) => data.result && Deno.writeTextFileSync("answered", ""));
  }
};`;

/** {@link tryUi} for an entry module, checking that the fit ran in a worker and not in its place. */
export async function tryWorker(flags: string[], main: string, place: Place): Promise<void> {
  Deno.writeTextFileSync(join(place.cwd, "spy.js"), WORKER_SPY);
  await tryUi([Deno.execPath(), "run", "--no-config", "--preload=./spy.js", ...flags, main], place);
  assert.ok(existsSync(join(place.cwd, "answered")), "no worker answered");
}
