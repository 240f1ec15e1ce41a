/** Lines that are cut at a separator: the ways in which their cells can end up under the wrong name. */
import {
  type Cell,
  countValues,
  EMPTY,
  isKind,
  isValue,
  readCell,
  type Row,
  textOf,
} from "../../tables/cells.ts";
import { splitNames, usualWidth } from "./split_blanks.ts";

function filled({ cells }: Row): Cell[] {
  return [...cells].filter((cell) => !isKind(cell, "empty"));
}

/** Drops empty cells if runs of tabs only line the columns up. */
function closeUpTabs(header: Row | undefined, body: Row[]): void {
  const rows = header ? [header, ...body] : body;
  const count = filled(rows[0]).length;
  const isEven = rows.every(({ cells }) => cells.length === rows[0].cells.length);
  if (isEven || count < (header ? 2 : 3) || rows.some((row) => filled(row).length !== count)) {
    return;
  }
  for (const row of rows) row.cells = filled(row);
}

/** Marks the rows that a stray separator, such as an unquoted decimal comma, has widened. */
function markWidened(header: Row | undefined, body: Row[], width: number, separator: string): void {
  const isWhole = (row: Row): boolean =>
    [...row.cells].every((cell) => /^(-?\d+)?$/.test(textOf(cell)));
  const isSplit = separator === "," && body.every(isWhole);
  const expected = isSplit
    ? (header ?? body[0]).cells.length
    : Math.max(width, header?.cells.length ?? 0);
  const most = body.reduce(
    (most, row) => row.cells.length > expected ? most : Math.max(most, countValues(row)),
    0,
  );
  for (const row of body.filter(({ cells }) => cells.length > expected)) {
    if ([...row.cells.slice(0, expected + 1)].filter(isValue).length <= (most || expected)) {
      continue;
    }
    row.fault = `expected ${expected} cells, found ${row.cells.length}; ` +
      (separator === ","
        ? "if a comma is a decimal mark here, write a point or save the file with semicolons"
        : "look for a stray separator");
  }
}

/** Lines a separated text's header and comments up with its numbers, and marks rows that do not fit. */
export function fitSeparated(rows: Row[], texts: Map<Row, string>, separator: string): void {
  const body = [...texts.keys()].filter((row) =>
    !row.comment && countValues(row) >= 2 && countValues(row) >= filled(row).length / 3
  );
  const first = body.find(({ cells }) => isValue(cells[0])) ?? body[0];
  const above = rows[rows.indexOf(first) - 1];
  const header = above && !above.comment && countValues(above) === 0 && filled(above).length >= 2
    ? above
    : undefined;
  const data = body.slice(body.indexOf(first));
  const isWhole = rows.every(({ cells }) => Array.isArray(cells));
  if (separator === "\t" && first && isWhole) closeUpTabs(header, data);
  const width = usualWidth(rows, (row) => row.cells.length);
  for (const [row, text] of texts) {
    const cells = row.cells as Cell[];
    // A header that was typed with blanks may stand over numbers that were pasted with tabs.
    const isTyped = row === above && cells.length === 1 && /[)\]]/.test(text);
    if (!row.comment && !isTyped) continue;
    if (cells.length === width + 1 && isKind(cells[0], "empty")) cells.shift();
    else if (cells.length !== width) row.cells = (splitNames(text, width) ?? [text]).map(readCell);
  }
  if (!first) return;
  // R writes no name over its column of row numbers.
  const isNumbered = data.length > 2 &&
    data.every(({ cells }, i) => cells.length === width && cells[0] === i + 1);
  if (isNumbered && header?.cells.length === width - 1 && separator !== ",") {
    header.cells = [EMPTY, ...header.cells];
  }
  markWidened(header, data, width, separator);
}
