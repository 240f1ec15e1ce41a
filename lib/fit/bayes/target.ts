/** The posterior density on coordinates without bounds, and chains that sample it. */
import { InputError, SolveError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { matrixRoot } from "../../numeric/linalg/matrix_root.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import { Chain } from "../../numeric/sampling/nuts.ts";
import { createRandom, normalSampler } from "../../numeric/sampling/random.ts";
import type { Distribution } from "../../numeric/stats/distribution.ts";
import type { FittedProblem } from "../fitted_problem.ts";
import { parsePrior, priorTextOf } from "../parameters/priors.ts";
import { Likelihood } from "./likelihood.ts";
import type { SamplerSettings } from "./options.ts";

/** A free unknown or a noise level. Its bounds are mapped away by a logarithm or a logit. */
export interface Coordinate {
  /** Its position among the unknowns and then the noise levels. */
  place: number;
  lower: number;
  upper: number;
  /** The prior as the user wrote it or could have. */
  text: string;
  prior?: Distribution;
}

/** What one chain gives: each coordinate's samples in its own unit, and the troubles on the way. */
export interface ChainResult {
  samples: Float64Array[];
  divergences: number;
  saturated: number;
}

/** Streams below this belong to the search and the bootstrap. */
const FIRST_STREAM = 1 << 26;

function unbounded({ lower, upper }: Coordinate, value: number): number {
  if (lower === -Infinity) return upper === Infinity ? value : -Math.log(upper - value);
  return Math.log(value - lower) - (upper === Infinity ? 0 : Math.log(upper - value));
}

/** The value at `u`, its derivative by `u`, and the derivative of the log of that. */
function bounded({ lower, upper }: Coordinate, u: number): [number, number, number] {
  if (lower === -Infinity && upper === Infinity) return [u, 1, 0];
  if (upper === Infinity) return [lower + Math.exp(u), Math.exp(u), 1];
  if (lower === -Infinity) return [upper - Math.exp(-u), Math.exp(-u), -1];
  const [share, rest] = [1 / (1 + Math.exp(-u)), 1 / (1 + Math.exp(u))];
  const value = u < 0 ? lower + (upper - lower) * share : upper - (upper - lower) * rest;
  return [value, (upper - lower) * share * rest, rest - share];
}

function coordinate(
  key: string,
  place: number,
  bounds: [number, number],
  unit: string,
  text?: string,
): Coordinate {
  const prior = text === undefined ? undefined : parsePrior(key, text, unit);
  const [low, high] = prior?.support ?? bounds;
  const [lower, upper] = [Math.max(low, bounds[0]), Math.min(high, bounds[1])];
  if (!(lower < upper)) {
    throw new InputError(`Cannot use the prior of ${quote(key)}: it lies outside the bounds`, {
      key,
    });
  }
  const flat = `uniform(${formatNumber(lower)}, ${formatNumber(upper)})`;
  return { place, lower, upper, prior, text: text ?? flat };
}

/** The likelihood times the priors, on coordinates whose bounds are mapped away. */
export class PosteriorDensity {
  readonly likelihood: Likelihood;
  readonly coordinates: Coordinate[];
  readonly #point: Float64Array;
  readonly #slopes: Float64Array;
  /** Where the chains start from, and the root of the covariance that they start with. */
  readonly #centre: Float64Array;
  readonly #root: number[][];

  constructor(
    readonly optimum: FittedProblem,
    readonly settings: SamplerSettings,
  ) {
    const { setup: { unknowns, order, noise }, x, setup } = optimum;
    const { priors, noisePrior } = settings;
    if (noise.known && noisePrior !== undefined) {
      throw new InputError(
        `Cannot use ${optionName("noisePrior")}: the given variances fix the noise`,
        {
          key: "noisePrior",
        },
      );
    }
    this.likelihood = new Likelihood(optimum);
    const { levels } = this.likelihood;
    this.coordinates = [
      ...order.filter((j) => unknowns[j].lower < unknowns[j].upper).map((j) => {
        const { key, unit, lower, upper } = unknowns[j];
        return coordinate(key, j, [lower, upper], unit, priorTextOf(priors, unknowns[j]));
      }),
      ...levels.map(({ scale, unit, limit }, l) => {
        const usual = limit ? `uniform(0, ${limit})` : `halfnormal(${formatNumber(scale, 2)})`;
        // The user's prior is about a standard deviation, and so about levels in the first one's unit.
        const applies = !limit && (unit === levels[0].unit || unit !== "");
        const text = applies && noisePrior || usual;
        return coordinate("noisePrior", x.length + l, [0, limit ?? Infinity], unit, text);
      }),
    ];
    this.#point = Float64Array.of(...x, ...levels.map(({ start }) => start));
    this.#slopes = this.#point.slice();
    setup.useDifferences("central");
    [this.#centre, this.#root] = this.#laplace();
  }

  /** The best fit moved off its bounds, and the curvature there with the priors' added. */
  #laplace(): [Float64Array, number[][]] {
    const { setup: { objective, box, unknowns }, x, covariance } = this.optimum, n = x.length;
    const { coordinates, likelihood: { levels } } = this;
    objective.linearize(x, box);
    const hessian = objective.hessian.toDense();
    const variance = covariance.noiseVariance || 1e-18;
    const curvature = (i: number, j: number): number =>
      i < n && j < n ? hessian[i * n + j] / variance || 0 : 0;
    const centre = Float64Array.from(coordinates, (own) => {
      const { place, lower, upper } = own, value = this.#point[place];
      const size = Math.abs(value) || unknowns[place].small;
      const margin = Math.min(curvature(place, place) ** -0.5, 0.01 * (upper - lower), 0.1 * size);
      return unbounded(own, clamp(value, lower + margin, upper - margin));
    });
    const stretch = coordinates.map((own, a) => bounded(own, centre[a])[1]);
    const precision = coordinates.map(({ place: i }, a) =>
      coordinates.map(({ place: j }, b) => curvature(i, j) * stretch[a] * stretch[b])
    );
    coordinates.forEach((own, a) => {
      const { place, prior, lower, upper } = own;
      const [low, high] = [0.25, 0.75].map((p) => unbounded(own, prior?.quantile(p) ?? NaN));
      const open = lower === -Infinity && upper === Infinity;
      const spread = (high - low) / 1.35 ||
        (open ? Math.abs(x[place]) || unknowns[place].small : 1);
      precision[a][a] += spread ** -2 + (place < n ? 0 : 2 * levels[place - n].points);
    });
    return [centre, matrixRoot(precision, true)];
  }

  /** The log of the posterior density of `u`, less a constant. */
  readonly logDensity = (u: Float64Array, gradient: Float64Array): number => {
    const point = this.#point, slopes = this.#slopes.fill(0);
    const maps = this.coordinates.map((own, a) => bounded(own, u[a]));
    this.coordinates.forEach(({ place }, a) => point[place] = maps[a][0]);
    let total = point.every(Number.isFinite) ? this.likelihood.evaluate(point, slopes) : NaN;
    this.coordinates.forEach(({ place, prior }, a) => {
      const [value, stretch, bend] = maps[a];
      total += Math.log(stretch) + (prior?.logDensity(value) ?? 0);
      gradient[a] = (slopes[place] + (prior?.slope(value) ?? 0)) * stretch + bend;
    });
    if (Number.isFinite(total) && gradient.every(Number.isFinite)) return total;
    gradient.fill(0);
    return -Infinity;
  };

  /**
   * Runs one chain, from a start that is scattered twice as widely as the posterior seems to be.
   *
   * @param tick Called after each iteration.
   */
  async sample(number: number, tick?: () => void): Promise<ChainResult> {
    const { setup: { pacer, settings: { seed } } } = this.optimum;
    const { samples: total, chains, warmup, acceptance } = this.settings;
    const random = createRandom(seed, FIRST_STREAM + number), normal = normalSampler(random);
    const centre = this.#centre, work = centre.slice();
    const height = this.logDensity(centre, work);
    let start: Float64Array | undefined;
    for (let width = 2; !start && width > 1e-9; width /= 2) {
      const z = centre.map(() => width * normal());
      const u = centre.map((mean, a) => this.#root[a].reduce((at, r, k) => at + r * z[k], mean));
      if (this.logDensity(u, work) > height - 20 * (centre.length + 5)) start = u;
    }
    if (!start) throw new SolveError("Cannot sample: the model has no value near the best fit");
    const chain = new Chain(this.logDensity, start, this.#root, { warmup, acceptance, random });
    const count = Math.ceil(total / chains);
    const samples = this.coordinates.map(() => new Float64Array(count));
    for (let i = -warmup; i < count; i++) {
      const u = chain.step();
      if (i >= 0) this.coordinates.forEach((own, a) => samples[a][i] = bounded(own, u[a])[0]);
      tick?.();
      if (pacer.due()) await pacer.pause();
    }
    return { samples, divergences: chain.divergences, saturated: chain.saturated };
  }
}
