/** The likelihood of running totals for a posterior: a mixture over the shapes of their noise. */
import { addScaled, dot, scaleBy } from "../../../numeric/linalg/vectors.ts";
import { logSumExp, sum } from "../../../numeric/stats/statistics.ts";
import type { Problem } from "../../model.ts";
import type { NoiseDensity } from "../noise_model.ts";
import { reportingUnit } from "../sizes.ts";
import { ShapeRegression, type WeighedShape } from "./evidence.ts";
import type { WhitenedRun } from "./shapes.ts";

/** The present residuals of the runs under one value of φ, and their parts along each effect. */
interface WhiteResiduals {
  vectors: Float64Array[];
  /** By run, effect and direction. */
  along: number[][][];
  /** The sum of squares of all, and then of the part along each effect. */
  squares: number[];
}

function whiteResiduals(runs: readonly WhitenedRun[]): WhiteResiduals {
  const vectors = runs.map(({ run: { view: { observed, predicted }, points, size }, filter }) =>
    filter.whiten(new Float64Array(points.map((i) => (observed[i] - predicted[i]) / size)))
  );
  const along = runs.map(({ effects }, r) =>
    effects.map(({ white }) => white.map((direction) => dot(direction, vectors[r])))
  );
  const squares = runs[0].effects.map((_, effect) =>
    sum(
      effect === 0
        ? vectors.map((one) => dot(one, one))
        : along.flatMap((own) => own[effect].map((part) => part ** 2)),
    )
  );
  return { vectors, along, squares };
}

/**
 * The one level, `sigma`, is the noise that one reading adds. Each shape's prior is set so that the
 * shape keeps the share that the fit gave it.
 *
 * @param regression That of the residuals on the slopes alone.
 */
export function cumulativeDensity(
  regression: ShapeRegression,
  shapes: readonly WeighedShape[],
  problem: Problem,
): NoiseDensity {
  const { levels } = regression, runs = levels[0].map(({ run }) => run);
  const points = sum(runs.map((run) => run.points.length));
  const { unit, scale } = reportingUnit(runs.map(({ view }) => view), problem);
  const offsets = shapes.map((shape) => {
    const { logEvidence, logDeterminant } = regression.under(shape);
    return Math.log(shape.share) - logEvidence - logDeterminant / 2;
  });
  const used = [...new Set(shapes.map(({ level }) => level))];
  const discounts = shapes.map(({ between }) => between / (1 + between));
  const signal = Math.sqrt(sum(runs.map(({ fitted }) => dot(fitted, fitted))) / points);
  const start = Math.sqrt(sum(shapes.map(({ share, variance }) => share * variance)));
  return {
    levels: [{ name: "sigma", unit, scale: signal / scale, start: start / scale, points }],
    deviance([sigma], byModel, byLevel): number {
      const variance = (sigma * scale) ** 2;
      const residuals = new Map(used.map((level) => [level, whiteResiduals(levels[level])]));
      const squares = shapes.map(({ level, effect }, k) => {
        const own = residuals.get(level)!.squares;
        return (own[0] - discounts[k] * own[effect]) / variance;
      });
      const logs = squares.map((own, k) => offsets[k] - own / 2), total = logSumExp(logs);
      const shares = logs.map((log) => Math.exp(log - total));
      byLevel[0] += 2 * (points - sum(squares.map((own, k) => shares[k] * own))) / sigma;
      for (const slopes of byModel) slopes.fill(0);
      for (const [level, { vectors, along }] of residuals) {
        const weights = [0, 0, 0];
        shapes.forEach((shape, k) => {
          if (shape.level !== level) return;
          weights[0] += shares[k];
          weights[shape.effect] -= shares[k] * discounts[k];
        });
        levels[level].forEach(({ run: { block, view, points, size }, filter, effects }, r) => {
          scaleBy(vectors[r], weights[0]);
          effects.forEach(({ white }, effect) =>
            white.forEach((direction, d) =>
              addScaled(vectors[r], weights[effect] * along[r][effect][d], direction)
            )
          );
          filter.whitenTransposed(vectors[r]).forEach((slope, k) =>
            byModel[block][view.offset + points[k]] -= 2 * slope / (variance * size)
          );
        });
      }
      return 2 * (points * Math.log(sigma) - total);
    },
  };
}
