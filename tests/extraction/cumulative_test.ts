/** The noise of running totals, against the same method worked out with dense matrices in numpy. */
import assert from "node:assert/strict";
import {
  extractionCurve,
  fit,
  forecast,
  formula,
  pkm,
  posterior,
  threeLine,
  zekovic,
} from "../../mod.ts";
import { assertClose } from "../testing.ts";
import { codes, conditions, mateus, table } from "./mateus.ts";

const halfWidths = ({ parameters }) =>
  Object.values(parameters).map(({ interval }) => (interval[1] - interval[0]) / 2);
const errorsOf = ({ parameters }) => Object.values(parameters).map(({ stdError }) => stdError);
const curveOf = (rows, more = {}) => extractionCurve({ ...conditions, data: rows, ...more });
const firstRun = table.rows.map(([t, a]) => [t, a]);

Deno.test("by default the estimates are those of least squares, and the intervals allow for summed errors", async () => {
  const [result, plain] = [await fit(mateus()), await fit(mateus(), { noise: "common" })];
  assert.equal(result.objective, plain.objective);
  assertClose(halfWidths(result), [3.269e-4, 3.670e-6, 0.02652], { rtol: 1e-3 });
  assertClose(errorsOf(result), [1.384e-4, 1.354e-6, 0.01144], { rtol: 1e-3 });
  assertClose(result.covariance.matrix.map((row, j) => Math.sqrt(row[j])), errorsOf(result), {
    rtol: 1e-12,
  });
  assertClose(result.derived.xk.stdError, 0.069 * result.parameters.xkRatio.stdError, {
    rtol: 1e-5,
  });
  assert.equal(result.noise.model, "cumulative");
  assert.deepEqual([codes(result), codes(plain)], [[], ["correlated-residuals"]]);
  assert.match(plain.warnings[0].message, /set noise to "cumulative"/);
});

const REFERENCES = {
  "two runs": {
    rows: table.rows,
    half: [5.25794e-2, 1.018127e-5],
    bands: [0.199303, 0.344864],
    fit: [-78.81162, 0.023314],
  },
  "one run": {
    rows: firstRun,
    half: [5.15142e-2, 1.543607e-5],
    bands: [0.199475, 0.28211],
    fit: [-38.79019, 0.0259595],
  },
};

for (const [name, { rows, half, bands, fit: figures }] of Object.entries(REFERENCES)) {
  Deno.test(`${name}: intervals, bands and the likelihood are the method's`, async () => {
    const result = await fit(zekovic(), curveOf(rows));
    const { x, fitted, band, predictionBand } = result.experiments[0].curves[0], i = x.indexOf(180);
    assertClose(halfWidths(result), half, { rtol: 1e-3 });
    assertClose([band.high[i] - fitted[i], fitted[i] - predictionBand.low[i]], bands, {
      rtol: 1e-3,
    });
    assertClose([result.statistics.negLogLikelihood, result.noise.parameters.sd.value], figures, {
      rtol: 1e-4,
    });
    assertClose(result.noise.parameters.carried.value, 1, { atol: 1e-3 });
    const { points: n, negLogLikelihood, bic } = result.statistics;
    assertClose(
      bic,
      2 * negLogLikelihood + n * (2 * Math.log(1e-3) - Math.log(2 * Math.PI) - 1) + 3 * Math.log(n),
      { rtol: 1e-9 },
    );
    assert.equal(
      /describe each run alone.*"common"/.test(result.noise.description),
      name === "one run",
    );
  });

  Deno.test(`${name}: profile, bootstrap, forecast and posterior follow the same noise`, async () => {
    const curve = curveOf(rows), options = { threads: 1 };
    assertClose(
      halfWidths(await fit(zekovic(), curve, { ...options, intervals: "profile" })),
      half,
      { rtol: 0.05 },
    );
    assertClose(
      halfWidths(
        await fit(zekovic(), curve, { ...options, intervals: "bootstrap", resamples: 2000 }),
      ),
      half,
      { rtol: 0.12 },
    );
    const { quantiles } =
      (await forecast(await fit(zekovic(), curve), { times: [180], samples: 2048 })).outputs
        .extract;
    assertClose((quantiles[2][0] - quantiles[0][0]) / 2, bands[0], { rtol: 0.1 });
    const found = await posterior(zekovic(), curve, { ...options, samples: 12_000, chains: 1 });
    assertClose(halfWidths(found), half, { rtol: 0.12 });
    assertClose(found.noise.sigma.median, figures[1], { rtol: 0.08 });
  });
}

Deno.test("replicates on alternate rows, a formula and the robust loss get the same intervals", async () => {
  const expected = halfWidths(await fit(zekovic(), mateus()));
  const alternate = await fit(
    zekovic(),
    curveOf(table.rows.flatMap(([t, a, b]) => [[t, a], [t, b]])),
  );
  assertClose(halfWidths(alternate), expected, { rtol: 1e-6 });
  assert.deepEqual(codes(alternate), []);
  const parameters = { k1: { start: 0.5 }, k2: { start: 1e-4 } };
  const own = await fit(formula("x0 * solidMass * k1 * (1 - exp(-60 * k2 * t))"), mateus(), {
    parameters,
  });
  assertClose(halfWidths(own), expected, { rtol: 1e-4 });
  assertClose(halfWidths(await fit(zekovic(), mateus(), { loss: "robust" })), expected, {
    rtol: 0.25,
  });
});

Deno.test("a missed reading still counts as a flask", async () => {
  const gaps = table.rows.map(([t, a, b], i) => [t, a, i % 2 === 0 && i > 0 ? NaN : b]);
  const [whole, thinned] = [await fit(zekovic(), mateus()), await fit(zekovic(), curveOf(gaps))];
  assert.equal(thinned.statistics.points, 26);
  assertClose(thinned.noise.parameters.sd.value, whole.noise.parameters.sd.value, { rtol: 0.15 });
});

Deno.test("a curve keeps its own size of noise beside one a hundred times as large", async () => {
  const large = curveOf(firstRun.map(([t, a]) => [t, 100 * a]), {
    solidMass: 10001,
    bedHeight: 920,
  });
  const local = { k1: { shared: false }, k2: { shared: false } };
  const [k1, k2] = REFERENCES["one run"].half;
  const together = await fit(zekovic(), [curveOf(firstRun), large], { parameters: local });
  assertClose(halfWidths(together), [k1, k1, k2, k2], { rtol: 0.02 });
});

Deno.test("the row (0, 0) is shown, but is no measurement", async () => {
  const rows = [[0, 0], [20, 1.9], [50, 3.4], [80, 4.2], [120, 4.6]];
  for (const noise of ["auto", "common", "proportional"]) {
    const [own, without] = [
      await fit(zekovic(), curveOf(rows), { noise }),
      await fit(zekovic(), curveOf(rows.slice(1)), { noise }),
    ];
    assert.equal(own.statistics.degreesOfFreedom, 2);
    assertClose(halfWidths(own), halfWidths(without), { rtol: 1e-6 });
    assert.deepEqual([own.experiments[0].series[0].x[0], own.experiments[0].series[0].fitted[0]], [
      0,
      0,
    ]);
  }
  const { k1 } = (await fit(zekovic(), curveOf(rows.slice(0, 3)))).parameters;
  assert.deepEqual([k1.stdError, k1.arbitrary], [null, undefined]);
  assert.match(k1.note, /no points are left/);
  // Three lines need not start at zero, so the row still holds them there.
  const [held, free] = [
    await fit(threeLine(), mateus()),
    await fit(threeLine(), curveOf(table.rows.slice(1))),
  ];
  assert.equal(held.statistics.points, 34);
  assert.ok(Math.abs(held.parameters.b0.value) < Math.abs(free.parameters.b0.value));
});

Deno.test("an exact fit gives no ± 0 and no value to what the data leave open", async () => {
  for (const rate of [0.011, 0.02, 0.027]) {
    const result = await fit(curveOf([2, 5, 7, 11, 14].map((t) => [t, rate * t])));
    assert.equal(result.parameters.kya.state, "fitted");
    for (
      const estimate of [result.parameters.kxa, result.parameters.xkRatio, result.derived.tFer]
    ) {
      assert.deepEqual([estimate.stdError, estimate.interval, estimate.arbitrary], [
        null,
        null,
        true,
      ]);
    }
    assert.match(Deno.inspect(result), /xkRatio +not determined/);
  }
});

Deno.test("the open end of a share is its limit", async () => {
  const rows = [[10, 0.91], [20, 1.75], [35, 2.71], [50, 3.4], [70, 4.22], [90, 4.66]];
  const { parameters } = await fit(pkm(), curveOf(rows, { x0: 0.06 }));
  assert.equal(parameters.k1.state, "undetermined");
  assert.ok(parameters.k1.interval.every((end) => end !== null && end >= 0 && end <= 1));
});

Deno.test("a derived quantity's profile interval is that of the parameter that it stands for", async () => {
  for (const noise of ["common", "cumulative"]) {
    const { parameters: { kya, xkRatio }, derived: { Z, xk, yCer } } = await fit(mateus(), {
      noise,
      intervals: "profile",
    });
    assertClose(Z.interval, kya.interval.map((end) => end * Z.value / kya.value), { rtol: 2e-4 });
    assertClose(xk.interval, xkRatio.interval.map((end) => 0.069 * end), { rtol: 2e-4 });
    assertClose(yCer.interval, Z.interval.map((end) => 0.003166 * -Math.expm1(-end)), {
      rtol: 2e-4,
    });
  }
});
