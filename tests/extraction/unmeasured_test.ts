import assert from "node:assert/strict";
import { extractionCurve, fit } from "../../mod.ts";
import { codes, mateus } from "./mateus.ts";

const parameters = { x0: {}, solubility: {} };

/** A noisy curve of kya = 8e-4 and a solubility of 0.02, which a tenfold kya nearly imitates. */
const short = (masses: number[]) =>
  extractionCurve({
    data: [0, 15, 30, 45, 60, 90, 120, 180, 240].map((t, i) => [t, masses[i]]),
    solidMass: 120,
    flowRate: 6.7,
    solventDensity: 0.83,
    bedHeight: 12,
    bedDiameter: 3.7,
  });

Deno.test("kya is not called precise because an undetermined solubility is held on a bound", async () => {
  const result = await fit(mateus(), {
    parameters: { x0: {}, solubility: { min: 0.1, max: 1 } },
    noise: "common",
  });
  const { kya, solubility, kxa } = result.parameters;
  assert.equal(solubility.state, "at-bound");
  assert.equal(kya.state, "undetermined");
  assert.ok(kya.arbitrary && (kya.interval[0] === 0 || kya.interval[1] === null));
  assert.equal(kxa.state, "fitted");
  assert.ok(result.warnings.some(({ message }) => /kya: it moves with solubility/.test(message)));
});

Deno.test("intervals hold a far point that the data accept, even beyond a ridge of the profile", async () => {
  // The ridge passes the limit of four degrees of freedom, so the first mass is a measurement.
  const curve = short([1e-9, 1.07, 2.17, 3.12, 3.77, 4.64, 5.26, 6.16, 6.65]);
  const result = await fit(curve, {
    parameters,
    noise: "common",
    intervals: "profile",
    threads: 1,
  });
  const { kya, solubility } = result.parameters, { objective, limit } = result.profiles.kya;
  const far = await fit(curve, { parameters: { ...parameters, kya: 10 * kya.value } });
  assert.ok(objective.at(-1) > 0.999 * limit && far.objective < limit);
  assert.equal(kya.interval[1], null);
  assert.ok(solubility.interval[0] < 1.01 * far.parameters.solubility.value);
});

Deno.test("with few points, a second minimum at twice the objective is still named", async () => {
  const curve = short([0, 1.08, 2.17, 3.11, 3.77, 4.64, 5.26, 6.14, 6.64]);
  const result = await fit(curve, { parameters });
  // With 3 degrees of freedom the data reject nothing below 1 + 3.182²/3 = 4.38 times the best.
  const ratio = result.alternatives[0].objective / result.objective;
  assert.ok(ratio > 2 && ratio < 4.38, String(ratio));
  assert.ok(codes(result).includes("second-minimum"));
});
