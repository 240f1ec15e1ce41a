import process from "node:process";
import { InputError, messageOf, SolveError } from "../../lib/base/errors.ts";
import { printable } from "../../lib/base/text.ts";
import { VERSION } from "../../lib/base/version.ts";
import { Command, CommanderError } from "./commander.ts";
import { addAnalyze } from "./analyze.ts";
import { addCompare } from "./compare.ts";
import { addFit } from "./fit.ts";
import { addInit } from "./init.ts";
import { commands as files } from "./lists/files.ts";
import { commands as networks } from "./lists/networks.ts";
import { addModels } from "./models.ts";
import { addScaleUp } from "./scale_up.ts";
import { addEstimability, addPosterior } from "./trust.ts";

const EXAMPLES = `
Examples:
  kinefit                            choose data and a model step by step
  kinefit fit study.toml --out report.html
  kinefit init curve.xlsx            write a study file to fill in
  kinefit fit --help                 the conditions, with their units

The exit code is 2 for a mistake in the input, and 1 if a fit or a solve fails.`;

/** The command line, with all its commands. */
export function createProgram(): Command {
  const program = new Command("kinefit")
    .description("Fits kinetic models to lab data, and says how far each number can be trusted.")
    .version(VERSION)
    .addHelpText("after", EXAMPLES)
    .enablePositionalOptions()
    .exitOverride();
  for (
    const add of [
      addFit,
      addCompare,
      addPosterior,
      addEstimability,
      addScaleUp,
      addAnalyze,
      addInit,
      addModels,
      ...networks,
      ...files,
    ]
  ) {
    add(program);
  }
  return program;
}

/** Runs a command, and returns the exit code for an error that ended it, or 0. */
export async function runProgram(args: string[]): Promise<number> {
  try {
    await createProgram().parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const lines = messageOf(error).split("\n").map(printable).join("\n");
    if (error instanceof InputError || error instanceof SolveError) console.error(lines);
    else if ((error as Error | undefined)?.name === "AbortError") console.error("Stopped");
    else if (process.env.KINEFIT_DEBUG) throw error;
    else {console.error(
        `Kinefit met a fault of its own: ${lines}\nSet KINEFIT_DEBUG=1 to see where.`,
      );}
    return error instanceof InputError ? 2 : 1;
  }
}
