import {
  InputError,
  loadAnalysis,
  loadFound,
  loadModelFile,
  questionOf,
  runOptionsShape,
  type Spec,
  studyOf,
  validate,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { assignments, closedRange, collect, flagOf, type Flags, items, numeric } from "./flags.ts";
import { printNotes } from "./model_input.ts";
import { addOutputFlags, checkOutputs, deliver, withProgress } from "./output.ts";
import { addFlags } from "./schema_flags.ts";

const EXAMPLES = `
Examples:
  kinefit analyze study.toml --out analysis.html
  kinefit analyze sir.model --end 200 --extrema I --phase S,I --threshold I=100
  kinefit analyze sir.model --end 200 --sobol I --at maximum --bounds beta=2e-4..4e-4,gamma=0.05..0.2
  kinefit analyze result.json --forecast B --end 100
  kinefit analyze sir.model --end 200 --keep "I < 150" --change beta=1e-4

Without a question among the flags, those of the study's [analyze] table are answered.`;

/** The flags that only qualify a question, and those of which each needs one. */
const QUALIFIERS: Record<string, string[]> = {
  phase: ["extrema"],
  at: ["sobol"],
  bounds: ["sobol", "cost"],
  times: ["forecast"],
  paths: ["forecast"],
  keep: ["change", "cost"],
  reach: ["change", "cost"],
  window: ["change", "cost"],
  constraint: ["cost"],
  timeLimit: ["change", "cost"],
};

/** The questions that the flags ask. */
function askedBy(flags: Flags): Spec {
  for (const [key, needs] of Object.entries(QUALIFIERS)) {
    if (flags[key] === undefined || needs.some((other) => flags[other] !== undefined)) continue;
    throw new InputError(
      `Cannot use ${flagOf(key)}: it goes with ${needs.map(flagOf).join(" or ")}`,
    );
  }
  const { phase, at, keep, reach, timeLimit, cost, times, paths } = flags;
  const bounds = Object.fromEntries(
    Object.entries(assignments("--bounds", flags.bounds)).map((
      [name, text],
    ) => [name, closedRange("--bounds", String(text))]),
  );
  const window = flags.window && closedRange("--window", flags.window),
    goal = { keep, reach, timeLimit };
  return JSON.parse(JSON.stringify({
    extrema: flags.extrema?.map((of: string) => ({ of, phase })),
    threshold: flags.threshold?.flatMap((text: string) =>
      Object.entries(assignments("--threshold", [text])).map(([of, value]) => ({ of, value }))
    ),
    sobol: flags.sobol?.map((of: string) => ({ of, at, ...flags.bounds && { bounds } })),
    forecast: flags.forecast &&
      {
        of: flags.forecast === true ? undefined : flags.forecast,
        times: times?.map(numeric),
        paths,
      },
    probability: flags.probability && { thresholds: flags.probability },
    shortest: flags.change &&
      { ...goal, change: assignments("--change", flags.change), within: window },
    cheapest: cost && { ...goal, cost, bounds, window, constraints: flags.constraint },
  }));
}

async function run(file: string, flags: Flags): Promise<void> {
  const [{ analyzeStudy }, { analyzeSchema, commonSchema }] = await loadAnalysis();
  const asked = askedBy(flags),
    { from, experiment, along, start, end, seed, threads, samples } = flags;
  const common = JSON.parse(
    JSON.stringify({ from, experiment, along, start, end, seed, threads, samples }),
  );
  const distributions = assignments("--distribution", flags.distribution);
  validate(analyzeSchema, { ...common, distributions, ...asked }, "use the flags");
  const fitted = /\.json$/i.test(file) ? await loadFound(file) : undefined;
  const study = fitted ? studyOf(fitted) : await loadModelFile(file);
  await checkOutputs(flags, study);
  printNotes(study.model);
  const written = questionOf(study, "analyze", analyzeSchema);
  const kept = Object.entries(written).filter(([key]) =>
    key in commonSchema.shape || Object.keys(asked).length === 0
  );
  const values = {
    initial: assignments("--initial", flags.initial),
    parameters: assignments("--parameter", flags.parameter),
    distributions,
  };
  const given = Object.entries(values).filter(([, each]) => Object.keys(each).length > 0);
  const table = { ...Object.fromEntries(kept), ...asked };
  const overrides = { ...common, ...Object.fromEntries(given) };
  const result = await withProgress((run) =>
    analyzeStudy(study, table, run, { saved: fitted, overrides })
  );
  await deliver(result, flags, study);
}

/** Adds `kinefit analyze`. */
export function addAnalyze(program: Command): void {
  const command = program.command("analyze")
    .description("find peaks, sensitivities, forecasts and interventions")
    .argument(
      "<file>",
      "a study (.toml), a saved fit or posterior (.json), SBML, or a file of reactions",
    );
  addOutputFlags(command)
    .option("--from <source>", "the values: model, fit (the default with data) or posterior")
    .option("--experiment <name>", "whose conditions apply, by name or number")
    .option("--parameter <name=value>", "a parameter's value; may be repeated", collect)
    .option("--initial <name=value>", "an initial value; may be repeated", collect)
    .option("--along <variable>", "a formula's variable to run along, or solvent for an extraction")
    .option("--start <time>", "the time of the initial values (default: 0)", numeric)
    .option("--end <time>", "the end of the run (default: the last time measured)", numeric)
    .optionsGroup("One course:")
    .option("--extrema <quantity>", "its maximum and minimum; may be repeated", collect)
    .option("--phase <x,y>", "also mark them on this phase plot", items)
    .option("--threshold <quantity=value>", "when it first gets there; may be repeated", collect)
    .optionsGroup("Uncertain values:")
    .option("--sobol <quantity>", "what its variance comes from; may be repeated", collect)
    .option("--at <time>", "a time, maximum or minimum (default: the end)", numeric)
    .option("--bounds <name=low..high>", "a range for --sobol or --cost; may be repeated", collect)
    .option("--forecast [quantities]", "their bands, with commas between (default: all)", items)
    .option("--times <times>", "the forecast's times, with commas between", items)
    .option("--paths <count>", "also keep so many of its runs", numeric)
    .option(
      "--probability <violation>",
      'that any holds, such as "I > 700"; may be repeated',
      collect,
    )
    .option("--distribution <name=text>", 'such as "k=uniform(1, 2)"; may be repeated', collect)
    .option(
      "--samples <count>",
      "the runs, or the base samples of --sobol (default: 4096)",
      numeric,
    );
  addFlags(command, runOptionsShape)
    .optionsGroup("Interventions:")
    .option("--change <name=value>", "find the shortest window of this; may be repeated", collect)
    .option("--cost <expression>", "find the values within --bounds that make this least")
    .option("--keep <inequality>", "what must hold throughout; may be repeated", collect)
    .option("--reach <inequality>", "what must hold at some time; may be repeated", collect)
    .option("--window <from..until>", "when values may be changed (default: the whole run)")
    .option("--constraint <inequality>", "between parameters; may be repeated", collect)
    .option("--time-limit <seconds>", "the longest search (default: 60)", numeric)
    .addHelpText("after", EXAMPLES).action(run);
}
