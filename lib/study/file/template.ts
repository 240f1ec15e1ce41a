/** The commented study that `kinefit init` writes. */
import { FORMAT } from "../../base/version.ts";
import { listOf, printable } from "../../base/text.ts";
import { shortList } from "../../data/runs/describe.ts";
import type { Table } from "../../data/table.ts";
import { conditionNamed } from "../../families/extraction/vocabulary.ts";
import type { Spec } from "../../fit/spec.ts";
import { CONDITION_NAMES, CONDITIONS } from "../../families/extraction/conditions.ts";
import { extractionModels, namedModel } from "../../families/extraction/models.ts";
import { wrap } from "../../report/text.ts";
import { tomlValue } from "./save_study.ts";
import { studyKey } from "./spelling.ts";
import type { TableSurvey } from "./survey.ts";

/** A data file's path from the study, its table, and the options that it is read with. */
export interface TemplateData {
  path: string;
  table: Table;
  reading: object;
  /** What the table holds, and the keys of the study that say so. */
  survey?: TableSurvey;
  keys: Spec;
}

/** What the study starts from. */
export interface TemplateOptions {
  model?: string;
  data?: TemplateData;
  /** The data of further experiments. */
  more?: TemplateData[];
}

/** What a study writes to name the data, or `absent` if there are none. */
export function sourceText(data: TemplateData | undefined, absent: string): string {
  const plain = !data || Object.keys(data.reading).length === 0;
  return tomlValue(plain ? data?.path ?? absent : { file: data.path, ...data.reading });
}

const FIT_X0 = "# If x0 or the solubility was not measured, fit it:\n# x0 = { min = 0, max = 1 }\n";

const comment = (text: string): string => wrap(text, 90).map((line) => `# ${line}`).join("\n");

/** The lines that split a table into runs, with a comment that lists them. */
export function campaignText(data: TemplateData | undefined): string {
  const keys = Object.entries(data?.keys ?? {}).filter(([, value]) => value !== undefined);
  const lines = keys.map(([key, value]) => `${key} = ${tomlValue(value)}`);
  const runs = data?.survey?.runs ?? [];
  const conditions = [
    ...new Set(runs.flatMap(({ conditions }) => conditions.map(({ name }) => name))),
  ];
  const stated = conditions.length > 0 ? ` The file gives each its ${listOf(conditions)}.` : "";
  if (runs.length > 0) {
    lines.push(
      comment(
        printable(
          `Its ${runs.length} runs are ${shortList(runs.map(({ name }) => name!))}.${stated}`,
        ),
      ),
    );
  }
  return lines.map((line) => `${line}\n`).join("");
}

function experimentText(data: TemplateData | undefined): string {
  const columns = data?.table.columns.map((column, i) => `${i + 1}${column && ` ${column}`}`).join(
    ", ",
  );
  return `[[experiments]]\ndata = ${sourceText(data, "curve.csv")}\n${campaignText(data)}` +
    (columns ? `${comment(`Its columns are ${columns}.`)}\n` : "");
}

/** A study for an extraction curve, with the conditions left for the user to fill in. */
export function studyTemplate(
  { model: name = "sovova", data, more = [] }: TemplateOptions,
): string {
  const model = namedModel({ name });
  const inFile = (data?.survey?.runs[0]?.conditions ?? []).map((one) => conditionNamed(one, true));
  const conditions = (needed: boolean): string =>
    CONDITION_NAMES.filter((key) => model.needs.includes(key) === needed && !inFile.includes(key))
      .map((key) => {
        const { unit, hint } = CONDITIONS[key];
        return `${`# ${studyKey(key)} =`.padEnd(32)}# ${unit && `${unit}: `}${hint}\n`;
      }).join("");
  const [first] = model.parameters;
  return `# A Kinefit study. Fill in the conditions below, then run: kinefit fit THIS_FILE
format = ${FORMAT}

[model]
${comment(`One of: ${extractionModels().map(({ name }) => name).join(", ")}.`)}
name = "${model.name}"

[parameters]
${
    comment(`The model fits ${
      model.parameters.map(({ name }) => name).join(", ")
    } within bounds that suit the data. A number fixes a parameter; start, min, max and shared change how it is fitted. Values are in ${
      model.inDataUnits ? "the units of the data" : "SI"
    }.`)
  }
# ${first.name} = ${model.inDataUnits ? "{ min = 0 }" : "{ max = 0.01 }"}
${
    model.needs.includes("x0")
      ? FIT_X0
      : ""
  }# delay = {}                    # fits a delay before the first extract
${
    model.optional?.includes("y0")
      ? "# y0 = {}                       # fits extract that is there at the start\n"
      : ""
  }
[options]
# intervals = "profile"         # or "linear", the default, or "bootstrap"
# max_evaluations = 50000

# Conditions that hold for every experiment. Remove the # before a key and give it a number in the
# unit shown, or text with its own unit, such as "0.6 kg/h".
[conditions]
# The model needs ${model.needs.length > 0 ? "these:" : "none."}
${conditions(true)}# These are optional:
${conditions(false)}
# Repeat this table for each curve. A condition written here applies to this curve alone.
# The data are the time, then the cumulative extract of each replicate: minutes and grams unless the
# header says otherwise. The solvent used may stand in the place of the time, or beside it.
${
    [data, ...more].map(experimentText).join("\n")
  }# time = 1                      # choose columns by name or number
# replicates = [2, 3]
# mass_unit = "%"               # for yields in percent of the solid
# per_flask = true              # if the masses are not running totals
# batch = true                  # if the values are samples that were read one by one
# solvent = "CO2 (g)"           # the column of solvent used, if its header does not say so
# per_solid = true              # to fit the yield against S/F
`;
}
