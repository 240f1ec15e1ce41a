import { InputError, SolveError } from "../base/errors.ts";
import { inputsOf, withInputs } from "../base/report.ts";
import type { RunOptions } from "../base/run_options.ts";
import { respell } from "../base/schema_walk.ts";
import { validate } from "../base/validate.ts";
import { quotePath } from "../data/place.ts";
import type { z } from "../deps/zod.ts";
import type { Experiment, Model } from "../fit/model.ts";
import type { FitOptions, FitSettings } from "../fit/options.ts";
import type { FitResult, StoredStudy } from "../fit/result/result.ts";
import type { Spec } from "../fit/spec.ts";
import { fit, isModel } from "./commands/fit.ts";
import { inStudyFile, studyKey } from "./file/spelling.ts";
import { isFitResult, rebuild } from "./rebuild.ts";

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

/** @throws {InputError} If the value is not a study, such as its path or its promise. */
export function checkStudy(study: Study, action: string): void {
  if (isModel(study?.model) && Array.isArray(study.experiments)) return;
  throw new InputError(
    `Cannot ${action}: expected a study, as "await loadStudy(path)" or "studyOf(result)" gives`,
  );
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
 * Puts a question to a study's model and experiments, with its options under those given. Errors
 * name the study's keys, and no export of the answer overwrites its files.
 */
export async function askStudy<Answer extends object>(
  study: Study,
  options: FitOptions,
  ask: (options: FitOptions) => Promise<Answer>,
): Promise<Answer> {
  checkStudy(study, "run the study");
  requireExperiments(study);
  const parameters = { ...study.options?.parameters, ...options.parameters };
  const tables = (["priors", "derived"] as const).flatMap((key) => {
    const merged = { ...study.options?.[key], ...options[key] };
    return Object.keys(merged).length > 0 ? [[key, merged]] : [];
  });
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const run = (): Promise<Answer> =>
    ask({ ...study.options, ...Object.fromEntries([...given, ...tables]), parameters });
  return withInputs(
    await inStudyFile(study, run),
    inputsOf(study),
  );
}

/**
 * Fits a study. `options` take the place of the study's own.
 *
 * @throws {InputError} If the study does not make a fit.
 */
export function runStudy(study: Study, options: FitOptions = {}): Promise<FitResult> {
  return askStudy(study, options, (merged) => fit(study.model, study.experiments, merged));
}

/**
 * Fits a study for a further question, which needs the optimum but no costly intervals.
 *
 * @throws {SolveError} If the fit does not converge.
 */
export async function convergedFit(study: Study, run: RunOptions): Promise<FitResult> {
  const result = await runStudy(study, { ...run, intervals: "linear" });
  if (result.status !== "converged") throw new SolveError(result.warnings[0].message);
  return result;
}

/**
 * The study that a result carries, to be fitted again with other options, saved, or asked more.
 *
 * @throws {InputError} If its model was a function in a script, and it has been saved since.
 */
export function studyOf(result: { study: StoredStudy }): Study {
  if (!isFitResult(result)) {
    throw new InputError("Cannot find the study: expected the awaited result of a fit");
  }
  const { model, experiments } = rebuild(result.study);
  const study = { model, experiments: [...experiments], options: { ...result.study.settings } };
  return withInputs(study, inputsOf(result));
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
