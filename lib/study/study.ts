import { InputError } from "../base/errors.ts";
import { inputsOf, withInputs } from "../base/report.ts";
import { respell } from "../base/schema_walk.ts";
import { quotePath } from "../data/place.ts";
import { validate } from "../base/validate.ts";
import type { z } from "../deps/zod.ts";
import type { Experiment, Model, Spec } from "../fit/model.ts";
import type { FitOptions, FitSettings } from "../fit/options.ts";
import type { FitResult } from "../fit/result.ts";
import { fit } from "./fit.ts";
import { inSpelling, studyKey } from "./spelling.ts";

/** A model, its experiments and the options to fit with: what a study file holds. */
export interface Study {
  /** The model. */
  model: Model;
  /** The experiments, with their data. A study that is only simulated may have none. */
  experiments: Experiment[];
  /** The options of the fit, `parameters` included. */
  options?: Partial<FitSettings>;
  /** The tables of the other commands, such as `simulate` and `scale_up`, as the file spells them. */
  questions?: Record<string, Spec>;
  /** The file that the study was loaded from. */
  file?: string;
}

/** The start of a message about a study's keys, to follow "Cannot". */
export function usingStudy(file: string | undefined): string {
  return file === undefined ? "use the study" : `use ${quotePath(file)}`;
}

/** @throws {InputError} If the study has nothing to fit. */
export function requireExperiments({ experiments, file }: Study): void {
  if (experiments.length > 0) return;
  throw new InputError(`Cannot ${usingStudy(file)}: it has no [[experiments]] to fit`, {
    file,
    key: "experiments",
  });
}

/**
 * Fits a study. `options` take the place of the study's own.
 *
 * @throws {InputError} If the study does not make a fit.
 */
export async function runStudy(study: Study, options: FitOptions = {}): Promise<FitResult> {
  requireExperiments(study);
  const parameters = { ...study.options?.parameters, ...options.parameters };
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const merged = { ...study.options, ...Object.fromEntries(given), parameters };
  const run = (): Promise<FitResult> => fit(study.model, study.experiments, merged);
  const { file } = study;
  return withInputs(
    await (file === undefined ? run() : inSpelling(studyKey, { file }, run)),
    inputsOf(study),
  );
}

/**
 * A command's own table of a study, such as `[simulate]`: checked against `schema`, and returned as
 * it was written but with the API's keys. It is empty if the study has none.
 */
export function questionOf<Schema extends z.ZodType>(
  { questions, file }: Pick<Study, "questions" | "file">,
  name: string,
  schema: Schema,
): z.input<Schema> {
  const table = respell(schema, questions?.[name] ?? {}, studyKey, "toApi");
  if (questions?.[name]) {
    validate(schema, table, usingStudy(file), { file, spell: studyKey, path: [name] });
  }
  return table as z.input<Schema>;
}
