import { type ExtractionModel, plainModel } from "../model.ts";
import { HALF_TIME, INITIAL_RATE } from "./free_plateau.ts";

/**
 * Peleg's hyperbola, with the constants `K1` and `K2` in the data's own units. Naik's model and the
 * second-order law are the same curve, and their constants are derived.
 */
export function peleg(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "peleg",
    title: "Peleg",
    assumes: "A hyperbola up to a free plateau; also the second-order law",
    equations: ["y = t/(K1 + K2·t)"],
    needs: [],
    inDataUnits: true,
    sameCurveAs: "naik",
    parameters: [
      {
        name: "K1",
        label: "rate constant, 1 over the first rate",
        unit: "[t]/[y]",
        defaults: ({ rate }) => ({
          min: 1e-4 / rate,
          max: 1e3 / rate,
          start: 0.8 / rate,
          range: [0.05 / rate, 3 / rate],
          log: true,
        }),
      },
      {
        name: "K2",
        label: "capacity constant, 1 over the plateau",
        unit: "1/[y]",
        defaults: ({ mass }) => ({
          min: 0,
          max: 1e3 / mass,
          start: 0.7 / mass,
          range: [0.05 / mass, 2 / mass],
          log: true,
        }),
      },
    ],
    extract(_, values, times, out) {
      for (let i = 0; i < times.length; i++) {
        out[i] = times[i] && times[i] / (values[0] + values[1] * times[i]);
      }
    },
    derived: [
      { name: "yInf", label: "plateau", unit: "[y]", compute: (_, [, K2]) => 1 / K2 },
      { ...INITIAL_RATE, compute: (_, [K1]) => 1 / K1 },
      { ...HALF_TIME, label: `${HALF_TIME.label}, Naik's b`, compute: (_, [K1, K2]) => K1 / K2 },
      {
        name: "secondOrderK",
        label: "constant of the second-order law",
        unit: "1/([y]·[t])",
        compute: (_, [K1, K2]) => K2 ** 2 / K1,
      },
    ],
  });
}
