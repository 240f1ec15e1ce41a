import { InputError } from "../../lib/base/errors.ts";
import { listOf, quote } from "../../lib/base/text.ts";
import { z } from "../../lib/deps/zod.ts";
import { mergedValues } from "../../lib/families/reaction/values.ts";
import { questionOf } from "../../lib/study/study.ts";
import type { Command } from "./commander.ts";
import { flagsFor, list, numeric } from "./flags.ts";
import { addModelFlags, assignments, inOptions, items, modelFrom } from "./model_input.ts";
import { addOutputFlags, deliver, withProgress } from "./output.ts";
import type { Flags } from "./study_input.ts";

const EXAMPLES = `
Examples:
  kinefit simulate study.toml --out course.xlsx
  kinefit simulate sir.model --end 200 --initial S=999,I=1,R=0 --parameter beta=3e-4
  kinefit simulate sir.model --end 200 --method ssa --runs 1000 --outputs I

The flags may also be keys of the study's [simulate] table.`;

const RANDOM = ["ssa", "tau", "langevin"] as const;
const METHODS = ["ode", "auto", "nonstiff", "stiff", ...RANDOM] as const;

/** The threshold of `--stop-at`. */
function stopOf(text: string): { of: string; value: number | string } {
  const [first, second] = Object.entries(assignments("--stop-at", [text]));
  if (second) throw new InputError(`Cannot use --stop-at ${quote(text)}: expected one threshold`);
  return { of: first[0], value: first[1] };
}

async function run(file: string, flags: Flags): Promise<void> {
  const [{ simulate, simulateSchema }, { simulateStochastic, stochasticSchema }] = await Promise
    .all([
      import("../../lib/families/reaction/simulation/simulate.ts"),
      import("../../lib/families/reaction/stochastic/simulate_stochastic.ts"),
    ]);
  const schema = z.strictObject({
    ...simulateSchema.shape,
    ...stochasticSchema.omit({ signal: true, onProgress: true }).shape,
    method: z.enum(METHODS).optional(),
  });
  const given = flagsFor(schema.omit({ initial: true, parameters: true }), flags);
  const { study, model, values, start } = await modelFrom(file, flags);
  const written = questionOf(study, "simulate", schema);
  if (start !== undefined) written.start ??= start;
  if ("end" in given || "times" in given) [written.end, written.times] = [undefined, undefined];
  const { method = "ode", ...rest } = { ...written, ...given, ...mergedValues(written, values) };
  const random = RANDOM.some((name) => name === method);
  const { shape } = random ? stochasticSchema : simulateSchema;
  // Where a flag changes the method, the study's keys for its own method are passed over.
  const stray = Object.keys(given.method ? given : rest).find((key) => !(key in shape));
  const options: Flags = Object.fromEntries(Object.entries(rest).filter(([key]) => key in shape));
  if (given.method && method !== "langevin" && !("noiseScaling" in given)) {
    delete options.noiseScaling;
  }
  const result = await inOptions(study, Object.keys(schema.shape), () => {
    if (stray) {
      const methods = listOf((random ? ["ode"] : RANDOM).map(quote), "or");
      throw new InputError(`Cannot simulate: "${stray}" needs the method ${methods}`, {
        key: stray,
      });
    }
    if (!random) {
      return simulate(model, { ...options, method: method === "ode" ? "auto" : method as "auto" });
    }
    return withProgress<object>((run) =>
      simulateStochastic(model, { ...options, ...run, method: method as "ssa" })
    );
  });
  await deliver(result, flags, study);
}

/** Adds `kinefit simulate`. */
export function addSimulate(program: Command): void {
  const command = program.command("simulate")
    .description("follow a reaction model in time, smoothly or molecule by molecule");
  addModelFlags(addOutputFlags(command))
    .option("--end <time>", "the end of the run", numeric)
    .option("--times <times>", "the output times, with commas between (default: 201)", list)
    .option("--start <time>", "the time of the initial values (default: 0)", numeric)
    .option("--outputs <names>", "the names or expressions to show, with commas between", items)
    .option("--method <name>", "ode (default), stiff or nonstiff; or ssa, tau or langevin")
    .option("--max-step <time>", "the longest step", numeric)
    .option("--max-steps <count>", "the steps or jumps after which a run is given up", numeric)
    .optionsGroup("Differential equations:")
    .option("--rtol <number>", "the relative error of a step (default: 1e-8)", numeric)
    .option("--atol <number>", "the absolute error (default: from each state's scale)", numeric)
    .option("--sensitivities <names>", 'add derivatives by these, such as "k1,A(0)"', items)
    .option("--stop-at <name=value>", "end the run when this level is reached", stopOf)
    .optionsGroup("Random paths:")
    .option("--runs <count>", "the number of paths (default: 1)", numeric)
    .option("--paths <count>", "keep and draw so many of them", numeric)
    .option("--noise-scaling <factor>", "multiplies every amplitude of langevin", numeric)
    .option("--max-change <share>", "a state's change in a leap or step (default: 0.03)", numeric)
    .option("--max-population <count>", "the size at which a run is given up", numeric)
    .option("--seed <number>", "fixes every random choice (default: 1)", numeric)
    .option("--threads <count>", "the most threads to use (default: one per core)", numeric)
    .addHelpText("after", EXAMPLES).action(run);
}
