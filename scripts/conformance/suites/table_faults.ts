/** The fault cases that are about reading a table, each run through the command line. */
import assert from "node:assert/strict";
import { cp } from "node:fs/promises";
import type { FitResult } from "../../../mod.ts";
import { assertClose, inTempDir, kinefit } from "../../../tests/testing.ts";
import { readCases, type Suite } from "../suite.ts";

/** What a case can do in a copy of its folder. */
interface Trial {
  // deno-lint-ignore no-explicit-any
  expect: any;
  files: string[];
  /** Runs the case's command, with other arguments in the place of some, and more after them. */
  run(replaced?: Record<string, string>, ...more: string[]): ReturnType<typeof kinefit>;
  fit(replaced?: Record<string, string>, ...more: string[]): Promise<FitResult>;
  /** Rewords one of its files. */
  edit(file: string, from: string | RegExp, to: string): Promise<void>;
  read(file: string): Promise<string>;
}

type Check = (trial: Trial) => Promise<void>;
// deno-lint-ignore no-explicit-any
type Expected = any;

function assertNumbers(
  result: FitResult,
  expected: Expected,
  keyOf = (key: string): string => key,
): void {
  const { points, objective, values = {}, parameters = {}, relativeTolerance: rtol = 1e-4 } =
    expected;
  if (points) assert.equal(result.statistics.points, points);
  if (objective) assertClose(result.objective, objective, { rtol, what: "objective" });
  for (const [what, value] of Object.entries<number>(values)) {
    assertClose(result.parameters[what].value, value, { rtol, what });
  }
  for (const [what, { value, stdError }] of Object.entries<Expected>(parameters)) {
    assertClose(result.parameters[keyOf(what)].value, value, { rtol, what });
    assertClose(result.parameters[keyOf(what)].stdError, stdError, { rtol: 0.01, what });
  }
}

function assertWarned({ warnings }: FitResult, pattern: RegExp): void {
  assert.match(warnings.map(({ message }) => message).join("\n"), pattern);
}

const numbers: Check = async ({ fit, expect }) => assertNumbers(await fit(), expect);

const warns = (pattern: RegExp): Check => async ({ fit }) => assertWarned(await fit(), pattern);

const refuses = (pattern: RegExp): Check => async ({ run }) => {
  const { code, stderr } = await run();
  assert.equal(code, 2);
  assert.match(stderr, pattern);
};

/** The same result as for the clean file, which is the case's last of that kind. */
const asClean: Check = async ({ fit, files }) => {
  const clean = files.findLast((file) => file.endsWith(".toml") === files[0].endsWith(".toml"))!;
  const [found, expected] = [await fit(), await fit({ [files[0]]: clean })];
  assert.equal(found.statistics.points, expected.statistics.points);
  for (const [what, { value }] of Object.entries(expected.parameters)) {
    assertClose(found.parameters[what].value, value, { rtol: 1e-5, what });
  }
};

const fittedApart: Check = async ({ fit, expect }) => {
  assertWarned(await fit(), /share every parameter/);
  const { experiments } = await fit({}, "--local", "k1", "--local", "k2");
  assert.equal(experiments.length, expect.ifFittedApart.length);
  experiments.forEach(({ parameters: { k1, k2 } }, e) => {
    assertClose([k1.value, k2.value], Object.values<number>(expect.ifFittedApart[e]), {
      rtol: 1e-3,
    });
  });
};

const CHECKS: Record<string, Record<string, Check>> = {
  extraction: {
    "conditions-in-headers": fittedApart,
    "runs-stacked-in-rows": fittedApart,
    "replicate-number-as-mass": numbers,
    "solvent-read-as-minutes": async ({ fit, expect }) => {
      const { k1, k2 } = (await fit()).parameters;
      assertClose([k1.value, k2.value], Object.values<number>(expect.ifFittedAgainstSolvent), {
        rtol: expect.relativeTolerance,
      });
      assert.match(k2.label, /per unit of S\/F/);
    },
    "yield-unit-with-words": numbers,
    "yield-unit-inside-name": numbers,
    "constant-beside-table": async ({ fit, expect }) => {
      const result = await fit();
      assertNumbers(result, expect);
      assertWarned(result, /"total" \(note\) is left out/);
    },
    "flask-joined-with-next": refuses(/write the running totals instead, leave this cell empty/),
    "zero-for-no-sample": async ({ fit, expect }) => {
      assertWarned(await fit(), /--missing 0/);
      assertNumbers(await fit({}, "--missing", "0"), { ...expect, values: expect.withoutTheZeros });
    },
    "formula-changes-unit": warns(/turned into grams/),
    "curve-starts-above-zero": warns(/at time zero/),
    "one-warning-many-times": async ({ fit }) => {
      const { warnings, experiments: [{ series }] } = await fit();
      assert.equal(warnings.filter(({ code }) => code === "unit-assumed").length, 1);
      assert.equal(new Set(series.map(({ name }) => name)).size, 5);
    },
  },
  reactions: {
    "index-column": numbers,
    "time-not-first": numbers,
    "long-replicates": numbers,
    "long-triplicates": numbers,
    "long-with-remarks": numbers,
    "long-one-compound": numbers,
    "mixed-units": warns(/"A \(mM\)" and "B \(g\/L\)"/),
    "share-in-percent": numbers,
    "sd-column": numbers,
    "condition-column": numbers,
    "group-column-formula": warns(/differ in "medium"/),
    "range-without-header": numbers,
    "units-bare-initial": warns(/starts at 40 M/),
    "missing-as-text": numbers,
    "init-initial-values": async ({ run, read }) => {
      assert.equal((await run()).code, 0);
      assert.match(await read("written.toml"), /initial = \{ A = 40(?:\.01)?, B = 0 \}/);
    },
    "parent-metabolite": numbers,
    "groups-formula": async ({ fit, expect }) => {
      const keyOf = (key: string): string =>
        key.replace("[treated]", "[1]").replace("[untreated]", "[2]");
      assertNumbers(await fit(), expect.sharedK, keyOf);
      assertNumbers(await fit({}, "--local", "K"), expect.separateK, keyOf);
    },
    "groups-subjects": async ({ fit, edit, expect }) => {
      assertWarned(await fit(), /differ in "Dose"/);
      await edit("groups-subjects.toml", /$/, 'columns = { Dose = "Gut(0)" }\n');
      assertNumbers(await fit(), expect.allShared);
      assertNumbers(
        await fit({}, "--local", "ka", "--local", "ke", "--local", "V"),
        expect.eachOwn,
      );
    },
    "temperatures-by-hand": numbers,
    "temperatures-workbook": numbers,
    "temperatures-long": async ({ fit, expect }) => {
      assertNumbers(
        await fit({}, "--runs", "Run", "--conditions-from", "temperatures-conditions.csv"),
        expect,
      );
    },
  },
  files: {
    "sd-fitted-instead-of-mean": asClean,
    "sd-as-replicate": asClean,
    "sd-as-replicate-other-language": asClean,
    "flask-and-total-as-replicates": asClean,
    "interval-taken-as-time": asClean,
    "unit-in-cell-format": asClean,
    "mm-ss-header-in-workbook": asClean,
    "merged-unit-cell": asClean,
    "conditions-sheet-read-as-data": asClean,
    "header-taken-for-row-of-units": asClean,
    "dotted-thousands-between-semicolons": async ({ run }) => {
      assert.match((await run()).stderr, /may group thousands.*--decimal/);
    },
    "row-number-taken-as-time": asClean,
    "date-beside-time-dropped": asClean,
    "dates-with-month-names": asClean,
    "scan-number-taken-as-time": asClean,
    "zero-in-corner": asClean,
    "transposed-with-labelled-times": asClean,
  },
};

function trialIn(cwd: string, { command, files, expect }: Expected): Trial {
  const run: Trial["run"] = (replaced = {}, ...more) =>
    kinefit([...command.map((word: string) => replaced[word] ?? word), ...more], { cwd });
  const read: Trial["read"] = (file) => Deno.readTextFile(`${cwd}/${file}`);
  return {
    expect,
    files,
    run,
    read,
    async fit(replaced, ...more): Promise<FitResult> {
      const { code, stdout, stderr } = await run(replaced, ...more, "--json");
      assert.equal(code, 0, stderr);
      return JSON.parse(stdout);
    },
    edit: async (file, from, to) =>
      Deno.writeTextFile(`${cwd}/${file}`, (await read(file)).replace(from, to)),
  };
}

export const cases: Suite = async (root) => {
  const groups = await Promise.all(
    Object.entries(CHECKS).map(async ([group, checks]) => {
      const folder = `${root}/faults/${group}`;
      const listed: Expected[] = await readCases(`${folder}/cases.json`);
      return Object.entries(checks).map(([id, check]) => ({
        name: `${group}/${id}`,
        run: () =>
          inTempDir(async (cwd) => {
            await cp(folder, cwd, { recursive: true });
            await check(trialIn(cwd, listed.find((one) => one.id === id)));
          }),
      }));
    }),
  );
  return groups.flat();
};
