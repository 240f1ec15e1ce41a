import { type Bed, residenceTime } from "../conditions.ts";
import { rateDefaults, TOTAL, TOTAL_EQUATION, totalOf } from "../definition.ts";
import { type ExtractionModel, plainModel } from "../model.ts";

/** The published form ends above the extractable total by this factor. */
function overshoot(bed: Bed, values: Float64Array): number {
  const a = values[0] * residenceTime(bed);
  return a === 0 ? 1 : Math.expm1(a) / a;
}

/** First-order desorption into plug flow, with the rate constant `kd`. */
export function tanLiou(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "tan-liou",
    title: "Tan–Liou",
    assumes: "First-order desorption into solvent that is far from saturated",
    equations: [
      "E = mT·((exp(a) − 1)/a)·(1 − exp(−kd·t)), a = kd·(residence time)",
      TOTAL_EQUATION,
    ],
    needs: [...TOTAL, "flowRate", "solventDensity", "bedHeight", "bedDiameter", "solidDensity"],
    parameters: [{
      name: "kd",
      label: "desorption rate constant",
      unit: "1/s",
      defaults: rateDefaults,
    }],
    extract(bed, values, times, out) {
      const plateau = totalOf(bed) * overshoot(bed, values);
      for (let i = 0; i < times.length; i++) out[i] = -plateau * Math.expm1(-values[0] * times[i]);
    },
    derived: [{
      name: "plateau",
      label: "final extract over x0 × solid mass",
      unit: "",
      compute: overshoot,
    }],
  });
}
