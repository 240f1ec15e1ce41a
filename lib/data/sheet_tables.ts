/** Keeps a workbook's other sheets within reach of the table that was read from it. */

/** A sheet that seems to hold a table. */
export interface SheetTable<Read> {
  name: string;
  /** Whether one of its columns is headed as a time. */
  hasTime: boolean;
  /** @throws {InputError} If its table cannot be read. */
  read(): Read;
}

const SHEETS = new WeakMap<object, SheetTable<unknown>[]>();

/** The sheets of the workbook that a table was read from, unless a sheet was chosen. */
export function sheetsOf<Read extends object>(table: Read): SheetTable<Read>[] | undefined {
  return SHEETS.get(table) as SheetTable<Read>[] | undefined;
}

/** Notes the sheets of the workbook that a table was read from. */
export function withSheets<Read extends object>(
  table: Read,
  sheets: SheetTable<unknown>[] | undefined,
): Read {
  if (sheets) SHEETS.set(table, sheets);
  return table;
}
