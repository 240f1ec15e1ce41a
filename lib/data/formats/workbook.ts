/** Turns a workbook into rows of cells, sheet by sheet. */
import { InputError, messageOf } from "../../base/errors.ts";
import { type CellObject, read, SSF, type WorkSheet } from "../../deps/xlsx.ts";
import { checkLimit } from "../limits.ts";
import { quotePath } from "../place.ts";
import { type Cell, EMPTY, readCell, type Row } from "../tables/cells.ts";
import type { Sheet } from "./format.ts";
import { checkSheetExtent, tamedWorkbook } from "./workbook_size.ts";

const ERRORS: Record<number, string> = {
  0x00: "#NULL!",
  0x07: "#DIV/0!",
  0x0f: "#VALUE!",
  0x17: "#REF!",
  0x1d: "#NAME?",
  0x24: "#NUM!",
  0x2a: "#N/A",
};

function percentage(rough: number): Cell {
  const value = Number(rough.toPrecision(15));
  return { kind: "digits", text: `${value}%`, value, unit: "%" };
}

/**
 * A cell of an OpenDocument file that shows a percentage. SheetJS drops a format that is set for a
 * whole column, so only the shown text says whether the sign stands for a factor of 100.
 */
function shownPercentage(value: number, shown: string): Cell {
  const [, whole = "", decimals = ""] = /(\d+)(?:[.,](\d+))?\s*%/.exec(shown) ?? [];
  const miss = Math.abs(Number(`${whole}.${decimals}`) - 100 * Math.abs(value));
  return percentage(miss <= 0.51 / 10 ** decimals.length ? 100 * value : value);
}

/** A number whose format writes a unit after it, as `0.00" h"` does. A comma there scales it. */
function withFormatUnit(value: number, format: string): Cell {
  const [, literal = ""] =
    /(?:[0#?]|General)((?:"[^"]*"|\\.| )+)(?:_.)*$/.exec(format.split(";")[0]) ?? [];
  const unit = literal.replace(/["\\]/g, "").trim();
  const shown = unit === "" ? EMPTY : readCell(`1 ${unit}`);
  if (typeof shown === "number" || !shown.unit) return value;
  return { kind: "digits", text: `${value} ${unit}`, value, unit: shown.unit };
}

/** A number as its format shows it: times and dates are stored in days, percentages as fractions. */
function formatted(value: number, format: string): Cell {
  const codes = format.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, "");
  if (codes.includes("%")) return percentage(value * 100);
  if (!SSF.is_date(format)) return withFormatUnit(value, format);
  // A day's fraction is not exact in binary; no clock in a lab resolves less than 0.1 ms.
  const minutes = Math.round(value * 864e6) / 6e5;
  const isDate = /[dy]/i.test(codes) || !/[hs]|\[m/i.test(codes) || value > 10_000;
  const text = SSF.format(isDate ? "yyyy-mm-dd hh:mm:ss" : "[h]:mm:ss", Math.abs(value));
  if (isDate) return { kind: "date", text: text.replace(" 00:00:00", ""), value: minutes };
  const shows = !/h/i.test(codes) ? "m:ss" : /s/i.test(codes) ? "h:mm:ss" : "h:mm";
  return { kind: "clock", text, value: minutes, shows };
}

function cellOf(cell: CellObject | undefined): Cell {
  if (!cell) return EMPTY;
  if (cell.f && (cell.t === "z" || cell.v === undefined)) {
    return { kind: "text", text: `=${cell.f}` };
  }
  if (cell.t === "z" || cell.v === undefined) return EMPTY;
  if (cell.t === "e") return readCell(ERRORS[cell.v as number] ?? "#ERROR!");
  if (typeof cell.v !== "number") return readCell(String(cell.v));
  if (!Number.isFinite(cell.v)) return { kind: "text", text: String(cell.v) };
  if (cell.w?.endsWith("%")) return shownPercentage(cell.v, cell.w);
  return typeof cell.z === "string" && cell.z !== "General" ? formatted(cell.v, cell.z) : cell.v;
}

function rowsOf(sheet: WorkSheet, file: string): Row[] {
  checkSheetExtent(sheet, file);
  const rows: Row[] = [];
  let size = 0;
  // Both levels are sparse arrays, whose holes forEach skips.
  (sheet["!data"] as CellObject[][] | undefined)?.forEach((stored, i) => {
    const cells: Cell[] = [];
    stored?.forEach((content, j) => {
      const cell = cellOf(content);
      if (cell === EMPTY) return;
      while (cells.length < j) cells.push(EMPTY);
      cells.push(cell);
    });
    checkLimit("cells", size += cells.length, file);
    if (rows.length > 0 && rows.at(-1)!.line < i) rows.push({ line: i, cells: [] });
    rows.push({ line: i + 1, cells });
  });
  return rows;
}

function isOpenDocument(bytes: Uint8Array): boolean {
  return /opendocument[.:]/.test(String.fromCharCode(...bytes.subarray(0, 1024)));
}

/**
 * The sheets of an `.xlsx`, `.xls` or `.ods` file.
 *
 * @throws {InputError} If it is damaged, locked with a password, or over a limit.
 */
export function splitWorkbook(bytes: Uint8Array, file: string): Sheet[] {
  // SheetJS logs a complaint about the default number formats of every LibreOffice file.
  const log = console.error;
  console.error = () => {};
  try {
    const book = read(tamedWorkbook(bytes, file), {
      type: "array",
      dense: true,
      cellNF: true,
      cellText: isOpenDocument(bytes),
      cellHTML: false,
      sheetStubs: true,
    });
    return book.SheetNames.map((name, i) => ({
      name,
      hidden: Boolean(book.Workbook?.Sheets?.[i]?.Hidden),
      rows: () => rowsOf(book.Sheets[name] ?? {}, file),
    }));
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = /password|encrypt/i.test(messageOf(error))
      ? "the workbook is locked with a password; save a copy without one"
      : "it is a damaged workbook, or not a workbook; open it and save it again as .xlsx or .csv";
    throw new InputError(`Cannot read ${quotePath(file)}: ${cause}`, { file });
  } finally {
    console.error = log;
  }
}
