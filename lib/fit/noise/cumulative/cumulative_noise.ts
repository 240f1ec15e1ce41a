/**
 * The noise of running totals, such as an extract that is weighed flask by flask: errors add up along
 * a run, and runs differ. The estimates stay those of least squares. Their covariance is a sandwich
 * under each shape that the noise may have, and an interval is that of the mixture of all the shapes.
 */
import type { Warning } from "../../../base/report.ts";
import { addScaled } from "../../../numeric/linalg/vectors.ts";
import {
  chiSquare,
  normalSampler,
  pickShare,
  type Random,
} from "../../../numeric/sampling/random.ts";
import { logSumExp, sum } from "../../../numeric/stats/statistics.ts";
import type { Estimate } from "../../result/result.ts";
import { refuseVariances } from "../given.ts";
import { LeastSquaresNoise } from "../least_squares_noise.ts";
import {
  type EstimateSpread,
  type Linearization,
  type NoiseSubject,
  type Scatter,
  seriesTermsOf,
} from "../noise_model.ts";
import { NORMAL_CONSTANT, reportingUnit, sizeEstimate } from "../sizes.ts";
import { equalizeCurves } from "./curve_sizes.ts";
import { adjustedDensity } from "../adjusted_density.ts";
import {
  redundantUnknowns,
  replicateSets,
  ShapeRegression,
  type WeighedShape,
  weighShapes,
} from "./evidence.ts";
import { type TotalsRun, totalsRuns } from "./runs.ts";
import { Sandwich } from "./sandwich.ts";
import { CARRIED, type NoiseShape, shapesFor, type WhitenedRun, whitenRun } from "./shapes.ts";

const ASSUMED = "Errors are taken to add up along each run";
const ONE_RUN = "Without replicates the intervals describe each run alone, and cannot show how " +
  'runs differ. Set noise to "common" if the readings are independent, as those of separate vials are.';

/** The variance of a new total under each shape, between the measured ones and beyond them. */
function scatterOf(levels: WhitenedRun[][], shapes: readonly WeighedShape[], r: number): Scatter {
  const { view: { series }, points, flasks, size } = levels[0][r].run;
  const places = [Math.min(0, series.x[points[0]]), ...points.map((i) => series.x[i])];
  const counts = [0];
  for (const count of flasks) counts.push(counts.at(-1)! + count);
  const diagonals = levels.map((whitened) =>
    whitened[r].effects.map((
      { plain },
    ) => [0, ...points.map((_, i) => sum(plain.map((one) => one[i] ** 2)))])
  );
  return {
    add(x, _, variances): void {
      let i = 1;
      while (i < places.length - 1 && places[i] < x) i++;
      const part = Math.max(0, (x - places[i - 1]) / (places[i] - places[i - 1]) || 0);
      const count = counts[i - 1] + part * (counts[i] - counts[i - 1]), within = Math.min(part, 1);
      for (let k = 0; k < shapes.length; k++) {
        const { level, effect, between, variance } = shapes[k], diagonal = diagonals[level][effect];
        const ofRuns = between * (diagonal[i - 1] + within * (diagonal[i] - diagonal[i - 1]));
        variances[k] += size * size * variance * (1 + CARRIED[level] * (count - 1) + ofRuns);
      }
    },
  };
}

/** Draws a shape, a size that carries the doubt about σ, and then noise of that shape for each run. */
function samplerOf(
  levels: WhitenedRun[][],
  shapes: readonly WeighedShape[],
  freedom: number,
): (random: Random) => void {
  const shares = shapes.map(({ share }) => share);
  const fits = new Map(levels[0].map(({ run: { view } }) => [view, view.predicted.slice()]));
  return (random) => {
    for (const [view, fit] of fits) view.observed.set(fit);
    const { level, effect, between, variance } = shapes[pickShare(shares, random())];
    const sigma = Math.sqrt(variance * freedom / chiSquare(random, freedom));
    const normal = normalSampler(random), carried = CARRIED[level];
    for (const { run: { view, points, flasks, size, fitted }, effects } of levels[level]) {
      const totals = fitted.slice();
      for (const direction of effects[effect].plain) {
        addScaled(totals, sigma * Math.sqrt(between) * normal(), direction);
      }
      let drift = 0;
      points.forEach((i, k) => {
        drift += Math.sqrt(carried * flasks[k]) * normal();
        view.observed[i] = size * (totals[k] + sigma * (drift + Math.sqrt(1 - carried) * normal()));
      });
    }
  };
}

/** The size of one reading's noise, and the share of it that later totals carry. */
function estimatesOf(
  shapes: readonly WeighedShape[],
  freedom: number,
  { unit, scale }: { unit: string; scale: number },
): Record<string, Estimate> {
  const moments = (of: (shape: WeighedShape) => number): [number, number] => {
    const mean = sum(shapes.map((shape) => shape.share * of(shape)));
    return [mean, sum(shapes.map((shape) => shape.share * (of(shape) - mean) ** 2))];
  };
  const [logVariance, doubt] = moments(({ variance }) => Math.log(variance));
  const [carried, carriedVariance] = moments(({ level }) => CARRIED[level]);
  const shares = CARRIED.map((_, own) => moments(({ level }) => Number(level === own))[0]);
  const label = "standard deviation that one reading adds";
  return {
    sd: sizeEstimate(Math.exp(logVariance / 2) / scale, 1 / (1 / freedom + doubt / 2), {
      unit,
      label,
    }),
    carried: {
      value: carried,
      stdError: Math.sqrt(carriedVariance),
      interval: [
        Math.min(carried, CARRIED[pickShare(shares, 0.025)]),
        Math.max(carried, CARRIED[pickShare(shares, 0.975)]),
      ],
      unit: "",
      label: "share of its variance that stays in the later totals",
    },
  };
}

/** The likelihood of the best curve, averaged over the shapes with their priors. */
function scoreOf(
  regression: ShapeRegression,
  shapes: readonly NoiseShape[],
  parameters: number,
): EstimateSpread["score"] {
  const runs = regression.levels[0].map(({ run }) => run);
  const overRuns = (of: (run: TotalsRun) => number): number =>
    sum(runs.map((run) => run.points.length * of(run)));
  const n = overRuns(() => 1);
  const deviance = -2 * logSumExp(shapes.map((shape) => {
    const { squares, logDeterminant } = regression.under(shape);
    return Math.log(shape.prior) - (n * Math.log(squares / n) + logDeterminant) / 2 || -Infinity;
  }));
  const logSizes = overRuns(({ size }) => Math.log(size));
  const logScales = overRuns(({ view }) => Math.log(view.series.scale ?? 1));
  return {
    deviance: deviance + 2 * (logSizes + logScales),
    negLogLikelihood: (deviance + n * NORMAL_CONSTANT) / 2 + logSizes,
    parameters,
  };
}

/** Least squares, with the uncertainty that running totals have. */
export class CumulativeNoise extends LeastSquaresNoise {
  override readonly name = "cumulative";
  #replicated: boolean;

  /** @throws {InputError} If variances are given. */
  constructor(subject: NoiseSubject) {
    super(subject, "common");
    refuseVariances(subject.problem, "cumulative");
    this.#replicated = seriesTermsOf(subject.terms).some(({ views }) => views.length > 1);
  }

  override get description(): string {
    return this.#replicated ? `${ASSUMED}, and runs to differ.` : `${ASSUMED}. ${ONE_RUN}`;
  }

  override spread(minimum: Linearization): EstimateSpread {
    const { terms, problem, settings: { loss } } = this.subject;
    const independent = super.spread(minimum);
    if (!(independent.noiseVariance > 0 && minimum.cost < Infinity)) return independent;
    const runs = totalsRuns(seriesTermsOf(terms), minimum);
    const sizes = equalizeCurves(runs);
    const replicated = this.#replicated = replicateSets(runs).some(({ length }) => length > 1);
    const levels = CARRIED.map((carried) => runs.map((run) => whitenRun(run, carried, replicated)));
    const redundant = redundantUnknowns(runs, minimum);
    const regression = new ShapeRegression(levels, replicated, redundant);
    const freedom = regression.freedom / (1 + regression.freedom * sizes.doubt / 2);
    const candidates = shapesFor(replicated), shapes = weighShapes(candidates, regression);
    if (shapes.length === 0) return independent;
    for (const shape of shapes) shape.variance *= this.#clippingCorrection();
    const sandwich = new Sandwich(minimum, levels, shapes);
    const onSlopes = replicated ? new ShapeRegression(levels, false, redundant) : regression;
    const estimates = (): Record<string, Estimate> =>
      estimatesOf(shapes, freedom, reportingUnit(runs.map(({ view }) => view), problem));
    return {
      noiseVariance: independent.noiseVariance,
      freedom,
      shares: shapes.map(({ share }) => share),
      variances: (unknowns, gradient, out) => sandwich.variances(unknowns, gradient, out),
      matrix: (weights) => sandwich.matrix(weights),
      scatter(block, curve): Scatter | undefined {
        const own = runs.filter((run) => run.block === block && run.view.series.curve === curve);
        const [longest] = own.sort((a, b) => b.points.length - a.points.length);
        return longest && scatterOf(levels, shapes, runs.indexOf(longest));
      },
      sampler: () => samplerOf(levels, shapes, freedom),
      estimates,
      density: ({ matchedCovariance }) =>
        loss === "absolute"
          ? adjustedDensity(seriesTermsOf(terms), minimum, {
            covariance: matchedCovariance(),
            freedom,
            sigma: estimates().sd,
          })
          : independent.density({ matchedCovariance }),
      score: loss === "absolute" ? scoreOf(onSlopes, candidates, 1 + sizes.parameters) : undefined,
    };
  }

  /** Huber's loss clips the residuals, and the estimates follow only those that it leaves whole. */
  #clippingCorrection(): number {
    const { terms, points, settings } = this.subject;
    if (settings.loss !== "robust") return 1;
    const inside = seriesTermsOf(terms).map(({ residuals, huberThreshold }) =>
      residuals.filter((residual) => Math.abs(residual) <= huberThreshold).length
    );
    return (points / sum(inside)) ** 2;
  }

  override review(freedom: number): Warning[] {
    return super.review(freedom).filter(({ code }) => code === "relative-bias");
  }
}
