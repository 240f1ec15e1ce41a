/** Real files from spectrometers and plate readers give their stated shapes and cells. */
import assert from "node:assert/strict";
import { valueIn } from "../../../lib/expr/quantity.ts";
import { splitHeader } from "../../../lib/data/table.ts";
import { readTable, type Table } from "../../../mod.ts";
import { assertClose, inTempDir } from "../../../tests/testing.ts";
import { readCases, type Suite } from "../suite.ts";

type Point = [number, number];

/** What is known of one sample: a series, or scans that each have their own wavelengths. */
interface Sample {
  shape: [number, number];
  times: Point | null;
  time_unit: string | null;
  wavelengths?: Point;
  wells?: [string, string];
  cells: [number, number, number][];
  spectra?: { quantity: string; points: number; first: Point; middle: Point; last: Point }[];
}

function checkSeries({ columns, rows }: Table, sample: Sample): void {
  const first = sample.wells ? columns.indexOf(sample.wells[0]) : 1;
  assert.deepEqual([rows.length, columns.length - first], sample.shape);
  const ends = [columns[first], columns.at(-1)!];
  if (sample.wells) assert.deepEqual(ends, sample.wells);
  else assertClose(ends.map(parseFloat), sample.wavelengths!, { rtol: 1e-9 });
  if (sample.times) {
    const { unit = "" } = splitHeader(columns[0]);
    assert.equal(unit !== "", sample.time_unit !== null);
    const times = [rows[0], rows.at(-1)!].map(([t]) =>
      valueIn(`${t} ${unit}`, sample.time_unit ?? "")
    );
    assertClose(times, sample.times, { rtol: 1e-9 });
  }
  for (const [i, l, value] of sample.cells) assertClose(rows[i][first + l], value, { rtol: 1e-8 });
}

/** The sample states the readings as they are stored, and the table holds absorbance. */
function checkScans({ columns, rows }: Table, spectra: NonNullable<Sample["spectra"]>): void {
  assert.equal(rows.length, spectra.length);
  spectra.forEach(({ quantity, first, middle, last }, i) => {
    for (const [wavelength, stored] of [first, middle, last]) {
      const found = rows[i][
        columns.findIndex((name) => Math.abs(parseFloat(name) - wavelength) < 0.2)
      ];
      if (quantity === "Abs" && stored === 10) assert.ok(Number.isNaN(found));
      else assertClose(found, quantity === "Abs" ? stored : 2 - Math.log10(stored), { atol: 1e-9 });
    }
  });
}

export const cases: Suite = async (folder) => {
  const { about: _, ...samples } = await readCases(`${folder}/instruments/expected.json`);
  return Object.entries(samples as Record<string, Sample>).map(([name, sample]) => ({
    name,
    async run(): Promise<void> {
      const path = `${folder}/instruments/${name}`;
      if (sample.spectra) return checkScans(await readTable(path), sample.spectra);
      if (sample.times) return checkSeries(await readTable(path), sample);
      // A lone spectrum gets its row as the one file of a series.
      await inTempDir(async (series) => {
        await Deno.copyFile(path, `${series}/${name}`);
        checkSeries(await readTable(series), sample);
      });
    },
  }));
};
