/** Rows from the tables of a web page. */
import { Parser } from "npm:htmlparser2@12.0.0";
import { checkLimit } from "../limits.ts";
import { EMPTY, readCell, type Row } from "../tables/cells.ts";

/** A cell spans at most so many rows or columns. */
const MAX_SPAN = 100;
/** The text that a tag inside a cell stands for. */
const INSIDE_CELL = new Map([["sup", "^"], ["br", " "]]);

function spanOf(attribute: string | undefined): number {
  return Math.min(MAX_SPAN, Math.max(1, parseInt(attribute ?? "") || 1));
}

/** One row for each `<tr>`, numbered by the line that it starts on. */
export function splitHtml(html: string, file: string): Row[] {
  const rows: Row[] = [];
  /** For each column, the number of the first `<tr>` that no cell from above reaches down to. */
  const freeFrom: number[] = [];
  let [rowNumber, spanned] = [0, 0];
  let open: { text: string; across: number; down: number } | undefined;
  let inCode = false;
  let [line, counted] = [1, 0];

  const startRow = (): void => {
    for (; counted < parser.startIndex; counted++) if (html[counted] === "\n") line++;
    rows.push({ line, cells: [] });
  };
  const closeCell = (): void => {
    const cells = rows.at(-1)?.cells;
    if (!open || !Array.isArray(cells)) return;
    const before = cells.length;
    while (freeFrom[cells.length] > rowNumber) cells.push(EMPTY);
    for (let i = 0; i < open.across; i++) {
      freeFrom[cells.length] = rowNumber + open.down;
      cells.push(i > 0 ? EMPTY : readCell(open.text.replace(/\s+/g, " ")));
    }
    checkLimit("repeatedCells", spanned += cells.length - before - 1, file);
    open = undefined;
  };
  const parser: Parser = new Parser({
    onopentag(tag, { colspan, rowspan }): void {
      inCode = tag === "script" || tag === "style";
      if (["td", "th", "tr", "table"].includes(tag)) closeCell();
      if (tag === "tr") rowNumber++;
      if (tag === "tr" || tag === "table") startRow();
      else if (tag === "td" || tag === "th") {
        open = { text: "", across: spanOf(colspan), down: spanOf(rowspan) };
      } else if (open) open.text += INSIDE_CELL.get(tag) ?? "";
    },
    ontext(text): void {
      if (open && !inCode) open.text += text;
    },
    onclosetag(tag): void {
      inCode = false;
      if (["td", "th", "tr", "table"].includes(tag)) closeCell();
      if (tag === "table") startRow();
    },
  });
  parser.end(html);
  closeCell();
  return rows;
}
