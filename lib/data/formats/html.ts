/** Rows from the tables of a web page. */
import { Parser } from "npm:htmlparser2@12.0.0";
import { EMPTY, readCell, type Row } from "../tables/cells.ts";

/** A cell spans at most so many rows or columns. */
const MAX_SPAN = 100;
/** The text that a tag inside a cell stands for. */
const INSIDE_CELL = new Map([["sup", "^"], ["br", " "]]);

function spanOf(attribute: string | undefined): number {
  return Math.min(MAX_SPAN, Math.max(1, parseInt(attribute ?? "") || 1));
}

/** One row for each `<tr>`, numbered by the line that it starts on. */
export function splitHtml(html: string): Row[] {
  const rows: Row[] = [];
  /** The cells that reach down from a row above, as the rows left for each column. */
  const held: number[] = [];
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
    while (held[cells.length] > 0) cells.push(EMPTY);
    for (let i = 0; i < open.across; i++) {
      held[cells.length] = open.down;
      cells.push(i > 0 ? EMPTY : readCell(open.text.replace(/\s+/g, " ")));
    }
    open = undefined;
  };
  const parser: Parser = new Parser({
    onopentag(tag, { colspan, rowspan }): void {
      inCode = tag === "script" || tag === "style";
      if (["td", "th", "tr", "table"].includes(tag)) closeCell();
      if (tag === "tr") held.forEach((left, j) => held[j] = left - 1);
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
