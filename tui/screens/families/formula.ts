import {
  CONDITION_NAMES,
  formula,
  namesIn,
  parseExpression,
  type Spec,
  splitHeader,
} from "../../../lib/front_end.ts";
import { type Draft, hasCurves, modelSpec, specOf, withoutBlanks } from "../draft.ts";
import { copyConditions, curveRows, curveSpec, formWords } from "./extraction.ts";
import { allGive, type FamilyForms } from "./family.ts";
import { conditionRows } from "./reaction_rows.ts";

/** A formula, for curves or for any table. */
export function formulaFamily(draft: Draft): FamilyForms {
  const { formula: text, parameters = {} } = modelSpec(draft) as {
    formula: string;
    parameters?: Spec;
  };
  // This refuses a mistake with its place in the whole text, so it goes first.
  formula(text);
  const names = [...namesIn(parseExpression(text.replace(/^[^=~<>!]*[=~](?!=)/, "").trim()))];
  const values = Object.entries(parameters).filter(([name]) => names.includes(name));
  const curves = hasCurves(draft);
  const conditions = curves ? CONDITION_NAMES.filter((name) => names.includes(name)) : [];
  const [first] = draft.datasets;
  const columns = curves ? ["t"] : first.table.columns.map((header) => splitHeader(header).name);
  const variables = [...columns, ...Object.values(specOf(first).columns ?? {}), ...conditions];
  const open = names.filter((name) => !variables.includes(name));
  const anonymous = names.includes(columns[0]) ? "" : open.find((name) => /^[xt]$/.test(name));
  return {
    model: formula(
      text,
      values.length > 0 ? { parameters: Object.fromEntries(values) as never } : {},
    ),
    prefill: curves ? copyConditions : () => {},
    conditions(dataset, refused) {
      const needed = Object.fromEntries(conditions.map((name) => [name, undefined]));
      const mass = refused && { solidMass: "optional" };
      return curves
        ? curveRows(draft, dataset, { ...mass, ...needed }, refused)
        : conditionRows(dataset);
    },
    spec(dataset): Spec {
      const { initial: _, columns, ...spec } = withoutBlanks(specOf(dataset));
      // A study tells a curve from a plain table by any key that only curves have.
      if (curves) return { perFlask: false, ...curveSpec(dataset) };
      return columns ? { ...spec, columns: withoutBlanks(columns) } : spec;
    },
    adjustables: () =>
      open.filter((name) => name !== anonymous).map((key) => {
        const given = allGive(draft, key) ? "as given" : parameters[key]?.toString();
        return { key, given, guess: given ? undefined : 1 };
      }),
    speller: curves ? formWords : undefined,
  };
}
