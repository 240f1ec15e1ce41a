/** Synthetic spectra of A → B → C, with k1 = 1.5 and k2 = 0.2. */
import { linspace } from "../../lib/numeric/stats/statistics.ts";
import {
  type Experiment,
  fit,
  type FitOptions,
  type FitResult,
  type MatrixResult,
  reactionModel,
  type SyntheticOptions,
  syntheticSpectra,
  type Table,
} from "../../mod.ts";

export const TRUTH = [1.5, 0.2];

export const chain = reactionModel("k1, A --> B; k2, B --> C", {
  initial: { A: 1, B: 0, C: 0 },
  parameters: { k1: 1.5, k2: 0.2 },
});

export const PEAKS = {
  A: [{ center: 430, width: 30, height: 1 }],
  B: [{ center: 450, width: 30, height: 0.8 }],
  C: [{ center: 470, width: 30, height: 0.6 }],
};

export function made(options: Partial<SyntheticOptions> = {}) {
  const axes = { times: linspace(0, 10, 41), wavelengths: linspace(400, 500, 26) };
  return syntheticSpectra(chain, { ...axes, peaks: PEAKS, ...options });
}

/** A local fit of both constants, from a start that is a fifth off. */
export function fitChain(experiments: Experiment | Experiment[], options: FitOptions = {}) {
  const parameters = { k1: { start: 1.2 }, k2: { start: 0.25 }, ...options.parameters };
  return fit(chain, experiments, { search: "local", threads: 1, ...options, parameters });
}

export const ratesOf = ({ parameters: { k1, k2 } }: FitResult) => [k1.value, k2.value];
export const errorsOf = ({ parameters: { k1, k2 } }: FitResult) => [k1.stdError!, k2.stdError!];
export const codesOf = ({ warnings }: Pick<FitResult, "warnings">) =>
  warnings.map(({ code }) => code);

export function matrixOf(result: FitResult, name: string, e = 0): MatrixResult {
  return result.experiments[e].matrices!.find((matrix) => matrix.name === name)!;
}

/** A table with each reading changed. */
export function changed(
  { columns, rows }: Table,
  change: (value: number, time: number, wavelength: number) => number,
): Table {
  return {
    columns,
    rows: rows.map((row) => row.map((v, j) => j > 0 ? change(v, row[0], Number(columns[j])) : v)),
  };
}

/** A table's values without its first column, row after row. */
export const valuesOf = ({ rows }: Table) => rows.flatMap((row) => row.slice(1));
