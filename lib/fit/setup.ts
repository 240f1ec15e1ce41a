import { InputError } from "../base/errors.ts";
import { Pacer } from "../base/run_options.ts";
import { counted } from "../base/text.ts";
import { clamp, LeastSquares, type Precision } from "../numeric/optimize/least_squares.ts";
import {
  type Box,
  gather,
  type Objective,
  SumOfSquares,
  type Term,
} from "../numeric/optimize/sum_of_squares.ts";
import { sum } from "../numeric/stats/statistics.ts";
import type { Law } from "./laws/law.ts";
import { checkConstants, poseProblem } from "./laws/pose.ts";
import type { Experiment, Model, Problem } from "./model.ts";
import { chooseNoise } from "./noise/choice.ts";
import { noiseModelOf } from "./noise/list.ts";
import { type NoiseModel, seriesTermsOf } from "./noise/noise_model.ts";
import { pointsIn } from "./noise/runs.ts";
import { withUsablePoints } from "./noise/usable_points.ts";
import { EvaluationBudget } from "./objective/budget.ts";
import type { Differencing } from "./objective/differences.ts";
import { projectedTerm } from "./objective/projected_term.ts";
import { SeriesTerm } from "./objective/series_term.ts";
import { PenalizedObjective, priorsOf, type UnknownPrior } from "./objective/with_priors.ts";
import type { FitSettings } from "./options.ts";
import { mapParameters } from "./parameters/map.ts";
import { parametersUnder } from "./parameters/priors.ts";
import type { Unknown } from "./parameters/unknown.ts";
import type { StoredStudy } from "./result/result.ts";

/** A problem that is ready to be minimised: what the search and every measure of trust work on. */
export class Setup {
  readonly problem: Problem;
  readonly laws: Law[];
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
  /** The number of unknowns that are not fixed. */
  readonly freeCount: number;
  readonly noise: NoiseModel;
  /** Enough to tell minima apart, and all that the model's accuracy allows. */
  readonly precision: { coarse: Precision; fine: Precision };
  readonly #priors: UnknownPrior[];
  readonly #differencing: Differencing[];

  /** @throws {InputError} If the model, the experiments and the settings do not make a fit. */
  constructor(
    readonly model: Model,
    readonly experiments: readonly Experiment[],
    readonly settings: FitSettings,
  ) {
    const { priors = {} } = settings;
    const parameters = parametersUnder(priors, model, experiments, settings.parameters);
    const { problem: posed, requests, laws } = poseProblem(model, experiments, {
      ...settings,
      parameters,
    });
    const { unknowns, positions, order } = mapParameters(posed, requests);
    checkConstants(laws, posed, unknowns);
    this.laws = laws;
    [this.unknowns, this.order] = [unknowns, order];
    const noise = chooseNoise(posed, settings), probes = probesOf(unknowns);
    const probesIn = (b: number): Float64Array[] => probes.map((x) => gather(x, positions[b]));
    const problem = this.problem = withUsablePoints(posed, noise, settings.loss, probesIn);
    this.#priors = priorsOf(unknowns, priors);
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
        ? new SeriesTerm(block, positions[b], this.#differencing[b], this.budget)
        : projectedTerm(block, positions[b], this.budget)
    );
    this.points = sum(problem.blocks.map(pointsIn));
    this.noise = noiseModelOf({ problem, settings, terms: this.terms, points: this.points }, noise);
    this.solver = this.solverFor(this.terms);
    const free = this.freeCount = unknowns.filter(({ lower, upper }) => lower < upper).length;
    if (this.points < Math.max(free, 1)) {
      throw new InputError(
        `Cannot fit ${counted(free, "parameter")} to ${counted(this.points, "point")}: ` +
          "add measurements, fix a parameter or choose a simpler model",
        { file: experiments[0].file },
      );
    }
    this.precision = precisionOf(problem);
  }

  /** What the search minimises. */
  get objective(): Objective {
    return this.solver.objective;
  }

  /** The terms whose residuals the engine itself forms. */
  get seriesTerms(): SeriesTerm[] {
    return seriesTermsOf(this.terms);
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

  /** Whether the weights depend on the fit, so that a search must go on until they settle. */
  get reweighs(): boolean {
    return this.noise.reweighs || this.problem.refine !== undefined;
  }

  /** Sets the weights from the fit at `x`, and says whether they changed. */
  reweigh(x: Float64Array): boolean {
    const refined = this.problem.refine?.(this.terms.map(({ unknowns }) => gather(x, unknowns)));
    return this.noise.reweigh(() => this.objective.cost(x)) || !!refined;
  }

  /** A solver for all the unknowns, with these terms in the place of the setup's own. */
  solverFor(terms: readonly Term[]): LeastSquares {
    const { noise, points, pacer } = this, ofData = noise.objective(terms, this.unknowns.length);
    if (this.#priors.length === 0) return new LeastSquares(ofData, pacer);
    const objective = new PenalizedObjective(
      ofData,
      this.#priors,
      noise.known ? undefined : points,
    );
    return new LeastSquares(objective, pacer);
  }

  /** The objective, if it holds priors. */
  get penalized(): PenalizedObjective | undefined {
    return this.objective instanceof PenalizedObjective ? this.objective : undefined;
  }

  /** The objective without any priors. */
  get dataObjective(): Objective {
    return this.penalized?.ofData ?? this.objective;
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

/** The start, and a point on either side of it. */
function probesOf(unknowns: readonly Unknown[]): Float64Array[] {
  return [0, 0.1, -0.07].map((share) =>
    new Float64Array(
      unknowns.map(({ start, small, lower, upper }) =>
        clamp(start + share * Math.max(Math.abs(start), small), lower, upper)
      ),
    )
  );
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
