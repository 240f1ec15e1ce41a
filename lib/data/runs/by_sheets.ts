/** Finds the sheets of a workbook that are runs, and the one that lists their conditions. */
import { basename } from "node:path";
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { sheetsOf, type SheetTable } from "../sheet_tables.ts";
import { isTimeHeader, type Table } from "../table.ts";
import { listedIn } from "./conditions_table.ts";
import { readHeading } from "./heading.ts";
import { refusalFor } from "./roles.ts";
import { conditionsInText } from "./stated_conditions.ts";
import { RUN_LABEL } from "./words.ts";

/** The runs of a workbook. */
export interface WorkbookRuns {
  tables: Table[];
  /** The sheet that has a line for each of them. */
  conditions?: Table;
  /** The sheets with numbers that are neither. */
  others: string[];
}

function tryToRead({ read }: SheetTable<Table>): Table | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The sheet that lists others by name, and those that it lists. */
function findListing(
  sheets: SheetTable<Table>[],
): { listing: Table; listed: string[] } | undefined {
  const names = sheets.map(({ name }) => name);
  for (const sheet of sheets.filter(({ hasTime }) => !hasTime)) {
    const listing = tryToRead(sheet);
    const listed = listing ? listedIn(listing, names.filter((name) => name !== sheet.name)) : [];
    const hasLabels = listing?.labels || listing?.columns.some((header) => RUN_LABEL.test(header));
    if (listed.length > 1 && hasLabels) return { listing: listing!, listed };
  }
  return undefined;
}

/** The sheet of a table's workbook that lists the table's columns as runs, if there is one. */
export function listingOfColumns(table: Table): Table | undefined {
  const names = table.columns.map((header) => readHeading(header).name);
  const others = (sheetsOf(table) ?? []).filter(({ name, hasTime }) =>
    !hasTime && name !== table.sheet
  );
  return others.map(tryToRead).find((listing) =>
    listing?.labels?.some(({ name }) => RUN_LABEL.test(name)) && listedIn(listing, names).length > 1
  );
}

/** The table of conditions in a file. Of a whole workbook, that is its sheet without times. */
export function settingsTableOf(table: Table): Table {
  const sheets = sheetsOf(table) ?? [];
  if (sheets.length < 2) return table;
  return findListing(sheets)?.listing ?? sheets.find(({ hasTime }) => !hasTime)?.read() ?? table;
}

/** Whether sheets are named as runs are: "Run 1" and "Run 2", or "40 °C" and "60 °C". */
function namedAsRuns(names: string[]): boolean {
  const isRun = (name: string): boolean =>
    RUN_LABEL.test(name.replace(/[\s_#-]*\d+$/, "")) || /^R\d+$/.test(name);
  return names.every(isRun) || names.every((name) => conditionsInText(name).conditions.length > 0);
}

/**
 * The sheets that are runs, or nothing if the workbook does not plainly hold a run on each.
 *
 * @param asked Whether the user says that it does.
 * @param given The user's table of conditions, which may be one of the sheets.
 * @throws {InputError} If sheets were asked for and there are none, or one cannot be read.
 */
export function runSheets(table: Table, asked: boolean, given?: Table): WorkbookRuns | undefined {
  const all = sheetsOf(table);
  if (!all && asked) {
    refusalFor(table)(
      `${
        optionName("runs")
      } is "sheets", but the data are not a whole workbook; name the file alone, without a sheet`,
      "runs",
    );
  }
  if (!all || (all.length < 2 && !asked)) return undefined;
  const found = given ? undefined : findListing(all);
  const conditions = given ?? found?.listing;
  const sheets = all.filter(({ name }) =>
    name !== conditions?.sheet || basename(conditions.file ?? "") !== basename(table.file ?? "")
  );
  const listed = found?.listed ?? (given ? listedIn(given, sheets.map(({ name }) => name)) : []);
  const timed = sheets.filter(({ name, hasTime }) => hasTime || listed.includes(name));
  const usual = timed.length > 0 ? timed : sheets;
  const chosen = asked || listed.length < 2
    ? usual
    : usual.filter(({ name }) => listed.includes(name));
  if (!asked && listed.length < 2) {
    if (chosen.length < 2 || !namedAsRuns(chosen.map(({ name }) => name))) return undefined;
    const axisOf = ({ columns }: Table): string =>
      columns.some(isTimeHeader) ? "t" : readHeading(columns[0]).name;
    if (!chosen.every((sheet) => axisOf(sheet.read()) === axisOf(table))) return undefined;
  }
  const others = sheets.filter((sheet) => !chosen.includes(sheet)).map(({ name }) => name);
  return { tables: chosen.map(({ read }) => read()), conditions: found?.listing, others };
}
