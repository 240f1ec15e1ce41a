/** What the steps need to know of a family of models. They hold nothing else about any. */
import {
  type Model,
  nameAmong,
  plainName,
  type Spec,
  type Speller,
} from "../../../lib/front_end.ts";
import { type Dataset, type Draft, settingsOf, specOf } from "../draft.ts";
import type { FormRow } from "../widgets/cells.ts";

/** A value that can be fitted or fixed. */
export interface Adjustable {
  /** Its key in a fit's `parameters`. */
  key: string;
  /** A start, where the model has none. */
  guess?: number;
  /** The value that it keeps unless it is fitted, if the model or the experiments give one. */
  given?: string;
  /** Whether the model fits it without being asked to. */
  implied?: boolean;
}

/** The part of the walk that differs between families, for the draft's present model. */
export interface FamilyForms {
  model: Model;
  /** Gives a new dataset its first values: those of the one before, where there is one. */
  prefill(dataset: Dataset, previous?: Dataset): void;
  /** The form for a dataset's conditions. If they were `refused`, it hides none that has a value. */
  conditions(dataset: Dataset, refused: boolean): FormRow[];
  /** A dataset's keys, as this model takes them. */
  spec(dataset: Dataset): Spec;
  adjustables(): Adjustable[];
  /** Calls the options in an error what the form calls them. */
  speller?: Speller;
}

/** The keys that fit a value wherever it is missing: `x0`, or `x0[2]` if only some lack it. */
export function keysWhereMissing(
  { datasets }: Draft,
  name: string,
  lacks: (spec: Spec) => boolean,
): string[] {
  const keys = datasets.flatMap((dataset, i) =>
    lacks(specOf(dataset)) ? [`${name}[${i + 1}]`] : []
  );
  return keys.length === datasets.length ? [name] : keys;
}

/** Stops fitting a value, for any model, once the user has typed it in. */
export function forgetSettings(draft: Draft, name: string): void {
  settingsOf(draft);
  for (const settings of draft.settings.values()) {
    for (const key of settings.keys()) if (plainName(key) === name) settings.delete(key);
  }
}

/** Whether every experiment has its own value of a parameter. */
export function allGive({ datasets }: Draft, name: string): boolean {
  return datasets.every((dataset) => {
    const { parameters = {}, conditions = {} } = specOf(dataset) as Record<string, Spec>;
    return Object.hasOwn(parameters, name) || Object.entries(conditions).some(([own, value]) => {
      const unit = /^[-+\d.,e]*\s*(.*)$/.exec(String(value))![1];
      return nameAmong(new Set([name]), { name: own, unit }) !== undefined;
    });
  });
}

/** Whether a spec's value is missing. */
export function isBlank(value: unknown): boolean {
  return value === undefined || value === "";
}
