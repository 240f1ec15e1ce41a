import { dirname, isAbsolute, join } from "node:path";
import { InputError } from "../../base/errors.ts";
import { withInputs } from "../../base/report.ts";
import { isPlainObject, replaceSlots, respell } from "../../base/schema_walk.ts";
import { quote } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { readDocument } from "../../data/files.ts";
import { readModelText } from "../../exchange/read_model.ts";
import { hasDataExtension } from "../../data/formats/list.ts";
import { quotePath } from "../../data/place.ts";
import {
  type ReadOptions,
  readOptionsSchema,
  readTable,
  readTableFrom,
} from "../../data/read_table.ts";
import { type Table, tableSchema } from "../../data/table.ts";
import { parse, TomlError } from "../../deps/toml.ts";
import { z } from "../../deps/zod.ts";
import { runsOf } from "../../families/runs/campaign.ts";
import { experimentKindOf, modelFamilyOf } from "../../families/list.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import { type FitSettings, fitSettingsSchema } from "../../fit/options.ts";
import type { Spec } from "../../fit/spec.ts";
import { type Study, usingStudy } from "../study.ts";
import { checkFormat } from "./format.ts";
import { inStudyFile, studyKey } from "./spelling.ts";

const table = z.record(z.string(), z.unknown());

/** The top level of a study file. Each family checks the inside of its own tables. */
const documentSchema = z.strictObject({
  format: z.int(),
  model: table.default({}),
  parameters: fitSettingsSchema.shape.parameters,
  derived: fitSettingsSchema.shape.derived,
  options: fitSettingsSchema.omit({ parameters: true, derived: true }).optional(),
  conditions: table.default({}),
  experiments: z.array(table).default([]),
  simulate: table.optional(),
  steady: table.optional(),
  analyze: table.optional(),
  optimize: table.optional(),
  posterior: table.optional(),
  estimability: table.optional(),
  scaleUp: table.optional(),
  spectra: table.optional(),
  variances: table.optional(),
  wavelengths: table.optional(),
});

const fileSchema = readOptionsSchema.extend({ file: z.string() });

/** What takes the place of parts of a study file, with the API's keys. */
export interface Overrides {
  model?: Spec;
  conditions?: Spec;
  /** Texts that stand in for the study and its data files, by path. */
  texts?: Record<string, string>;
}

function parseToml(text: string, file: string): unknown {
  try {
    // Text copied from a web page has no-break spaces, which TOML allows only inside quotes.
    const quoted = /("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|\u00a0/g;
    return parse(text.includes("\u00a0") ? text.replace(quoted, (_, own) => own ?? " ") : text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const { line: row, column } = error;
    const line = text.split(/\r?\n/)[row - 1]?.trim() ?? "";
    const cause = error.message.split("\n")[0].replace(/^Invalid TOML document: /, "");
    const cures: [RegExp, string][] = [
      [/^\[experiments?\]/, "head each experiment with [[experiments]]"],
      [/^[\w.]+\s*=\s*(#|$)/, "give it a value, or put # before the line"],
      [/[“”‘’]/, "use straight quotes"],
      [/=\s*"[^"]*\\/, "write paths with / or put them in single quotes"],
      [/=\s*[-+]?\d+,\d/, "the decimal mark is a point"],
      [/=\s*[-+]?\.\d/, "write a 0 before the point"],
      [/^[^"'=]*[^\w\s.=-][^"'=]*=/, "put a key in quotes unless it is plain letters and digits"],
      [/=\s*[^\s"'[{][^"']*[^\d\s"'.]/, "put text, and a value with its unit, in quotes"],
    ];
    const cure = cures.find(([pattern]) => pattern.test(line))?.[1];
    throw new InputError(
      `Cannot read ${quotePath(file)} line ${row}, column ${column}: ${cause} in ${quote(line)}${
        cure ? `; ${cure}` : ""
      }`,
      { file, row, column },
    );
  }
}

/** Where a path leads that is written in a file, or in the document at a URL. */
export function pathFrom(file: string, path: string): string {
  const remote = (text: string): boolean => /^(https?|file):\/\//i.test(text);
  const portable = path.replaceAll("\\", "/");
  return remote(file)
    ? new URL(portable, file).href
    : remote(path) || isAbsolute(path)
    ? path
    : join(dirname(file), portable);
}

/** Builds the parts of one study, and keeps the list of the files that it reads. */
class Loader {
  readonly inputs: string[];

  constructor(readonly file: string, readonly texts: Record<string, string> = {}) {
    this.inputs = [file];
  }

  /** A path in the study, which is relative to the study's file or URL. */
  locate(path: string): string {
    // In double quotes TOML reads the \r of "data\run1.csv" as a control character.
    if (/\p{Cc}/u.test(path)) {
      const written = JSON.stringify(path);
      const cause = `a backslash in the path ${written} was read as an escape`;
      const cure = "write paths with / or put them in single quotes";
      throw new InputError(`Cannot read a file: ${cause}; ${cure}`, { file: this.file });
    }
    const located = pathFrom(this.file, path);
    this.inputs.push(located);
    return located;
  }

  table(path: string, options: ReadOptions = {}): Promise<Table> {
    const file = this.locate(path);
    if (!Object.hasOwn(this.texts, file)) return readTable(file, options);
    return readTableFrom(new TextEncoder().encode(this.texts[file]), options, { file });
  }

  check<Schema extends z.ZodType>(
    schema: Schema,
    value: unknown,
    path: PropertyKey[],
  ): z.output<Schema> {
    return validate(schema, value, usingStudy(this.file), {
      file: this.file,
      spell: studyKey,
      path,
    });
  }

  /** A table of the file with the API's keys, and its data files read. */
  async resolve(schema: z.ZodType, spec: Spec, path: PropertyKey[]): Promise<Spec> {
    const read = (slot: unknown, at: PropertyKey[]): unknown => {
      if (typeof slot === "string") return this.table(slot);
      if (!isPlainObject(slot) || "rows" in slot) return slot;
      const given = respell(fileSchema, slot, studyKey, "toApi") as Spec;
      const { file, ...options } = this.check(fileSchema, given, [...path, ...at]);
      return this.table(file, options);
    };
    return await replaceSlots(
      schema,
      respell(schema, spec, studyKey, "toApi"),
      tableSchema,
      read,
    ) as Spec;
  }

  /** Replaces `file = "abc.model"` by the reactions in it. */
  async withReactions(spec: Spec): Promise<{ spec: Spec; file: string }> {
    const { file: path, ...rest } = spec;
    if (path === undefined) return { spec, file: this.file };
    const schema = z.strictObject({
      file: z.string().refine(() => !("reactions" in rest), 'cannot stand beside "reactions"'),
    });
    const file = this.locate(this.check(schema, { file: path }, ["model"]).file);
    const { text: reactions, files } = await readModelText(file);
    this.inputs.push(...files);
    return { spec: { ...rest, reactions }, file };
  }

  async model(given: Spec): Promise<{ model: Model; spec: Spec }> {
    const { spec: written, file } = await this.withReactions(given);
    const kind = modelFamilyOf(written);
    const spec = await this.resolve(kind.schema, written, ["model"]);
    this.check(kind.schema, spec, ["model"]);
    return { spec, model: await inStudyFile({ file }, () => kind.build(spec, { file })) };
  }

  async experiment(
    own: Spec,
    common: Spec,
    overrides: Spec,
    model: Spec,
    index: number,
  ): Promise<Experiment> {
    const path = ["experiments", index];
    const { schema, build } = experimentKindOf({ ...common, ...own, ...overrides }, model);
    const place = { file: this.file, part: `experiment ${index + 1}` };
    const stray = Object.keys(own).find((key) => Object.hasOwn(readOptionsSchema.shape, key));
    if (stray) {
      const key = `experiments[${index + 1}].${stray}`;
      throw new InputError(
        `Cannot ${usingStudy(this.file)}: unknown key "${key}"; write it beside the file, as in ` +
          `data = { file = "…", ${stray} = … }`,
        { file: this.file, key },
      );
    }
    const [shared, single] = await inStudyFile(place, async () => {
      if (isPlainObject(own.model)) {
        own = { ...own, model: (await this.withReactions(own.model)).spec };
      }
      return [
        await this.resolve(schema, common, ["conditions"]),
        await this.resolve(schema, own, path),
      ];
    });
    const spec = { ...shared, ...single, ...overrides };
    for (const key of ["initial", "parameters", "variances", "conditions", "roles"]) {
      if (isPlainObject(shared[key]) && isPlainObject(single[key])) {
        spec[key] = { ...shared[key], ...single[key] };
      }
    }
    // A mistake in a common condition is reported where it was written.
    const wrong = schema.safeParse(spec).error?.issues.flatMap((issue) =>
      issue.code === "unrecognized_keys" && issue.path.length === 0
        ? issue.keys
        : issue.path.slice(0, 1)
    );
    if (wrong) {
      this.check(
        schema,
        spec,
        wrong.every((key) => key in shared && !(key in single)) ? ["conditions"] : path,
      );
    }
    return await inStudyFile(place, () => build(spec));
  }
}

/** Loads a study file, with some of its parts replaced. */
export async function loadStudyWith(source: string | URL, overrides: Overrides): Promise<Study> {
  const file = String(source);
  if (hasDataExtension(file) && !overrides.texts) {
    // A study under such a name is still a study.
    const start = await readDocument(source).catch(() => "");
    if (!/^\s*format\s*=/m.test(start)) {
      throw new InputError(
        `Cannot read ${quotePath(file)}: expected a study, which is a .toml file; "kinefit init" ` +
          "writes one for a data file",
        { file },
      );
    }
  }
  const text = overrides.texts?.[file] ?? await readDocument(source);
  const raw = parseToml(text, file) as Spec;
  checkFormat(raw.format, file);
  const loader = new Loader(file, overrides.texts);
  const written = respell(documentSchema, raw, studyKey, "toApi") as Spec;
  const {
    format: _,
    options: __,
    model: own,
    parameters,
    derived,
    conditions,
    experiments: specs,
    ...rest
  } = loader
    .check(documentSchema, written, []);
  const replaced = overrides.model?.name !== undefined &&
    overrides.model.name !== (own.name ?? "sovova");
  const { model, spec } = await loader.model({ ...replaced ? {} : own, ...overrides.model });
  const experiments = [];
  for (const [index, one] of specs.entries()) {
    const whole = await loader.experiment(one, conditions, overrides.conditions ?? {}, spec, index);
    const place = { file, part: `experiment ${index + 1}` };
    experiments.push(...await inStudyFile(place, () => runsOf(model, [whole])));
  }
  const options: Partial<FitSettings> = {
    ...written.options as Spec,
    parameters,
    ...derived && { derived },
  };
  const questions = Object.fromEntries(
    Object.entries(rest).map(([key, value]) => [studyKey(key), value]),
  );
  return withInputs({ model, experiments, options, questions, file }, loader.inputs);
}

/**
 * Loads a study file and the data files that it names.
 *
 * @param source A path or a URL.
 * @throws {InputError} Naming the file, the key and the cause.
 */
export function loadStudy(source: string | URL): Promise<Study> {
  return loadStudyWith(source, {});
}
