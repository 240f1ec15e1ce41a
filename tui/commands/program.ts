import process from "node:process";
import {
  InputError,
  messageOf,
  printable,
  SolveError,
  VERSION,
  watchTemporaryFiles,
} from "../../lib/front_end.ts";
import { addAnalyze } from "./analyze.ts";
import { Command, CommanderError } from "./commander.ts";
import { addCompare } from "./compare.ts";
import { addDescribe } from "./describe.ts";
import { addFit } from "./fit.ts";
import { withUnitsJoined } from "./flags.ts";
import { addInit } from "./init.ts";
import { addModels } from "./models.ts";
import { addOptimize } from "./optimize.ts";
import { addScaleUp } from "./scale_up.ts";
import { addShortcut } from "./shortcut.ts";
import { removeOnSignal } from "./signals.ts";
import { addSimulate } from "./simulate.ts";
import { addSpectra } from "./spectra.ts";
import { spellerFor } from "./spelling.ts";
import { standardOutputFailure } from "./standard_output.ts";
import { addSteady } from "./steady.ts";
import { addTable } from "./table.ts";
import { addEstimability, addPosterior } from "./trust.ts";
import { addUi } from "./ui.ts";

/** In the order that the help lists them. */
const COMMANDS = [
  addFit,
  addInit,
  addTable,
  addModels,
  addCompare,
  addOptimize,
  addScaleUp,
  addPosterior,
  addEstimability,
  addDescribe,
  addSimulate,
  addSteady,
  addAnalyze,
  addSpectra,
  addShortcut,
  addUi,
];

const EXAMPLES = `
Examples:
  kinefit                            choose data and a model step by step
  kinefit fit study.toml --out report.html
  kinefit init curve.xlsx            write a study file to fill in
  kinefit fit --help                 the conditions, with their units

The exit code is 2 for a mistake in the input, and 1 if a fit or a solve fails.`;

const DEBUG_HINT = "Set KINEFIT_DEBUG=1 to see where.";

/** The command line, with all its commands. */
export function createProgram(): Command {
  const program = new Command("kinefit")
    .description("Fits kinetic models to lab data, and says how far each number can be trusted.")
    .version(VERSION)
    .addHelpText("after", EXAMPLES)
    .enablePositionalOptions()
    .exitOverride();
  for (const add of COMMANDS) add(program);
  return program;
}

/** Runs a command, and returns the exit code for an error that ended it, or 0. */
export async function runProgram(args: string[]): Promise<number> {
  let running: Command | undefined;
  watchTemporaryFiles(removeOnSignal);
  try {
    const program = createProgram().hook("preAction", (_, command) => void (running = command));
    await program.parseAsync(withUnitsJoined(args), { from: "user" });
    return 0;
  } catch (thrown) {
    const error = standardOutputFailure(thrown) ?? thrown;
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const lines = messageOf(error, spellerFor(running)).split("\n").map(printable).join("\n");
    if (error instanceof InputError || error instanceof SolveError) console.error(lines);
    else if ((error as Error | undefined)?.name === "AbortError") console.error("Stopped");
    else if (process.env.KINEFIT_DEBUG) throw error;
    else console.error("%s", `Kinefit met a fault of its own: ${lines}\n${DEBUG_HINT}`);
    return error instanceof InputError ? 2 : 1;
  }
}
