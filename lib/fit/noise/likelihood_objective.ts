/**
 * A likelihood in the form that a descent needs. The parameters of the noise are set to their best
 * values at every point, so the search, the profiles and the bootstrap see only the model's unknowns.
 *
 * With D = −2 ln L and n points, the cost is exp(D / n) times a constant. For normal noise of one
 * size that is exactly the sum of squares, so every tolerance and every ratio of costs keeps its
 * meaning. Where all the noise is given, the cost is D itself, less its constants.
 */
import { EnvelopeMatrix } from "../../numeric/linalg/envelope_matrix.ts";
import { dot, scaleBy } from "../../numeric/linalg/vectors.ts";
import {
  type Box,
  gather,
  type Objective,
  SumOfSquares,
  type Term,
} from "../../numeric/optimize/sum_of_squares.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { SeriesTerm, type SeriesView } from "../objective/series_term.ts";
import { estimateGroup, type NoiseGroup } from "./groups.ts";
import { PROPORTIONAL_LAW } from "./laws/independent.ts";
import { NORMAL_CONSTANT } from "./sizes.ts";
import { zeroCause } from "./usable_points.ts";

/** Beyond this exponent the cost goes on in a straight line, so that it does not overflow. */
const MAX_EXPONENT = 200;

/** The objective of series under laws of their own. */
export class LikelihoodObjective implements Objective {
  readonly hessian: EnvelopeMatrix;
  readonly gradient: Float64Array;
  observe?: (x: Float64Array, cost: number) => void;
  /** −2 ln L at the last point. */
  deviance = NaN;
  /** The derivative of the cost by that. */
  costPerDeviance = 1;
  /** Gathers the terms' information and score, at their present derivatives. */
  readonly #sum: SumOfSquares;
  readonly #groupOf = new Map<SeriesView, NoiseGroup>();
  readonly #points: number;
  readonly #known: boolean;

  constructor(
    readonly terms: readonly SeriesTerm[],
    readonly groups: readonly NoiseGroup[],
    readonly size: number,
  ) {
    for (const group of groups) for (const view of group.views) this.#groupOf.set(view, group);
    this.#points = sum(terms.map(({ observed }) => observed.length));
    this.#known = groups.every(({ law }) => law.parameters.length === 0);
    this.#sum = new SumOfSquares(terms.map((term) => this.#informationTerm(term)), size);
    this.hessian = this.#sum.hessian;
    this.gradient = this.#sum.gradient;
  }

  /** For each block, its part of the information and of the score. */
  get informationTerms(): readonly Term[] {
    return this.#sum.terms;
  }

  #informationTerm(term: SeriesTerm): Term {
    const { unknowns, views, evaluator: { jacobian, wanted } } = term, { length } = term.observed;
    const [white, byModel] = [new Float64Array(jacobian.length), new Float64Array(length)];
    const columnOf = (matrix: Float64Array, k: number): Float64Array =>
      matrix.subarray(k * length, (k + 1) * length);
    const linearize: Term["linearize"] = (_values, _box, hessian, gradient) => {
      const moving = [...unknowns.keys()].filter((k) => wanted[k]);
      white.set(jacobian);
      for (const view of views) {
        const { law, own } = this.#groupOf.get(view)!, end = view.offset + view.observed.length;
        law.deviance(view, own, own.map(() => 0), byModel.subarray(view.offset, end));
        const whiten = law.whitener(view, own);
        for (const k of moving) whiten(columnOf(white, k).subarray(view.offset, end));
      }
      for (const a of moving) {
        gradient[a] = dot(columnOf(jacobian, a), byModel) / 2;
        for (const b of moving) {
          hessian[a * unknowns.length + b] = dot(columnOf(white, a), columnOf(white, b));
        }
      }
      return 0;
    };
    return { unknowns, cost: () => 0, linearize };
  }

  /** What D holds beside the misfit, where all the noise is given. */
  #givenConstant(): number {
    return sum(
      [...this.#groupOf.keys()].map(({ series, censored }) =>
        sum(series.deviations!.map((s, i) => censored[i] ? 0 : Math.log(2 * Math.PI * s * s)))
      ),
    );
  }

  /** Tells the budget which value has no likelihood, if it is the model's zero that has none. */
  #explainFailure(): void {
    for (const { views, evaluator, block } of this.terms) {
      for (const view of views) {
        const { law } = this.#groupOf.get(view)!;
        const i = view.predicted.findIndex((f, i) =>
          law.logarithmic ? f <= 0 : law === PROPORTIONAL_LAW && f === 0 && view.observed[i] !== 0
        );
        if (i >= 0) evaluator.budget.failure = zeroCause(block, view.series, i, view.predicted[i]);
      }
    }
  }

  /** The cost of the terms' present values. */
  #weigh(): number {
    const n = this.#points;
    this.deviance = sum(this.groups.map(estimateGroup));
    if (!Number.isFinite(this.deviance)) {
      this.#explainFailure();
      return Infinity;
    }
    if (this.#known) return Math.max(0, this.deviance - this.#givenConstant());
    const exponent = this.deviance / n - NORMAL_CONSTANT;
    this.costPerDeviance = Math.exp(Math.min(exponent, MAX_EXPONENT));
    return n * this.costPerDeviance * (1 + Math.max(0, exponent - MAX_EXPONENT));
  }

  cost(x: Float64Array): number {
    for (const { unknowns, evaluator } of this.terms) {
      evaluator.predict(gather(x, unknowns));
      if (Number.isNaN(evaluator.predicted[0])) return Infinity;
    }
    const cost = this.#weigh();
    if (cost < Infinity) this.observe?.(x, cost);
    return cost;
  }

  linearize(x: Float64Array, box: Box): number {
    for (const { unknowns, evaluator } of this.terms) {
      const own = { lower: gather(box.lower, unknowns), upper: gather(box.upper, unknowns) };
      evaluator.differentiate(gather(x, unknowns), own);
      if (Number.isNaN(evaluator.predicted[0])) return Infinity;
    }
    const cost = this.#weigh();
    if (cost === Infinity || !this.gatherInformation(x, box)) return Infinity;
    scaleBy(this.hessian.values, this.costPerDeviance);
    scaleBy(this.gradient, this.costPerDeviance);
    return cost;
  }

  /**
   * Fills `hessian` with the Fisher information and `gradient` with half that of D, for the last
   * derivatives and the groups' present parameters. Says whether they are finite.
   */
  gatherInformation(x: Float64Array, box: Box): boolean {
    return this.#sum.linearize(x, box) < Infinity;
  }
}
