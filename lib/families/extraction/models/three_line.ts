import type { Defaults, Scales } from "../definition.ts";
import { fitBrokenLines } from "../knots.ts";
import { type ExtractionModel, plainModel } from "../model.ts";
import { constantRateQuantities, PERIOD_ENDS } from "./sovova_exact.ts";

const ANY = [-Infinity, Infinity] as const;

function unbounded(size: number, start: number): Defaults {
  return { min: -Infinity, max: Infinity, start: start * size, range: [-size, size] };
}

function knotDefaults({ earliest, last }: Scales, share: number): Defaults {
  return { min: earliest, max: last, start: earliest + share * (last - earliest), log: false };
}

/**
 * Three free straight lines that meet at `tCer` and `tFer`. The knots are found exactly, by trying
 * every pair of sampling intervals. Fix `b0` at 0 to make the first line start at the origin.
 */
export function threeLine(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "three-line",
    title: "Three-line spline",
    assumes: "Three straight lines, to read off tCER, tFER, MCER, YCER and RCER",
    equations: ["E = b0 + a1·t + a2·max(t − tCer, 0) + a3·max(t − tFer, 0)"],
    needs: [],
    hasIntercept: true,
    parameters: [
      {
        name: "b0",
        label: "intercept of the first line",
        unit: "kg",
        limits: ANY,
        defaults: ({ mass }) => unbounded(mass, 0),
      },
      {
        name: "a1",
        label: "slope of the first line",
        unit: "kg/s",
        limits: ANY,
        defaults: ({ rate }) => unbounded(rate, 0.9),
      },
      {
        name: "a2",
        label: "change of slope at tCer",
        unit: "kg/s",
        limits: ANY,
        defaults: ({ rate }) => unbounded(rate, -0.5),
      },
      {
        name: "a3",
        label: "change of slope at tFer",
        unit: "kg/s",
        limits: ANY,
        defaults: ({ rate }) => unbounded(rate, -0.3),
      },
      { ...PERIOD_ENDS[0], defaults: (scales) => knotDefaults(scales, 0.25) },
      { ...PERIOD_ENDS[1], defaults: (scales) => knotDefaults(scales, 0.6) },
    ],
    extract(_, values, times, out) {
      for (let i = 0; i < times.length; i++) {
        const t = times[i];
        out[i] = values[0] + values[1] * t + values[2] * Math.max(t - values[4], 0) +
          values[3] * Math.max(t - values[5], 0);
      }
    },
    derived: [
      { ...PERIOD_ENDS[0], compute: (_, values) => values[4] },
      { ...PERIOD_ENDS[1], compute: (_, values) => values[5] },
      ...constantRateQuantities(
        (_, values) => values[1],
        (_, [b0, a1, , , tCer]) => b0 + a1 * tCer,
      ),
      {
        name: "mFer",
        label: "extraction rate from tCer to tFer",
        unit: "kg/s",
        compute: (_, [, a1, a2]) => a1 + a2,
      },
      {
        name: "mDc",
        label: "extraction rate after tFer",
        unit: "kg/s",
        compute: (_, [, a1, a2, a3]) => a1 + a2 + a3,
      },
    ],
    tidy(values) {
      if (values[4] > values[5]) values.set([values[3], values[2], values[5], values[4]], 2);
    },
    effort: 0.25,
    starts(curves, { lower, upper }) {
      const intercept = lower[0] < upper[0];
      const offset = intercept ? 0 : lower[0];
      const points = curves.flatMap(({ times, masses }) =>
        times.map((t, i) => ({ t, y: masses[i] - offset, weight: 1 }))
      );
      return fitBrokenLines(points, {
        intercept,
        slope: true,
        bounds: [[lower[4], upper[4]], [lower[5], upper[5]]],
        admits: () => true,
      }).map(({ intercept, slope, bends: [first, second], knots }) => {
        return [intercept + offset, slope + first + second, -first, -second, ...knots];
      });
    },
  });
}
