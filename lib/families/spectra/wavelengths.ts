/** Which wavelengths follow the reaction, and what a fit to those alone gives. */
import type { Axis } from "../../base/chart.ts";
import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import type { Experiment } from "../../fit/model.ts";
import type { FitSettings } from "../../fit/options.ts";
import type { ExperimentResult, FitResult, ParameterEstimate } from "../../fit/result/result.ts";
import { SpectraExperiment } from "./experiment.ts";
import { isScale } from "./member.ts";

/** How closely each wavelength of one experiment follows a species. */
export interface WavelengthCorrelations {
  /** The experiment's name. */
  name: string;
  /** The wavelengths. */
  x: Axis & { values: number[] };
  /** Each one's highest correlation over time with a concentration; `null` if it never changes. */
  values: (number | null)[];
}

/** The fit to the wavelengths whose correlation reaches a threshold. */
export interface WavelengthSubset {
  /** The least correlation that is kept; `null` for all wavelengths. */
  threshold: number | null;
  /** For each experiment with spectra, the wavelengths that are kept. */
  wavelengths: number[][];
  /** For each, the lack of fit on those, in percent. Empty if there was no fit. */
  lackOfFit: number[];
  /** The parameters. Empty if there was no fit. */
  parameters: Record<string, ParameterEstimate>;
}

/** Wavelength correlations, and a refit for each of some thresholds. */
export interface WavelengthScan {
  /** One entry for each experiment with spectra. */
  correlations: WavelengthCorrelations[];
  /** The fit to all wavelengths, then one for each threshold. */
  subsets: WavelengthSubset[];
  /** Why a subset has no fit. */
  warnings: Warning[];
}

/** Pearson's correlation over the pairs that are whole, or NaN if either side is constant. */
function correlation(a: (number | null)[], b: (number | null)[]): number {
  let [n, meanA, meanB, aa, ab, bb] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < a.length; i++) {
    const x = a[i], y = b[i];
    if (x === null || y === null) continue;
    const dx = x - meanA, dy = y - meanB;
    meanA += dx / ++n;
    meanB += dy / n;
    aa += dx * (x - meanA);
    ab += dx * (y - meanB);
    bb += dy * (y - meanB);
  }
  const varies = aa > 1e-24 * n * meanA ** 2 && bb > 1e-24 * n * meanB ** 2;
  return varies ? ab / Math.sqrt(aa) / Math.sqrt(bb) : NaN;
}

function correlationsIn({ name, matrices = [] }: ExperimentResult): WavelengthCorrelations[] {
  const [profiles, pure, measured] = ["concentrations", "pureSpectra", "spectra"].map((wanted) =>
    matrices.find((matrix) => matrix.name === wanted)
  );
  if (!profiles || !pure || !measured) return [];
  const courses = (pure.columns as string[]).map((_, k) => profiles.rows.map((row) => row[k]));
  const values = pure.x.values.map((_, l) => {
    const readings = measured.rows.map((row) => row[l]);
    const each = courses.map((course) => correlation(readings, course)).filter(Number.isFinite);
    return each.length > 0 ? Math.max(...each) : null;
  });
  return [{ name, x: pure.x, values }];
}

/** @throws {InputError} If the result is not that of a converged fit to spectra. */
export function correlationsOf(result: FitResult): WavelengthCorrelations[] {
  const all = result.experiments.flatMap(correlationsIn);
  if (all.length > 0 && result.status === "converged") return all;
  const cause = result.status === "converged" ? "has no spectra" : "did not converge";
  throw new InputError(`Cannot select wavelengths: the fit ${cause}`);
}

/** The wavelengths of each experiment that reach a threshold. */
export function keptAt(correlations: WavelengthCorrelations[], threshold: number): number[][] {
  return correlations.map(({ x, values }) =>
    x.values.filter((_, l) => values[l] !== null && values[l] >= threshold)
  );
}

/** The experiments, with the spectra among them cut down to these wavelengths. */
export function narrowed(experiments: readonly Experiment[], kept: number[][]): Experiment[] {
  let n = 0;
  return experiments.map((one) => {
    if (!(one instanceof SpectraExperiment)) return one;
    const last = { step: "select" as const, wavelengths: kept[n++] };
    return one.with({ preprocess: [...one.parts.preprocess ?? [], last] });
  });
}

/** The settings of a fit that goes on from a result's values, and so stays in its valley. */
export function settingsFrom({ study: { settings }, parameters }: FitResult): FitSettings {
  const requests = { ...settings.parameters };
  for (const [key, { state, value, label }] of Object.entries(parameters)) {
    const own = requests[key] ?? {};
    if (isScale({ label })) continue;
    if (state !== "fixed" && typeof own === "object") requests[key] = { ...own, start: value };
  }
  return { ...settings, parameters: requests, search: "local" };
}

/** A fit as a row of a scan. */
export function subsetOf(
  threshold: number | null,
  wavelengths: number[][],
  result?: FitResult,
): WavelengthSubset {
  const lackOfFit = result?.experiments.flatMap(({ derived }) => derived.lackOfFit?.value ?? []);
  return {
    threshold,
    wavelengths,
    lackOfFit: lackOfFit ?? [],
    parameters: result?.parameters ?? {},
  };
}
