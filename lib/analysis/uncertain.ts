/** What the analyses of uncertain parameters share. */
import { type RunOptions, runOptionsShape } from "../base/run_options.ts";
import { z } from "../deps/zod.ts";
import { distributionSchema } from "../numeric/distribution.ts";
import { type Drawer, type Draws, withDistributions } from "./draws.ts";
import { badOption, type ScenarioOptions, scenarioShape } from "./options.ts";

/** How uncertain values are drawn. */
export interface UncertainOptions extends ScenarioOptions, RunOptions {
  /**
   * A distribution for each uncertain value, such as `"uniform(0.5, 1.5)"`, in the value's own unit.
   * It takes the place of what a fit or a posterior says of that value.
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

/** @throws {InputError} If nothing is uncertain. */
export async function drawAll(
  drawer: Drawer | undefined,
  options: RunOptions & { distributions: Record<string, string>; samples: number; seed: number },
  action: string,
): Promise<Draws> {
  const { distributions, samples, seed } = options;
  const known = await drawer?.(samples, options) ?? { columns: new Map(), warnings: [] };
  const draws = withDistributions(known, distributions, samples, seed);
  if (draws.columns.size > 0) return draws;
  throw badOption(action, "distributions", 'is missing; give one, as in k = "uniform(0.5, 1.5)"');
}
