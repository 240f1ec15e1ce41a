import { InputError } from "../../../base/errors.ts";
import { forKey } from "../../../base/for_key.ts";
import { copyOf } from "../../../base/schema_walk.ts";
import { quote, suggest } from "../../../base/text.ts";
import { censoredValues, type Limit, unlimitedWarnings } from "../../../data/runs/censored.ts";
import { meanIn, spreadIn } from "../../../data/runs/spread_names.ts";
import { splitHeader, storedTable, type Table } from "../../../data/table.ts";
import { splitQuantity } from "../../../expr/quantity.ts";
import { findUnit } from "../../../expr/units.ts";
import type { Spec } from "../../../fit/spec.ts";
import type { DataColumn, TableView, Tabular } from "../../formula/tabular.ts";
import type { ReactionExperiment } from "./experiment.ts";
import { type ExperimentSetup, setupSpec } from "./setup.ts";

/** What an experiment says about its table's columns. Keys are headers, with or without the unit. */
export interface ColumnMeanings {
  /**
   * The variance of a measurement, in the square of its column's unit: one for all, or one for each
   * column. Residuals are then weighted, and standard errors are not scaled by them.
   */
  variances?: number | Record<string, number>;
  /** The name or expression that a column measures, where its header is not that; `false` for none. */
  columns?: Record<string, string | false>;
  limit?: Limit;
}

/** A column, with the header that it came under and what the user said that it measures. */
export interface Measured extends DataColumn {
  header: string;
  meaning?: string;
  /** How many of its censored cells have no limit. */
  unlimited: number;
}

/** Splits a header. What stands in brackets is no unit in `[A]`, `log(A)` or `B/(B + C)`. */
function readHeader(header: string): { name: string; unit: string } {
  const { name, unit = "" } = splitHeader(header);
  const apart = /\s/.test(header.trim().charAt(name.length));
  const call = !apart && (!findUnit(unit) || /^(D|log\d*|ln|exp|sqrt|abs)$/.test(name));
  const whole = name === "" || /[-+*/^]$/.test(name) || (unit !== "" && call);
  // A number in brackets counts replicates.
  return whole ? { name: header.trim(), unit: "" } : { name, unit: /^\d+$/.test(unit) ? "" : unit };
}

/** A table of measurements in time, for reaction models; or of anything, for formulas. */
export class Measurements implements ReactionExperiment, Tabular {
  readonly name: string | undefined;
  readonly file: string | undefined;
  readonly #columns: Measured[];

  /** @throws {InputError} If a key of `meanings` is no column. */
  constructor(
    readonly table: Table,
    readonly meanings: ColumnMeanings,
    readonly setup: ExperimentSetup,
  ) {
    [this.name, this.file] = [setup.name, table.file];
    const { variances = {}, columns = {}, limit = {} } = meanings;
    const read = table.columns.map((header, j) => {
      const own = readHeader(header), keys = [header, own.name];
      const meaning = entryFor(columns, keys);
      if (meaning) keys.push(meaning);
      const variance = typeof variances === "number" ? variances : entryFor(variances, keys);
      const values = censoredValues(
        table,
        j,
        typeof limit === "number" ? limit : entryFor(limit, keys),
      );
      return { header, ...own, keys, meaning, variance, ...values };
    });
    const known = new Set(read.flatMap(({ keys }) => keys));
    for (const [option, entries] of Object.entries({ variances, columns, limit })) {
      const key = Object.keys(entries).find((key) => !known.has(key));
      if (key === undefined) continue;
      const hint = suggest(key, read.map(({ name }) => name).filter(Boolean));
      throw new InputError(`Cannot use "${option}": the data have no column ${quote(key)}${hint}`, {
        file: this.file,
        key: `${option}.${key}`,
      });
    }
    this.#columns = read.flatMap(({ meaning, keys: _, ...column }) =>
      meaning === false ? [] : [{ ...column, meaning }]
    );
    for (let j = this.#columns.length - 1; j > 1; j--) {
      const { header, meaning, values } = this.#columns[j], before = this.#columns[j - 1];
      const spread = meaning === undefined ? spreadIn(header) : undefined;
      if (spread?.kind !== "sd" && spread?.kind !== "se") continue;
      before.deviations = values;
      if (meanIn(before.unit) === "") before.unit = "";
      this.#columns.splice(j, 1);
    }
    if (this.#columns.length < 2) {
      throw new InputError(
        `Cannot use the data: expected at least two columns, found ${this.#columns.length}`,
        { file: this.file },
      );
    }
  }

  /** The columns that are not left out. The first holds the times. */
  get columns(): readonly Measured[] {
    return this.#columns;
  }

  get statedUnits(): { name: string; unit: string }[] {
    return this.#columns.map(({ name, meaning = name, unit }, j) => {
      return { name: j === 0 ? "t" : meaning, unit };
    });
  }

  asTable(): TableView {
    const { name, parameters = {}, initial, model } = this.setup;
    if (initial || model) {
      const key = initial ? "initial" : "model";
      throw new InputError(`Cannot fit a formula: "${key}" applies only to reaction models`, {
        key,
      });
    }
    const [first, ...rest] = this.#columns.map((one) => ({
      ...one,
      name: one.meaning ?? one.name,
    }));
    const own = Object.entries(parameters).map(([label, given]) => {
      const value = forKey("fit a formula", `parameters.${label}`, () => {
        const { value, unit } = splitQuantity(String(given));
        if (unit === "") return value;
        throw new InputError(`a formula has no units to convert ${quote(unit)} to; give a number`);
      });
      return { label, value, unit: "" };
    });
    return {
      variables: [first],
      responses: rest,
      warnings: unlimitedWarnings(rest),
      constants: Object.fromEntries(own.map(({ label, value }) => [label, value])),
      info: {
        name,
        x: { label: first.name || "x", unit: first.unit },
        quantity: "",
        conditions: Object.fromEntries(own.map((condition) => [condition.label, condition])),
      },
    };
  }

  toSpec(): Spec {
    const meanings = Object.entries(this.meanings).filter(([, value]) => value !== undefined);
    const data = storedTable(this.table);
    return { ...setupSpec(this.setup), ...copyOf(Object.fromEntries(meanings)), data };
  }
}

function entryFor<Value>(entries: Record<string, Value>, keys: string[]): Value | undefined {
  const key = keys.find((key) => Object.hasOwn(entries, key));
  return key === undefined ? undefined : entries[key];
}
