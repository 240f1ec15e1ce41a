/** Builds the single executable into `release/`: for this system, for the targets named, or for `all`. */
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf } from "../lib/base/errors.ts";
import { compileArguments, TARGETS } from "./executable.ts";
import { tryExecutable } from "./try_executable.ts";

function fail(message: string): never {
  console.error(message);
  Deno.exit(1);
}

const cwd = fileURLToPath(new URL("..", import.meta.url));

/** Reports a build. One for this system must run first, and is removed if it does not. */
async function announce(target: string, output: string): Promise<void> {
  if (target !== Deno.build.target) return console.log(`Wrote ${output}, which cannot be run here`);
  try {
    await tryExecutable([join(cwd, output)]);
  } catch (error) {
    await Deno.remove(join(cwd, output));
    const hint = Deno.env.has("DENORT_BIN") ? "; DENORT_BIN must be denort, not Deno itself" : "";
    fail(
      `Cannot compile for ${target}: the file does not run as Kinefit (${messageOf(error)})${hint}`,
    );
  }
  console.log(`Built ${output}`);
}

const targets = Deno.args.length === 0
  ? [Deno.build.target]
  : Deno.args.flatMap((name) => name === "all" ? TARGETS : [name]);
for (const target of targets) {
  if (![...TARGETS, Deno.build.target].includes(target)) {
    fail(`Cannot compile for "${target}": expected all, or one of ${TARGETS.join(", ")}`);
  }
  const output = `release/kinefit-${target}${target.includes("windows") ? ".exe" : ""}`;
  const args = compileArguments(target, output);
  const { success, stderr } = await new Deno.Command(Deno.execPath(), { args, cwd }).output();
  const log = new TextDecoder().decode(stderr);
  if (success) await announce(target, output);
  else if (!/denort/.test(log)) fail(log);
  else {
    fail(
      `Cannot compile for ${target}: Deno could not download its runtime, denort. Build where ` +
        `there is a network, or set DENORT_BIN to a copy of it.\n${
          /^.*denort.*/m.exec(log)?.[0] ?? ""
        }`,
    );
  }
}
