#!/usr/bin/env node
// Starts the bundled command line on the Deno that npm installed beside it, or else on the PATH's.
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { constants } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";

function denoPath() {
  try {
    // The package's own launcher is a second Node process, which would die of the first Ctrl+C.
    return createRequire(import.meta.url)("deno/install_api.cjs").runInstall();
  } catch {
    return "deno";
  }
}

const main = fileURLToPath(new URL("../dist/tui/main.js", import.meta.url));
const child = spawn(denoPath(), ["run", "-A", "--no-config", main, ...process.argv.slice(2)], {
  stdio: "inherit",
  env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" },
});
// The terminal sends Ctrl+C to both processes, and a fit answers it with its best result so far.
process.on("SIGINT", () => {});
for (const signal of ["SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal));
child.on("error", ({ message }) => {
  console.error(
    `Cannot start Kinefit: it needs Deno (${message}); ` +
      "install it again with its optional dependencies, or put deno on the PATH",
  );
  process.exit(1);
});
child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
