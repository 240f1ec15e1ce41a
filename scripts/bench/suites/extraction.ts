/** Extraction fits against SFEModeling's default budget, scipy, and their own size. */
import { fileURLToPath } from "node:url";
import { createRandom, normalSampler } from "../../../lib/numeric/sampling/random.ts";
import {
  compare,
  type ExtractionCurve,
  extractionCurve,
  extractionModels,
  fit,
  loadStudy,
  readTable,
  sovova,
} from "../../../mod.ts";
import { assertClose } from "../../../tests/testing.ts";
import { findPython, ms, run, runC, runPython, type Suite, timeMs } from "../measure.ts";

const path = (name: string): string => fileURLToPath(new URL(`../../../${name}`, import.meta.url));
const study = await loadStudy(path("fixtures/mateus.toml"));
const { data: _, name: __, ...given } = study.experiments[0].toSpec();
const { rows } = await readTable(path("fixtures/mateus.txt"));

/** The Mateus data with a little fresh noise, so that no two timed fits are the same. */
function table(round: number): number[][] {
  const normal = normalSampler(createRandom(round));
  return rows.map(([t, ...masses]) => [t, ...masses.map((mass) => mass * (1 + 0.005 * normal()))]);
}

function curves(from: number, count: number): ExtractionCurve[] {
  return Array.from(
    { length: count },
    (_, i) => extractionCurve({ ...given, data: table(from + i) }),
  );
}

async function timeCommand(command: string, args: (round: number) => string[]): Promise<number> {
  return await timeMs(async (round) => {
    const { ok, errors } = await run(command, args(round));
    if (!ok) throw new Error(errors);
  }, { warmups: 2, rounds: 9 });
}

/** The findings. */
export const measure: Suite = async function* () {
  const many = curves(0, 400);
  const exact = await timeMs((round) => fit(many[round]), { warmups: 200, rounds: 200 });
  const grid = await timeMs((round) => fit(sovova({ nh: 5 }), many[round]));
  const all = await timeMs((round) => compare(extractionModels(), many[round]), { warmups: 10 });
  const baseline = await runC<{ ms: number }>("sovova_grid.c");
  const timings = [["default fit", exact, 500], ["grid fit", grid, 15], [
    "all the models",
    all,
    10,
  ]] as const;
  for (const [what, time, atLeast] of timings) {
    const name = `50,000 grid evaluations in C / ${what}`;
    yield baseline
      ? {
        name,
        ratio: baseline.ms / time,
        atLeast,
        detail: `${ms(baseline.ms)} against ${ms(time)}`,
      }
      : { name, skipped: "gcc is not installed" };
  }

  const conditions = Object.fromEntries(
    Object.entries(many[0].conditions).map(([name, { value }]) => [name, value]),
  );
  const tables = Array.from({ length: 40 }, (_, round) => table(round));
  const scipy = await runPython<{ ms: number; objectives: number[] }>("sovova_scipy.py", {
    conditions,
    tables,
  });
  const name = "one local fit in scipy / default (global) fit";
  if (scipy) {
    for (const [i, objective] of scipy.objectives.entries()) {
      assertClose((await fit(many[i])).objective, objective, { rtol: 1e-6 });
    }
    yield { name, ratio: scipy.ms / exact, detail: `${ms(scipy.ms)} against ${ms(exact)}` };
  } else yield { name, skipped: "scipy is not installed" };

  const together = (count: number): Promise<number> =>
    timeMs((round) => fit(many.slice(20 * round, 20 * round + count), { threads: 1 }), {
      warmups: 2,
      rounds: 7,
    });
  const [ten, hundred] = [await together(10), await together(100)];
  yield {
    name: "100 curves together / 10",
    ratio: hundred / ten,
    atMost: 15,
    detail: `${ms(hundred)} against ${ms(ten)}`,
  };

  const python = await findPython();
  const whole = "the whole fit command / importing scipy.optimize";
  if (!python) return yield { name: whole, skipped: "scipy is not installed" };
  const command = await timeCommand(
    Deno.execPath(),
    (
      round,
    ) => [
      "run",
      "-A",
      path("tui/main.ts"),
      "fit",
      path("fixtures/mateus.toml"),
      "--seed",
      `${round}`,
    ],
  );
  const importing = await timeCommand(python, () => ["-c", "import scipy.optimize"]);
  yield {
    name: whole,
    ratio: command / importing,
    atMost: 1,
    detail: `${ms(command)} against ${ms(importing)}`,
  };
};
