import { InputError } from "../../base/errors.ts";
import type { ReadOptions } from "../read_options.ts";
import type { CellToken } from "./cells.ts";
import type { Mark } from "./marks.ts";

/** What reading a column needs to know about the table around it. */
export interface ColumnContext {
  name: string;
  options: ReadOptions;
  separator?: string;
  /** The decimal marks that the table's other cells leave no doubt about. */
  marks: Set<Mark>;
  /** The column's cells that were plain numbers already. */
  plain(): number[];
  spell(option: string): string;
  refuse(token: CellToken, cause: string): InputError;
  warn(code: string, message: string): void;
}
