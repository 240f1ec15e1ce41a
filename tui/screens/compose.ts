/** Turns a draft into the study that it describes. */
import { withInputs } from "../../lib/base/report.ts";
import type { Experiment, Spec } from "../../lib/fit/model.ts";
import { type FitSettings, type ParameterOptions, plainName } from "../../lib/fit/options.ts";
import { experimentKindOf } from "../../lib/study/kinds.ts";
import type { Study } from "../../lib/study/study.ts";
import {
  type Dataset,
  type Draft,
  modelSpec,
  nameOf,
  tableKey,
  type Wish,
  wishesOf,
  withoutBlanks,
} from "./draft.ts";
import { extractionFamily } from "./families/extraction.ts";
import type { Adjustable, Family } from "./families/family.ts";
import { formulaFamily } from "./families/formula.ts";
import { reactionFamily } from "./families/reactions.ts";

type Request = FitSettings["parameters"][string];

/** @throws {InputError} If the draft's model has a mistake. */
export function familyOf(draft: Draft): Family {
  const spec = modelSpec(draft);
  if ("reactions" in spec) return reactionFamily(draft);
  return "formula" in spec ? formulaFamily(draft) : extractionFamily(draft);
}

/** A dataset as an experiment's spec. Its table still has the lines and warnings of its file. */
export function experimentSpec(family: Family, dataset: Dataset): Spec {
  const { kind, table } = dataset, name = nameOf(dataset);
  return { ...name && { name }, ...family.spec(dataset), [tableKey(kind)]: table };
}

/** @throws {InputError} If the dataset's values do not make an experiment. */
export function experimentOf(family: Family, dataset: Dataset): Experiment {
  const spec = experimentSpec(family, dataset);
  return experimentKindOf(spec, family.model.toSpec()!).build(spec);
}

/** The family's adjustable values, and those that a loaded study sets for single experiments. */
export function adjustablesOf(draft: Draft, family: Family): Adjustable[] {
  const own = family.adjustables(), keys = own.map(({ key }) => key);
  const single = [...wishesOf(draft).keys()].filter((key) =>
    !keys.includes(key) && keys.includes(plainName(key))
  );
  return [...own, ...single.map((key) => ({ key }))];
}

/** What happens to a value: what the user wished, or else it is fitted unless it is given. */
export function wishFor(draft: Draft, { key, given }: Adjustable): Wish {
  return wishesOf(draft).get(key) ?? { fixed: given !== undefined };
}

/** The fit's `parameters`, for a wish about each adjustable value. */
export function requestsOf(
  adjustables: Adjustable[],
  wishOf: (adjustable: Adjustable) => Wish,
): FitSettings["parameters"] {
  return Object.fromEntries(adjustables.flatMap((adjustable): [string, Request][] => {
    const { fixed, ...rest } = wishOf(adjustable), { key, guess } = adjustable;
    const options: ParameterOptions = withoutBlanks(rest);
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
  const parameters = requestsOf(adjustablesOf(draft, family), (one) => wishFor(draft, one));
  const options = { ...withoutBlanks(draft.options), parameters };
  const { questions, inputs, datasets } = draft;
  const files = [...inputs, ...datasets.flatMap(({ source }) => source?.path ?? [])];
  return withInputs({ model: family.model, experiments, options, questions }, files);
}
