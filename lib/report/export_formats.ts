/** The content of each kind of export. */
import type { Chart } from "../base/chart.ts";
import { InputError } from "../base/errors.ts";
import type { Report, Section, TableSection } from "../base/report.ts";
import { printable } from "../base/text.ts";
import { alignedText, separatedText } from "../data/write_table.ts";
import type { FitResult } from "../fit/result/result.ts";
import { dataPlots } from "./fit_charts.ts";
import { joinedSeriesTable, matrixTables, seriesTable } from "./fit_tables.ts";
import { reportHtml } from "./html.ts";
import { figureSvg } from "./svg.ts";
import { reportText } from "./text.ts";

const FEW_CHARTS = 8;

/** What is exported: a result, its report, and the result again if it is that of a fit. */
export interface Exported {
  result: object;
  report: Report;
  fit?: FitResult;
}

/** The tables that hold a result's raw numbers. */
function dataTables({ report, fit }: Exported): TableSection[] {
  if (fit) return [joinedSeriesTable(fit) ?? [], matrixTables(fit)].flat();
  return report.sections.flatMap((part) => part.kind === "table" && part.data ? [part] : []);
}

function csv(exported: Exported): string {
  const data = dataTables(exported);
  const tables = data.length > 0
    ? data
    : exported.report.sections.flatMap((part) => part.kind === "table" ? [part] : []);
  if (tables.length === 0) throw new InputError("the result has no table; choose another format");
  return separatedText(
    tables.flatMap((
      { title, columns, rows },
      i,
    ) => [...i > 0 ? [[]] : [], ...tables.length > 1 ? [[title]] : [], columns, ...rows]),
  );
}

/** SFEModeling's layout: all but the table of data is a comment, so that the file reads as one. */
function text(exported: Exported): string {
  const { report, fit } = exported;
  const data = dataTables(exported);
  const [table] = data;
  const isNumbers = table?.rows.every((row) => row.every((cell) => typeof cell !== "string"));
  const options = { charts: false, complete: true };
  if (!isNumbers || (!fit && data.length > 1)) return `${reportText(report, options)}\n`;
  const sections = report.sections.filter((section) => section !== table);
  const lines = reportText({ ...report, sections }, options).split("\n");
  return [...lines, "", printable(table.title)].map((line) => `${`# ${line}`.trimEnd()}\n`).join(
    "",
  ) +
    alignedText(table.columns, table.rows);
}

function svg({ report, fit }: Exported): string {
  const all = report.sections.flatMap((section) => section.kind === "chart" ? [section] : []);
  const main = all.filter(({ detail }) => !detail);
  const charts = (main.length > 0 ? main : all).map(({ chart }) => chart);
  // The terminal shows only the first few experiments of a fit; a figure has them all.
  const plots: Chart[] = !fit
    ? charts
    : fit.experiments.some(({ matrices }) => matrices?.length)
    ? all.map(({ chart }) => chart)
    : fit.experiments.flatMap(dataPlots);
  if (plots.length === 0) throw new InputError("the result has no chart; choose another format");
  return figureSvg(report.title, plots);
}

/** A page is read from the top, so warnings and a few charts come right after the first table. */
function inPageOrder(sections: Section[]): Section[] {
  const first = sections.findIndex(({ kind }) => kind === "table");
  const charts = sections.filter(({ kind }) => kind === "chart").length;
  const rank = ({ kind }: Section, i: number): number =>
    i <= first ? 0 : kind === "warnings" ? 1 : kind === "chart" && charts <= FEW_CHARTS ? 2 : 3;
  return [0, 1, 2, 3].flatMap((own) => sections.filter((part, i) => rank(part, i) === own));
}

function html({ report, fit }: Exported): string {
  const values = fit?.experiments.flatMap((experiment) => {
    const table = seriesTable(experiment);
    return table ? [{ ...table, title: `Measured and calculated values: ${table.title}` }] : [];
  });
  const sections = fit ? inPageOrder(report.sections) : report.sections;
  return reportHtml({ ...report, sections: [...sections, ...values ?? []] });
}

async function workbook({ report, fit }: Exported, type: "xlsx" | "ods"): Promise<Uint8Array> {
  const { fitSheets, reportSheets, workbookBytes } = await import("./workbook.ts");
  return workbookBytes(fit ? fitSheets(fit, report) : reportSheets(report), type);
}

/**
 * The content of a file with an extension, given in lower case and without its dot.
 *
 * @throws {InputError} If the result has nothing for that format. The message is a clause.
 */
export async function exportContent(
  extension: string,
  exported: Exported,
): Promise<string | Uint8Array> {
  if (extension === "xlsx" || extension === "ods") return await workbook(exported, extension);
  if (extension === "json") return `${JSON.stringify(exported.result)}\n`;
  if (extension === "html" || extension === "htm") return html(exported);
  return (extension === "svg" ? svg : extension === "csv" ? csv : text)(exported);
}
