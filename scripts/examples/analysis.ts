/** Fits two reactions in series, then asks when the intermediate peaks and how to get more of it. */
import { cheapestIntervention, forecast, loadStudy, runStudy, sobol } from "../../mod.ts";

const result = await runStudy(
  await loadStudy(new URL("../../fixtures/concentrations.toml", import.meta.url)),
);

console.log(await forecast(result, { of: "B", times: [5, 10, 20, 90], samples: 512 }));
console.log(
  await sobol(result, {
    of: "B",
    at: "maximum",
    bounds: { k1: [0.1, 0.3], k2: [0.02, 0.08] },
    samples: 256,
  }),
);
console.log(
  await cheapestIntervention(result, { reach: "B > 35", bounds: { k1: [0.1, 2] }, cost: "k1" }),
);
