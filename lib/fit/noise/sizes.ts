/** Helps noise models to report the size of the noise. */
import { jStat } from "../../numeric/stats/statistics.ts";
import type { Problem } from "../model.ts";
import type { SeriesView } from "../objective/series_term.ts";
import type { Estimate } from "../result/result.ts";

/** What a normal likelihood with its size profiled out adds, for each point, to n ln(RSS / n). */
export const NORMAL_CONSTANT = Math.log(2 * Math.PI) + 1;

/** The unit to report a standard deviation of some series in, and how many scaled units one is. */
export function reportingUnit(
  views: readonly SeriesView[],
  { residualUnit = "" }: Problem,
): { unit: string; scale: number } {
  const { unit = "", scale = 1 } = views[0]?.series ?? {};
  const alike = views.every(({ series }) => series.unit === unit && (series.scale ?? 1) === scale);
  return alike ? { unit, scale } : { unit: residualUnit, scale: 1 };
}

/** The estimate of a standard deviation that has so many degrees of freedom. */
export function sizeEstimate(
  value: number,
  freedom: number,
  about: Pick<Estimate, "unit" | "label">,
): Estimate {
  if (!(freedom > 0)) return { value, stdError: null, interval: null, ...about };
  // Wilson and Hilferty's cube gives the quantiles of χ² well where the library is slow to.
  const bend = 2 / (9 * freedom);
  const endAt = (z: number): number =>
    value / Math.sqrt(
      freedom < 30
        ? jStat.chisquare.inv(z > 0 ? 0.975 : 0.025, freedom) / freedom
        : (1 - bend + z * Math.sqrt(bend)) ** 3,
    );
  return {
    value,
    stdError: value / Math.sqrt(2 * freedom),
    interval: [endAt(1.96), endAt(-1.96)],
    ...about,
  };
}
