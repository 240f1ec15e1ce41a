/** Weighs the shapes of the noise by their restricted likelihood. */
import { groupedBy } from "../../../base/group.ts";
import { EnvelopeMatrix } from "../../../numeric/linalg/envelope_matrix.ts";
import { pseudoInverse } from "../../../numeric/linalg/pseudo_inverse.ts";
import { dot } from "../../../numeric/linalg/vectors.ts";
import { logSumExp, sum } from "../../../numeric/stats/statistics.ts";
import type { Linearization } from "../noise_model.ts";
import type { TotalsRun } from "./runs.ts";
import { logDeterminantOf, type NoiseShape, orthonormal, type WhitenedRun } from "./shapes.ts";

/** Keeps nearly dependent columns from breaking the factorisation. */
const RIDGE = 1e-12;

/** What the residuals say under one shape, with the mean curve refitted by generalised least squares. */
export interface ShapeEvidence {
  /** The weighted sum of squares that is left, Q. */
  squares: number;
  /** ln |V|. */
  logDeterminant: number;
  /** The logarithm of the restricted likelihood, less a constant. */
  logEvidence: number;
}

/** Runs that have the same unknowns, and so are replicates as far as the model goes. */
export function replicateSets(runs: readonly TotalsRun[]): TotalsRun[][] {
  return groupedBy(runs, ({ unknowns, view }) => `${view.series.curve} ${unknowns}`);
}

/** Whether changing a set's parameters cannot simply make its curves higher. */
function lacksHeight(set: readonly TotalsRun[]): boolean {
  const stacked = (of: (run: TotalsRun) => Float64Array): Float64Array =>
    Float64Array.from(set.flatMap((run) => [...of(run)]));
  const slopes = set[0].slopes.map((_, k) => stacked((run) => run.slopes[k]));
  const all = [...slopes, stacked(({ fitted }) => fitted)];
  return orthonormal(all, all).white.length > orthonormal(slopes, slopes).white.length;
}

/** The unknowns that only a prior determines, since their slopes depend on those of the others. */
export function redundantUnknowns(
  runs: readonly TotalsRun[],
  { x, priorCurvature }: Linearization,
): Set<number> {
  if (!priorCurvature) return new Set();
  const n = x.length, products = new Float64Array(n * n);
  for (const { unknowns, slopes } of runs) {
    unknowns.forEach((i, a) =>
      unknowns.forEach((j, b) => products[i * n + j] += dot(slopes[a], slopes[b]))
    );
  }
  const { inverse } = pseudoInverse(products, Array.from(x, () => true), 10 * RIDGE);
  return new Set([...x.keys()].filter((j) => inverse[j * n + j] === 0));
}

/** The regression of the residuals on the slopes, under any shape of the noise. */
export class ShapeRegression {
  /** The points, less the columns. */
  readonly freedom: number;
  /** For each run, the column of each of its slopes, of its height or −1, and of its residuals. */
  readonly #places = new Map<TotalsRun, number[]>();
  readonly #system: EnvelopeMatrix;
  /** For each value of φ, the products of the columns, and the part of them along each effect. */
  readonly #products: Float64Array[][];

  /**
   * @param levels The runs, whitened for each value of φ.
   * @param freeHeight Whether each set of replicates has a free height. A misfit that all runs share
   * would otherwise pass for a huge difference in scale between them.
   * @param redundant The unknowns whose slopes depend on the others'.
   */
  constructor(
    readonly levels: WhitenedRun[][],
    freeHeight: boolean,
    redundant: ReadonlySet<number>,
  ) {
    const runs = levels[0].map(({ run }) => run), sets = replicateSets(runs);
    const points = sum(runs.map(({ points }) => points.length));
    const users = new Map<number, number>();
    for (const [{ unknowns }] of sets) {
      for (const j of unknowns.filter((j) => !redundant.has(j))) {
        users.set(j, (users.get(j) ?? 0) + 1);
      }
    }
    // A set's own columns come together and shared ones last, which keeps the matrix sparse.
    const columns = new Map<unknown, number>();
    let spare = points - users.size - 1;
    for (const set of sets) {
      for (const j of set[0].unknowns) if (users.get(j) === 1) columns.set(j, columns.size);
      if (freeHeight && set.length > 1 && lacksHeight(set) && spare-- > 0) {
        columns.set(set, columns.size);
      }
    }
    for (const j of users.keys()) if (!columns.has(j)) columns.set(j, columns.size);
    const first = Int32Array.from({ length: columns.size + 1 }, (_, c) => c);
    for (const set of sets) {
      const places = [...set[0].unknowns, set].map((key) => columns.get(key) ?? -1).concat(
        columns.size,
      );
      const used = places.filter((c) => c >= 0);
      for (const c of used) first[c] = Math.min(first[c], ...used);
      for (const run of set) this.#places.set(run, places);
    }
    this.freedom = points - columns.size;
    this.#system = new EnvelopeMatrix(first);
    this.#products = levels.map((whitened) => this.#productsOf(whitened));
  }

  #productsOf(runs: WhitenedRun[]): Float64Array[] {
    const { offset, values } = this.#system;
    const products = runs[0].effects.map(() => new Float64Array(values.length));
    for (const { run, columns, effects } of runs) {
      const places = this.#places.get(run)!;
      effects.forEach(({ white }, effect) => {
        const vectors = effect === 0
          ? columns
          : columns.map((column) =>
            new Float64Array(white.map((direction) => dot(direction, column)))
          );
        for (let a = 0; a < places.length; a++) {
          for (let b = 0; b < places.length; b++) {
            if (places[b] < 0 || places[b] > places[a]) continue;
            products[effect][offset[places[a]] + places[b]] += dot(vectors[a], vectors[b]);
          }
        }
      });
    }
    return products;
  }

  /** The evidence for a shape. Its logarithm is −∞ if the residuals leave nothing to judge by. */
  under(shape: NoiseShape): ShapeEvidence {
    const { offset, values, first: { length } } = this.#system;
    const products = this.#products[shape.level], along = products[shape.effect];
    const discount = shape.between / (1 + shape.between);
    for (let i = 0; i < values.length; i++) values[i] = products[0][i] - discount * along[i];
    for (let c = 0; c < length - 1; c++) values[offset[c] + c] *= 1 + RIDGE;
    const logDeterminant = logDeterminantOf(this.levels[shape.level], shape);
    if (!this.#system.factor()) return { squares: NaN, logDeterminant, logEvidence: -Infinity };
    let logRoots = 0;
    for (let c = 0; c < length - 1; c++) logRoots += Math.log(values[offset[c] + c]);
    const squares = values[values.length - 1] ** 2;
    const logEvidence = -logRoots - (logDeterminant + this.freedom * Math.log(squares)) / 2;
    return { squares, logDeterminant, logEvidence };
  }
}

/** A shape, with what the data say of it. */
export interface WeighedShape extends NoiseShape {
  share: number;
  /** σ² under it. */
  variance: number;
}

/** Shapes with less than this share are dropped. */
const NEGLIGIBLE = 2e-5;

/** The shapes that the residuals leave possible; none if the fit is exact. */
export function weighShapes(
  shapes: readonly NoiseShape[],
  regression: ShapeRegression,
): WeighedShape[] {
  const evidence = shapes.map((shape) => regression.under(shape));
  const logs = shapes.map(({ prior }, k) => Math.log(prior) + evidence[k].logEvidence);
  const total = logSumExp(logs);
  const kept = shapes.map((shape, k) => ({
    ...shape,
    share: Math.exp(logs[k] - total),
    variance: evidence[k].squares / regression.freedom,
  })).filter(({ share }) => share > NEGLIGIBLE);
  const rest = sum(kept.map(({ share }) => share));
  for (const shape of kept) shape.share /= rest;
  return kept;
}
