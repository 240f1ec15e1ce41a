import {
  bifurcationSchema,
  InputError,
  loadSteadyQuestion,
  mergedValues,
  printable,
  questionOf,
  quote,
  validate,
  type Warning,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { assignments, closedRange, collect, flagOf, type Flags, list, numeric } from "./flags.ts";
import { addModelFlags, modelFrom } from "./model_input.ts";
import { addOutputFlags, deliver, withProgress } from "./output.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";

const EXAMPLES = `
Examples:
  kinefit steady study.toml
  kinefit steady pair.model --constraint "X + Y = 2" --parameter k1=2,k2=1
  kinefit steady study.toml --vary k=0..10 --out diagram.svg
  kinefit steady study.toml --grid k=0..10:21 --grid K=1,2,5
  kinefit steady study.toml --vary k=0..10 --grid K=1,2,5     a diagram for each K
  kinefit steady study.toml --at X=1,Y=2

The flags may also be keys of the study's [steady] table.`;

/** Each of these asks a question of its own, so a flag for one replaces them all in the study. */
const QUESTIONS = ["vary", "grid", "at"] as const;

/** The name and the rest of a flag such as `--vary k=0..10`. */
function named(flag: string, text: string, forms: string): [string, string] {
  const [, name, rest] = /^\s*([^=]+?)\s*=\s*(\S.*)$/.exec(text) ?? [];
  if (name !== undefined) return [name, rest];
  throw new InputError(`Cannot use ${flag} ${quote(text)}: expected ${forms}`);
}

function rangeOf(text: string, earlier: object = {}): object {
  const [name, range] = named("--vary", text, "NAME=FROM..TO");
  return { ...earlier, [name]: closedRange("--vary", range) };
}

function axisOf(text: string, earlier: object = {}): object {
  const forms = "NAME=FROM..TO:COUNT, or NAME= and values with commas between";
  const [name, values] = named("--grid", text, forms);
  if (!values.includes("..")) return { ...earlier, [name]: list(values) };
  const [, range, count] = /^([^:]*)(?::(.*))?$/s.exec(values)!;
  const [from, to] = closedRange("--grid", range);
  return { ...earlier, [name]: { from, to, count: count && numeric(count) } };
}

async function run(file: string, flags: Flags): Promise<void> {
  const { answerSteady, steadyQuestionSchema: schema } = await loadSteadyQuestion();
  const given = flagsFor(schema.omit({ initial: true, parameters: true }), {
    ...flags,
    at: flags.at && assignments("--at", flags.at),
  });
  const { study, model, values } = await modelFrom(file, flags);
  const written = questionOf(study, "steady", schema);
  if (flags.states || QUESTIONS.some((key) => key in given)) {
    for (const key of [...QUESTIONS, "samples", "maxStep"] as const) delete written[key];
  }
  const merged = { ...written, ...given, ...mergedValues(written, values) };
  const question = validate(schema, merged, "use the flags", { spell: flagOf });
  const result = await withProgress((run) => answerSteady(model, { ...question, ...run }));
  await deliver(result, flags, study);
  const { warnings = [] } = result as { warnings?: Warning[] };
  for (const { message } of flags.json ? warnings : []) {
    console.error("%s", `Warning: ${printable(message)}`);
  }
}

/** Adds `kinefit steady`. */
export function addSteady(program: Command): void {
  const command = program.command("steady")
    .description("find a reaction model's steady states, their stability and bifurcations");
  const effort = ["maxPaths", "starts", "samples", "maxStep", "seed", "threads"];
  const { shape } = bifurcationSchema;
  const others = Object.keys(shape).filter((key) => !effort.includes(key));
  addFlags(addModelFlags(addOutputFlags(command)), shape, others)
    .optionsGroup("Questions:")
    .option("--vary <name=from..to>", "follow the states over a range of a parameter", rangeOf)
    .option(
      "--grid <name=from..to:count>",
      "solve at these values, or at a list; up to two",
      axisOf,
    )
    .option("--at <name=value>", "give the stability of this point", collect)
    .option("--states", "list the states, whatever the study asks for");
  addFlags(command.optionsGroup("Effort:"), shape, effort).addHelpText("after", EXAMPLES).action(
    run,
  );
}
