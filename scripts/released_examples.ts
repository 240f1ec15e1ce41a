/**
 * Runs the manual and the example scripts of every release against today's code. They are taken
 * from git history with their own fixtures, so that a change to today's pages cannot hide a break.
 */
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

/** The commit of each release. */
const RELEASES = ["6f47c28"];
const PUBLISHED = ["README.md", "docs", "fixtures", "scripts/examples"];
const ROOT = fileURLToPath(new URL("..", import.meta.url));

function git(...args: string[]): Uint8Array {
  const { success, stdout, stderr } = new Deno.Command("git", { args, cwd: ROOT }).outputSync();
  if (success) return stdout;
  throw new Error(`git ${args.join(" ")} failed: ${new TextDecoder().decode(stderr)}`);
}

/** Writes a release's pages and fixtures to a folder, with a `mod.ts` that leads to today's. */
function checkOut(commit: string, folder: string): void {
  const listing = git("ls-tree", "-r", "--name-only", commit, "--", ...PUBLISHED);
  for (const path of new TextDecoder().decode(listing).trim().split("\n")) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), git("show", `${commit}:${path}`));
  }
  const today = JSON.stringify(new URL("../mod.ts", import.meta.url).href);
  writeFileSync(join(folder, "mod.ts"), `export * from ${today};\n`);
}

/** The arguments of `deno run` for each page that has examples, and for each script. */
function examplesIn(folder: string): Map<string, string[]> {
  const within = (part: string): string[] =>
    readdirSync(join(folder, part)).map((name) => join(part, name));
  const pages = ["README.md", ...within("docs")].filter((path) =>
    path.endsWith(".md") && /^```(ts|sh|toml)$/m.test(readFileSync(join(folder, path), "utf8"))
  );
  const runner = join(ROOT, "tests", "docs_runner.ts");
  return new Map([
    ...pages.map((page): [string, string[]] => [page, [runner, page]]),
    ...within("scripts/examples").map((script): [string, string[]] => [script, [script]]),
  ]);
}

/** Runs one example in a fresh copy of its release. Returns its last lines if it fails. */
async function failureOf(commit: string, args: string[]): Promise<string | undefined> {
  const folder = await Deno.makeTempDir();
  try {
    checkOut(commit, folder);
    const { success, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", "--quiet", "--no-config", ...args],
      cwd: folder,
      env: { INIT_CWD: "" },
      stdin: "null",
    }).output();
    return success ? undefined : new TextDecoder().decode(stderr).split("\n").slice(-12).join("\n");
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

if (!existsSync(join(ROOT, ".git"))) {
  console.log("Skipped: this copy has no git history to take the releases from.");
  Deno.exit(0);
}
let passed = 0;
let failed = 0;
for (const commit of RELEASES) {
  const folder = await Deno.makeTempDir();
  checkOut(commit, folder);
  const examples = examplesIn(folder);
  await Deno.remove(folder, { recursive: true });
  for (const [name, args] of examples) {
    const failure = await failureOf(commit, args);
    if (failure === undefined) passed++;
    else failed++;
    console.log(
      failure === undefined ? `ok ${commit} ${name}` : `FAILED ${commit} ${name}\n${failure}`,
    );
  }
}
console.log(`${passed} passed, ${failed} failed`);
Deno.exit(failed > 0 ? 1 : 0);
