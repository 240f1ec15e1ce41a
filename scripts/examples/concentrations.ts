/** Fits two reactions in series to measured concentrations, and follows the fit beyond the data. */
import { experiment, fit, reactionModel, readTable, simulate } from "../../mod.ts";

const model = reactionModel("k1, A --> B; k2, B --> C", { initial: { A: 50, B: 0, C: 0 } });
const data = await readTable(new URL("../../fixtures/concentrations.csv", import.meta.url));

const result = await fit(model, experiment({ name: "Batch", data }), {
  parameters: { k1: { min: 1e-3, max: 10 }, k2: { min: 1e-3, max: 10 }, "A(0)": { start: 45 } },
});
console.log(result);

const { k1, k2, "A(0)": start } = result.parameters;
const { end } = simulate(model, {
  parameters: { k1: k1.value, k2: k2.value },
  initial: { A: start.value },
  end: 1000,
  stopAt: { of: "C / (A + B + C)", value: 0.99 },
});
console.log(`The yield of C reaches 99% after ${end.toFixed(0)} min.`);
