/** Writes `fixtures/twelve-runs.xlsx`: `deno run -A scripts/campaign_fixture.ts`. */
import { createRandom, normalSampler } from "../lib/numeric/sampling/random.ts";
import { utils, write } from "../lib/deps/xlsx.ts";
import { BED, measuredExtract, MINUTES, SETTINGS, trueExtract } from "./campaign_design.ts";

const normal = normalSampler(createRandom(12));
const names = SETTINGS.map((_, r) => `R${r + 1}`);
const runs = SETTINGS.map((setting) => measuredExtract(trueExtract(setting), normal));
const sheets = {
  Extract: [
    ["Time (min)", ...names.map((name) => `${name} (g)`)],
    ...MINUTES.map((t, i) => [t, ...runs.map((totals) => Number(totals[i].toFixed(3)))]),
  ],
  Conditions: [
    ["Run", "P (bar)", "T (°C)", "Flow (g/min)", "Solid mass (g)"],
    ...SETTINGS.map(({ pressure, temperature, flowRate }, r) => {
      return [names[r], pressure, temperature, flowRate, BED.solidMass];
    }),
  ],
};
const book = utils.book_new();
for (const [name, rows] of Object.entries(sheets)) {
  utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
}
const bytes = new Uint8Array(write(book, { type: "array", bookType: "xlsx", compression: true }));
await Deno.writeFile(new URL("../fixtures/twelve-runs.xlsx", import.meta.url), bytes);
