/** Draws the values of uncertain parameters: from distributions or from a posterior. */
import type { Warning } from "../base/report.ts";
import type { RunOptions } from "../base/run_options.ts";
import type { Posterior } from "../fit/bayes/posterior.ts";
import { createRandom } from "../numeric/sampling/random.ts";
import { sobolPoints } from "../numeric/sampling/sobol_sequence.ts";
import type { Distribution } from "../numeric/stats/distribution.ts";

/** Values of some names, a column for each. */
export interface Draws {
  columns: Map<string, Float64Array>;
  warnings: Warning[];
}

/** Draws so many values of what a fit or a posterior knows. */
export type Drawer = (count: number, run: RunOptions & { seed: number }) => Draws | Promise<Draws>;

/** Independent draws, on a low-discrepancy design, in the place of any of the same names. */
export function withDistributions(
  { columns, warnings }: Draws,
  entries: (Pick<Distribution, "quantile"> & { name: string })[],
  count: number,
  seed: number,
): Draws {
  const cube = sobolPoints(count, entries.length, seed);
  // Two designs in the same order would tie their values together.
  const random = createRandom(seed, 1), order = Array.from({ length: count }, (_, i) => i);
  for (let i = columns.size > 0 ? count - 1 : 0; i > 0; i--) {
    const other = Math.floor(random() * (i + 1));
    [order[i], order[other]] = [order[other], order[i]];
  }
  const own = entries.map(({ name, quantile }, j) => {
    return [name, Float64Array.from(order, (i) => quantile(cube[i * entries.length + j]))] as const;
  });
  return { columns: new Map([...columns, ...own]), warnings };
}

/** The draws as rows, one after another. */
export function rowsOf({ columns }: Draws, count: number): Float64Array {
  const list = [...columns.values()];
  return new Float64Array(count * list.length).map((_, i) =>
    list[i % list.length][Math.floor(i / list.length)]
  );
}

/**
 * A posterior's own samples, spread evenly over all its chains.
 *
 * @param keys The key in the posterior of each name to draw.
 */
export function posteriorDrawer(
  { parameters, warnings }: Posterior,
  keys: Map<string, string>,
): Drawer {
  return (count) => ({
    columns: new Map([...keys].map(([name, key]) => {
      const { samples } = parameters[key];
      return [
        name,
        new Float64Array(count).map((_, i) => samples[Math.floor(i * samples.length / count)]),
      ];
    })),
    warnings,
  });
}
