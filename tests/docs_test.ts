import assert from "node:assert/strict";
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { inTempDir } from "./testing.ts";

const PAGES = ["README.md", ...readdirSync("docs").map((name) => join("docs", name))]
  .filter((path) => path.endsWith(".md"));

async function run(script, args, cwd) {
  const flags = ["run", "-A", "--quiet", "--no-config", resolve(script)];
  const options = { args: [...flags, ...args], cwd, env: { INIT_CWD: "" }, stdin: "null" };
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), options).output();
  assert.ok(success, new TextDecoder().decode(stderr).split("\n").slice(-20).join("\n"));
  return stdout;
}

for (const page of PAGES.filter((path) => /^```(ts|sh|toml)$/m.test(readFileSync(path, "utf8")))) {
  Deno.test(`the examples of ${page} run`, () =>
    inTempDir(async (folder) => {
      cpSync("fixtures", join(folder, "fixtures"), { recursive: true });
      await run("tests/docs_runner.ts", [resolve(page)], folder);
    }));
}

for (const name of readdirSync("scripts/examples")) {
  Deno.test(`the script ${name} runs from any folder`, () =>
    inTempDir(async (folder) => {
      assert.ok((await run(join("scripts/examples", name), [], folder)).length > 0);
    }));
}

Deno.test("every link between the pages leads somewhere, and the README lists them all", () => {
  const slug = (title) =>
    title.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-");
  for (const page of PAGES) {
    const text = readFileSync(page, "utf8").replace(/^```[^]*?^```$|`[^`\n]*`/gm, "");
    for (const [, path, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path ? join(dirname(page), path) : page;
      assert.ok(existsSync(target), `${page} links to ${path}`);
      if (!anchor) continue;
      const titles = [...readFileSync(target, "utf8").matchAll(/^#+ (.*)$/gm)];
      assert.ok(
        titles.some(([, title]) => slug(title) === anchor),
        `${page} links to ${path}#${anchor}`,
      );
    }
    assert.ok(
      page === "README.md" || readFileSync("README.md", "utf8").includes(`(${page})`),
      page,
    );
  }
});
