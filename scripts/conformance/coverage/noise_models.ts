/** How often intervals hold the truth under each noise model, for a reaction model and a formula. */
import assert from "node:assert/strict";
import {
  experiment,
  fit,
  type FitOptions,
  type FitResult,
  formula,
  type Model,
  reactionModel,
  readTable,
  simulate,
} from "../../../mod.ts";
import { cell, holds, SETS, type Trial } from "./cell.ts";
import type { Case } from "../suite.ts";

/** A model with its true values, and its true series at any times. */
interface Subject {
  model: Model;
  truth: Record<string, number>;
  columns: string[];
  end: number;
  valuesAt(times: number[]): number[][];
}

const chain = reactionModel("k1, A --> B; k2, B --> C", {
  initial: { A: 10, B: 0, C: 0 },
  parameters: { k1: 0.35, k2: 0.12 },
});

const SUBJECTS: Record<string, Subject> = {
  reaction: {
    model: chain,
    truth: { k1: 0.35, k2: 0.12, "A(0)": 10 },
    columns: ["A", "B"],
    end: 14,
    valuesAt: (times) => ["A", "B"].map((name) => simulate(chain, { times }).values(name)),
  },
  formula: {
    model: formula("a * exp(-k * t)"),
    truth: { a: 10, k: 0.3 },
    columns: ["y"],
    end: 14,
    valuesAt: (times) => [times.map((t) => 10 * Math.exp(-0.3 * t))],
  },
};

/** A noise: the option that describes it, and how it turns a true series into cells. */
interface Noise {
  option: FitOptions["noise"];
  /** The points in each series. Default 16. */
  count?: number;
  add(values: number[], normal: () => number): (number | string)[];
}

function drifting(correlation: number): Noise["add"] {
  return (values, normal) => {
    let error = normal();
    return values.map((f) =>
      f + 0.1 * (error = correlation * error + Math.sqrt(1 - correlation ** 2) * normal())
    );
  };
}

const below = (limit: number) => (value: number): number | string =>
  value < limit ? `<${limit}` : value;
const combined = (values: number[], normal: () => number): number[] =>
  values.map((f) => f + Math.hypot(0.05, 0.08 * f) * normal());

const NOISES: Record<string, Noise> = {
  common: { option: "common", add: (values, normal) => values.map((f) => f + 0.1 * normal()) },
  proportional: {
    option: "proportional",
    add: (values, normal) => values.map((f) => f * (1 + 0.2 * normal())),
  },
  "proportional, 400 points": {
    option: "proportional",
    count: 400,
    add: (values, normal) => NOISES.proportional.add(values, normal),
  },
  combined: { option: "combined", add: combined },
  lognormal: {
    option: "lognormal",
    add: (values, normal) => values.map((f) => f * Math.exp(0.3 * normal())),
  },
  censored: {
    option: "common",
    add: (values, normal) => values.map((f) => f + 0.3 * normal()).map(below(1)),
  },
  "combined and censored": {
    option: "combined",
    add: (values, normal) => combined(values, normal).map(below(0.5)),
  },
  "autocorrelated at 0.6": { option: "autocorrelated", count: 150, add: drifting(0.6) },
  "autocorrelated at 0.9": { option: "autocorrelated", count: 150, add: drifting(0.9) },
};

/** Fits noisy sets of one subject, read as a user's file would be. */
function fitter(
  subject: Subject,
  noise: Noise,
  options: FitOptions = {},
): (normal: () => number) => Promise<FitResult> {
  const { count = 16 } = noise;
  const times = Array.from({ length: count }, (_, i) => subject.end * (i + 1) / count),
    exact = subject.valuesAt(times);
  const parameters = Object.fromEntries(
    Object.entries(subject.truth).map(([name, value]) => [name, { start: 1.5 * value, min: 0 }]),
  );
  return async (normal) => {
    const cells = exact.map((values) => noise.add(values, normal));
    const lines = [
      ["t", ...subject.columns],
      ...times.map((t, i) => [t, ...cells.map((own) => own[i])]),
    ];
    const data = await readTable(
      new TextEncoder().encode(lines.map((line) => line.join("\t")).join("\n")),
    );
    return await fit(subject.model, experiment({ data }), {
      parameters,
      noise: noise.option,
      search: "local",
      threads: 1,
      ...options,
    });
  };
}

/** The share of sets that may be told to use another noise model, although theirs is right. */
const MAX_FALSE_ALARMS = 5;

function isAlarmed({ warnings }: FitResult): boolean {
  return warnings.some(({ code }) => code === "noise-mismatch" || code === "correlated-residuals");
}

/** The coverage of one noise, and how often its own data are warned of. */
function noiseCase(name: string, subject: Subject, noise: Noise, options?: FitOptions): Case {
  const fitOne = fitter(subject, noise, options);
  let alarms = 0;
  const coverage = cell(name, async (normal) => {
    const result = await fitOne(normal);
    alarms += 100 * Number(isAlarmed(result)) / SETS;
    return Object.entries(subject.truth).map(([key, value]) =>
      holds(result.parameters[key].interval, value)
    );
  }, { mean: [noise.option === "autocorrelated" ? 89 : 92, 98] });
  return {
    name,
    async run(): Promise<void> {
      await coverage.run();
      console.log(`    false alarms: ${alarms}%`);
      assert.ok(alarms <= MAX_FALSE_ALARMS, `${alarms}% were warned of`);
    },
  };
}

export const noiseModelCases: Case[] = Object.entries(SUBJECTS).flatMap(([family, subject]) => [
  ...Object.entries(NOISES).map(([name, noise]) => noiseCase(`${family}, ${name}`, subject, noise)),
  ...["proportional", "autocorrelated at 0.6"].map((name) => {
    const fitOne = fitter(subject, {
      ...NOISES[name],
      count: NOISES[name].count ?? 32,
      option: "common",
    });
    const trial: Trial = async (normal) => [isAlarmed(await fitOne(normal))];
    return cell(`${family}, ${name}, warned of under common noise`, trial, { mean: [80, 100] });
  }),
]).concat(
  ["censored", "combined", "autocorrelated at 0.6"].flatMap((name) =>
    (["profile", "bootstrap"] as const).map((intervals) =>
      noiseCase(`formula, ${name}, ${intervals}`, SUBJECTS.formula, NOISES[name], {
        intervals,
        resamples: 80,
      })
    )
  ),
);
