import type { Term } from "../../numeric/optimize/sum_of_squares.ts";
import type { ProjectedBlock } from "../model.ts";
import { EvaluationBudget } from "./budget.ts";
import { markFree } from "./evaluator.ts";

/** A projected block as a term of the objective. */
export function projectedTerm(
  block: ProjectedBlock,
  unknowns: Int32Array,
  budget: EvaluationBudget,
): Term {
  const wanted = new Uint8Array(unknowns.length);
  const guarded = (evaluate: () => number): number => {
    budget.charge();
    try {
      return evaluate();
    } catch (error) {
      return budget.reject(error);
    }
  };
  return {
    unknowns,
    cost: (values) => guarded(() => block.cost(values)),
    linearize: (values, box, hessian, gradient) =>
      guarded(() => block.linearize(values, markFree(box, wanted), hessian, gradient)),
  };
}
