/**
 * Independent noise whose likelihood is a weighted sum of squares: of one size, of a size for each
 * series, or with given variances. The size is profiled out, which keeps the fit's fast loop. The
 * relative loss and Huber's are variants of the same sum.
 */
import { InputError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { dot } from "../../numeric/linalg/vectors.ts";
import { type Objective, SumOfSquares, type Term } from "../../numeric/optimize/sum_of_squares.ts";
import { chiSquare, normalSampler, type Random } from "../../numeric/sampling/random.ts";
import { median, sum } from "../../numeric/stats/statistics.ts";
import { SeriesTerm, type SeriesView } from "../objective/series_term.ts";
import type { NoiseName } from "../options.ts";
import { localKey } from "../parameters/settings.ts";
import type { Estimate } from "../result/result.ts";
import { adjustedDensity } from "./adjusted_density.ts";
import { givenDeviations, variancesGiven } from "./given.ts";
import { leastSquaresDensity } from "./least_squares_density.ts";
import {
  type EstimateSpread,
  type Linearization,
  type NoiseModel,
  type NoiseScore,
  type NoiseSubject,
  plainSpread,
  type Scatter,
  seriesTermsOf,
} from "./noise_model.ts";
import { driftWarnings, mismatchWarnings, relativeBiasWarnings } from "./review.ts";
import { isOrigin } from "./runs.ts";
import { NORMAL_CONSTANT, reportingUnit, sizeEstimate } from "./sizes.ts";

/** Huber's threshold, in standard deviations, that loses 5% of efficiency on normal noise. */
const HUBER_THRESHOLD = 1.345;
/** The standard deviation of normal noise over the median size of its values. */
const MEDIAN_TO_DEVIATION = 1.4826;
/** Weights have settled when none changes by more than this share. */
const SETTLED = 1e-4;

/** Weighted least squares as a model of the noise. */
export class LeastSquaresNoise implements NoiseModel {
  readonly name: NoiseName;
  readonly additive = true;
  readonly known: boolean;
  readonly inDataUnits: boolean;
  readonly reweighs: boolean;
  readonly bySeries: boolean;
  readonly #terms: SeriesTerm[];
  readonly #views: SeriesView[];
  readonly #relative: boolean;
  readonly #huber: boolean;

  /**
   * @param name Whether the noise is of one size, of one for each series, or stated by the table.
   * @throws {InputError} If given variances contradict the options.
   */
  constructor(readonly subject: NoiseSubject, name: "common" | "series" | "given") {
    const bySeries = this.bySeries = name === "series";
    const { loss } = subject.settings;
    this.#relative = loss === "relative";
    this.#huber = loss === "robust";
    this.known = name === "given" || variancesGiven(subject.problem);
    this.name = name;
    if (this.known && (this.#relative || bySeries)) {
      const option = this.#relative ? "the relative loss" : "noise estimated for each series";
      throw new InputError(`Cannot use given variances together with ${option}: choose one`, {
        key: loss === "absolute" ? "noise" : "loss",
      });
    }
    this.inDataUnits = !this.known && !bySeries && !this.#relative;
    this.reweighs = bySeries || this.#huber;
    this.#terms = seriesTermsOf(subject.terms);
    this.#views = this.#terms.flatMap(({ views }) => views);
    for (const term of this.#relative ? this.#terms : []) {
      term.relative = true;
      term.weights.fill(1);
    }
    for (const { series, weights } of name === "given" ? this.#views : []) {
      weights.set(givenDeviations(series).map((deviation) => 1 / deviation));
    }
  }

  get description(): string {
    const usual = this.#relative ? "one share of the value" : "of one size";
    const size = this.known
      ? "of the given size"
      : this.bySeries
      ? `${usual} in each series`
      : usual;
    return `Errors are taken as independent and ${size}.`;
  }

  objective(terms: readonly Term[], size: number): Objective {
    return new SumOfSquares(terms, size);
  }

  informationTerms(): readonly Term[] {
    return this.subject.terms;
  }

  reweigh(evaluate: () => void): boolean {
    if (!this.reweighs) return false;
    const before = this.#terms[0].huberThreshold;
    for (const term of this.#terms) term.huberThreshold = Infinity;
    evaluate();
    const changed = this.bySeries && this.#weighSeries();
    if (!this.#huber) return changed;
    const residuals = Float64Array.from(this.#terms.flatMap((term) => [...term.residuals]));
    const unit = this.known || this.bySeries ? 1 : this.#sizeOf(residuals) || Infinity;
    const threshold = HUBER_THRESHOLD * unit;
    for (const term of this.#terms) term.huberThreshold = threshold;
    return changed || (threshold !== before && !(Math.abs(threshold / before - 1) <= SETTLED));
  }

  /** The standard deviation of some values about zero. Under Huber's loss, outliers do not count. */
  #sizeOf(values: Float64Array): number {
    if (!this.#huber) return Math.sqrt(dot(values, values) / values.length);
    return MEDIAN_TO_DEVIATION * median(values.map(Math.abs).filter((size) => size > 0));
  }

  /** Gives each series the weight that makes its residuals of size 1. Says if any changed. */
  #weighSeries(): boolean {
    let changed = false;
    for (const { observed, weights, residuals } of this.#views) {
      // A series that the model can meet exactly would otherwise take all the weight.
      const floor = 1e-6 * weights[0] * (this.#relative ? 1 : this.#sizeOf(observed));
      const size = Math.max(this.#sizeOf(residuals) || 0, floor);
      if (!(size > 0)) continue;
      changed ||= Math.abs(size - 1) > SETTLED;
      weights.fill(weights[0] / size);
    }
    return changed;
  }

  spread(minimum: Linearization): EstimateSpread {
    const { cost, freedom } = minimum;
    const estimated = freedom > 0 ? cost / freedom : NaN;
    const noiseVariance = (this.known ? 1 : estimated) * this.#huberCorrection(minimum);
    return {
      ...plainSpread(minimum, noiseVariance, this.known ? Infinity : freedom),
      scatter: (block, curve) => this.#scatter(block, curve, noiseVariance),
      sampler: () => this.#sampler(minimum),
      estimates: () => this.#estimates(noiseVariance, freedom),
      density: ({ projected, matchedCovariance, restsOnRuns }) => {
        if (!restsOnRuns || projected || !this.inDataUnits || this.#huber) {
          return leastSquaresDensity(this.subject, this, projected);
        }
        const { sd: sigma } = this.#estimates(noiseVariance, freedom);
        return adjustedDensity(this.#terms, minimum, {
          covariance: matchedCovariance(),
          freedom,
          sigma,
        });
      },
    };
  }

  /**
   * Huber's loss is no likelihood, so its cost says little about the noise. This factor turns
   * s²(JᵀJ)⁻¹ into Huber's estimate, Σψ²/(n − p) / mean(ψ′)² times the unweighted inverse.
   */
  #huberCorrection({ cost, freedom }: Linearization): number {
    if (!this.#huber) return 1;
    let [clipped, inside, kept] = [0, 0, 0];
    for (const { residuals, slopes, weights, huberThreshold } of this.#terms) {
      residuals.forEach((residual, i) => {
        clipped += Math.min(Math.abs(residual), huberThreshold) ** 2;
        inside += Math.abs(residual) <= huberThreshold ? 1 : 0;
        kept += (slopes[i] / weights[i]) ** 2;
      });
    }
    const n = this.subject.points;
    const base = this.known ? freedom : cost;
    return clipped > 0 && base > 0 ? clipped / base * (n / inside) ** 2 * (kept / n) : 1;
  }

  #scatter(block: number, curve: number, noiseVariance: number): Scatter | undefined {
    const { views } = this.subject.terms[block] as SeriesTerm;
    const own = views.filter(({ series }) => series.curve === curve);
    const varies = own.some(({ weights }) => weights.some((weight) => weight !== weights[0]));
    if (own.length === 0 || varies) return undefined;
    const variance = sum(own.map(({ weights }) => noiseVariance / weights[0] ** 2)) / own.length;
    return { add: (_, value, out) => out[0] += this.#relative ? variance * value ** 2 : variance };
  }

  /**
   * With given variances the noise is normal. Otherwise it is drawn from the residuals, and each
   * resample's is scaled by √(n/χ²) with the fit's degrees of freedom. That restores what the fit
   * took out of the residuals and carries the doubt about their size, so that for a linear model the
   * percentiles are Student's interval; plain percentiles are too narrow with few points.
   */
  #sampler({ freedom, eliminated }: Linearization): (random: Random) => void {
    const fits = this.#terms.map(({ evaluator }) => evaluator.predicted.slice());
    const sizes = this.#terms.map(({ weights }, t) =>
      weights.map((weight, i) => (this.#relative ? fits[t][i] : 1) / weight)
    );
    const residuals = this.#terms.flatMap(({ observed }, t) =>
      [...observed].flatMap((y, i) => sizes[t][i] === 0 ? [] : [(y - fits[t][i]) / sizes[t][i]])
    );
    const mean = sum(residuals) / residuals.length;
    const fromResiduals = (random: Random): () => number => {
      const scale = Math.sqrt((this.subject.points - eliminated) / chiSquare(random, freedom));
      return () => scale * (residuals[Math.floor(random() * residuals.length)] - mean);
    };
    return (random) => {
      const noise = this.known ? normalSampler(random) : fromResiduals(random);
      this.#terms.forEach(({ observed }, t) =>
        fits[t].forEach((y, i) => observed[i] = y + sizes[t][i] * noise())
      );
    };
  }

  score(cost: number): NoiseScore {
    const n = this.subject.points;
    // Weights that were estimated, or that depend on the model, are part of the likelihood: without
    // them fits of different models do not compare.
    let deviance = this.known ? cost : n * Math.log(cost / n);
    for (const { weights, predicted } of this.#views) {
      if (this.bySeries) deviance -= 2 * sum(weights.map(Math.log));
      if (this.#relative) deviance += sum(predicted.map((y) => y ? Math.log(y * y) : 0));
    }
    const parameters = this.known ? 0 : this.bySeries ? this.#views.length : 1;
    return {
      deviance,
      negLogLikelihood: this.#negLogLikelihood(cost),
      parameters,
      squares: cost,
      unexplained: this.#relative || this.#huber ? NaN : cost,
    };
  }

  #negLogLikelihood(cost: number): number {
    const { terms, points } = this.subject;
    // A projected block does not tell its weights.
    if (this.#huber || (this.known && this.#terms.length < terms.length)) return NaN;
    let [n, logSizes] = [points, 0];
    for (const { block, views } of this.#terms) {
      for (const { series, weights, predicted } of views) {
        weights.forEach((weight, i) => {
          if (isOrigin(block, series, i)) return;
          const size = (this.#relative ? Math.abs(predicted[i]) : 1) / weight;
          if (size > 0) logSizes += Math.log(size);
          else n--;
        });
      }
    }
    if (this.known) return logSizes + (cost + n * Math.log(2 * Math.PI)) / 2;
    return logSizes + n * (Math.log(cost / n) + NORMAL_CONSTANT) / 2;
  }

  #estimates(noiseVariance: number, freedom: number): Record<string, Estimate> {
    if (this.known || !(noiseVariance >= 0)) return {};
    const { problem, terms, points } = this.subject;
    const name = this.#relative ? "cv" : "sd";
    const label = this.#relative
      ? "noise as a share of the value"
      : "standard deviation of the noise";
    if (!this.bySeries) {
      const { unit, scale } = reportingUnit(this.#relative ? [] : this.#views, problem);
      return { [name]: sizeEstimate(Math.sqrt(noiseVariance) / scale, freedom, { unit, label }) };
    }
    return Object.fromEntries(
      this.#terms.flatMap(({ views }, b) =>
        views.map(({ series, weights }) => {
          const key = `${name}(${series.name})`, unit = this.#relative ? "" : series.unit;
          const share = freedom * weights.length / points;
          const estimate = sizeEstimate(1 / weights[0], share, { unit, label });
          return [terms.length > 1 ? localKey(key, b) : key, estimate];
        })
      ),
    );
  }

  review(freedom: number): Warning[] {
    const { terms, points } = this.subject;
    const squares = sum(this.#terms.map(({ residuals }) => dot(residuals, residuals)));
    const drift = driftWarnings(this.#terms);
    const isPlain = this.inDataUnits && !this.#huber && this.#terms.length === terms.length;
    return [
      ...drift,
      ...this.#relative ? relativeBiasWarnings(squares / points) : [],
      ...isPlain && drift.length === 0 ? mismatchWarnings(this.#views, "common", freedom) : [],
    ];
  }

  deviationOf({ weights }: SeriesView): number | undefined {
    const isOwn = this.known || this.bySeries;
    return isOwn && weights.every((weight) => weight === weights[0]) ? 1 / weights[0] : undefined;
  }
}
