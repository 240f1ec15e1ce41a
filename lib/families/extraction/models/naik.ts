import { formatNumber } from "../../../base/text.ts";
import { TOTAL, TOTAL_EQUATION, totalOf } from "../definition.ts";
import { type ExtractionModel, plainModel } from "../model.ts";

/** A hyperbola that reaches half of its plateau, the share `f` of the total, at the time `b`. */
export function naik(...none: []): ExtractionModel {
  return plainModel(none, {
    name: "naik",
    title: "Naik",
    assumes: "An empirical hyperbola, like a Langmuir isotherm in time",
    equations: ["E = f·mT·t/(b + t)", TOTAL_EQUATION],
    needs: TOTAL,
    parameters: [
      {
        name: "f",
        label: "plateau over x0 × solid mass",
        unit: "",
        defaults: ({ recovery }) => ({
          min: 0,
          max: 100,
          start: 1.5 * recovery,
          range: [0.8 * recovery, 3],
          log: true,
        }),
      },
      {
        name: "b",
        label: "time to half of the plateau",
        unit: "s",
        defaults: ({ first, last, recovery }) => ({
          min: 1e-3 * first,
          max: 1e3 * last / recovery,
          start: last / 2,
          range: [0.1 * first, 5 * last / recovery],
          log: true,
        }),
      },
    ],
    extract(bed, values, times, out) {
      const plateau = totalOf(bed) * values[0];
      for (let i = 0; i < times.length; i++) {
        out[i] = times[i] && plateau * times[i] / (values[1] + times[i]);
      }
    },
    review: ({ parameters }) =>
      Object.entries(parameters).filter(([key, { value }]) => key.startsWith("f") && value > 1)
        .map(([key, { value }]) => ({
          code: "plateau-above-x0",
          message:
            `${key} is ${formatNumber(value)}, so the fitted curve levels off above x0 × solid ` +
            "mass. Do not extrapolate it; fix f at 1 if x0 is well known.",
        })),
  });
}
