import { type Defaults, type Scales, TOTAL, TOTAL_EQUATION, totalOf } from "../definition.ts";
import { fitBrokenLines } from "../knots.ts";
import { type ExtractionModel, plainModel } from "../model.ts";
import { PERIOD_ENDS } from "./sovova_exact.ts";

function slopeDefaults({ bed, rate }: Scales, start: number): Defaults {
  const steepest = rate / totalOf(bed);
  return {
    min: 0,
    max: 1000 * steepest,
    start: start * steepest,
    range: [0, 1.2 * steepest],
    log: false,
  };
}

/** Two straight lines from the origin and then a plateau, with the parameters `k1` to `k4`. */
export function spline(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "spline",
    title: "Spline",
    assumes: "A constant rate, a second constant rate, then nothing more",
    equations: ["E = mT·(k1·min(t, k2) + k3·max(min(t, k4) − k2, 0))", TOTAL_EQUATION],
    needs: TOTAL,
    parameters: [
      {
        name: "k1",
        label: "rate in the constant-rate period",
        unit: "1/s",
        defaults: (scales) => slopeDefaults(scales, 0.9),
      },
      {
        ...PERIOD_ENDS[0],
        name: "k2",
        defaults: ({ last }) => ({ min: 0, max: last, start: 0.3 * last, log: false }),
      },
      {
        name: "k3",
        label: "rate in the falling-rate period",
        unit: "1/s",
        defaults: (scales) => slopeDefaults(scales, 0.3),
      },
      {
        ...PERIOD_ENDS[1],
        name: "k4",
        defaults: ({ last }) => ({ min: 0, max: last, start: 0.8 * last, log: false }),
      },
    ],
    extract(bed, values, times, out) {
      const total = totalOf(bed), knee = values[1];
      for (let i = 0; i < times.length; i++) {
        const falling = Math.max(Math.min(times[i], values[3]) - knee, 0);
        out[i] = total * (values[0] * Math.min(times[i], knee) + values[2] * falling);
      }
    },
    starts(curves, { lower, upper }) {
      const points = curves.flatMap(({ bed, times, masses }) =>
        times.map((t, i) => ({ t, y: masses[i] / totalOf(bed), weight: totalOf(bed) ** 2 }))
      );
      return fitBrokenLines(points, {
        intercept: false,
        slope: false,
        bounds: [[lower[1], upper[1]], [lower[3], upper[3]]],
        admits: ({ bends }) => bends[1] >= 0 && bends[0] + bends[1] >= 0,
      }).map(({ bends, knots }) => [bends[0] + bends[1], knots[0], bends[1], knots[1]]);
    },
  });
}
