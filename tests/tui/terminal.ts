import assert from "node:assert/strict";
import { PassThrough, Writable } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import { openUi } from "../../tui/screens/open_ui.ts";
import type { Session } from "../../tui/screens/session.ts";

const KEYS: Record<string, string> = {
  enter: "\r",
  tab: "\t",
  esc: "\x1b[27u",
  up: "\x1b[A",
  down: "\x1b[B",
  right: "\x1b[C",
  left: "\x1b[D",
  pgdn: "\x1b[6~",
  del: "\x1b[3~",
  bs: "\x7f",
  clear: "\x15",
};

/** Where lines break depends on the length of temporary paths. */
const squeezed = (text: string): string => text.replace(/\s+/g, " ");

/** The UI on a terminal that a test types into and reads. */
export interface Terminal {
  session: Session;
  /** Types text in which `<enter>` and the like are keys, then waits for the screen to hold each part. */
  type(keys: string, ...parts: (string | RegExp)[]): Promise<string>;
  resize(columns: number, rows: number): void;
}

/** Runs a test on the UI at 80 × 24. Every frame must fit, and none may tell of a fault. */
export async function withUi(
  file: string | undefined,
  test: (terminal: Terminal) => Promise<unknown>,
): Promise<void> {
  let frame = "";
  const faults: string[] = [];
  const stdout = Object.assign(
    new Writable({
      write(chunk, _, done): void {
        const text = stripVTControlCharacters(String(chunk)).replaceAll("\u00a0", " ");
        if (text.trim() !== "") frame = text;
        if (/fault of its own|Cannot draw/.test(text)) faults.push(text);
        done();
      },
    }),
    { columns: 80, rows: 24, isTTY: true },
  );
  const nothing = (): void => {};
  const tty = { isTTY: true, setRawMode: nothing, ref: nothing, unref: nothing };
  const stdin = Object.assign(new PassThrough(), tty);
  const options = { stdin, stdout, debug: true, patchConsole: false, alternateScreen: false };
  const { session, closed } = openUi(file, options);
  const turn = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, 2));
  const type: Terminal["type"] = async (keys, ...parts) => {
    const { version } = session;
    if (keys) stdin.write(keys.replace(/<(\w+)>/g, (text, name) => KEYS[name] ?? text));
    const holds = (part: string | RegExp): boolean =>
      typeof part === "string" ? squeezed(frame).includes(squeezed(part)) : part.test(frame);
    for (const began = performance.now(); performance.now() - began < 60_000;) {
      await turn();
      await session.idle();
      await turn();
      assert.deepEqual(faults, []);
      if ((keys && session.version === version) || !parts.every(holds)) continue;
      assert.ok(frame.trimEnd().split("\n").length <= stdout.rows, frame);
      return frame;
    }
    assert.fail(`expected ${parts.filter((part) => !holds(part)).join(" and ")} in:\n${frame}`);
  };
  const resize = (columns: number, rows: number): void => {
    Object.assign(stdout, { columns, rows }).emit("resize");
  };
  try {
    await type("", "Kinefit");
    await test({ session, type, resize });
  } finally {
    session.quit();
    await closed;
  }
}
