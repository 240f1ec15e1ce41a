/** Yields alone, the solvent as the axis, delays, and the symbols of Sovová (2005). */
import assert from "node:assert/strict";
import { namedModel } from "../../../lib/families/extraction/models.ts";
import {
  extractionCurve,
  type ExtractionCurveOptions,
  fit,
  type FitResult,
  type FitSettings,
  loadStudy,
} from "../../../mod.ts";
import { assertClose } from "../../../tests/testing.ts";
import { type Case, readCases, type Suite } from "../suite.ts";

type Numbers = Record<string, number>;

interface Reference {
  values: Numbers;
  stdErrors: Record<string, number | null>;
  derived?: Numbers;
  ssr: number;
  aardPercent: number;
  points: number;
}

/** What the reference calls some parameters. */
const NAMES: Record<string, string> = { kFast: "k1", kSlow: "k2", delay_min: "delay" };
const MATEUS = new URL("../../../fixtures/mateus.toml", import.meta.url).pathname;

/** Fits columns of numbers by ordinary least squares, as the reference does. */
function fitColumns(
  name: string,
  columns: Record<string, number[]>,
  options: Omit<ExtractionCurveOptions, "data"> = {},
  parameters: FitSettings["parameters"] = {},
): Promise<FitResult> {
  const values = Object.values(columns);
  const rows = values[0].map((_, i) => values.map((column) => column[i]));
  const curve = extractionCurve({ data: { columns: Object.keys(columns), rows }, ...options });
  return fit(namedModel({ name }), curve, { noise: "common", parameters });
}

function assertMet(result: FitResult, reference: Reference): void {
  const { parameters, derived, statistics, experiments: [{ series }] } = result;
  for (const [what, value] of Object.entries(reference.values)) {
    const found = parameters[NAMES[what] ?? what], stdError = reference.stdErrors[what];
    if (stdError === null) assert.deepEqual([found.value, found.note], [0, "no delay"]);
    else {
      assertClose(found.value, value, { rtol: 1e-3, what });
      assertClose(found.stdError!, stdError, { rtol: 2e-2, what: `error of ${what}` });
    }
  }
  for (const [what, value] of Object.entries(reference.derived ?? {})) {
    assertClose(derived[what].value, value, { rtol: 1e-3, what });
  }
  const squares = series.flatMap(({ observed, fitted }) =>
    observed.map((y, i) => (y - fitted[i]) ** 2)
  );
  assertClose(squares.reduce((a, b) => a + b), reference.ssr, { rtol: 1e-4, what: "squares" });
  assertClose(statistics.aard!, reference.aardPercent, { rtol: 1e-3, what: "AARD" });
  assert.equal(statistics.points, reference.points);
}

type Yields = Record<
  string,
  { minutes: number[]; yields: number[]; fits: Record<string, Reference> }
>;

function yieldCases(sets: Yields): Case[] {
  return Object.entries(sets).flatMap(([title, { minutes, yields, fits }]) =>
    Object.entries(fits).map(([key, reference]) => ({
      name: `${title}: ${key}`,
      async run(): Promise<void> {
        const [model, total] = key.split("WithTotal");
        const name = model.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
        const columns = { "t (min)": minutes, [`yield (${title.split(", ").at(-1)})`]: yields };
        assertMet(
          await fitColumns(name, columns, {}, total ? { yInf: Number(total) } : {}),
          reference,
        );
      },
    }))
  );
}

/** The cases of `extraction/campaigns.json` that are about single curves. */
export const cases: Suite = async (root) => {
  const { yieldsAlone, solventAxis, delay, sovova2005 } = await readCases(
    `${root}/extraction/campaigns.json`,
  );
  const algae = solventAxis["Rizza 2014, Scenedesmus"];
  const cherry = solventAxis["Dimic et al. 2021, cherry seed"];
  const late = delay["supeRcrit example curve"];
  const flasks = { "CO2 (L)": algae.litres, "extract (g)": algae.flasks_g };
  const metered = { perFlask: true, flowTemperature: 25, flowPressure: 1.01325 };
  const seeds = { "CO2 (kg)": cherry.solvent_kg, "extract (g)": cherry.extract_g };
  const bed = { x0: 0.06, solubility: 0.012, solidMass: cherry.drySolid_g };
  const lateColumns = { "t (min)": late.minutes, "yield (%)": late.yields };
  const mateus = async (parameters = {}): Promise<FitResult> =>
    await fit((await loadStudy(MATEUS)).experiments, { noise: "common", parameters });
  const runs: Record<string, () => Promise<void>> = {
    async "a gas meter's litres for each flask, per dry solid"(): Promise<void> {
      const solid = { solidMass: algae.wetMass_g, moisture: algae.moisture, perSolid: true };
      const result = await fitColumns("peleg", flasks, { ...metered, ...solid });
      const [{ x, observed }] = result.experiments[0].series;
      assertClose(x, algae.solventPerDrySolid, { rtol: 1e-5 });
      assertClose(observed, algae.yieldPerDrySolid, { rtol: 1e-6 });
      assertMet(result, algae.peleg);
    },
    async "the flow from times and litres"(): Promise<void> {
      const times = algae.litres.map((_: number, i: number) => 15 * (i + 1));
      const { experiments } = await fitColumns("peleg", { "t (min)": times, ...flasks }, metered);
      assertClose(experiments[0].conditions.flowRate.value, algae.meanFlow_g_min, { rtol: 1e-5 });
    },
    "Sovová against the solvent": async () =>
      assertMet(await fitColumns("sovova", seeds, { ...bed, perSolid: true }), cherry.sovova),
    async "Sovová against the solvent, with a flow and a bed"(): Promise<void> {
      const {
        kya,
        kxa,
        flow_rate: flowRate,
        bed_height: bedHeight,
        bed_diameter: bedDiameter,
        ...state
      } = cherry.withFlowAndBed;
      const vessel = { ...bed, ...state, flowRate, bedHeight, bedDiameter };
      const { parameters } = await fitColumns("sovova", seeds, vessel);
      assertClose([parameters.kya.value, parameters.kxa.value], [kya, kxa], { rtol: 1e-3 });
    },
    async "a late start without a delay"(): Promise<void> {
      const result = await fitColumns("peleg", lateColumns);
      assertMet(result, late.without);
      assert.ok(result.warnings.some(({ code }) => code === "starts-late"));
    },
    "a late start with a delay": async () =>
      assertMet(await fitColumns("peleg", lateColumns, {}, { delay: {} }), late.withDelay),
    "Mateus without a delay": async () => assertMet(await mateus(), delay.Mateus.without),
    "Mateus with a delay": async () =>
      assertMet(await mateus({ delay: {} }), delay.Mateus.withDelay),
    async "the symbols of 2005"(): Promise<void> {
      const { derived } = await mateus();
      for (const [what, value] of Object.entries<number>(sovova2005.Mateus)) {
        assertClose(derived[what].value, value, { rtol: 1e-3, what });
      }
    },
  };
  return [
    ...yieldCases(yieldsAlone),
    ...Object.entries(runs).map(([name, run]) => ({ name, run })),
  ];
};
