import { rateDefaults, shareDefaults, TOTAL, TOTAL_EQUATION, totalOf } from "../definition.ts";
import { type ExtractionModel, plainModel } from "../model.ts";

/** Parallel kinetics: the share `k1` leaves at the rate `k2`, and the rest at the slower `k3`. */
export function pkm(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "pkm",
    title: "PKM",
    assumes: "A fast and a slow fraction leave side by side, each at first order",
    equations: ["E = mT·(k1·(1 − exp(−k2·t)) + (1 − k1)·(1 − exp(−k3·t)))", TOTAL_EQUATION],
    needs: TOTAL,
    parameters: [
      {
        name: "k1",
        label: "easily accessible share",
        unit: "",
        limits: [0, 1],
        defaults: ({ recovery }) => shareDefaults(recovery / 2),
      },
      {
        name: "k2",
        label: "rate constant of the fast share",
        unit: "1/s",
        defaults: (scales) => rateDefaults(scales, 5 / scales.recovery),
      },
      {
        name: "k3",
        label: "rate constant of the slow share",
        unit: "1/s",
        defaults: (scales) => rateDefaults(scales, 0.5),
      },
    ],
    extract(bed, values, times, out) {
      const fast = totalOf(bed) * values[0], slow = totalOf(bed) * (1 - values[0]);
      for (let i = 0; i < times.length; i++) {
        out[i] = -fast * Math.expm1(-values[1] * times[i]) -
          slow * Math.expm1(-values[2] * times[i]);
      }
    },
    tidy(values) {
      if (values[1] < values[2]) values.set([1 - values[0], values[2], values[1]]);
    },
  });
}
