import process from "node:process";
import { runProgram } from "./commands/program.ts";
import { standardOutputFailure } from "./commands/standard_output.ts";

// A reader that has seen enough, as in `kinefit models | head -1`, is no error.
process.stdout.on("error", (error: Error & { code?: string }) => {
  if (error.code === "EPIPE") return;
  const failure = standardOutputFailure(error);
  if (!failure) throw error;
  console.error(failure.message);
  process.exit(2);
});
const code = await runProgram(process.argv.slice(2));
if (code !== 0) process.exitCode = code;
