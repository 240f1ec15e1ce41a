import type { Report, Section, TableSection } from "../base/report.ts";
import { formatNumber, printable } from "../base/text.ts";
import { type Painter, painter } from "./ansi.ts";
import { pad, widthOf } from "./columns.ts";
import { terminalChart } from "./terminal_chart.ts";

/** How to lay a report out as text. */
export interface TextOptions {
  /** The width to wrap at. Default 100. */
  width?: number;
  color?: boolean;
  /** Whether to draw the charts. Default true. */
  charts?: boolean;
  /** Whether to keep the details, and every row of data, that the terminal leaves out. */
  complete?: boolean;
}

const MAX_DATA_ROWS = 21;
const CHART_HEIGHT = 19;

/** Breaks text into lines at spaces. A word longer than the width stays whole. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of printable(text).split(" ")) {
    if (lines.length > 0 && widthOf(lines.at(-1)!) + widthOf(word) < width) {
      lines[lines.length - 1] += ` ${word}`;
    } else lines.push(word);
  }
  return lines;
}

/** A cell of a table as people read it. Counts keep all their digits. */
export function cellText(
  { digits }: TableSection,
  cell: string | number | null,
  column: number,
): string {
  if (typeof cell !== "number") return cell === null ? "–" : printable(cell);
  return Number.isInteger(cell) && Math.abs(cell) < 1e9
    ? String(cell)
    : formatNumber(cell, digits?.[column] ?? 5);
}

/** The lines of a table. Numbers are aligned to the right, and a last column of text wraps. */
export function tableLines(
  table: TableSection,
  { width = 100, complete, color }: TextOptions = {},
): string[] {
  const { columns, rows } = table;
  const stride = table.data && !complete
    ? Math.ceil((rows.length - 1) / (MAX_DATA_ROWS - 1)) || 1
    : 1;
  const shown = rows.filter((_, i) => i % stride === 0 || i === rows.length - 1);
  const cells = [
    columns.map(printable),
    ...shown.map((row) => row.map((cell, j) => cellText(table, cell, j))),
  ];
  const numeric = columns.map((_, j) => shown.some((row) => typeof row[j] === "number"));
  const widths = columns.map((_, j) =>
    cells.reduce((most, row) => Math.max(most, widthOf(row[j])), 0)
  );
  const startOf = (j: number): number =>
    widths.slice(0, j).reduce((total, own) => total + own + 2, 2);
  let last = columns.length - 1;
  while (table.data && !complete && last > 1 && startOf(last) + widths[last] > width) last--;
  const indent = startOf(last);
  const lines = cells.flatMap((row) => {
    const lead = row.slice(0, last).map((cell, j) =>
      `${pad(cell, widths[j], numeric[j] ? "right" : "left")}  `
    ).join("");
    if (numeric[last]) return [`  ${lead}${pad(row[last], widths[last], "right")}`];
    if (width - indent < 14 && indent + widths[last] > width) {
      const below = row === cells[0] || row[last] === "" ? [] : wrap(row[last], width - 6);
      return [`  ${lead}`.trimEnd(), ...below.map((line) => `      ${line}`)];
    }
    return wrap(row[last], width - indent).map((line, i) =>
      `${i > 0 ? " ".repeat(indent) : `  ${lead}`}${line}`.trimEnd()
    );
  });
  lines[0] = painter(color).faint(lines[0]);
  const left = [
    shown.length < rows.length && `${shown.length} of ${rows.length} rows`,
    last < columns.length - 1 && `${last + 1} of ${columns.length} columns`,
  ].filter(Boolean);
  return left.length > 0 ? [...lines, `  (${left.join(", ")}; an export holds all)`] : lines;
}

function sectionLines(section: Section, options: TextOptions, paint: Painter): string[] {
  const { width = 100, color, charts = true } = options;
  const heading = (title?: string): string[] => title ? [paint.bold(printable(title))] : [];
  switch (section.kind) {
    case "table":
      return section.rows.length > 0
        ? [...heading(section.title), ...tableLines(section, options)]
        : [];
    case "heading":
      return heading(`== ${section.title} ==`);
    case "chart":
      return charts
        ? [
          terminalChart(section.chart, {
            width: Math.min(width, 100),
            height: CHART_HEIGHT,
            color,
          }),
        ]
        : [];
    case "warnings":
      return section.warnings.length === 0 ? [] : [
        ...heading("Warnings"),
        ...section.warnings.flatMap(({ code, message }) =>
          wrap(`${message} [${code}]`, width - 4).map((line, i) =>
            `  ${i > 0 ? " " : paint.group(1, "!")} ${line}`
          )
        ),
      ];
    case "text": {
      const indent = section.title ? "  " : "";
      const lines = section.lines.flatMap((line) =>
        section.verbatim ? [printable(line)] : wrap(line, width - indent.length)
      );
      return lines.length > 0
        ? [...heading(section.title), ...lines.map((line) => indent + line)]
        : [];
    }
  }
}

/** A report as text for a terminal or a file, with no line end after the last line. */
export function reportText(report: Report, options: TextOptions = {}): string {
  const paint = painter(options.color);
  const parts = report.sections.filter(({ detail }) => options.complete || !detail)
    .map((section) => sectionLines(section, options, paint).join("\n"));
  return [paint.bold(printable(report.title)), ...parts].filter((part) => part !== "").join("\n\n");
}
