/** Knows a data file by its numbers, since a saved result has its data but not their paths. */
import { readSource } from "./files.ts";
import { FORMATS } from "./formats/list.ts";
import { decodeGuessing } from "./formats/text/decode_text.ts";
import { listSheets, readTable } from "./read_table.ts";
import { storedTable } from "./table.ts";
import type { Row } from "./tables/cells.ts";

type Rows = (number | null)[][];

/** The share of a table's values that a file must hold. The rest may have been corrected since. */
const MIN_SHARE = 0.8;
/** Fewer distinct values than this could be in any file by chance. */
const MIN_VALUES = 3;
/** Of a larger table, an even sample of about this many values is looked for. */
const MAX_VALUES = 2000;

/** The tables anywhere inside a value. */
function tablesIn(value: unknown): Rows[] {
  if (typeof value !== "object" || value === null) return [];
  const { rows } = value as { rows?: unknown };
  return Array.isArray(rows) ? [rows] : Object.values(value).flatMap(tablesIn);
}

/** A number's significant digits, which no decimal mark, grouping or prefix of a unit changes. */
function digitsOf(text: string): string {
  return text.replace(/e.*|\D/g, "").replace(/^0+|0+$/g, "");
}

/** The same for a value, without the error that binary fractions leave in its last places. */
function digitsOfValue(value: number): string {
  return digitsOf(value.toPrecision(12));
}

/** The digits of a table's measurements. Times are left out: they may be dates, and are round. */
function fingerprintOf(rows: Rows): string[] {
  const values = rows.flatMap((row) => row.length > 1 ? row.slice(1) : row);
  const stride = Math.ceil(values.length / MAX_VALUES);
  const sample = values.filter((value, i) => i % stride === 0 && Number.isFinite(value));
  return [...new Set((sample as number[]).map(digitsOfValue))].filter(({ length }) => length > 1);
}

/** What a file says: its text, or else its sheets' names, and their cells with tabs between them. */
async function textOf(bytes: Uint8Array, file: string): Promise<string> {
  const content = { file, bytes, text: () => decodeGuessing(bytes) };
  const format = FORMATS.find((one) => one.recognises(content));
  if (!format) return "";
  if (!format.hasSheets && !bytes.subarray(0, 1024).includes(0)) return content.text().text;
  const lineOf = ({ cells }: Row): string =>
    Array.from(cells, (cell) => typeof cell === "number" ? String(cell) : cell.text).join("\t");
  const sheets = await format.read(content, {});
  return sheets.flatMap((sheet) => [sheet.name, ...sheet.rows().map(lineOf)]).join("\n");
}

/** Those of the wanted digits that a text holds, whether its commas part cells or decimals. */
function digitsFound(text: string, wanted: ReadonlySet<string>): Set<string> {
  const found = new Set<string>();
  const note = (number: string): void => {
    const digits = digitsOf(number);
    const rounded = digits.length > 12 ? digitsOfValue(Number(`0.${digits}`)) : digits;
    if (wanted.has(rounded)) found.add(rounded);
  };
  for (const [run] of text.matchAll(/\d[\d.,']*/g)) {
    note(run);
    if (run.includes(",")) run.split(",").forEach(note);
  }
  return found;
}

/** Whether a text is an export of a fit, which repeats the data beside the calculated values. */
function isExport(text: string): boolean {
  return /(?:[,\t]"?| {2})calculated[ ,\t\n]/.test(text) ||
    /^<svg |^\{"|<footer>Made with Kinefit/.test(text);
}

/** Whether a text is an export of a fit to spectra, which repeats them among its own matrices. */
function isSpectraExport(text: string): boolean {
  return /^"?pure spectra\b/m.test(text) && /^"?residuals\b/m.test(text);
}

/** Whether a file, or a sheet of it, reads as one of these very tables. */
async function readsAs(bytes: Uint8Array, path: string, tables: Rows[]): Promise<boolean> {
  const texts = new Set(tables.map((rows) => JSON.stringify(rows)));
  const sheets = await listSheets(bytes, path).catch(() => []);
  for (const sheet of sheets.length > 0 ? sheets : [undefined]) {
    const table = await readTable(bytes, { sheet }).catch(() => undefined);
    if (table && texts.has(JSON.stringify(storedTable(table).rows))) return true;
  }
  return false;
}

/**
 * Whether a file holds the measurements of any table inside `stored`, whatever options they were
 * read with and whatever else the file holds.
 */
export async function holdsData(path: string, stored: unknown): Promise<boolean> {
  const tables = tablesIn(stored);
  if (tables.length === 0) return false;
  // What cannot be read, or may not be, is no data file of these.
  const bytes = await readSource(path).catch(() => new Uint8Array());
  const text = await textOf(bytes, path).catch(() => "");
  if (isSpectraExport(text)) return false;
  if (!isExport(text)) {
    const prints = tables.map(fingerprintOf).filter(({ length }) => length >= MIN_VALUES);
    const found = digitsFound(text, new Set(prints.flat()));
    const isHeld = (print: string[]): boolean =>
      print.filter((digits) => found.has(digits)).length >= MIN_SHARE * print.length;
    if (prints.some(isHeld)) return true;
  }
  return await readsAs(bytes, path, tables);
}
