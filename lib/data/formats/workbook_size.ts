/**
 * Keeps a small workbook from taking much memory or time. SheetJS visits every cell of a link's
 * range and makes an object for every repeated or merged cell, so those are dealt with beforehand.
 */
import { Buffer } from "node:buffer";
import { InputError } from "../../base/errors.ts";
import { CFB, type WorkSheet } from "../../deps/xlsx.ts";
import { checkLimit } from "../limits.ts";
import { quotePath } from "../place.ts";
import { bufferOf, unzip, zip } from "./zip.ts";

/** The largest sheet of any spreadsheet program, which is LibreOffice's. */
const [MAX_ROWS, MAX_COLUMNS] = [2 ** 24, 2 ** 14];

const LINK_OVER_RANGE = /<(?:\w+:)?hyperlink\s[^<>]*?\bref\s*=\s*["'][^"'<>:]*:[^<>]*>/g;
const EMPTY_CELL = /<((?:\w+:)?table-cell)(\s[^<>]*[^<>/])>\s*<\/\1>/g;
const OPEN_DOCUMENT_TAG = /<(?:\w+:)?(table-row|table-cell|covered-table-cell|s)(?=[\s>/])[^<>]*>/g;
const EXCEL_2003_TAG = /<(?:\w+:)?(?:cell|column)\s[^<>]*>/gi;
/** Rough equivalents in memory: a row is worth some cells, and a cell many spaces. */
const [ROW_COST, SPACES_PER_CELL] = [4, 100];

/** The types of the records that hold a link's range: in `.xlsb`, and in `.xls` with its offset. */
const XLSB_LINK = 494;
const XLS_LINKS = new Map([[0x01b8, 0], [0x0800, 2]]);

/** The number in a tag's attribute, or 0. */
function countIn(tag: string, attribute: string): number {
  if (!tag.includes(attribute)) return 0;
  const [, value] = new RegExp(`\\b${attribute}\\s*=\\s*["']?([^"'>]+)`).exec(tag) ?? [];
  return Math.max(0, parseFloat(value) || 0);
}

/** The cells of an OpenDocument text that are repeats, with the gaps that they leave in rows. */
function repeatedCells(xml: string): number {
  let [total, rows, gap] = [0, 1, 0];
  for (const [tag, name] of xml.matchAll(OPEN_DOCUMENT_TAG)) {
    const columns = countIn(tag, "number-columns-repeated") || 1;
    if (name === "table-row") {
      [rows, gap] = [countIn(tag, "number-rows-repeated") || 1, ROW_COST];
    } else if (name === "s") total += countIn(tag, "c") / SPACES_PER_CELL;
    else if (name === "covered-table-cell") {
      total += columns - 1;
      gap += columns;
    } else if (tag.endsWith("/>")) gap += columns;
    else {
      total += rows * columns - 1 + (rows - 1) * gap;
      gap = 0;
    }
  }
  return total;
}

/** The cells of an Excel 2003 text that merged cells and spans of columns cover. */
function mergedCells(xml: string): number {
  let total = 0;
  for (const [tag] of xml.matchAll(EXCEL_2003_TAG)) {
    const [across, down] = [countIn(tag, "MergeAcross"), countIn(tag, "MergeDown")];
    total += (across + 1) * (down + 1) - 1 + countIn(tag, "Span");
  }
  return total;
}

/** A part in XML without its links over ranges, and with empty cells in the form that costs nothing. */
function tamedXml(part: Buffer, file: string): Buffer {
  const declaresCells = ["-repeated", "text:c", "MergeAcross", "MergeDown", "Span"].some((word) =>
    part.includes(word)
  );
  if (!declaresCells && !part.includes("hyperlink")) return part;
  const xml = part.toString("latin1");
  const tamed = xml.replace(LINK_OVER_RANGE, "").replace(
    EMPTY_CELL,
    (whole, name, attributes) =>
      /value|formula/.test(attributes) ? whole : `<${name}${attributes}/>`,
  );
  if (declaresCells) checkLimit("repeatedCells", repeatedCells(tamed) + mergedCells(tamed), file);
  return tamed === xml ? part : Buffer.from(tamed, "latin1");
}

/** A sheet of `.xlsb` in which every link is on the first cell. */
function tamedXlsbSheet(part: Buffer): Buffer {
  let tamed = part;
  let at = 0;
  const readNumber = (): number => {
    let value = 0;
    for (let shift = 0; shift < 28; shift += 7) {
      value |= (part[at] & 0x7f) << shift;
      if (!(part[at++] & 0x80)) break;
    }
    return value;
  };
  while (at < part.length) {
    const [type, length] = [readNumber(), readNumber()];
    if (type === XLSB_LINK) {
      if (tamed === part) tamed = Buffer.from(part);
      tamed.fill(0, at, at + 16);
    }
    at += length;
  }
  return tamed;
}

/** The records of an `.xls` file with every link on the first cell, or the file if it has no link. */
function tamedXls(bytes: Buffer): Buffer {
  const stream = CFB.find(CFB.read(bytes, { type: "buffer" }), "/Workbook")?.content;
  const records = Buffer.from(stream ?? []);
  let hasLinks = false;
  for (let at = 0; at + 14 <= records.length; at += 4 + records.readUInt16LE(at + 2)) {
    const offset = XLS_LINKS.get(records.readUInt16LE(at));
    if (offset === undefined) continue;
    records.fill(0, at + 4 + offset, at + 12 + offset);
    hasLinks = true;
  }
  return hasLinks ? records : bytes;
}

function tamedArchive(bytes: Buffer, file: string): Buffer {
  const entries = unzip(bytes, file);
  const tamed = entries.map(({ name, content }) => {
    if (/\.xml$/i.test(name)) return { name, content: tamedXml(content, file) };
    return { name, content: /sheets\/[^/]*\.bin$/i.test(name) ? tamedXlsbSheet(content) : content };
  });
  const isSame = tamed.every(({ content }, i) => content === entries[i].content);
  return isSame ? bytes : zip(tamed, () => false);
}

/**
 * A workbook with the same values, which can be read at a cost in proportion to its contents.
 *
 * @throws {InputError} If it is over a limit.
 */
export function tamedWorkbook(workbook: Uint8Array, file: string): Uint8Array {
  const bytes = bufferOf(workbook);
  if (bytes[0] === 0x50) return tamedArchive(bytes, file);
  return bytes[0] === 0xd0 ? tamedXls(bytes) : tamedXml(bytes, file);
}

/** @throws {InputError} If a cell lies so far out that just walking to it would take long. */
export function checkSheetExtent(sheet: WorkSheet, file: string): void {
  const rows: unknown[][] = sheet["!data"] ?? [];
  if (rows.length <= MAX_ROWS && !rows.some((row) => row?.length > MAX_COLUMNS)) return;
  throw new InputError(
    `Cannot read ${quotePath(file)}: a cell lies beyond the last row or column that a sheet can ` +
      "have; copy the data to a new workbook",
    { file },
  );
}
