/** What a result holds about an experiment's spectra. */
import { storedRow } from "../../data/table.ts";
import type { Estimate, ExperimentResult, MatrixResult } from "../../fit/result/result.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import { UNWANTED } from "./member.ts";
import { wavelengthAxis } from "./spectra.ts";
import { isDrifting, type SpectraSolver } from "./spectra_solver.ts";

/** The degrees of freedom that the last solution's spectra and drifts used up. */
export function eliminatedBy({ factors, layout: { places } }: SpectraSolver): number {
  const { size, spectra, grams } = factors;
  let count = 0;
  spectra.free.forEach((mask, l) => {
    const inverse = grams[l].inverse(mask);
    for (let k = 0; k < size; k++) if (inverse[k * size + k] > 0) count++;
  });
  // A concentration that strays brings its own term to the cost, and so uses up nothing. A drift's
  // size, and in a lone experiment any part of it that follows the species, is the spectra's.
  for (const { member, columns } of places.filter(isDrifting)) {
    const redundant = places.length === 1 ? columns.length : 1;
    count += Math.max(0, member.experiment.spectra.times.length - redundant);
  }
  return count;
}

/** The last solution's residuals in experiment `e`, measured less fitted. A gap is `null`. */
export function residualsOf({ factors, layout }: SpectraSolver, e: number): (number | null)[][] {
  const { size, panels, profiles, spectra } = factors, { member, first } = layout.places[e];
  const { rows } = member.experiment.spectra, unused = new Float64Array(profiles.values.length);
  const all: (number | null)[][] = new Array(rows.length);
  for (const panel of panels.filter(({ run }) => run === e)) {
    panel.compare(size, profiles.values, spectra.values, 1, unused, (n, residuals) => {
      const i = panel.rows[n] - first, row = rows[i].slice();
      for (let l = 0, m = 0; l < row.length; l++) {
        if (!Number.isNaN(row[l])) row[l] = residuals[m++];
      }
      all[i] = residuals.length < row.length ? storedRow(row) : row;
    });
  }
  return all;
}

/** A unit as part of a larger one. */
export function grouped(unit: string): string {
  return /^\p{L}+$/u.test(unit) ? unit : `(${unit})`;
}

function plainFigure(value: number, unit: string, label: string): Estimate {
  return { value, stdError: null, interval: null, unit, label };
}

/** The matrices and the lack of fit of experiment `e`, whose parameters are `values`. */
export function describeRun(
  resolution: SpectraSolver,
  e: number,
  values: Float64Array,
): Partial<ExperimentResult> {
  const { factors, layout, noise, totals } = resolution, { size, profiles, spectra } = factors;
  const { member, first, wavelengths, columns } = layout.places[e];
  const { absorbing, silent, unit, clock, experiment } = member, { times } = experiment.spectra;
  const time = { label: "Time", unit: clock.unit, values: times };
  const axis = { ...wavelengthAxis(experiment.spectra), values: experiment.spectra.wavelengths };
  const own = columns.slice(0, absorbing.length), last = columns[columns.length - 1];
  const course = new Float64Array(times.length * silent.names.length);
  if (course.length > 0) silent.predictor().predict(values, course);
  const concentrations = (name: string, matrix: Float64Array): MatrixResult => ({
    name,
    value: { label: "Concentration", unit },
    x: time,
    columns: [...absorbing, ...silent.names],
    rows: times.map((_, i) => [
      ...own.map((k) => matrix[(first + i) * size + k] + 0),
      ...silent.names.map((_, k) => course[k * times.length + i] + 0),
    ]),
  });
  const signal = { label: "Absorbance" };
  const matrices: MatrixResult[] = [
    { ...concentrations("concentrations", profiles.values), picture: "columns" },
    {
      name: "pureSpectra",
      value: { label: "Absorbance per concentration", unit: unit && `1/${grouped(unit)}` },
      x: axis,
      columns: absorbing,
      rows: wavelengths.map((l) => own.map((k) => spectra.values[l * size + k] + 0)),
      picture: "columns",
    },
  ];
  if (noise[e].model.some((variance) => variance > 0)) {
    matrices.push(concentrations("modelConcentrations", factors.model));
  }
  if (experiment.parts.unwanted) {
    const sizes = times.map((_, i) => profiles.values[(first + i) * size + last]);
    const scale = Math.max(...extent(sizes).map(Math.abs)) || 1;
    const common = { columns: [UNWANTED], picture: "columns" as const };
    const rows = wavelengths.map((l) => [spectra.values[l * size + last] * scale + 0]);
    matrices.push({ name: "unwantedSpectrum", value: signal, x: axis, ...common, rows });
    if (isDrifting(layout.places[e])) {
      const value = { label: "Share of its largest size" }, rows = sizes.map((q) => [q / scale]);
      matrices.push({ name: "unwantedProfile", value, x: time, ...common, rows });
    }
  }
  const measured = experiment.spectra.rows.map(storedRow);
  const grid = { x: time, columns: axis };
  matrices.push({ name: "spectra", value: signal, ...grid, rows: measured, picture: "rows" }, {
    name: "residuals",
    value: { label: "measured − fitted" },
    ...grid,
    rows: residualsOf(resolution, e),
    picture: "map",
  });
  const lackOfFit = totals[e] > 0 ? 100 * Math.sqrt(factors.squares[e] / totals[e]) : 0;
  return { matrices, derived: { lackOfFit: plainFigure(lackOfFit, "%", "lack of fit") } };
}
