import { rateDefaults, shareDefaults, TOTAL, TOTAL_EQUATION, totalOf } from "../definition.ts";
import { type ExtractionModel, plainModel } from "../model.ts";

/** An exponential that reaches the share `k1` of the extractable total at the rate `k2`. */
export function zekovic(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "zekovic",
    title: "Žeković",
    assumes: "Only part of the solute is accessible, and leaves at one rate",
    equations: ["E = mT·k1·(1 − exp(−k2·t))", TOTAL_EQUATION],
    needs: TOTAL,
    parameters: [
      {
        name: "k1",
        label: "accessible share of the solute",
        unit: "",
        defaults: ({ recovery }) => shareDefaults(recovery),
      },
      {
        name: "k2",
        label: "rate constant",
        unit: "1/s",
        defaults: (scales) => rateDefaults(scales, 2 / scales.recovery),
      },
    ],
    extract(bed, values, times, out) {
      const plateau = totalOf(bed) * values[0];
      for (let i = 0; i < times.length; i++) out[i] = -plateau * Math.expm1(-values[1] * times[i]);
    },
  });
}
