import assert from "node:assert/strict";
import { utils, write } from "../../lib/deps/xlsx.ts";
import { readHeading } from "../../lib/data/runs/heading.ts";
import { plainUnit } from "../../lib/data/tables/unit_words.ts";
import {
  esquivel,
  experiment,
  extractionCurve,
  fit,
  formatResult,
  formula,
  reactionModel,
  readTable,
} from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";

const read = (text, options?) => readTable(new TextEncoder().encode(text), options);
const csv = (rows) => rows.map((row) => row.join(",")).join("\n");
const TIMES = [5, 10, 20, 40, 60, 90];
const [A, B] = [[0.412, 0.771, 1.356, 2.188, 2.671, 3.102], [
  0.448,
  0.735,
  1.402,
  2.131,
  2.745,
  3.058,
]];
const round = (value) => Number(value.toFixed(4));
const mean = (i) => round((A[i] + B[i]) / 2);
const sd = (i) => round(Math.abs(A[i] - B[i]) / Math.SQRT2);
const flask = (i) => round(A[i] - (A[i - 1] ?? 0));
const table = (header, row) => read(csv([header, ...TIMES.map((t, i) => row(t, i))]));
const curveOf = async (data, options = {}) =>
  (await fit(esquivel(), extractionCurve({ data: await data, x0: 0.1, solidMass: 40, ...options })))
    .experiments[0];
const rolesOf = ({ columns }) => columns.map(({ role }) => role).join(" ");

const decay = reactionModel("k, A --> B", { initial: { A: 4, B: 0 } });
const K = { parameters: { k: { start: 0.1 } } };
const exact = (t) => 4 * Math.exp(-0.03 * t);
const reactionOf = async (data, options = {}) =>
  await fit(decay, experiment({ data: await data, ...options }), K);

/** A curve's table: its header, its rows, the role of each column, and the values that are fitted. */
const CURVES = {
  "a mean and a spread in an unknown language": [
    ["aika (min)", "koe 1 (g)", "koe 2 (g)", "keskiarvo (g)", "hajonta (g)"],
    (t, i) => [t, A[i], B[i], mean(i), sd(i)],
    "axis measurement measurement summary sd",
    [A, B],
  ],
  "a standard error before its replicates": [
    ["t", "virhe", "a", "b"],
    (t, i) => [t, round(sd(i) / Math.SQRT2), A[i], B[i]],
    "axis se measurement measurement",
    [A, B],
  ],
  "a mean alone with its spread": [
    ["t", "Mittelwert (g)", "Stabw (g)"],
    (t, i) => [t, A[i], sd(i)],
    "axis measurement sd",
    [A],
  ],
  "each flask beside the running total": [
    ["t", "summa (g)", "pullo (g)"],
    (t, i) => [t, A[i], flask(i)],
    "axis measurement summary",
    [A],
  ],
  "the separators and their total": [
    ["t", "S1 (g)", "S2 (g)", "Total (g)"],
    (t, i) => [t, round(A[i] - B[i] / 3), round(B[i] / 3), A[i]],
    "axis note note measurement",
    [A],
  ],
  "row numbers, and the time last": [
    ["", "m", "Zeit"],
    (t, i) => [i, A[i], t],
    "row-number measurement axis",
    [A],
  ],
  "the lengths of the intervals": [
    ["askel (min)", "aika (min)", "m (g)"],
    (t, i) => [t - (TIMES[i - 1] ?? 0), t, A[i]],
    "note axis measurement",
    [A],
  ],
  "the time in two units": [
    ["t (min)", "m", "t (s)"],
    (t, i) => [t, A[i], 60 * t],
    "axis measurement",
    [A],
  ],
  "a mean with its range": [
    ["t", "mean", "lower", "max"],
    (t, i) => [t, A[i], A[i] - 0.25, A[i] + 0.5],
    "axis measurement summary summary",
    [A],
  ],
  "treatments that are called T1 and T2": [
    ["minutes", "T1", "T2"],
    (t, i) => [t, A[i], B[i]],
    "axis measurement measurement",
    [A, B],
  ],
  "a logged temperature": [
    ["t", "T (°C)", "m"],
    (t, i) => [t, 40 + (i % 3) / 10, A[i]],
    "axis note measurement",
    [A],
  ],
  "a replicate midway between two others": [
    ["t", "rep 1", "rep 2", "rep 3"],
    (t, i) => [t, A[i], mean(i), B[i]],
    "axis measurement measurement measurement",
    [A, TIMES.map((_, i) => mean(i)), B],
  ],
};
for (const [name, [header, row, roles, values]] of Object.entries(CURVES)) {
  Deno.test(`a curve's columns get their roles: ${name}`, async () => {
    const curve = await curveOf(table(header, row));
    assert.equal(rolesOf(curve), roles);
    assert.deepEqual(curve.series.map(({ observed }) => observed), values);
    assert.deepEqual(curve.series[0].x, TIMES);
  });
}

Deno.test("a spread describes what is fitted, in that column's unit", async () => {
  const deviations = async (header, row) =>
    (await curveOf(table(header, row))).series[0].deviations;
  const sds = TIMES.map((_, i) => sd(i));
  assertClose(
    await deviations(["t", "m (g)", "SD (mg)"], (t, i) => [t, A[i], round(1000 * sd(i))]),
    sds,
    { rtol: 1e-12 },
  );
  assertClose(
    await deviations(["t", "m (g)", "RSD (%)"], (t, i) => [t, A[i], 2]),
    A.map((y) => 0.02 * y),
    { rtol: 1e-12 },
  );
  // The error of a mean of two is √2 smaller than that of either replicate.
  const errors = await deviations(
    ["t", "a", "b", "mean", "SEM"],
    (t, i) => [t, A[i], B[i], mean(i), round(sd(i) / Math.SQRT2)],
  );
  assertClose(errors, sds, { atol: 1e-4 });
  const { experiments: [{ series }] } = await reactionOf(
    table(
      ["t", "A_mean", "B_mean", "A_sd", "B_sd"],
      (t, i) => [t, exact(t), 4 - exact(t), 0.1 + i / 50, 0.3 - i / 50],
    ),
  );
  assert.deepEqual(series.map(({ name, deviations }) => [name, deviations[0]]), [["A", 0.1], [
    "B",
    0.3,
  ]]);
});

Deno.test("a table that reads two ways is refused, and roles settles it", async () => {
  const spans = await table(
    ["Start (min)", "End (min)", "m (g)"],
    (t, i) => [TIMES[i - 1] ?? 0, t - 1, A[i]],
  );
  await assertRefused(
    () => curveOf(spans),
    '"Start (min)" or "End (min)" could be the time',
    '"time"',
  );
  assert.equal((await curveOf(spans, { roles: { End: "axis" } })).series[0].x[0], 4);
  await assertRefused(
    () => curveOf(table(["t", "keskiarvo (g)", "hajonta (g)"], (t, i) => [t, A[i], sd(i)])),
    "far smaller",
  );
  const weighed = await table(
    ["t", "tyhjä (g)", "uute (g)", "täysi (g)"],
    (t, i) => [t, 50 + B[i], A[i], round(50 + A[i] + B[i])],
  );
  await assertRefused(() => curveOf(weighed), "is the sum of", '"roles"');
  await assertRefused(
    () => curveOf(table(["No.", "x1", "m"], (t, i) => [i + 1, t, A[i]])),
    "only counts the rows",
  );
  await assertRefused(
    () => curveOf(spans, { roles: { Ende: "axis" } }),
    'found "Ende"',
  );
});

Deno.test("a model's own names outrank what a column looks like", async () => {
  const model = reactionModel("k, SE --> SD", { initial: { SE: 4, SD: 0 } });
  const data = await table(
    ["Cycle Nr.", "SE", "SD", "Time [min]"],
    (t, i) => [i + 1, exact(t), 4 - exact(t), t],
  );
  const result = await fit(model, experiment({ data }), K);
  assert.equal(rolesOf(result.experiments[0]), "row-number measurement measurement axis");
  assertClose(result.parameters.k.value, 0.03, { rtol: 1e-6 });
  assert.match(formatResult(result), /Row number: Cycle Nr\./);
});

Deno.test("a formula's x is not the index of an export", async () => {
  const data = await table(["", "dose", "y"], (t, i) => [i, t, 2 * t]);
  const result = await fit(formula("k * x"), experiment({ data }), K);
  assertClose(result.parameters.k.value, 2, { rtol: 1e-9 });
});

Deno.test("a unit of time and preprocessing find the time wherever it stands", async () => {
  const data = table(["A", "time"], (t) => [t > 60 ? 9 : exact(t), t]);
  const result = await reactionOf(data, {
    timeUnit: "h",
    preprocess: [{ step: "crop", times: [0, 60] }],
  });
  assertClose(result.parameters.k.value, 0.03, { rtol: 1e-6 });
  assert.equal(result.experiments[0].x.unit, "h");
});

Deno.test("a long table keeps its replicates, its units and its spreads", async () => {
  const lines = TIMES.flatMap((
    t,
  ) => [["A", t, exact(t) + 0.01, "mM", 0.1, ""], ["A", t, exact(t) - 0.01, "mM", 0.1, "again"], [
    "B",
    t,
    4000 - 1000 * exact(t),
    "µM",
    50,
    "",
  ]]);
  const result = await reactionOf(
    read(csv([["Compound", "Time", "Value", "Unit", "SD", "Comment"], ...lines])),
  );
  const shown = result.experiments[0].series.map((
    { name, unit, x, deviations },
  ) => [name, unit, x.length, deviations[0]]);
  assert.deepEqual(shown, [["A", "mM", 12, 0.1], ["B", "µM", 6, 50]]);
  assertClose(result.parameters.k.value, 0.03, { rtol: 1e-6 });
});

Deno.test("units that cannot be compared are warned of, and a share in percent is in hundredths", async () => {
  const mixed = await reactionOf(
    table(["t", "A (mM)", "B (g/L)"], (t) => [t, exact(t), 0.18 * (4 - exact(t))]),
  );
  assert.ok(mixed.warnings.some(({ code }) => code === "units-differ"));
  for (const header of ["B / (A + B) (%)", "100 * B / (A + B) (%)"]) {
    const share = await reactionOf(table(["t", header], (t) => [t, 100 - 25 * exact(t)]));
    assertClose(share.parameters.k.value, 0.03, { rtol: 1e-6, what: header });
  }
});

Deno.test("units are found among words and inside names", () => {
  const units = {
    "TPC (mg GAE/g DW)": "mg/g",
    "Oil (g oil/kg seed)": "g/kg",
    "Y (g extract/100 g dm)": "g/100 g",
    "Y (mg QE g-1)": "mg g-1",
    "Yield (% w/w)": "%",
    "Yield_ppm_run1": "ppm",
    "TPC_mg_per_g": "mg/g",
    "mass_mg_2": "mg",
    "yield_pct": "%",
    "Loading (g/kg CO2)": undefined,
    "Y (% of total)": undefined,
  };
  for (const [header, unit] of Object.entries(units)) {
    assert.equal(plainUnit(readHeading(header).unit), unit, header);
  }
});

Deno.test("a header states conditions only where nothing else can be meant", () => {
  const stated = {
    "oil_40C": "T 40 °C",
    "200bar40C (g)": "P 200 bar,T 40 °C",
    "150[bar] run": "P 150 bar",
    "A (mM) at 313 K": "T 313 K",
    "A, A0=2.5 mM": "A0 2.5 mM",
    "pH 7": "pH 7 ",
    "5% EtOH": "EtOH 5 %",
    "0.3 mm": "dp 0.3 mm",
    "P200_T40": "P 200 ,T 40 ",
    "95% CI": "",
    "rep1 (mM)": "",
    "T1 (°C)": "",
    "CO2 g/min": "",
    "1C": "",
    "A_1_mM": "",
  };
  for (const [header, expected] of Object.entries(stated)) {
    assert.equal(
      readHeading(header).conditions.map(({ name, value, unit }) => `${name} ${value} ${unit}`)
        .join(),
      expected,
      header,
    );
  }
});

/** A workbook of one sheet, whose first column has a number format. */
function formatted(rows, format) {
  const [sheet, book] = [utils.aoa_to_sheet(rows), utils.book_new()];
  for (let i = 2; i <= rows.length; i++) sheet[`A${i}`].z = format;
  utils.book_append_sheet(book, sheet, "Data");
  return new Uint8Array(write(book, { type: "array", bookType: "xlsx" }));
}

Deno.test("a workbook's cells give the unit that they show, and mm:ss is not hours", async () => {
  const hours = await readTable(formatted([["Time", "m"], [0.5, 1], [1, 2]], "0.0\\ \\h"));
  assert.deepEqual(hours.columns, ["Time (h)", "m"]);
  const typed = [["t (mm:ss)", "m"], [12.5 / 24, 1], [30 / 24, 2]];
  assert.deepEqual((await readTable(formatted(typed, "[h]:mm"))).rows, [[12.5, 1], [30, 2]]);
  await assertRefused(
    () => readTable(formatted(typed, "[h]:mm:ss")),
    "header says minutes and seconds",
  );
  const real = [["t (mm:ss)", "m"], [12.5 / 1440, 1], [30 / 1440, 2]];
  assert.deepEqual((await readTable(formatted(real, "mm:ss"))).rows, [[12.5, 1], [30, 2]]);
});

/** Texts whose times were once misread: the text, the columns, the rows, and any options. */
const TIMED = {
  "a date beside the time of day": [
    "Datum;Uhrzeit;A\n28.02.2025;22:00;1\n;23:30;2\n01.03.2025;08:00;3",
    ["Uhrzeit (min)", "A"],
    [[0, 1], [90, 2], [600, 3]],
  ],
  "months by name": [
    'When,A\n"Feb 28, 2025 10:00 PM",1\n1 März 2025 08:00,2',
    ["When (min)", "A"],
    [[0, 1], [600, 2]],
  ],
  "a total under a column of labels": ["Run,t,m\nR1,1,2\nR1,3,4\nTotal,4,6", ["t", "m"], [[1, 2], [
    3,
    4,
  ]]],
  "a unit of time as a name": ["Days,m (g)\n1,2\n3,4", ["Days", "m (g)"], [[1, 2], [3, 4]]],
  "a unit under the first replicate alone": ["t,Run 1,Run 2\n(h),(mg),\n1,2,3\n3,4,5", [
    "t (h)",
    "Run 1 (mg)",
    "Run 2 (mg)",
  ], [[1, 2, 3], [3, 4, 5]]],
  "a range below the header": [
    "id,t (h),m\n1,1,2\n2,3,4\n3,5,6",
    ["t (h)", "m"],
    [[3, 4], [5, 6]],
    { range: "B3:C4" },
  ],
  "spectra under labelled times": [
    "Wavelength,Abs_0s,Abs_30s,Abs_60s,Abs_90s\n300,1,2,3,4\n310,5,6,7,8",
    ["time (s)", "300", "310"],
    [[0, 1, 5], [30, 2, 6], [60, 3, 7], [90, 4, 8]],
  ],
  "wavelengths after a zero": ["0 300 310 320 330 340\n0 1 2 3 4 5\n5 2 3 4 5 6", [
    "",
    "300",
    "310",
    "320",
    "330",
    "340",
  ], [[0, 1, 2, 3, 4, 5], [5, 2, 3, 4, 5, 6]]],
};
for (const [name, [text, columns, rows, options]] of Object.entries(TIMED)) {
  Deno.test(`readTable() reads ${name}`, async () => {
    const found = await read(text, options);
    assert.deepEqual([found.columns, found.rows], [columns, rows]);
  });
}
