/** Rows of cells as the files that a lab would save. */
import { utils, write } from "../../lib/deps/xlsx.ts";

/** A table's cells, row by row. */
export type Cells = (string | number)[][];

/** A text file, with commas and points, or with semicolons and decimal commas. */
export function textFile(rows: Cells, decimal = "."): Uint8Array {
  const shown = (cell: string | number) =>
    typeof cell === "number" ? String(cell).replace(".", decimal) : cell;
  return new TextEncoder().encode(
    rows.map((row) => row.map(shown).join(decimal === "." ? "," : ";")).join("\n"),
  );
}

/** A workbook with some sheets, by name. */
export function workbookFile(sheets: Record<string, Cells>): Uint8Array {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) {
    utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  }
  return new Uint8Array(write(book, { type: "array", bookType: "xlsx" }));
}
