import { type ExtractionModel, plainModel } from "../model.ts";
import { exponent, freeRate, HALF_TIME, PLATEAU } from "./free_plateau.ts";

/** A stretched exponential with the plateau `yInf`, the rate `k` and the exponent `n`. */
export function weibull(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "weibull",
    title: "Weibull",
    assumes: "A stretched exponential, up to a free plateau",
    equations: ["y = yInf·(1 − exp(−(k·t)^n))"],
    needs: [],
    inDataUnits: true,
    parameters: [
      PLATEAU,
      { name: "k", label: "rate constant", unit: "1/[t]", defaults: (own) => freeRate(own, 2) },
      exponent(1),
    ],
    extract(_, values, times, out) {
      for (let i = 0; i < times.length; i++) {
        out[i] = times[i] && -values[0] * Math.expm1(-((values[1] * times[i]) ** values[2]));
      }
    },
    derived: [{ ...HALF_TIME, compute: (_, [, k, n]) => Math.LN2 ** (1 / n) / k }],
  });
}
