import { InputError } from "../../base/errors.ts";
import { inputsOf } from "../../base/report.ts";
import { isPlainObject, respell } from "../../base/schema_walk.ts";
import { validate } from "../../base/validate.ts";
import { FORMAT } from "../../base/version.ts";
import { writeOutput } from "../../data/output.ts";
import { runsOf } from "../../families/runs/campaign.ts";
import { experimentKindOf, modelFamilyOf } from "../../families/list.ts";
import { fitSettingsSchema } from "../../fit/options.ts";
import type { Spec } from "../../fit/spec.ts";
import { filesOf } from "../commands/fit.ts";
import { checkStudy, type Study } from "../study.ts";
import { studyKey } from "./spelling.ts";

/** A string in TOML. Text of several lines stays readable. */
function tomlString(text: string): string {
  if (text.includes("\n") && !/'''|'$|[^\P{Cc}\n\t]/u.test(text)) return `'''\n${text}'''`;
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}

function tomlKey(key: string): string {
  return /^[\w-]+$/.test(key) ? key : JSON.stringify(key).replaceAll("\x7f", "\\u007f");
}

function entriesOf(table: Spec): string[] {
  return Object.entries(table).filter(([, value]) => value !== undefined)
    .map(([key, value]) =>
      `${tomlKey(key)} = ${
        tomlValue(value, key === "min" ? "-inf" : key === "rows" ? "nan" : "inf")
      }`
    );
}

/**
 * A value in TOML, which has no null: `absent` stands for an empty cell or an open bound. The TOML
 * library would write a whole table of data on one line and each parameter as a section.
 */
export function tomlValue(value: unknown, absent = "inf"): string {
  if (typeof value === "string") return tomlString(value);
  if (isPlainObject(value)) return `{ ${entriesOf(value).join(", ")} }`;
  if (Array.isArray(value)) {
    const items = value.map((item, i) =>
      tomlValue(item, absent === "inf" && i === 0 ? "-inf" : absent)
    );
    return value.some(Array.isArray)
      ? `[\n${items.map((item) => `  ${item},\n`).join("")}]`
      : `[${items.join(", ")}]`;
  }
  if (typeof value !== "number") return value === null ? absent : String(value);
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
  // A whole number beyond 2^53 would be read as an integer that does not fit.
  return Math.abs(value) > 1e15 ? value.toExponential() : String(value);
}

function section(header: string, table: Spec): string[] {
  const { data, ...rest } = table;
  const dotted = isPlainObject(data)
    ? entriesOf(data).map((line) => `data.${line}`)
    : entriesOf({ data });
  const lines = [...entriesOf(rest), ...dotted];
  return lines.length > 0 ? [[header, ...lines].join("\n")] : [];
}

/** A study as the text of its file. */
function studyText({ model, experiments, options = {}, questions = {} }: Study): string {
  const spec = model.toSpec();
  if (!spec) {
    throw new InputError("Cannot save the study: its model is a function; write it as a formula");
  }
  const spelt = (schema: Parameters<typeof respell>[0], value: unknown): Spec =>
    respell(schema, value, studyKey, "fromApi") as Spec;
  const { parameters, derived = {}, ...settings } = validate(
    fitSettingsSchema,
    options,
    "save the study",
  );
  const stated = Object.fromEntries(Object.entries(settings).filter(([key]) => key in options));
  return [
    `format = ${FORMAT}`,
    ...section("[model]", spelt(modelFamilyOf(spec).schema, spec)),
    ...section("[parameters]", parameters),
    ...section("[derived]", derived),
    ...section("[options]", spelt(fitSettingsSchema, stated)),
    ...Object.entries(questions).flatMap(([name, table]) => section(`[${tomlKey(name)}]`, table)),
    ...runsOf(model, experiments).map((experiment) => experiment.toSpec()).flatMap((own) =>
      section("[[experiments]]", spelt(experimentKindOf(own, spec).schema, own))
    ),
  ].join("\n\n") + "\n";
}

/**
 * Writes a study file with the data inside, so that it needs no other file.
 *
 * @throws {InputError} If the path cannot be written or is a data file of the study, or the model is
 * a function.
 */
export async function saveStudy(path: string, study: Study): Promise<void> {
  if (typeof path !== "string") {
    throw new InputError("Cannot save the study: expected a file's path first, and then the study");
  }
  checkStudy(study, "save the study");
  const text = studyText(study);
  const inputs = [...inputsOf(study), ...filesOf(study.experiments)];
  // The new file holds all the data, so it may replace the study's own file or an earlier copy.
  const isStudy = /\.toml$/i.test(path);
  const kept = inputs.filter((input) =>
    typeof input === "string" ? input !== study.file : !isStudy
  );
  await writeOutput(path, text, kept);
}
