/** What an extraction curve makes of a table's columns and of a run's conditions. */
import { snakeCase } from "../../base/text.ts";
import type { TableColumn, Vocabulary } from "../../data/runs/column.ts";
import type { RunCondition } from "../../data/runs/stated_conditions.ts";
import { anyWord } from "../../data/runs/words.ts";
import { plainUnit } from "../../data/tables/unit_words.ts";
import { isUnitLike } from "../runs/conditions.ts";
import { CONDITION_NAMES, type ConditionName, CONDITIONS } from "./conditions.ts";
import { kindOfUnit } from "./extract_unit.ts";
import { isSolvent } from "./solvent.ts";

/** What labs call the conditions, beside their keys and labels, with the unit that this takes for. */
const SYNONYMS: [ConditionName, RegExp, needs?: string][] = [
  ["temperature", /^t$/, "K"],
  ["temperature", /^(?:(?:extract(?:ion|or)|bed)_)?temp(?:[eé]ratur[ae]?)?$|^t_ext\w*$/],
  [
    "pressure",
    /^(?:(?:extract(?:ion|or)|bed)_)?(?:p|press(?:ure|ão|ao|ion|ione)?|presi[oó]n|druck)$|^p_ext\w*$/,
  ],
  [
    "flowRate",
    /^(?:(?:co2|solvent|mass)_)*(?:flow(?:_?rate)?|vaz[aã]o|caudal|d[eé]bit|q)(?:_?co2)?$/,
  ],
  ["flowRate", /^f$/, "g/min"],
  [
    "solidMass",
    /^(?:(?:feed|sample|bed|solids?|dry|charge)_(?:mass|weight)|m_?(?:feed|solid)|mass_of_(?:solid|feed|sample)|feed|load|charge)$/,
  ],
  ["particleDiameter", /^(?:d_?p|particle_size)$/, "m"],
  ["solventDensity", /^(?:co2_density|(?:rho|ρ)(?:_?co2)?)$/],
  ["moisture", /^(?:moisture_content|water_content|umidade|humedad)$/],
  ["solubility", /^y_?[s*]$/],
];
const SOLID_MASS = /^(?:mass[ae]?|m|weight)$/i;

/** Columns that labs keep beside the extract. */
const FOREIGN = anyWord(
  "m?co2|co₂|solvent|s\\/f|density|temp|temperature|pressure|flow|tare|tara|empty|full|gross|vazio|cheio|vac[ií]o|lleno|leer|voll|brutto",
);
const CUMULATIVE = /[ck]umul|running total/i;
const FLASK = /^(sample|flask|vial|fraction|frasco|amostra)( no\.?| number)?$/i;

function fold(text: string): string {
  return text.normalize("NFKC").trim().toLowerCase().replace(/[\s.-]+/g, "_").replace(/_$/, "");
}

const BY_NAME = new Map(
  CONDITION_NAMES.flatMap((key) =>
    [key, snakeCase(key), CONDITIONS[key].label].map((text) => [fold(text), key] as const)
  ),
);

/**
 * The condition that a name stands for.
 *
 * @param isConstant Whether it is known to be a condition, so that a bare "mass" is the solid's.
 */
export function conditionNamed(
  { name, unit }: Omit<RunCondition, "value">,
  isConstant = false,
): ConditionName | undefined {
  const key = fold(name);
  const named = BY_NAME.get(key);
  if (named) return named;
  if (isConstant && name === "T" && unit === "") return "temperature";
  if (isConstant && SOLID_MASS.test(name)) return "solidMass";
  return SYNONYMS.find(([, names, needs]) => names.test(key) && (!needs || isUnitLike(unit, needs)))
    ?.[0];
}

/** Whether a column's unit is a mass. */
function isMass({ unit }: Pick<TableColumn, "unit">): boolean {
  return unit !== "t" && isUnitLike(plainUnit(unit) ?? "", "g");
}

/** Of columns that may be one extract in several terms, those in the most direct. */
function preferred(candidates: TableColumn[], perFlask: boolean): TableColumn[] {
  const tests: ((column: TableColumn) => boolean)[] = [
    // A running total beside each flask's own mass is the same measurement twice.
    ({ name }) => CUMULATIVE.test(name) !== perFlask,
    // So is a yield beside a mass; a bare column beside either is neither.
    isMass,
    ({ unit }) => kindOfUnit(plainUnit(unit) ?? "") === "yield",
    ({ unit }) => plainUnit(unit) !== undefined,
  ];
  return tests.reduce((list, test) => list.some(test) ? list.filter(test) : list, candidates);
}

/** The vocabulary of every extraction model. */
export function curveVocabulary(perFlask = false): Vocabulary {
  return {
    axis: "t",
    axisOption: "time",
    standsForTime: isSolvent,
    mergesRepeats: true,
    predicts: perFlask ? "parts" : "totals",
    prefer: (candidates) => preferred(candidates, perFlask),
    isCondition: (condition) => conditionNamed(condition, true) !== undefined,
    useOf(heading) {
      const { subject, unit } = heading;
      if (isSolvent(heading)) return "foreign";
      if (conditionNamed(heading)) return "condition";
      const known = plainUnit(unit);
      if (known === undefined) {
        return FOREIGN.test(subject) || FLASK.test(subject) ? "foreign" : undefined;
      }
      return FOREIGN.test(subject) || unit === "t" || !kindOfUnit(known) ? "foreign" : undefined;
    },
  };
}
