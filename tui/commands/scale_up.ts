import { scaleUpSchema } from "../../lib/families/extraction/scale_up.ts";
import { scaleUp } from "../../lib/study/commands/scale_up.ts";
import { questionOf } from "../../lib/study/study.ts";
import type { Command } from "./commander.ts";
import { fittedFrom } from "./fitted_input.ts";
import { flagsFor, list, numeric } from "./flags.ts";
import { addOutputFlags, deliver } from "./output.ts";
import { type Flags, inFlags } from "./study_input.ts";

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
  await deliver(await inFlags({}, () => scaleUp(result, { ...written, ...given })), flags);
}

/** Adds `kinefit scale-up`. */
export function addScaleUp(program: Command): void {
  const command = program.command("scale-up")
    .description("predict a Sovová fit's curve in another vessel")
    .argument("<file>", "a study file, or a result saved as .json")
    .option("--solid-mass <g>", "the mass of solid in the other vessel", numeric)
    .option("--bed-height <cm>", "the height of its bed", numeric)
    .option("--bed-diameter <cm>", "the diameter of its bed", numeric)
    .option("--criterion <kind>", "keep equal: flow-per-mass (default), residence-time or velocity")
    .option("--flow-rate <g/min>", "the flow, in place of a criterion", numeric)
    .option(
      "--recovery <share>",
      "find the time and solvent for this share of x0, such as 80%",
      numeric,
    )
    .option("--duration <min>", "find the flow that reaches the recovery in this time", numeric)
    .option("--times <min>", "the times to predict at, with commas between", list)
    .option("--experiment <name>", "the curve to scale up, by name or number", numeric);
  addOutputFlags(command).addHelpText("after", EXAMPLES).action(run);
}
