/** A report as pages that each suit a small screen. */
import {
  type Chart,
  clip,
  counted,
  type Report,
  reportText,
  type Section,
  tableLines,
  type TableSection,
  terminalChart,
} from "../../../lib/front_end.ts";
import { color, paint } from "../lines.ts";
import type { Size } from "../screen.ts";
import type { Page } from "../widgets/pages.ts";

/** The fewest lines in which a chart says anything. */
const SMALLEST_CHART = 8;

/** The pages of special kinds of chart, and what the titles of those look like. */
const CHART_PAGES: [string, RegExp][] = [
  ["Laws", /^(?:\w+ plot|Law) of /],
  ["Residuals", /residuals$/],
  ["Profiles", /^Profile of /],
];

function chartLines(chart: Chart, size: Size): string[] {
  return terminalChart(chart, { ...size, color }).split("\n");
}

function textPage(title: string, sections: Section[]): Page {
  const options = { color, complete: true };
  return {
    title,
    lines: ({ width }) => reportText({ title: "", sections }, { ...options, width }).split("\n"),
  };
}

/** A table with one line for each row: a last column of text is cut, since Details has it whole. */
function brief(table: TableSection, width: number): string[] {
  return tableLines(table, { width: Infinity }).map((line, i) =>
    i === 0 ? paint.faint(clip(line, width)) : clip(line, width)
  );
}

/** As many items of a list with commas as fit on a line. */
function leading(list: string, width: number): string {
  const end = list.length > width ? list.lastIndexOf(", ", width) : -1;
  return clip(end > 0 ? list.slice(0, end) : list, width);
}

/**
 * The summary, the warnings, the charts by kind, and everything else.
 *
 * @param usual The page of the charts that are of no special kind.
 */
export function resultPages({ title, sections }: Report, usual = "Fit"): Page[] {
  const warnings = sections.flatMap((part) =>
    part.kind === "warnings" && !part.detail ? part.warnings : []
  );
  const charts = sections.flatMap((part) => part.kind === "chart" ? [part] : []);
  const first = sections.findIndex(({ kind }) => kind === "table");
  const summary = (size: Size): string[] => {
    const { width, height } = size, codes = [...new Set(warnings.map(({ code }) => code))];
    const alert = `! ${counted(warnings.length, "warning")} on the next page: ${codes.join(", ")}`;
    const lines = [
      paint.bold(clip(title, width)),
      ...sections.slice(0, first + 1).flatMap((part) =>
        part.kind === "table"
          ? brief(part, width)
          : part.kind === "text"
          ? part.lines.map((line) => leading(line, width))
          : []
      ),
      ...warnings.length > 0 ? [paint.group(1, clip(alert, width))] : [],
    ];
    const lead = charts.find(({ detail }) => !detail), room = height - lines.length;
    return lead && room >= SMALLEST_CHART
      ? [...lines, ...chartLines(lead.chart, { width, height: room })]
      : lines;
  };
  const pageOf = ({ title }: Chart): string =>
    CHART_PAGES.find(([, pattern]) => pattern.test(title))?.[0] ?? usual;
  const chartPages = [usual, ...CHART_PAGES.map(([title]) => title)].flatMap((title): Page[] => {
    const own = charts.map(({ chart }) => chart).filter((chart) => pageOf(chart) === title);
    const lines = (size: Size): string[] => own.flatMap((chart) => chartLines(chart, size));
    return own.length > 0 ? [{ title, lines }] : [];
  });
  return [
    { title: "Summary", lines: summary },
    ...warnings.length > 0 ? [textPage("Warnings", [{ kind: "warnings", warnings }])] : [],
    ...chartPages,
    textPage(
      "Details",
      sections.filter((part) => part.kind !== "chart" && (part.kind !== "warnings" || part.detail)),
    ),
  ];
}
