import assert from "node:assert/strict";
import { runsOf } from "../../lib/families/runs/campaign.ts";
import {
  esquivel,
  experiment,
  extractionCurve,
  fit,
  formatResult,
  formula,
  loadResult,
  loadStudy,
  reactionModel,
  readTable,
  runStudy,
  saveStudy,
  studyOf,
} from "../../mod.ts";
import { assertClose, assertRefused, inTempDir, kinefit } from "../testing.ts";
import { textFile, workbookFile } from "./lab_files.ts";

const TIMES = [2, 5, 10, 20, 40];
const RUNS = [{ name: "R1", T: 30, A0: 4 }, { name: "R2", T: 45, A0: 4 }, {
  name: "R3",
  T: 60,
  A0: 2,
}];
const RATE = "k * exp(-E * (1 / T - 1 / 318.15))";
const model = reactionModel(`${RATE}, A --> B`, { initial: { A: 1, B: 0 } });
const parameters = { k: { start: 0.02 }, E: { start: 3000 } };
const exact = ({ T, A0 }, t) =>
  A0 * Math.exp(-0.05 * Math.exp(-4000 * (1 / (T + 273.15) - 1 / 318.15)) * t);
const lines = (row) => RUNS.flatMap((run) => TIMES.map((t, i) => row(run, t, i)));
const sheets = (above = (_) => []) =>
  Object.fromEntries(
    RUNS.map((
      run,
    ) => [run.name, [
      ...above(run),
      ["t (min)", "A (mM)"],
      ...TIMES.map((t) => [t, exact(run, t)]),
    ]]),
  );
const across = (
  ...head
) => [...head, ...TIMES.map((t) => [t, ...RUNS.map((run) => exact(run, t))])];
const CONDITIONS = [
  ["Run", "Temperature (°C)", "[A]0 (µM)"],
  ...RUNS.toReversed().map(({ name, T, A0 }) => [name, T, 1000 * A0]),
];
const conditionsFrom = await readTable(textFile(CONDITIONS));
const NAMES = RUNS.map(({ name }) => name);
const codes = ({ warnings }) => warnings.map(({ code }) => code);

/** One campaign as labs keep it: the file, the options that it needs, and the names of its runs. */
const LAYOUTS = {
  "a label and conditions in columns": [
    textFile([
      ["Run", "T (°C)", "A0 (mM)", "t (min)", "A (mM)"],
      ...lines((run, t) => [run.name, run.T, run.A0, t, exact(run, t)]),
    ]),
  ],
  "the same in the order of time": [
    textFile([
      ["t (min)", "A (mM)", "Run", "T (K)", "A(0)"],
      ...lines((run, t) => [t, exact(run, t), run.name, run.T + 273.15, run.A0]).sort((a, b) =>
        a[0] - b[0]
      ),
    ]),
  ],
  "labels on each run's first line alone": [
    textFile([
      ["Run", "T (°C)", "A0", "t", "A"],
      ...lines((run, t, i) => [...i ? ["", "", ""] : [run.name, run.T, run.A0], t, exact(run, t)]),
    ]),
  ],
  "conditions without a label": [
    textFile([
      ["T (°C)", "A0 (mM)", "t", "A (mM)"],
      ...lines((run, t) => [run.T, run.A0, t, exact(run, t)]),
    ]),
    {},
    ["30 °C, 4 mM", "45 °C, 4 mM", "60 °C, 2 mM"],
  ],
  "three columns and a table of conditions": [
    textFile([["Run", "t", "A (mM)"], ...lines((run, t) => [run.name, t, exact(run, t)])]),
    { runs: "Run", conditionsFrom },
  ],
  "lines of name and value": [
    textFile([
      ["Run", "name", "time", "value (mM)"],
      ...lines((run, t) => [run.name, "A", t, exact(run, t)]),
    ]),
    { conditionsFrom },
  ],
  "times that start again": [
    textFile([["t", "A (mM)"], ...lines((run, t) => [t, exact(run, t)])]),
    {
      runs: "restarts",
      conditionsFrom: {
        columns: ["Run", "T (°C)", "A0"],
        rows: RUNS.map(({ T, A0 }, r) => [r + 1, T, A0]),
      },
    },
    ["Run 1", "Run 2", "Run 3"],
  ],
  "conditions in the headers": [
    textFile(across(["t", ...RUNS.map(({ T, A0 }) => `A ${T} °C A0=${A0}`)])),
    {},
    ["30 °C A0=4", "45 °C A0=4", "60 °C A0=2"],
  ],
  "conditions in rows above": [
    textFile(across(["T (°C)", 30, 45, 60], ["A0", 4, 4, 2], ["t", "A", "A", "A"])),
    {},
    ["30 °C, A0 4", "45 °C, A0 4", "60 °C, A0 2"],
  ],
  "conditions in rows under the header": [
    textFile(across(["t", "A", "A", "A"], ["T (°C)", 30, 45, 60], ["A0 (mM)", 4, 4, 2])),
    {},
    ["30 °C, 4 mM", "45 °C, 4 mM", "60 °C, 2 mM"],
  ],
  "a column for each run": [textFile(across(["t", ...NAMES.map((name) => `${name} (mM)`)])), {
    runs: "columns",
    conditionsFrom,
    columns: { R1: "A", R2: "A", R3: "A" },
  }],
  "a sheet for each run, and one of conditions": [workbookFile({ Plan: CONDITIONS, ...sheets() })],
  "sheets with conditions above their tables": [
    workbookFile(sheets(({ T, A0 }) => [["Temperature", T, "°C"], [`A0 = ${A0} mM`], []])),
    { runs: "sheets" },
  ],
};
for (const [layout, [file, options, names = NAMES]] of Object.entries(LAYOUTS)) {
  Deno.test(`a campaign is read as its runs: ${layout}`, async () => {
    const result = await fit(model, experiment({ data: await readTable(file), ...options }), {
      parameters,
    });
    assert.deepEqual(result.experiments.map(({ name }) => name), names);
    assertClose([result.parameters.k.value, result.parameters.E.value], [0.05, 4000], {
      rtol: 1e-5,
    });
    assert.deepEqual(result.experiments[2].conditions.T, { label: "T", value: 333.15, unit: "K" });
    assert.equal(codes(result).includes("runs"), options?.runs === undefined);
    assert.ok(!codes(result).includes("replicates-differ"));
  });
}

Deno.test("a formula takes a run's conditions, and runs survive a saved study and result", async () => {
  const [file] = LAYOUTS["a sheet for each run, and one of conditions"];
  const study = {
    model: formula(`A = A0 * exp(-${RATE} * t)`),
    experiments: [
      experiment({
        data: await readTable(
          workbookFile({
            Conditions: [["Run", "T (°C)", "A0"], ...RUNS.map(Object.values)],
            ...sheets(),
          }),
        ),
      }),
    ],
    options: { parameters },
  };
  const other = {
    model,
    experiments: [experiment({ data: await readTable(file) })],
    options: { parameters },
  };
  await inTempDir(async (folder) => {
    for (const one of [study, other]) {
      await saveStudy(`${folder}/study.toml`, one);
      const result = await runStudy(await loadStudy(`${folder}/study.toml`));
      assert.match(
        result.warnings.map(({ message }) => message).join(),
        /"T" was converted from °C to kelvin/,
      );
      await Deno.writeTextFile(`${folder}/fit.json`, JSON.stringify(result));
      const again = await runStudy(studyOf(await loadResult(`${folder}/fit.json`)));
      assert.deepEqual(again.experiments.map(({ name }) => name), NAMES);
      assertClose(again.parameters.E.value, 4000, { rtol: 1e-5 });
    }
  });
});

Deno.test("runs that differ but share every parameter are warned of, and are shown by name", async () => {
  const data = await readTable(LAYOUTS["a label and conditions in columns"][0]);
  const plain = reactionModel("k, A --> B", { initial: { A: 1, B: 0 } });
  const pooled = await fit(plain, experiment({ data }), { parameters: { k: { start: 0.1 } } });
  assert.match(pooled.warnings.at(-1).message, /differ in "T", but they share every parameter/);
  assert.equal(pooled.experiments[0].conditions.T.value, 303.15);
  const apart = await fit(plain, experiment({ data }), {
    parameters: { k: { start: 0.1, shared: false } },
  });
  assert.ok(!codes(apart).includes("replicates-differ"));
  assert.match(formatResult(apart), /k\[2\] R2 +0\.05/);
  assert.equal(
    (await fit(plain, experiment({ data, runs: false }), { parameters: { k: { start: 0.1 } } }))
      .experiments.length,
    1,
  );
});

Deno.test("curves at equal conditions are replicates, and each has its own bed", async () => {
  const runs = [[1, 200, 40], [2, 200, 40], [3, 300, 50]];
  const rows = runs.flatMap(([run, P, mass]) =>
    TIMES.map((t) => [run, P / 10, mass, t, 10 * (1 - Math.exp(-P * 1e-4 * t)) + run / 1e3])
  );
  const data = await readTable(
    textFile([["Run", "Pressure (MPa)", "Feed mass (g)", "t (min)", "Yield (%)"], ...rows]),
  );
  const { experiments } = await fit(esquivel(), extractionCurve({ data, x0: 0.1 }));
  const shown = experiments.map((
    { series, conditions },
  ) => [series.length, conditions.pressure.value, conditions.solidMass.value]);
  assert.deepEqual(shown, [[2, 200, 40], [1, 300, 50]]);
  const each = await fit(esquivel(), extractionCurve({ data, x0: 0.1, runs: "Run" }));
  assert.deepEqual(each.experiments.map(({ name }) => name), ["1", "2", "3"]);
});

Deno.test("flasks are added up within each run", async () => {
  const rows = [1, 2].flatMap((run) => TIMES.map((t) => [t + run / 10, 0.25 * run]));
  const { experiments: [{ series }] } = await fit(
    esquivel(),
    extractionCurve({ data: rows, perFlask: true, x0: 0.1, solidMass: 40 }),
  );
  assert.deepEqual(series.map(({ observed }) => observed.at(-1)), [1.25, 2.5]);
});

Deno.test("runs that cannot be found as asked are refused with the cause", async () => {
  const data = await readTable(LAYOUTS["a label and conditions in columns"][0]);
  const fitted = (options) => fit(model, experiment({ data, ...options }), { parameters });
  await assertRefused(
    () => fitted({ runs: "Rnu" }),
    '"runs" names no column',
    'did you mean "Run"',
  );
  await assertRefused(() => fitted({ runs: "sheets" }), "not a whole workbook");
  const [short, twice] = await Promise.all(
    [CONDITIONS.slice(0, 3), [...CONDITIONS, CONDITIONS[1]]].map((rows) =>
      readTable(textFile(rows))
    ),
  );
  await assertRefused(() => fitted({ conditionsFrom: short }), 'no line for the run "R1"');
  await assertRefused(() => fitted({ conditionsFrom: twice }), '"R3" has more than one line');
  const gap = await readTable(
    textFile([
      ["Run", "t", "A", "B"],
      ...lines((
        run,
        t,
        i,
      ) => [run === RUNS[1] && i === 2 ? "" : run.name, t, exact(run, t), t / 9]),
    ]),
  );
  await assertRefused(() => fitted({ data: gap }), 'line 9 has a measurement but no "Run"');
});

Deno.test("kinefit table lists a workbook's runs, and init writes a study that fits them", () =>
  inTempDir(async (cwd) => {
    await Deno.writeFile(
      `${cwd}/runs.xlsx`,
      LAYOUTS["a sheet for each run, and one of conditions"][0],
    );
    assert.match((await kinefit(["table", "runs.xlsx"], { cwd })).stdout, /R3 +5 +60 +2000/);
    await kinefit(["init", "runs.xlsx", "--model", "reactions"], { cwd });
    const text = await Deno.readTextFile(`${cwd}/study.toml`);
    assert.match(
      text,
      /runs = "sheets"\nconditions_from = \{ file = "runs.xlsx", sheet = "Plan" \}/,
    );
    assert.deepEqual(
      (await loadStudy(`${cwd}/study.toml`)).experiments.map(({ name }) => name),
      NAMES,
    );
  }));

Deno.test("splitting reads each cell a fixed number of times, however many runs there are", () => {
  const readsPerRun = (count) => {
    const rows = Array.from(
      { length: count },
      (_, r) => TIMES.map((t) => [r + 1, 20 + r / 4, t, exact(RUNS[0], t) + r / 1e3]),
    ).flat();
    const whole = experiment({ data: { columns: ["Subject", "T (°C)", "t", "A"], rows } });
    let reads = 0;
    const own = whole.table.rows;
    own.forEach((row, i) =>
      own[i] = new Proxy(row, { get: (target, key) => (reads++, target[key]) })
    );
    assert.equal(runsOf(model, [whole]).length, count);
    return reads / count;
  };
  assert.equal(readsPerRun(100), readsPerRun(10));
});

Deno.test("runs are found without common times, and unlabelled ones that differ are warned of", async () => {
  const apart = RUNS.flatMap((run, r) =>
    [1, 2, 3].map((k) => [run.name, run.T + 273.15, run.A0, 4 * r + k, exact(run, 4 * r + k)])
  );
  const data = await readTable(textFile([["Run", "T", "A0", "t", "A"], ...apart]));
  assertClose((await fit(model, experiment({ data }), { parameters })).parameters.E.value, 4000, {
    rtol: 1e-5,
  });
  const stacked = { columns: ["t", "A"], rows: lines((run, t) => [t, exact(run, t)]) };
  const pooled = await fit(model, experiment({ data: stacked, parameters: { T: 300 } }), {
    parameters,
  });
  assert.ok(codes(pooled).includes("replicates-differ"));
});
