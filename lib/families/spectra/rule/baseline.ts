/** The test for a baseline that differs from one spectrum to the next. */
import type { Warning } from "../../../base/report.ts";
import { formatNumber } from "../../../base/text.ts";
import { extent } from "../../../numeric/stats/statistics.ts";
import { baselinesOf } from "../describe.ts";
import type { SpectraRun } from "../member.ts";
import { boundWarnings } from "../review.ts";
import { canCouple } from "../spectra_solver.ts";
import { BASELINE_TERMS } from "../treatment.ts";
import { driftsSteadily } from "./steady_drift.ts";
import { improvement, SpectraTrial } from "./trial.ts";

/** The normal deviate that chance exceeds once in a hundred fits. */
const SIGNIFICANT = 2.326;
/** With fewer wavelengths beyond the species, a baseline would take what tells those apart. */
const SPARE_WAVELENGTHS = 6;

/** The experiments that ask for the test and have the wavelengths for it, and any too large for it. */
function candidatesIn(trial: SpectraTrial): { tested: SpectraRun[]; tooLarge: boolean } {
  let tooLarge = false;
  const tested = trial.solved().flatMap(({ solver }) => {
    // A baseline would let the spectra evade a bound that contradicts the readings, and hide that.
    if (boundWarnings(solver, trial.variance).length > 0) return [];
    const { layout } = solver;
    const own = layout.places.filter(({ member, wavelengths, columns }) =>
      member.treatment.testsBaseline && wavelengths.length >= columns.length + SPARE_WAVELENGTHS
    );
    const fits = canCouple(layout, BASELINE_TERMS.quadratic);
    tooLarge ||= own.length > 0 && !fits;
    return fits ? own.map(({ member }) => member) : [];
  });
  return { tested, tooLarge };
}

/**
 * Fits a free offset and tilt in every spectrum. If that is significantly better, or the readings
 * drift steadily, returns the fit with a curvature as well, since scatter is not straight. A baseline widens the intervals, by a fifth for
 * distinct bands and several times for broad ones, so it is not always on.
 */
export async function withBaselineIfFound(
  trial: SpectraTrial,
): Promise<{ trial: SpectraTrial; warnings: Warning[] }> {
  const { tested, tooLarge } = candidatesIn(trial);
  const message = "There are too many species or grids of wavelengths to test for a drifting " +
    "baseline, and the intervals assume that there is none. Look at the map of the residuals.";
  const warnings = tooLarge ? [{ code: "baseline-untested", message }] : [];
  const tilted = await trial.changed(SpectraTrial.finding(tested, () => ({ baseline: "linear" })));
  const isFound = improvement(trial, tilted) > SIGNIFICANT || await driftsSteadily(trial, tested);
  if (!isFound) return { trial, warnings };
  return {
    trial: await tilted.changed(SpectraTrial.finding(tested, () => ({ baseline: "quadratic" }))),
    warnings,
  };
}

/** Says that a baseline was found, and how large it is. */
export function baselineWarnings(trial: SpectraTrial): Warning[] {
  const offsets = trial.solved().flatMap(({ solver }) =>
    solver.layout.places.flatMap(({ member: { treatment } }, e) =>
      treatment.testsBaseline && treatment.baselineTerms > 0 ? baselinesOf(solver, e).flat() : []
    )
  );
  if (offsets.length === 0) return [];
  const size = Math.max(...extent(offsets).map(Math.abs));
  const message =
    `The baseline differs between spectra by up to ${formatNumber(size, 2)}, beyond ` +
    "what follows the species. It was fitted, and the intervals allow for it. A step that the model " +
    'lacks can look the same: see the picture of the baseline, or set "baseline" to "none".';
  return [{ code: "baseline", message }];
}
