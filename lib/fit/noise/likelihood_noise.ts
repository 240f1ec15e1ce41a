/** Noise that follows an error law in each series, fitted by maximum likelihood. */
import type { Warning } from "../../base/report.ts";
import { counted } from "../../base/text.ts";
import { EnvelopeMatrix } from "../../numeric/linalg/envelope_matrix.ts";
import { pseudoInverse } from "../../numeric/linalg/pseudo_inverse.ts";
import { addScaled, dot, quadraticForm } from "../../numeric/linalg/vectors.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import type { Objective, Term } from "../../numeric/optimize/sum_of_squares.ts";
import { chiSquare, normalSampler, pickShare } from "../../numeric/sampling/random.ts";
import { logSumExp, sum } from "../../numeric/stats/statistics.ts";
import { SeriesTerm, type SeriesView } from "../objective/series_term.ts";
import type { FitSettings } from "../options.ts";
import type { Estimate } from "../result/result.ts";
import { freed, freedErrors, type NoiseGroup, stretchOf, unfreed } from "./groups.ts";
import { type LawParameter, rootMeanSquare } from "./laws/error_law.ts";
import { COMMON_LAW, PROPORTIONAL_LAW } from "./laws/independent.ts";
import { LikelihoodObjective } from "./likelihood_objective.ts";
import {
  type EstimateSpread,
  type Linearization,
  type NoiseDensity,
  type NoiseLevel,
  type NoiseModel,
  type NoiseScore,
  type NoiseSubject,
  type Resampler,
  type Scatter,
  seriesTermsOf,
} from "./noise_model.ts";
import { driftWarnings, mismatchWarnings } from "./review.ts";
import { NORMAL_CONSTANT, reportingUnit } from "./sizes.ts";

/** One set of values of the noise's parameters, and the covariance of the estimates under it. */
interface Component {
  share: number;
  /** For each group, its parameters. */
  owns: number[][];
  covariance: Float64Array;
  /** How far the best fit would move under them. */
  move?: Float64Array;
}

/** A freed parameter with a larger standard error than this is not told from its limit. */
const MAX_FREED_ERROR = 3;

/** The logarithm of the determinant of the rows and columns that `inverse` has. */
function logDeterminant(inverse: Float64Array, size: number): number {
  const kept = Array.from({ length: size }, (_, j) => j).filter((j) => inverse[j * size + j] > 0);
  const matrix = new EnvelopeMatrix(new Int32Array(kept.length));
  kept.forEach((i, a) =>
    kept.slice(0, a + 1).forEach((j, b) =>
      matrix.values[matrix.offset[a] + b] = inverse[i * size + j]
    )
  );
  if (!matrix.factor()) return -Infinity;
  return 2 * sum(kept.map((_, a) => Math.log(matrix.values[matrix.offset[a] + a])));
}

/** The estimate of one parameter of a law, from the standard error of its freed value. */
function lawEstimate(
  parameter: LawParameter,
  value: number,
  error: number,
): Omit<Estimate, "unit"> {
  const { label } = parameter;
  if (!(error < MAX_FREED_ERROR)) {
    return {
      value,
      stdError: null,
      interval: null,
      label,
      note: "the data do not tell it from its limit",
    };
  }
  const endAt = (z: number): number => unfreed(parameter, freed(parameter, value) + z * error);
  return {
    value,
    stdError: error * stretchOf(parameter, value),
    interval: [endAt(-1.96), endAt(1.96)],
    label,
  };
}

/** Maximum likelihood as a model of the noise. */
export class LikelihoodNoise implements NoiseModel {
  readonly known: boolean;
  readonly additive = false;
  readonly inDataUnits = false;
  readonly reweighs = false;
  readonly #terms: SeriesTerm[];
  readonly #views: SeriesView[];
  readonly #objective: LikelihoodObjective;
  /** The values that are not censored. */
  readonly #measured: number;

  constructor(
    readonly subject: NoiseSubject,
    readonly name: FitSettings["noise"],
    readonly groups: NoiseGroup[],
  ) {
    this.#terms = seriesTermsOf(subject.terms);
    this.#views = this.#terms.flatMap(({ views }) => views);
    this.known = groups.every(({ law }) => law.parameters.length === 0);
    this.#measured = sum(
      this.#views.map(({ censored }) => censored.filter((side) => side === 0).length),
    );
    const size = 1 + Math.max(-1, ...this.#terms.map(({ unknowns }) => Math.max(...unknowns)));
    this.#objective = new LikelihoodObjective(this.#terms, groups, size);
  }

  get description(): string {
    const laws = new Set(this.groups.map(({ law }) => law));
    const each = this.groups.map(({ law, suffix }) => `${law.words} ${suffix || "(the rest)"}`);
    const own = this.groups.length > 1 ? " in each series" : "";
    const assumed = laws.size === 1 ? `${[...laws][0].words}${own}` : each.join("; ");
    const censored = this.subject.points - this.#measured;
    const limits = censored > 0
      ? ` The fit uses ${
        counted(censored, "censored value")
      }, each as the chance of lying beyond its limit.`
      : "";
    return `Errors are taken as ${assumed}.${limits}`;
  }

  objective(): Objective {
    return this.#objective;
  }

  informationTerms(): readonly Term[] {
    return this.#objective.informationTerms;
  }

  reweigh(): boolean {
    return false;
  }

  /**
   * The covariance under each of the laws' alternatives, weighed by restricted likelihood. That allows
   * for the doubt about a correlation or a floor, and for what the fit itself takes out of the residuals.
   */
  #components(minimum: Linearization): Component[] {
    const { x, box, inverse, priorCurvature } = minimum, { groups } = this, n = x.length;
    const best = groups.map(({ own }) => own), { costPerDeviance } = this.#objective;
    const only = [{
      share: 1,
      owns: best,
      covariance: inverse.map((value) => value * costPerDeviance),
    }];
    const choices = groups.map(({ law, views, own }) => law.alternatives?.(views, own));
    const active = Array.from(x, (_, j) => inverse[j * n + j] > 0);
    // Priors balance what is left of the gradient of the data at the minimum.
    this.#objective.gatherInformation(x, box);
    const atBest = this.#objective.gradient.slice();
    const tried = (choices.find(Boolean) ?? []).map((_, k) => {
      const owns = groups.map((group, g) => group.own = choices[g]?.[k].own ?? best[g]);
      const varied = groups.flatMap(({ law, views, own }, g) => {
        if (!choices[g]) return [];
        const deviance = sum(views.map((view) => law.deviance(view, own, own.map(() => 0))));
        return [Math.log(choices[g][k].prior) - deviance / 2];
      });
      this.#objective.gatherInformation(x, box);
      const { hessian, gradient } = this.#objective, information = hessian.toDense();
      priorCurvature?.forEach((curvature, j) => information[j * n + j] += curvature);
      const { inverse: covariance } = pseudoInverse(information, active, 1e-14);
      const slopes = gradient.map((slope, j) => slope - atBest[j]);
      const shift = slopes.map((_, i) => dot(covariance.subarray(i * n, (i + 1) * n), slopes));
      const log = sum(varied) + (logDeterminant(covariance, n) + dot(shift, slopes)) / 2;
      // Under other weights the best fit lies elsewhere, which adds to the error of this one.
      covariance.forEach((_, at) => covariance[at] += shift[at % n] * shift[Math.floor(at / n)]);
      // Several groups move together, so their evidence is that of one of them on average.
      return { owns, covariance, move: shift.map((part) => -part), log: log / varied.length };
    }).filter(({ log }) => Number.isFinite(log));
    groups.forEach((group, g) => group.own = best[g]);
    if (tried.length === 0) return only;
    const total = logSumExp(tried.map(({ log }) => log));
    return tried.map(({ log, ...rest }) => ({ ...rest, share: Math.exp(log - total) }));
  }

  spread(minimum: Linearization): EstimateSpread {
    const { x: { length: n } } = minimum, { groups } = this;
    const left = minimum.freedom - (this.subject.points - this.#measured);
    const freedom = this.known ? Infinity : left;
    // The most likely noise is too small by the share of the points that the fit has used up.
    const inflation = this.known ? 1 : left > 0 ? this.#measured / left : NaN;
    const best = groups.map(({ own }) => own), estimates = this.#estimates();
    const noiseVariance = inflation * this.#objective.costPerDeviance;
    const components = this.#components(minimum), shares = components.map(({ share }) => share);
    return {
      noiseVariance,
      freedom,
      shares,
      variances: (unknowns, gradient, out) =>
        components.forEach(({ covariance }, k) =>
          out[k] = inflation * quadraticForm(covariance, n, unknowns, gradient)
        ),
      matrix(weights): Float64Array {
        const total = new Float64Array(n * n);
        components.forEach(({ covariance }, k) =>
          addScaled(total, inflation * weights[k], covariance)
        );
        return total;
      },
      scatter: (block, curve) => {
        const view = this.#terms[block].views.find(({ series }) => series.curve === curve);
        const g = groups.findIndex(({ views }) => views.includes(view!));
        if (!view) return undefined;
        const { law } = groups[g];
        const add: Scatter["add"] = (_, value, out) =>
          components.forEach(({ owns }, k) =>
            out[k] += inflation * law.deviation(view, owns[g], value) ** 2
          );
        return { add, logarithmic: law.logarithmic };
      },
      sampler: () => this.#sampler(components, freedom),
      estimates: () => estimates,
      density: () => this.#density(best),
    };
  }

  /** Draws from the laws, with a size that carries the doubt about the estimated noise. */
  #sampler(components: Component[], freedom: number): Resampler {
    const fits = new Map(this.#views.map((view) => [view, view.predicted.slice()]));
    const shares = components.map(({ share }) => share);
    return (random) => {
      const { owns, move } = components[pickShare(shares, random())],
        normal = normalSampler(random);
      const size = this.known ? 1 : Math.sqrt(this.#measured / chiSquare(random, freedom));
      this.groups.forEach(({ law, views }, g) => {
        const noise = law.parameters.length > 0 ? () => size * normal() : normal;
        for (const view of views) law.draw(view, owns[g], fits.get(view)!, noise);
      });
      return move;
    };
  }

  /** Each parameter of each group, with its name, and the unit that it is reported in. */
  #reported(): { g: number; k: number; name: string; unit: string; scale: number }[] {
    return this.groups.flatMap(({ law, views, suffix }, g) =>
      law.parameters.map(({ name, kind }, k) => ({
        g,
        k,
        name: name + suffix,
        ...kind === "size" ? reportingUnit(views, this.subject.problem) : { unit: "", scale: 1 },
      }))
    );
  }

  #estimates(): Record<string, Estimate> {
    const errors = this.groups.map(freedErrors);
    return Object.fromEntries(
      this.#reported().map(({ g, k, name, unit, scale }) => {
        const { law, own } = this.groups[g];
        return [name, { ...lawEstimate(law.parameters[k], own[k] / scale, errors[g][k]), unit }];
      }),
    );
  }

  #density(best: number[][]): NoiseDensity {
    const reported = this.#reported(), { groups } = this;
    const blockOf = new Map(
      this.#terms.flatMap(({ views }, b) => views.map((view) => [view, b] as const)),
    );
    const levels = reported.map(({ g, k, name, unit, scale }): NoiseLevel => {
      const { law, views } = groups[g], { kind } = law.parameters[k];
      const size = kind === "size" ? rootMeanSquare(views, (y, _, own) => own * y) / scale : 1;
      const points = sum(views.map(({ observed }) => observed.length));
      const limit = kind === "correlation" ? 1 : undefined;
      // A parameter that the fit put on its limit needs a start from which a chain can leave it.
      const start = clamp(best[g][k] / scale, 1e-4 * size, limit ? 0.999 : Infinity);
      return {
        name,
        unit,
        scale: size,
        limit,
        start,
        points: law.parameters.length > 1 ? 1 : points,
      };
    });
    return {
      levels,
      deviance(values, byModel, byLevel): number {
        const [owns, slopes] = [0, 1].map(() => best.map((own) => own.map(() => 0)));
        reported.forEach(({ g, k, scale }, l) => owns[g][k] = values[l] * scale);
        const total = sum(groups.flatMap(({ law, views }, g) =>
          views.map((view) => {
            const end = view.offset + view.observed.length;
            return law.deviance(
              view,
              owns[g],
              slopes[g],
              byModel[blockOf.get(view)!].subarray(view.offset, end),
            );
          })
        ));
        reported.forEach(({ g, k, scale }, l) => byLevel[l] += slopes[g][k] * scale);
        return total;
      },
    };
  }

  score(cost: number): NoiseScore {
    if (cost === Infinity) {
      return {
        deviance: NaN,
        negLogLikelihood: NaN,
        parameters: 0,
        squares: cost,
        unexplained: NaN,
      };
    }
    let squares = 0;
    for (const { law, views, own } of this.groups) {
      // With one law, residuals are weighed as least squares would weigh them, apart from the size.
      const unit = this.groups.length === 1 && own.length === 1 ? own[0] : 1;
      for (const view of views) law.standardize(view, own);
      squares += unit ** 2 * sum(views.map(({ residuals }) => dot(residuals, residuals)));
    }
    const { deviance } = this.#objective;
    const logScales = sum(
      this.#views.map(({ series, censored }) =>
        censored.filter((side) => side === 0).length * Math.log(series.scale ?? 1)
      ),
    );
    return {
      deviance: this.known ? cost : deviance + 2 * logScales - this.#measured * NORMAL_CONSTANT,
      negLogLikelihood: deviance / 2,
      parameters: sum(this.groups.map(({ own }) => own.length)),
      squares,
      unexplained: sum(
        this.#views.map(({ observed, predicted, weights, censored }) =>
          sum(observed.map((y, i) => censored[i] ? 0 : (weights[i] * (y - predicted[i])) ** 2))
        ),
      ),
    };
  }

  deviationOf(view: SeriesView): number | undefined {
    const { law, own } = this.groups.find(({ views }) => views.includes(view))!;
    const [low, high] = [1, 2].map((value) => law.deviation(view, own, value));
    return low === high && (this.known || this.groups.length > 1) ? low : undefined;
  }

  review(freedom: number): Warning[] {
    const drift = driftWarnings(this.#terms);
    if (drift.length > 0) return drift;
    return this.groups.flatMap(({ law, views }) => {
      const points = sum(views.map(({ observed }) => observed.length));
      const share = freedom * points / this.subject.points;
      if (law === COMMON_LAW) return mismatchWarnings(views, "common", share);
      return law === PROPORTIONAL_LAW ? mismatchWarnings(views, "proportional", share) : [];
    }).slice(0, 1);
  }
}
