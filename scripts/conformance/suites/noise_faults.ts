/** The fault cases that are about noise and intervals, in `faults/extraction` and `faults/reactions`. */
import assert from "node:assert/strict";
import {
  type Estimate,
  experiment,
  fit,
  type FitResult,
  loadStudy,
  runStudy,
} from "../../../mod.ts";
import { assertClose, kinefit } from "../../../tests/testing.ts";
import { holds } from "../coverage/cell.ts";
import { type Case, readCases, type Suite } from "../suite.ts";
import { loadStudyWith } from "../../../lib/study/file/load_study.ts";

// The shape of what a case expects is explained by its file.
// deno-lint-ignore no-explicit-any
type Expected = any;
type Check = (expect: Expected, command: string[], cwd: string) => Promise<void>;

async function fitBy(command: string[], cwd: string): Promise<FitResult> {
  const { stdout, stderr, code } = await kinefit([...command, "--json"], { cwd });
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

const halfWidthOf = ({ interval }: Estimate): number => (interval![1]! - interval![0]!) / 2;

/** A check of an extraction fit, after that of the values which its case expects. */
const ofCurve = (
  check: (
    result: FitResult,
    expect: Expected,
    again: (file: string) => Promise<FitResult>,
  ) => unknown,
): Check =>
async (expect, command, cwd) => {
  const result = await fitBy(command, cwd);
  for (const [name, value] of Object.entries<number>(expect.values ?? {})) {
    assertClose(result.parameters[name].value, value, {
      rtol: expect.relativeTolerance,
      what: name,
    });
  }
  await check(result, expect, (file) => fitBy(command.with(1, file), cwd));
};

function checkEstimates(
  found: Record<string, Estimate>,
  expected: Expected,
  rtol: number,
  errorRtol: number,
): void {
  for (const [name, { value, stdError }] of Object.entries<Expected>(expected)) {
    const own = found[name === "sdLow" ? "sd" : name];
    assertClose(own.value, value, { rtol, what: name });
    if (stdError) {
      assertClose(own.stdError, stdError, { rtol: errorRtol, what: `error of ${name}` });
    }
  }
}

function checkLikelihood({ parameters, noise, statistics }: FitResult, expected: Expected): void {
  checkEstimates({ ...parameters, ...noise!.parameters }, expected.parameters, 1e-3, 0.1);
  assertClose(2 * statistics.negLogLikelihood!, expected.minusTwoLogLikelihood, { atol: 0.01 });
}

const CHECKS: Record<string, Check> = {
  "straight-line": ofCurve(({ parameters, warnings }) => {
    for (const name of ["kxa", "xkRatio"]) {
      assert.deepEqual([parameters[name].stdError, parameters[name].interval], [null, null]);
      assert.ok(warnings.some(({ message }) => message.includes(name)));
    }
  }),
  "origin-is-no-measurement": ofCurve(({ parameters: { k1, k2 }, statistics }) =>
    assert.deepEqual([k1.interval, k2.stdError, statistics.degreesOfFreedom], [null, null, 0])
  ),
  "origin-narrows-intervals": ofCurve(({ parameters, statistics }, expect) => {
    assert.equal(statistics.degreesOfFreedom, expect.degreesOfFreedom);
    for (const [name, least] of Object.entries<number>(expect.leastHalfWidths)) {
      assert.ok(halfWidthOf(parameters[name]) >= least);
    }
  }),
  "replicates-on-alternate-rows": ofCurve(async (result, _, again) => {
    const other = await again("side-by-side.txt");
    const [own, others] = [result, other].map(({ parameters }) =>
      Object.values(parameters).map(halfWidthOf)
    );
    assertClose(own, others, { rtol: 1e-6 });
    assert.equal(result.noise!.description, other.noise!.description);
    assert.ok(result.warnings.every(({ code }) => code !== "not-cumulative"));
  }),
  "share-without-limit": ofCurve(({ parameters }) =>
    assert.deepEqual(parameters.k1.interval, [0, 1])
  ),
  "summed-flasks-single-run": ofCurve(({ parameters, noise }, expect) => {
    for (const [name, truth] of Object.entries<number>(expect.intervalsHold)) {
      assert.ok(holds(parameters[name].interval, truth));
      assertClose(halfWidthOf(parameters[name]), expect.halfWidthsByTheNoiseMethod[name], {
        rtol: 1e-3,
      });
    }
    assert.match(noise!.description, /cannot show how runs differ/);
  }),
  async "relative-at-zero"(_, command, cwd): Promise<void> {
    assert.match(
      (await kinefit(command, { cwd })).stderr,
      /the model is 0 for "B" at time 0, where 0.15 was measured/,
    );
  },
  async "relative-bias"(expect, command, cwd): Promise<void> {
    assert.ok(
      (await fitBy(command, cwd)).warnings.some(({ message }) =>
        /4% too high.*"proportional"/.test(message)
      ),
    );
    const proportional = await fitBy(
      [...command, "--loss", "absolute", "--noise", "proportional"],
      cwd,
    );
    checkEstimates(proportional.parameters, expect.parameters, 1e-3, 0);
  },
  async "sd-of-each-point"(expect, _, cwd): Promise<void> {
    // The case's own study only suggests a spelling, so this one has the option's.
    const text = await Deno.readTextFile(`${cwd}/sd-of-each-point.toml`);
    const file = `${cwd}/sd-of-each-point.toml`,
      texts = { [file]: text.replace(/^variances.*$/m, "") };
    const result = await runStudy(await loadStudyWith(file, { texts }), { noise: "given" });
    assertClose(result.objective, expect.objective, { rtol: 1e-4 });
    checkEstimates(result.parameters, expect.parameters, 1e-4, 0.01);
  },
  async "temperatures-error-models"(expect, [, file], cwd): Promise<void> {
    const study = await loadStudy(`${cwd}/${file}`), loss = "absolute";
    const plain = await runStudy(study, { loss });
    assertClose(plain.objective, expect.leastSquaresWithoutLowCells.objective, { rtol: 1e-4 });
    checkLikelihood(
      await runStudy(study, { loss, noise: "proportional" }),
      expect.proportionalLikelihood,
    );
    const limited = study.experiments.map((one) => experiment({ ...one.toSpec(), limit: 0.5 }));
    checkLikelihood(
      await fit(study.model, limited, { ...study.options, loss, noise: "combined" }),
      expect.twoComponentCensored,
    );
  },
};

export const cases: Suite = async (root) => {
  const found: Case[] = [];
  for (const cwd of [`${root}/faults/extraction`, `${root}/faults/reactions`]) {
    for (const { id, expect, command } of await readCases(`${cwd}/cases.json`)) {
      if (Object.hasOwn(CHECKS, id)) {
        found.push({
          name: id,
          run: () => CHECKS[id](expect, command, cwd),
        });
      }
    }
  }
  return found;
};
