/**
 * How often the intervals of rate constants from spectra hold the truth. The designs are A → B → C
 * at 41 times and 101 wavelengths, with the faults that real instruments have.
 */
import assert from "node:assert/strict";
import { createRandom, normalSampler } from "../../../lib/numeric/sampling/random.ts";
import {
  BROAD_DRIFTING,
  type Design,
  DESIGNS,
  fitDesign,
  FURTHER_DESIGNS,
} from "../../../tests/spectra/designs.ts";
import type { FitResult } from "../../../mod.ts";
import type { Case } from "../suite.ts";
import { holds, SETS } from "./cell.ts";

const FURTHER_SETS = 150;

/** Whether each constant's interval holds it, and the band of B holds B at the tenth time. */
function held({ parameters, experiments }: FitResult, { rates, course }: Design): boolean[] {
  const { band, x } = experiments[0].curves.find(({ name }) => name === "B")!;
  return [
    ...Object.entries(rates).map(([name, value]) => holds(parameters[name].interval, value)),
    holds([band!.low[9], band!.high[9]], course(x[9])[1]),
  ];
}

function caseOf(name: string, design: Design, runs: number, [least, most]: number[]): Case {
  return {
    name: `spectra, ${name}`,
    async run(): Promise<void> {
      const all: boolean[][] = [];
      let [baselines, equals] = [0, 0];
      for (let seed = 0; seed < runs; seed++) {
        const result = await fitDesign(design, normalSampler(createRandom(seed, 18)));
        all.push(held(result, design));
        baselines += Number(result.warnings.some(({ code }) => code === "baseline"));
        equals += Number(result.alternatives.some(({ estimates }) => estimates));
      }
      const percent = (count: number): number => Number((100 * count / runs).toFixed(1));
      const shares = all[0].map((_, k) => percent(all.filter((one) => one[k]).length));
      const band = shares.pop();
      console.log(
        `  spectra, ${name}: ${shares.join(" / ")}% hold the truth, and ${band}% of bands; ` +
          `a baseline in ${percent(baselines)}%, two orders in ${percent(equals)}%`,
      );
      assert.ok(
        shares.every((share) => share >= least && share <= most),
        `${shares} hold the truth`,
      );
    },
  };
}

/** A case for each design. The limits are about three standard errors of a share of 95%. */
export function spectraCases(): Case[] {
  return [
    ...Object.entries(DESIGNS).map(([name, one]) => caseOf(name, one, SETS, [91, 98])),
    ...Object.entries(FURTHER_DESIGNS).map(([name, one]) =>
      caseOf(name, one, FURTHER_SETS, [89, 100])
    ),
    // This one is known to fall short of 95%. Without the test for a steady drift it is near 70%.
    caseOf("broad bands, steady drift", BROAD_DRIFTING, FURTHER_SETS, [80, 100]),
  ];
}
