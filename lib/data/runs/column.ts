/** A table's columns with their roles, and what a model tells the step that assigns them. */
import { quote } from "../../base/text.ts";
import type { Table } from "../table.ts";
import { type Heading, readHeading } from "./heading.ts";

/**
 * What a column is. `"sd"` and `"se"` are the spread of a measurement, a `"summary"` is computed
 * from other columns, and `"run"` and `"replicate"` label the rows.
 */
export type ColumnRole =
  | "axis"
  | "measurement"
  | "sd"
  | "se"
  | "summary"
  | "row-number"
  | "run"
  | "replicate"
  | "condition"
  | "note";

/** Each role in plain words. */
export const ROLE_WORDS: Record<ColumnRole, string> = {
  axis: "axis",
  measurement: "measurement",
  sd: "standard deviation",
  se: "standard error",
  summary: "summary",
  "row-number": "row number",
  run: "run label",
  replicate: "replicate label",
  condition: "condition",
  note: "note",
};

/** One column of a table, of numbers or of text. */
export interface TableColumn extends Heading {
  /** Its position in the table's `columns`. Columns of text follow those. */
  index: number;
  /** Its numbers. A column of text has none. */
  values: number[];
  texts?: string[];
  role: ColumnRole;
  /** Whether the user chose the role. */
  given: boolean;
  /** The place of the user's choice among all that were made. */
  order?: number;
  /** What the model would do with it. */
  use?: ColumnUse;
  /** Whether it is a note only because the model has no name for it. */
  unmatched?: boolean;
  /** For a summary or a spread, the columns that its values are computed from. */
  sources?: TableColumn[];
  /** For a measurement, the standard deviation of each value, in its own unit. */
  deviations?: number[];
}

/** What a model would do with a column. It has no use for one that is `"foreign"`. */
export type ColumnUse = "measured" | "variable" | "condition" | "foreign";

/** What a family knows about columns. The roles follow from this and from the table. */
export interface Vocabulary {
  /** What the model would do with a column, or nothing if its header does not say. */
  useOf(heading: Heading): ColumnUse | undefined;
  /** The name that the model knows a column by. Default: its own. */
  nameOf?(heading: Heading): string;
  /** Whether the model has a use for a number that stands above a column. Default: by `useOf`. */
  isCondition?(condition: Pick<Heading, "name" | "unit">): boolean;
  /** The variable that needs a column of whatever name: `"t"` a time, and `"x"` the first. */
  axis?: "t" | "x";
  /** Whether a column can be the axis of a table whose first column is plainly no time. */
  standsForTime?(heading: Heading): boolean;
  /** The option that chooses the axis. Default: `"roles"`. */
  axisOption?: string;
  /** Whether the model predicts running totals, or the parts that they add up. */
  predicts?: "totals" | "parts";
  /** Whether numbered runs at equal conditions are the replicates of one experiment. */
  mergesRepeats?: boolean;
  /** The measurements to keep, where several columns may be the same thing in other terms. */
  prefer?(candidates: TableColumn[]): TableColumn[];
  /** What a column measures if its header only names a run. */
  response?: string;
}

/** The vocabulary for a table in time whose model is not known yet. */
export const ANY_MODEL: Vocabulary = { useOf: () => undefined, axis: "t" };

/** A table's columns before they have roles: numbers as measurements, and text as notes. */
export function columnsIn({ columns, rows, labels = [] }: Table): TableColumn[] {
  return [
    ...columns.map((header, index): TableColumn => {
      const values = rows.map((row) => row[index]);
      return { ...readHeading(header), index, values, role: "measurement", given: false };
    }),
    ...labels.map(({ name, values: texts }, k): TableColumn => {
      const index = columns.length + k;
      return { ...readHeading(name), index, values: [], texts, role: "note", given: false };
    }),
  ];
}

/** The columns that have one of some roles. */
export function withRole(columns: readonly TableColumn[], ...roles: ColumnRole[]): TableColumn[] {
  return columns.filter(({ role }) => roles.includes(role));
}

/** A column as a message names it. */
export function columnTitle({ header, index }: Pick<TableColumn, "header" | "index">): string {
  return header.trim() === "" ? `column ${index + 1}` : quote(header);
}

/** The values of a column that are not gaps. */
export function filledValues({ values }: TableColumn): number[] {
  return values.filter((value) => !Number.isNaN(value));
}
