import { rateDefaults, TOTAL, TOTAL_EQUATION, totalOf } from "../definition.ts";
import { type ExtractionModel, plainModel } from "../model.ts";

/** The logistic model for one group of solutes, with the rate `b` and the time `tm`. */
export function martinez(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "martinez",
    title: "Martínez",
    assumes: "The rate follows a logistic curve, so the start may be slow",
    equations: ["E = mT·(1 − exp(−b·t))/(1 + exp(b·(tm − t)))", TOTAL_EQUATION],
    needs: TOTAL,
    parameters: [
      {
        name: "b",
        label: "logistic rate constant",
        unit: "1/s",
        defaults: (scales) => rateDefaults(scales, 3),
      },
      {
        name: "tm",
        label: "time of the highest rate, if positive",
        unit: "s",
        limits: [-Infinity, Infinity],
        // As tm falls the model becomes Esquível's, which it is to 1e-8 at this bound.
        defaults: ({ last, recovery }) => {
          const slowest = last / recovery;
          return { min: -20 * slowest, max: 20 * slowest, start: 0, range: [-last, 2 * last] };
        },
      },
    ],
    extract(bed, values, times, out) {
      const total = totalOf(bed), b = values[0];
      for (let i = 0; i < times.length; i++) {
        out[i] = -total * Math.expm1(-b * times[i]) / (1 + Math.exp(b * (values[1] - times[i])));
      }
    },
  });
}
