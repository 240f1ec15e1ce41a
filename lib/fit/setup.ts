import { InputError } from "../base/errors.ts";
import { Pacer } from "../base/run_options.ts";
import { counted, listOf, quote } from "../base/text.ts";
import { LeastSquares, type Precision } from "../numeric/optimize/least_squares.ts";
import { type Box, gather, SumOfSquares, type Term } from "../numeric/optimize/sum_of_squares.ts";
import type { Experiment, Model, Problem, ProjectedBlock } from "./model.ts";
import { EvaluationBudget } from "./objective/budget.ts";
import type { Differencing } from "./objective/differences.ts";
import { markFree, SeriesTerm } from "./objective/series_term.ts";
import type { FitSettings } from "./options.ts";
import { layOut, type Unknown } from "./parameters/map.ts";
import type { StoredStudy } from "./result/result.ts";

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

/** A problem that is ready to be minimised: what the search and every measure of trust work on. */
export class Setup {
  readonly problem: Problem;
  readonly unknowns: Unknown[];
  /** The unknowns' positions in the model's order. */
  readonly order: number[];
  readonly box: Box;
  readonly start: Float64Array;
  /** One for each block. */
  readonly terms: Term[];
  readonly solver: LeastSquares;
  readonly budget: EvaluationBudget;
  readonly pacer = new Pacer();
  /** The number of measured values. */
  readonly points: number;
  /** Whether the variances were given, so that standard errors are not scaled by the residuals. */
  readonly weighted: boolean;
  /** Enough to tell minima apart, and all that the model's accuracy allows. */
  readonly precision: { coarse: Precision; fine: Precision };
  readonly #differencing: Differencing[];

  /** @throws {InputError} If the model, the experiments and the settings do not make a fit. */
  constructor(
    readonly model: Model,
    readonly experiments: readonly Experiment[],
    readonly settings: FitSettings,
  ) {
    const problem = this.problem = model.problem(experiments, settings);
    const { unknowns, positions, order } = layOut(problem, settings.parameters);
    [this.unknowns, this.order] = [unknowns, order];
    const column = (key: "start" | "lower" | "upper" | "small"): Float64Array =>
      new Float64Array(unknowns.map((unknown) => unknown[key]));
    this.start = column("start");
    this.box = { lower: column("lower"), upper: column("upper") };
    this.budget = new EvaluationBudget(problem.blocks.length);
    const small = column("small");
    this.#differencing = positions.map((at) => ({
      step: 0,
      central: false,
      small: gather(small, at),
    }));
    this.useDifferences("forward");
    this.terms = problem.blocks.map((block, b) =>
      block.kind === "series"
        ? new SeriesTerm(block, positions[b], settings.loss, this.#differencing[b], this.budget)
        : projectedTerm(block, positions[b], this.budget)
    );
    this.solver = new LeastSquares(new SumOfSquares(this.terms, unknowns.length), this.pacer);
    this.points = problem.blocks.reduce(
      (count, block, b) =>
        count +
        (block.kind === "series" ? (this.terms[b] as SeriesTerm).observed.length : block.points),
      0,
    );
    this.weighted = checkWeights(problem, settings);
    const free = unknowns.filter(({ lower, upper }) => lower < upper).length;
    if (this.points < free) {
      throw new InputError(
        `Cannot fit ${counted(free, "parameter")} to ${counted(this.points, "point")}: ` +
          "add measurements, fix a parameter or choose a simpler model",
        { file: experiments[0].file },
      );
    }
    this.precision = precisionOf(problem);
  }

  /** The sum of all the terms. */
  get objective(): SumOfSquares {
    return this.solver.objective;
  }

  /** The terms whose residuals the engine itself forms. */
  get seriesTerms(): SeriesTerm[] {
    return this.terms.filter((term) => term instanceof SeriesTerm);
  }

  /** Forward differences are enough to descend with; central ones give better standard errors. */
  useDifferences(kind: "forward" | "central"): void {
    const { accuracy = 1e-15, roughness } = this.problem;
    for (const differencing of this.#differencing) {
      differencing.central = kind === "central" || roughness !== undefined;
      differencing.step = roughness ?? accuracy ** (kind === "central" ? 1 / 3 : 1 / 2);
    }
  }

  /** How block `b` takes differences now. */
  differencing(b: number): Differencing {
    return this.#differencing[b];
  }

  /** The part of a box that applies to block `b`. */
  boxOf(b: number, box: Box = this.box): Box {
    const { unknowns } = this.terms[b];
    return { lower: gather(box.lower, unknowns), upper: gather(box.upper, unknowns) };
  }

  /** A solver for block `b` alone, whose vectors hold just that block's parameters. */
  solverOf(b: number): LeastSquares {
    const term = this.terms[b];
    const alone: Term = {
      unknowns: term.unknowns.map((_, k) => k),
      cost: term.cost.bind(term),
      linearize: term.linearize.bind(term),
    };
    return new LeastSquares(new SumOfSquares([alone], term.unknowns.length), this.pacer);
  }

  /** The values in `x` by their names in the result. */
  named(x: Float64Array): Record<string, number> {
    return Object.fromEntries(this.order.map((j) => [this.unknowns[j].key, x[j]]));
  }

  /** The fit as plain data. */
  study(): StoredStudy {
    return {
      model: this.model.toSpec() ?? null,
      experiments: this.experiments.map((experiment) => experiment.toSpec()),
      settings: this.settings,
    };
  }
}

function precisionOf({ accuracy, roughness, blocks }: Problem): Setup["precision"] {
  const exact = blocks.every((block) => block.kind === "projected" || block.differentiate);
  const eager = exact && accuracy !== undefined;
  const noise = Math.max(1e-11, 10 * (accuracy ?? 0));
  const tolerance = roughness ? 1e-5 : accuracy ? accuracy / 1e3 : exact ? 1e-19 : 1e-13;
  return {
    coarse: {
      tolerance: roughness ? 1e-4 : 1e-6,
      noise,
      maxIterations: roughness ? 12 : 50,
      eager,
    },
    fine: { tolerance, noise, maxIterations: roughness ? 30 : 10_000, eager },
  };
}

/** Whether variances are given. Weights on some values and none on others would mean nothing. */
function checkWeights({ blocks }: Problem, { loss, noise }: FitSettings): boolean {
  const parts = blocks.flatMap((block) =>
    block.kind === "series"
      ? block.series.map(({ name, variance }) => ({ name, given: variance !== undefined }))
      : [{ name: block.experiments[0].quantity.toLowerCase(), given: block.weighted }]
  );
  const without = [...new Set(parts.filter(({ given }) => !given).map(({ name }) => quote(name)))];
  const weighted = parts.some(({ given }) => given);
  if (weighted && without.length > 0) {
    throw new InputError(
      `Cannot weigh the data: some have variances, but not ${listOf(without)}; give all or none`,
      { key: "variances" },
    );
  }
  const projected = blocks.find((block) => block.kind === "projected");
  const key = loss !== "absolute" ? "loss" : noise !== "common" ? "noise" : undefined;
  if (projected && key) {
    const what = projected.experiments[0].quantity.toLowerCase();
    throw new InputError(`Cannot use option "${key}": it does not apply to ${what} data`, { key });
  }
  if (weighted && (loss === "relative" || noise === "series")) {
    const option = loss === "relative" ? "the relative loss" : "noise estimated for each series";
    throw new InputError(`Cannot use given variances together with ${option}: choose one`, { key });
  }
  return weighted;
}
