/** Fits an extraction curve, ranks the models, and scales the run up a hundredfold. */
import {
  compare,
  extractionCurve,
  extractionModels,
  fit,
  readTable,
  scaleUp,
  sovova,
} from "../../mod.ts";

const curve = extractionCurve({
  data: await readTable(new URL("../../fixtures/mateus.txt", import.meta.url)),
  x0: 0.069,
  solidMass: 100.01,
  flowRate: "9.9 g/min",
  solubility: 0.003166,
  solventDensity: 0.78023,
  bedHeight: 9.2,
  bedDiameter: 5.42,
});

const result = await fit(sovova(), curve, { intervals: "profile" });
console.log(result);
console.log(await compare(extractionModels(), curve));
console.log(scaleUp(result, { solidMass: "10 kg", recovery: "50%" }));
