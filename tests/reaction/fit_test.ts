import assert from "node:assert/strict";
import { linspace } from "../../lib/numeric/stats/statistics.ts";
import {
  addNoise,
  experiment,
  fit,
  type FitResult,
  loadStudy,
  type ReactionModel,
  reactionModel,
  readTable,
  runStudy,
  simulate,
  type SimulateOptions,
  type Table,
  writeTable,
} from "../../mod.ts";
import { assertClose, assertRefused, inTempDir } from "../testing.ts";

const chain = reactionModel("k1, A --> B; k2, B --> C", {
  initial: { A: 1, B: 0, C: 0 },
  parameters: { k1: 2, k2: 0.2 },
});
const parameters = { k1: { start: 1 }, k2: { start: 0.5 } };
const LOCAL = { parameters, search: "local" as const }, EXACT = { rtol: 1e-6 };

function sampled(model: ReactionModel, outputs: string[], options: SimulateOptions = {}): Table {
  const { times, values } = simulate(model, { times: linspace(0, 8, 17), ...options });
  const columns = outputs.map((name) => values(name));
  return {
    columns: ["t", ...outputs],
    rows: times.map((t, i) => [t, ...columns.map((own) => own[i])]),
  };
}

const valuesOf = ({ parameters }: FitResult) => Object.values(parameters).map(({ value }) => value);
const messageOf = ({ warnings }: FitResult, code: string) =>
  warnings.find((one) => one.code === code)?.message ?? "";

Deno.test("the example study gives its constants, in the units of its data", async () => {
  const result = await runStudy(await loadStudy("fixtures/concentrations.toml"));
  assertClose(valuesOf(result), [0.18, 0.045], { rtol: 0.02 });
  assert.deepEqual([result.parameters.k1.unit, result.statistics.points, result.warnings], [
    "1/min",
    47,
    [],
  ]);
});

Deno.test("a zero-order fit has the error of a line through the origin", async () => {
  const data = { columns: ["t", "P"], rows: [[1, 2.1], [2, 3.9], [3, 6.2]] };
  const model = reactionModel("k, 0 --> P", { initial: { P: 0 } }),
    options = { parameters: { k: { start: 1 } } };
  const slope = 28.5 / 14, squares = 2.1 ** 2 + 3.9 ** 2 + 6.2 ** 2 - 28.5 * slope;
  const { k } = (await fit(model, experiment({ data }), options)).parameters;
  assertClose([k.value, k.stdError], [slope, Math.sqrt(squares / 2 / 14)], EXACT);
  const given = await fit(model, experiment({ data, variances: 0.04 }), options);
  assertClose(given.parameters.k.stdError, 0.2 / Math.sqrt(14), EXACT);
});

Deno.test("a ratio that is 0/0 at the start is fitted, and a stray column is named", async () => {
  const { columns, rows } = sampled(chain, ["A", "B / (B + C)"]);
  const data = { columns: [...columns, "pH"], rows: rows.map((row) => [...row, 7]) };
  const result = await fit(chain, experiment({ data }), LOCAL);
  assertClose(valuesOf(result), [2, 0.2], EXACT);
  assert.match(messageOf(result, "unused-column"), /"pH"/);
  const renamed = { columns: ["t", "HPLC 1", "share", "pH"], rows: data.rows };
  const meanings = { "HPLC 1": "A", share: "B / (B + C)", pH: false as const };
  const again = await fit(chain, experiment({ data: renamed, columns: meanings }), LOCAL);
  assert.deepEqual([valuesOf(again), again.warnings], [valuesOf(result), []]);
});

Deno.test("a long file with its own times for each species is written, read and fitted", () =>
  inTempDir(async (folder) => {
    const { columns, rows } = sampled(chain, ["A", "B"]);
    const ragged = rows.map(([t, a, b], i) => [t, i % 3 === 1 ? NaN : a, i % 3 === 2 ? NaN : b]);
    await writeTable(`${folder}/c.txt`, { columns, rows: ragged }, { layout: "long" });
    const result = await fit(
      chain,
      experiment({ data: await readTable(`${folder}/c.txt`) }),
      LOCAL,
    );
    assertClose(valuesOf(result), [2, 0.2], EXACT);
    assert.deepEqual(result.experiments[0].series.map(({ x }) => x.length), [11, 12]);
  }));

Deno.test("noise is estimated for each series on request, and outliers can be discounted", async () => {
  const times = linspace(0, 8, 200),
    data = addNoise(sampled(chain, ["A", "B"], { times }), { A: 0.002, B: 0.05 });
  const { experiments: [{ series }] } = await fit(chain, experiment({ data }), {
    ...LOCAL,
    noise: "series",
  });
  assertClose(series.map(({ noise }) => noise!), [0.002, 0.05], { rtol: 0.15 });
  const spoilt = addNoise(sampled(chain, ["A", "B"]), 0.002);
  spoilt.rows[12][2] += 0.5;
  const errors = [];
  for (const loss of ["absolute", "robust"] as const) {
    errors.push(
      Math.abs(
        (await fit(chain, experiment({ data: spoilt }), { ...LOCAL, loss })).parameters.k2.value -
          0.2,
      ),
    );
  }
  assert.ok(errors[0] > 0.01 && errors[1] < 0.001, String(errors));
});

Deno.test("a constant with a combinatoric factor shows its law, unless the model states one", async () => {
  const [plain, stated] = ["", "\n@combinatoric_ratelaws false"].map((more) =>
    reactionModel(`k, 2A --> B${more}`, { initial: { A: 1, B: 0 } })
  );
  const data = { columns: ["t", "A"], rows: [1, 2, 4].map((t) => [t, 1 / (1 + t)]) };
  const options = { parameters: { k: { start: 2 } } };
  const [first, second] = [
    await fit(plain, experiment({ data }), options),
    await fit(stated, experiment({ data }), options),
  ];
  assertClose([...valuesOf(first), ...valuesOf(second)], [1, 0.5], EXACT);
  assert.match(messageOf(first, "combinatoric-factor"), /k\*A\^2\/2.*@combinatoric_ratelaws/);
  assert.deepEqual(second.warnings, []);
});

Deno.test("initial values and step times are fitted for each experiment, rates for all", async () => {
  const model = reactionModel("k * on(ts), A --> B", {
    initial: { A: 1, B: 0 },
    parameters: { k: 0.6, ts: 1 },
  });
  const runs = [[1.5, 0.8], [0.7, 2.2]].map(([A, ts]) =>
    experiment({ data: sampled(model, ["A"], { initial: { A }, parameters: { ts } }) })
  );
  const result = await fit(model, runs, { parameters: { k: { start: 1 }, ts: {}, "A(0)": {} } });
  assert.deepEqual(Object.keys(result.parameters), ["k", "ts[1]", "ts[2]", "A(0)[1]", "A(0)[2]"]);
  assertClose(valuesOf(result), [0.6, 0.8, 2.2, 1.5, 0.7], { rtol: 1e-5 });
});

Deno.test("an experiment may have its own conditions, units and model", async () => {
  const decay = reactionModel("k2, B --> 0", { initial: { B: 3 }, parameters: { k2: 0.2 } });
  const inMinutes = { ...sampled(chain, ["A"], { initial: { A: 2 } }), columns: ["t (min)", "A"] };
  const inSeconds = {
    columns: ["", "B"],
    rows: sampled(decay, ["B"]).rows.map(([t, b]) => [60 * t, b]),
  };
  const runs = [
    experiment({ data: inMinutes, initial: { A: 2 } }),
    experiment({ data: inSeconds, timeUnit: "s", model: decay }),
  ];
  const result = await fit(chain, runs, LOCAL);
  assertClose(valuesOf(result), [2, 0.2], EXACT);
  assert.match(messageOf(result, "units-assumed"), /s to min/);
});

Deno.test("the search crosses decades, and reports the twin that fits as well", async () => {
  const wide = { min: 1e-4, max: 1e4 };
  const found = await fit(chain, experiment({ data: sampled(chain, ["A", "C"]) }), {
    parameters: { k1: { ...wide, start: 5000 }, k2: { ...wide, start: 5000 } },
  });
  assertClose(valuesOf(found), [2, 0.2], EXACT);
  const data = addNoise(sampled(chain, ["C"]), 0.002);
  const twins = await fit(chain, experiment({ data }), { parameters: { k1: wide, k2: wide } });
  assertClose(Object.values(twins.alternatives[0].parameters), valuesOf(twins).reverse(), {
    rtol: 0.01,
  });
});

Deno.test("measurements can be thinned and clipped before the fit", async () => {
  const data = { columns: ["t", "A"], rows: [[2, -0.01], [0, 1], [1, 0.1], [3, 0.5]] };
  const preprocess = [{ step: "thin" as const, times: 2 }, { step: "clip" as const }];
  const { series: [{ x, observed }] } =
    (await fit(chain, experiment({ data, preprocess }))).experiments[0];
  assert.deepEqual([x, observed], [[0, 2], [1, 0]]);
  await assertRefused(
    () => experiment({ data, preprocess: [{ step: "snv" }] }),
    'only to "spectra"',
  );
});

Deno.test("mistakes in a fit of reactions are refused by name", async () => {
  const data = sampled(chain, ["A", "B"]), one = experiment({ data });
  await assertRefused(() => fit(chain, one, { parameters: { A0: {} } }), '"A(0)"');
  await assertRefused(
    () => fit(chain, experiment({ data, variances: { A: 1 } }), LOCAL),
    'not "B"',
  );
  await assertRefused(() => experiment({ data, variances: { Z: 1 } }), 'no column "Z"');
  await assertRefused(() => experiment({ data, variances: "chen" }), '"variances"');
  await assertRefused(
    () => fit(chain, experiment({ data: data.rows }), LOCAL),
    "no column matches",
  );
  await assertRefused(() => fit(chain, experiment({ data, start: 1 }), LOCAL), "before the start");
});
