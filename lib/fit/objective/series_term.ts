import type { Box, Term } from "../../numeric/optimize/sum_of_squares.ts";
import type { Predictor, SeriesBlock } from "../model.ts";
import type { FitSettings } from "../options.ts";
import type { EvaluationBudget } from "./budget.ts";
import { differences, type Differencing } from "./differences.ts";

/** Marks the values whose bounds differ. */
export function markFree(box: Box, wanted: Uint8Array): Uint8Array {
  for (let k = 0; k < wanted.length; k++) wanted[k] = box.lower[k] < box.upper[k] ? 1 : 0;
  return wanted;
}

/** A predictor with the storage for its values and derivatives, by formula or by differences. */
export class Evaluator {
  /** The model's values at the last point. */
  readonly predicted: Float64Array;
  /** Their derivatives, one parameter after another, after {@link differentiate}. */
  readonly jacobian: Float64Array;
  /** Which parameters {@link jacobian} holds. */
  readonly wanted: Uint8Array;
  readonly #work: Float64Array;

  constructor(
    readonly predictor: Predictor,
    size: number,
    readonly differencing: Differencing,
    readonly budget: EvaluationBudget,
  ) {
    this.predicted = new Float64Array(size);
    this.#work = new Float64Array(size);
    this.wanted = new Uint8Array(differencing.small.length);
    this.jacobian = new Float64Array(size * this.wanted.length);
  }

  /** Writes the model's values, or NaN. */
  readonly predict = (values: Float64Array, out: Float64Array = this.predicted): void => {
    this.budget.charge();
    try {
      this.predictor.predict(values, out);
    } catch (error) {
      out.fill(this.budget.reject(error));
    }
  };

  /** Fills {@link predicted}, and {@link jacobian} for the values that the box does not hold. */
  differentiate(values: Float64Array, box: Box): void {
    const { predictor, predicted, jacobian } = this;
    markFree(box, this.wanted);
    if (!predictor.differentiate) {
      this.predict(values);
      if (Number.isNaN(predicted[0])) return;
      differences(this.predict, values, predicted, box, this.differencing, jacobian, this.#work);
      return;
    }
    this.budget.charge();
    try {
      predictor.differentiate(values, this.wanted, predicted, jacobian);
    } catch (error) {
      predicted.fill(this.budget.reject(error));
    }
  }
}

/** The weighted residuals of one experiment's series, as a term of the objective. */
export class SeriesTerm implements Term {
  /** The measured values, series after series. */
  readonly observed: Float64Array;
  /** What each residual is multiplied by. */
  readonly weights: Float64Array;
  /** The weighted residuals, model less measured, at the last point. */
  readonly residuals: Float64Array;
  /** The derivative of each residual by the model's value at the last point. */
  readonly slopes: Float64Array;
  readonly evaluator: Evaluator;
  /** The weighted residual beyond which the robust loss grows linearly (Huber). */
  huberThreshold = Infinity;

  constructor(
    readonly block: SeriesBlock,
    readonly unknowns: Int32Array,
    readonly loss: FitSettings["loss"],
    differencing: Differencing,
    budget: EvaluationBudget,
  ) {
    this.observed = Float64Array.from(block.series.flatMap(({ observed }) => observed));
    const vector = (): Float64Array => new Float64Array(this.observed.length);
    [this.weights, this.residuals, this.slopes] = [vector(), vector(), vector()];
    this.evaluator = new Evaluator(block, this.observed.length, differencing, budget);
    this.split(this.weights).forEach((weights, s) => {
      const { variance, scale = 1 } = block.series[s];
      weights.fill(variance ? 1 / Math.sqrt(variance) : loss === "relative" ? 1 : scale);
    });
  }

  /** Views of the parts of a vector that belong to each series. */
  split(vector: Float64Array): Float64Array[] {
    let end = 0;
    return this.block.series.map(({ x }) => vector.subarray(end, end += x.length));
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
    const relative = this.loss === "relative";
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
