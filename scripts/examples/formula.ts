/** Fits Arrhenius' law to rate constants. The data are made up, with Ea = 55 kJ/mol. */
import { experiment, fit, formula } from "../../mod.ts";

const data = {
  columns: ["T (K)", "k (1/min)"],
  rows: [[293, 0.0301], [303, 0.0612], [313, 0.1285], [323, 0.2395], [333, 0.457], [343, 0.792]],
};

// About a middle temperature the two parameters hardly correlate, as they would with a prefactor.
const arrhenius = formula("k = k318 * exp(-Ea / R * (1 / T - 1 / 318))", {
  parameters: { R: 8.314462618e-3 },
});

console.log(
  await fit(arrhenius, experiment({ name: "Six temperatures", data }), {
    parameters: { k318: { start: 0.1 }, Ea: { start: 40 } },
    loss: "relative",
  }),
);
