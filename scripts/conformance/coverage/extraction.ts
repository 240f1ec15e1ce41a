/** How often the intervals of extraction curves hold the truth, when errors add up and runs differ. */
import assert from "node:assert/strict";
import {
  compare,
  extractionModels,
  fit,
  type FitOptions,
  type FitResult,
  forecast,
  pkm,
  posterior,
  scaleUp,
} from "../../../mod.ts";
import {
  type Design,
  DESIGNS,
  noisyCurve,
  noisyRun,
  type Subject,
  SUBJECTS,
  TIMES,
  trueTotals,
} from "./extraction_designs.ts";
import { cell, holds, percentages, SETS, type Target, type Trial } from "./cell.ts";
import { median } from "../../../lib/numeric/stats/statistics.ts";
import type { Case } from "../suite.ts";

const ON_TARGET: Target = { mean: [92, 99], worst: 88 };
/** These designs are known to fall short. Their limits only keep them from getting worse. */
const SHORT: Record<string, Target> = {
  a1: { mean: [92, 100] },
  f2: { mean: [84, 99] },
  g1: { mean: [70, 99] },
};

/** Two runs that differ by a scale may happen to agree, and then hide it. */
const TWO_RUNS_APART: Target = { mean: [87, 99], worst: 84 };

const { sovova, zekovic } = SUBJECTS;

function heldBy(
  { parameters }: Pick<FitResult, "parameters">,
  truth: Record<string, number>,
): boolean[] {
  return Object.entries(truth).map(([name, value]) => holds(parameters[name].interval, value));
}

function ofParameters(subject: Subject, design: Design, options: FitOptions = {}): Trial {
  return async (normal, seed) => {
    const curve = noisyCurve(subject, design, normal);
    return heldBy(await fit(subject.model, curve, { ...options, seed, threads: 1 }), subject.truth);
  };
}

/** Two runs of these designs hold the truth 98% of the time, which 400 sets cannot tell from 99%. */
const setsFor = (id: string): number => ["a2", "b2", "e2"].includes(id) ? 3 * SETS : SETS;

const tableCases = Object.entries(SUBJECTS).flatMap(([name, subject]) =>
  (name === "sovova" ? [10, 17, 25] : [17]).flatMap((count) =>
    Object.entries(DESIGNS).map(([id, design]) =>
      cell(
        `${name}, ${count} times, ${id}`,
        ofParameters({ ...subject, times: TIMES[count] }, design),
        SHORT[id] ?? ON_TARGET,
        setsFor(id),
      )
    )
  )
);

/** The price of not knowing that the readings are independent. */
const widthCases = Object.entries(SUBJECTS).flatMap(([name, subject]) =>
  ["a1", "a2", "a3"].map((id): Case => ({
    name: `${name}, ${id}, width over that under common noise`,
    async run(): Promise<void> {
      const ratios: number[] = [];
      await percentages(this.name, async (normal) => {
        const curve = noisyCurve(subject, DESIGNS[id], normal);
        const [own, plain] = [
          await fit(subject.model, curve),
          await fit(subject.model, curve, { noise: "common" }),
        ];
        const widthIn = ({ parameters }: FitResult, key: string): number => {
          const [low, high] = parameters[key].interval ?? [0, Infinity];
          return (high ?? Infinity) - (low ?? 0);
        };
        for (const key of Object.keys(subject.truth)) {
          ratios.push(widthIn(own, key) / widthIn(plain, key) || Infinity);
        }
        return [];
      });
      console.log(`  ${this.name}: ${median(ratios).toFixed(2)}`);
      assert.ok(median(ratios) <= (id === "a1" ? 5 : 1.3));
    },
  }))
);

/** A pilot plant with an oil seed, sampled evenly. Its curve ends near 600 g. */
const pilot: Subject = {
  model: sovova.model,
  truth: { kya: 4e-3, kxa: 1.2e-4, xkRatio: 0.45 },
  bed: {
    x0: 0.35,
    solidMass: 2000,
    flowRate: 400,
    solubility: 0.012,
    solventDensity: 0.91,
    bedHeight: 40,
    bedDiameter: 12,
  },
  times: Array.from({ length: 14 }, (_, i) => 20 * (i + 1)),
};

/** Three curves that share `xkRatio`. The second is ten times as large, and so is its noise. */
function ofSeveralCurves(design: Design): Trial {
  const subjects = [[1, 9.9, 1], [10, 99, 0.8], [1, 14, 1.4]].map(([size, flowRate, speed]) => ({
    size,
    ...sovova,
    truth: { ...sovova.truth, kya: speed * sovova.truth.kya, kxa: speed * sovova.truth.kxa },
    bed: { ...sovova.bed, solidMass: 100 * size, bedHeight: 9.2 * size, flowRate },
  }));
  return async (normal) => {
    const curves = subjects.map((own) =>
      noisyCurve(own, { ...design, onFlask: own.size * design.onFlask! }, normal)
    );
    const { experiments } = await fit(curves, { threads: 1 });
    const each = subjects.map(({ truth }, e) => heldBy(experiments[e], truth));
    return [...each.flatMap((held) => held.slice(0, 2)), each[0][2]];
  };
}

/** One fast share and one that never comes out, so that the slow rate ends on 0 half of the time. */
const onBound: Subject = { ...zekovic, model: pkm(), truth: { k1: 0.6, k2: 3e-4, k3: 0 } };

/** What follows from a Sovová fit: a derived quantity, the bands, a scale-up and a forecast. */
async function ofConsequences(normal: () => number, seed: number): Promise<boolean[]> {
  const result = await fit(noisyCurve(sovova, DESIGNS.c2, normal));
  const exact = await fit(noisyCurve(sovova, { runs: 1 }, normal), { parameters: sovova.truth });
  const [{ x, band, predictionBand }] = result.experiments[0].curves, i = x.indexOf(180);
  const place = sovova.times.indexOf(180), total = trueTotals(sovova)[place];
  const plant = { solidMass: "10 kg", recovery: 0.5 };
  const { quantiles } =
    (await forecast(result, { times: [180], samples: 256, seed, threads: 1 })).outputs.extract;
  return [
    holds(result.derived.tCer?.interval, exact.derived.tCer.value),
    holds([band!.low[i], band!.high[i]], total),
    holds(
      [predictionBand!.low[i], predictionBand!.high[i]],
      noisyRun(sovova, DESIGNS.c2, normal)[place],
    ),
    holds(scaleUp(result, plant).derived.time.interval, scaleUp(exact, plant).derived.time.value),
    holds([quantiles[0][0], quantiles[2][0]], total),
  ];
}

function ofPosterior(design: Design): Trial {
  return async (normal, seed) => {
    const options = { seed, chains: 1, samples: 400, warmup: 100, threads: 1 };
    const { parameters } = await posterior(
      zekovic.model,
      noisyCurve(zekovic, design, normal),
      options,
    );
    return Object.entries(zekovic.truth).map(([name, value]) =>
      holds(parameters[name].interval, value)
    );
  };
}

const furtherCases: Case[] = [
  cell("pilot plant, one run", ofParameters(pilot, { runs: 1, onFlask: 1.5 }), ON_TARGET),
  cell(
    "pilot plant, two runs",
    ofParameters(pilot, { runs: 2, onFlask: 1.5, scale: 0.02 }),
    TWO_RUNS_APART,
  ),
  cell("sovova, d2, with gaps", async (normal) => {
    const curve = noisyCurve(sovova, DESIGNS.d2, normal, (row, run) => (row + 2 * run) % 5 === 3);
    return heldBy(await fit(curve), sovova.truth);
  }, ON_TARGET),
  cell("sovova, c3, as three curves at their own times", async (normal) => {
    const curves = [10, 17, 25].map((count) =>
      noisyCurve({ ...sovova, times: TIMES[count] }, DESIGNS.g1, normal)
    );
    const parameters = { kya: { shared: true }, kxa: { shared: true } };
    return heldBy(await fit(curves, { parameters }), sovova.truth);
  }, ON_TARGET),
  cell("three curves of different sizes, b1", ofSeveralCurves(DESIGNS.b1), ON_TARGET),
  cell("three curves of different sizes, c2", ofSeveralCurves(DESIGNS.c2), TWO_RUNS_APART),
  cell("pkm, b2, a rate on its bound", async (normal) => {
    const { k1, k2 } = onBound.truth;
    return heldBy(await fit(onBound.model, noisyCurve(onBound, DESIGNS.b2, normal)), { k1, k2 });
  }, ON_TARGET),
  cell("sovova, c2, tCer, bands, scale-up and forecast", ofConsequences, ON_TARGET),
  ...["b1", "c2"].flatMap((id) => [
    cell(
      `sovova, ${id}, profile`,
      ofParameters(sovova, DESIGNS[id], { intervals: "profile" }),
      ON_TARGET,
    ),
    cell(
      `sovova, ${id}, bootstrap`,
      ofParameters(sovova, DESIGNS[id], { intervals: "bootstrap", resamples: 120 }),
      ON_TARGET,
    ),
    cell(`zekovic, ${id}, posterior`, ofPosterior(DESIGNS[id]), ON_TARGET),
  ]),
];

/** The models with a free plateau. Among those too, the true model wins less often. */
const EMPIRICAL = ["first-order", "peleg", "weibull", "power", "two-site"];

/** How often the true model comes first among the others, or is called indistinguishable from the first. */
const rankingCases = ["sovova", "zekovic"].flatMap((name) =>
  ["b1", "c2"].map((id): Case => ({
    name: `${name}, ${id}, true model first or tied`,
    async run(): Promise<void> {
      const models = extractionModels().filter(({ name }) => !EMPIRICAL.includes(name));
      const [common, cumulative] = await percentages(this.name, async (normal) => {
        const curve = noisyCurve(SUBJECTS[name], DESIGNS[id], normal), found = [];
        for (const noise of ["common", "cumulative"] as const) {
          const { ranking } = await compare(models, curve, { noise, threads: 1 });
          found.push((ranking.find(({ model }) => model === name)!.delta ?? Infinity) < 2);
        }
        return found;
      });
      console.log(`  ${this.name}: ${common}% under common noise, ${cumulative}% under cumulative`);
      assert.ok(cumulative >= 80);
    },
  }))
);

export const extractionCases: Case[] = [
  ...tableCases,
  ...widthCases,
  ...furtherCases,
  ...rankingCases,
];
