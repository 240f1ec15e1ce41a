/** Laws across runs in `extraction/campaigns.json`, and the fault cases about answers. */
import assert from "node:assert/strict";
import {
  compare,
  type Estimate,
  extractionCurve,
  fit,
  type FitOptions,
  type FitResult,
  loadStudy,
  runStudy,
} from "../../../mod.ts";
import { assertClose, kinefit } from "../../../tests/testing.ts";
import { LAWS } from "../../campaign_design.ts";
import { type Case, readCases, type Suite } from "../suite.ts";

// The shape of what a case expects is explained by its file.
// deno-lint-ignore no-explicit-any
type Expected = any;

const X = "(1 / T - 1 / 323.15)";

/** The reference's laws, written out with starts that are off by a factor. */
const WRITTEN: FitOptions["parameters"] = {
  solubility: { law: `YsRef * (rho / 850)^(k - 1) * exp(a * ${X})` },
  kya: { law: "kyaRef * (flow_rate / rho / (8 / 850))^n" },
  kxa: { law: `kxaRef * exp(-E / Rgas * ${X})` },
  YsRef: { start: 0.005, min: 0 },
  k: { start: 5 },
  a: { start: -2000 },
  kyaRef: { start: 1e-3, min: 0 },
  n: { start: 1 },
  kxaRef: { start: 1e-4, min: 0 },
  E: { start: 1e4 },
};

function campaignCases(campaign: Expected): Case[] {
  const { conditions: { x0, solid_mass, bed_height, bed_diameter }, minutes, fit: best } = campaign;
  const bed = { x0, solidMass: solid_mass, bedHeight: bed_height, bedDiameter: bed_diameter };
  const fitOf = (column: string, options: FitOptions): Promise<FitResult> =>
    fit(
      campaign.runs.map(({ pressure, temperature, flow_rate, ...run }: Expected) => {
        const data = minutes.map((t: number, i: number) => [t, run[column][i]]);
        const own = { pressure, temperature, flowRate: flow_rate };
        return extractionCurve({ ...bed, ...own, solventDensity: run.density_kg_m3 / 1e3, data });
      }),
      options,
    );
  const checkEach = (values: object, check: (name: string, value: number) => void): void =>
    Object.entries(values).forEach(([name, value]) => check(name, value));
  return Object.entries({
    async "exact curves give the true laws"(): Promise<void> {
      const { experiments } = await fitOf("exact_g", { parameters: LAWS });
      campaign.runs.forEach(({ trueLaws }: Expected, e: number) =>
        checkEach(
          trueLaws,
          (what, value) =>
            assertClose(experiments[e].parameters[what].value, value, { rtol: 1e-4, what }),
        )
      );
    },
    async "written laws, with plain standard errors"(): Promise<void> {
      const result = await fitOf("measured_g", { parameters: WRITTEN, noise: "common" });
      assertClose(1e6 * result.objective!, best.ssr, { rtol: 1e-5 });
      checkEach(best.values, (what, value) => {
        const { value: found, stdError } = result.parameters[what];
        assertClose(found, value, { rtol: 1e-4, what });
        assertClose(stdError, best.stdErrors[what], { rtol: 0.01, what });
      });
    },
    async "standard errors are at least those of leaving out a run"(): Promise<void> {
      const { parameters } = await fitOf("measured_g", { parameters: WRITTEN });
      checkEach(campaign.leaveOneRunOutStdErrors, (what, least) => {
        const ratio = parameters[what].stdError! / least;
        assert.ok(ratio > 0.99 && ratio < 2, `${what} has ${ratio} times that error`);
      });
    },
    async "built-in laws, with no starts"(): Promise<void> {
      const { objective, parameters, derived } = await fitOf("measured_g", { parameters: LAWS });
      assertClose(1e6 * objective!, best.ssr, { rtol: 1e-5 });
      const names = { k: "solubility_k", a: "solubility_a", n: "kya_n", E: "kxa_E" };
      for (const [what, name] of Object.entries(names)) {
        assertClose(parameters[name].value, best.values[what], { rtol: 1e-4, what });
      }
      assertClose(derived.solubility_b.value, campaign.chrastilB_gPerL, { rtol: 1e-4 });
    },
  }).map(([name, run]) => ({ name, run }));
}

function checkEstimates(found: Record<string, Estimate>, expected: Expected): void {
  for (const [what, { value, stdError }] of Object.entries<Expected>(expected)) {
    assertClose(found[what].value, value, { rtol: 1e-4, what });
    assertClose(found[what].stdError, stdError, { rtol: 0.01, what });
  }
}

async function jsonOf(command: string[], cwd: string): Promise<Expected> {
  const { stdout, stderr, code } = await kinefit([...command, "--json"], { cwd });
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

const CHECKS: Record<string, (expect: Expected, command: string[], cwd: string) => Promise<void>> =
  {
    async "decline-dt50"({ models }, command, cwd): Promise<void> {
      const derived = ["DT50", "DT90"].flatMap((name) => ["--derived", `${name}=${name}(value)`]);
      for (const [name, expected] of Object.entries<Expected>(models)) {
        const result = await jsonOf(["fit", `decline-${name}.toml`, ...derived], cwd);
        checkEstimates(result.derived, expected.derived);
      }
      const { stdout } = await kinefit(command, { cwd });
      assert.ok(stdout.includes(models.FOMC.derived.DT50.value.toFixed(3)), stdout);
    },
    async "compare-own-models"({ aicc }, command, cwd): Promise<void> {
      const { ranking } = await jsonOf(command, cwd);
      assert.equal(ranking.length, Object.keys(aicc).length);
      for (const { model, aicc: found } of ranking) {
        assertClose(found, aicc[model.replace("decline-", "")], { atol: 0.01, what: model });
      }
    },
    async "parent-metabolite"(expect, command, cwd): Promise<void> {
      const { parameters, derived, statistics } = await jsonOf(command, cwd);
      assert.equal(statistics.points, expect.points);
      checkEstimates(parameters, expect.parameters);
      checkEstimates(derived, expect.derived);
    },
    async "groups-formula"({ sharedK, separateK, fTestOfSharedK }, [, file], cwd): Promise<void> {
      const study = await loadStudy(`${cwd}/${file}`);
      const separate = await runStudy(study, { parameters: { K: { start: 0.1, shared: false } } });
      const { ranking, fTests = [] } = await compare({ shared: study, separate });
      for (
        const [name, { objective }] of Object.entries({ shared: sharedK, separate: separateK })
      ) {
        const { result } = ranking.find(({ model }) => model === name)!;
        assertClose(result.objective, objective, { rtol: 1e-4 });
      }
      assertClose(fTests[0].f, fTestOfSharedK.F, { rtol: 1e-4 });
      assertClose(fTests[0].p, fTestOfSharedK.p, { rtol: 1e-4 });
    },
    async "best-temperature"({ T, P }, command, cwd): Promise<void> {
      const question = [
        "--experiment",
        "R2",
        "--maximize",
        "P",
        "--at",
        "120",
        "--vary",
        "T=283..363",
      ];
      const { values, outcome } = await jsonOf(["optimize", command[1], ...question], cwd);
      assertClose(values.T, T, { atol: 0.05 });
      assertClose(outcome.value, P, { rtol: 1e-4 });
      const { stdout } = await kinefit(command, { cwd });
      assertClose(Number(/^ +T +\S+ +(\S+)$/m.exec(stdout)?.[1]), T, { atol: 0.05 });
    },
  };

export const cases: Suite = async (folder) => {
  const { campaign } = await readCases(`${folder}/extraction/campaigns.json`);
  const cwd = `${folder}/faults/reactions`, listed = await readCases(`${cwd}/cases.json`);
  const faults = Object.entries(CHECKS).map(([name, check]): Case => {
    const { expect, command } = (listed.cases ?? listed).find(({ id }: Expected) => id === name);
    return { name, run: () => check(expect, command, cwd) };
  });
  return [...campaignCases(campaign), ...faults];
};
