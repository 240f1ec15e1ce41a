/**
 * The test for an offset that grows steadily with time. The spectra and the constants take up most of
 * such a drift, so it moves the constants long before a test with two unknowns for each spectrum can
 * see it. This test has one unknown.
 *
 * The least cost is a parabola in the size of a drift that is added to the readings. Its values at 0
 * and at a small size on each side give the gain from fitting that size.
 */
import { projectedTerm } from "../../../fit/objective/projected_term.ts";
import { normalQuantile } from "../../../numeric/stats/distribution.ts";
import { SpectraBlock } from "../block.ts";
import type { SpectraRun } from "../member.ts";
import { Panel } from "../solver/panel.ts";
import type { SpectraSolver } from "../spectra_solver.ts";
import type { SpectraTrial } from "./trial.ts";

const SIGNIFICANCE = 0.01;
/** Each experiment's test fits all of them twice, and among many a drift in one matters less. */
const MAX_TESTED = 8;
/** A drift that raises the cost by less than this share is wholly taken up, and cannot be seen. */
const UNSEEN = 1e-5;

/** The solver with a drift in experiment `e` that reaches `size` standard deviations. */
function withDrift(solver: SpectraSolver, e: number, size: number): SpectraSolver {
  const { weights, places } = solver.layout, { member: { spectra: { times } }, first } = places[e];
  const rate = size * Math.sqrt(solver.noise[e].device) / (times.at(-1)! - times[0]);
  return solver.withPanels(solver.factors.panels.map((panel) => {
    const { run, rows, wavelengths, columns } = panel, width = wavelengths.length;
    if (run !== e) return panel;
    const readings = panel.readings.slice();
    rows.forEach((i, n) => {
      const offset = rate * (times[i - first] - times[0]);
      for (let l = 0; l < width; l++) readings[n * width + l] += offset * weights[wavelengths[l]];
    });
    return new Panel(run, rows, wavelengths, columns, readings);
  }));
}

async function costWithDrift(
  trial: SpectraTrial,
  member: SpectraRun,
  size: number,
): Promise<number> {
  const { setup } = trial;
  const terms = setup.problem.blocks.map((outer, b) => {
    const { underLaws } = outer, block = underLaws?.inner ?? outer;
    if (!(block instanceof SpectraBlock)) return setup.terms[b];
    const e = block.resolution.layout.places.findIndex((place) => place.member === member);
    if (e < 0) return setup.terms[b];
    const drifting = new SpectraBlock(withDrift(block.resolution, e, size));
    return projectedTerm(
      underLaws?.around(drifting) ?? drifting,
      setup.terms[b].unknowns,
      setup.budget,
    );
  });
  return (await setup.solverFor(terms).descend(trial.x, setup.box, setup.precision.coarse)).cost;
}

/** Whether the readings of any of these experiments drift steadily. */
export async function driftsSteadily(trial: SpectraTrial, members: SpectraRun[]): Promise<boolean> {
  if (members.length > MAX_TESTED) return false;
  const size = Math.sqrt(trial.variance);
  for (const member of members) {
    const up = await costWithDrift(trial, member, size);
    const down = await costWithDrift(trial, member, -size);
    const [slope, curvature] = [(up - down) / 4, (up + down) / 2 - trial.cost];
    if (!(curvature > UNSEEN * trial.cost)) continue;
    const deviate = Math.abs(slope) / Math.sqrt(curvature * trial.variance);
    if (deviate > normalQuantile(1 - SIGNIFICANCE / 2 / members.length)) return true;
  }
  return false;
}
