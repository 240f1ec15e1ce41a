import assert from "node:assert/strict";
import { readTable } from "../../lib/data/read_table.ts";
import { splitHeader } from "../../lib/data/table.ts";
import { assertRefused } from "../testing.ts";

const read = (text, options) => readTable(new TextEncoder().encode(text), options);
const ROWS = [[0, 0, 0], [5, 0.25, 0.5], [10, 1.125, 1.5], [20, 2.5, 2.75]];
const NAMES = ["t (min)", "a (g)", "b (g)"];
const body = (separator, mark = ".", before = "", after = "") =>
  ROWS.map((row) => before + row.map((v) => String(v).replace(".", mark)).join(separator) + after)
    .join("\n") + "\n";
const CSV = `${NAMES.join(",")}\n${body(",")}`;

/** Ways to save the same table: its text, and its names if they are not NAMES. */
const SAME = {
  "semicolons and decimal commas": [`${NAMES.join(";")}\n${body(";", ",")}`],
  "semicolons and no header": [body(";", ","), ["", "", ""]],
  "single spaces and decimal commas": [`${NAMES.join(" ")}\n${body(" ", ",")}`],
  "commas followed by spaces": [`${NAMES.join(", ")}\n${body(", ")}`],
  "tabs and spaces mixed": [
    "t (min)\ta (g)\tb (g)\n0\t0\t0\n5 0.25 0.5\n10\t1.125 1.5\n20\t2.5\t2.75",
  ],
  "several tabs to line columns up": [`${NAMES.join("\t")}\n${body("\t\t")}`],
  "a separator after each line": [`${NAMES.join(";")};\n${body(";", ",", "", ";")}`],
  "quoted decimal commas": [`${NAMES.join(",")}\n${body('","', ",", '"', '"')}`],
  "whole lines in quotes": [`"${NAMES.join(",")}"\n${body(",", ".", '"', '"')}`],
  "a header wrapped in its cells": [`"t\n(min)","a\n(g)","b\n(g)"\n${body(",")}`],
  "a header in a comment among others": [`# clove, 60 C\n# ${NAMES.join("  ")}\n#\n${body(" ")}`],
  "a commented header between commas": [`# ${NAMES.join(",")}\n${body(",")}`],
  "a commented header between tabs": [`#\t${NAMES.join("\t")}\n${body("\t")}`],
  "a comment between header and data": [CSV.replace("\n", "\n# pump on at 9\n")],
  "names and units in two comments": [`# t a b\n# min g g\n${body(" ")}`],
  "numbered names between spaces": [
    `time (min) run 1 (g) run 2 (g)\n${body(" ")}`,
    ["time (min)", "run 1 (g)", "run 2 (g)"],
  ],
  "comments after rows": [
    CSV.replace("0.5\n", "0.5 # leak, 2 min\n").replace("1.5\n", "1.5,// ok\n"),
  ],
  "words after a row between spaces": [
    `${NAMES.join("  ")}\n${body("  ").replace("0.5\n", "0.5  leak for 2 min\n")}`,
  ],
  "a row commented out": [CSV.replace("10,", "# 7,0.3,0.6\n10,")],
  "a Markdown table": [
    `Results:\n\n| **t (min)** | a (g) | b (g) |\n|--:|:-:|---|\n${body(" | ", ".", "| ", " |")}`,
  ],
  "a boxed table": [
    `+---+---+---+\n| ${NAMES.join(" | ")} |\n+===+===+===+\n${
      body("|", ",", "|", "|")
    }+---+---+---+`,
  ],
  "a web page": [
    `<table>\n<tr><th>${NAMES.join("<th>")}\n${
      body("</td><td>", ".", "<tr><td>&nbsp;", "</td></tr>")
    }</table>`,
  ],
  "no-break spaces as separators": [body("\u00a0"), ["", "", ""]],
  "units in brackets on their own row": [`t;a;b\n[min];[g];[g]\n${body(";", ",")}`],
  "a row of units between spaces": [`t a b\n(min) (g) (g)\n------\n${body(" ")}`],
  "a heading over the replicates": [`t (min),Mass (g),\n,a,b\n${body(",")}`],
  "units in the cells": [
    `t,a,b\n0,0,0\n5 min,0.25 g,0.5g\n600 s,1.125 g,1500 mg\n20 min,2.5 g,2.75 g`,
  ],
  "settings in rows above": [`Clove,2024,\nP,300,bar\nT,60,C\nFlow,9.9,\n${CSV}`],
  "settings in a small table above": [`P (bar),T (C),Q\n300,60,9.9\n\n${CSV}`],
  "a year and a date as titles": [`2024\n12/03/2024\n\n${CSV}`],
  "titles with numbers between spaces": [
    `Run 5 at 300 bar and 60 C\n2 replicates\n${NAMES.join("  ")}\n${body(" ")}`,
  ],
  "a blank row under the header and within": [CSV.replace("\n", "\n,,\n").replace("10,", "\n10,")],
  "a summary right below": [`${CSV}Mean,0.97,1.19\nSD,1.1,1.2\n`],
  "a summary with no label after a gap": [`${CSV},,\n,0.97,1.19\n`],
  "notes below": [`${CSV}\n2 flasks were dried, then weighed\nn = 4\n`],
  "notes below between spaces": [`${NAMES.join("  ")}\n${body(" ")}\n2 flasks dried for 24 h\n`],
  "a note among the rows": [CSV.replace("10,", "pump stopped,,\n10,")],
  "a header on each page": [CSV.replace("10,", `${NAMES.join(",")}\n10,`)],
  "settings beside the table": [
    CSV.replace("0,0,0", "0,0,0,,Pressure,300").replace("0.25,0.5", "0.25,0.5,,Temperature,60"),
  ],
  "labels, dates and remarks": [
    `id,date,${NAMES.join(",")},note\n` +
    body(",", ".", "F1,2024-03-01,", ",").replace(",\n", ",12\n")
      .replace(",\n", ",leak\n"),
  ],
  "the time of day beside the elapsed time": [
    `clock,${NAMES.join(",")}\n${body(",", ".", "09:15,")}`,
  ],
  "labels between spaces": [`flask  ${NAMES.join("  ")}\n${body("  ", ".", "F1  ")}`],
  "the same times twice": [
    "t (min),a (g),,t (min),b (g)\n" + ROWS.map(([t, a, b]) => [t, a, "", t, b]).join("\n"),
  ],
  "time along a row": [NAMES.map((name, j) => [name, ...ROWS.map((row) => row[j])]).join("\n")],
  "a long file with names": [
    "t (min),run,mass (g)\n" + ROWS.flatMap(([t, a, b]) => [[t, "a", a], [t, "b", b]]).join("\n"),
  ],
  "typeset numbers": [
    `${NAMES.join("\t")}\n0\t0\t0\n+5\t2.5×10⁻¹\t5E−1\n1e1\t1.125\t1.5D0\n２０\t2.5\t'2.75`,
  ],
};
for (const [name, [text, columns = NAMES]] of Object.entries(SAME)) {
  Deno.test(`readTable() reads ${name}`, async () => {
    const table = await read(text);
    assert.deepEqual({ columns: table.columns, rows: table.rows }, { columns, rows: ROWS });
  });
}

/** What must be refused: the text, then the parts of the message. */
const REFUSED = {
  "a typo": [CSV.replace("1.125", "1.1.25"), "line 4", "column 2", '"1.1.25"'],
  "a letter in the first time": [CSV.replace("0,0,0", "O,0,0"), "line 2", '"O"'],
  "a letter in the last time": [CSV.replace("20,", "2O,"), "line 5", '"2O"'],
  "a letter in the first row of a bare file": [
    body(" ").replace("0 0 0", "0 O.1 0"),
    "line 1",
    "O.1",
  ],
  "a word for a time": [CSV.replace("10,", "ten,"), "line 4", '"ten"'],
  "a word for a value": [CSV.replace("1.125", "spilt"), "line 4", '"spilt"', "missing"],
  "a spreadsheet's error": [CSV.replace("1.125", "#DIV/0!"), "line 4", "#DIV/0!"],
  "infinity": [CSV.replace("1.125", "1e999"), "line 4", "1e999"],
  "a date among numbers": [CSV.replace("1.125", "01/05/2024"), "line 4", "01/05/2024"],
  "one line with another separator": [CSV.replace("10,1.125,1.5", "10;1.125;1.5"), "line 4"],
  "a last line with another separator": [CSV.replace("20,2.5,2.75", "20;2.5;2.75"), "line 5"],
  "a comma typed for a point": [CSV.replace("1.125", "1,125"), "line 4"],
  "commas as both marks": [`${NAMES.join(",")}\n${body(",", ",")}`, "line 3", "semicolons"],
  "a gap between spaces": [body(" ").replace(" 1.125", ""), "line 3", "NA"],
  "a comma before three digits": [
    "t\tm\n5\t1,234\n10\t2,345",
    "line 2",
    "1.234 or 1234",
    "decimal",
  ],
  "that comma among points": [body("\t").replace("1.125", "1,125"), "line 3", "decimal"],
  "a point that may group thousands": ["t;m\n600;1\n900;2\n1.200;3", "line 4", "decimal"],
  "a clock time of two parts": ["t,m\n0:00,0\n12:30,1", "line 3", '"12:30"', "clock"],
  "what may be the time of day": ["t,m\n09:30:00,0\n09:35:00,1", "time-of-day"],
  "a date in either order": ["t,m\n01/02/2024 9:00,0\n02/02/2024 9:00,1", "line 3", "dates"],
  "two tables": [`${CSV}\n${CSV}`, "2 tables", '"1:5"', '"7:11"'],
  "tables side by side": ["t (min),a,,t (min),b\n0,0,,0,0\n5,1,,6,2", "side by side", '"A:C"'],
  "one unit among bare numbers": ["t,m\n5,1\n10,2 mg\n20,3", "line 3", "2 mg"],
  "a header alone": ["t,m\n", "only text"],
  "an empty file": [" \n", "nothing"],
  "a picture": ["\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\0\x08\x02", "neither text nor"],
};
for (const [name, [text, ...parts]] of Object.entries(REFUSED)) {
  Deno.test(`readTable() refuses ${name}`, async () => {
    await assertRefused(() => read(text), ...parts);
  });
}

/** Other tables: the text, the rows, and any options. */
const OTHERS = {
  "missing values": ["t;a;b\n0;n.d.;1\n5;#N/A;–\n9;2,5;NaN", [[0, NaN, 1], [5, NaN, NaN], [
    9,
    2.5,
    NaN,
  ]]],
  "a replicate that is mostly missing": ["t,a,b\n0,1,\n5,2,\n7,3,\n9,4,8", [
    [0, 1, NaN],
    [5, 2, NaN],
    [7, 3, NaN],
    [9, 4, 8],
  ]],
  "a first row with only its time": ["t,a\n0,\n5,2\n7,3", [[0, NaN], [5, 2], [7, 3]]],
  "gaps in columns that are lined up": [" 0   0.1   0.2\n 5         0.4\n10   0.5   0.6", [
    [0, 0.1, 0.2],
    [5, NaN, 0.4],
    [10, 0.5, 0.6],
  ]],
  "a gap in every row between tabs": ["0\t1\t\n5\t\t2\n9\t3\t", [[0, 1, NaN], [5, NaN, 2], [
    9,
    3,
    NaN,
  ]]],
  "declared missing values": ["t,a\n0,<LOD\n5,-999\n9,1", [[0, NaN], [5, NaN], [9, 1]], {
    missing: ["<lod", "-999"],
  }],
  "grouped thousands": ["t;m\n600;0,5\n1.200;1.234,5\n1 800;2 000,125", [
    [600, 0.5],
    [1200, 1234.5],
    [1800, 2000.125],
  ]],
  "thousands beside decimal points": ['t,m\n600,0.5\n"1,200","1,234.5"', [[600, 0.5], [
    1200,
    1234.5,
  ]]],
  "a stated decimal comma": ["5\t1,234\n9\t2,345", [[5, 1.234], [9, 2.345]], { decimal: "," }],
  "a stated decimal point": ["5\t1,234\n9\t2,345", [[5, 1234], [9, 2345]], { decimal: "." }],
  "clock times": ["t,m\n0:00:30,1\n25:00:00,2", [[0.5, 1], [1500, 2]]],
  "a clock that the header explains": ["t (mm:ss),m\n0:30,1\n12:30,2", [[0.5, 1], [12.5, 2]]],
  "a stated clock": ["0:30,1\n12:30,2", [[30, 1], [750, 2]], { clock: "h:mm" }],
  "times of day past midnight": ["23:50,1\n00:10,2", [[0, 1], [20, 2]], { clock: "time-of-day" }],
  "AM and PM": ["t,m\n11:50 AM,1\n1:10 PM,2", [[0, 1], [80, 2]]],
  "time stamps": ["t,m\n2024-02-28T23:00:00,1\n2024-02-29 01:30,2", [[0, 1], [150, 2]]],
  "stated dates": ["01/02/2024,1\n02/02/2024,2", [[0, 1], [1440, 2]], { dates: "day-first" }],
  "a range": [`${CSV}\n${CSV}`, [[0, 0], [5, 0.25]], { range: "A7:B9" }],
  "a header of numbers, if told": ["0,200,210\n1,0.5,0.25", [[1, 0.5, 0.25]], { header: true }],
  "a header by its line": [`1,2,3\n4,5,6\n7,8,9\n${CSV}`, ROWS, { header: 4 }],
  "one column": ["m\n1.5\n2.5\n", [[1.5], [2.5]]],
  "one row": ["t,m\n1,2\n", [[1, 2]]],
  "a long file in any order": ["5 B 4\n0 A 1\n\n0 B 2\n9 A 5\n5 A 3", [[0, 2, 1], [5, 4, 3], [
    9,
    NaN,
    5,
  ]]],
  "long spectra": ["0 210 2\n0 200 1\n5 200 3\n5 210 4", [[0, 1, 2], [5, 3, 4]]],
  "long spectra as they are, if told": ["0 1 2\n0 2 1\n5 1 3\n5 2 4", [[0, 1, 2], [0, 2, 1], [
    5,
    1,
    3,
  ], [5, 2, 4]], { layout: "wide" }],
  "repeated times that are not long": ["0 0 0\n0 0 0\n5 1 2\n5 1 3\n9 2 4\n9 3 4", [
    [0, 0, 0],
    [0, 0, 0],
    [5, 1, 2],
    [5, 1, 3],
    [9, 2, 4],
    [9, 3, 4],
  ]],
  "an instrument's transposed spectra": [",10:00:00,10:00:30,10:01:00\n200,1,2,3\n210,4,5,6", [
    [0, 1, 4],
    [0.5, 2, 5],
    [1, 3, 6],
  ], { clock: "time-of-day" }],
  "two transposed spectra": ["nm,0:00:00,0:00:30\n200,1,2\n210,4,5", [[0, 1, 4], [0.5, 2, 5]]],
  "transposed numbers, if told": [",0,5\n200,1,2\n210,4,5", [[0, 1, 4], [5, 2, 5]], {
    layout: "transposed",
  }],
};
for (const [name, [text, rows, options]] of Object.entries(OTHERS)) {
  Deno.test(`readTable() reads ${name}`, async () => {
    assert.deepEqual((await read(text, options)).rows, rows);
  });
}

Deno.test("readTable() takes wavelengths as a header after an empty or a named corner", async () => {
  for (const corner of ["", "time"]) {
    const table = await read(`,${corner},200,200.5\n,0,1,2\n,5,3,4\n`);
    assert.deepEqual(table.columns, [corner, "200", "200.5"]);
    assert.deepEqual(table.rows, [[0, 1, 2], [5, 3, 4]]);
  }
});

Deno.test("readTable() names what it leaves out, and the line of each row", async () => {
  const { warnings, lines } = await read("flask,t,m\nF1,0,0\n\nF2,5,1\nMean,,0.5\n");
  assert.deepEqual(lines, [2, 4]);
  assert.deepEqual(warnings.map(({ code }) => code), ["rows-left-out", "columns-left-out"]);
  assert.match(warnings[0].message, /line 5 \("Mean 0.5"\)/);
  assert.match(warnings[1].message, /"flask"/);
});

Deno.test("readTable() decodes UTF-16 with or without a mark, and old code pages", async () => {
  const text = "t\tRé\r\n0\t0,5\r\n";
  const units = [...text].map((letter) => letter.charCodeAt(0));
  for (
    const bytes of [
      units,
      units.flatMap((unit) => [unit, 0]),
      [0xfe, 0xff, ...units.flatMap((unit) => [0, unit])],
      [0xff, 0xfe, 0, 0, ...units.flatMap((unit) => [unit, 0, 0, 0])],
    ]
  ) {
    const { columns, rows } = await readTable(new Uint8Array(bytes));
    assert.deepEqual([columns, rows], [["t", "Ré"], [[0, 0.5]]]);
  }
  const russian = new Uint8Array([
    0xe2,
    0xf0,
    0xe5,
    0xec,
    0xff,
    ...new TextEncoder().encode(";m\n0;1"),
  ]);
  assert.equal((await readTable(russian)).warnings[0].code, "encoding");
  assert.equal((await readTable(russian, { encoding: "windows-1251" })).columns[0], "время");
});

Deno.test("readTable() reads a large file exactly, and still finds one bad cell in it", async () => {
  const rows = Array.from({ length: 400 }, (_, i) =>
    Array.from({ length: 30 }, (_, j) => {
      const value = Math.sin(i * 31 + j + 1) * 10 ** ((i + j) % 50 - 25);
      return j === 0 ? i : Number(value.toPrecision(1 + (i + j) % 17));
    }));
  for (const [separator, mark] of [[",", "."], [" ", "."], ["\t", ","], [";", ","]]) {
    const lines = rows.map((row) => row.join(separator).replaceAll(".", mark));
    assert.deepEqual((await read(lines.join("\r\n"))).rows, rows);
    lines[350] = lines[350].replace("350", "35O");
    await assertRefused(() => read(lines.join("\n")), "line 351", "column 1", "35O");
  }
});

Deno.test("readTable() refuses too many cells and unknown options", async () => {
  await assertRefused(() => read(`${"1,".repeat(2100)}\n`.repeat(10_000)), "20 million cells");
  await assertRefused(() => read(CSV, { heder: true }), '"heder"', '"header"');
});

Deno.test("splitHeader() finds a unit only where nothing else can be meant", () => {
  const units = {
    "t [h]": "h",
    "mass (mg)": "mg",
    "k (1/(M*s))": "1/(M*s)",
    "t/h": "h",
    "time_min": "min",
    "mass, mg": "mg",
    "Time in s": "s",
    "mass (mg) run 1": "mg",
    "hours": "hours",
    "C_s": undefined,
    "C_g": undefined,
    "A/C": undefined,
    "run d": undefined,
  };
  for (const [header, unit] of Object.entries(units)) assert.equal(splitHeader(header).unit, unit);
});
