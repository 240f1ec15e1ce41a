/** The distribution of one series about the model, with parameters of its own. */
import type { SeriesView } from "../../objective/series_term.ts";

/** How many alternatives a law gives for its parameters, if it gives any. */
export const ALTERNATIVES = 13;

/** A parameter of a law. */
export interface LawParameter {
  name: string;
  label: string;
  /** A size in the series' scaled unit, a size without a unit, or a correlation from 0 to 1. */
  kind: "size" | "share" | "correlation";
}

/** A law. `own` always holds its parameters in order, and a view holds the model's last values. */
export interface ErrorLaw {
  parameters: LawParameter[];
  /** What errors are under it, to follow "Errors are taken as". */
  words: string;
  /** Whether it is normal about the logarithm of the model's value. */
  logarithmic?: boolean;
  /** Values of the parameters, the best of which is near the most likely ones. */
  guesses(views: readonly SeriesView[]): number[][];
  /**
   * −2 ln L of a series, with all its constants.
   *
   * @param byOwn The derivatives by the parameters are added to it.
   * @param byModel Takes the derivative by each model value.
   */
  deviance(
    view: SeriesView,
    own: readonly number[],
    byOwn: number[],
    byModel?: Float64Array,
  ): number;
  /** Returns what turns a column of derivatives, in place, into one whose squares sum to its information. */
  whitener(view: SeriesView, own: readonly number[]): (column: Float64Array) => void;
  /** Sets the view's residuals so that they are independent and of size 1 under this law. */
  standardize(view: SeriesView, own: readonly number[]): void;
  /** The standard deviation of a new measurement where the model has a value; NaN if it is not known. */
  deviation(view: SeriesView, own: readonly number[], value: number): number;
  /** Replaces the view's data by a fit plus noise, which is drawn from `normal`. */
  draw(view: SeriesView, own: readonly number[], fit: Float64Array, normal: () => number): void;
  /**
   * Where the errors of the estimates depend much on a parameter that is itself uncertain: values of
   * the parameters along its range, with their prior weights. There are {@link ALTERNATIVES}.
   */
  alternatives?(
    views: readonly SeriesView[],
    own: readonly number[],
  ): { own: number[]; prior: number }[];
}

/** The root mean square of a function of each measured value and the model's, over some series. */
export function rootMeanSquare(
  views: readonly SeriesView[],
  of: (observed: number, predicted: number, scale: number) => number,
): number {
  let [total, count] = [0, 0];
  for (const { series: { scale = 1 }, observed, predicted, censored } of views) {
    for (let i = 0; i < observed.length; i++) {
      const value = censored[i] ? NaN : of(observed[i], predicted[i], scale);
      if (Number.isNaN(value)) continue;
      total += value * value;
      count++;
    }
  }
  return Math.sqrt(total / count);
}

/** Noise is never taken for less than this share of the data, so an exact fit has a likelihood. */
export const MIN_NOISE = 1e-13;

/** The standard deviation of the scaled residuals. */
export function residualSize(views: readonly SeriesView[]): number {
  const floor = MIN_NOISE * rootMeanSquare(views, (y, _, scale) => scale * y) || MIN_NOISE;
  return Math.max(rootMeanSquare(views, (y, f, scale) => scale * (y - f)) || 0, floor);
}
