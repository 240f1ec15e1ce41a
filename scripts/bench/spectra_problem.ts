/** Spectra like those of KIPET's example 2: A → B → C, three similar bands, noise of 0.0014. */
import type { Table } from "../../lib/data/table.ts";
import type { FitResult } from "../../lib/fit/result/result.ts";
import { linspace } from "../../lib/numeric/stats/statistics.ts";
import { reactionModel } from "../../lib/families/reaction/model.ts";
import { syntheticSpectra } from "../../lib/families/spectra/synthetic.ts";
import { experiment } from "../../lib/families/experiment.ts";
import { fit } from "../../lib/study/commands/fit.ts";
import { peakMegabytes } from "./peak_memory.ts";

const model = reactionModel("k1, A --> B; k2, B --> C", { initial: { A: 1, B: 0, C: 0 } });

/** A table of so many times and wavelengths. */
export function chainSpectra(times: number, wavelengths: number): Table {
  const base = { center: 2100, width: 3000, height: 0.09 };
  const bands = (center: number) => [base, { center, width: 120, height: 0.03 }];
  return syntheticSpectra(model, {
    parameters: { k1: 1.97, k2: 0.201 },
    times: linspace(0, 9.9667, times),
    wavelengths: linspace(1610, 2600, wavelengths),
    peaks: { A: bands(1800), B: bands(2100), C: bands(2350) },
    noise: 0.0014,
  }).spectra;
}

/**
 * A local fit from the table on, with its covariance and matrices. `turn` varies the start.
 *
 * @param noise `"common"` is the fit alone, as the peer does it, without the default's tests.
 */
export function fitChain(
  spectra: Table,
  turn: number,
  noise: "auto" | "common" = "common",
): Promise<FitResult> {
  const shift = 1 + 1e-3 * (turn % 6);
  return fit(model, experiment({ spectra }), {
    parameters: { k1: { start: 2 * shift, max: 5 }, k2: { start: 0.2 * shift, max: 3 } },
    search: "local",
    noise,
  });
}

// Run by itself, this fits the largest table and prints its peak memory in MB.
if (import.meta.main) {
  const { status } = await fitChain(chainSpectra(1000, 2000), 0, "auto");
  if (status !== "converged") throw new Error(status);
  console.log(String(peakMegabytes()));
}
