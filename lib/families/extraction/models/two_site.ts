import { shareDefaults } from "../definition.ts";
import { type ExtractionModel, plainModel } from "../model.ts";
import { freeRate, INITIAL_RATE, PLATEAU } from "./free_plateau.ts";

/** Of the plateau `yInf`, the share `F` leaves at the rate `k1` and the rest at the slower `k2`. */
export function twoSite(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "two-site",
    title: "Two-site",
    assumes: "Fast washing and slow diffusion, up to a free plateau",
    equations: ["y = yInf·(1 − F·exp(−k1·t) − (1 − F)·exp(−k2·t))"],
    needs: [],
    inDataUnits: true,
    sameCurveAs: "pkm",
    parameters: [
      PLATEAU,
      {
        name: "F",
        label: "share that leaves fast",
        unit: "",
        limits: [0, 1],
        defaults: () => shareDefaults(0.5),
      },
      {
        name: "k1",
        label: "rate constant of the fast share",
        unit: "1/[t]",
        defaults: (scales) => freeRate(scales, 6),
      },
      {
        name: "k2",
        label: "rate constant of the slow share",
        unit: "1/[t]",
        defaults: (scales) => freeRate(scales, 1),
      },
    ],
    extract(_, values, times, out) {
      const fast = values[0] * values[1], slow = values[0] - fast;
      for (let i = 0; i < times.length; i++) {
        out[i] = -fast * Math.expm1(-values[2] * times[i]) -
          slow * Math.expm1(-values[3] * times[i]);
      }
    },
    tidy(values) {
      if (values[2] < values[3]) values.set([1 - values[1], values[3], values[2]], 1);
    },
    derived: [{
      ...INITIAL_RATE,
      compute: (_, [yInf, F, k1, k2]) => yInf * (F * k1 + (1 - F) * k2),
    }],
  });
}
