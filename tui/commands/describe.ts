import { loadModelSummary, reportOf, withReport } from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import type { Flags } from "./flags.ts";
import { addModelFlags, modelFrom } from "./model_input.ts";
import { addOutputFlags, deliver } from "./output.ts";

const EXAMPLES = `
Examples:
  kinefit describe study.toml
  kinefit describe dimer.model --jacobian
  kinefit describe dimer.model --latex
  kinefit describe model.xml --out model.model`;

async function run(file: string, flags: Flags): Promise<void> {
  const { study, model: plain, values } = await modelFrom(file, flags);
  const { summaryOf, matrixSections } = await loadModelSummary();
  const model = plain.with(values), format = flags.latex ? "latex" : "text";
  const summary = summaryOf(model, flags);
  const result = withReport(summary, () => {
    const { title, sections } = reportOf(model)!;
    const lines = model.expanded(format);
    return {
      title,
      sections: [
        ...flags.latex
          ? [{ kind: "text", title: "Equations", lines, verbatim: true } as const]
          : sections,
        ...matrixSections(summary, format),
      ],
    };
  });
  await deliver(result, flags, study, () => model);
}

/** Adds `kinefit describe`. */
export function addDescribe(program: Command): void {
  const command = program.command("describe")
    .description("print a reaction model's expanded equations, values and conservation laws");
  addModelFlags(command)
    .option("--jacobian", "add the derivatives by the unknowns and by the parameters")
    .option("--stochastic", "add the propensities, and the noise terms of the Langevin equation")
    .option("--latex", "print the expressions alone, as LaTeX");
  addOutputFlags(command, { model: true }).addHelpText("after", EXAMPLES).action(run);
}
