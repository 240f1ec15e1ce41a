/** Rows from the tables of a web page, which some instruments also save under the name `.xls`. */
import { EMPTY, readCell, type Row } from "../tables/cells.ts";

const ENTITIES: Record<string, string> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  apos: "'",
  nbsp: " ",
  thinsp: " ",
  minus: "−",
  ndash: "–",
  mdash: "—",
  plusmn: "±",
  times: "×",
  deg: "°",
  micro: "µ",
  mu: "μ",
};
const ACCENTS: Record<string, string> = {
  acute: "\u0301",
  grave: "\u0300",
  circ: "\u0302",
  tilde: "\u0303",
  uml: "\u0308",
  cedil: "\u0327",
};

function decodeEntity(entity: string, name: string): string {
  if (Object.hasOwn(ENTITIES, name)) return ENTITIES[name];
  if (Object.hasOwn(ACCENTS, name.slice(1))) return name[0] + ACCENTS[name.slice(1)];
  const code = name[0] === "#" ? Number(name.slice(1).replace(/^x/i, "0x")) : NaN;
  return code <= 0x10ffff ? String.fromCodePoint(code) : entity;
}

/** One row for each `<tr>`, numbered by the line that it starts on. */
export function splitHtml(html: string): Row[] {
  const rows: Row[] = [];
  /** The cells that reach down from a row above, as the rows left for each column. */
  const held: number[] = [];
  let open: { text: string; across: number; down: number } | undefined;
  let line = 1;
  const close = (): void => {
    const cells = rows.at(-1)?.cells;
    if (!open || !Array.isArray(cells)) return;
    while (held[cells.length] > 0) cells.push(EMPTY);
    for (let i = 0; i < open.across; i++) {
      held[cells.length] = open.down;
      cells.push(i > 0 ? EMPTY : readCell(open.text.replace(/&(#?\w+);/g, decodeEntity)));
    }
    open = undefined;
  };
  for (const [piece, slash, name] of html.matchAll(/<(\/?)([a-z!][a-z\d-]*)[^<>]*>|[^<]+|</gi)) {
    const tag = name?.toLowerCase();
    const span = (kind: string): number =>
      Math.min(100, Number(new RegExp(`${kind}span=["']?(\\d+)`, "i").exec(piece)?.[1]) || 1);
    if (["td", "th", "tr", "table"].includes(tag)) close();
    if (tag === "tr" && !slash) {
      held.forEach((left, j) => held[j] = left - 1);
      rows.push({ line, cells: [] });
    } else if (tag === "table") rows.push({ line, cells: [] });
    else if ((tag === "td" || tag === "th") && !slash) {
      open = { text: "", across: span("col"), down: span("row") };
    } else if (open && !tag) open.text += piece.replace(/\s+/g, " ");
    else if (open && !slash) open.text += tag === "sup" ? "^" : tag === "br" ? " " : "";
    line += piece.split("\n").length - 1;
  }
  close();
  return rows;
}
