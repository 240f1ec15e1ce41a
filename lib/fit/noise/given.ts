/** Noise whose size the user states: as variances, or in a column of the table. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { formatNumber, listOf, quote } from "../../base/text.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import type { Problem, Series } from "../model.ts";

/** Whether variances are given. Weights on some values and none on others would mean nothing. */
export function variancesGiven({ blocks }: Problem): boolean {
  const parts = blocks.flatMap((block) =>
    block.kind === "series"
      ? block.series.map(({ name, variance }) => ({ name, given: variance !== undefined }))
      : [{ name: block.experiments[0].quantity.toLowerCase(), given: block.weighted }]
  );
  const without = [...new Set(parts.filter(({ given }) => !given).map(({ name }) => quote(name)))];
  const any = parts.some(({ given }) => given);
  if (!any || without.length === 0) return any;
  throw new InputError(
    `Cannot weigh the data: some have variances, but not ${listOf(without)}; give all or none`,
    { key: "variances" },
  );
}

/**
 * The standard deviation of each value of a series: from its table, or else from its variance.
 *
 * @throws {InputError} If it has neither, or one is not above zero.
 */
export function givenDeviations(
  { name, x, deviations, variance, censored }: Series,
  fromTable = true,
): number[] {
  const refuse = (cause: string): never => {
    throw new InputError(`Cannot use ${optionName("noise")} "given": ${cause}`, { key: "noise" });
  };
  if (!(fromTable && deviations) && variance !== undefined) return x.map(() => Math.sqrt(variance));
  if (!deviations) {
    return refuse(`the table has no column of standard deviations for ${quote(name)}`);
  }
  // A censored value has no spread of its own, and takes the least that was measured.
  const least = extent(deviations.filter((deviation) => deviation > 0))[0];
  const known = deviations.map((deviation, i) =>
    censored?.[i] && !(deviation > 0) ? least : deviation
  );
  const i = known.findIndex((deviation) => !(deviation > 0 && deviation < Infinity));
  if (i < 0) return known;
  const found = Number.isNaN(deviations[i]) ? "none" : deviations[i];
  return refuse(
    `expected a standard deviation above 0 for ${quote(name)} at ${formatNumber(x[i], 6)}, found ` +
      `${found}; correct it, or leave the value out`,
  );
}

/** @throws {InputError} If variances are given, which a noise model that estimates them would ignore. */
export function refuseVariances(problem: Problem, name: string): void {
  if (!variancesGiven(problem)) return;
  throw new InputError(
    `Cannot use given variances together with ${optionName("noise")} ${quote(name)}: choose one`,
    { key: "noise" },
  );
}
