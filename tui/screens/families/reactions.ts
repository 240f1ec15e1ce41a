import { InputError } from "../../../lib/base/errors.ts";
import { splitHeader } from "../../../lib/data/table.ts";
import { toText } from "../../../lib/expr/print.ts";
import { splitQuantity } from "../../../lib/expr/quantity.ts";
import { namesIn } from "../../../lib/expr/tree.ts";
import { modelFromSpec } from "../../../lib/families/reaction/model.ts";
import type { ReactionModel } from "../../../lib/families/reaction/reaction_model.ts";
import { initialKey } from "../../../lib/families/reaction/simulation/equations.ts";
import { readOutput } from "../../../lib/families/reaction/simulation/prepare.ts";
import type { Named } from "../../../lib/families/reaction/system.ts";
import { canonicalName, isQuantity } from "../../../lib/families/reaction/values.ts";
import { plainName } from "../../../lib/fit/options.ts";
import type { Spec } from "../../../lib/fit/spec.ts";
import { extent } from "../../../lib/numeric/stats/statistics.ts";
import {
  type Dataset,
  type Draft,
  modelSpec,
  settingsOf,
  specOf,
  textOf,
  valuesOf,
  withoutBlanks,
} from "../draft.ts";
import { type FormRow, typedValue } from "../widgets/cells.ts";
import {
  type Adjustable,
  allGive,
  type FamilyForms,
  forgetSettings,
  isBlank,
  keysWhereMissing,
} from "./family.ts";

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

/** The columns of measurements that are in use, each with its position and that of the time. */
export function measuredColumns(
  dataset: Dataset,
): { header: string; name: string; j: number; time: number }[] {
  if (dataset.kind !== "concentrations") return [];
  const meanings = new Map(Object.entries(specOf(dataset).columns ?? {}));
  const [time, ...rest] = dataset.table.columns.flatMap((header, j) => {
    const own = splitHeader(header).name || header;
    const meaning = meanings.get(header) ?? meanings.get(own);
    return meaning === false ? [] : [{ header, name: (meaning as string) || own, j }];
  });
  return rest.map((column) => ({ ...column, time: time.j }));
}

/** Whether a text is a name of the model, or an expression of some. */
export function measures({ system }: ReactionModel, text: string): boolean {
  try {
    return readOutput(system, text, "").expr.op !== "number";
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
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

/** Reaction schemes, for concentrations and for spectra. */
export function reactionFamily(draft: Draft): FamilyForms {
  const model = schemeModel(modelSpec(draft)), { system } = model;
  const loaded = (modelSpec(draft).initial ?? {}) as Spec;
  const own = (spec: Spec, name: string): unknown => (spec.initial as Spec | undefined)?.[name];
  const given = ({ value }: Named): string | undefined => value && toText(value);

  const initialRow = (dataset: Dataset, state: Named): FormRow => {
    const { name } = state, spec = specOf(dataset);
    const column = measuredColumns(dataset).find((one) => one.name === name) ??
      measuredColumns(dataset)[0];
    const unit = state.unit ?? (column && splitHeader(column.header).unit);
    const empty = given(state) ?? (dataset.kind === "spectra" ? undefined : "fitted");
    return {
      key: `initial.${name}`,
      label: `${name} at the start`,
      unit: typeof own(spec, name) === "string" && own(spec, name) !== "" ? "" : unit,
      hint: `A number, with or without a unit such as mM.${
        empty === "fitted"
          ? " If it is not known, leave it empty."
          : empty
          ? " The model has the one shown."
          : ""
      }`,
      cells: [{
        kind: "text",
        value: textOf(own(spec, name)),
        empty,
        check(text): void {
          if (!isQuantity(text)) {
            const names = [...namesIn(readOutput(system, text, "").expr)];
            if (!names.some((one) => model.unknowns.includes(one))) return;
            throw new InputError("expected a number, or an expression of parameters");
          }
          if (splitQuantity(text).value >= 0 || !model.species.includes(name)) return;
          throw new InputError(`expected 0 or more, found ${text}`);
        },
        set(text): void {
          valuesOf(spec, "initial")[name] = typedValue(text);
          forgetSettings(draft, initialKey(name));
        },
      }],
    };
  };

  const columnRows = (dataset: Dataset): FormRow[] =>
    measuredColumns(dataset).flatMap(({ header }, i, all): FormRow[] => {
      const anyFitted = all.some(({ name }) => measures(model, name));
      const spec = specOf(dataset), name = splitHeader(header).name || header;
      const meanings = (spec.columns ?? {}) as Spec, key = name in meanings ? name : header;
      if (measures(model, name) && isBlank(meanings[key])) return [];
      return [{
        key: `columns.${header}`,
        label: `"${header}" measures`,
        hint: `The model has no name "${name}". Type a species, or an expression such as A + B.`,
        cells: [{
          kind: "text",
          value: textOf(meanings[key]),
          empty: anyFitted || i > 0 ? "not fitted" : undefined,
          check: (text) => readOutput(system, text, ""),
          set: (text) => valuesOf(spec, "columns")[key] = text.trim(),
        }],
      }];
    });

  const absorbingRow = (dataset: Dataset): FormRow[] => {
    if (dataset.kind !== "spectra" || "absorbing" in specOf(dataset)) return [];
    const spec = specOf(dataset), dark = (spec.nonAbsorbing ?? []) as string[];
    return [{
      key: "nonAbsorbing",
      label: "Species that absorb",
      hint: "Unmark any that does not show in the spectra.",
      cells: model.species.map((name) => ({
        kind: "toggle",
        label: name,
        value: !dark.includes(name),
        set: (on) => spec.nonAbsorbing = on ? dark.filter((one) => one !== name) : [...dark, name],
      })),
    }];
  };

  /** Bounds by species or range come from a study file, and are left alone. */
  const signRow = (dataset: Dataset): FormRow[] => {
    if (dataset.kind !== "spectra") return [];
    const spec = specOf(dataset), { min, ...rest } = (spec.spectraBounds ?? {}) as Spec;
    const isFree = min === null || min === -Infinity;
    if (spec.preprocess || Object.keys(rest).length > 0 || !(isFree || min === undefined)) {
      return [];
    }
    return [{
      key: "spectraBounds",
      label: "Pure spectra are",
      hint: "Any sign suits difference spectra, and avoids the bias of the bound at 0.",
      cells: [{
        kind: "choice",
        options: ["at least 0", "of any sign"],
        value: Number(isFree),
        set: (free) => spec.spectraBounds = free ? { min: null } : undefined,
      }],
    }];
  };

  /** The length of the first run, and its largest concentration. */
  const scales = (): { time: number; amount: number } => {
    const [first] = draft.datasets, { rows } = first.table, columns = measuredColumns(first);
    const typed = Object.values({ ...loaded, ...specOf(first).initial as Spec })
      .map((value) => parseFloat(String(value)));
    const amounts = [...typed, ...columns.flatMap(({ j }) => rows.map((row) => row[j]))];
    const time = columns[0]?.time ?? 0;
    return {
      time: extent(rows.map((row) => row[time]))[1],
      amount: Math.max(0, extent(amounts)[1]) || 1,
    };
  };

  return {
    model,
    prefill(dataset, previous): void {
      const made = products(model);
      for (const state of system.states) {
        const before = previous && own(specOf(previous), state.name);
        const value = before ?? (made.has(state.name) && !state.value ? 0 : undefined);
        if (value !== undefined) valuesOf(specOf(dataset), "initial")[state.name] ??= value;
      }
    },
    conditions: (dataset) => [
      ...system.states.map((state) => initialRow(dataset, state)),
      ...columnRows(dataset),
      ...absorbingRow(dataset),
      ...signRow(dataset),
    ],
    spec(dataset): Spec {
      const spec = withoutBlanks(specOf(dataset));
      const known = (name: string): boolean =>
        "model" in spec || model.unknowns.includes(canonicalName(name));
      const initial = Object.entries(withoutBlanks(spec.initial ?? {})).filter(([n]) => known(n));
      const dark = (spec.nonAbsorbing as string[] | undefined)?.filter(known);
      return withoutBlanks({
        ...spec,
        initial: initial.length > 0 ? Object.fromEntries(initial) : undefined,
        columns: spec.columns && withoutBlanks(spec.columns),
        nonAbsorbing: dark?.length ? dark : undefined,
      });
    },
    adjustables(): Adjustable[] {
      const { time, amount } = scales(), listed = [...settingsOf(draft).keys()];
      const constants = system.parameters.map((parameter): Adjustable => {
        const { name } = parameter;
        // Unless it is a mass-action constant, nothing but the search can say what its size is.
        const reaction = system.reactions.find(({ rate }) => toText(rate) === name);
        const order = reaction?.substrates.reduce(
          (total, { coefficient }) => total + (coefficient.op === "number" ? coefficient.value : 1),
          0,
        );
        const guess = order === undefined ? 1 : 3 / time / amount ** (order - 1);
        const value = allGive(draft, name) ? "as given" : given(parameter);
        return { key: name, given: value, guess: value ? undefined : rounded(guess) };
      });
      const initial = system.states.flatMap((state): Adjustable[] => {
        const key = initialKey(state.name);
        const lacks = (spec: Spec): boolean => !state.value && isBlank(own(spec, state.name));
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
    },
  };
}
