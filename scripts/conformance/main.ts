/** Runs the reference cases under a folder: `deno task conformance FOLDER [SUITE...]`. */
import { resolve } from "node:path";
import { messageOf } from "../../lib/base/errors.ts";
import { loadSuites } from "../suites.ts";
import type { Suite } from "./suite.ts";

const [folder, ...only] = Deno.args;
if (folder === undefined) {
  console.error("Usage: deno task conformance FOLDER [SUITE...]");
  Deno.exit(2);
}
const root = resolve(Deno.env.get("INIT_CWD") ?? ".", folder);
const suites = await loadSuites<{ cases: Suite; lacking?(): string | undefined }>(
  new URL("suites/", import.meta.url),
  only,
);
let [passed, failed] = [0, 0];

function fail(name: string, error: unknown): void {
  failed++;
  console.log(`FAILED ${name}: ${messageOf(error)}`);
}

for (const { name, module } of suites) {
  const lacking = module.lacking?.();
  if (lacking) {
    // A suite that is asked for by name must not seem to pass.
    if (only.length > 0) fail(name, lacking);
    else console.log(`${name}: skipped, since ${lacking}`);
    continue;
  }
  const [began, before] = [performance.now(), passed];
  try {
    const cases = await module.cases(root);
    if (cases.length === 0) throw new Error("no cases were found");
    for (const one of cases) {
      try {
        await one.run();
        passed++;
      } catch (error) {
        fail(`${name}: ${one.name}`, error);
      }
    }
    const seconds = ((performance.now() - began) / 1000).toFixed(1);
    console.log(`${name}: ${passed - before} of ${cases.length} in ${seconds} s`);
  } catch (error) {
    fail(name, error);
  }
}
console.log(`${passed} passed, ${failed} failed`);
Deno.exit(failed > 0 ? 1 : 0);
