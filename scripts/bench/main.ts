/** Measures Kinefit against its peers and its targets: `deno task bench [SUITE...]`. */
import { formatNumber } from "../../lib/base/text.ts";
import { loadSuites } from "../suites.ts";
import type { Finding, Suite } from "./measure.ts";

function describe(finding: Finding): string {
  if ("skipped" in finding) return `${finding.name}: skipped, ${finding.skipped}`;
  const { name, ratio, detail, atLeast, atMost } = finding;
  const met = ratio >= (atLeast ?? -Infinity) && ratio <= (atMost ?? Infinity);
  const target = atLeast !== undefined ? `at least ${atLeast}` : atMost && `at most ${atMost}`;
  const verdict = target ? ` (target ${target}: ${met ? "met" : "MISSED"})` : "";
  return `${name}: ${formatNumber(ratio, 3)}${verdict}\n      ${detail}`;
}

const suites = await loadSuites<{ measure: Suite }>(new URL("suites/", import.meta.url), Deno.args);
console.log(
  `Deno ${Deno.version.deno}, ${Deno.build.target}, ${navigator.hardwareConcurrency} cores`,
);
for (const { name, module } of suites) {
  console.log(`\n${name}`);
  for await (const finding of module.measure()) console.log(`  ${describe(finding)}`);
}
