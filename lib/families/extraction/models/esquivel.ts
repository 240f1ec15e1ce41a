import { rateDefaults, TOTAL, TOTAL_EQUATION, totalOf } from "../definition.ts";
import { type ExtractionModel, plainModel } from "../model.ts";

/** A single exponential, with the rate constant `k1`. */
export function esquivel(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "esquivel",
    title: "Esquível",
    assumes: "All the solute leaves at one first-order rate",
    equations: ["E = mT·(1 − exp(−k1·t))", TOTAL_EQUATION],
    needs: TOTAL,
    parameters: [{ name: "k1", label: "rate constant", unit: "1/s", defaults: rateDefaults }],
    extract(bed, values, times, out) {
      const total = totalOf(bed);
      for (let i = 0; i < times.length; i++) out[i] = -total * Math.expm1(-values[0] * times[i]);
    },
  });
}
