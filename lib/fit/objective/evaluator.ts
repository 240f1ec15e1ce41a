import type { Box } from "../../numeric/optimize/sum_of_squares.ts";
import type { Predictor } from "../model.ts";
import { EvaluationBudget } from "./budget.ts";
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
