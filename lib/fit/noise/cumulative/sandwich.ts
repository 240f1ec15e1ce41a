/**
 * The covariance of least-squares estimates under noise that is not independent: H⁻¹MH⁻¹, where H is
 * JᵀJ and M is JᵀVJ. Every shape's M is a sum of a few parts, which are formed once.
 */
import { dot } from "../../../numeric/linalg/vectors.ts";
import { sum } from "../../../numeric/stats/statistics.ts";
import type { Linearization } from "../noise_model.ts";
import type { WeighedShape } from "./evidence.ts";
import { CARRIED, type WhitenedRun } from "./shapes.ts";

/** One part of M: the sum, over some groups of unknowns, of a small square matrix for each. */
type Part = { unknowns: readonly number[]; matrix: Float64Array }[];

/** The positions of the parts: independent readings, flasks, priors, and then the run effects. */
const [READINGS, FLASKS, PRIORS, EFFECTS] = [0, 1, 2, 3];

function productsOf(unknowns: readonly number[], vectors: readonly Float64Array[]): Part[0] {
  const { length } = vectors, matrix = new Float64Array(length * length);
  for (let a = 0; a < length; a++) {
    for (let b = 0; b <= a; b++) {
      matrix[a * length + b] = matrix[b * length + a] = dot(vectors[a], vectors[b]);
    }
  }
  return { unknowns, matrix };
}

/** How a normal equation changes with the noise of each flask, which is in all the later totals. */
function pullOfFlasks(pull: Float64Array, flasks: readonly number[]): Float64Array {
  const out = new Float64Array(pull.length);
  for (let i = pull.length - 1, later = 0; i >= 0; i--) {
    later += pull[i];
    out[i] = later * Math.sqrt(flasks[i]);
  }
  return out;
}

/** A prior is one more measurement of its unknown, and is as uncertain as it says. */
function priorPart(
  { priorCurvature = new Float64Array(), cost }: Linearization,
  points: number,
): Part {
  return [...priorCurvature].flatMap((curvature, j) =>
    curvature > 0
      ? [{ unknowns: [j], matrix: Float64Array.of((cost / points) ** 2 * curvature) }]
      : []
  );
}

/** The covariances of the estimates under some shapes of the noise. */
export class Sandwich {
  readonly #parts: Part[];
  /** H⁻¹MH⁻¹ of each part, for the unknowns of each block that has asked. */
  readonly #projected = new WeakMap<object, Float64Array[]>();
  readonly #forms: Float64Array;

  constructor(
    readonly minimum: Linearization,
    levels: WhitenedRun[][],
    readonly shapes: readonly WeighedShape[],
  ) {
    const runs = levels[0].map(({ run }) => run);
    const effects = levels.flatMap((whitened, level) =>
      [1, 2].map((effect): Part => {
        if (!shapes.some((shape) => shape.level === level && shape.effect === effect)) return [];
        return whitened.map(({ run: { unknowns, pulls }, effects }) =>
          productsOf(
            unknowns,
            pulls.map((pull) =>
              new Float64Array(effects[effect].plain.map((one) => dot(one, pull)))
            ),
          )
        );
      })
    );
    this.#parts = [
      runs.map(({ unknowns, pulls }) => productsOf(unknowns, pulls)),
      runs.map(({ unknowns, pulls, flasks }) =>
        productsOf(unknowns, pulls.map((pull) => pullOfFlasks(pull, flasks)))
      ),
      priorPart(minimum, sum(runs.map(({ points }) => points.length))),
      ...effects,
    ];
    this.#forms = new Float64Array(this.#parts.length);
  }

  /** The rows and columns of H⁻¹MH⁻¹ for some unknowns, where M is these parts times these factors. */
  #project(
    unknowns: ArrayLike<number>,
    parts: readonly Part[],
    factors: readonly number[],
  ): Float64Array {
    const { inverse, x: { length: n } } = this.minimum, { length } = unknowns;
    const out = new Float64Array(length * length), pulled = new Float64Array(n);
    for (let a = 0; a < length; a++) {
      const row = unknowns[a] * n;
      pulled.fill(0);
      parts.forEach((part, p) => {
        for (const { unknowns: own, matrix } of part) {
          for (let c = 0, i = 0; c < own.length; c++) {
            for (const j of own) pulled[own[c]] += factors[p] * matrix[i++] * inverse[row + j];
          }
        }
      });
      for (let b = 0; b <= a; b++) {
        let total = 0;
        for (let j = 0, other = unknowns[b] * n; j < n; j++) {
          total += pulled[j] * inverse[other + j];
        }
        out[a * length + b] = out[b * length + a] = total;
      }
    }
    return out;
  }

  /** Writes the variance of a function of some unknowns under each shape. */
  variances(unknowns: ArrayLike<number>, gradient: ArrayLike<number>, out: Float64Array): void {
    let projected = this.#projected.get(unknowns);
    if (!projected) {
      projected = this.#parts.map((part) =>
        part.length > 0 ? this.#project(unknowns, [part], [1]) : new Float64Array()
      );
      this.#projected.set(unknowns, projected);
    }
    const forms = this.#forms, { length } = unknowns;
    for (let p = 0; p < forms.length; p++) {
      const matrix = projected[p];
      let total = 0;
      for (let a = 0, i = 0; i < matrix.length; a++) {
        for (let b = 0; b < length; b++) total += gradient[a] * gradient[b] * matrix[i++];
      }
      forms[p] = total;
    }
    for (let k = 0; k < out.length; k++) {
      const { level, effect, between, variance } = this.shapes[k], carried = CARRIED[level];
      const ofRuns = effect > 0 ? between * forms[EFFECTS + 2 * level + effect - 1] : 0;
      out[k] = variance * ((1 - carried) * forms[READINGS] + carried * forms[FLASKS] + ofRuns) +
        forms[PRIORS];
    }
  }

  /** The shapes' covariances of all the unknowns, summed with these weights. */
  matrix(weights: readonly number[]): Float64Array {
    const factors = this.#parts.map(() => 0);
    this.shapes.forEach(({ level, effect, between, variance }, k) => {
      const size = weights[k] * variance;
      factors[READINGS] += size * (1 - CARRIED[level]);
      factors[FLASKS] += size * CARRIED[level];
      factors[PRIORS] += weights[k];
      if (effect > 0) factors[EFFECTS + 2 * level + effect - 1] += size * between;
    });
    return this.#project([...this.minimum.x.keys()], this.#parts, factors);
  }
}
