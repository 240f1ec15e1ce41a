/** Reports and fits as workbooks, in which every number is a number. */
import { InputError } from "../base/errors.ts";
import type { Report, Section, TableSection } from "../base/report.ts";
import { printable, quote } from "../base/text.ts";
import { unzip, zip } from "../data/formats/zip.ts";
import { type CellObject, utils, type WorkSheet, write } from "../deps/xlsx.ts";
import type { ExperimentResult, FitResult } from "../fit/result/result.ts";
import { matrixTables, seriesTable } from "./fit_tables.ts";

type Cell = string | number | null | undefined | CellObject;

/** A sheet's wanted name and its cells. */
export interface ReportSheet {
  name: string;
  rows: Cell[][];
}

/** Excel's limits. */
const [MAX_ROWS, MAX_COLUMNS, LONGEST_NAME, LONGEST_TEXT] = [1_048_576, 16_384, 31, 32_767];
const MAX_MATRIX_CELLS = 250_000;
const SUMMARY = "Summary";

/** Names that Excel accepts: short, distinct in any case, and without `\ / ? * [ ] :`. */
export function sheetNames(wanted: readonly string[]): string[] {
  // Excel keeps the name "History" for itself.
  const taken = new Set(["history"]);
  return wanted.map((name) => {
    const plain = printable(name).replace(/[\\/?*:]/g, "-").replaceAll("[", "(")
      .replaceAll("]", ")").replace(/^['\s]+/, "");
    for (let copy = 1;; copy++) {
      const suffix = copy > 1 ? ` (${copy})` : "";
      const stem = plain.slice(0, LONGEST_NAME - suffix.length).replace(/['\s\p{Cs}]+$/u, "");
      const candidate = (stem || "Sheet") + suffix;
      if (taken.has(candidate.toLowerCase())) continue;
      taken.add(candidate.toLowerCase());
      return candidate;
    }
  });
}

function tableRows({ columns, rows }: TableSection): Cell[][] {
  return [columns, ...rows];
}

function sectionRows(section: Section): Cell[][] {
  switch (section.kind) {
    case "heading":
      return [[section.title]];
    case "table":
      return section.data ? [] : [[section.title], ...tableRows(section)];
    case "text":
      return [...section.title ? [section.title] : [], ...section.lines].map((line) => [line]);
    case "warnings": {
      const rows = section.warnings.map(({ code, message }) => [code, message]);
      return [["Warnings"], ...rows.length > 0 ? rows : [["none"]]];
    }
    case "chart":
      return [];
  }
}

function summarySheet({ title, sections }: Report): ReportSheet {
  const parts = sections.map(sectionRows).filter((rows) => rows.length > 0);
  return { name: SUMMARY, rows: [[title], ...parts.flatMap((rows) => [[], ...rows])] };
}

function tableSheet(table: TableSection): ReportSheet {
  return { name: table.title, rows: tableRows(table) };
}

/** A sheet for each table of data, then one for the rest of a report. */
export function reportSheets(report: Report): ReportSheet[] {
  const data = report.sections.flatMap((part) => part.kind === "table" && part.data ? [part] : []);
  return [...data.map(tableSheet), summarySheet(report)];
}

/** A number whose format shows its unit, since the layout has no column for one. */
function withUnit(value: number | null, unit: string): Cell {
  if (value === null || !Number.isFinite(value)) return null;
  const size = Math.abs(value);
  const digits = size === 0 || (size >= 0.01 && size < 1e5) ? "0.0####" : "0.0000E+00";
  const suffix = printable(unit).replace(/["\\]/g, "").slice(0, 60);
  return { t: "n", v: value, z: suffix ? `${digits}" ${suffix}"` : digits };
}

/** SFEModeling's layout: the parameters in columns A and B, and the table from column C. */
function experimentSheet(
  experiment: ExperimentResult,
  { objective, units }: FitResult,
): ReportSheet {
  const estimates = Object.entries({ ...experiment.parameters, ...experiment.derived });
  const left = [
    ["Parameter", "Value"],
    ...estimates.map(([name, { value, unit }]) => [name, withUnit(value, unit)]),
    ["SSR", withUnit(objective, units.objective)],
  ];
  const table = seriesTable(experiment);
  const right = table ? tableRows(table) : [];
  const rows = Array.from(
    { length: Math.max(left.length, right.length) },
    (_, i) => [...left[i] ?? [null, null], ...right[i] ?? []],
  );
  return { name: experiment.name, rows };
}

/** A matrix's sheet. One that would take minutes and gigabytes to write says where to get it. */
function matrixSheet(table: TableSection): ReportSheet {
  const { title, rows, columns } = table;
  if (rows.length * columns.length <= MAX_MATRIX_CELLS) return tableSheet(table);
  const size = `${rows.length} rows and ${columns.length} columns`;
  return { name: title, rows: [[`This matrix has ${size}. Export the result as .csv to get it.`]] };
}

/** A sheet for each experiment and each matrix, then the summary with its statistics as numbers. */
export function fitSheets(result: FitResult, { title, sections }: Report): ReportSheet[] {
  const { statistics, units, objective, evaluations } = result;
  const figures: Section = {
    kind: "table",
    title: "Statistics",
    columns: ["Statistic", "Value", "Unit"],
    rows: [
      ["Sum of squares", objective, units.objective],
      ["RMSE", statistics.rmse, units.rmse],
      ["R²", statistics.r2],
      ["AICc", statistics.aicc],
      ["BIC", statistics.bic],
      ["Points", statistics.points],
      ["Degrees of freedom", statistics.degreesOfFreedom],
      ["Evaluations", evaluations],
    ],
  };
  const after = sections.findIndex(({ kind }) => kind === "table") + 1;
  return [
    ...result.experiments.map((experiment) => experimentSheet(experiment, result)),
    ...matrixTables(result).map(matrixSheet),
    summarySheet({ title, sections: sections.toSpliced(after, 0, figures) }),
  ];
}

function stored(cell: Cell): Cell {
  if (typeof cell === "number") return Number.isFinite(cell) ? cell : null;
  return typeof cell === "string" ? printable(cell).slice(0, LONGEST_TEXT) || null : cell;
}

function worksheetOf({ name, rows }: ReportSheet): WorkSheet {
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  if (rows.length > MAX_ROWS || width > MAX_COLUMNS) {
    throw new InputError(
      `the sheet ${quote(name)} has ${rows.length} rows and ${width} columns, which is more ` +
        "than a workbook holds; export .csv instead",
    );
  }
  const sheet = utils.aoa_to_sheet(rows.map((row) => row.map(stored)), { dense: true });
  const widths = Array.from({ length: width }, () => 12);
  for (const row of rows.slice(0, 200)) {
    // The last text of a row runs on over the empty cells beside it.
    for (const [j, cell] of row.entries()) {
      const isCut = typeof cell === "string" && (j < row.length - 1 || row === rows[0] && j > 0);
      const wanted = isCut ? cell.length : typeof cell === "object" && cell ? 20 : 0;
      widths[j] = Math.max(widths[j], Math.min(40, wanted + 2));
    }
  }
  sheet["!cols"] = widths.map((wch) => ({ wch }));
  return sheet;
}

/** OpenDocument wants `mimetype` first and not compressed, so that a file's start tells its kind. */
function withMimetypeFirst(archive: Uint8Array): Uint8Array {
  const entries = unzip(archive, "the export");
  const [first] = entries.splice(entries.findIndex(({ name }) => name === "mimetype"), 1);
  return zip([first, ...entries], (name) => name !== "mimetype");
}

/** The bytes of a workbook. Its last sheet is the summary, and has first claim on that name. */
export function workbookBytes(sheets: ReportSheet[], bookType: "xlsx" | "ods"): Uint8Array {
  const book = utils.book_new();
  const [summary, ...names] = sheetNames([SUMMARY, ...sheets.slice(0, -1).map(({ name }) => name)]);
  for (const [i, sheet] of sheets.entries()) {
    utils.book_append_sheet(book, worksheetOf(sheet), names[i] ?? summary);
  }
  const compression = bookType === "xlsx";
  const bytes = new Uint8Array(
    write(book, { type: "array", bookType, bookSST: true, compression }),
  );
  return bookType === "ods" ? withMimetypeFirst(bytes) : bytes;
}
