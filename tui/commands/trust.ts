/** The commands that ask how far a study's parameters can be known. */
import type { z } from "../../lib/deps/zod.ts";
import { samplerSchema } from "../../lib/fit/bayes/options.ts";
import { estimabilityOwnSchema } from "../../lib/fit/estimability/options.ts";
import { estimability, posterior } from "../../lib/study/commands/trust.ts";
import { askStudy, questionOf } from "../../lib/study/study.ts";
import type { Command } from "./commander.ts";
import { flagsFor, numeric } from "./flags.ts";
import { assignments } from "./model_input.ts";
import { addOutputFlags, checkOutputs, collect, deliver, withProgress } from "./output.ts";
import { addStudyFlags, type Flags, inFlags, studyFrom } from "./study_input.ts";

const POSTERIOR = `
Examples:
  kinefit posterior study.toml --out posterior.html
  kinefit posterior study.toml --prior "k1=lognormal(0, 0.5)" --prior "k2=uniform(0.01, 1)"

The flags may also be keys of the study's [posterior] table. Distributions: normal, lognormal,
uniform, loguniform, halfnormal, halfcauchy, exponential, gamma, inversegamma, beta, cauchy, student.`;

const ESTIMABILITY = `
Examples:
  kinefit estimability study.toml
  kinefit estimability study.toml --uncertainty k1=0.1 --uncertainty k2=0.5

The flags may also be keys of the study's [estimability] table.`;

/** Asks a study the question of one of its tables. The flag for the record `key` adds to that. */
async function run(
  files: string[],
  flags: Flags,
  { table, schema, key }: { table: string; schema: z.ZodObject; key: string },
  ask: typeof posterior | typeof estimability,
): Promise<void> {
  const given = flagsFor(schema, flags);
  const { study, options } = await studyFrom(files, flags);
  checkOutputs(flags, study);
  const written = questionOf(study, table, schema);
  const own = {
    ...written,
    ...given,
    [key]: { ...written[key] as object, ...given[key] as object },
  };
  const result = await inFlags(
    study,
    () =>
      withProgress((run) =>
        askStudy(
          study,
          options,
          ({ intervals: _, resamples: __, ...rest }) =>
            ask(study.model, study.experiments, { ...rest, ...run, ...own } as object) as Promise<
              object
            >,
        )
      ),
  );
  await deliver(result, flags);
}

/** Adds `kinefit posterior`. */
export function addPosterior(program: Command): void {
  const command = program.command("posterior")
    .description("fit the Bayesian way: sample the parameters and the noise")
    .option("--model <name>", "the extraction model (default: the study's, or sovova)")
    .option("--prior <name=distribution>", "a parameter's prior; may be repeated", collect)
    .option("--noise-prior <distribution>", "the prior of the noise's standard deviation")
    .option("--samples <count>", "from all the chains together (default: 4000)", numeric)
    .option("--chains <count>", "the number of chains (default: 4)", numeric)
    .option("--warmup <count>", "the iterations that tune each chain (default: 500)", numeric)
    .option("--acceptance <share>", "nearer 1 is slower and diverges less (default: 0.8)", numeric);
  addStudyFlags(addOutputFlags(command)).addHelpText("after", POSTERIOR).action((files, flags) =>
    run(files, { ...flags, priors: assignments("--prior", flags.prior) }, {
      table: "posterior",
      schema: samplerSchema,
      key: "priors",
    }, posterior)
  );
}

/** Adds `kinefit estimability`. */
export function addEstimability(program: Command): void {
  const command = program.command("estimability")
    .description("rank the parameters, and choose those that the data can support")
    .option("--model <name>", "the extraction model (default: the study's, or sovova)")
    .option("--uncertainty <name=size>", "how far a start may be off; may be repeated", collect)
    .option("--precision <share>", "the largest relative error to keep (default: 0.1)", numeric);
  addStudyFlags(addOutputFlags(command)).addHelpText("after", ESTIMABILITY).action((files, flags) =>
    run(files, { ...flags, uncertainty: assignments("--uncertainty", flags.uncertainty) }, {
      table: "estimability",
      schema: estimabilityOwnSchema,
      key: "uncertainty",
    }, estimability)
  );
}
