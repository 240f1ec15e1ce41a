import assert from "node:assert/strict";
import { createRandom } from "../../lib/numeric/sampling/random.ts";
import { extractionModels, fit, sovova } from "../../mod.ts";
import { assertClose } from "../testing.ts";
import { mateus } from "./mateus.ts";
import { syntheticRun } from "./synthetic.ts";

Deno.test("a fit is never worse than the truth, and about 95% of its intervals hold it under independent noise", async () => {
  for (const model of extractionModels()) {
    let [held, intervals] = [0, 0];
    for (let seed = 0; seed < (model.name === "sovova" ? 400 : 100); seed++) {
      const { curve, truth, misfit } = syntheticRun(model, seed);
      const result = await fit(model, curve, { noise: "common" });
      assert.equal(result.status, "converged");
      assert.ok(result.objective <= misfit * (1 + 1e-9), `${model.name}, seed ${seed}`);
      for (const [name, { value, interval }] of Object.entries(result.parameters)) {
        assert.ok(Number.isFinite(value));
        if (interval === null) continue;
        intervals++;
        if (truth[name] >= interval[0] && truth[name] <= (interval[1] ?? Infinity)) held++;
      }
    }
    // Three standard errors of a share of 95% in 400 and in 100 runs.
    assertClose(held / intervals, 0.95, {
      atol: model.name === "sovova" ? 0.033 : 0.065,
      what: model.name,
    });
  }
});

Deno.test("a joint fit of several curves is never worse than the truth", async () => {
  for (let seed = 0; seed < 20; seed++) {
    const runs = [0, 1, 2].map((i) =>
      syntheticRun(sovova(), 10 * seed + i, { xkRatio: 0.15 + 0.035 * seed })
    );
    const { objective } = await fit(runs.map(({ curve }) => curve));
    assert.ok(objective <= runs.reduce((sum, { misfit }) => sum + misfit, 0), `seed ${seed}`);
  }
});

Deno.test("mass never falls, and never passes the extractable total", () => {
  const random = createRandom(1);
  const times = Array.from({ length: 80 }, (_, i) => i && 10 ** (i / 10 - 2));
  const total = 0.069 * 100.01;
  for (const model of extractionModels().filter(({ needs }) => needs.includes("x0"))) {
    for (let round = 0; round < 100; round++) {
      const values = Object.fromEntries(model.parameters.map(({ name, unit }) => {
        const share = unit === "" && name !== "Tm";
        const exponent = { "1/s": -12 + 11 * random(), "m²/s": -18 + 10 * random() }[unit] ??
          6 * random() - 1;
        return [name, share ? Math.min(1, Math.max(0, 1.2 * random() - 0.1)) : 10 ** exponent];
      }));
      // Tan and Liou's published form ends above the total, by a factor that the fit reports.
      const a = (values.kd ?? 0) * 645.457;
      const most = model.name === "spline" ? Infinity : total * (a ? 1.001 * Math.expm1(a) / a : 1);
      const masses = model.predict(mateus(), values, times);
      const where = `${model.name} ${JSON.stringify(values)}`;
      assert.ok(masses.every((mass, i) => mass >= (masses[i - 1] ?? 0) - 1e-10 * total), where);
      assert.ok(masses.at(-1) <= most * (1 + 1e-10), where);
    }
  }
});

Deno.test("the grid converges to the closed form at first order", () => {
  for (let seed = 0; seed < 6; seed++) {
    const { curve, truth, times, exact } = syntheticRun(sovova(), seed);
    const gap = (nh: number) =>
      Math.max(
        ...sovova({ nh, nt: 40 * nh }).predict(curve, truth, times).map((mass, i) =>
          Math.abs(mass - exact[i])
        ),
      ) / exact.at(-1);
    const [coarse, fine] = [gap(100), gap(400)];
    assert.ok(fine < 2e-3 && fine < coarse / 2.5, `seed ${seed}: ${coarse}, ${fine}`);
  }
});

Deno.test("the closed form holds where the textbook's overflows", () => {
  const masses = sovova().predict(mateus(), { kya: 5, kxa: 0.5, xkRatio: 0.6 }, [1, 100, 1000]);
  assertClose(masses, [9.9 * 0.003166, 990 * 0.003166, 0.069 * 100.01], { rtol: 1e-12 });
});
