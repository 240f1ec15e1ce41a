/** The rows of the form for the conditions of an experiment on a reaction scheme. */
import {
  initialKey,
  InputError,
  isQuantity,
  type Named,
  namesIn,
  type ReactionModel,
  readOutput,
  type Spec,
  splitHeader,
  splitQuantity,
  toText,
} from "../../../lib/front_end.ts";
import { type Dataset, type Draft, specOf, textOf, valuesOf } from "../draft.ts";
import { type FormRow, typedValue } from "../widgets/cells.ts";
import { forgetSettings, isBlank } from "./family.ts";
import { spectraRows } from "./spectra_rows.ts";
import { rolesOf } from "./survey.ts";

/** The columns of measurements that are in use, each with its position and that of the time. */
export function measuredColumns(
  dataset: Dataset,
): { header: string; name: string; j: number; time: number }[] {
  if (dataset.kind !== "concentrations") return [];
  const meanings = new Map(Object.entries(specOf(dataset).columns ?? {}));
  const columns = rolesOf(dataset);
  const time = columns.findIndex(({ role }) => role === "axis");
  return dataset.table.columns.flatMap((header, j) => {
    const own = splitHeader(header).name || header;
    const meaning = meanings.get(header) ?? meanings.get(own);
    return columns[j]?.role === "measurement"
      ? [{ header, name: (meaning as string) || own, j, time }]
      : [];
  });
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

/** The initial value that an experiment states for a name. */
export function ownInitial(spec: Spec, name: string): unknown {
  return (spec.initial as Spec | undefined)?.[name];
}

/** The value that the model's text gives a name. */
export function givenValue({ value }: Named): string | undefined {
  return value && toText(value);
}

/** The row for the initial value of one state. */
function initialRow(draft: Draft, model: ReactionModel, dataset: Dataset, state: Named): FormRow {
  const { name } = state, spec = specOf(dataset);
  const column = measuredColumns(dataset).find((one) => one.name === name) ??
    measuredColumns(dataset)[0];
  const unit = state.unit ?? (column && splitHeader(column.header).unit);
  const empty = givenValue(state) ?? (dataset.kind === "spectra" ? undefined : "fitted");
  return {
    key: `initial.${name}`,
    label: `${name} at the start`,
    unit: typeof ownInitial(spec, name) === "string" && ownInitial(spec, name) !== "" ? "" : unit,
    hint: `A number, with or without a unit such as mM.${
      empty === "fitted"
        ? " If it is not known, leave it empty."
        : empty
        ? " The model has the one shown."
        : ""
    }`,
    cells: [{
      kind: "text",
      value: textOf(ownInitial(spec, name)),
      empty,
      check(text): void {
        if (!isQuantity(text)) {
          const names = [...namesIn(readOutput(model.system, text, "").expr)];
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
}

/** A row for each column whose header is no name of the model. */
function columnRows(model: ReactionModel, dataset: Dataset): FormRow[] {
  return measuredColumns(dataset).flatMap(({ header }, i, all): FormRow[] => {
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
        check: (text) => readOutput(model.system, text, ""),
        set: (text) => valuesOf(spec, "columns")[key] = text.trim(),
      }],
    }];
  });
}

/** For spectra, the row that marks the species which absorb. */
function absorbingRow(model: ReactionModel, dataset: Dataset): FormRow[] {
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
}

/** A row for each condition that a run has by name, such as its temperature. */
export function conditionRows(dataset: Dataset): FormRow[] {
  const conditions = (specOf(dataset).conditions ?? {}) as Spec;
  return Object.keys(conditions).map((name) => ({
    key: `conditions.${name}`,
    label: name,
    hint: "A number, with or without its unit.",
    cells: [{
      kind: "text",
      value: textOf(conditions[name]),
      check: splitQuantity,
      set: (text) => conditions[name] = typedValue(text),
    }],
  }));
}

/** All the rows for one dataset. */
export function reactionRows(draft: Draft, model: ReactionModel, dataset: Dataset): FormRow[] {
  return [
    ...model.system.states.map((state) => initialRow(draft, model, dataset, state)),
    ...conditionRows(dataset),
    ...columnRows(model, dataset),
    ...absorbingRow(model, dataset),
    ...spectraRows(draft, dataset),
  ];
}
