import { type ExtractionModel, plainModel } from "../model.ts";
import { exponent } from "./free_plateau.ts";

/** The power law `B`·tⁿ, in the data's own units. It has no plateau. */
export function power(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "power",
    title: "Power law",
    assumes: "A power of the time, which never levels off",
    equations: ["y = B·t^n"],
    needs: [],
    inDataUnits: true,
    parameters: [
      {
        name: "B",
        label: "value after one unit of the axis",
        unit: "[y]/[t]^n",
        defaults({ mass, last }) {
          // The curves that end at the largest value, for the lowest and the highest likely n.
          const ends = [0.1, 2].map((n) => mass / last ** n);
          const range = [Math.min(...ends) / 2, 2 * Math.max(...ends)] as const;
          return { min: 0, max: Infinity, start: mass / Math.sqrt(last), range, log: true };
        },
      },
      exponent(0.5),
    ],
    extract(_, values, times, out) {
      for (let i = 0; i < times.length; i++) out[i] = times[i] && values[0] * times[i] ** values[1];
    },
  });
}
