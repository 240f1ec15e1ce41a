import assert from "node:assert/strict";
import { createRandom } from "../../lib/numeric/sampling/random.ts";
import { InputError, readTable, type Table } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import {
  agilent,
  bytesOf,
  cary,
  jcampBlock,
  MINUTES,
  proData,
  READINGS,
  SAMPLES,
  spc,
  WAVELENGTHS,
} from "./instrument_samples.ts";

const read = (text: string, options = {}): Promise<Table> => readTable(bytesOf(text), options);
const codes = ({ warnings = [] }: Table): string[] => warnings.map(({ code }) => code);

Deno.test("every instrument's file of one series gives the same table, with time first", async () => {
  for (const [name, [bytes, header, minute]] of Object.entries(SAMPLES)) {
    const { columns, rows } = await readTable(bytes);
    assert.deepEqual(
      [columns[0], ...columns.slice(1).map(parseFloat)],
      [header, ...WAVELENGTHS],
      name,
    );
    assert.deepEqual(rows, READINGS.map((row, i) => [minute * MINUTES[i], ...row]), name);
  }
});

Deno.test("JCAMP-DX's compressed forms all give the numbers that they stand for", async () => {
  const forms = [
    "400 1 2 3 3 2 1 0 -1 -2 -3",
    "400+1+2+3+3+2\n450 1+0-1-2-3",
    "400 1,0.2E+01,0.3E1,3.,2,1,0,-1,-2,-30E-01",
    "400ABCCBA@abc",
    "400ABCTBA@abc",
    "400AJJ%jjjjjj\n490c",
    "400AJT%jX\n490c",
    "400AJT%j\n440BjW\n490@",
  ];
  for (const form of forms) {
    const { rows } = await read(jcampBlock(form, 10));
    assert.deepEqual(rows, [[0, 1, 2, 3, 3, 2, 1, 0, -1, -2, -3]], form);
  }
  assert.deepEqual((await read(jcampBlock("400E12S1?", 12))).rows[0].slice(10), [512, 512, NaN]);
  const pairs = jcampBlock("400, 0.5; 415, 1\n430, 2", 3).replace(
    /XYDATA=.*/,
    "XYPOINTS= (XY..XY)",
  );
  assert.deepEqual((await read(pairs)).columns, ["time", "400 nm", "415 nm", "430 nm"]);
});

Deno.test("JCAMP-DX that fails the format's own checks is refused at its line", async () => {
  await assertRefused(() => read(jcampBlock("400 1 2 3", 4)), "line 8", "expected 4 readings");
  await assertRefused(() => read(jcampBlock("400AJ\n410CJ", 3)), "line 9", "check value is 3");
  await assertRefused(() => read(jcampBlock("400 1 2\n470 3 4", 4)), "line 9", "starts at 470");
  await assertRefused(() => read(jcampBlock("400As99999999999", 4)), "more readings");
  await assertRefused(() => read(jcampBlock("400As99999999999", 1e12)), "over the limit");
  const [blocks] = SAMPLES["JCAMP-DX blocks"], text = new TextDecoder().decode(blocks);
  await assertRefused(() => read(text.slice(0, text.lastIndexOf("##TITLE"))), "cut short");
  await assertRefused(
    () => read("##TITLE= a\n##JCAMP-DX= 5\n##PEAK TABLE= (XY..XY)\n1,2\n##END="),
    "peaks",
  );
});

Deno.test("transmittance becomes absorbance, and a saturated reading a gap", async () => {
  const percent = await read(cary("%T", (value) => value === 1 ? -0.01 : 10 ** (2 - value)));
  assertClose(percent.rows[1].slice(1), READINGS[1], { atol: 1e-14 });
  assert.ok(Number.isNaN(percent.rows[0][1]));
  assert.deepEqual(codes(percent), ["scans-left-out", "clock-times", "transmittance", "saturated"]);
  const fraction = await read(cary("Transmittance", (value) => 10 ** -value));
  assertClose(fraction.rows[0].slice(1), READINGS[0], { atol: 1e-14 });
  const saturated = await read(cary("Abs", (value) => value === 1 ? 10 : value));
  assert.deepEqual(saturated.rows[0], [0, NaN, ...READINGS[0].slice(1)]);
});

Deno.test("a Cary export may have decimal commas, and needs an interval if it has no log", async () => {
  const european = cary().replaceAll(",", ";").replace(/(\d)\.(\d)/g, "$1,$2")
    .replace(/3\/(\d\d)\/2024/g, "$1.03.2024");
  assert.deepEqual((await read(european)).rows, (await read(cary())).rows);
  const [bare] = cary().split("\r\n\r\n");
  await assertRefused(() => read(bare, { layout: "transposed" }), "no usable times", '"interval"');
  const { columns, rows } = await read(bare, { interval: "20 s" });
  assert.deepEqual([columns[0], ...rows.map(([time]) => time)], ["time (s)", 0, 20, 40]);
  await assertRefused(() => read("t,A\n0,1\n1,2", { interval: 3 }), "leave out");
  await assertRefused(() => read(bare, { interval: "3 g" }), "must be a time");
});

Deno.test("cuvettes and properties are sheets, and repeats are not wavelengths", async () => {
  assert.deepEqual(codes(await readTable(agilent(2))), ["other-sheets"]);
  const second = await readTable(agilent(2), { sheet: "Cell 2" });
  assert.deepEqual(second.rows[2], [90, ...READINGS[2].map((value) => value + 1)]);
  const repeats = await read(proData("Absorbance\nTime,Repeat\n,1,2\n0.1,5,6\n0.2,3,4"));
  assert.deepEqual(repeats.columns, ["time (s)", "Absorbance repeat 1", "Absorbance repeat 2"]);
  assert.deepEqual((await read(proData("Time,\nFluorescence\n0.1,5\n0.2,3"))).rows, [[0.1, 5], [
    0.2,
    3,
  ]]);
  await assertRefused(
    () => read(proData("CD\nWavelength,Temperature\n,20,30\n400,1,2")),
    '"Wavelength and Temperature", which is not supported',
  );
});

Deno.test("evenly spaced SPC spectra take their times from the header's step", async () => {
  const bytes = spc("floats");
  bytes[0] = 4;
  new DataView(bytes.buffer).setFloat32(312, 0.1, true);
  assert.deepEqual((await readTable(bytes)).rows.map(([time]) => time), [0, 0.1, 0.2]);
  bytes[30] = 21;
  await assertRefused(() => readTable(bytes), "something other than time");
});

Deno.test("a plate reader's time comes first, its overflow is a gap, and its grids are refused", async () => {
  const table = await read("Cycle Nr.,Time [s],A1,A2\n1,0,OVER,0.9\n2,30,3.1,0.8\n3,60,2.5,0.7\n");
  assert.deepEqual(table.columns, ["Time [s]", "Cycle Nr.", "A1", "A2"]);
  assert.deepEqual([table.rows[0], codes(table)], [[0, 1, NaN, 0.9], ["saturated"]]);
  const across = await read(
    "Cycle Nr.,1,2,3,4,5,6\nTime [s],0,5,10,15,20,25\nA1,6,5,4,3,2,1\nA2,7,6,5,4,3,2\n",
  );
  assert.deepEqual(across.rows[1], [5, 2, 5, 6]);
  const lettered = "<>\t1\t2\t3\t4\nA\t0.1\t0.2\t0.3\t0.4\nB\t0.1\t0.2\t0.3\t0.4\n\n".repeat(3);
  const numbered = [1, 2].map((n) => `Iteration: ${n}\n0.1\t0.2\t0.3\n0.1\t0.2\t0.3\n\n`).join("");
  for (const text of [lettered, `Plate:1\n\n${numbered}`]) {
    await assertRefused(() => read(text), "grid of wells");
  }
});

Deno.test("a file that is cut short or damaged gives a table or a refusal, and soon", async () => {
  const random = createRandom(5), below = (count: number): number => Math.floor(count * random());
  for (const [name, [whole]] of Object.entries(SAMPLES)) {
    for (let trial = 0; trial < 400; trial++) {
      const bytes = Uint8Array.from(
        trial % 4 === 0 ? whole.subarray(0, below(whole.length)) : whole,
      );
      for (let n = 0; n < trial % 4; n++) {
        const at = below(trial % 3 === 0 ? 40 : bytes.length);
        bytes[at] = [below(256), 255, whole[below(whole.length)]][below(3)];
      }
      try {
        const { columns, rows } = await readTable(bytes);
        assert.ok(rows.every((row) => row.length === columns.length && !row.includes(Infinity)));
        assert.ok(rows.length * columns.length < 1e4);
      } catch (error) {
        assert.ok(
          error instanceof InputError,
          `${name}, trial ${trial}: ${(error as Error).stack}`,
        );
      }
    }
  }
});
