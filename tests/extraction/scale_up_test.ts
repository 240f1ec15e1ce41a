import assert from "node:assert/strict";
import { fit, pkm, scaleUp, sovova } from "../../mod.ts";
import { assertClose, assertRefused } from "../testing.ts";
import { codes, mateus } from "./mateus.ts";

const result = await fit(mateus(), { noise: "common" });
const values = Object.fromEntries(
  Object.entries(result.parameters).map(([name, { value }]) => [name, value]),
);

Deno.test("at equal Q/F a vessel 100 times larger gives 100 times the curve and its band", () => {
  const [lab] = result.experiments[0].curves;
  for (const criterion of ["flow-per-mass", "residence-time"]) {
    const { curve, conditions } = scaleUp(result, {
      solidMass: "10.001 kg",
      criterion,
      times: lab.x,
    });
    assertClose(conditions.flowRate.value, 990, { rtol: 1e-9 });
    assertClose(curve.fitted, lab.fitted.map((mass) => 100 * mass), { rtol: 1e-9 });
    assertClose(curve.band.high, lab.band.high.map((mass) => 100 * mass), { rtol: 1e-6 });
  }
});

Deno.test("at equal velocity the flow follows the cross-section", async () => {
  const fixed = await fit(mateus(), {
    parameters: { kya: 0.0014725, kxa: 3.017e-5, xkRatio: 0.7403 },
  });
  const { curve, conditions, assumptions } = scaleUp(fixed, {
    bedHeight: 36.8,
    bedDiameter: 27.1,
    criterion: "velocity",
    times: [30, 120, 300],
  });
  assertClose([conditions.flowRate.value, conditions.solidMass.value], [247.5, 10001], {
    rtol: 1e-9,
  });
  assertClose(curve.fitted, [23.4439, 93.6149, 231.223], { rtol: 1e-5 });
  assert.match(
    assumptions.join(" "),
    /superficial velocity.*packed as in the laboratory.*channelling/,
  );
});

Deno.test("the time, the solvent and the flow for a recovery agree with the model", () => {
  const { derived: { time, solvent }, warnings } = scaleUp(result, { recovery: "50%" });
  assertClose(sovova().predict(mateus(), values, [time.value / 60]), [0.5 * 6.90069], {
    rtol: 1e-9,
  });
  assertClose(solvent.value, time.value * 9.9 / 60_000, { rtol: 1e-12 });
  assert.ok(time.interval[0] < time.value && time.stdError < 0.02 * time.value);
  assert.ok(!codes({ warnings }).includes("extrapolation"));
  const hurried = scaleUp(result, { recovery: 0.5, duration: "3.5 h" });
  const flowRate = hurried.derived.flowRate.value * 60_000;
  assertClose(sovova().predict(mateus({ flowRate }), values, [210]), [0.5 * 6.90069], {
    rtol: 1e-9,
  });
  assert.ok(codes(scaleUp(result, { recovery: 0.9 })).includes("extrapolation"));
});

Deno.test("a saved result scales up as the fresh one does", () => {
  const options = { solidMass: "5 kg", recovery: 0.4 };
  assert.deepEqual(scaleUp(JSON.parse(JSON.stringify(result)), options), scaleUp(result, options));
});

Deno.test("questions without an answer are refused", async () => {
  await assertRefused(
    () => scaleUp(result, { recovery: 0.9, duration: 30 }),
    "at most",
    "at any flow",
  );
  await assertRefused(() => scaleUp(result, { recovery: 80 }), "80%");
  await assertRefused(() => scaleUp(result, { flowRate: 5, criterion: "velocity" }), "give one");
  await assertRefused(
    () => scaleUp(result, { solidMass: "10 kg", bedHeight: 10, bedDiameter: 10 }),
    "more solid than fits",
  );
  await assertRefused(async () => scaleUp(await fit(pkm(), mateus()), {}), "Sovová");
  await assertRefused(async () => scaleUp(await fit([mateus(), mateus()]), {}), '"experiment"');
});

Deno.test("a volume flow is metered as in the laboratory, and times may carry units", async () => {
  const meter = { flowRate: "10 mL/min", flowTemperature: 5, flowPressure: 60 };
  const lab = await fit(mateus(meter));
  const plant = scaleUp(lab, { solidMass: 10001, flowRate: "1 L/min", times: [30, "1 h"] });
  const [{ conditions }] = lab.experiments;
  assertClose(plant.conditions.flowRate.value, 100 * conditions.flowRate.value, { rtol: 1e-9 });
  assert.deepEqual(plant.curve.x, [30, 60]);
});

Deno.test("a name that two curves share chooses neither", async () => {
  const both = await fit([mateus(), mateus()]);
  await assertRefused(() => scaleUp(both, { experiment: "mateus" }), "choose by number");
});
