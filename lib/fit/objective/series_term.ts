import type { Box, Term } from "../../numeric/optimize/sum_of_squares.ts";
import type { Series, SeriesBlock } from "../model.ts";
import type { EvaluationBudget } from "./budget.ts";
import type { Differencing } from "./differences.ts";
import { Evaluator } from "./evaluator.ts";

/** One series of a term. The arrays are views, which follow the term's last evaluation. */
export interface SeriesView {
  series: Series;
  /** The position of its first value in the term's vectors. */
  offset: number;
  observed: Float64Array;
  predicted: Float64Array;
  weights: Float64Array;
  residuals: Float64Array;
  /** As in the series, but a resample may change it. */
  censored: Int8Array;
}

/** The weighted residuals of one experiment's series, as a term of the objective. */
export class SeriesTerm implements Term {
  /** The measured values, series after series. */
  readonly observed: Float64Array;
  /** For each value, −1 or 1 if it is a limit that the true one lies below or above. */
  readonly censored: Int8Array;
  /** What each residual is multiplied by. */
  readonly weights: Float64Array;
  /** The weighted residuals, model less measured, at the last point. */
  readonly residuals: Float64Array;
  /** The derivative of each residual by the model's value at the last point. */
  readonly slopes: Float64Array;
  readonly evaluator: Evaluator;
  readonly views: SeriesView[];
  /** Whether each residual is divided by the model's value. */
  relative = false;
  /** The weighted residual beyond which Huber's loss grows linearly. */
  huberThreshold = Infinity;

  constructor(
    readonly block: SeriesBlock,
    readonly unknowns: Int32Array,
    differencing: Differencing,
    budget: EvaluationBudget,
  ) {
    this.observed = Float64Array.from(block.series.flatMap(({ observed }) => observed));
    const vector = (): Float64Array => new Float64Array(this.observed.length);
    [this.weights, this.residuals, this.slopes] = [vector(), vector(), vector()];
    this.evaluator = new Evaluator(block, this.observed.length, differencing, budget);
    this.censored = new Int8Array(this.observed.length);
    let end = 0;
    this.views = block.series.map((series) => {
      const offset = end;
      end += series.x.length;
      const [observed, predicted, weights, residuals] = [
        this.observed,
        this.evaluator.predicted,
        this.weights,
        this.residuals,
      ].map((vector) => vector.subarray(offset, end));
      weights.fill(series.variance ? 1 / Math.sqrt(series.variance) : series.scale ?? 1);
      const censored = this.censored.subarray(offset, end);
      censored.set(series.censored ?? []);
      return { series, offset, observed, predicted, weights, residuals, censored };
    });
  }

  /** Returns a function that puts the present data back, after a resample has replaced them. */
  keepData(): () => void {
    const [observed, censored] = [this.observed.slice(), this.censored.slice()];
    return () => {
      this.observed.set(observed);
      this.censored.set(censored);
    };
  }

  cost(values: Float64Array): number {
    this.evaluator.predict(values);
    return this.#weigh();
  }

  linearize(values: Float64Array, box: Box, hessian: Float64Array, gradient: Float64Array): number {
    this.evaluator.differentiate(values, box);
    const cost = this.#weigh();
    const { residuals, slopes, evaluator: { jacobian, wanted } } = this;
    const size = residuals.length, n = values.length;
    for (let a = 0; a < n; a++) {
      if (!wanted[a]) continue;
      let total = 0;
      for (let i = 0; i < size; i++) total += (jacobian[a * size + i] *= slopes[i]) * residuals[i];
      gradient[a] += total;
      for (let b = 0; b <= a; b++) {
        if (!wanted[b]) continue;
        total = 0;
        for (let i = 0; i < size; i++) total += jacobian[a * size + i] * jacobian[b * size + i];
        hessian[b * n + a] = hessian[a * n + b] += total;
      }
    }
    return cost;
  }

  /** Turns the last prediction into residuals, and returns the sum of their squares. */
  #weigh(): number {
    const { observed, weights, residuals, slopes, huberThreshold, evaluator: { predicted } } = this;
    const { relative } = this;
    let cost = 0;
    for (let i = 0; i < observed.length; i++) {
      const model = predicted[i];
      let slope = weights[i];
      let residual = slope * (model - observed[i]);
      if (relative) {
        // A measured zero that the model also gives, as at the start of a run, is no misfit.
        slope = model === 0 ? 0 : slope * observed[i] / (model * model);
        residual = residual === 0 ? 0 : residual / model;
      } else if (Math.abs(residual) > huberThreshold) {
        const size = Math.sqrt(huberThreshold * (2 * Math.abs(residual) - huberThreshold));
        slope *= huberThreshold / size;
        residual = residual < 0 ? -size : size;
      }
      slopes[i] = slope;
      residuals[i] = residual;
      cost += residual * residual;
    }
    return cost;
  }
}
