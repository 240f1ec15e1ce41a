/**
 * Laws of independent normal errors, whose size may depend on the model's value. A censored value
 * counts as the probability of lying beyond its limit.
 */
import { clamp } from "../../../numeric/optimize/least_squares.ts";
import { extent, linspace, logNormalCdf } from "../../../numeric/stats/statistics.ts";
import type { Series } from "../../model.ts";
import type { SeriesView } from "../../objective/series_term.ts";
import {
  ALTERNATIVES,
  type ErrorLaw,
  type LawParameter,
  MIN_NOISE,
  residualSize,
  rootMeanSquare,
} from "./error_law.ts";

const LOG_TWO_PI = Math.log(2 * Math.PI);

/** What sets one such law apart. */
interface SizeRule
  extends Pick<ErrorLaw, "parameters" | "words" | "logarithmic" | "guesses" | "alternatives"> {
  /**
   * The standard deviation of value `i` of a series, where the model has the value `f`.
   *
   * @param slopes Takes its derivatives by each parameter, and then by `f`.
   */
  size(series: Series, i: number, f: number, own: readonly number[], slopes: number[]): number;
}

/** The normal density at `z` over the probability below it. */
function inverseMills(z: number): number {
  return Math.exp(-0.5 * (z * z + LOG_TWO_PI) - logNormalCdf(z));
}

function independentLaw({ size, ...rule }: SizeRule): ErrorLaw {
  const { logarithmic, parameters: { length } } = rule;
  const slopes = new Array<number>(length + 1).fill(0);
  const gap = (y: number, f: number): number => logarithmic ? Math.log(y / f) : y - f;
  /** The derivative of a standardised residual by the model's value. `slopes` must be that value's. */
  const slopeOf = (z: number, f: number, s: number): number =>
    -((logarithmic ? 1 / f : 1) + z * slopes[length]) / s;
  return {
    ...rule,
    deviance({ series, observed, predicted, censored }, own, byOwn, byModel): number {
      let total = 0;
      for (let i = 0; i < observed.length; i++) {
        const f = predicted[i], s = size(series, i, f, own, slopes), side = censored[i];
        const z = gap(observed[i], f) / s;
        if (byModel) byModel[i] = 0;
        // A value that is certain under the model says nothing of the noise.
        if (side ? side * z === -Infinity : s === 0 && f === observed[i]) continue;
        const byZ = side ? 2 * side * inverseMills(-side * z) : 2 * z, bySize = side ? 0 : 2 / s;
        total += side
          ? -2 * logNormalCdf(-side * z)
          : z * z + LOG_TWO_PI + 2 * Math.log(logarithmic ? s * observed[i] : s);
        for (let k = 0; k < length; k++) byOwn[k] += (bySize - byZ * z / s) * slopes[k];
        if (byModel) byModel[i] = byZ * slopeOf(z, f, s) + bySize * slopes[length];
      }
      return total;
    },
    whitener({ series, observed, predicted, censored }, own) {
      // What the size of the errors tells of the model is left out: it holds only for normal noise.
      const roots = predicted.map((f, i) => {
        const s = size(series, i, f, own, slopes), z = gap(observed[i], f) / s;
        if (!Number.isFinite(z)) return 0;
        if (!censored[i]) return slopeOf(0, f, s);
        const inside = -censored[i] * z, ratio = inverseMills(inside);
        return slopeOf(z, f, s) * Math.sqrt(clamp(ratio * (inside + ratio), 0, 1));
      });
      return (column) => roots.forEach((root, i) => column[i] *= root);
    },
    standardize({ series, observed, predicted, censored, residuals }, own): void {
      predicted.forEach((f, i) => {
        const z = gap(observed[i], f) / size(series, i, f, own, slopes);
        const agrees = censored[i] !== 0 && censored[i] * z < 0;
        residuals[i] = agrees ? 0 : -z || 0;
      });
    },
    deviation: ({ series }, own, f) => size(series, -1, f, own, slopes) * (logarithmic ? f : 1),
    draw({ series, observed, censored }, own, fit, normal): void {
      const limitOn = (side: number): number =>
        series.observed[series.censored?.indexOf(side) ?? -1];
      const [below, above] = [limitOn(-1), limitOn(1)];
      fit.forEach((f, i) => {
        const error = size(series, i, f, own, slopes) * normal();
        const y = logarithmic ? f * Math.exp(error) : f + error;
        censored[i] = y < below ? -1 : y > above ? 1 : 0;
        observed[i] = censored[i] < 0 ? below : censored[i] > 0 ? above : y;
      });
    },
  };
}

const SD: LawParameter = { name: "sd", label: "standard deviation of the noise", kind: "size" };
const CV: LawParameter = { name: "cv", label: "noise as a share of the value", kind: "share" };

/** One standard deviation for all values. */
export const COMMON_LAW: ErrorLaw = independentLaw({
  parameters: [SD],
  words: "independent and of one size",
  guesses: (views) => [[residualSize(views)]],
  size({ scale = 1 }, _i, _f, own, slopes): number {
    slopes[0] = 1 / scale;
    return own[0] / scale;
  },
});

/** A standard deviation of cv·f. */
export const PROPORTIONAL_LAW: ErrorLaw = independentLaw({
  parameters: [CV],
  words: "independent and in proportion to the value",
  guesses: (views) => [[Math.max(rootMeanSquare(views, (y, f) => y / f - 1), MIN_NOISE)]],
  size(_series, _i, f, own, slopes): number {
    slopes[0] = Math.abs(f);
    slopes[1] = own[0] * Math.sign(f);
    return own[0] * Math.abs(f);
  },
});

/** The values at which the two parts of combined noise are first tried to be equal, over the typical one. */
const CROSSOVERS = [0.003, 0.03, 0.3, 3];

/** The sd and the cv that suit the residuals best, if the two parts are equal at the value `crossover`. */
function combinedAt(views: readonly SeriesView[], crossover: number): number[] {
  const size = rootMeanSquare(
    views,
    (y, f, scale) => scale * (y - f) / Math.sqrt(crossover ** 2 + (scale * f) ** 2),
  );
  const cv = Math.max(size, MIN_NOISE);
  return [cv * crossover, cv];
}

/** A standard deviation of √(sd² + (cv·f)²). */
export const COMBINED_LAW: ErrorLaw = independentLaw({
  parameters: [{ ...SD, label: "standard deviation of the noise at zero" }, CV],
  words: "independent, with a floor and a part in proportion to the value",
  guesses(views) {
    const typical = rootMeanSquare(views, (y, _, scale) => scale * y) || 1;
    return CROSSOVERS.map((share) => combinedAt(views, share * typical));
  },
  alternatives(views) {
    // The crossover is as likely in any decade, from below the smallest value to above the largest.
    const sizes = views.flatMap(({ series: { scale = 1 }, predicted }) =>
      [...predicted].map((f) => scale * Math.abs(f))
    );
    const [least, most] = extent(sizes), low = Math.max(least, 1e-4 * most) / 3;
    return linspace(Math.log(low), Math.log(3 * most), ALTERNATIVES)
      .map((log) => ({ own: combinedAt(views, Math.exp(log)), prior: 1 }));
  },
  size({ scale = 1 }, _i, f, own, slopes): number {
    const floor = own[0] / scale, part = own[1] * f, s = Math.sqrt(floor * floor + part * part);
    slopes[0] = floor / scale / s;
    slopes[1] = part * f / s;
    slopes[2] = part * own[1] / s;
    return s;
  },
});

/** One standard deviation on the logarithm. The model gives the median. */
export const LOGNORMAL_LAW: ErrorLaw = independentLaw({
  parameters: [{ name: "sd", label: "standard deviation of the logarithm", kind: "share" }],
  words: "independent factors on the value, normal on the logarithm",
  logarithmic: true,
  guesses: (views) => [[Math.max(rootMeanSquare(views, (y, f) => Math.log(y / f)), MIN_NOISE)]],
  size(_series, _i, _f, own, slopes): number {
    slopes[0] = 1;
    return own[0];
  },
});

/** The standard deviations that the table or the variances state. */
export const GIVEN_LAW: ErrorLaw = independentLaw({
  parameters: [],
  words: "independent and of the given size",
  guesses: () => [[]],
  size: ({ deviations }, i) =>
    deviations![i] ?? (new Set(deviations).size === 1 ? deviations![0] : NaN),
});
