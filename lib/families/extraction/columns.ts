/** Takes a curve's time and replicates from the roles of a table's columns, and finds their units. */
import type { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import type { Refuse } from "../../data/runs/axis.ts";
import { columnTitle, type TableColumn, withRole } from "../../data/runs/column.ts";
import { roleWarnings, shortList } from "../../data/runs/describe.ts";
import { readHeading } from "../../data/runs/heading.ts";
import type { TableOptions } from "../../data/runs/options.ts";
import {
  assignRoles,
  choicesOf,
  refusalFor,
  type RoleChoice,
  type RoledTable,
} from "../../data/runs/roles.ts";
import { isTimeHeader, type Table } from "../../data/table.ts";
import { plainUnit } from "../../data/tables/unit_words.ts";
import { DIMENSIONLESS, findUnit, parseUnit, sameDimension, type Unit } from "../../expr/units.ts";
import { type ExtractKind, isRelative, kindOfUnit, namesAssay } from "./extract_unit.ts";
import { headedSolventUnit, isSolvent, type SolventColumn, solventColumn } from "./solvent.ts";
import { curveVocabulary } from "./vocabulary.ts";

/** Which columns hold the curve, and how to read them. */
export interface ColumnOptions extends TableOptions {
  /** The time column, by name or by number from 1. Default: the one headed as a time, or the first. */
  time?: string | number;
  /** The columns of extracted mass. Default: those that have no other role. */
  replicates?: (string | number)[];
  /** The unit of the times. Default: the header's, or `"min"`. */
  timeUnit?: string;
  /** The unit of the masses, of a yield such as `"%"`, or of a concentration. Default: the header's, or `"g"`. */
  massUnit?: string;
  /** Whether each value is what one flask collected, rather than the total so far. */
  perFlask?: boolean;
  /** Whether the values are samples of a batch, read one by one. Default: for concentrations and assays. */
  batch?: boolean;
  /** The column of solvent used. It is the axis if there is no time, and otherwise gives the flow. */
  solvent?: string | number;
  /** Its unit: a mass, a volume, or `"kg/kg"` for S/F. Default: the header's. */
  solventUnit?: string;
  /** Whether it holds what passed for each flask, rather than the total. Default: by its values. */
  solventPerFlask?: boolean;
  /** Whether to divide masses of extract and solvent by the dry solid, to fit a yield against S/F. */
  perSolid?: boolean;
}

/** One column of the curve. */
export interface CurveColumn {
  column: TableColumn;
  name: string;
  unitText: string;
  unit: Unit;
  /** What a column of the extract holds. */
  kind?: ExtractKind;
}

/** The columns of a curve. */
export interface CurveColumns {
  roled: RoledTable;
  /** The axis, which is the column of `solvent` if the table has no time. */
  time: CurveColumn;
  solvent?: SolventColumn;
  replicates: CurveColumn[];
  warnings: Warning[];
}

type UnitKey = "timeUnit" | "massUnit";

const SECOND = parseUnit("s");
const YIELD_NAME = /^(yield|rendimento|rendimiento|rendement|ausbeute|resa)(?![\p{L}])/iu;

/** The roles that the options of a curve choose. */
export function curveChoices(options: ColumnOptions, { columns }: Table): RoleChoice[] {
  const { time, solvent, replicates = [], roles } = options;
  const hasTime = time !== undefined || options.timeUnit !== undefined ||
    columns.some(isTimeHeader);
  const byNumber = (column: string | number): string =>
    typeof column === "number" ? `#${column}` : column;
  return [
    ...solvent === undefined ? [] : [{
      column: byNumber(solvent),
      role: hasTime ? "note" as const : "axis" as const,
      option: "solvent",
    }],
    ...time === undefined
      ? []
      : [{ column: byNumber(time), role: "axis" as const, option: "time" }],
    ...replicates.map((column): RoleChoice => ({
      column: byNumber(column),
      role: "measurement",
      option: "replicates",
    })),
    ...choicesOf(roles),
  ];
}

/** The unit that a header states, if it is a known one. */
function headedUnit({ header, unit }: TableColumn): string | undefined {
  return plainUnit(unit) ?? (unit === "" && /(?<!\d ?)%/.test(header) ? "%" : undefined);
}

/** Whether a column holds relative values or readings, in no unit that can be converted. */
function isUnitless(column: TableColumn, declared: string | undefined): boolean {
  if (declared !== undefined) return declared === "-" || isRelative(declared);
  return !headedUnit(column) && (namesAssay(column) || isRelative(column.unit));
}

function withUnit(
  column: TableColumn,
  key: UnitKey,
  options: ColumnOptions,
  refuse: Refuse,
): CurveColumn {
  const declared = options[key];
  if (key === "massUnit" && isUnitless(column, declared)) {
    const unitText = declared === undefined && column.unit !== "-" ? column.unit : "";
    return { column, name: column.name, unitText, unit: DIMENSIONLESS, kind: "assay" };
  }
  const unitText = (declared && (plainUnit(declared) ?? declared)) ?? headedUnit(column) ??
    (key === "timeUnit" ? "min" : "g");
  let unit: Unit;
  try {
    unit = parseUnit(unitText);
  } catch (error) {
    return refuse(`${optionName(key)} is not valid: ${(error as InputError).message}`, key);
  }
  const kind = key === "massUnit" ? kindOfUnit(unitText) : undefined;
  const fits = key === "timeUnit" ? sameDimension(unit, SECOND) : kind !== undefined;
  if (!fits) {
    const source = declared === undefined ? columnTitle(column) : optionName(key);
    refuse(
      `${source} is in ${quote(unitText)}, which is not a unit of ${
        key === "timeUnit" ? "time" : "mass or yield, nor a concentration"
      }; ` +
        `choose the columns with ${optionName("time")} and ${optionName("replicates")}, or set ${
          optionName(key)
        }`,
      key,
    );
  }
  const isUnknown = column.unit !== "" && !headedUnit(column);
  if (declared === undefined && isUnknown && /g.*\/.*g/.test(column.unit)) {
    refuse(
      `${
        columnTitle(column)
      } is a ratio, but not one per mass of solid; convert it to the extract's mass, or set ${
        optionName(key)
      }`,
      key,
    );
  }
  return { column, name: isUnknown ? column.header.trim() : column.name, unitText, unit, kind };
}

/** Why a column's unit is in doubt, as a sentence about `titles`; or nothing. */
function unitDoubt(
  { column, unitText, unit, kind }: CurveColumn,
  key: UnitKey,
  options: ColumnOptions,
): ((titles: string) => string) | undefined {
  const headed = headedUnit(column);
  if (options[key] !== undefined) {
    if (!headed || findUnit(headed)!.factor === unit.factor) return undefined;
    return (titles) =>
      `The column ${titles} is read in ${unitText}, as you asked, although its header says ${headed}.`;
  }
  if (headed || kind === "assay") return undefined;
  if (column.unit !== "" && column.unit !== "-") {
    return (titles) =>
      `${
        quote(column.unit)
      } in the header ${titles} is not a unit that Kinefit knows, so the column is read in ${unitText}. ` +
      `If that is wrong, state the ${key === "timeUnit" ? "time" : "mass"} unit.`;
  }
  if (!YIELD_NAME.test(column.subject)) return undefined;
  return (titles) =>
    `The column ${titles} has no unit, so it is read in ${unitText}. If it is a share of the solid, state the mass unit as "%" or "g/g".`;
}

/** One warning for each doubt about units, however many columns it concerns. */
function unitWarnings(columns: CurveColumn[], key: UnitKey, options: ColumnOptions): Warning[] {
  const doubts = new Map<string, { words: (titles: string) => string; titles: Set<string> }>();
  for (const own of columns) {
    const words = unitDoubt(own, key, options);
    if (!words) continue;
    if (!doubts.has(words(""))) doubts.set(words(""), { words, titles: new Set() });
    doubts.get(words(""))!.titles.add(columnTitle(own.column));
  }
  return [...doubts.values()].map(({ words, titles }) => ({
    code: "unit-assumed",
    message: words(shortList([...titles])),
  }));
}

/** The column of solvent: the one that was chosen, the axis, or else one that is headed as such. */
function solventOf(
  { columns, axis }: RoledTable,
  { solvent, solventUnit, timeUnit }: ColumnOptions,
  refuse: Refuse,
): SolventColumn | undefined {
  const named = columns.find(({ header, name, index }) =>
    solvent !== undefined &&
    [header, name, index + 1, `${index + 1}`, `#${index + 1}`].includes(solvent)
  );
  const notes = withRole(columns, "note", "summary", "condition").filter((column) =>
    !column.texts && isSolvent(column) && (solventUnit !== undefined || headedSolventUnit(column))
  );
  const isAxis = timeUnit === undefined && (isSolvent(axis) ||
    (solventUnit !== undefined && notes.length === 0 && !isTimeHeader(axis.header)));
  const column = named ?? (isAxis ? axis : notes[0]);
  if (column) return solventColumn(column, solventUnit, refuse);
  if (solventUnit === undefined) return undefined;
  return refuse(
    `no column is headed as solvent; choose it with ${optionName("solvent")}`,
    "solvent",
  );
}

/** Whether a table may hold volumes of solvent, so that the state of its meter is a condition. */
export function hasMeter({ columns }: Table, { solvent, solventUnit }: ColumnOptions): boolean {
  return (solvent ?? solventUnit) !== undefined ||
    columns.map(readHeading).some((one) => isSolvent(one) && headedSolventUnit(one)?.isVolume);
}

/** A warning if the axis is read as a time on a guess. */
function axisWarnings({ axis, axisCounts }: RoledTable, options: ColumnOptions): Warning[] {
  if (options.time !== undefined || options.timeUnit !== undefined || isTimeHeader(axis.header)) {
    return [];
  }
  if (
    axis.given || axisCounts || /^x?$/i.test(axis.header) ||
    /^(?:column|col|v) ?1$/i.test(axis.header)
  ) return [];
  return [{
    code: "unit-assumed",
    message: `No column is headed as a time, so ${
      columnTitle(axis)
    } is read as one. If that is wrong, choose the time column.`,
  }];
}

/**
 * Chooses the columns of a curve.
 *
 * @throws {InputError} If the table has no time or no extract, or their units are of another kind.
 */
export function chooseColumns(table: Table, options: ColumnOptions): CurveColumns {
  const refuse = refusalFor(table);
  if (table.columns.length < 2) {
    refuse("expected a column of times and at least one of masses, found one column");
  }
  const roled = assignRoles(table, curveVocabulary(options.perFlask), curveChoices(options, table));
  const solvent = solventOf(roled, options, refuse),
    isAlongSolvent = solvent?.column === roled.axis;
  // The solvent is not left out: it gives the flow.
  if (solvent) solvent.column.given = true;
  const warnings = [
    ...roleWarnings(roled, options.replicates !== undefined),
    ...isAlongSolvent ? [] : axisWarnings(roled, options),
  ];
  const measured = withRole(roled.columns, "measurement").sort((a, b) =>
    (a.order ?? 0) - (b.order ?? 0)
  );
  if (measured.length === 0) {
    refuse(
      `no column is left to be the extract; choose one with ${optionName("replicates")}`,
      "replicates",
    );
  }
  const recovery = measured.find((column) =>
    /recover|recupera/i.test(column.header) && /%/.test(column.header + column.unit)
  );
  if (recovery && options.massUnit === undefined) {
    refuse(
      `${columnTitle(recovery)} could be a share of the solid or of the extractable total; set ${
        optionName("massUnit")
      } ` +
        "if it is of the solid, or else convert it to mass",
      "massUnit",
    );
  }
  const time = isAlongSolvent
    ? { ...solvent, name: roled.axis.name || "solvent", unit: parseUnit(solvent.unitText) }
    : withUnit(roled.axis, "timeUnit", options, refuse);
  const replicates = measured.map((column) => withUnit(column, "massUnit", options, refuse));
  warnings.push(
    ...unitWarnings(isAlongSolvent ? [] : [time], "timeUnit", options),
    ...unitWarnings(replicates, "massUnit", options),
  );
  return { roled, time, solvent, replicates, warnings };
}
