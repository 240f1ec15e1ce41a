import { formatNumber, listOf } from "../base/text.ts";
import type { Restored } from "../fit/restore.ts";
import { normalQuantile } from "../numeric/distribution.ts";
import { clamp } from "../numeric/least_squares.ts";
import { matrixRoot } from "../numeric/matrix_root.ts";
import { createRandom, distributions } from "../numeric/random.ts";
import { sobolPoints } from "../numeric/sobol_sequence.ts";
import { median } from "../numeric/statistics.ts";
import type { Drawer } from "./draws.ts";

/** How many draws from a fit are put to the data, to see whether they fit as well as they should. */
const PROBES = 32;

/**
 * Draws from a fit's covariance, with Student's tails where the noise was estimated. Positive
 * parameters are drawn as logarithms if the data accept those draws better, as they do where
 * constants make up for each other in ratios.
 *
 * @param keys The key in the result of each name to draw.
 */
export function fitDrawer(
  { result, setup, x, covariance }: Restored,
  keys: Map<string, string>,
): Drawer {
  const { unknowns, objective, weighted } = setup, { names, matrix } = result.covariance;
  const places = names.map((key) => unknowns.findIndex((unknown) => unknown.key === key));
  const root = matrixRoot(matrix), n = names.length;
  return (count, seed) => {
    const cube = sobolPoints(Math.max(count, PROBES), n, seed),
      freedom = covariance.degreesOfFreedom;
    const chiSquare = distributions.randomGamma.source(createRandom(seed, 2))(freedom / 2, 2);
    const shifts = Array.from({ length: Math.max(count, PROBES) }, (_, i) => {
      const z = cube.subarray(i * n, (i + 1) * n).map(normalQuantile);
      const tail = weighted || n === 0 ? 1 : Math.sqrt(freedom / chiSquare());
      return root.map((row) => tail * row.reduce((total, r, k) => total + r * z[k], 0));
    });
    const pointOf = (shift: number[], ratios: boolean): Float64Array => {
      const point = x.slice();
      places.forEach((j, k) => {
        const { lower, limits: [least, most] } = unknowns[j];
        const value = ratios && lower >= 0 ? x[j] * Math.exp(shift[k] / x[j]) : x[j] + shift[k];
        point[j] = clamp(value, lower === 0 ? Math.max(0, least) : least, most);
      });
      return point;
    };
    const [plain, logarithmic] = [false, true].map((ratios) =>
      median(
        shifts.slice(0, PROBES).map((shift) =>
          objective.cost(pointOf(shift, ratios)) - covariance.cost
        ),
      )
    );
    const points = shifts.slice(0, count).map((shift) => pointOf(shift, logarithmic < plain));
    const excess = Math.min(plain, logarithmic) / (n * covariance.noiseVariance);
    const doubtful = [...keys.values()].filter((key) => result.parameters[key].state !== "fitted");
    const message = doubtful.length > 0
      ? `The fit gives no reliable interval for ${listOf(doubtful.slice(0, 8))}, so this ` +
        "uncertainty is understated. Use a posterior, or give a distribution."
      : excess > 3 &&
        `Draws from the fit's covariance miss the data by ${formatNumber(excess, 2)} ` +
          "times what they should, so this uncertainty is only rough. Use a posterior.";
    return {
      columns: new Map([...keys].flatMap(([name, key]) => {
        const j = places[names.indexOf(key)];
        return j === undefined
          ? []
          : [[name, Float64Array.from(points, (point) => point[j])] as const];
      })),
      warnings: [
        ...message ? [{ code: "rough-uncertainty", message }] : [],
        ...result.warnings.filter(({ code }) =>
          /^(correlated-residuals|second-minimum|variance-mismatch)$/.test(code)
        ),
      ],
    };
  };
}
