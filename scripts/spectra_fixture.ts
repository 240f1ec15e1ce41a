/** Writes `fixtures/spectra.csv`: `deno run -A scripts/spectra_fixture.ts`. */
import { fileURLToPath } from "node:url";
import { reactionModel, syntheticSpectra, writeTable } from "../mod.ts";

const model = reactionModel("k1, A --> B; k2, B --> C", {
  initial: { A: 1, B: 0, C: 0 },
  parameters: { k1: 0.3, k2: 0.08 },
});
const wavelengths = Array.from({ length: 41 }, (_, l) => 300 + 5 * l);
const { spectra } = syntheticSpectra(model, {
  times: Array.from({ length: 41 }, (_, i) => i),
  wavelengths,
  peaks: {
    A: [{ center: 340, width: 50, height: 0.9 }, { center: 410, width: 70, height: 0.15 }],
    B: [{ center: 400, width: 55, height: 0.7 }],
    C: [{ center: 455, width: 60, height: 0.8 }, { center: 320, width: 60, height: 0.2 }],
  },
  noise: 0.004,
});
await writeTable(fileURLToPath(new URL("../fixtures/spectra.csv", import.meta.url)), {
  columns: ["time (min)", ...wavelengths.map((value) => `${value} nm`)],
  rows: spectra.rows.map((row) => row.map((value) => Number(value.toFixed(4)))),
});
