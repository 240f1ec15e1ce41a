/** What Ctrl+C and the system's other signals do to a running command. */
import { rmSync } from "node:fs";
import process from "node:process";

/** The signals that end a program, each with the exit code that a shell reports for it. */
const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

/** How long the main thread has to answer a second Ctrl+C by itself. */
const GRACE_MS = 200;

/** The system's library and function that end a process at once, from any of its threads. */
const SYSTEM_EXIT: Record<string, [library: string, name: string]> = {
  win32: ["kernel32.dll", "ExitProcess"],
  darwin: ["libSystem.dylib", "_exit"],
  linux: ["libc.so.6", "_exit"],
};

/**
 * A worker's program, which hears Ctrl+C while the main thread is inside one long evaluation.
 * In a worker `Deno.exit` ends only that worker, so it calls the system's exit, or else kills.
 */
const WATCHDOG = `
const [library, name] = ${JSON.stringify(SYSTEM_EXIT[process.platform] ?? [])};
function end() {
  try {
    const exit = Deno.dlopen(library, { [name]: { parameters: ["i32"], result: "void" } });
    exit.symbols[name](${EXIT_CODES.SIGINT});
  } catch {
    Deno.kill(Deno.pid, "SIGKILL");
  }
}
let presses = 0;
Deno.addSignalListener("SIGINT", () => ++presses === 2 && setTimeout(end, ${GRACE_MS}));
onmessage = () => {};
`;

/** Runs work whose signal the first Ctrl+C aborts. The second ends the program. */
export async function interruptible<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const interrupt = (): void => {
    if (controller.signal.aborted) process.exit(EXIT_CODES.SIGINT);
    controller.abort();
  };
  process.on("SIGINT", interrupt);
  const watchdog = new Worker(`data:text/javascript,${encodeURIComponent(WATCHDOG)}`, {
    type: "module",
  });
  // The work does not depend on the watchdog, so its failure to start is no reason to stop.
  watchdog.onerror = (event) => event.preventDefault();
  try {
    return await work(controller.signal);
  } finally {
    watchdog.terminate();
    process.off("SIGINT", interrupt);
  }
}

/** Until the returned function is called, a signal removes this file and ends the program. */
export function removeOnSignal(path: string): () => void {
  const remove = (): void => rmSync(path, { force: true });
  const listeners = Object.entries(EXIT_CODES)
    .filter(([signal]) => signal === "SIGINT" || process.platform !== "win32")
    .map(([signal, code]) => [signal, (): void => process.exit(code)] as const);
  process.on("exit", remove);
  for (const [signal, listener] of listeners) process.on(signal, listener);
  return () => {
    process.off("exit", remove);
    for (const [signal, listener] of listeners) process.off(signal, listener);
  };
}
