import assert from "node:assert/strict";
import { type ReadOptions, readTable, type Table } from "../../mod.ts";
import { assertClose, assertRefused, inTempDir } from "../testing.ts";
import { jcampBlock } from "./instrument_samples.ts";

/** A spectrum whose first reading is `mark`. */
const points = (mark: number, separator = ","): string =>
  [400, 410, 420, 430].map((at, l) => `${at}${separator}${mark + l / 8}`).join("\n");
const plain = (mark: number): string =>
  `"scan - RawData"\n"Wavelength nm.","Abs."\n${points(mark)}\n`;

async function readFiles(
  files: Record<string, string>,
  options: ReadOptions = {},
  pattern = "",
): Promise<Table> {
  let table: Table;
  await inTempDir(async (folder) => {
    for (const [name, text] of Object.entries(files)) {
      Deno.writeTextFileSync(`${folder}/${name}`, text);
    }
    table = await readTable(`${folder}/${pattern}`, options);
  });
  return table!;
}

const named = (names: string[]): Record<string, string> =>
  Object.fromEntries(names.map((name, i) => [`${name}.txt`, plain(i)]));

/** Asserts the header and the times, and that the spectra are in the order that they were made. */
function assertTimes({ columns, rows }: Table, header: string, times: number[]): void {
  assert.equal(columns[0], header);
  assertClose(rows.map(([time]) => time), times, { atol: 1e-9 });
  assert.deepEqual(rows.map((row) => row[1]), [...times.keys()]);
}

Deno.test("the names of a folder's files give their times, sorted as numbers", async () => {
  const series: [string[], string, number[]][] = [
    [["t=-1", "t=2", "t=10"], "time", [-1, 2, 10]],
    [["dye_5mM_25C_0", "dye_5mM_25C_30s", "dye_5mM_25C_90s", "dye_5mM_25C_2min"], "time (s)", [
      0,
      30,
      90,
      120,
    ]],
    [["run2-0.5min", "run2-1h30m", "run2-100min"], "time (min)", [0.5, 90, 100]],
    [["IR_00_00_30", "IR_00_03_00", "IR_01_00_00"], "time (min)", [0.5, 3, 60]],
    [["a__9__14-02-00-000", "a__10__14-02-30-600", "a__11__14-04-00-000"], "time (min)", [
      0,
      0.51,
      2,
    ]],
    [["20241231_235900", "20250101_000100", "20250101_001100"], "time (min)", [0, 2, 12]],
    [["0", "2.5", "10"], "time", [0, 2.5, 10]],
  ];
  for (const [names, header, times] of series) {
    assertTimes(await readFiles(named(names)), header, times);
  }
});

Deno.test("a counter is no time, and shows where a file is missing", async () => {
  const files = named(["scan_8", "scan_9", "scan_10", "scan_12"]);
  await assertRefused(() => readFiles(files), "8 to 12, seem to count", '"interval"');
  assertTimes(await readFiles(files, { interval: "30 s" }), "time (s)", [0, 30, 60, 120]);
  assertTimes(await readFiles(files, { timesFrom: "names" }), "time", [8, 9, 10, 12]);
  await assertRefused(() => readFiles(named(["a", "b"])), "neither the files' names");
  await assertRefused(() => readFiles(named(["dye-280K", "dye-290K"])), "neither the files' names");
  assertTimes(await readFiles(named(["a", "b"]), { interval: 2 }), "time", [0, 2]);
});

Deno.test("the files' headers give their times where the names only count", async () => {
  const writers: ((i: number) => string)[] = [
    (i) =>
      `Data from x Node\n\nDate: Tue Mar 05 10:0${
        2 * i
      }:00 CET 2024\nIntegration Time (sec): 1.0E-1\n` +
      `Number of Pixels in Spectrum: 4\n>>>>>Begin Spectral Data<<<<<\n${
        points(i, "\t")
      }\n>>>>>End<<<<<`,
    (i) => `Wavenumbercm-1,00:0${2 * i}:00\n${points(i)}`,
    (i) =>
      `s,\nWavelength (nm),Abs,\n${points(i)}\n\ns,\ns\nCollection Time: 3/5/2024 1:0${
        2 * i
      }:00 PM\n`,
    (i) => jcampBlock(`400 ${i} 1 1 1`, 4, `##LONGDATE= 2024/03/05 10:0${2 * i}:00\n`),
  ];
  for (const write of writers) {
    const files = Object.fromEntries([0, 1, 2].map((i) => [`scan${3 - i}.txt`, write(i)]));
    assertTimes(await readFiles(files), "time (min)", [0, 2, 4]);
  }
});

Deno.test("references, broken scans and other files in a folder are left out by name", async () => {
  const table = await readFiles({
    ...named(["t=0", "t=5", "t=10", "t=20", "blank", "standard"]),
    "t=25.txt": "Wavelength nm.,Abs.\n400,4\n410,1\n420,1\n",
    "t=30.txt": "Wavelength nm.,Abs.\n400,1\n410,1\n",
    "t=40.txt": "",
    "notes.csv": "a,b",
    "study.toml": "",
  });
  assertTimes(table, "time", [0, 5, 10, 20, 25]);
  const said = table.warnings!.map(({ message }) => message).join();
  for (const name of ["blank", "standard", "t=25", "t=30", "t=40", "notes"]) {
    assert.ok(said.includes(name), name);
  }
});

Deno.test("a pattern chooses one of two series in a folder", async () => {
  const files = { ...named(["a_t=0", "a_t=5"]), ...named(["b_t=0", "b_t=7"]) };
  await assertRefused(() => readFiles(files), '"a_t=0.txt" and "b_t=0.txt" are both at time 0');
  assertTimes(await readFiles(files, {}, "b_*.txt"), "time", [0, 7]);
  await assertRefused(() => readFiles(files, {}, "c*"), "no file fits");
  await assertRefused(
    () => readFiles({ "t=0.csv": "t,A\n0,1\n1,2", "t=1.csv": "t,A\n0,1\n1,2" }),
    "found times",
  );
});
