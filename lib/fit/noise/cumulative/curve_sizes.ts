/** Lets each curve of a fit have noise of its own size, as a pilot run beside a bench run has. */
import { groupedBy } from "../../../base/group.ts";
import { dot, scaleBy } from "../../../numeric/linalg/vectors.ts";
import { meanAndDeviation, sum } from "../../../numeric/stats/statistics.ts";
import type { TotalsRun } from "./runs.ts";
import { CARRIED, whitenRun } from "./shapes.ts";

/** A curve's noise is judged only from at least so many degrees of freedom. */
const MIN_FREEDOM = 3;

/** The size of one curve's noise under one value of φ. */
interface CurveSize {
  runs: TotalsRun[];
  freedom: number;
  logVariance: number;
  /** −2 ln L, less a constant. */
  deviance: number;
}

/** Judges a curve by what is left of its residuals once each run has its own parameters. */
function sizeOf(runs: TotalsRun[], carried: number): CurveSize {
  let [squares, freedom, logDeterminant] = [0, 0, 0];
  for (const run of runs) {
    const { filter, columns, effects: [, , { white }] } = whitenRun(run, carried, true);
    const residuals = columns.at(-1)!, left = residuals.length - white.length;
    squares += dot(residuals, residuals) -
      sum(white.map((direction) => dot(direction, residuals) ** 2));
    freedom += left;
    logDeterminant += filter.logDeterminant * left / residuals.length;
  }
  const logVariance = Math.log(squares / freedom);
  return { runs, freedom, logVariance, deviance: freedom * logVariance + logDeterminant };
}

function rescale(run: TotalsRun, size: number): void {
  run.size *= size;
  for (const vector of [...run.slopes, run.fitted, run.residuals]) scaleBy(vector, 1 / size);
  for (const vector of run.pulls) scaleBy(vector, size);
}

/**
 * Rescales each curve to its own size of noise. The sizes are drawn towards their common mean as far
 * as chance alone could explain their differences.
 *
 * @returns How many parameters that amounts to, and the variance that it leaves in a curve's ln σ².
 */
export function equalizeCurves(runs: readonly TotalsRun[]): { parameters: number; doubt: number } {
  const curves = groupedBy(runs, ({ curve }) => curve), found = { parameters: 0, doubt: 0 };
  if (curves.length < 2) return found;
  const tried = CARRIED.map((carried) =>
    curves.map((own) => sizeOf(own, carried))
      .filter(({ freedom, logVariance }) => freedom >= MIN_FREEDOM && Number.isFinite(logVariance))
  );
  const deviances = tried.map((sizes) => sum(sizes.map(({ deviance }) => deviance)));
  const sizes = tried[deviances.indexOf(Math.min(...deviances))], { length } = sizes;
  if (length < 2) return found;
  const [mean, deviation] = meanAndDeviation(sizes.map(({ logVariance }) => logVariance));
  const chance = sizes.map(({ freedom }) => 2 / (freedom - 1));
  const between = Math.max(0, deviation ** 2 - sum(chance) / length);
  sizes.forEach(({ runs, logVariance }, c) => {
    const trust = between / (between + chance[c]);
    found.parameters += trust * (1 - 1 / length);
    found.doubt += trust * chance[c] * (1 - 1 / length) / length;
    for (const run of runs) rescale(run, Math.exp(trust * (logVariance - mean) / 2));
  });
  return found;
}
