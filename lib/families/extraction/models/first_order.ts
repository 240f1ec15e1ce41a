import { type ExtractionModel, plainModel } from "../model.ts";
import { freeRate, HALF_TIME, INITIAL_RATE, PLATEAU } from "./free_plateau.ts";

/** An exponential that reaches the plateau `yInf` at the rate `k`, in the data's own units. */
export function firstOrder(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "first-order",
    title: "First-order",
    assumes: "One first-order rate, up to a free plateau",
    equations: ["y = yInf·(1 − exp(−k·t))"],
    needs: [],
    inDataUnits: true,
    sameCurveAs: "zekovic",
    parameters: [
      PLATEAU,
      { name: "k", label: "rate constant", unit: "1/[t]", defaults: (own) => freeRate(own, 2) },
    ],
    extract(_, values, times, out) {
      for (let i = 0; i < times.length; i++) {
        out[i] = -values[0] * Math.expm1(-values[1] * times[i]);
      }
    },
    derived: [
      { ...INITIAL_RATE, compute: (_, [yInf, k]) => yInf * k },
      { ...HALF_TIME, compute: (_, [, k]) => Math.LN2 / k },
    ],
  });
}
