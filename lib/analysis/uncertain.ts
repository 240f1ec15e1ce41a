/** What the analyses of uncertain parameters share. */
import { badOption } from "../base/for_key.ts";
import { type Warning, warningsAmong } from "../base/report.ts";
import { type RunOptions, runOptionsShape } from "../base/run_options.ts";
import { formatNumber } from "../base/text.ts";
import { z } from "../deps/zod.ts";
import {
  type Distribution,
  distributionSchema,
  parseDistribution,
} from "../numeric/stats/distribution.ts";
import { type Drawer, type Draws, withDistributions } from "./draws.ts";
import { type ScenarioOptions, scenarioShape } from "./options.ts";
import type { Scenario } from "./scenario.ts";

/** How uncertain values are drawn. */
export interface UncertainOptions extends ScenarioOptions, RunOptions {
  /**
   * A distribution for each uncertain value, such as `"uniform(0.5, 1.5)"`, in the value's own unit
   * unless one follows, as in `"normal(40, 2) degC"`. It takes the place of what a fit or a posterior says of that value.
   */
  distributions?: Record<string, string>;
  /** The number of runs. Default 4,096. */
  samples?: number;
}

/** The schema's keys for {@link UncertainOptions}. */
export const uncertainShape = {
  distributions: z.record(z.string(), distributionSchema).default({}),
  samples: z.int().min(16).max(10_000_000).default(4096),
  ...scenarioShape,
  ...runOptionsShape,
};

/** How one value varies. */
export interface Spread extends Pick<Distribution, "quantile"> {
  name: string;
  /** Whether it was written without a unit. */
  bare: boolean;
}

/** @throws {InputError} If a unit does not suit its value. */
export function spreadsOf(scenario: Scenario, texts: Record<string, string>): Spread[] {
  return Object.entries(texts).map(([name, text]) => {
    let bare = true;
    const { quantile } = parseDistribution(text, (given) => {
      bare = false;
      return scenario.value(name, given, `distributions.${name}`);
    });
    return { name, quantile, bare };
  });
}

/** Bare numbers this many times off a value that has a unit were probably meant in another. */
const FAR = 3;
const TAIL = 0.005;

/** Warnings of values that stray where they make no sense, or that seem to be in another unit. */
export function spreadWarnings(
  scenario: Scenario,
  spreads: Spread[],
  varying: string[],
): Warning[] {
  return spreads.flatMap(({ name, quantile, bare }) => {
    const { unit, usual, positive } = scenario.about(name, varying);
    const [low, high] = [quantile(TAIL), quantile(1 - TAIL)];
    const far = usual > 0 && (FAR * high < usual || low > FAR * usual);
    const messages = {
      "negative-values": positive && low < 0 &&
        `Some of the values of ${name} are below zero, where the model means nothing, and their ` +
          "runs are counted in. Use a lognormal distribution, or a range from zero.",
      "units-assumed": bare && unit && far &&
        `${name} was varied around ${formatNumber(quantile(0.5))} ${unit}, far from its value of ` +
          `${formatNumber(usual)} ${unit}. If another unit was meant, write it after the numbers.`,
    };
    return warningsAmong(messages);
  });
}

/** @throws {InputError} If nothing is uncertain. */
export async function drawAll(
  scenario: Scenario,
  drawer: Drawer | undefined,
  options: RunOptions & { distributions: Record<string, string>; samples: number; seed: number },
  action: string,
): Promise<Draws> {
  const { distributions, samples, seed } = options, spreads = spreadsOf(scenario, distributions);
  const known = await drawer?.(samples, options) ?? { columns: new Map(), warnings: [] };
  const { columns, warnings } = withDistributions(known, spreads, samples, seed);
  const own = spreadWarnings(scenario, spreads, [...columns.keys()]);
  if (columns.size > 0) return { columns, warnings: [...own, ...warnings] };
  throw badOption(action, "distributions", 'is missing; give one, as in k = "uniform(0.5, 1.5)"');
}
