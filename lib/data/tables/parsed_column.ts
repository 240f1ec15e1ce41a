import type { CellToken } from "./cells.ts";

/** A column of the file that holds something. */
export interface ParsedColumn {
  /** Its place in the file, from 0. */
  index: number;
  name: string;
  /** Whether it holds numbers, words, or something else that is no part of the table. */
  kind: "numbers" | "text" | "aside";
  /** How many of its cells are plain numbers. */
  plain: number;
  /** Its other cells that hold something, and the row of each. */
  tokens: CellToken[];
  places: number[];
}
