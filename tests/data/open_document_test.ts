import assert from "node:assert/strict";
import { readTable } from "../../mod.ts";

/** A flat OpenDocument sheet as LibreOffice writes it when the format is the whole column's. */
function sheet(type: string, cells: [number, string][]): Uint8Array {
  const cell = (kind: string, value: number, shown: string): string =>
    `<table:table-cell office:value-type="${kind}" office:value="${value}"><text:p>${shown}</text:p></table:table-cell>`;
  const rows = cells.map(([value, shown], i) =>
    `<table:table-row>${cell("float", i, `${i}`)}${cell(type, value, shown)}</table:table-row>`
  );
  return new TextEncoder().encode(`<?xml version="1.0" encoding="UTF-8"?>
<office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"><office:body><office:spreadsheet>
<table:table table:name="S">${
    rows.join("")
  }</table:table></office:spreadsheet></office:body></office:document>`);
}

Deno.test("percentages of an OpenDocument sheet are read as they are shown, with all their digits", async () => {
  const fractions = sheet("percentage", [[0, "0%"], [0.001, "0%"], [0.01234, "1,2 %"]]);
  const labelled = sheet("float", [[0, "0%"], [0.1, "0.1%"], [1.234, "1%"]]);
  for (const bytes of [fractions, labelled]) {
    const { columns, rows } = await readTable(bytes);
    assert.deepEqual(rows, [[0, 0], [1, 0.1], [2, 1.234]]);
    assert.match(columns[1], /%/);
  }
});
