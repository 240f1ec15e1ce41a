/** What a result holds about an experiment's spectra. */
import { storedRow } from "../../data/table.ts";
import type { Estimate, ExperimentResult, MatrixResult } from "../../fit/result/result.ts";
import { extent, sum } from "../../numeric/stats/statistics.ts";
import { type SpectraRun, UNWANTED } from "./member.ts";
import { wavelengthAxis } from "./spectra.ts";
import { isDrifting, type SpectraSolver } from "./spectra_solver.ts";

/** The degrees of freedom that the last solution's spectra and drifts used up. */
export function eliminatedBy({ factors, layout: { places } }: SpectraSolver): number {
  const { size, spectra, grams } = factors;
  let [count, alwaysFree] = [0, size];
  spectra.free.forEach((mask, l) => {
    const inverse = grams[l].inverse(mask), before = count;
    for (let k = 0; k < size; k++) if (inverse[k * size + k] > 0) count++;
    alwaysFree = Math.min(alwaysFree, count - before);
  });
  // The part of a baseline that follows a species is that species' spectrum, and counted already.
  count += sum(places.map(({ member, baseline }) => member.spectra.times.length * baseline.length));
  count -= alwaysFree * extent(places.map(({ baseline }) => baseline.length))[0];
  // A concentration that strays brings its own term to the cost, and so uses up nothing. A drift's
  // size, and in a lone experiment any part of it that follows the species, is the spectra's.
  for (const { member, columns } of places.filter(isDrifting)) {
    const redundant = places.length === 1 ? columns.length : 1;
    count += Math.max(0, member.spectra.times.length - redundant);
  }
  return count;
}

/** The last solution's residuals in experiment `e`, measured less fitted. A gap is `null`. */
export function residualsOf({ factors, layout }: SpectraSolver, e: number): (number | null)[][] {
  const { size, panels, profiles, spectra } = factors,
    { member, first, wavelengths } = layout.places[e];
  const { rows } = member.spectra, unused = new Float64Array(profiles.values.length);
  const all: (number | null)[][] = new Array(rows.length);
  for (const panel of panels.filter(({ run }) => run === e)) {
    panel.compare(size, profiles.values, spectra.values, 1, unused, (n, residuals) => {
      const i = panel.rows[n] - first, row = rows[i].slice();
      for (let l = 0, m = 0; l < row.length; l++) {
        if (!Number.isNaN(row[l])) row[l] = residuals[m++] / layout.weights[wavelengths[l]];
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

/** The last solution's terms of the baseline of experiment `e`, spectrum by spectrum. */
export function baselinesOf({ factors, layout }: SpectraSolver, e: number): number[][] {
  const { member, first, baseline } = layout.places[e], { size, profiles } = factors;
  return member.spectra.times.map((_, i) =>
    baseline.map((k) => profiles.values[(first + i) * size + k] + 0)
  );
}

function axesOf(
  { clock, shown: spectra }: SpectraRun,
): Record<"time" | "wavelength", MatrixResult["x"]> {
  return {
    time: { label: "Time", unit: clock.unit, values: spectra.times },
    wavelength: { ...wavelengthAxis(spectra), values: spectra.wavelengths },
  };
}

/** A list over the fitted wavelengths as one over all, with `dead(l)` for each dead channel. */
function withDeadChannels<Item>(
  { shown, spectra }: SpectraRun,
  items: Item[],
  dead: (l: number) => Item,
): Item[] {
  if (shown === spectra) return items;
  let next = 0;
  return shown.wavelengths.map((at, l) =>
    spectra.wavelengths[next] === at ? items[next++] : dead(l)
  );
}

const SIGNAL = { label: "Absorbance" };

/** The last solution's pure spectra in experiment `e`, and its unwanted contribution. */
export function describeSpectra({ factors, layout }: SpectraSolver, e: number): MatrixResult[] {
  const { size, profiles, spectra } = factors, place = layout.places[e];
  const { member, first, wavelengths, columns } = place, { absorbing, unit } = member;
  const { time, wavelength } = axesOf(member), picture = "columns" as const;
  // Where every reading is 0 nothing absorbs. Of any other dead channel nothing is known.
  const atDead = (l: number): number | null => member.shown.rows.some((row) => row[l]) ? null : 0;
  const rowsOf = (own: number[], factor = 1): (number | null)[][] =>
    withDeadChannels<(number | null)[]>(
      member,
      wavelengths.map((l) =>
        own.map((k) => factor * spectra.values[l * size + k] / layout.weights[l] + 0)
      ),
      (l) => own.map(() => atDead(l)),
    );
  const matrices: MatrixResult[] = [{
    name: "pureSpectra",
    value: { label: "Absorbance per concentration", unit: unit && `1/${grouped(unit)}` },
    x: wavelength,
    columns: absorbing,
    rows: rowsOf(columns.slice(0, absorbing.length)),
    picture,
  }];
  if (!member.experiment.parts.unwanted) return matrices;
  const last = columns[columns.length - 1], common = { columns: [UNWANTED], picture };
  const sizes = time.values.map((_, i) => profiles.values[(first + i) * size + last]);
  const scale = Math.max(...extent(sizes).map(Math.abs)) || 1;
  const rows = rowsOf([last], scale);
  matrices.push({ name: "unwantedSpectrum", value: SIGNAL, x: wavelength, ...common, rows });
  if (isDrifting(place)) {
    const value = { label: "Share of its largest size" }, rows = sizes.map((q) => [q / scale]);
    matrices.push({ name: "unwantedProfile", value, x: time, ...common, rows });
  }
  return matrices;
}

/** The concentrations of experiment `e`, and those of the model alone if they may differ. */
function describeProfiles(
  resolution: SpectraSolver,
  e: number,
  values: Float64Array,
): MatrixResult[] {
  const { factors: { size, profiles, model }, layout, noise, scales } = resolution;
  const { member, first, columns } = layout.places[e], { absorbing, silent, unit } = member;
  const { time } = axesOf(member), count = time.values.length;
  const course = new Float64Array(count * silent.names.length);
  if (course.length > 0) silent.predictor().predict(values, course);
  const concentrations = (name: string, matrix: Float64Array): MatrixResult => ({
    name,
    value: { label: "Concentration", unit },
    x: time,
    columns: [...absorbing, ...silent.names],
    rows: time.values.map((_, i) => [
      ...absorbing.map((_, k) => matrix[(first + i) * size + columns[k]] / scales[e] + 0),
      ...silent.names.map((_, k) => course[k * count + i] + 0),
    ]),
  });
  const strays = noise[e].model.some((variance) => variance > 0);
  return [
    { ...concentrations("concentrations", profiles.values), picture: "columns" },
    ...strays ? [concentrations("modelConcentrations", model)] : [],
  ];
}

/** The baseline and the weights of experiment `e`, where it has any. */
function describeTreatment(resolution: SpectraSolver, e: number): MatrixResult[] {
  const { member, baseline } = resolution.layout.places[e], { deviations } = member.treatment;
  const { time, wavelength } = axesOf(member), matrices: MatrixResult[] = [];
  if (baseline.length > 0) {
    const columns = ["offset", "tilt", "curvature"].slice(0, baseline.length);
    const rows = baselinesOf(resolution, e);
    matrices.push({ name: "baseline", value: SIGNAL, x: time, columns, rows, picture: "columns" });
  }
  if (deviations) {
    matrices.push({
      name: "relativeNoise",
      value: { label: "Noise over its mean" },
      x: wavelength,
      columns: ["noise"],
      rows: withDeadChannels<number | null>(member, deviations, () => null).map((value) => [value]),
      picture: "columns",
    });
  }
  return matrices;
}

function sumOfSquares(rows: (number | null)[][]): number {
  let total = 0;
  for (const row of rows) for (const value of row) total += value ? value * value : 0;
  return total;
}

/**
 * The matrices and the lack of fit of experiment `e`, whose parameters are `values`.
 *
 * @param drawn Its pure spectra as they are to be shown.
 */
export function describeRun(
  resolution: SpectraSolver,
  e: number,
  values: Float64Array,
  [pure, ...unwanted]: MatrixResult[],
): Partial<ExperimentResult> {
  const { member } = resolution.layout.places[e], { time, wavelength } = axesOf(member);
  const [concentrations, ...modelled] = describeProfiles(resolution, e, values);
  const measured = member.shown.rows.map(storedRow);
  const residuals = residualsOf(resolution, e).map((row) =>
    withDeadChannels(member, row, () => null)
  );
  const grid = { x: time, columns: wavelength };
  const matrices: MatrixResult[] = [
    concentrations,
    pure,
    ...modelled,
    ...unwanted,
    ...describeTreatment(resolution, e),
    { name: "spectra", value: SIGNAL, ...grid, rows: measured, picture: "rows" },
    {
      name: "residuals",
      value: { label: "measured − fitted" },
      ...grid,
      rows: residuals,
      picture: "map",
    },
  ];
  const total = sumOfSquares(member.spectra.rows);
  const lackOfFit = total > 0 ? 100 * Math.sqrt(sumOfSquares(residuals) / total) : 0;
  return { matrices, derived: { lackOfFit: plainFigure(lackOfFit, "%", "lack of fit") } };
}
