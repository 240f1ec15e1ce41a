import { InputError } from "../base/errors.ts";
import { listOf, quote } from "../base/text.ts";
import { validate } from "../base/validate.ts";
import { chooseSheet, hasTimes, listsSettings, sheetsWithData } from "./choose_sheet.ts";
import { type FileSource, readSource, sourceName } from "./files.ts";
import type { FileContent, Format, Sheet } from "./formats/format.ts";
import { readingPlates } from "./formats/instruments/plates.ts";
import { FORMATS } from "./formats/list.ts";
import { type Decoded, decodeGuessing, looksGarbled } from "./formats/text/decode_text.ts";
import { quotePath, refusal, type TableSource } from "./place.ts";
import { type ReadOptions, readOptionsSchema } from "./read_options.ts";
import { fileSetOf } from "./scans/list_files.ts";
import type { SpectrumScan } from "./scans/scan.ts";
import { sheetsOf, withSheets } from "./sheet_tables.ts";
import type { Table } from "./table.ts";
import { countValues, isBlank, type Row } from "./tables/cells.ts";
import { tableFromRows } from "./tables/table_from_rows.ts";

export { type ReadOptions, readOptionsSchema };

function noTable(source: TableSource, rows: Row[], { range }: ReadOptions): InputError {
  const found = range ? `none in ${range}` : rows.every(isBlank) ? "nothing" : "only text";
  return refusal(source, `expected rows of numbers, found ${found}`);
}

/** @param own Whether the bytes are nobody else's, so that their memory can go to the numbers. */
function contentOf(bytes: Uint8Array, file: string, own = false, encoding?: string): FileContent {
  let decoded: Decoded | undefined;
  const text = (): Decoded => {
    if (decoded) return decoded;
    decoded = decodeGuessing(bytes, encoding);
    if (own && bytes.length > 1 << 20) (bytes.buffer as ArrayBuffer).transfer?.(0);
    return decoded;
  };
  return { file, bytes, text };
}

/** The table on one sheet. */
function tableOn(sheet: Sheet, source: TableSource, options: ReadOptions): Table {
  const place = { ...source, sheet: sheet.name };
  if (sheet.table) return sheet.table(place);
  const rows = sheet.rows();
  const table = readingPlates(
    rows,
    place,
    options.range !== undefined,
    (own) => tableFromRows(own, place, options, sheet.separator),
  );
  if (!table) throw noTable(place, rows, options);
  const garbled = sheet.encodingGuessed && table.columns.find(looksGarbled);
  if (garbled) {
    table.warnings?.push({
      code: "encoding",
      message: `The name ${quote(garbled)} was read as Windows-1252. If it is garbled, set ` +
        `${source.spell("encoding")}, or save the file as UTF-8.`,
    });
  }
  return table;
}

function fromWorkbook(sheets: Sheet[], source: TableSource, options: ReadOptions): Table {
  if (options.sheet !== undefined) {
    const sheet = chooseSheet(sheets, options.sheet, source);
    return { ...tableOn(sheet, source, options), sheet: sheet.name };
  }
  const filled = sheetsWithData(sheets);
  if (filled.length === 0) {
    throw refusal(source, "expected rows of numbers, found none on any visible sheet");
  }
  const first = filled.find((sheet) =>
    filled.length === 1 || hasTimes(sheet) || !listsSettings(sheet)
  );
  const sheet = first ?? filled[0];
  const table = tableOn(sheet, source, options);
  const others = filled.filter((other) => other !== sheet).map(({ name }) => quote(name!));
  if (others.length > 0) {
    table.warnings?.push({
      code: "other-sheets",
      message:
        `Sheet ${quote(sheet.name!)} was read. There are numbers on ${listOf(others)} too; ` +
        `choose with ${source.spell("sheet")}. If each is a run, set "runs" to "sheets".`,
    });
  }
  // The conditions of two runs, or a run of two samples, are too small to count as the table.
  const usable = sheets.filter((own) =>
    filled.includes(own) ||
    (!own.hidden && own.rows().filter((row) => countValues(row) > 0).length > 1)
  );
  return withSheets(
    table,
    usable.map((own) => {
      let read: Table | undefined;
      const place = { file: source.file, sheet: own.name };
      return {
        name: own.name!,
        hasTime: usable.length === 1 || hasTimes(own),
        read: () => read ??= { ...tableOn(own, source, options), ...place },
      };
    }),
  );
}

/** The names of a workbook's sheets that seem to hold a table. A text has none. */
export async function listSheets(bytes: Uint8Array, file: string): Promise<string[]> {
  const content = contentOf(bytes, file);
  const format = FORMATS.find((format) => format.hasSheets && format.recognises(content));
  return format ? sheetsWithData(await format.read(content, {})).map(({ name }) => name!) : [];
}

function formatOf(content: FileContent, source: TableSource, { range }: ReadOptions): Format {
  const format = FORMATS.find((one) => !(one.isTextLayout && range) && one.recognises(content));
  if (format) return format;
  throw refusal(source, "it is neither text nor a workbook; export the data as .csv or .xlsx");
}

async function tableIn(
  content: FileContent,
  source: TableSource,
  options: ReadOptions,
): Promise<Table> {
  const format = formatOf(content, source, options);
  if (!format.hasSheets && options.sheet !== undefined && String(options.sheet) !== "1") {
    throw refusal(source, `it is text and has no sheets; leave out ${source.spell("sheet")}`);
  }
  const sheets = await format.read(content, options);
  if (options.timesFrom !== undefined) {
    throw refusal(source, `it is not a folder; leave out ${source.spell("timesFrom")}`);
  }
  if (options.interval !== undefined && !sheets.some(({ scans }) => scans)) {
    const cause = "it is neither a folder nor an instrument's series of spectra";
    throw refusal(source, `${cause}; leave out ${source.spell("interval")}`);
  }
  return format.hasSheets
    ? fromWorkbook(sheets, source, options)
    : tableOn(sheets[0], source, options);
}

/** The spectrum in one file of a series. */
async function scanIn(source: TableSource, options: ReadOptions): Promise<SpectrumScan> {
  const content = contentOf(await readSource(source.file), source.file, true, options.encoding);
  const format = formatOf(content, source, options), sheets = await format.read(content, options);
  const sheet = format.hasSheets && options.sheet !== undefined
    ? chooseSheet(sheets, options.sheet, source)
    : sheetsWithData(sheets)[0] ?? sheets[0];
  if (!sheet) throw refusal(source, "expected a spectrum, found no sheet");
  if (sheet.scans?.length === 1) return sheet.scans[0];
  if (sheet.scans) throw refusal(source, `expected one spectrum, found ${sheet.scans.length}`);
  const { plainScan } = await import("./scans/plain_scan.ts");
  return plainScan(tableOn(sheet, source, options), sheet.rows(), source);
}

/** The table in a file, or that of the files in a folder. */
async function tableAt(
  input: FileSource,
  source: TableSource,
  options: ReadOptions,
): Promise<Table> {
  const files = fileSetOf(input);
  if (files) {
    const { readFolder } = await import("./scans/read_folder.ts");
    return await readFolder(files, (file) => scanIn({ ...source, file }, options), source, options);
  }
  const bytes = await readSource(input);
  const content = contentOf(bytes, source.file, bytes !== input, options.encoding);
  return await tableIn(content, source, options);
}

/** {@link readTable} for callers that spell the options or name the file in their own way. */
export async function readTableFrom(
  input: FileSource,
  given: unknown,
  origin: { file?: string; spell?: (option: string) => string },
): Promise<Table> {
  if ((input as unknown) instanceof Promise) {
    throw new InputError("Cannot read a table: the source is a promise; await it first");
  }
  if (typeof input !== "string" && !(input instanceof URL) && !(input instanceof Uint8Array)) {
    throw new InputError("Cannot read a table: expected a path, a URL or a Uint8Array");
  }
  if (typeof input === "string" && input.includes("\n")) {
    throw new InputError(
      "Cannot read a table: expected a path, found lines of text; pass text as " +
        "new TextEncoder().encode(text)",
    );
  }
  const file = origin.file ?? sourceName(input);
  const options = validate(readOptionsSchema, given, `read ${quotePath(file)}`, origin);
  const spell = origin.spell ?? ((option: string) => `the option "${option}"`);
  const table = await tableAt(input, { file, spell }, options);
  const { columns, rows, censored, labels, settings, widenedFrom, sheet, lines, warnings } = table;
  const isNamed = origin.file !== undefined || !(input instanceof Uint8Array);
  const place = { ...isNamed && { file }, ...sheet && { sheet } };
  return withSheets({
    columns,
    rows,
    ...labels?.length && { labels },
    ...settings?.length && { settings },
    ...widenedFrom &&
      { widenedFrom: { ...widenedFrom, table: { ...widenedFrom.table, ...place } } },
    ...censored?.length && { censored },
    ...place,
    ...lines && { lines },
    warnings,
  }, sheetsOf(table));
}

/**
 * Reads a table of numbers from text, a workbook or an instrument's file, as a lab saved it.
 * The separator, decimal mark, encoding, header and layout are worked out from the content. What
 * is left out or assumed is listed in the table's `warnings`.
 *
 * @param source A path, a URL, a file's bytes, or `"-"` for standard input. A folder, or a
 * pattern such as `"run/t=*.txt"`, is a series of files with one spectrum each.
 * @param options Overrides for what is otherwise worked out.
 * @throws {InputError} If a cell is not a number or reads two ways, naming its line and column.
 * @example Semicolons, decimal commas and a missing value
 * ```ts
 * import assert from "node:assert/strict";
 * const table = await readTable(new TextEncoder().encode("t (min);m (g)\n0;n.d.\n5;0,25\n"));
 * assert.deepEqual(table.columns, ["t (min)", "m (g)"]);
 * assert.deepEqual(table.rows, [[0, NaN], [5, 0.25]]);
 * ```
 */
export function readTable(
  source: string | URL | Uint8Array,
  options: ReadOptions = {},
): Promise<Table> {
  return readTableFrom(source, options, {});
}
