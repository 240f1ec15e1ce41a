import {
  chooseColumns,
  CONDITION_NAMES,
  type ConditionName,
  CONDITIONS,
  curveSchema,
  type ExtractionModel,
  extractionModels,
  FITTABLE,
  InputError,
  namedModel,
  plainName,
  type Quantity,
  quotedKeys,
  type Spec,
  type Speller,
  validate,
  volumeFlow,
} from "../../../lib/front_end.ts";
import {
  type Dataset,
  type Draft,
  modelSpec,
  settingsOf,
  specOf,
  textOf,
  withoutBlanks,
} from "../draft.ts";
import { faultOf, type FormRow, type TextCell, typedValue } from "../widgets/cells.ts";
import { type FamilyForms, forgetSettings, isBlank, keysWhereMissing } from "./family.ts";

/** The conditions that a form asks for, each with what leaving it empty means, if it may be. */
type Asked = Partial<Record<ConditionName, string | undefined>>;

const EXAMPLES: Partial<Record<ConditionName, string>> = {
  x0: "6.9%",
  solidMass: "0.1 kg",
  moisture: "8.6%",
  flowRate: "0.6 kg/h or 5 mL/min",
  solubility: "3.2 g/kg",
  solventDensity: "780 kg/m3",
  temperature: "313 K",
  pressure: "30 MPa",
  bedHeight: "92 mm",
  bedDiameter: "54 mm",
  solidDensity: "1320 kg/m3",
  particleDiameter: "340 um",
};

const OPTION_LABELS: Record<string, string> = {
  timeUnit: "the time's unit",
  massUnit: "the extract's unit",
  solventUnit: "the solvent's unit",
};

/** Calls a condition or an option what the form calls it. */
export const formWords: Speller = (option) => {
  const { key } = option;
  if (Object.hasOwn(OPTION_LABELS, key)) return OPTION_LABELS[key];
  if (!Object.hasOwn(CONDITIONS, key)) return quotedKeys()(option);
  return `the ${CONDITIONS[key as ConditionName].label.toLowerCase()}`;
};

function isVolumeFlow(flowRate: unknown): boolean {
  try {
    return volumeFlow(flowRate as Quantity) !== undefined;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** A table's column of solvent, if it has one, and whether that is its axis. */
function solventIn(dataset: Dataset): { isAxis: boolean; isVolume: boolean } | undefined {
  try {
    const { solvent, time } = chooseColumns(dataset.table, withoutBlanks(specOf(dataset)));
    return solvent && { isAxis: solvent.column === time.column, isVolume: solvent.isVolume };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Whether a curve runs along the solvent, with no flow typed in. */
export function lacksTime(dataset: Dataset): boolean {
  return isBlank(specOf(dataset).flowRate) && solventIn(dataset)?.isAxis === true;
}

/** A curve's keys. Where the flow was measured is remembered, but applies to volumes alone. */
export function curveSpec(dataset: Dataset): Spec {
  const spec = specOf(dataset);
  const metered = isVolumeFlow(spec.flowRate) || solventIn(dataset)?.isVolume
    ? {}
    : { flowTemperature: "", flowPressure: "" };
  return withoutBlanks({ ...spec, ...metered });
}

/** Adds the conditions that others call for, by what has been typed so far. */
function withImplied(needed: Asked, spec: Spec): Asked {
  const asked = { ...needed };
  if ("solventDensity" in asked) {
    const state = isBlank(spec.solventDensity) ? needed.solventDensity : "optional";
    asked.solventDensity = "from T and P";
    for (const name of ["temperature", "pressure"] as const) {
      if (isBlank(spec.solventDensity) || name in spec) asked[name] = state;
    }
  }
  if ("flowRate" in asked && isVolumeFlow(spec.flowRate)) {
    asked.flowTemperature = asked.flowPressure = undefined;
  }
  if ("solidMass" in asked && "x0" in asked) asked.moisture = "none; use ↑↓";
  // A fit checks a given porosity against the bed, and its warning must lead somewhere.
  if ("bedHeight" in asked && "porosity" in spec) {
    for (const name of ["solidDensity", "porosity"] as const) {
      if (!(name in asked)) asked[name] = "optional";
    }
  }
  return asked;
}

/** The form for a curve's conditions. Any that is wrong is shown, whether it is needed or not. */
export function curveRows(draft: Draft, dataset: Dataset, needed: Asked, all: boolean): FormRow[] {
  const spec = specOf(dataset), asked = withImplied(needed, spec);
  return CONDITION_NAMES.flatMap((name): FormRow[] => {
    const { label, unit, hint } = CONDITIONS[name];
    const cell: TextCell = {
      kind: "text",
      value: textOf(spec[name]),
      empty: name in asked ? asked[name] : "optional",
      check: (text) => validate(curveSchema.shape[name], typedValue(text), "use it"),
      set(text): void {
        spec[name] = typedValue(text);
        forgetSettings(draft, name);
      },
    };
    const matters = name in curveSpec(dataset) || spec[name] === "";
    if (!(name in asked) && !(matters && (all || faultOf(cell, false)))) return [];
    const example = EXAMPLES[name] ? ` You may type a unit, as in ${EXAMPLES[name]}.` : "";
    const fitted = cell.empty === "fitted" ? " If it was not measured, leave it empty." : "";
    return [{
      key: name,
      label: name === "x0" ? `${label}, x0` : label,
      // A value with a unit of its own must not seem to have this one too.
      unit: typeof spec[name] === "string" && spec[name] !== "" ? "" : unit,
      hint: `${hint[0].toUpperCase()}${hint.slice(1)}.${example}${fitted}`,
      cells: [cell],
      aside: name === "moisture",
    }];
  });
}

/** Gives a curve the conditions of the one before, which mostly differs in one or two. */
export function copyConditions(dataset: Dataset, previous?: Dataset): void {
  for (const name of previous ? CONDITION_NAMES : []) {
    if (name in specOf(previous!)) specOf(dataset)[name] ??= specOf(previous!)[name];
  }
}

/** The conditions that some models ask of a curve. One that only some need may be left empty. */
function neededBy(models: ExtractionModel[], dataset: Dataset): Asked {
  const solvent = solventIn(dataset), isTimeless = lacksTime(dataset);
  const lists = models.map(({ needs, withoutFlow }): readonly ConditionName[] =>
    isTimeless ? withoutFlow?.needs ?? [...needs, "flowRate"] : needs
  );
  const needed: Asked = {};
  for (const name of new Set(lists.flat())) {
    const users = lists.filter((needs) => needs.includes(name)).length;
    const spared = users === models.length ? undefined : `skip ${users} of ${models.length}`;
    needed[name] = FITTABLE.some((own) => own === name) ? "fitted" : spared;
  }
  if (!solvent || models.every(({ inDataUnits }) => inDataUnits)) return needed;
  if (solvent.isAxis && models.every(({ withoutFlow }) => withoutFlow)) {
    needed.flowRate = "optional";
  }
  if (!solvent.isAxis && "flowRate" in needed) needed.flowRate = "from the table";
  if (solvent.isVolume) needed.flowTemperature = needed.flowPressure = "of the meter";
  return needed;
}

/** The named extraction models, one at a time or all together. */
export function extractionFamily(draft: Draft): FamilyForms {
  const model = namedModel(modelSpec(draft));
  const models = draft.tryAll ? extractionModels() : [model];
  return {
    model,
    prefill: copyConditions,
    // Yields are shares of the solid, whichever the model.
    conditions: (dataset, refused) =>
      curveRows(draft, dataset, {
        ...refused && { solidMass: "optional" },
        ...neededBy(models, dataset),
      }, refused),
    spec: curveSpec,
    adjustables() {
      const { datasets } = draft;
      const isPossible = !draft.tryAll || datasets.every((one) => !isBlank(specOf(one).solidMass));
      const fittable = FITTABLE.filter((name) =>
        isPossible && models.some(({ needs }) => needs.includes(name))
      );
      const conditions = fittable.flatMap((name) => [
        ...keysWhereMissing(draft, name, (spec) => isBlank(spec[name])),
        ...[...settingsOf(draft).keys()].filter((key) => plainName(key) === name),
      ]);
      const names = (datasets.every(lacksTime) && model.withoutFlow?.parameters) ||
        model.parameters.map(({ name }) => name);
      const own = draft.tryAll ? [] : names;
      return [
        ...[...new Set([...own, ...conditions])].map((key) => ({
          key,
          implied: own.includes(key),
        })),
        ...(model.optional ?? []).map((key) => ({ key, given: "0" })),
      ];
    },
    speller: formWords,
  };
}
