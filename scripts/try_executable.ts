/** Runs a new executable as a user would, since `deno compile` may succeed and write no Kinefit. */
import { join } from "node:path";
import { VERSION } from "../lib/base/version.ts";

const TIME_LIMIT_MS = 120_000;

/** A decay with a half-life of 1, which a bootstrap fits in workers. */
const STUDY = `format = 1
[model]
reactions = "k, A --> B"
initial = { A = 8, B = 0 }
[parameters]
k = { start = 0.1 }
[[experiments]]
data = { columns = ["t", "A"], rows = [[1, 4.01], [2, 1.99], [3, 1.01], [4, 0.49]] }
`;

/**
 * Runs a command's `--version` and a fit, in an empty folder and with an empty cache.
 *
 * @throws {Error} Saying what it did in place of Kinefit's answer.
 */
export async function tryExecutable(
  [program, ...first]: string[],
  env: Record<string, string> = { DENO_DIR: "cache" },
): Promise<void> {
  const cwd = await Deno.makeTempDir();
  const run = async (...args: string[]): Promise<string> => {
    const signal = AbortSignal.timeout(TIME_LIMIT_MS);
    const options = { args: [...first, ...args], cwd, env, signal };
    const { code, stdout, stderr } = await new Deno.Command(program, { ...options, stdin: "null" })
      .output();
    const [out, log] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes).trim());
    if (code === 0) return out;
    throw new Error(`"${args[0]}" ended with code ${code}: ${log}`);
  };
  try {
    const [version] = (await run("--version")).split("\n");
    if (version !== VERSION) throw new Error(`expected version ${VERSION}, found "${version}"`);
    await Deno.writeTextFile(join(cwd, "study.toml"), STUDY);
    const fit = await run(
      "fit",
      "study.toml",
      "--intervals",
      "bootstrap",
      "--json",
      "--out",
      "fit.xlsx",
    );
    const { value } = JSON.parse(fit).parameters.k;
    if (!(Math.abs(value - Math.LN2) < 0.01)) {
      throw new Error(`expected k near ln 2, found ${value}`);
    }
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}
