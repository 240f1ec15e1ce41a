import process from "node:process";
import { runProgram } from "./commands/program.ts";

// A reader that has seen enough, as in `kinefit models | head -1`, is no error.
process.stdout.on("error", (error: Error & { code?: string }) => {
  if (error.code !== "EPIPE") throw error;
});
const code = await runProgram(process.argv.slice(2));
if (code !== 0) process.exitCode = code;
