/** A report as one web page, with no script and nothing to fetch. */
import type { Report, Section, TableSection } from "../base/report.ts";
import { VERSION } from "../base/version.ts";
import { element, escapeMarkup } from "./markup.ts";
import { chartSvg } from "./svg.ts";
import { cellText } from "./text.ts";

/** A browser labours over more cells than these, and nobody reads them there. */
const MAX_CELLS = 20_000;

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 64rem;
  margin: 0 auto; padding: 1.5rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.25; margin: 0 0 .75rem; }
h1.part { font-size: 1.35rem; margin-top: 2.5rem; padding-top: 1rem; border-top: 2px solid #999; }
h2, summary { font-size: 1.1rem; font-weight: 600; margin: 1.75rem 0 .4rem; }
summary { cursor: pointer; }
p { margin: .25rem 0; }
.scroll, pre { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal;
  border-top: 1.5px solid #1a1a1a; border-bottom: 1.5px solid #1a1a1a; }
th, td { padding: .25rem .65rem; text-align: left; vertical-align: top; white-space: nowrap; }
th { font-weight: 600; border-bottom: 1px solid #1a1a1a; }
tbody tr:nth-child(even) { background: #f4f6f8; }
.number { text-align: right; }
.prose { white-space: normal; min-width: 15rem; }
pre { background: #f4f6f8; padding: .75rem; margin: 0; font-size: .85rem; }
.warnings { list-style: none; margin: 0; padding: 0; }
.warnings li { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .5rem .75rem;
  margin: .4rem 0; }
code, footer, .note { color: #595959; font-size: .85rem; }
footer { margin-top: 2.5rem; }
.figures { display: grid; gap: 1.25rem 2rem; margin-top: 1.75rem;
  grid-template-columns: repeat(auto-fill, minmax(min(22rem, 100%), 1fr)); }
figure { margin: 0; max-width: 36rem; break-inside: avoid; }
figcaption { font-weight: 600; }
figure > svg { display: block; width: 100%; height: auto; }
@media screen and (max-width: 40rem) {
  body { font-size: 14px; }
  th, td { padding: .25rem .4rem; }
  .cards, .cards tbody { display: block; }
  .cards thead, .cards td:empty { display: none; }
  .cards tr { display: flex; flex-wrap: wrap; padding: .3rem 0; }
  .cards td { padding: 0 .4rem; }
  .cards td:first-child { width: 100%; font-weight: 600; }
  .cards td + td:not(.prose)::before { content: attr(data-label) " "; color: #595959; }
}
@media print { body { font-size: 10pt; padding: 0; } .figures { grid-template-columns: 1fr 1fr; }
  h2 { break-after: avoid; } }
`;

const tag = (name: string, text: string, style?: string): string =>
  element(name, { class: style }, escapeMarkup(text));

function tableHtml(table: TableSection): string[] {
  const { columns, rows, title } = table;
  const stride = Math.ceil(rows.length / Math.max(10, MAX_CELLS / columns.length)) || 1;
  const shown = rows.filter((_, i) => i % stride === 0 || i === rows.length - 1);
  const styles = columns.map((_, j) => {
    if (shown.some((row) => typeof row[j] === "number")) return "number";
    return shown.some((row) => String(row[j]).length > 30) ? "prose" : undefined;
  });
  // On a narrow screen a wide table of estimates becomes one labelled card for each row.
  const isCards = !table.data && columns.length > 5 && styles.at(-1) !== "number";
  const line = (name: string, cells: string[]): string =>
    element(
      "tr",
      {},
      cells.map((text, j) => {
        const attributes = { class: styles[j], "data-label": isCards ? columns[j] : undefined };
        return element(name, attributes, escapeMarkup(text));
      }).join(""),
    );
  const body = shown.map((row) => line("td", row.map((cell, j) => cellText(table, cell, j))));
  const parts = [element("thead", {}, line("th", columns)), element("tbody", {}, body)];
  const grid = element("table", { class: isCards ? "cards" : undefined }, parts);
  const html = [element("div", { class: "scroll" }, grid)];
  if (stride > 1) {
    const note = `${shown.length} of ${rows.length} rows; a CSV or a workbook holds all.`;
    html.push(tag("p", note, "note"));
  }
  return table.data && rows.length > 12
    ? [element("details", {}, [tag("summary", title), ...html])]
    : [tag("h2", title), ...html];
}

function sectionHtml(section: Section): string[] {
  switch (section.kind) {
    case "table":
      return section.rows.length > 0 ? tableHtml(section) : [];
    case "heading":
      return [tag("h1", section.title, "part")];
    case "chart": {
      const { chart } = section;
      return [element("figure", {}, [tag("figcaption", chart.title), chartSvg(chart)])];
    }
    case "warnings": {
      const items = section.warnings.map(({ code, message }) =>
        element("li", {}, `${escapeMarkup(message)} ${tag("code", code)}`)
      );
      return items.length > 0
        ? [tag("h2", "Warnings"), element("ul", { class: "warnings" }, items)]
        : [];
    }
    case "text": {
      const { title, lines, verbatim } = section;
      const body = verbatim
        ? [element("pre", {}, lines.map(escapeMarkup))]
        : lines.map((line) => tag("p", line));
      return lines.length === 0 ? [] : [...title ? [tag("h2", title)] : [], ...body];
    }
  }
}

/** A report as a self-contained web page. Charts that follow each other share a grid. */
export function reportHtml({ title, sections }: Report): string {
  const isChart = (i: number): boolean => sections[i]?.kind === "chart";
  const body = sections.flatMap((section, i) => [
    ...isChart(i) && !isChart(i - 1) ? ['<div class="figures">'] : [],
    ...sectionHtml(section),
    ...isChart(i) && !isChart(i + 1) ? ["</div>"] : [],
  ]);
  return [
    "<!DOCTYPE html>",
    '<html lang="en">',
    "<head>",
    '<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    tag("title", title),
    element("style", {}, STYLE),
    "</head>",
    "<body>",
    element("main", {}, [tag("h1", title), ...body]),
    tag("footer", `Made with Kinefit ${VERSION}`),
    "</body>",
    "</html>\n",
  ].join("\n");
}
