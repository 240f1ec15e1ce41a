import assert from "node:assert/strict";
import { co2Density, extractionCurve, fit, pkm } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import { codes, mateus, table } from "./mateus.ts";

const reference = await fit(pkm(), mateus());
const same = async (changes) => {
  const result = await fit(pkm(), mateus(changes));
  assertClose(result.objective, reference.objective, { rtol: 1e-9 });
  assertClose(result.parameters.k2.value, reference.parameters.k2.value, { rtol: 1e-5 });
  return result;
};
const mapped = (columns, row) => ({ columns, rows: table.rows.map(row) });

Deno.test("conditions may carry any unit, and are echoed in lab units", () => {
  const { conditions } = mateus({
    flowRate: "0.594 kg/h",
    x0: "6,9 %",
    bedHeight: "92 mm",
    solventDensity: "780.23 kg/m³",
  });
  assert.deepEqual(conditions, mateus().conditions);
  assert.deepEqual(conditions.flowRate, { label: "Flow rate", value: 9.9, unit: "g/min" });
});

Deno.test("units in headers are honoured, and series come back in them", async () => {
  for (
    const columns of [["t [h]", "A (mg)", "B (mg)"], ["time/h", "m1_mg", "mass in mg"], [
      "hours",
      "a, mg",
      "b / mg",
    ]]
  ) {
    const result = await same({
      data: mapped(columns, ([t, a, b]) => [t / 60, a * 1000, b * 1000]),
    });
    const [{ x, series }] = result.experiments;
    assert.equal(series[0].unit, "mg");
    assert.match(x.unit, /^h/);
    assertClose(series[0].fitted, reference.experiments[0].series[0].fitted.map((g) => g * 1000), {
      rtol: 1e-6,
    });
  }
  await same({ data: mapped(["t", "a (g)", "b (mg)"], ([t, a, b]) => [t, a, b * 1000]) });
});

Deno.test("yields and masses per flask give the same fit when declared", async () => {
  const percent = ([t, a, b]) => [t, a / 1.0001, b / 1.0001];
  await same({ data: mapped(["t", "yield (%)", "yield 2 (g/100 g)"], percent) });
  await same({ data: table.rows.map(percent), massUnit: "%" });
  const flasks = table.rows.map((row, i) =>
    row.map((value, j) => value - (i && j ? table.rows[i - 1][j] : 0))
  );
  await same({ data: flasks, perFlask: true });
  assert.ok(codes(mateus({ data: flasks })).includes("not-cumulative"));
  flasks[3][1] = NaN;
  await assertRefused(() => mateus({ data: flasks, perFlask: true }), "row 4", "later totals");
});

Deno.test("columns that are not replicates are left out by name, or chosen by the user", async () => {
  const columns = [
    "flask",
    "time (min)",
    "run 1 (g)",
    "run 2 (g)",
    "mean (g)",
    "SD (g)",
    "T (°C)",
    "CO2 (kg)",
    "yield (%)",
  ];
  const data = mapped(columns, ([t, a, b], i) => [i, t, a, b, (a + b) / 2, 0.01, 40, t / 100, a]);
  const result = await same({ data });
  assert.deepEqual(result.experiments[0].series.map(({ name }) => name), ["run 1", "run 2"]);
  assert.match(result.warnings[0].message, /"mean \(g\)".*left out/);
  assert.deepEqual(
    codes(await same({ data, time: 2, replicates: ["run 1", "run 2 (g)"] })),
    codes(reference),
  );
  await assertRefused(
    () => mateus({ data, replicates: ["rnu 1 (g)"] }),
    'did you mean "run 1 (g)"',
  );
});

Deno.test("gaps are left out and rows may come in any order", async () => {
  await same({ data: table.rows.toReversed() });
  const gapped = await fit(
    pkm(),
    mateus({ data: table.rows.map(([t, a, b], i) => [t, i % 2 ? null : a, b]) }),
  );
  assert.deepEqual(gapped.experiments[0].series.map(({ x }) => x.length), [9, 18]);
});

Deno.test("doubtful data and conditions are warned about", () => {
  assert.deepEqual(codes(mateus({ porosity: 0.64 })), []);
  assert.deepEqual(codes(mateus({ porosity: 0.7 })), ["porosity-mismatch"]);
  assert.deepEqual(codes(mateus({ x0: 0.03 })), ["exceeds-x0"]);
  assert.deepEqual(codes(mateus({ solubility: 0.002 })), ["exceeds-solubility"]);
  assert.deepEqual(codes(mateus({ temperature: 40, pressure: 150 })), []);
  assert.deepEqual(codes(mateus({ temperature: 60, pressure: 150 })), ["density-mismatch"]);
  assert.deepEqual(codes(mateus({ solventDensity: undefined, temperature: 25, pressure: 200 })), [
    "not-supercritical",
  ]);
  assert.deepEqual(codes(mateus({ solventDensity: undefined, temperature: 33, pressure: 78 })), [
    "near-critical",
  ]);
});

Deno.test("impossible input is refused by name", async () => {
  await assertRefused(() => mateus({ x0: 6.9 }), '"x0"', "at most 1", "6.9%");
  await assertRefused(() => mateus({ solidMass: 300 }), "more solid than fits", "solidMass");
  await assertRefused(() => mateus({ solventDensity: 780 }), "solventDensity", "kg/m3");
  await assertRefused(() => mateus({ flowRate: "9.9 cm" }), "flowRate", "g/min");
  await assertRefused(() => mateus({ solidMass: "1,234 g" }), "1.234 or 1234");
  await assertRefused(() => mateus({ temperature: 313.15 }), "kelvin");
  await assertRefused(() => mateus({ solid_mass: 1 }), 'did you mean "solidMass"');
  await assertRefused(() => mateus({ data: [[0, 0], [-5, 1]] }), "row 2", "negative time");
  await assertRefused(() => mateus({ data: [[0, 0], [5, "1"]] }), "row 2, column 2");
  await assertRefused(() => extractionCurve({ data: Promise.resolve(table) }), "await");
});

Deno.test("co2Density() gives Span and Wagner's values, and refuses states beyond them", async () => {
  assertClose(await co2Density({ temperature: "60 degC", pressure: "300 bar" }), 0.8297135, {
    rtol: 1e-6,
  });
  assertClose(await co2Density({ temperature: "500 K", pressure: "10 MPa" }), 0.11307, {
    rtol: 1e-5,
  });
  assertClose(await co2Density({ temperature: 25, pressure: 64 }), 0.236496, { rtol: 1e-5 });
  assertClose(await co2Density({ temperature: 25, pressure: 65 }), 0.715504, { rtol: 1e-5 });
  await assertRefused(() => co2Density({ temperature: -70, pressure: 100 }), "-56.558");
  await assertRefused(() => co2Density({ temperature: -50, pressure: 2000 }), "solid");
  await assertRefused(() => co2Density({ temperature: 25, pressure: 64.3426 }), "boiling");
  await assertRefused(() => co2Density({ temperature: 200, pressure: 9000 }), "8000 bar");
});

Deno.test("a volume flow is converted at the state that it was measured in", async () => {
  const pump = mateus({ flowRate: "10 mL/min", flowTemperature: 5, flowPressure: 60 });
  assertClose(pump.conditions.flowRate.value, 9.17163, { rtol: 1e-5 });
  const meter = mateus({ flowRate: "5 L/min", flowTemperature: 25, flowPressure: "1 atm" });
  assertClose(meter.conditions.flowRate.value, 5 * 1.80797, { rtol: 1e-5 });
  await assertRefused(() => mateus({ flowRate: "10 mL/min" }), "flowTemperature", "flowPressure");
});

Deno.test("of a lab's weighing sheet, the running total is fitted, or the flasks if declared", async () => {
  const columns = ["t", "Flask empty (g)", "Flask full (g)", "Extract (g)", "Cumulative (g)"];
  const own = (i) => table.rows[i][1] - (table.rows[i - 1]?.[1] ?? 0);
  const data = mapped(columns, ([t, total], i) => [t, 50, 50 + own(i), own(i), total]);
  for (const perFlask of [false, true]) {
    const [{ series }] = (await fit(pkm(), mateus({ data, perFlask }))).experiments;
    assert.deepEqual(series.map(({ name }) => name), [perFlask ? "Extract" : "Cumulative"]);
    assertClose(series[0].observed, table.rows.map((row) => row[1]), { atol: 1e-12 });
  }
});

Deno.test("different runs are not taken for replicates without a warning", () => {
  const warned = (data) => codes(mateus({ data })).includes("replicates-differ");
  assert.ok(!warned(table));
  assert.ok(!warned(mapped(["t", "40 °C a", "40 °C b"], (row) => row)));
  assert.ok(warned(mapped(["t", "200 bar", "300 bar"], (row) => row)));
  assert.ok(warned(mapped(["t", "a", "b"], ([t, a, b]) => [t, a, 0.7 * b])));
  assert.ok(warned([1, 0.5].flatMap((share) => table.rows.map(([t, a]) => [t, share * a]))));
});

Deno.test("a bare yield, or a first column that is no time, is not read in silence", async () => {
  const curve = (columns, changes = {}) =>
    mateus({ data: mapped(columns, ([t, a]) => [t, a]), ...changes });
  assert.deepEqual(codes(curve(["t", "Yield"])), ["unit-assumed"]);
  assert.deepEqual(codes(curve(["t", "Yield"], { massUnit: "g" })), []);
  assert.deepEqual(codes(curve(["Flask", "m"])), ["unit-assumed"]);
  await assertRefused(() => curve(["CO2", "m"]), "is an amount of solvent");
  await assertRefused(() => curve(["V (L)", "m"]), "not a unit of time");
});

Deno.test("units that need more than a factor say what to write", async () => {
  for (const flowRate of ["5 NL/min", "5 Nm3/h", "5 SLPM", "500 sccm"]) {
    await assertRefused(() => mateus({ flowRate }), "reference state");
  }
  await assertRefused(() => mateus({ solubility: "2.5 kg/m³" }), "solvent's density");
  await assertRefused(() => mateus({ temperature: "140 F" }), "degF");
});

Deno.test("values given to a model's function are refused, not ignored", async () => {
  await assertRefused(() => pkm({ k1: 0.5 }), "takes no options", '"parameters"');
  await assertRefused(() => fit(mateus(), pkm()), "the model first");
});
