/** A campaign under three laws, against one local fit in scipy and against its own size. */
import { createRandom, normalSampler } from "../../../lib/numeric/sampling/random.ts";
import { type ExtractionCurve, fit } from "../../../mod.ts";
import { assertClose } from "../../../tests/testing.ts";
import { BED, LAWS, noisyCampaign, SETTINGS } from "../../campaign_design.ts";
import { ms, runPython, type Suite, timeMs } from "../measure.ts";

/** Campaigns with fresh noise, each of so many times the twelve runs. */
function campaigns(count: number, repeats: number): ExtractionCurve[][] {
  const settings = Array.from({ length: repeats }, () => SETTINGS).flat();
  return Array.from(
    { length: count },
    (_, i) => noisyCampaign(normalSampler(createRandom(i)), settings),
  );
}

/** The findings. */
export const measure: Suite = async function* () {
  const [small, large] = [campaigns(100, 1), campaigns(12, 10)];
  const options = { parameters: LAWS, threads: 1 };
  const twelve = await timeMs((round) => fit(small[round], options), { warmups: 60, rounds: 40 });
  const many = await timeMs((round) => fit(large[round], options), { warmups: 3, rounds: 9 });
  const runs = small.slice(0, 25).map((curves) =>
    curves.map((curve) => ({
      ...Object.fromEntries(Object.entries(curve.conditions).map(([key, one]) => [key, one.value])),
      data: (curve.toSpec().data as { rows: number[][] }).rows,
    }))
  );
  const scipy = await runPython<{ ms: number; objectives: number[] }>("campaign_scipy.py", {
    bed: BED,
    campaigns: runs,
  });
  const name = "one local fit of 12 runs under laws in scipy / default (global) fit";
  if (scipy) {
    for (const [i, objective] of scipy.objectives.entries()) {
      assertClose((await fit(small[i], options)).objective, objective, { rtol: 1e-6 });
    }
    const detail = `${ms(scipy.ms)} against ${ms(twelve)}`;
    yield { name, ratio: scipy.ms / twelve, atLeast: 10, detail };
  } else yield { name, skipped: "scipy is not installed" };
  const detail = `${ms(many)} against ${ms(twelve)}`;
  yield { name: "120 runs under laws / 12", ratio: many / twelve, atMost: 15, detail };
};
