import assert from "node:assert/strict";
import {
  chmodSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writeOutput } from "../../lib/data/output.ts";
import { read, utils } from "../../lib/deps/xlsx.ts";
import { sheetNames } from "../../lib/report/workbook.ts";
import {
  esquivel,
  exportResults,
  extractionCurve,
  fit,
  loadStudy,
  readTable,
  runStudy,
} from "../../mod.ts";
import { assertClose, assertRefused, inTempDir, kinefit } from "../testing.ts";

const STUDY = fileURLToPath(new URL("../../fixtures/mateus.toml", import.meta.url));
const result = await runStudy(await loadStudy(STUDY));
const [first, second] = result.experiments[0].series;
const COLUMNS = ["t (min)", "rep1 (g)", "rep2 (g)", "calculated (g)"];
const ROWS = first.x.map((t, i) => [t, first.observed[i], second.observed[i], first.fitted[i]]);

async function exported(extension: string, what: object = result): Promise<Uint8Array> {
  let bytes = new Uint8Array();
  await inTempDir(async (folder) => {
    await exportResults(join(folder, `out.${extension}`), what);
    bytes = await Deno.readFile(join(folder, `out.${extension}`));
  });
  return bytes;
}

const textOf = async (extension: string, what?: object): Promise<string> =>
  new TextDecoder().decode(await exported(extension, what));

function sheetsOf(bytes: Uint8Array): Record<string, unknown[][]> {
  const { SheetNames, Sheets } = read(bytes, { type: "array" });
  return Object.fromEntries(
    SheetNames.map((name) => [name, utils.sheet_to_json(Sheets[name], { header: 1 })]),
  );
}

Deno.test("text and CSV read back as the measured and calculated values, to the last digit", async () => {
  for (const extension of ["txt", "csv", "dat"]) {
    const { columns, rows } = await readTable(await exported(extension));
    assert.deepEqual({ columns, rows }, { columns: COLUMNS, rows: ROWS });
  }
  assert.match(await textOf("txt"), /^# +kya +0\.001473 /m);
});

Deno.test("a workbook has parameters in A and B, the table from C, and a summary, all as numbers", async () => {
  const { Mateus: rows, Summary: summary, ...others } = sheetsOf(await exported("xlsx"));
  const { value, stdError, interval } = result.parameters.kya;
  assert.deepEqual(others, {});
  assert.deepEqual(rows[0], ["Parameter", "Value", ...COLUMNS]);
  assert.deepEqual(rows[1].slice(0, 2), ["kya", value]);
  assert.deepEqual(rows.slice(1).map((row) => row.slice(2)), ROWS);
  const row = (name: string): unknown[] => summary.find(([cell]) => cell === name)!;
  assert.deepEqual(row("kya").slice(1, 6), [value, stdError, ...interval!, "1/s"]);
  assert.deepEqual(row("AICc")[1], result.statistics.aicc);
  assert.deepEqual(row("Solid mass").slice(1), [100.01, "g"]);
  assert.match(String(row("porosity-mismatch")[1]), /0\.643/);
});

Deno.test("curves in other units and at other times share one table", async () => {
  const curve = (
    name: string,
    header: string,
    rows: number[][],
  ): ReturnType<typeof extractionCurve> =>
    extractionCurve({ name, data: { columns: [header, "m (g)"], rows }, x0: 0.1, solidMass: 50 });
  const both = await fit(esquivel(), [
    curve("a", "t (min)", [[6, 1], [12, 1.8]]),
    curve("b", "t (h)", [[0.1, 1.1], [0.5, 3.4]]),
  ]);
  const { columns, rows } = await readTable(await exported("csv", both));
  assert.deepEqual(columns, [
    "t (min)",
    "a m (g)",
    "calculated a (g)",
    "b m (g)",
    "calculated b (g)",
  ]);
  assert.deepEqual(rows.map((row) => [row[0], row[1], row[3]]), [[6, 1, 1.1], [12, 1.8, NaN], [
    30,
    NaN,
    3.4,
  ]]);
  assertClose(rows[2][4], 5 * (1 - Math.exp(-1800 * both.parameters.k1.value)), { rtol: 1e-12 });
});

Deno.test("a figure has labelled axes, a band, and a marker for each measurement", async () => {
  const svg = await textOf("svg");
  for (const part of ['width="85mm"', ">t (min)<", ">Extract (g)<", ">95% band<"]) {
    assert.ok(svg.includes(part), part);
  }
  const markers = [...svg.matchAll(/ d="((?:M[^M"]+z){2,})"/g)].map(([, d]) =>
    d.split("M").slice(1)
  );
  assert.deepEqual(markers.map(({ length }) => length), [18, 18]);
  const [round, square] = markers.map(([one]) => one.slice(one.indexOf("m")));
  assert.notEqual(round, square);
});

Deno.test("a page holds all that repeats the fit, warnings first, and fetches nothing", async () => {
  const html = await textOf("html");
  const order = [
    "0.001473",
    "porosity-mismatch",
    "Mateus, residuals",
    "Correlations",
    "Solid mass",
    "J = kya",
    "seed = 1",
  ]
    .map((part) => html.indexOf(part));
  assert.deepEqual(order, order.filter((at) => at > 0).sort((a, b) => a - b));
  assert.ok(html.includes(`Kinefit ${result.version}`));
  assert.doesNotMatch(html, /<script|<link|src=|href=|url\((?!#)|@import/);
});

Deno.test("names stay text in every format", async () => {
  const name = '=1+1 <b a="x">&\x1b[2J';
  const data = { columns: ["t", `${name} (g)`], rows: [[5, 1], [10, 1.8], [20, 3]] };
  const odd = await fit(esquivel(), extractionCurve({ name, data, x0: 0.1, solidMass: 50 }));
  for (const extension of ["html", "svg"]) {
    const text = await textOf(extension, odd);
    assert.ok(
      text.includes("=1+1 &#60;b a=&#34;x&#34;&#62;&#38;") && !text.includes("<b "),
      extension,
    );
  }
  for (const extension of ["txt", "csv", "html", "svg", "json"]) {
    assert.ok(!(await textOf(extension, odd)).includes("\x1b"), extension);
  }
  assert.match(await textOf("csv", odd), /^t \(min\),"'=1\+1 <b a=""x"">/);
  const book = read(await exported("xlsx", odd), { type: "array" });
  const { t, f, v } = book.Sheets[book.SheetNames[0]].D1;
  assert.deepEqual([t, f, v.slice(0, 7)], ["s", undefined, "=1+1 <b"]);
});

Deno.test("sheet names obey Excel's rules", () => {
  const long = "x".repeat(40);
  assert.deepEqual(
    sheetNames(["a/b:c*?[d]\\", "'quoted'", "", "Run", "RUN", "History", long, long]),
    [
      "a-b-c--(d)-",
      "quoted",
      "Sheet",
      "Run",
      "RUN (2)",
      "History (2)",
      long.slice(9),
      `${long.slice(13)} (2)`,
    ],
  );
});

Deno.test("an export never overwrites its input, under any of its names", () =>
  inTempDir(async (folder) => {
    const path = join(folder, "run.csv"), text = "5,1\n10,1.8\n20,3\n";
    writeFileSync(path, text);
    symlinkSync(path, join(folder, "link.csv"));
    const own = await fit(
      esquivel(),
      extractionCurve({ data: await readTable(path), x0: 0.1, solidMass: 50 }),
    );
    for (const name of ["run.csv", "link.csv"]) {
      await assertRefused(() => exportResults(join(folder, name), own), "come from this file");
    }
    assert.equal(readFileSync(path, "utf8"), text);
  }));

Deno.test("a failed write leaves the old file whole, and a good one keeps its permissions", () =>
  inTempDir(async (folder) => {
    const path = join(folder, "old.txt");
    writeFileSync(path, "old");
    chmodSync(path, 0o600);
    async function* halfWritten(): AsyncGenerator<string> {
      yield "new, until";
      throw Object.assign(new Error(), { code: "ENOSPC" });
    }
    await assertRefused(() => writeOutput(path, halfWritten() as never, []), "the disk is full");
    assert.deepEqual([readdirSync(folder), readFileSync(path, "utf8")], [["old.txt"], "old"]);
    await exportResults(path, result);
    assert.equal(statSync(path).mode & 0o777, 0o600);
  }));

Deno.test("a bad --out is found before the fit starts", async () => {
  const causes = { "no/such/folder/a.html": "there is no folder", "a.pdf": "found .pdf" };
  await Promise.all(
    Object.entries(causes).map(([out, cause]) =>
      inTempDir(async (cwd) => {
        const { code, stdout, stderr } = await kinefit(["fit", STUDY, "--out", out], { cwd });
        assert.deepEqual([code, stdout, stderr.includes(cause)], [2, "", true]);
      })
    ),
  );
});
