import process from "node:process";
import {
  InputError,
  optimize,
  type OptimizeOptions,
  optimizeQuestion,
  questionOf,
  quote,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { fittedFrom } from "./fitted_input.ts";
import { assignments, closedRange, collect, type Flags, items } from "./flags.ts";
import { addOutputFlags, deliver, withProgress } from "./output.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";

const EXAMPLES = `
Examples:
  kinefit optimize study.toml --maximize extract --at 120 \\
    --vary pressure=200..400 --vary temperature=40..60
  kinefit optimize result.json --minimize solvent --limit "recovery >= 80%" \\
    --vary flow_rate=4..16 --vary time=30..600
  kinefit optimize study.toml --experiment R2 --maximize P --vary T=283..363 --limit "Imp < 2"

The flags may also be keys of the study's [optimize] table.`;

function rangesIn(texts: string[] = []): OptimizeOptions["vary"] {
  return Object.fromEntries(
    texts.flatMap((text) => items(text)).map((text) => {
      const [, name, range] = /^([^=]+?)\s*=\s*(\S.*)$/.exec(text) ?? [];
      if (name !== undefined) return [name, closedRange("--vary", range)];
      throw new InputError(`Cannot use --vary ${quote(text)}: expected NAME=LOW..HIGH`);
    }),
  );
}

async function run(file: string, flags: Flags): Promise<void> {
  const { maximize, minimize, at, experiment, seed } = flags;
  const given = flagsFor(optimizeQuestion, { maximize, minimize, at, experiment, seed });
  const vary = rangesIn(flags.vary);
  const { study, fitted } = await fittedFrom(file, flags);
  const written = questionOf(study, "optimize", optimizeQuestion);
  // A flag that asks for another outcome starts another question.
  const kept = maximize === undefined && minimize === undefined
    ? written
    : { ...written, maximize: undefined, minimize: undefined, limits: undefined };
  const options = {
    ...kept,
    ...flags.vary && ["time", "t", "solvent"].some((name) => name in vary) && { at: undefined },
    ...given,
    ...flags.vary && { vary },
    ...flags.limit && { limits: flags.limit },
    parameters: { ...written.parameters, ...assignments("--parameter", flags.parameter) },
    ...flags.initial && {
      initial: { ...written.initial, ...assignments("--initial", flags.initial) },
    },
  };
  const result = await fitted();
  const optimum = await withProgress((run) => optimize(result, { ...options, ...run }));
  await deliver(optimum, flags);
  if (!optimum.feasible) process.exitCode = 1;
}

/** Adds `kinefit optimize`. */
export function addOptimize(program: Command): void {
  const command = program.command("optimize")
    .description("find the conditions that give the best outcome of a fit")
    .argument("<file>", "a study file, or a result saved as .json");
  addFlags(command, optimizeQuestion.shape)
    .option("--vary <name=low..high>", "a condition to choose, or time; may be repeated", collect)
    .option("--limit <inequality>", 'what must hold, as in "Imp < 2"; may be repeated', collect)
    .option(
      "--parameter <name=value>",
      "a condition or a parameter to hold at another value",
      collect,
    )
    .option("--initial <name=value>", "an initial value to hold at another value", collect);
  addOutputFlags(command).addHelpText("after", EXAMPLES).action(run);
}
