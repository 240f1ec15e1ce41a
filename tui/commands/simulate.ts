import {
  InputError,
  listOf,
  loadSimulators,
  mergedValues,
  optionName,
  questionOf,
  quote,
  simulateSchema,
  stochasticSchema,
  z,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { assignments, type Flags } from "./flags.ts";
import { addModelFlags, modelFrom } from "./model_input.ts";
import { addOutputFlags, deliver, withProgress } from "./output.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";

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
  const [{ simulate }, { simulateStochastic }] = await loadSimulators();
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
  if (stray) {
    const methods = listOf((random ? ["ode"] : RANDOM).map(quote), "or");
    throw new InputError(`Cannot simulate: ${optionName(stray)} needs the method ${methods}`, {
      key: stray,
    });
  }
  const result = random
    ? await withProgress((run) =>
      simulateStochastic(model, { ...options, ...run, method: method as "ssa" })
    )
    : simulate(model, { ...options, method: method === "ode" ? "auto" : method as "auto" });
  await deliver(result, flags, study);
}

/** Adds `kinefit simulate`. */
export function addSimulate(program: Command): void {
  const command = program.command("simulate")
    .description("follow a reaction model in time, smoothly or molecule by molecule");
  const [smooth, random] = [simulateSchema.shape, stochasticSchema.shape];
  const only = (shape: object, other: object): string[] =>
    Object.keys(shape).filter((key) => !(key in other));
  const common = Object.keys(smooth).filter((key) => key in random);
  addFlags(addModelFlags(addOutputFlags(command)), smooth, common)
    .option("--method <name>", "ode (default), stiff or nonstiff; or ssa, tau or langevin");
  addFlags(command.optionsGroup("Differential equations:"), smooth, only(smooth, random))
    .option("--stop-at <name=value>", "end the run when this level is reached", stopOf);
  addFlags(command.optionsGroup("Random paths:"), random, only(random, smooth))
    .addHelpText("after", EXAMPLES).action(run);
}
