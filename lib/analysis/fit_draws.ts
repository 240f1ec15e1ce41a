/**
 * Draws the parameters of a fit. Draws from its covariance are put to the data first: as they are,
 * and with positive parameters as logarithms, which suits constants that make up for each other in
 * ratios. If neither misses the data by what the covariance predicts, the valley of the fit is
 * curved, and bootstrap refits are taken instead.
 */
import { listOf } from "../base/text.ts";
import type { RestoredFit } from "../fit/fitted_problem.ts";
import { bootstrapRefits } from "../fit/uncertainty/bootstrap.ts";
import { matrixRoot } from "../numeric/linalg/matrix_root.ts";
import { clamp } from "../numeric/optimize/least_squares.ts";
import { chiSquare, createRandom, pickShare } from "../numeric/sampling/random.ts";
import { sobolPoints } from "../numeric/sampling/sobol_sequence.ts";
import { normalQuantile } from "../numeric/stats/distribution.ts";
import { sum } from "../numeric/stats/statistics.ts";
import type { Drawer } from "./draws.ts";

const PROBES = 32;
/** The probes may together miss the predicted rise in cost by this share of it. */
const MAX_MISFIT = 0.25;
/** Further runs use the same refits again. */
const MAX_REFITS = 2000;
/** The fit's warnings that also cast doubt on draws from it. */
const DOUBTS = [
  "correlated-residuals",
  "second-minimum",
  "variance-mismatch",
  "noise-mismatch",
  "relative-bias",
];

/** Draws from the covariance, with Student's tails where the noise was estimated; if they hold. */
function linearDraws(
  { result, setup, x, covariance }: RestoredFit,
  count: number,
  seed: number,
): Float64Array[] | undefined {
  const { unknowns, objective } = setup, { spread } = covariance;
  const places = result.covariance.names.map((key) =>
    unknowns.findIndex((unknown) => unknown.key === key)
  );
  const n = places.length, total = Math.max(count, PROBES), { freedom, shares } = spread;
  if (n === 0 || !(covariance.threshold > 0)) return Array.from({ length: count }, () => x);
  const roots: number[][][] = [];
  const rootOf = (component: number): number[][] => {
    const all = covariance.betweenRuns
      ? covariance.matched()
      : spread.matrix(shares.map((_, k) => Number(k === component)));
    return matrixRoot(places.map((i) => places.map((j) => all[i * x.length + j])));
  };
  const cube = sobolPoints(total, n, seed), random = createRandom(seed, 2);
  const shifts = Array.from({ length: total }, (_, i) => {
    const component = shares.length > 1 && !covariance.betweenRuns
      ? pickShare(shares, random())
      : 0;
    const root = roots[component] ??= rootOf(component);
    const tail = freedom === Infinity ? 1 : Math.sqrt(freedom / chiSquare(random, freedom));
    const z = cube.subarray(i * n, (i + 1) * n).map((share) => tail * normalQuantile(share));
    const shift = new Float64Array(x.length);
    places.forEach((j, k) => shift[j] = sum(z.map((value, m) => root[k][m] * value)));
    return shift;
  });
  const pointOf = (shift: Float64Array, ratios: boolean): Float64Array => {
    const point = x.slice();
    for (const j of places) {
      const { lower, limits: [least, most] } = unknowns[j];
      const value = ratios && lower >= 0 ? x[j] * Math.exp(shift[j] / x[j]) : x[j] + shift[j];
      point[j] = clamp(value, lower === 0 ? Math.max(0, least) : least, most);
    }
    return point;
  };
  const probes = shifts.slice(0, PROBES), rises = probes.map((shift) => covariance.riseAt(shift));
  const [plain, logarithmic] = [false, true].map((ratios) =>
    sum(
      probes.map((shift, i) =>
        Math.abs(objective.cost(pointOf(shift, ratios)) - covariance.cost - rises[i])
      ),
    )
  );
  // Refits do not carry the doubt that a prior or the scatter of runs leaves, so these draws are then better.
  const isCurved = Math.min(plain, logarithmic) > MAX_MISFIT * sum(rises);
  if (isCurved && !setup.penalized && !covariance.betweenRuns) return undefined;
  return shifts.slice(0, count).map((shift) => pointOf(shift, logarithmic < plain));
}

/** @param keys The key in the result of each name to draw. */
export function fitDrawer(restored: RestoredFit, keys: Map<string, string>): Drawer {
  const { result: { parameters, warnings }, setup: { unknowns } } = restored;
  const doubtful = [...keys.values()].filter((key) =>
    parameters[key].state !== "fitted" || !parameters[key].interval
  );
  const message = `The fit gives no reliable interval for ${listOf(doubtful.slice(0, 8))}, so ` +
    "this uncertainty may be understated. Use a posterior, or give a distribution.";
  return async (count, run) => {
    const points = keys.size === 0 ? [] : linearDraws(restored, count, run.seed) ??
      await bootstrapRefits(restored, Math.min(count, MAX_REFITS), run);
    return {
      columns: new Map([...keys].map(([name, key]) => {
        const j = unknowns.findIndex((unknown) => unknown.key === key);
        return [name, new Float64Array(count).map((_, i) => points[i % points.length][j])];
      })),
      warnings: [
        ...doubtful.length > 0 ? [{ code: "rough-uncertainty", message }] : [],
        ...warnings.filter(({ code }) => DOUBTS.includes(code)),
      ],
    };
  };
}
