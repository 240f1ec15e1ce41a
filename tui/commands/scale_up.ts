import { questionOf, scaleUp, scaleUpSchema } from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { fittedFrom } from "./fitted_input.ts";
import type { Flags } from "./flags.ts";
import { addOutputFlags, deliver } from "./output.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";

const EXAMPLES = `
Examples:
  kinefit scale-up study.toml --solid-mass "10 kg" --recovery 50%
  kinefit scale-up result.json --bed-height "1 m" --bed-diameter 30 --criterion velocity

The flags may also be keys of the study's [scale_up] table. What is left out of the vessel keeps
the laboratory bed's shape and packing.`;

async function run(file: string, flags: Flags): Promise<void> {
  const given = flagsFor(scaleUpSchema, flags);
  const { study, fitted } = await fittedFrom(file, flags);
  const written = questionOf(study, "scale_up", scaleUpSchema);
  const rules = ["criterion", "flowRate", "duration"] as const;
  if (rules.some((key) => key in given)) { for (const key of rules) delete written[key]; }
  const result = await fitted();
  await deliver(scaleUp(result, { ...written, ...given }), flags);
}

/** Adds `kinefit scale-up`. */
export function addScaleUp(program: Command): void {
  const command = program.command("scale-up")
    .description("predict a Sovová fit's curve in another vessel")
    .argument("<file>", "a study file, or a result saved as .json");
  addFlags(command, scaleUpSchema.shape);
  addOutputFlags(command).addHelpText("after", EXAMPLES).action(run);
}
