/** Small studies and files of spectra that release 0.1.0 got wrong, run as a user would run them. */
import assert from "node:assert/strict";
import type { FitResult } from "../../../mod.ts";
import { assertClose, inTempDir, kinefit } from "../../../tests/testing.ts";
import { readCases, type Suite } from "../suite.ts";

/** One case. `command` holds the arguments of `kinefit`. */
interface FaultCase {
  id: string;
  command: string[];
  truth?: Record<string, number>;
}

/** Fits the case's study again with a line added to its last experiment. */
type Refit = (line: string) => Promise<FitResult>;
type Check = (result: FitResult, refit: Refit) => unknown;

const codesOf = ({ warnings }: FitResult): string[] => warnings.map(({ code }) => code);
const figuresOf = ({ parameters }: FitResult): number[] =>
  Object.values(parameters).flatMap(({ value, stdError }) => [value, stdError!]);

const hasShape = (...shape: number[]): Check => ({ experiments: [{ matrices }] }) => {
  const { rows } = matrices!.find(({ name }) => name === "spectra")!;
  assert.deepEqual([rows.length, rows[0].length], shape);
};

const equalsFreeFit: Check = async (result, refit) => {
  const free = await refit("spectra_bounds = { min = -inf }");
  assertClose(figuresOf(result), figuresOf(free), { rtol: 1e-5 });
  assert.ok(!codesOf(result).includes("bound-bias"));
};

/** What each fit must show, besides constants within three standard errors of the truth. */
const CHECKS: Record<string, Check> = {
  "slow-first-step": ({ parameters, alternatives: [{ estimates }] }) =>
    assertClose(estimates!.k2.interval, parameters.k1.interval as number[], { rtol: 1e-4 }),
  "bound-bias": equalsFreeFit,
  "blank-error": equalsFreeFit,
  "baseline-drift": (result) => assert.ok(codesOf(result).includes("baseline")),
  "noisy-edge": ({ parameters }) =>
    assert.ok(Object.values(parameters).every(({ value, stdError }) => stdError! < 0.005 * value)),
  async "path-length"(result, refit): Promise<void> {
    assert.ok(codesOf(result).includes("scale-differs"));
    const fitted = await refit('scale = "fit"'),
      { value, stdError } = fitted.parameters["scale[2]"];
    assertClose(value, 0.9, { atol: 3 * stdError! });
    assert.deepEqual([codesOf(fitted), codesOf(await refit("scale = 0.9"))], [[], []]);
  },
  "before-zero": (result) => assert.ok(codesOf(result).includes("before-start")),
  "time-explicit": hasShape(21, 13),
  "jcamp-blocks": hasShape(6, 95),
  "column-pairs": hasShape(6, 21),
  "folder": hasShape(6, 21),
  "stopped-flow-blocks": hasShape(25, 12),
  "cycle-column": ({ parameters }) => assert.equal(parameters.k1.unit, "1/s"),
  "dead-columns": ({ parameters }) => assertClose(parameters.k1.stdError, 0.00032, { atol: 5e-6 }),
};

/** The exit code of each case that is no fit, and what it must print. */
const OUTPUTS: Record<string, [number, RegExp]> = {
  "pairs-transposed": [2, /no usable times for its 29 spectra/],
  "plate-grids": [2, /grid of wells/],
  "repeated-spectra": [0, /Singular values/],
};

async function fitted(study: string): Promise<FitResult> {
  const { code, stdout, stderr } = await kinefit(["fit", study, "--json"]);
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

async function checkFit(
  cwd: string,
  { id, command: [, study], truth = {} }: FaultCase,
): Promise<void> {
  const result = await fitted(`${cwd}/${study}`);
  for (const [name, value] of Object.entries(truth)) {
    const found = result.parameters[name];
    assertClose(found.value, value, { atol: 3 * found.stdError!, what: name });
  }
  const text = (await Deno.readTextFile(`${cwd}/${study}`))
    .replaceAll('spectra = "', `spectra = "${cwd}/inputs/`);
  await inTempDir((folder) =>
    CHECKS[id](result, async (line) => {
      await Deno.writeTextFile(`${folder}/study.toml`, `${text}\n${line}\n`);
      return await fitted(`${folder}/study.toml`);
    })
  );
}

export const cases: Suite = async (folder) => {
  const cwd = `${folder}/faults/spectra`;
  return (await readCases(`${cwd}/cases.json`)).map((one: FaultCase) => ({
    name: one.id,
    async run(): Promise<void> {
      if (one.command[0] === "fit") return await checkFit(cwd, one);
      const { code, stdout, stderr } = await kinefit(one.command, { cwd });
      assert.equal(code, OUTPUTS[one.id][0]);
      assert.match(stdout + stderr, OUTPUTS[one.id][1]);
    },
  }));
};
