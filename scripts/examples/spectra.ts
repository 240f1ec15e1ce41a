/** Makes spectra with a drifting baseline, finds the drift, and fits the rate constants through it. */
import { diagnoseSpectra, experiment, fit, reactionModel, syntheticSpectra } from "../../mod.ts";

const model = reactionModel("k1, A --> B; k2, B --> C", { initial: { A: 1, B: 0, C: 0 } });
const { spectra } = syntheticSpectra(model, {
  parameters: { k1: 0.3, k2: 0.08 },
  times: Array.from({ length: 41 }, (_, i) => i),
  wavelengths: Array.from({ length: 41 }, (_, l) => 300 + 5 * l),
  peaks: {
    A: [{ center: 340, width: 50, height: 0.9 }],
    B: [{ center: 400, width: 55, height: 0.7 }],
    C: [{ center: 455, width: 60, height: 0.8 }],
  },
  noise: 0.002,
});
for (const row of spectra.rows) {
  for (let l = 1; l < row.length; l++) row[l] += 0.1 * (row[0] / 40) ** 2;
}

const parameters = { k1: { start: 0.5, max: 10 }, k2: { start: 0.05, max: 10 } };
console.log((await diagnoseSpectra(spectra, { model, parameters })).equivalency?.advice);
console.log(await fit(model, experiment({ spectra, unwanted: "varying" }), { parameters }));
