/** The likelihood of a problem's data, given its unknowns and the levels of the noise. */
import { dot } from "../../numeric/linalg/vectors.ts";
import { type Box, gather } from "../../numeric/optimize/sum_of_squares.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import type { FittedProblem } from "../fitted_problem.ts";
import type { NoiseDensity, NoiseLevel, ProjectedShare } from "../noise/noise_model.ts";
import { pointsIn } from "../noise/runs.ts";
import { SeriesTerm } from "../objective/series_term.ts";
import { describeProjected } from "../result/assemble.ts";

/** What the projected blocks at the best fit say about their noise; nothing if there are none. */
function projectedShare({ setup, x, eliminated }: FittedProblem): ProjectedShare | undefined {
  const others = setup.terms.filter((term) => !(term instanceof SeriesTerm));
  if (others.length === 0) return undefined;
  const inSeries = sum(setup.seriesTerms.map(({ block }) => pointsIn(block)));
  return {
    signal: describeProjected(setup, x).spread,
    misfit: sum(others.map((term) => term.cost(gather(x, term.unknowns)))),
    points: setup.points - eliminated - inSeries,
  };
}

/** Evaluates the log-likelihood and its gradient at the unknowns and the noise levels. */
export class Likelihood {
  /** None if the variances are given. */
  readonly levels: NoiseLevel[];
  /** What it assumes of the noise, in plain words. */
  readonly description: string;
  readonly #density: NoiseDensity;
  /** The values in projected blocks, less the unknowns that those eliminate. */
  readonly #projectedPoints: number;
  readonly #spaces: {
    box: Box;
    values: Float64Array;
    slopes: Float64Array;
    hessian: Float64Array;
  }[];
  readonly #byModel: Float64Array[];

  constructor(readonly optimum: FittedProblem) {
    const { setup, x, covariance } = optimum;
    const projected = projectedShare(optimum);
    setup.objective.linearize(x, covariance.box);
    this.#density = covariance.spread.density({
      projected,
      restsOnRuns: covariance.betweenRuns !== undefined,
      matchedCovariance: () => covariance.matched(),
    });
    this.description = this.#density.description ?? setup.noise.description;
    this.levels = this.#density.levels;
    this.#projectedPoints = projected?.points ?? 0;
    this.#byModel = setup.terms.map((term) =>
      new Float64Array(term instanceof SeriesTerm ? term.observed.length : 0)
    );
    this.#spaces = setup.terms.map(({ unknowns: { length } }, b) => ({
      box: setup.boxOf(b),
      values: new Float64Array(length),
      slopes: new Float64Array(length),
      hessian: new Float64Array(length * length),
    }));
  }

  /**
   * The log of the likelihood less a constant, or NaN.
   *
   * @param point The unknowns, and then the noise levels.
   * @param gradient Takes the derivatives by those.
   */
  evaluate(point: Float64Array, gradient: Float64Array): number {
    gradient.fill(0);
    const deviance = this.#ofSeries(point, gradient) + this.#ofProjected(point, gradient);
    for (let j = 0; j < gradient.length; j++) gradient[j] *= -0.5;
    return -0.5 * deviance;
  }

  /** −2 ln L of the series. Adds its derivatives. */
  #ofSeries(point: Float64Array, gradient: Float64Array): number {
    const { setup: { terms }, x: { length: first } } = this.optimum;
    for (const [b, term] of terms.entries()) {
      if (!(term instanceof SeriesTerm)) continue;
      const { box, values } = this.#spaces[b];
      term.evaluator.differentiate(gather(point, term.unknowns, values), box);
      if (Number.isNaN(term.evaluator.predicted[0])) return NaN;
    }
    const levels = point.subarray(first);
    const deviance = this.#density.deviance(levels, this.#byModel, gradient.subarray(first));
    for (const [b, term] of terms.entries()) {
      if (!(term instanceof SeriesTerm)) continue;
      const { jacobian, wanted } = term.evaluator,
        byModel = this.#byModel[b],
        size = byModel.length;
      term.unknowns.forEach((j, k) => {
        if (wanted[k]) gradient[j] += dot(byModel, jacobian.subarray(k * size, (k + 1) * size));
      });
    }
    return deviance;
  }

  /** −2 ln L of the projected blocks, whose noise is normal at the first level. Adds its derivatives. */
  #ofProjected(point: Float64Array, gradient: Float64Array): number {
    const { setup: { terms, noise }, x: { length: first } } = this.optimum;
    if (this.#projectedPoints === 0) return 0;
    const sigma = noise.known ? 1 : point[first];
    let squares = 0;
    for (const [b, term] of terms.entries()) {
      if (term instanceof SeriesTerm) continue;
      const { box, values, slopes, hessian } = this.#spaces[b];
      gather(point, term.unknowns, values);
      squares += term.linearize(values, box, hessian.fill(0), slopes.fill(0)) / sigma ** 2;
      term.unknowns.forEach((j, k) => gradient[j] += 2 * slopes[k] / sigma ** 2);
    }
    if (!noise.known) gradient[first] += 2 * (this.#projectedPoints - squares) / sigma;
    return squares + 2 * this.#projectedPoints * Math.log(sigma);
  }
}
