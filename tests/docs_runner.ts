/** Runs the examples of some pages, in a scratch folder that looks like the repository's root. */
import assert from "node:assert/strict";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { loadStudy } from "../mod.ts";
import { runProgram } from "../tui/commands/program.ts";

const MOD = new URL("../mod.ts", import.meta.url).href;
/** The tables of a study, and the command that each is for. */
const COMMANDS = { experiments: "fit", scale_up: "scale-up" };

async function command(args) {
  assert.equal(await runProgram(args) || process.exitCode || 0, 0, `kinefit ${args.join(" ")}`);
}

async function shell(text) {
  for (const line of text.replaceAll("\\\n", " ").split("\n")) {
    const [, rest] = /^(?:npx -y deno@2 task )?kinefit (.*)$/.exec(line) ?? [];
    if (rest === undefined) continue;
    const words = [...rest.replace(/\s+#.*/, "").matchAll(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g)];
    await command(words.map(([word]) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2")));
  }
}

async function study(text, name) {
  await Deno.writeTextFile(`${name}.toml`, text);
  const { experiments, questions } = await loadStudy(`${name}.toml`);
  for (
    const table of [...experiments.length > 0 ? ["experiments"] : [], ...Object.keys(questions)]
  ) {
    await command([COMMANDS[table] ?? table, `${name}.toml`]);
  }
}

async function script(text, name) {
  await Deno.writeTextFile(`${name}.ts`, text.replaceAll('"./mod.ts"', JSON.stringify(MOD)));
  await import(pathToFileURL(`${name}.ts`).href);
}

const RUNNERS = { sh: shell, toml: study, ts: script, text: () => {} };

let count = 0;
for (const page of Deno.args) {
  const text = await Deno.readTextFile(page);
  for (const { 1: language, 2: code, index } of text.matchAll(/^```(\w*)\n([^]*?)^```$/gm)) {
    console.error(`${page} line ${text.slice(0, index).split("\n").length}`);
    await RUNNERS[language](code, `example${count++}`);
  }
}
