/** Runs a program in a real pseudo-terminal, through util-linux's `script`, and types into it. */
import { stripVTControlCharacters } from "node:util";
import { posixWord } from "../lib/desktop/launchers.ts";

/** What a program writes to leave the alternate screen. */
export const LEAVES_SCREEN = "\x1b[?1049l";

const PATIENCE_MS = 120_000;

/**
 * @param dialogue Texts to wait for, each with the keys to type then; `"SIGTERM"` sends that instead.
 * @returns All that was written, the exit code, and whether the terminal is as it was found.
 */
export async function inPseudoTerminal(
  command: string[],
  { cwd, env }: { cwd?: string; env?: Record<string, string> },
  dialogue: [string, string][],
): Promise<{ output: string; code: number; restored: boolean }> {
  const words = command.map(posixWord).join(" ");
  const line = `stty rows 24 cols 80; echo "modes=$(stty -g)"; ` +
    `sh -c 'echo "pid=$$;"; exec "$@"' sh ${words}; echo "code=$?"; echo "modes=$(stty -g)"`;
  const child = new Deno.Command("script", {
    args: ["--quiet", "--command", line, "/dev/null"],
    cwd,
    env: { SHELL: "/bin/sh", TERM: "xterm", ...env },
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const timer = setTimeout(() => child.kill("SIGKILL"), PATIENCE_MS);
  const keyboard = child.stdin.getWriter(), left = [...dialogue];
  let [output, seen] = ["", 0];
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    output += text;
    // Keys that arrive before the program has taken the terminal over are echoed and changed.
    if (!output.includes("\x1b[?2004h") || left.length === 0) continue;
    if (!stripVTControlCharacters(output.slice(seen)).includes(left[0][0])) continue;
    const [, keys] = left.shift()!;
    seen = output.length;
    if (keys === "SIGTERM") Deno.kill(Number(/pid=(\d+);/.exec(output)![1]), keys);
    else await keyboard.write(new TextEncoder().encode(keys));
  }
  clearTimeout(timer);
  await keyboard.close().catch(() => {});
  await child.status;
  if (left.length > 0) {
    const last = stripVTControlCharacters(output).slice(-2500);
    throw new Error(`Expected "${left[0][0]}" in the terminal, found:\n${last}`);
  }
  const [before, after] = [...output.matchAll(/modes=(\S+)/g)].map(([, modes]) => modes);
  const shown = output.lastIndexOf("\x1b[?25h") > output.lastIndexOf("\x1b[?25l");
  return {
    output,
    code: Number(/code=(\d+)/.exec(output)?.[1]),
    restored: before === after && shown && output.includes(LEAVES_SCREEN),
  };
}
