/** Turns a draft into the study that it describes. */
import {
  type Experiment,
  experimentKindOf,
  type FitSettings,
  fitSettingsSchema,
  hasLaws,
  InputError,
  lawTextOf,
  mapParameters,
  type ParameterOptions,
  plainName,
  type Spec,
  type Study,
  type Unknown,
  withInputs,
} from "../../lib/front_end.ts";
import {
  compares,
  type Dataset,
  type Draft,
  modelSpec,
  nameOf,
  type ParameterSetting,
  settingsOf,
  tableKey,
  withoutBlanks,
} from "./draft.ts";
import { extractionFamily } from "./families/extraction.ts";
import type { Adjustable, FamilyForms } from "./families/family.ts";
import { formulaFamily } from "./families/formula.ts";
import { reactionFamily } from "./families/reactions.ts";
import { lawConstants } from "./law_constants.ts";

type Request = FitSettings["parameters"][string];

/** @throws {InputError} If the draft's model has a mistake. */
export function familyOf(draft: Draft): FamilyForms {
  const spec = modelSpec(draft);
  if ("reactions" in spec) return reactionFamily(draft);
  return "formula" in spec ? formulaFamily(draft) : extractionFamily(draft);
}

/** A dataset as an experiment's spec. Its table still has the lines and warnings of its file. */
export function experimentSpec(family: FamilyForms, dataset: Dataset): Spec {
  const { kind, table } = dataset, name = nameOf(dataset);
  return { ...name && { name }, ...family.spec(dataset), [tableKey(kind)]: table };
}

/** @throws {InputError} If the dataset's values do not make an experiment. */
export function experimentOf(family: FamilyForms, dataset: Dataset): Experiment {
  const spec = experimentSpec(family, dataset);
  return experimentKindOf(spec, family.model.toSpec()!).build(spec);
}

/** The model's adjustable values, and those that a loaded study sets for single experiments. */
function modelAdjustables(draft: Draft, family: FamilyForms): Adjustable[] {
  const own = family.adjustables(), keys = own.map(({ key }) => key);
  const single = [...settingsOf(draft).keys()].filter((key) =>
    !keys.includes(key) && keys.includes(plainName(key))
  );
  return [...own, ...single.map((key) => ({ key }))];
}

/** The model's adjustable values, and then the constants of its laws. */
export function adjustablesOf(draft: Draft, family: FamilyForms): Adjustable[] {
  const own = modelAdjustables(draft, family);
  const requests = requestsOf(own, (one) => settingFor(draft, one));
  if (!hasLaws(requests)) return own;
  const experiments = (): Experiment[] => draft.datasets.map((one) => experimentOf(family, one));
  const constants = lawConstants(family.model, experiments, requests);
  // A loaded study may start or fix a constant of a built-in law.
  const built = [...settingsOf(draft).keys()].filter((key) =>
    own.some((one) => key.startsWith(`${one.key}_`) && lawTextOf(requests[one.key])) &&
    ![...own, ...constants].some((one) => one.key === key)
  );
  return [...own, ...constants, ...built.map((key) => ({ key }))];
}

/** What happens to a value: what the user set, or else it is fitted unless it is given. */
export function settingFor(draft: Draft, { key, given }: Adjustable): ParameterSetting {
  return settingsOf(draft).get(key) ?? { fixed: given !== undefined };
}

/** The fit's `parameters`, for a setting about each adjustable value. */
export function requestsOf(
  adjustables: Adjustable[],
  settingOf: (adjustable: Adjustable) => ParameterSetting,
): FitSettings["parameters"] {
  return Object.fromEntries(adjustables.flatMap((adjustable): [string, Request][] => {
    const { fixed, ...rest } = settingOf(adjustable), { key, guess } = adjustable;
    const { law, of, ...stated } = rest, options: ParameterOptions = withoutBlanks(stated);
    if (law) return [[key, withoutBlanks({ law, of })]];
    if (fixed) return options.start === undefined ? [] : [[key, options.start]];
    if (adjustable.implied && Object.keys(options).length === 0) return [];
    if (guess === undefined || "start" in options || (options.min != null && options.max != null)) {
      return [[key, options]];
    }
    const [min, max] = [options.min, options.max].map((end) => typeof end === "number" ? end : NaN);
    return [[key, { start: guess < min ? 2 * min : guess > max ? max / 2 : guess, ...options }]];
  }));
}

/** @throws {InputError} If the draft's model or one of its experiments has a mistake. */
export function studyOf(draft: Draft, family = familyOf(draft)): Study {
  const experiments = draft.datasets.map((dataset) => experimentOf(family, dataset));
  const parameters = requestsOf(adjustablesOf(draft, family), (one) => settingFor(draft, one));
  const options = { ...withoutBlanks(draft.options), parameters };
  const { questions, inputs, datasets } = draft;
  const files = [...inputs, ...datasets.flatMap(({ source }) => source?.path ?? [])];
  return withInputs({ model: family.model, experiments, options, questions }, files);
}

/**
 * Every adjustable value as it is fitted when the user asks for nothing.
 *
 * @throws {InputError} If the model and the experiments do not go together.
 */
export function checkProblem(draft: Draft, family: FamilyForms): Unknown[] {
  const { model, experiments } = studyOf(draft, family);
  const parameters = requestsOf(modelAdjustables(draft, family), () => ({ fixed: false }));
  const settings = fitSettingsSchema.parse({ parameters });
  try {
    return mapParameters(model.problem(experiments, settings), parameters).unknowns;
  } catch (error) {
    // A comparison skips a model that does not suit, and the user may yet mend a parameter.
    const mendable = compares(draft) || (error as InputError).key?.startsWith("parameters.");
    if (error instanceof InputError && mendable) return [];
    throw error;
  }
}
