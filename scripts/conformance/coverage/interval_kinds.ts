/** Each kind of interval on seven points with independent noise. */
import {
  type Experiment,
  experiment,
  fit,
  type FitOptions,
  formula,
  posterior,
  reactionModel,
  simulate,
} from "../../../mod.ts";
import { cell, holds, type Target, type Trial } from "./cell.ts";
import type { Case } from "../suite.ts";

const TRUTH = { k1: 0.7, k2: 0.2 };
const TIMES = [0.5, 1, 2, 3, 5, 7, 10];
const NOISE = 0.03;

const chain = reactionModel("k1, A --> B; k2, B --> C", {
  initial: { A: 1, B: 0, C: 0 },
  parameters: TRUTH,
});
/** The same B in closed form, which is quick enough to sample hundreds of posteriors. */
const closed = formula("k1 / (k2 - k1) * (exp(-k1 * t) - exp(-k2 * t))");
const parameters = { k1: { start: 0.7, min: 0, max: 10 }, k2: { start: 0.2, min: 0, max: 10 } };

/** Seven noisy values of B, so five degrees of freedom. */
function measured(normal: () => number, column: string): Experiment {
  const rows = simulate(chain, { times: TIMES }).values("B").map((
    y,
    i,
  ) => [TIMES[i], y + NOISE * normal()]);
  return experiment({ data: { columns: ["t", column], rows } });
}

const ofParameters = (intervals: FitOptions["intervals"]): Trial => async (normal, seed) => {
  const options = {
    parameters,
    intervals,
    seed,
    search: "local",
    resamples: 200,
    threads: 1,
  } as const;
  const result = await fit(chain, measured(normal, "B"), options);
  return Object.entries(TRUTH).map(([name, value]) =>
    holds(result.parameters[name].interval, value)
  );
};

const ofBand = (kind: "band" | "predictionBand"): Trial => async (normal) => {
  const [curve] =
    (await fit(chain, measured(normal, "B"), { parameters, search: "local" })).experiments[0]
      .curves;
  const value = simulate(chain, { end: 10 }).at("B", curve.x[50]) +
    (kind === "band" ? 0 : NOISE * normal());
  return [holds([curve[kind]!.low[50], curve[kind]!.high[50]], value)];
};

const TRIALS: Record<string, Trial> = {
  linear: ofParameters("linear"),
  profile: ofParameters("profile"),
  bootstrap: ofParameters("bootstrap"),
  "confidence band": ofBand("band"),
  "prediction band": ofBand("predictionBand"),
  async posterior(normal, seed): Promise<boolean[]> {
    const options = {
      parameters,
      seed,
      search: "local",
      chains: 1,
      samples: 500,
      warmup: 150,
    } as const;
    const found = await posterior(closed, measured(normal, "y"), options);
    return Object.entries(TRUTH).map(([name, value]) =>
      holds(found.parameters[name].interval, value)
    );
  },
};

/** Three standard errors on either side of 95%. */
const TARGET: Target = { mean: [91.7, 98.3] };

export const intervalKindCases: Case[] = Object.entries(TRIALS).map(([name, trial]) =>
  cell(name, trial, TARGET)
);
