import { InputError } from "../../lib/base/errors.ts";
import type { Warning } from "../../lib/base/report.ts";
import { printable, quote } from "../../lib/base/text.ts";
import { validate } from "../../lib/base/validate.ts";
import { mergedValues } from "../../lib/families/reaction/values.ts";
import { questionOf } from "../../lib/study/study.ts";
import type { Command } from "./commander.ts";
import { flagOf, flagsFor, list, numeric, rangeEnds } from "./flags.ts";
import { addModelFlags, assignments, inOptions, items, modelFrom } from "./model_input.ts";
import { addOutputFlags, collect, deliver, withProgress } from "./output.ts";
import type { Flags } from "./study_input.ts";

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

function rangeOf(text: string, earlier: object = {}): object {
  const [, name, from, to] = /^\s*([^=]+?)\s*=\s*(\S.*?)\s*\.\.\s*([^.\s].*)$/.exec(text) ?? [];
  if (name !== undefined) return { ...earlier, [name]: rangeEnds(from, to) };
  throw new InputError(`Cannot use --vary ${quote(text)}: expected NAME=FROM..TO`);
}

function axisOf(text: string, earlier: object = {}): object {
  const [, name, values] = /^\s*([^=]+?)\s*=\s*(\S.*)$/.exec(text) ?? [];
  if (name === undefined) {
    const forms = "NAME=FROM..TO:COUNT, or NAME= and values with commas between";
    throw new InputError(`Cannot use --grid ${quote(text)}: expected ${forms}`);
  }
  const [, from, to, count] = /^(.+?)\.\.([^.:][^:]*)(?::(.+))?$/.exec(values) ?? [];
  const ends = from ? rangeEnds(from, to) : undefined;
  const even = ends && { from: ends[0], to: ends[1], count: count && numeric(count) };
  return { ...earlier, [name]: even || list(values) };
}

async function run(file: string, flags: Flags): Promise<void> {
  const { answerSteady, steadyQuestionSchema: schema } = await import(
    "../../lib/families/reaction/steady/question.ts"
  );
  const given = flagsFor(schema.omit({ initial: true, parameters: true }), {
    ...flags,
    constraints: flags.constraint,
    at: flags.at && assignments("--at", flags.at),
  });
  const { study, model, values } = await modelFrom(file, flags);
  const written = questionOf(study, "steady", schema);
  if (flags.states || QUESTIONS.some((key) => key in given)) {
    for (const key of [...QUESTIONS, "samples", "maxStep"] as const) delete written[key];
  }
  const merged = { ...written, ...given, ...mergedValues(written, values) };
  const question = validate(schema, merged, "use the flags", { spell: flagOf });
  const result = await inOptions(
    study,
    Object.keys(schema.shape),
    () => withProgress((run) => answerSteady(model, { ...question, ...run })),
  );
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
  addModelFlags(addOutputFlags(command))
    .option(
      "--constraint <law>",
      'a conserved total, such as "X + Y = 2"; may be repeated',
      collect,
    )
    .option("--outputs <names>", "the names or expressions to show, with commas between", items)
    .option("--signed <names>", "the unknowns that may be negative", items)
    .option("--time <time>", "hold t, steps and inputs at this time", numeric)
    .optionsGroup("Questions:")
    .option("--vary <name=from..to>", "follow the states over a range of a parameter", rangeOf)
    .option(
      "--grid <name=from..to:count>",
      "solve at these values, or at a list; up to two",
      axisOf,
    )
    .option("--at <name=value>", "give the stability of this point", collect)
    .option("--states", "list the states, whatever the study asks for")
    .optionsGroup("Effort:")
    .option("--max-paths <count>", "the most homotopy paths (default: 5000)", numeric)
    .option("--starts <count>", "the starts of a search, past that (default: 500)", numeric)
    .option("--samples <count>", "the values that branches start from (default: 33)", numeric)
    .option("--max-step <size>", "the longest step (default: 1/200 of the range)", numeric)
    .option("--seed <number>", "fixes every random choice (default: 1)", numeric)
    .option("--threads <count>", "the most threads to use (default: one per core)", numeric)
    .addHelpText("after", EXAMPLES).action(run);
}
