/** Ranks fits that were made apart from each other, once it is sure that they are of the same data. */
import { InputError } from "../base/errors.ts";
import { counted, formatNumber, quote } from "../base/text.ts";
import { type Comparison, rank } from "./compare.ts";
import { type NamedFit, nestedTests } from "./nested.ts";
import type { FitResult } from "./result/result.ts";

function refuse(cause: string): never {
  throw new InputError(`Cannot compare the fits: ${cause}`);
}

/** The values that a fit explains, in rising order, however its runs and columns divide them. */
function observedIn({ experiments, study }: FitResult): Float64Array {
  const values = experiments.flatMap(({ series, matrices }, e) =>
    matrices
      ? (study.experiments[e].data as { rows: number[][] }).rows.flat().filter(Number.isFinite)
      : series.flatMap(({ observed }) => observed)
  );
  return Float64Array.from(values).sort();
}

/** @throws {InputError} If the two are not of the same measurements. */
function requireSameData(first: NamedFit, other: NamedFit): void {
  const [a, b] = [first, other].map(({ result }) => observedIn(result));
  const [one, two] = [first, other].map(({ model }) => quote(model));
  const [m, n] = [first, other].map(({ result }) => result.statistics.points);
  if (m !== n) {
    refuse(`they are of different data: ${one} has ${counted(m, "point")}, and ${two} has ${n}`);
  }
  const i = a.findIndex((value, i) => !(Math.abs(value - b[i]) <= 1e-12 * Math.abs(value)));
  if (i < 0 && a.length === b.length) return;
  const [owner, value] = i >= 0 && a[i] < b[i] ? [one, a[i]] : [two, b.at(i)!];
  refuse(
    `${one} and ${two} are of different data; only ${owner} has the value ${
      formatNumber(value, 6)
    }`,
  );
}

/** The constant that a fit's AICc leaves out of its likelihood. It depends on the objective's unit. */
function constantOf(
  { statistics: { negLogLikelihood, bic, parameters, points } }: FitResult,
): number {
  const deviance = (bic ?? NaN) - (parameters ?? NaN) * Math.log(points);
  return 2 * (negLogLikelihood ?? NaN) - deviance;
}

/** @throws {InputError} If a fit's AICc cannot be put on the scale of the first's. */
function shiftOf(first: NamedFit, other: NamedFit): number {
  const shift = constantOf(other.result) - constantOf(first.result);
  if (Number.isFinite(shift)) return Math.abs(shift) < 1e-6 ? 0 : shift;
  const [a, b] = [first, other].map(({ result: { units, study: { settings }, noise } }) =>
    [units.objective, settings.loss, noise?.model ?? settings.noise].join()
  );
  if (a === b || other.result.status !== "converged" || first.result.status !== "converged") {
    return 0;
  }
  return refuse(
    `${quote(first.model)} and ${quote(other.model)} weigh their residuals differently; fit both ` +
      "with the same loss and noise",
  );
}

/** @throws {InputError} If the fits are of different data. */
export function compareFits(fits: NamedFit[]): Comparison {
  const [first] = fits;
  for (const other of fits) requireSameData(first, other);
  const { ranking, warnings } = rank(fits.map((fit) => ({ ...fit, shift: shiftOf(first, fit) })));
  const nested = nestedTests(fits);
  const hasPriors = fits.some(({ result }) =>
    Object.keys(result.study.settings.priors ?? {}).length
  );
  const message =
    "A fit with priors is not at the peak of its likelihood, so its AICc is too high.";
  return {
    ranking,
    skipped: [],
    ...nested.fTests.length > 0 && { fTests: nested.fTests },
    warnings: [...warnings, ...nested.warnings, ...hasPriors ? [{ code: "priors", message }] : []],
  };
}
