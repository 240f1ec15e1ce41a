/** Measures Kinefit against its peers and its targets: `deno task bench [SUITE...]`. */
import { formatNumber } from "../../lib/base/text.ts";
import { loadSuites, suiteNames } from "../suites.ts";
import type { Finding, Suite } from "./measure.ts";

function describe(finding: Finding): string {
  if ("skipped" in finding) return `${finding.name}: skipped, ${finding.skipped}`;
  const { name, ratio, detail, atLeast, atMost } = finding;
  const met = ratio >= (atLeast ?? -Infinity) && ratio <= (atMost ?? Infinity);
  const target = atLeast !== undefined ? `at least ${atLeast}` : atMost && `at most ${atMost}`;
  const verdict = target ? ` (target ${target}: ${met ? "met" : "MISSED"})` : "";
  return `${name}: ${formatNumber(ratio, 3)}${verdict}\n      ${detail}`;
}

const folder = new URL("suites/", import.meta.url), names = suiteNames(folder, Deno.args);
if (names.length === 1) {
  const [{ name, module }] = await loadSuites<{ measure: Suite }>(folder, names);
  console.log(`\n${name}`);
  for await (const finding of module.measure()) console.log(`  ${describe(finding)}`);
} else {
  console.log(
    `Deno ${Deno.version.deno}, ${Deno.build.target}, ${navigator.hardwareConcurrency} cores`,
  );
  // Each suite has a process of its own, so that none runs on code that was tuned for another.
  for (const name of names) {
    const args = ["run", "-A", import.meta.url, name];
    const { code } = await new Deno.Command(Deno.execPath(), { args }).spawn().status;
    Deno.exitCode ||= code;
  }
}
