/** Tells the sheets of a workbook apart: tables of data, lists of settings, and the one that is asked for. */
import { listOf, quote, suggest } from "../base/text.ts";
import type { Sheet } from "./formats/format.ts";
import { refusal, type TableSource } from "./place.ts";
import { RUN_LABEL } from "./runs/words.ts";
import {
  type Cell,
  countValues,
  isBlank,
  isKind,
  isValue,
  type Row,
  textOf,
} from "./tables/cells.ts";
import { isTimeHeader } from "./tables/header.ts";

const SETTINGS_SHEET =
  /^(?:(?:run |experimental )?condi(?:[tcçz][a-zà-ž]*)|settings?|param[a-zà-ž]*|bedingungen|design|metadata)$/i;

/** The visible sheets that seem to hold a table, or failing that any numbers. */
export function sheetsWithData(sheets: Sheet[]): Sheet[] {
  const sizes = sheets.map((sheet) =>
    sheet.hidden ? 0 : sheet.rows().reduce((sum, row) => {
      const values = countValues(row);
      return sum + (values >= 2 ? 1 : values * 1e-9);
    }, 0)
  );
  const least = Math.min(3, Math.max(...sizes, 1e-9));
  return sheets.filter((_, i) => sizes[i] >= least);
}

export function chooseSheet(sheets: Sheet[], wanted: string | number, source: TableSource): Sheet {
  const fold = (name: string | number): string => String(name).trim().normalize().toLowerCase();
  const named = sheets.find(({ name }) => name === String(wanted)) ??
    sheets.find(({ name }) => fold(name!) === fold(wanted));
  const numbered = sheets[Number(wanted) - 1];
  const sheet = typeof wanted === "number" ? numbered ?? named : named ?? numbered;
  if (sheet) return sheet;
  const names = sheets.map(({ name }) => name!);
  const hint = Number.isInteger(Number(wanted))
    ? `; it has ${listOf(names.map(quote))}`
    : suggest(String(wanted), names);
  throw refusal(source, `there is no sheet ${quote(String(wanted))}${hint}`);
}

/** Whether a sheet has a column that is headed as a time, and is not a list of settings by name. */
export function hasTimes(sheet: Sheet): boolean {
  if (SETTINGS_SHEET.test(sheet.name ?? "")) return false;
  const rows = sheet.rows().slice(0, 60);
  return rows.some(({ cells }, i) =>
    Array.isArray(cells) && cells.some((cell, j) => {
      if (!isKind(cell, "text") || textOf(cell) === "T" || !isTimeHeader(textOf(cell))) {
        return false;
      }
      const below = rows.slice(i + 1, i + 9).filter((row) => isValue(row.cells[j]));
      return new Set(below.map((row) => textOf(row.cells[j]))).size > 1;
    })
  );
}

/** Whether a sheet lists settings: by its name, or by a word or a run's number before each line. */
export function listsSettings(sheet: Sheet): boolean {
  if (SETTINGS_SHEET.test(sheet.name ?? "")) return true;
  const rows = sheet.rows().filter((row) => !isBlank(row));
  const firstOf = ({ cells }: Row): Cell => [...cells].find((cell) => !isKind(cell, "empty"))!;
  const isOnceEach = new Set(rows.map((row) => textOf(firstOf(row)))).size === rows.length;
  const isNumbered = rows.some((row) => RUN_LABEL.test(textOf(firstOf(row))));
  return isOnceEach && (isNumbered || rows.every((row) => isKind(firstOf(row), "text")));
}
