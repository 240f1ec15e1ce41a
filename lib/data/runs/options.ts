/** The options that say what a table's columns are, and which runs it holds. */
import { offered } from "../../base/offer.ts";
import { z } from "../../deps/zod.ts";
import { type TableInput, tableSchema } from "../table.ts";
import { type Limit, limitSchema } from "./censored.ts";
import { type ColumnRole, ROLE_WORDS } from "./column.ts";

/** How an experiment of any kind reads its table. */
export interface TableOptions {
  /** The role of a column, by its header, its name or its number from 1. Default: worked out. */
  roles?: Record<string, ColumnRole>;
  /**
   * How the table holds several runs: `"sheets"`, `"columns"`, `"restarts"` for times that start
   * again, or the name of the column that labels them. `false` keeps it as one experiment. Default:
   * it is split where it plainly holds runs.
   */
  runs?: string | false;
  /** A table with a line for each run: its label, then its conditions. */
  conditionsFrom?: TableInput;
  /** The limit that cells such as `<LOQ` and `n.d.` lie below: one for all, or one for each column. */
  limit?: Limit;
}

const ROLES = Object.keys(ROLE_WORDS) as ColumnRole[];

/** The schema's keys for {@link TableOptions}. */
export const tableOptionsShape = {
  roles: offered(z.record(z.string(), z.enum(ROLES)).optional(), {
    help: `what a column is, as in "Flask=note": ${ROLES.join(", ")}`,
    flag: "--role",
    value: "column=role",
    repeated: true,
  }),
  runs: offered(z.union([z.string().min(1), z.literal(false)]).optional(), {
    help: "where the runs are: sheets, columns, restarts, the column that labels them, or false",
    value: "where",
  }),
  conditionsFrom: tableSchema.optional(),
  limit: limitSchema,
};
