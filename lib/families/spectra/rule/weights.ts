/**
 * Weights from the noise of each wavelength and of each experiment. The variance of a reading is
 * taken as a product of the two.
 *
 * Noise is measured by the differences of successive residuals (von Neumann), so that a model which
 * misses a trend cannot hide that by giving the wavelengths that show it less weight.
 */
import { extent, median, sum } from "../../../numeric/stats/statistics.ts";
import { residualsOf } from "../describe.ts";
import type { SpectraRun } from "../member.ts";
import type { SpectraSolver } from "../spectra_solver.ts";
import { type Changes, SpectraTrial } from "./trial.ts";

/** A weight from fewer degrees of freedom is so uncertain that it narrows the intervals. */
const LEAST_FREEDOM = 120;
/** Successive differences overlap, so each is worth this many degrees of freedom. */
const FREEDOM_PER_DIFFERENCE = 2 / 3;
/** Variances within this factor of each other are not worth weighing by. */
const HARMLESS_RATIO = 2;
/** The standard deviations that chance puts between the least and the largest of many estimates. */
const CHANCE_RANGE = 7;
/** No wavelength counts as quieter than this share of the median variance. */
const QUIETEST = 1e-4;

/** One experiment's halved squares of differences, and their number, at each common wavelength. */
interface Differences {
  member: SpectraRun;
  squares: Float64Array;
  counts: Float64Array;
  /** The experiment's relative variance. */
  level: number;
}

function differencesIn(solver: SpectraSolver): Differences[] {
  const { places, wavelengths: { length } } = solver.layout;
  return places.map(({ member, wavelengths }, e) => {
    const [squares, counts] = [new Float64Array(length), new Float64Array(length)];
    const last = new Float64Array(wavelengths.length).fill(NaN);
    for (const row of residualsOf(solver, e)) {
      for (let l = 0; l < row.length; l++) {
        const residual = row[l];
        if (residual === null) continue;
        if (!Number.isNaN(last[l])) {
          squares[wavelengths[l]] += (residual - last[l]) ** 2 / 2;
          counts[wavelengths[l]]++;
        }
        last[l] = residual;
      }
    }
    return { member, squares, counts, level: 1 };
  });
}

/** Whether some estimated variances differ by more than matters, and than chance explains. */
function differ(variances: number[], freedom: number): boolean {
  const [least, most] = extent(variances), chance = Math.exp(CHANCE_RANGE * Math.sqrt(2 / freedom));
  return least > 0 && most > Math.max(HARMLESS_RATIO, chance) * least;
}

/** Variances over their geometric mean. Weights from them leave the likelihood's constant as it is. */
function normalized(variances: number[], counts: number[]): number[] {
  const mean = sum(variances.map((value, n) => counts[n] * Math.log(value))) / sum(counts);
  return variances.map((value) => value / Math.exp(mean));
}

/** The relative variance at each wavelength, pooled with as few neighbours as give enough freedom. */
function spectrumOfNoise(runs: Differences[]): number[] | undefined {
  const all = [...runs[0].counts.keys()];
  const counts = all.map((l) => sum(runs.map((run) => run.counts[l])));
  const squares = all.map((l) => sum(runs.map((run) => run.squares[l] / run.level)));
  let leastFreedom = Infinity;
  const variances = all.map((l) => {
    let [total, count] = [squares[l], counts[l]];
    for (
      let step = 1;
      count * FREEDOM_PER_DIFFERENCE < LEAST_FREEDOM && step < all.length;
      step++
    ) {
      total += (squares[l - step] ?? 0) + (squares[l + step] ?? 0);
      count += (counts[l - step] ?? 0) + (counts[l + step] ?? 0);
    }
    leastFreedom = Math.min(leastFreedom, count * FREEDOM_PER_DIFFERENCE);
    return total / count;
  });
  const floor = QUIETEST * median(variances);
  const floored = variances.map((value) => Math.max(value, floor));
  return differ(floored, leastFreedom) ? normalized(floored, counts) : undefined;
}

/** Gives each experiment its relative variance, if they differ. */
function setLevels(groups: Differences[][], spectra: (number[] | undefined)[]): void {
  const runs = groups.flat(), counts = runs.map((run) => sum(run.counts));
  const variances = groups.flatMap((group, g) =>
    group.map((run) => sum(run.squares.map((value, l) => value / (spectra[g]?.[l] ?? 1))))
  ).map((total, n) => total / counts[n]);
  const freedom = extent(counts)[0] * FREEDOM_PER_DIFFERENCE;
  const weighs = freedom >= LEAST_FREEDOM / 4 && differ(variances, freedom);
  const levels = weighs ? normalized(variances, counts) : runs.map(() => 1);
  runs.forEach((run, n) => run.level = levels[n]);
}

/** The weights that a fit's residuals call for. There are no changes if all stay equal. */
export function weightChanges(trial: SpectraTrial): Changes {
  const all = trial.solved().map(({ solver }) => solver);
  const solvers = all.filter(({ layout }) =>
    layout.places.every(({ member }) => member.treatment.mayWeigh)
  );
  const groups = solvers.map(differencesIn);
  let spectra = groups.map(spectrumOfNoise);
  if (solvers.length === all.length && groups.flat().length > 1) {
    for (let round = 0; round < 2; round++) {
      setLevels(groups, spectra);
      spectra = groups.map(spectrumOfNoise);
    }
  }
  return new Map(groups.flatMap((group, g) =>
    group.flatMap(({ member, level }, e) => {
      const { wavelengths } = solvers[g].layout.places[e], variances = spectra[g];
      const wasEqual = !member.treatment.deviations && member.treatment.level === 1;
      if (!variances && level === 1 && wasEqual) return [];
      const deviations = variances && wavelengths.map((l) => Math.sqrt(variances[l]));
      return [...SpectraTrial.finding([member], () => ({ deviations, level: Math.sqrt(level) }))];
    })
  ));
}
