import assert from "node:assert/strict";
import { InputError } from "../lib/base/errors.ts";

/** Asserts |actual − expected| ≤ atol + rtol·|expected|, for numbers or item by item. */
export function assertClose(
  actual: number | null | undefined | ArrayLike<number | null>,
  expected: number | ArrayLike<number>,
  { rtol = 0, atol = 0, what = "value" }: { rtol?: number; atol?: number; what?: string },
): void {
  if (typeof expected !== "number") {
    const list = actual as ArrayLike<number>;
    assert.equal(list?.length, expected.length, `${what}: lengths differ`);
    for (let i = 0; i < list.length; i++) {
      assertClose(list[i], expected[i], { rtol, atol, what: `${what}[${i}]` });
    }
    return;
  }
  assert.ok(
    typeof actual === "number" &&
      (actual === expected || Math.abs(actual - expected) <= atol + rtol * Math.abs(expected)),
    `${what}: expected ${expected}, found ${actual} (rtol ${rtol}, atol ${atol})`,
  );
}

/** Asserts that a call throws or rejects with an `InputError` whose message holds every part. */
export async function assertRefused(
  call: () => unknown,
  ...parts: (string | RegExp)[]
): Promise<InputError> {
  try {
    await call();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    for (const part of parts) {
      const held = typeof part === "string"
        ? error.message.includes(part)
        : part.test(error.message);
      assert.ok(held, `expected ${part} in: ${error.message}`);
    }
    return error;
  }
  assert.fail("expected an InputError, but nothing was thrown");
}

/** Runs a test in a new empty folder, which is removed afterwards. */
export async function inTempDir(test: (folder: string) => unknown): Promise<void> {
  const folder = await Deno.makeTempDir();
  try {
    await test(folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}

/** Starts the command line, with all its streams piped. */
export function start(
  args: string[],
  { cwd, env }: { cwd?: string; env?: Record<string, string> } = {},
): Deno.ChildProcess {
  const main = new URL("../tui/main.ts", import.meta.url).href;
  return new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--quiet", "--no-config", main, ...args],
    cwd,
    env: { INIT_CWD: "", ...env },
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

/** Runs the command line as a user would. */
export async function kinefit(
  args: string[],
  { cwd, input, env }: { cwd?: string; input?: string; env?: Record<string, string> } = {},
): Promise<{ code: number; stdout: string; stderr: string }> {
  const child = start(args, { cwd, env });
  const [{ code, stdout, stderr }] = await Promise.all([
    child.output(),
    new Blob([input ?? ""]).stream().pipeTo(child.stdin).catch(() => {}),
  ]);
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}
