/** Model values, best fits, scale-up and real curves for the extraction models. */
import assert from "node:assert/strict";
import { namedModel } from "../../../lib/families/extraction/models.ts";
import {
  type ExtractionCurve,
  extractionCurve,
  type ExtractionModel,
  fit,
  type FitResult,
  type FitSettings,
  readTable,
  scaleUp,
  sovova,
} from "../../../mod.ts";
import { assertClose } from "../../../tests/testing.ts";
import { type Case, readCases, type Suite } from "../suite.ts";

type Numbers = Record<string, number>;

interface Reference {
  model: string;
  params: Numbers;
  nh?: number;
  nt?: number;
  derived?: Record<string, number | null>;
}

interface Forward extends Reference {
  conditions: string;
  t_min: number[];
  mass_g: number[];
}

interface BestFit extends Reference {
  data: string;
  variant: string;
  ssr_kg2: number;
  n: number;
  dof: number;
  se: Record<string, number | null>;
  at_bound: string[];
  bounds: Record<string, [number | null, number | null]>;
}

/** The reference's models, as a name and the parameters that it holds fixed. */
const MODELS: Record<string, [string, Numbers?]> = {
  Sovova: ["sovova"],
  SovovaExact: ["sovova"],
  ShrinkingCore: ["shrinking-core"],
  TanLiou: ["tan-liou"],
  Naik: ["naik", { f: 1 }],
  Naik2: ["naik"],
  Spline3: ["three-line"],
  Spline3Origin: ["three-line", { b0: 0 }],
};

const NAMES: Record<string, string> = {
  tCER: "tCer",
  tFER: "tFer",
  tCER_s: "tCer",
  tFER_s: "tFer",
  MCER_kg_s: "mCer",
  MFER_kg_s: "mFer",
  MDC_kg_s: "mDc",
  YCER: "yCer",
  RCER: "rCer",
  t_complete_s: "tComplete",
  m_inf_over_mT: "plateau",
};

function ours(name: string): string {
  return NAMES[name] ?? name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
}

function renamed<Value>(values: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [ours(name), value]));
}

function modelFor({ model, nh, nt }: Reference): [ExtractionModel, Numbers] {
  const [name, fixed = {}] = MODELS[model] ?? [model.toLowerCase()];
  return [namedModel({ name, nh, nt }), fixed];
}

function checkDerived(result: FitResult, { derived = {} }: Reference, rtol: number): void {
  // A is W·x0/Ys, which Kinefit does not report.
  for (const [name, value] of Object.entries(renamed(derived)).filter(([name]) => name !== "A")) {
    if (value === null) assert.equal(result.derived[name], undefined);
    else assertClose(result.derived[name]?.value, value, { rtol, what: name });
  }
}

async function checkForward(one: Forward, curve: ExtractionCurve): Promise<void> {
  const [model, fixed] = modelFor(one);
  const values = { ...renamed(one.params), ...fixed };
  assertClose(model.predict(curve, values, one.t_min), one.mass_g, { rtol: 1e-9, atol: 1e-11 });
  if (one.derived) checkDerived(await fit(model, curve, { parameters: values }), one, 1e-9);
}

async function checkFit(one: BestFit, curve: ExtractionCurve): Promise<void> {
  const [model, fixed] = modelFor(one);
  const parameters: FitSettings["parameters"] = { ...fixed };
  for (const [name, [min, max]] of Object.entries(renamed(one.bounds))) {
    if (min !== null || max !== null) parameters[name] = { min, max };
  }
  const result = await fit(model, curve, { parameters, noise: "common" });
  const grid = one.nh !== undefined;
  // The reference assumes independent noise, and counts each row (0, 0) as a measurement.
  const origins =
    result.experiments[0].series.filter(({ x, observed }) => x[0] === 0 && observed[0] === 0)
      .length;
  const widening = Math.sqrt(one.dof / (one.dof - origins));
  assert.equal(result.status, "converged");
  assertClose(result.objective, one.ssr_kg2, { rtol: grid ? 1e-3 : 1e-6, what: "objective" });
  assert.equal(result.statistics.points, one.n - origins);
  // The reference's notes say to test no more than this of these two fits.
  const open = one.model === "SovovaExact" && one.data === "small-example";
  if (one.model === "Martinez" && one.data === "small-example") {
    return assertClose(result.parameters.b.value, one.params.b, { rtol: 1e-3 });
  }
  if (open) assert.ok(result.warnings.some(({ code }) => code === "not-identifiable"));
  assert.equal(result.statistics.degreesOfFreedom, one.dof - origins);
  for (const [name, value] of Object.entries(one.params)) {
    if (open && name === "kya") continue;
    const estimate = result.parameters[ours(name)];
    assertClose(estimate.value, value, { rtol: grid ? 0.02 : 1e-3, what: name });
    assert.equal(estimate.state === "at-bound", one.at_bound.includes(name), `${name} on a bound`);
    if (one.se[name] === null) assert.equal(estimate.stdError, null);
    else if (!grid) {
      assertClose(estimate.stdError, widening * one.se[name], {
        rtol: 0.01,
        what: `error of ${name}`,
      });
    }
  }
  if (!open) checkDerived(result, one, grid ? 0.02 : 1e-3);
}

/** A curve that states its conditions in its comments, and gives no solubility. */
async function checkRealCurve(path: string): Promise<void> {
  const text = await Deno.readTextFile(path);
  const keys = ["solvent_density", "flow_rate", "solid_mass", "bed_diameter", "bed_height"];
  const conditions = Object.fromEntries(
    keys.map((key) => [ours(key), Number(new RegExp(`${key} ([\\d.]+)`).exec(text)![1])]),
  );
  const curve = extractionCurve({ data: await readTable(path), ...conditions });
  const parameters = { x0: { min: 0, max: 1 }, solubility: { min: 0, max: 1 } };
  const result = await fit(curve, { parameters });
  assert.equal(result.status, "converged");
  assert.ok(result.statistics.r2! > 0.99);
  // The first slope fixes only the product of the solubility and 1 − exp(−Z).
  assert.notEqual(result.parameters.kya.state, "fitted");
  const other = await fit(curve, { parameters, seed: 2 });
  assertClose(other.objective, result.objective!, {
    rtol: 1e-3,
    what: "objective with another seed",
  });
}

/** The cases in `extraction/model-values.json` and `extraction/curves/`. */
export const cases: Suite = async (root) => {
  const folder = `${root}/extraction`;
  const { datasets, forward, fits, grid_artefact: artefact, scale_up: larger } = await readCases(
    `${folder}/model-values.json`,
  );
  const curves: Record<string, ExtractionCurve> = {};
  for (const name of Object.keys(datasets)) {
    const data = await readTable(`${folder}/${datasets[name].file}`);
    curves[name] = extractionCurve({ data, ...renamed<number>(datasets[name].conditions) });
  }
  return [
    ...forward.map((one: Forward, i: number): Case => ({
      name: `forward ${i + 1}, ${one.model} on ${one.conditions}`,
      run: () => checkForward(one, curves[one.conditions]),
    })),
    ...fits.map((one: BestFit): Case => ({
      name: `fit of ${one.model} to ${one.data} (${one.variant})`,
      run: () => checkFit(one, curves[one.data]),
    })),
    {
      name: "the grid's false minimum is not returned",
      async run(): Promise<void> {
        const parameters = { kya: { min: 0, max: 0.05 }, kxa: { min: 0, max: 0.005 } };
        const result = await fit(
          sovova({ nh: artefact.nh, nt: artefact.nt }),
          curves[artefact.data],
          { parameters },
        );
        assert.ok(result.derived.Z.value <= artefact.nh && result.objective! > artefact.ssr_kg2);
      },
    },
    ...larger.cases.map((one: Forward & { criterion: string; flow_rate: number }): Case => ({
      name: `scale-up by ${one.criterion}`,
      async run(): Promise<void> {
        const result = await fit(curves.mateus, { parameters: renamed(larger.params) });
        const criteria = one.criterion.includes("velocity")
          ? ["velocity"] as const
          : ["flow-per-mass", "residence-time"] as const;
        for (const criterion of criteria) {
          const scaled = scaleUp(result, {
            ...renamed(larger.changed_conditions),
            criterion,
            times: one.t_min,
          });
          assertClose(scaled.conditions.flowRate.value, one.flow_rate, { rtol: 1e-9 });
          assertClose(scaled.curve.fitted, one.mass_g, { rtol: 1e-9 });
        }
      },
    })),
    ...[...Deno.readDirSync(`${folder}/curves`)].filter(({ name }) => name.endsWith(".txt"))
      .map(({ name }): Case => ({ name, run: () => checkRealCurve(`${folder}/curves/${name}`) })),
  ];
};
