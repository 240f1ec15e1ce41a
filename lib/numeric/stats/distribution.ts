/** Distributions as users write them, such as `"normal(1.5, 0.2)"`: priors, and uncertain values. */
import { InputError } from "../../base/errors.ts";
import { quote, suggest } from "../../base/text.ts";
import { z } from "../../deps/zod.ts";
import { jStat } from "./statistics.ts";

/** A distribution on the real line. */
export interface Distribution {
  /** The least and the greatest value that it allows. */
  support: [number, number];
  /** The logarithm of the density within the support, less a constant. */
  logDensity(x: number): number;
  /** The derivative of that. */
  slope(x: number): number;
  quantile(probability: number): number;
}

interface Family {
  /** The arguments' names. Those in `positive` must be above zero. */
  names: string[];
  positive: number[];
  make(...args: number[]): Distribution;
}

/** The quantile of the standard normal distribution. */
export function normalQuantile(probability: number): number {
  return jStat.normal.inv(probability, 0, 1);
}

function normal(mean: number, sd: number): Distribution {
  return {
    support: [-Infinity, Infinity],
    logDensity: (x) => -0.5 * ((x - mean) / sd) ** 2,
    slope: (x) => (mean - x) / sd ** 2,
    quantile: (p) => mean + sd * normalQuantile(p),
  };
}

function uniform(low: number, high: number): Distribution {
  const quantile = (p: number): number => low + p * (high - low);
  return { support: [low, high], logDensity: () => 0, slope: () => 0, quantile };
}

function gamma(shape: number, scale: number): Distribution {
  return {
    support: [0, Infinity],
    logDensity: (x) => (shape - 1) * Math.log(x) - x / scale,
    slope: (x) => (shape - 1) / x - 1 / scale,
    quantile: (p) => scale * jStat.gamma.inv(p, shape, 1),
  };
}

function student(freedom: number, centre: number, scale: number): Distribution {
  return {
    support: [-Infinity, Infinity],
    logDensity: (x) => -(freedom + 1) / 2 * Math.log1p(((x - centre) / scale) ** 2 / freedom),
    slope: (x) => (freedom + 1) * (centre - x) / (freedom * scale ** 2 + (x - centre) ** 2),
    quantile: (p) => centre + scale * jStat.studentt.inv(p, freedom),
  };
}

/** The distribution of e^X. */
function exponentiated(of: Distribution): Distribution {
  return {
    support: [Math.exp(of.support[0]), Math.exp(of.support[1])],
    logDensity: (x) => of.logDensity(Math.log(x)) - Math.log(x),
    slope: (x) => (of.slope(Math.log(x)) - 1) / x,
    quantile: (p) => Math.exp(of.quantile(p)),
  };
}

/** The distribution of |X|, where X is symmetric about zero. */
function folded(of: Distribution): Distribution {
  return { ...of, support: [0, Infinity], quantile: (p) => of.quantile((1 + p) / 2) };
}

const FAMILIES: Record<string, Family> = {
  normal: { names: ["mean", "sd"], positive: [1], make: normal },
  lognormal: {
    names: ["mean of the log", "sd of the log"],
    positive: [1],
    make: (mean, sd) => exponentiated(normal(mean, sd)),
  },
  uniform: { names: ["low", "high"], positive: [], make: uniform },
  loguniform: {
    names: ["low", "high"],
    positive: [0, 1],
    make: (low, high) => ({
      ...exponentiated(uniform(Math.log(low), Math.log(high))),
      support: [low, high],
    }),
  },
  halfnormal: { names: ["scale"], positive: [0], make: (scale) => folded(normal(0, scale)) },
  halfcauchy: { names: ["scale"], positive: [0], make: (scale) => folded(student(1, 0, scale)) },
  exponential: { names: ["mean"], positive: [0], make: (mean) => gamma(1, mean) },
  gamma: { names: ["shape", "scale"], positive: [0, 1], make: gamma },
  inversegamma: {
    names: ["shape", "scale"],
    positive: [0, 1],
    make: (shape, scale) => ({
      support: [0, Infinity],
      logDensity: (x) => -(shape + 1) * Math.log(x) - scale / x,
      slope: (x) => (scale / x - shape - 1) / x,
      quantile: (p) => scale / jStat.gamma.inv(1 - p, shape, 1),
    }),
  },
  beta: {
    names: ["a", "b"],
    positive: [0, 1],
    make: (a, b) => ({
      support: [0, 1],
      logDensity: (x) => (a - 1) * Math.log(x) + (b - 1) * Math.log1p(-x),
      slope: (x) => (a - 1) / x - (b - 1) / (1 - x),
      quantile: (p) => jStat.beta.inv(p, a, b),
    }),
  },
  cauchy: {
    names: ["centre", "scale"],
    positive: [1],
    make: (centre, scale) => student(1, centre, scale),
  },
  student: { names: ["degrees of freedom", "centre", "scale"], positive: [0, 2], make: student },
};

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** The distribution of factor·X + offset. */
function rescaled(of: Distribution, factor: number, offset: number): Distribution {
  const [to, from] = [
    (x: number): number => factor * x + offset,
    (x: number): number => (x - offset) / factor,
  ];
  return {
    support: [to(of.support[0]), to(of.support[1])],
    logDensity: (x) => of.logDensity(from(x)),
    slope: (x) => of.slope(from(x)) / factor,
    quantile: (p) => to(of.quantile(p)),
  };
}

/**
 * Reads a distribution, which a unit may follow: `"normal(40, 2) degC"`.
 *
 * @param read Turns a number with that unit, such as `"1 degC"`, into the value's own unit.
 * @throws {InputError} If the text is no distribution. The message follows the name of a key.
 */
export function parseDistribution(text: string, read: (quantity: string) => number): Distribution {
  const refuse = (cause: string): never => {
    throw new InputError(cause);
  };
  const [, word, list, unit] =
    /^\s*([a-z][a-z_ -]*?)\s*\(((?:[^()]|\([^()]*\))*)\)\s*(.*?)\s*$/i.exec(text) ??
      refuse(`must be a distribution such as "normal(1.5, 0.2)", found ${quote(text)}`);
  const name = word.toLowerCase().replace(/[-_ ]/g, "");
  if (!Object.hasOwn(FAMILIES, name)) {
    refuse(`has no distribution ${quote(word)}${suggest(name, Object.keys(FAMILIES))}`);
  }
  const { names, positive, make } = FAMILIES[name];
  const parts = list.replaceAll("−", "-").split(",").map((part) => part.trim());
  const args = parts.map(Number);
  if (parts.length !== names.length || !parts.every((part) => NUMBER.test(part))) {
    const cure = parts.some((part) => /\d\s+\S/.test(part))
      ? '; a unit follows the bracket, as in "normal(40, 2) degC"'
      : "";
    refuse(`must be ${name}(${names.join(", ")}) with plain numbers, found ${quote(text)}${cure}`);
  }
  if (!args.every(Number.isFinite)) refuse(`must have finite numbers, found ${quote(text)}`);
  const wrong = positive.find((i) => args[i] <= 0);
  if (wrong !== undefined) refuse(`must have its ${names[wrong]} above 0, found ${quote(text)}`);
  if (names[0] === "low" && args[0] >= args[1]) {
    refuse(`must have its low end below its high end, found ${quote(text)}`);
  }
  if (unit === "") return make(...args);
  const offset = read(`0 ${unit}`);
  return rescaled(make(...args), read(`1 ${unit}`) - offset, offset);
}

/** The schema of a distribution's text, which it leaves as text. */
export const distributionSchema: z.ZodType<string, string> = z.string().superRefine(
  (text, context) => {
    try {
      parseDistribution(text, parseFloat);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: "custom", message: error.message });
    }
  },
);
