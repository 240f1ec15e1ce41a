import { InputError } from "../../../base/errors.ts";
import { forKey } from "../../../base/for_key.ts";
import type { Warning } from "../../../base/report.ts";
import { copyOf } from "../../../base/schema_walk.ts";
import { quote, suggest } from "../../../base/text.ts";
import { censoredValues, unlimitedWarnings } from "../../../data/runs/censored.ts";
import {
  ANY_MODEL,
  type TableColumn,
  type Vocabulary,
  withRole,
} from "../../../data/runs/column.ts";
import {
  type ColumnReading,
  readingsOf,
  restartWarnings,
  roleWarnings,
} from "../../../data/runs/describe.ts";
import { type Heading, readHeading } from "../../../data/runs/heading.ts";
import type { TableOptions } from "../../../data/runs/options.ts";
import { assignRoles, choicesOf, type RoleChoice } from "../../../data/runs/roles.ts";
import { splitHeader, storedTable, type Table } from "../../../data/table.ts";
import { splitQuantity } from "../../../expr/quantity.ts";
import type { Condition } from "../../../fit/result/result.ts";
import type { Spec } from "../../../fit/spec.ts";
import type { DataColumn, TableView, Tabular } from "../../formula/tabular.ts";
import type { FormulaVocabulary } from "../../formula/vocabulary.ts";
import { inKelvin, kelvinWarning, nameAmong, readConditions } from "../../runs/conditions.ts";
import type { ReactionExperiment } from "./experiment.ts";
import { type ExperimentSetup, setupSpec } from "./setup.ts";

/** What an experiment says about its table's columns. Keys are headers, with or without the unit. */
export interface ColumnMeanings extends Omit<TableOptions, "conditionsFrom"> {
  /**
   * The variance of a measurement, in the square of its column's unit: one for all, or one for each
   * column. Residuals are then weighted, and standard errors are not scaled by them.
   */
  variances?: number | Record<string, number>;
  /** The name or expression that a column measures, where its header is not that; `false` for none. */
  columns?: Record<string, string | false>;
  conditionsFrom?: Table;
}

/** A column, with the header that it came under and what the user said that it measures. */
export interface Measured extends DataColumn {
  header: string;
  meaning?: string;
  /** How many of its censored cells have no limit. */
  unlimited: number;
}

/** A table as one model reads it. */
export interface MeasuredColumns {
  /** The axis, and then in the table's order any other variables and what may be measurements. */
  columns: Measured[];
  roles: ColumnReading[];
  warnings: Warning[];
}

/** The entry under the first of some keys that has one. */
export function entryFor<Value>(entries: Record<string, Value>, keys: string[]): Value | undefined {
  const key = keys.find((key) => Object.hasOwn(entries, key));
  return key === undefined ? undefined : entries[key];
}

/** The keys by which options name a column: its header, its name, and what it is said to measure. */
export function keysOf(
  { header, name, subject, spread }: Heading,
  columns: ColumnMeanings["columns"] = {},
): string[] {
  const keys = spread
    ? [header, name]
    : [header, name, splitHeader(header).name || name, subject || name];
  const meaning = entryFor(columns, keys);
  return meaning ? [...keys, meaning] : keys;
}

/** A table of measurements in time, for reaction models; or of anything, for formulas. */
export class Measurements implements ReactionExperiment, Tabular {
  readonly name: string | undefined;
  readonly file: string | undefined;
  /** The roles that the user chose, by `roles` or by `columns`. */
  readonly choices: RoleChoice[];
  readonly #readings = new WeakMap<Vocabulary, MeasuredColumns>();

  /** @throws {InputError} If a key of `meanings` is no column. */
  constructor(
    readonly table: Table,
    readonly meanings: ColumnMeanings,
    readonly setup: ExperimentSetup,
  ) {
    [this.name, this.file] = [setup.name, table.file];
    const { variances = {}, columns = {}, limit = {}, roles, conditionsFrom } = meanings;
    const headings = table.columns.map(readHeading);
    const known = new Set(
      [...headings, ...conditionsFrom?.columns.map(readHeading) ?? []].flatMap((one) =>
        keysOf(one, columns)
      ),
    );
    for (const [option, entries] of Object.entries({ variances, columns, limit })) {
      const key = Object.keys(entries).find((key) => !known.has(key));
      if (key === undefined) continue;
      const hint = suggest(key, headings.map(({ name }) => name).filter(Boolean));
      throw new InputError(`Cannot use "${option}": the data have no column ${quote(key)}${hint}`, {
        file: this.file,
        key: `${option}.${key}`,
      });
    }
    const implied = headings.flatMap((heading, j): RoleChoice[] => {
      const meaning = this.#meaningOf(heading);
      if (meaning !== false && meaning !== "t") return [];
      return [{ column: `#${j + 1}`, role: meaning ? "axis" : "note", option: "columns" }];
    });
    this.choices = [...implied, ...choicesOf(roles)];
    const count = headings.length - implied.filter(({ role }) => role === "note").length;
    if (count < 2) {
      throw new InputError(`Cannot use the data: expected at least two columns, found ${count}`, {
        file: this.file,
      });
    }
  }

  #meaningOf(heading: Heading): string | false | undefined {
    const { columns } = this.meanings;
    return columns && entryFor(columns, keysOf(heading));
  }

  /** A model's vocabulary, in which a column is called by what the user says that it measures. */
  vocabularyWith(vocabulary: Vocabulary): Vocabulary {
    return {
      ...vocabulary,
      nameOf: (heading) => this.#meaningOf(heading) || heading.name,
      useOf: (heading) => {
        const name = this.#meaningOf(heading);
        if (!name) return vocabulary.useOf(heading);
        const use = vocabulary.useOf({ ...heading, name, subject: name });
        return use ?? (vocabulary.axis === "t" && name !== "t" ? "measured" : undefined);
      },
    };
  }

  #measured(column: TableColumn, vocabulary: Vocabulary): Measured {
    const { variances = {}, columns, limit = {} } = this.meanings;
    const { header, unit, deviations, subject } = column;
    const keys = keysOf(column, columns);
    const isBySubject = column.use === "measured" &&
      !vocabulary.useOf({ ...column, subject: column.name });
    return {
      header,
      name: isBySubject && subject !== "" ? subject : column.name,
      unit,
      meaning: this.#meaningOf(column) || undefined,
      variance: typeof variances === "number" ? variances : entryFor(variances, keys),
      deviations,
      ...censoredValues(
        this.table,
        column.index,
        typeof limit === "number" ? limit : entryFor(limit, keys),
      ),
    };
  }

  /** @throws {InputError} If the columns can be read in two ways. */
  read(vocabulary: Vocabulary): MeasuredColumns {
    if (this.#readings.has(vocabulary)) return this.#readings.get(vocabulary)!;
    const roled = assignRoles(this.table, this.vocabularyWith(vocabulary), this.choices);
    const { axis } = roled;
    const used = withRole(roled.columns, "axis", "measurement");
    const others = roled.columns.filter((one) =>
      one !== axis && (used.includes(one) || one.unmatched)
    );
    const columns = [axis, ...others].map((column) => this.#measured(column, vocabulary));
    // A time has no limit to be censored at.
    columns[0].values = axis.values;
    const warnings = [...roleWarnings(roled), ...restartWarnings(roled)];
    const reading = { columns, roles: readingsOf(roled), warnings };
    this.#readings.set(vocabulary, reading);
    return reading;
  }

  /** The columns that are not left out, whatever the model. The first holds the times. */
  get columns(): readonly Measured[] {
    try {
      return this.read(ANY_MODEL).columns;
    } catch (error) {
      // A model's names may yet settle what the table alone does not.
      if (error instanceof InputError) return [];
      throw error;
    }
  }

  get statedUnits(): { name: string; unit: string }[] {
    return this.unitsFor(ANY_MODEL);
  }

  /** As {@link statedUnits}, for one model. */
  unitsFor(vocabulary: Vocabulary): { name: string; unit: string }[] {
    const columns = vocabulary === ANY_MODEL ? this.columns : this.read(vocabulary).columns;
    return columns.map(({ name, meaning = name, unit }, j) => ({
      name: j === 0 ? "t" : meaning,
      unit,
    }));
  }

  asTable(vocabulary: FormulaVocabulary): TableView {
    const { name, parameters = {}, initial, model } = this.setup;
    if (initial || model) {
      const key = initial ? "initial" : "model";
      throw new InputError(`Cannot fit a formula: "${key}" applies only to reaction models`, {
        key,
      });
    }
    const { columns, roles, warnings } = this.read(vocabulary);
    const [first, ...rest] = columns.map((one) => ({ ...one, name: one.meaning ?? one.name }));
    const own: Condition[] = Object.entries(parameters).map(([label, given]) => {
      const value = forKey("fit a formula", `parameters.${label}`, () => {
        const { value, unit } = splitQuantity(String(given));
        if (unit === "") return value;
        throw new InputError(`a formula has no units to convert ${quote(unit)} to; give a number`);
      });
      return { label, value, unit: "" };
    });
    const notes = [...warnings, ...unlimitedWarnings(rest)];
    for (const condition of readConditions(this.setup.conditions, "fit a formula")) {
      const key = nameAmong(vocabulary.names, condition);
      const { value, unit } = inKelvin(condition);
      own.push({ label: key ?? condition.name, value, unit });
      if (key && unit !== condition.unit) notes.push(kelvinWarning({ ...condition, name: key }));
    }
    return {
      variables: [first],
      responses: rest,
      warnings: notes,
      constants: Object.fromEntries(own.map(({ label, value }) => [label, value])),
      info: {
        name,
        x: { label: first.name || "x", unit: first.unit },
        quantity: "",
        conditions: Object.fromEntries(own.map((condition) => [condition.label, condition])),
        columns: roles,
      },
    };
  }

  toSpec(): Spec {
    const { conditionsFrom, ...rest } = this.meanings;
    const meanings = Object.entries(rest).filter(([, value]) => value !== undefined);
    return {
      ...setupSpec(this.setup),
      ...copyOf(Object.fromEntries(meanings)),
      ...conditionsFrom && { conditionsFrom: storedTable(conditionsFrom) },
      data: storedTable(this.table),
    };
  }
}
