/**
 * What a fit of spectra does after its search, so that its intervals hold. It weighs by the noise,
 * tests for a baseline and for unequal scales, and chooses among equal minima.
 *
 * What it finds becomes part of the experiments, as `found`. So profiles, the bootstrap, workers and
 * a saved result all pose the same problem again.
 */
import type { Warning } from "../../../base/report.ts";
import type { Revision } from "../../../fit/fit.ts";
import type { SearchResult } from "../../../fit/search/minimize.ts";
import type { Setup } from "../../../fit/setup.ts";
import { baselineWarnings, withBaselineIfFound } from "./baseline.ts";
import { chooseMinimum } from "./minima.ts";
import { scaleChanges, scaleWarnings } from "./scale.ts";
import { SpectraTrial } from "./trial.ts";
import { weightChanges } from "./weights.ts";

/** So many of the search's other minima are tried again. Exchanges find the other orders. */
const MAX_RIVALS = 3;

/** The fit under the weights and the baseline that its residuals call for. */
async function settleTreatment(
  first: SpectraTrial,
): Promise<{ trial: SpectraTrial; warnings: Warning[] }> {
  // Scales are free meanwhile, or a difference between them would pass for a baseline.
  const scales = scaleChanges(first);
  let free = await first.changed(scales.free);
  const warnings: Warning[] = [];
  if (!free.isExact) {
    const weighted = await free.changed(weightChanges(free));
    const tested = await withBaselineIfFound(weighted);
    warnings.push(...tested.warnings);
    // A baseline that jumps about had counted as noise in the first weights.
    free = tested.trial === weighted
      ? weighted
      : await tested.trial.changed(weightChanges(tested.trial));
    warnings.push(...baselineWarnings(free));
  }
  const trial = await free.changed(scales.held);
  return { trial, warnings: [...scaleWarnings(trial, free, scales.held), ...warnings] };
}

/** Takes a converged search to the minimum that is reported, and to the setup that it belongs to. */
export async function reviseSpectraFit(searched: Setup, found: SearchResult): Promise<Revision> {
  const first = new SpectraTrial(searched, found.x), { isAuto } = first.groups[0][0].treatment;
  const { trial, warnings } = first.isExact
    ? { trial: first, warnings: [] }
    : await settleTreatment(first);
  const { setup } = trial;
  if (!isAuto && setup === searched) return { setup, found, warnings };
  const starts = found.others.slice(0, MAX_RIVALS).map(({ x }) =>
    SpectraTrial.carried(searched, x, setup)
  );
  // Under other weights, the search's minimum need not be the one below the user's start.
  if (setup !== searched) starts.push(setup.start);
  const minimum = await chooseMinimum(trial, starts);
  return {
    setup,
    found: { ...found, ...minimum, evaluations: setup.budget.evaluations },
    warnings,
  };
}
