/** A clean table of each family, changed as labs change them, gives the clean result. */
import assert from "node:assert/strict";
import { createRandom } from "../../lib/numeric/sampling/random.ts";
import {
  esquivel,
  experiment,
  extractionCurve,
  fit,
  formula,
  InputError,
  reactionModel,
  readTable,
} from "../../mod.ts";
import { assertClose } from "../testing.ts";
import { type Cells, textFile, workbookFile } from "./lab_files.ts";

const TRIALS = Number(Deno.env.get("KINEFIT_TRIALS") ?? 60);
const TIMES = [2, 5, 9, 15, 24, 36, 50, 70];
const round = (value: number) => Number(value.toFixed(4));

/** For each family: its clean columns, whether the measurements are replicates, and its fit. */
const FAMILIES = {
  extraction: {
    headers: ["Time (min)", "a (g)", "b (g)", "c (g)"],
    values: (t) => [0, 1, 2].map(() => 4 * (1 - Math.exp(-0.03 * t))),
    areReplicates: true,
    fit: (data) => fit(esquivel(), extractionCurve({ data, x0: 0.1, solidMass: 40 })),
  },
  reaction: {
    headers: ["Time (min)", "A (mM)", "B (mM)"],
    values: (t) => [4 * Math.exp(-0.04 * t), 4 - 4 * Math.exp(-0.04 * t)],
    areReplicates: false,
    fit: (data) =>
      fit(reactionModel("k, A --> B", { initial: { A: 4, B: 0 } }), experiment({ data }), {
        parameters: { k: { start: 0.1 } },
      }),
  },
  formula: {
    headers: ["S (mM)", "y1", "y2"],
    values: (s) => [0, 1].map(() => 6 * s / (12 + s)),
    areReplicates: true,
    fit: (data) =>
      fit(formula("V * S / (K + S)"), experiment({ data }), {
        parameters: { V: { start: 5 }, K: { start: 10 } },
      }),
  },
  spectra: {
    headers: ["Time (min)", ...[300, 320, 340, 360, 380, 400].map(String)],
    values: (t) =>
      [1, 2, 3, 4, 5, 6].map((l) =>
        0.2 * l * Math.exp(-0.04 * t) + 0.15 * (7 - l) * (1 - Math.exp(-0.04 * t))
      ),
    areReplicates: false,
    fit: (spectra) =>
      fit(reactionModel("k, A --> B", { initial: { A: 1, B: 0 } }), experiment({ spectra }), {
        parameters: { k: { start: 0.1 } },
      }),
  },
};

/** The file of a clean table after some random changes, and their names. */
function changed(clean: Cells, family: string, random): { file: Uint8Array; changes: string[] } {
  const changes: string[] = [];
  const chance = (name: string, share = 0.4) => random() < share && changes.push(name) > 0;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const shuffled = (items) =>
    items.map((item) => [random(), item]).sort((a, b) => a[0] - b[0]).map(([, item]) => item);
  let [header, ...rows] = clean.map((row) => [...row]);
  const add = (name: string, cell, at = header.length) => {
    rows = rows.map((row, i) => row.toSpliced(at, 0, cell(row, i)));
    header = header.toSpliced(at, 0, name);
  };
  const count = header.length - 1;
  const mean = (row) => row.slice(1, 1 + count).reduce((a, b) => a + b) / count;
  const sd = (row) =>
    Math.sqrt(
      row.slice(1, 1 + count).reduce((sum, y) => sum + (y - mean(row)) ** 2, 0) / (count - 1),
    );
  if (family === "reaction" && chance("long", 0.3)) {
    rows = rows.flatMap(([t, a, b]) => [["A", t, a], ["B", t, b]]);
    header = [pick(["name", "Species", "Analyte"]), header[0], pick(["value (mM)", "Conc (mM)"])];
  } else if (FAMILIES[family].areReplicates && chance("long", 0.25)) {
    const isNumbered = random() < 0.5;
    rows = header.slice(1).flatMap((_, r) =>
      rows.map((row) => [row[0], isNumbered ? r + 1 : `r${r + 1}`, row[r + 1]])
    );
    header = [
      header[0],
      pick(["replicate", "Rep", "Run"]),
      family === "formula" ? "y" : "mass (g)",
    ];
  } else if (FAMILIES[family].areReplicates) {
    const unit = family === "extraction" ? " (g)" : "";
    if (chance("mean")) add(pick(["Mean", "Média", "keskiarvo"]) + unit, (row) => round(mean(row)));
    if (chance("sd")) add(pick(["SD", "Std. Dev.", "hajonta"]) + unit, (row) => round(sd(row)));
  } else if (family === "reaction" && chance("sd")) {
    add(pick(["A SD", "sd_A", "B (SD)"]), () => round(0.02 + random() / 50));
  }
  const first = pick([0, 1]);
  if (chance("row numbers")) {
    add(pick(["", "No.", "Sample", "Cycle Nr.", "index"]), (_, i) => i + first, 0);
  }
  if (chance("notes")) add(pick(["Remarks", "Anmerkung"]), (_, i) => i % 5 === 1 ? "cloudy" : "");
  if (chance("shuffled rows")) rows = shuffled(rows);
  if (family !== "spectra" && chance("shuffled columns")) {
    const order = shuffled([...header.keys()]);
    [header, ...rows] = [header, ...rows].map((row) => order.map((j) => row[j]));
  }
  const cells = [...chance("title", 0.2) ? [["Batch of 12 March"], []] : [], header, ...rows];
  if (!chance("sheets", 0.25)) {
    return { file: textFile(cells, chance("decimal commas") ? "," : "."), changes };
  }
  const settings = [["Setting", "Low", "High"], ["Stirrer", 200, 300], ["Volume", 5, 6], [
    "Gain",
    1,
    2,
  ]];
  return {
    file: workbookFile({ About: [["Measured by AB"]], Setup: settings, Data: cells }),
    changes,
  };
}

for (const [family, own] of Object.entries(FAMILIES)) {
  Deno.test(`ordinary changes to a table leave its ${family} fit as it is`, async () => {
    const random = createRandom(16);
    const clean = [
      own.headers,
      ...TIMES.map((
        t,
      ) => [t, ...own.values(t).map((y) => round(y + 0.1 * (random() - 0.5)))]),
    ];
    const expected = await own.fit(await readTable(textFile(clean)));
    const refusals: string[] = [];
    for (let trial = 0; trial < TRIALS; trial++) {
      const { file, changes } = changed(clean, family, random);
      const what = `trial ${trial} (${changes.join(", ")})`;
      try {
        const result = await own.fit(await readTable(file));
        assert.equal(result.statistics.points, expected.statistics.points, what);
        for (const [key, { value }] of Object.entries(expected.parameters)) {
          assertClose(result.parameters[key].value, value, { rtol: 1e-5, what });
        }
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        refusals.push(`${what}: ${error.message}`);
      }
    }
    // None of these tables reads two ways, so a refusal is a fault too.
    assert.deepEqual(refusals, []);
  });
}
