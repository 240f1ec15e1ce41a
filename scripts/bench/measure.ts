/** What the benchmark's suites share: timing, and running peers in Python and C. */
import { fileURLToPath } from "node:url";
import { median } from "../../lib/numeric/stats/statistics.ts";

/** One line of the benchmark: a ratio of two things that were measured in the same run. */
export type Finding =
  | { name: string; ratio: number; detail: string; atLeast?: number; atMost?: number }
  | { name: string; skipped: string };

/** What each file in `suites/` exports as `measure`. */
export type Suite = () => AsyncIterable<Finding>;

/** The median time of a call in milliseconds. `round` counts up: vary the input with it. */
export async function timeMs(
  call: (round: number) => unknown,
  { warmups = 3, rounds = 15 }: { warmups?: number; rounds?: number } = {},
): Promise<number> {
  const times: number[] = [];
  for (let round = 0; round < warmups + rounds; round++) {
    const began = performance.now();
    await call(round);
    if (round >= warmups) times.push(performance.now() - began);
  }
  return median(times);
}

/** A time for a finding's detail. */
export function ms(time: number): string {
  return `${Number(time.toPrecision(3))} ms`;
}

/** Runs a program to its end. A program that is not installed counts as a failure. */
export async function run(
  command: string,
  args: string[],
  input = "",
): Promise<{ ok: boolean; output: string; errors: string }> {
  // These two pin OpenBLAS to an old kernel on some machines, which would slow the peer unfairly.
  const { OPENBLAS_CORETYPE: _type, OPENBLAS_L2_SIZE: _size, ...env } = Deno.env.toObject();
  try {
    const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
    const child = new Deno.Command(command, { args, env, clearEnv: true, ...pipes }).spawn();
    const [{ success, stdout, stderr }] = await Promise.all([
      child.output(),
      new Blob([input]).stream().pipeTo(child.stdin).catch(() => {}),
    ]);
    const decoder = new TextDecoder();
    return { ok: success, output: decoder.decode(stdout), errors: decoder.decode(stderr) };
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    return { ok: false, output: "", errors: error.message };
  }
}

function peerPath(name: string): string {
  return fileURLToPath(new URL(`peers/${name}`, import.meta.url));
}

/** The path of a Python that has scipy, past any launcher script that would add to its time. */
export async function findPython(): Promise<string | undefined> {
  const { ok, output } = await run("python3", ["-c", "import sys, scipy; print(sys.executable)"]);
  return ok ? output.trim() : undefined;
}

/** Runs `peers/<name>` with JSON in and out; nothing if Python or scipy is not installed. */
export async function runPython<Output>(name: string, input: unknown): Promise<Output | undefined> {
  const python = await findPython();
  if (python === undefined) return undefined;
  const { ok, output, errors } = await run(python, [peerPath(name)], JSON.stringify(input));
  if (!ok) throw new Error(`The peer ${name} failed:\n${errors}`);
  return JSON.parse(output);
}

/**
 * Compiles `peers/<name>` with `gcc -O2` and the flags, runs it, and parses what it prints as JSON.
 * Returns nothing if it does not compile, as when gcc or a library is not installed.
 */
export async function runC<Output>(
  name: string,
  { flags = [], args = [] }: { flags?: string[]; args?: string[] } = {},
): Promise<Output | undefined> {
  const folder = await Deno.makeTempDir();
  try {
    const program = `${folder}/peer`;
    const built = await run("gcc", ["-O2", peerPath(name), "-o", program, ...flags, "-lm"]);
    if (!built.ok) return undefined;
    const { ok, output, errors } = await run(program, args);
    if (!ok) throw new Error(`The peer ${name} failed:\n${errors}`);
    return JSON.parse(output);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
