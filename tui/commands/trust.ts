/** The commands that ask how far a study's parameters can be known. */
import {
  askStudy,
  estimability,
  estimabilityOwnSchema,
  posterior,
  questionOf,
  samplerSchema,
  type z,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import type { Flags } from "./flags.ts";
import { addOutputFlags, checkOutputs, deliver, withProgress } from "./output.ts";
import { addFlags, flagsFor } from "./schema_flags.ts";
import { addStudyFlags, studyFrom } from "./study_input.ts";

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
  await checkOutputs(flags, study);
  const written = questionOf(study, table, schema);
  const own = {
    ...written,
    ...given,
    [key]: {
      ...key === "priors" && study.options?.priors,
      ...written[key] as object,
      ...given[key] as object,
    },
  };
  const result = await withProgress((run) =>
    askStudy(
      study,
      options,
      ({ intervals: _, resamples: __, ...rest }) =>
        ask(study.model, study.experiments, { ...rest, ...run, ...own } as object) as Promise<
          object
        >,
    )
  );
  await deliver(result, flags);
}

/** Adds `kinefit posterior`. */
export function addPosterior(program: Command): void {
  const command = program.command("posterior")
    .description("fit the Bayesian way: sample the parameters and the noise")
    .option("--model <name>", "the extraction model (default: the study's, or sovova)");
  addStudyFlags(addOutputFlags(addFlags(command, samplerSchema.shape)))
    .addHelpText("after", POSTERIOR).action((files, flags) =>
      run(files, flags, { table: "posterior", schema: samplerSchema, key: "priors" }, posterior)
    );
}

/** Adds `kinefit estimability`. */
export function addEstimability(program: Command): void {
  const command = program.command("estimability")
    .description("rank the parameters, and choose those that the data can support")
    .option("--model <name>", "the extraction model (default: the study's, or sovova)");
  const schema = estimabilityOwnSchema;
  addStudyFlags(addOutputFlags(addFlags(command, schema.shape)))
    .addHelpText("after", ESTIMABILITY).action((files, flags) =>
      run(files, flags, { table: "estimability", schema, key: "uncertainty" }, estimability)
    );
}
