/** The reaction model that a question is about, from a study or from a bare model file. */
import { InputError } from "../../base/errors.ts";
import { forKey } from "../../base/for_key.ts";
import { inputsOf, withInputs } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { hasDataExtension } from "../../data/formats/list.ts";
import { quotePath } from "../../data/place.ts";
import { isSbmlPath, readModel } from "../../exchange/read_model.ts";
import { type Quantity, valueIn } from "../../expr/quantity.ts";
import type { ReactionExperiment } from "../../families/reaction/fitting/experiment.ts";
import { isReactionModel } from "../../families/reaction/model.ts";
import type { ReactionModel } from "../../families/reaction/reaction_model.ts";
import { keysOf, suggestKey } from "../../families/reaction/simulation/prepare.ts";
import { canonicalName, mergedValues, type ModelValues } from "../../families/reaction/values.ts";
import { chooseExperiment } from "../../fit/choose_experiment.ts";
import { hasLaws, lawTextOf, namesInLaws } from "../../fit/laws/law.ts";
import { firstExperimentOf } from "../../fit/model.ts";
import { fitSettingsSchema } from "../../fit/options.ts";
import { localKey, requestsFor, statedValue } from "../../fit/parameters/settings.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { Setup } from "../../fit/setup.ts";
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { columnsOf } from "../data_units.ts";
import { requireExperiments, type Study, studyOf, usingStudy } from "../study.ts";
import { loadResult } from "./load_result.ts";
import { loadStudy } from "./load_study.ts";

/** Tells the names that only a study's laws have from those of its reaction model. */
function lawConstantsOf({ model, options }: Study): (name: string) => boolean {
  const isInLaws = namesInLaws(options?.parameters ?? {});
  return (name) => isInLaws(name) && isReactionModel(model) && !keysOf(model.system).has(name);
}

/** What a study's laws give one experiment, with their constants at the values that it states. */
function lawValues(study: Study, index: number): [string, number][] {
  const { model, experiments, options = {} } = study;
  if (!hasLaws(options.parameters)) return [];
  requireExperiments(study);
  const setup = new Setup(model, experiments, validate(fitSettingsSchema, options, "simulate"));
  const { problem } = setup;
  const b = problem.blocks.findLastIndex((_, b) => firstExperimentOf(problem, b) <= index);
  const binding = problem.blocks[b].underLaws!;
  const values = binding.innerValues(gather(setup.start, setup.terms[b].unknowns));
  return binding.inner.parameters.flatMap(({ name, experiment = 0 }, k): [string, number][] =>
    firstExperimentOf(problem, b) + experiment === index && lawTextOf(options.parameters![name])
      ? [[name, values[k]]]
      : []
  );
}

/** The study of a fit, with each experiment's values fixed at what was found. */
export function fittedStudy(result: FitResult): Study {
  const study = studyOf(result);
  const isConstant = lawConstantsOf(study);
  const values = result.experiments.flatMap(({ parameters }, e) =>
    Object.entries(parameters).filter(([name]) => !isConstant(name))
      .map(([name, { value }]) => [localKey(name, e), value])
  );
  return Object.assign(study, { options: { parameters: Object.fromEntries(values) } });
}

/**
 * Loads a study file or a saved fit, or takes any other file for SBML or a model's text.
 *
 * @throws {InputError} If the file cannot be read as either.
 */
export async function loadModelFile(file: string): Promise<Study> {
  if (/\.toml$/i.test(file)) return await loadStudy(file);
  if (/\.json$/i.test(file)) return fittedStudy(await loadResult(file));
  // Reactions are plain text, so they may well be in a file that ends as text tables do.
  const isData = hasDataExtension(file) && !/\.(txt|dat)$/i.test(file);
  if (isData && !isSbmlPath(file)) {
    const cause =
      "expected a study (.toml), a saved fit (.json), SBML, or a text file of reactions";
    throw new InputError(`Cannot use ${quotePath(file)}: ${cause}`, { file });
  }
  const model = await readModel(file);
  return withInputs({ model, experiments: [] }, [file, ...inputsOf(model)]);
}

/** The values that a study's `[parameters]` fix, or start a fit from, in one experiment. */
function fitValues(study: Study, model: ReactionModel, index: number): ModelValues {
  const experiments = study.experiments as ReactionExperiment[];
  const { parameters = {} } = study.options ?? {};
  const [common, own] = [mergedValues(), mergedValues()];
  const isConstant = lawConstantsOf(study);
  const requests = [...Object.entries(requestsFor(parameters, index)), ...lawValues(study, index)];
  for (const [name, request] of requests.filter(([name]) => !isConstant(name))) {
    const key = canonicalName(name), [, state] = /^(.+)\(0\)$/.exec(key) ?? [];
    if (!keysOf(model.system).has(key)) {
      // Another experiment's model may have it, and so may a fit to spectra.
      if (experiments.some(({ pose, setup }) => pose || setup.model)) continue;
      const cause = `the model has no parameter ${quote(name)}${suggestKey(model.system, key)}`;
      throw new InputError(`Cannot ${usingStudy(study.file)}: ${cause}`, {
        file: study.file,
        key: `parameters.${name}`,
      });
    }
    const value = statedValue(request);
    if (value === undefined) continue;
    const single = parameters[localKey(name, index)];
    const layer = single !== undefined && statedValue(single) !== undefined ? own : common;
    layer[state ? "initial" : "parameters"][state ?? key] = value;
  }
  return mergedValues(common, experiments[index]?.setup ?? {}, own);
}

/** The time of an experiment's initial values, which it states in the unit of its own times. */
function startOf(
  { experiments }: Study,
  model: ReactionModel,
  index: number,
): Quantity | undefined {
  const { start } = (experiments[index] as ReactionExperiment | undefined)?.setup ?? {};
  if (start === undefined) return undefined;
  const units = experiments.map((experiment) => columnsOf(experiment)[0]?.unit);
  const stated = typeof start === "number" && units[index] ? `${start} ${units[index]}` : start;
  const adopted = model.system.units ? undefined : units.find(Boolean);
  return adopted ? forKey("simulate", "start", () => valueIn(stated, adopted)) : stated;
}

/**
 * A study's reaction model with the values that the study gives it: those of `[parameters]`, and
 * then those of one experiment.
 *
 * @param experiment Its name, or its number from 1. Default: the first, if there is one.
 * @throws {InputError} If the model is of another family, or there is no such experiment.
 */
export function reactionModelOf(
  study: Study,
  experiment?: string | number,
): { model: ReactionModel; start?: Quantity; note?: string } {
  const { file } = study;
  const refuse = (key: string, cause: string): never => {
    throw new InputError(`Cannot ${usingStudy(file)}: ${cause}`, { file, key });
  };
  if (!isReactionModel(study.model)) {
    return refuse("model", `expected "reactions" in [model], found ${quote(study.model.name)}`);
  }
  const setups = (study.experiments as ReactionExperiment[]).map(({ setup }) => setup);
  const index = experiment === undefined
    ? 0
    : chooseExperiment(study.experiments, experiment, usingStudy(file));
  const model = setups[index]?.model ?? study.model;
  const guessed = experiment === undefined && setups.length > 1;
  return {
    model: model.with(fitValues(study, model, index)),
    start: startOf(study, model, index),
    note: guessed
      ? `Using the conditions of experiment ${quote(setups[0].name ?? "1")}`
      : undefined,
  };
}
