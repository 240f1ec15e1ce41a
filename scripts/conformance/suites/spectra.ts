import assert from "node:assert/strict";
import { readTable } from "../../../lib/data/read_table.ts";
import type { Experiment } from "../../../lib/fit/model.ts";
import type { FitOptions } from "../../../lib/fit/options.ts";
import type { FitResult } from "../../../lib/fit/result/result.ts";
import { nullSpace, preprocess, type PreprocessStep } from "../../../mod.ts";
import { experiment, type ExperimentOptions } from "../../../lib/families/experiment.ts";
import { fit } from "../../../lib/study/commands/fit.ts";
import {
  diagnoseSpectra,
  estimateVariances,
  scanWavelengths,
} from "../../../lib/study/commands/spectra.ts";
import { assertClose } from "../../../tests/testing.ts";
import { caseModel, caseParameters, caseTable, kineticsCases } from "../kinetics.ts";
import type { Suite } from "../suite.ts";
import type { ReactionModel } from "../../../lib/families/reaction/reaction_model.ts";

// deno-lint-ignore no-explicit-any
type Json = any;

const UNWANTED = { time_invariant: "constant", time_variant: "varying" } as const;

async function knownOf(folder: string, known: Json): Promise<ExperimentOptions["knownSpectra"]> {
  if (!known) return undefined;
  const [[name, { file, column }]] = Object.entries<Json>(known);
  const { columns, rows } = await readTable(`${folder}/kinetics/data/${file}`);
  return { columns: ["", name], rows: rows.map((row) => [row[0], row[columns.indexOf(column)]]) };
}

/** A case as the arguments of a local fit by KIPET's method: with its bounds, and equal weights. */
async function posed(
  folder: string,
  one: Json,
  more: Partial<ExperimentOptions> = {},
): Promise<[ReactionModel, Experiment[], FitOptions]> {
  const [min, max] = one.S_bounds, experiments = [];
  for (const { model, data, variances, unwanted } of one.experiments) {
    experiments.push(experiment({
      spectra: await caseTable(folder, data),
      initial: model.initial,
      absorbing: one.absorbing,
      spectraBounds: { min, max },
      concentrationBounds: { min: 0 },
      knownSpectra: await knownOf(folder, one.known_spectra),
      unwanted: UNWANTED[unwanted as keyof typeof UNWANTED],
      variances,
      ...more,
    }));
  }
  const options = {
    parameters: caseParameters(one.parameters),
    search: "local",
    noise: "common",
  } as const;
  return [await caseModel(folder, one.experiments[0].model), experiments, options];
}

function assertNamed(
  actual: (name: string) => number | null | undefined,
  expected: Record<string, number> | undefined,
  rtol: number | undefined,
  what: string,
): void {
  for (const [name, value] of Object.entries(rtol === undefined ? {} : expected ?? {})) {
    assertClose(actual(name), value, { rtol, what: `${what} ${name}` });
  }
}

function assertFit(result: FitResult, expected: Json, tolerance: Json): void {
  const { parameters, experiments, objective, status } = result;
  assert.equal(status, "converged");
  assertNamed((name) => parameters[name].value, expected.parameters, tolerance.parameters_rel, "");
  const errors = expected.standard_errors ?? expected.standard_errors_rescaled;
  assertNamed((name) => parameters[name].stdError, errors, tolerance.standard_errors_rel, "error");
  const rtol = tolerance.sse_rel ?? tolerance.objective_rel;
  if (rtol) assertClose(objective, expected.sse ?? expected.objective, { rtol, what: "objective" });
  if (tolerance.lack_of_fit_abs && expected.lack_of_fit_percent) {
    assertClose(
      experiments.map(({ derived }) => derived.lackOfFit.value),
      [expected.lack_of_fit_percent].flat(),
      { atol: tolerance.lack_of_fit_abs, what: "lack of fit" },
    );
  }
  const { columns, rows } = experiments[0].matrices!.find(({ name }) => name === "pureSpectra")!;
  const first = (name: string): number | null => rows[0][(columns as string[]).indexOf(name)];
  assertNamed(first, expected.S_first_wavelength, tolerance.S_rel, "spectrum of");
}

async function checkFit(folder: string, one: Json): Promise<void> {
  const { expected, tolerance } = one, result = await fit(...await posed(folder, one));
  assertFit(result, expected, tolerance);
  if (expected.degrees_of_freedom && tolerance.standard_errors_rel) {
    assert.equal(result.statistics.degreesOfFreedom, expected.degrees_of_freedom);
  }
  if (expected.without_C_bound) {
    const open = await posed(folder, one, { concentrationBounds: undefined });
    assertFit(await fit(...open), expected.without_C_bound, tolerance);
  }
  if (expected.regression_variances) {
    const [found] = (await estimateVariances(...await posed(folder, one))).experiments;
    const { regression_variances: all, worst_device_variance: worst } = expected;
    const of = (name: string): number => found.variances[name];
    assertClose(found.worstCase, worst, { rtol: 1e-5, what: "worst case" });
    assertNamed(of, all, tolerance.regression_variances_rel, "variance of");
    assertNamed(of, { device: all.device }, tolerance.device_variance_rel, "variance of");
  }
  if (expected.subsets) await checkSubsets(result, expected, tolerance);
}

async function checkSubsets(result: FitResult, expected: Json, tolerance: Json): Promise<void> {
  const thresholds = expected.subsets.map(({ threshold }: Json) => threshold);
  const { correlations: [{ x, values }], subsets } = await scanWavelengths(result, { thresholds });
  for (const [at, value] of Object.entries<number>(expected.correlation)) {
    assertClose(values[x.values.indexOf(Number(at))], value, { atol: tolerance.correlation_abs });
  }
  subsets.slice(1).forEach(({ wavelengths, lackOfFit, parameters }, n) => {
    const row = expected.subsets[n], rtol = tolerance.subsets_parameters_rel;
    assert.equal(wavelengths[0].length, row.kept);
    assertClose(lackOfFit, [row.lack_of_fit_percent], { atol: tolerance.lack_of_fit_abs });
    assertNamed((name) => parameters[name].value, row.parameters, rtol, `at ${row.threshold}`);
  });
}

async function checkAlternate(folder: string, one: Json): Promise<void> {
  const { expected: { consistent }, tolerance } = one;
  const result = await fit(...await posed(folder, one, { variances: "alternate" }));
  const { conditions } = result.experiments[0];
  const variances = { device: consistent.device_variance, A: consistent.model_variance };
  const of = (name: string): number => conditions[`variance(${name})`].value;
  assertNamed(of, variances, tolerance.variances_rel, "variance of");
  assertFit(result, { parameters: consistent.final_parameters }, tolerance);
}

async function checkDirect(folder: string, one: Json): Promise<void> {
  const { expected, tolerance, epsilon: floor } = one;
  const [model, experiments, options] = await posed(folder, one);
  const request = { device: expected[0].device_variance, floor, scan: expected.length };
  const { scan } = await estimateVariances(model, experiments, { ...options, ...request });
  expected.forEach((row: Json, n: number) => {
    const { experiments: [{ variances }], parameters, objective } = scan![n];
    assertClose(variances.device, row.device_variance, { rtol: 1e-5, what: "device variance" });
    assertNamed(
      (name) => variances[name],
      row.model_variances,
      tolerance.variances_rel,
      "variance",
    );
    assertNamed((name) => parameters[name], row.parameters, tolerance.parameters_rel, "");
    assertClose(objective, row.objective, { atol: tolerance.objective_abs, what: "objective" });
  });
}

const SMOOTH = { step: "savitzky-golay", window: 5, order: 2 } as const;
const STEPS: Record<string, PreprocessStep> = {
  savgol_5_2: SMOOTH,
  savgol_5_2_first_derivative: { ...SMOOTH, derivative: 1 },
  savgol_5_2_second_derivative: { ...SMOOTH, derivative: 2 },
  snv: { step: "snv" },
  snv_offset_0_5: { step: "snv", offset: 0.5 },
  msc: { step: "msc" },
  baseline_shift: { step: "baseline" },
  every_2nd_wavelength: { step: "thin", wavelengths: 2 },
  every_2nd_time: { step: "thin", times: 2 },
};

function checkSteps(_: string, { wavelengths, times, matrix, expected, tolerance }: Json): void {
  const columns = ["", ...wavelengths.map(String)];
  const table = { columns, rows: matrix.map((row: number[], i: number) => [times[i], ...row]) };
  for (const [what, rows] of Object.entries<number[][]>(expected)) {
    if (what.endsWith("not_for_testing")) continue;
    const found = preprocess(table, [STEPS[what]]).rows.flatMap((row) => row.slice(1));
    assertClose(found, rows.flat(), { atol: tolerance.abs, what });
  }
}

async function checkValues(folder: string, { expected, tolerance }: Json): Promise<void> {
  for (const [file, values] of Object.entries<number[]>(expected)) {
    const { singularValues } = await diagnoseSpectra(await caseTable(folder, { file }));
    assertClose(singularValues.slice(0, values.length), values, {
      rtol: tolerance.rel,
      what: file,
    });
  }
}

async function checkRanks(_: string, { matrices, expected }: Json): Promise<void> {
  for (const [name, matrix] of Object.entries<number[][]>(matrices)) {
    const { rank, vectors } = await nullSpace(matrix);
    assert.deepEqual({ rank, nullity: vectors.length }, expected[name]);
  }
}

const CHECKS: Record<string, (folder: string, one: Json) => void | Promise<void>> = {
  fit_spectra: checkFit,
  variance_alternate: checkAlternate,
  variance_direct: checkDirect,
  preprocess: checkSteps,
  svd: checkValues,
  rank: checkRanks,
};

export const cases: Suite = async (folder) => {
  const all = await kineticsCases(folder, ...Object.keys(CHECKS));
  const [best, other] = ["ex2_no_model_noise", "ex2_local_minimum"].map((id) =>
    all.find((one) => one.id === id)
  );
  const searched = {
    name: "the default search leaves the manual's start, and mentions the minimum there",
    async run(): Promise<void> {
      const [model, experiments, { parameters, noise }] = await posed(folder, other);
      const result = await fit(model, experiments, { parameters, noise });
      assertFit(result, best.expected, best.tolerance);
      const mentioned = (name: string): number => result.alternatives[0].parameters[name];
      assertNamed(mentioned, other.expected.parameters, 0.01, "other");
    },
  };
  return [
    ...all.map((one) => ({ name: one.id, run: () => CHECKS[one.kind](folder, one) })),
    ...best && other ? [searched] : [],
  ];
};
