import {
  canonicalName,
  extent,
  initialKey,
  initialNamed,
  InputError,
  modelFromSpec,
  plainName,
  type ReactionModel,
  type Spec,
  toText,
} from "../../../lib/front_end.ts";
import {
  type Dataset,
  type Draft,
  modelSpec,
  settingsOf,
  specOf,
  valuesOf,
  withoutBlanks,
} from "../draft.ts";
import { type Adjustable, allGive, type FamilyForms, isBlank, keysWhereMissing } from "./family.ts";
import { givenValue, measuredColumns, ownInitial, reactionRows } from "./reaction_rows.ts";
import { spectraKeys } from "./spectra_rows.ts";

/**
 * A scheme's model, without the values that it was loaded with for names that have since gone.
 *
 * @throws {InputError} With the line and column of a mistake in the text.
 */
export function schemeModel(spec: Spec): ReactionModel {
  try {
    return modelFromSpec(spec);
  } catch (error) {
    const [, option, name] = /^(initial|parameters)\.(.+)/.exec((error as InputError).key ?? "") ??
      [];
    const { [name]: stale, ...kept } = (spec[option] ?? {}) as Spec;
    if (!(error instanceof InputError) || stale === undefined) throw error;
    return schemeModel({ ...spec, [option]: kept });
  }
}

/** The species that a scheme makes before it uses them, and which a run so starts without. */
function products({ reactions }: ReactionModel): Set<string> {
  const [fed, made] = [new Set<string>(), new Set<string>()];
  for (const reaction of reactions) {
    for (const name of Object.keys(reaction.substrates)) if (!made.has(name)) fed.add(name);
    for (const name of Object.keys(reaction.products)) if (!fed.has(name)) made.add(name);
  }
  return made;
}

const rounded = (value: number): number => Number(value.toPrecision(2)) || 1;

/** The length of the first run, and its largest concentration. */
function scalesOf(draft: Draft): { time: number; amount: number } {
  const [first] = draft.datasets, { rows } = first.table, columns = measuredColumns(first);
  const typed = Object.values({
    ...modelSpec(draft).initial as Spec,
    ...specOf(first).initial as Spec,
  })
    .map((value) => parseFloat(String(value)));
  const amounts = [...typed, ...columns.flatMap(({ j }) => rows.map((row) => row[j]))];
  const time = columns[0]?.time ?? 0;
  return {
    time: extent(rows.map((row) => row[time]))[1],
    amount: Math.max(0, extent(amounts)[1]) || 1,
  };
}

/** Starts a run as the one before, or else without the products. */
function prefill(model: ReactionModel, dataset: Dataset, previous?: Dataset): void {
  const made = products(model);
  for (const state of model.system.states) {
    const before = previous && ownInitial(specOf(previous), state.name);
    const value = before ?? (made.has(state.name) && !state.value ? 0 : undefined);
    if (value !== undefined) valuesOf(specOf(dataset), "initial")[state.name] ??= value;
  }
}

/** A dataset's keys, without those for names that the model no longer has. */
function experimentKeys(model: ReactionModel, dataset: Dataset): Spec {
  const spec = withoutBlanks(specOf(dataset));
  const known = (name: string): boolean =>
    "model" in spec || model.unknowns.includes(canonicalName(name));
  const initial = Object.entries(withoutBlanks(spec.initial ?? {})).filter(([n]) => known(n));
  const dark = (spec.nonAbsorbing as string[] | undefined)?.filter(known);
  return withoutBlanks({
    ...spec,
    ...dataset.kind === "spectra" && spectraKeys(spec),
    initial: initial.length > 0 ? Object.fromEntries(initial) : undefined,
    columns: spec.columns && withoutBlanks(spec.columns),
    nonAbsorbing: dark?.length ? dark : undefined,
  });
}

/** The model's parameters, and the initial values that are missing or listed. */
function adjustablesOf(draft: Draft, model: ReactionModel): Adjustable[] {
  const { time, amount } = scalesOf(draft), listed = [...settingsOf(draft).keys()];
  const constants = model.system.parameters.map((parameter): Adjustable => {
    const { name } = parameter;
    // Unless it is a mass-action constant, nothing but the search can say what its size is.
    const reaction = model.system.reactions.find(({ rate }) => toText(rate) === name);
    const order = reaction?.substrates.reduce(
      (total, { coefficient }) => total + (coefficient.op === "number" ? coefficient.value : 1),
      0,
    );
    const guess = order === undefined ? 1 : 3 / time / amount ** (order - 1);
    const value = allGive(draft, name) ? "as given" : givenValue(parameter);
    return { key: name, given: value, guess: value ? undefined : rounded(guess) };
  });
  const initial = model.system.states.flatMap((state): Adjustable[] => {
    const key = initialKey(state.name);
    const isCondition = (spec: Spec): boolean =>
      Object.keys(spec.conditions ?? {}).some((name) =>
        initialNamed(model.system, name) === state.name
      );
    const lacks = (spec: Spec): boolean =>
      !state.value && isBlank(ownInitial(spec, state.name)) && !isCondition(spec);
    const missing = keysWhereMissing(draft, key, lacks);
    return [
      ...missing.map((key) => ({ key, guess: rounded(amount) })),
      ...listed.filter((one) => plainName(one) === key && !missing.includes(one))
        .map((key) => ({ key })),
    ];
  });
  // An experiment may bring a model of its own, with parameters that this one lacks.
  const others = draft.datasets.some((one) => "model" in specOf(one)) ? listed : [];
  const all = [...others.map((key) => ({ key })), ...constants, ...initial];
  return [...new Map(all.map((one) => [one.key, one])).values()];
}

/** Reaction schemes, for concentrations and for spectra. */
export function reactionFamily(draft: Draft): FamilyForms {
  const model = schemeModel(modelSpec(draft));
  return {
    model,
    prefill: (dataset, previous) => prefill(model, dataset, previous),
    conditions: (dataset) => reactionRows(draft, model, dataset),
    spec: (dataset) => experimentKeys(model, dataset),
    adjustables: () => adjustablesOf(draft, model),
  };
}
