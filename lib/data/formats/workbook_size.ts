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
const SIZED_TAG =
  /<(?:\w+:)?(table-row|table-cell|covered-table-cell|s|cell|column)(?=[\s>])[^<>]*>/gi;

/** The types of the records that hold a link's range: in `.xlsb`, and in `.xls` with its offset. */
const XLSB_LINK = 494;
const XLS_LINKS = new Map([[0x01b8, 0], [0x0800, 2]]);

function countIn(tag: string, attribute: RegExp): number {
  return Math.max(0, Number(attribute.exec(tag)?.[1]) || 0);
}

/** The cells that an OpenDocument or Excel 2003 text declares without writing them out. */
function declaredCells(xml: string): number {
  let [total, rows] = [0, 1];
  for (const [tag, written] of xml.matchAll(SIZED_TAG)) {
    const name = written.toLowerCase();
    const columns = countIn(tag, /number-columns-repeated\s*=\s*["']?([^"'\s>]+)/) || 1;
    if (name === "table-row") {
      rows = countIn(tag, /number-rows-repeated\s*=\s*["']?([^"'\s>]+)/) || 1;
    } else if (name === "table-cell") total += tag.endsWith("/>") ? 0 : rows * columns - 1;
    else if (name === "covered-table-cell") total += columns - 1;
    // A run of spaces takes about as much memory as a cell for each hundred.
    else if (name === "s") total += countIn(tag, /\bc\s*=\s*["']?(\d+)/) / 100;
    else if (name === "column") total += countIn(tag, /\bSpan\s*=\s*["']?([^"'\s>]+)/);
    else {
      const across = countIn(tag, /MergeAcross\s*=\s*["']?(\d+)/);
      const down = countIn(tag, /MergeDown\s*=\s*["']?(\d+)/);
      total += (across + 1) * (down + 1) - 1;
    }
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
  if (declaresCells) checkLimit("repeatedCells", declaredCells(tamed), file);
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
