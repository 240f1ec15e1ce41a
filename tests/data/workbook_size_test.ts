/** Small files that declare large sizes. Each would take gigabytes if it were read as it asks. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decodeGuessing } from "../../lib/data/formats/text/decode_text.ts";
import { tamedWorkbook } from "../../lib/data/formats/workbook_size.ts";
import { unzip, zip } from "../../lib/data/formats/zip.ts";
import { read, utils, write } from "../../lib/deps/xlsx.ts";
import { workbookBytes } from "../../lib/report/workbook.ts";
import { readTable } from "../../mod.ts";
import { assertRefused } from "../testing.ts";

const ROWS = [[0, 0], [1, 2], [2, 4], [3, 6]];

function linked(bookType: string): Uint8Array {
  const sheet = utils.aoa_to_sheet([["t", "m"], ...ROWS]);
  sheet.B2.l = { Target: "#S!A1" };
  const book = utils.book_new();
  utils.book_append_sheet(book, sheet, "S");
  return new Uint8Array(write(book, { type: "array", bookType } as never));
}

/** A workbook whose first sheet's part has been changed. */
function edited(bookType: string, edit: (part: Buffer) => Buffer | string): Uint8Array {
  const entries = unzip(linked(bookType), "").map(({ name, content }) => (
    { name, content: /sheet1\.(xml|bin)$/.test(name) ? Buffer.from(edit(content)) : content }
  ));
  return zip(entries, () => true);
}

const cell = (value: number, attributes = ""): string =>
  `<table:table-cell ${attributes} office:value-type="float" office:value="${value}"></table:table-cell>`;
const across = (count: number): string => `table:number-columns-repeated="${count}"`;
const row = (cells: string, count = 1): string =>
  `<table:table-row table:number-rows-repeated="${count}">${cells}</table:table-row>`;

function openDocument(more: string): Uint8Array {
  const rows = ROWS.map(([t, m]) => row(cell(t) + cell(m))).join("");
  return Buffer.from(
    '<?xml version="1.0"?><office:document><office:body><office:spreadsheet><table:table ' +
      `table:name="S">${rows}${more}</table:table></office:spreadsheet></office:body></office:document>`,
  );
}

Deno.test("a link or a merged cell over a whole sheet costs nothing", async () => {
  const xlsx = edited(
    "xlsx",
    (part) =>
      String(part).replace('<hyperlink ref="B2"', '<hyperlink ref="A1:XFD1048576"').replace(
        "</sheetData>",
        '$&<mergeCells><mergeCell ref="C1:XFD1048576"/></mergeCells>',
      ),
  );
  const xlsb = edited("xlsb", (part) => {
    const range = part.indexOf(Buffer.from([0xee, 0x03])) + 3;
    [0, 1048575, 0, 16383].forEach((end, i) => part.writeUInt32LE(end, range + 4 * i));
    return part;
  });
  for (const bytes of [xlsx, xlsb, linked("xls")]) {
    assert.deepEqual((await readTable(bytes)).rows, ROWS);
  }
  const linkOf = (bytes: Uint8Array) => read(bytes, { type: "array" }).Sheets.S.B2.l;
  assert.ok(linkOf(linked("xls")));
  assert.equal(linkOf(tamedWorkbook(linked("xls"), "")), undefined);
});

Deno.test("repeated cells are read if they are few or empty, and else refused", async () => {
  const few = await readTable(openDocument(row(cell(7, across(2)), 2)));
  assert.deepEqual(few.rows, [...ROWS, [7, 7], [7, 7]]);
  const empty = row(`<table:table-cell ${across(1024)}></table:table-cell>`, 1048000);
  assert.deepEqual((await readTable(openDocument(empty))).rows, ROWS);
  const excel2003 = (cells: string): Uint8Array =>
    Buffer.from(`<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>${cells}`);
  for (
    const bytes of [
      openDocument(row(cell(1, across(1000)), 1e6)),
      openDocument(row(`<table:table-cell ${across(1000)}/>${cell(1)}`, 2e5)),
      openDocument(row(`<table:covered-table-cell ${across(1e9)}/>`)),
      openDocument(row('<table:table-cell><text:s text:c="400000000"/></table:table-cell>')),
      excel2003('<Cell ss:MergeAcross="16000" ss:MergeDown="1000000"></Cell>'),
      excel2003('<Column ss:Span="900000000"/>'),
      Buffer.from(
        `<table><tr>${"<td colspan=100 rowspan=100>1".repeat(200)}${"<tr><td>1".repeat(99)}`,
      ),
    ]
  ) await assertRefused(() => readTable(bytes), "1 million repeated or merged cells");
});

Deno.test("a cell beyond the edge of any sheet is refused", async () => {
  const low = edited(
    "xlsx",
    (part) => String(part).replace("</sheetData>", '<row r="2000000000"><c><v>1</v></c></row>$&'),
  );
  const wide = openDocument(row(`<table:table-cell ${across(9e8)}/>${cell(1)}`));
  for (const bytes of [low, wide]) {
    await assertRefused(() => readTable(bytes), "beyond the last row");
  }
});

Deno.test("an OpenDocument export starts with its mimetype, not compressed", async () => {
  const bytes = workbookBytes([{ name: "S", rows: ROWS }], "ods");
  const start = Buffer.from(bytes).toString("latin1", 30, 84);
  assert.equal(start, "mimetypeapplication/vnd.oasis.opendocument.spreadsheet");
  assert.deepEqual((await readTable(bytes)).rows, ROWS);
});

Deno.test("Windows-1252 is decoded the same where the runtime takes it for Latin-1", () => {
  const bytes = Uint8Array.from({ length: 128 }, (_, i) => 128 + i);
  const right = new TextDecoder("windows-1252").decode(bytes);
  const { decode } = TextDecoder.prototype;
  TextDecoder.prototype.decode = (input) => String.fromCharCode(...input as Uint8Array);
  try {
    assert.equal(decodeGuessing(bytes, "cp1252").text, right);
  } finally {
    TextDecoder.prototype.decode = decode;
  }
});
