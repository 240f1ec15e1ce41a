/** A fit of spectra under one treatment, on the way to the one that is reported. */
import type { Experiment } from "../../../fit/model.ts";
import { Setup } from "../../../fit/setup.ts";
import { gather, type Point } from "../../../numeric/optimize/sum_of_squares.ts";
import { sum } from "../../../numeric/stats/statistics.ts";
import { SpectraBlock } from "../block.ts";
import { eliminatedBy } from "../describe.ts";
import { SpectraExperiment } from "../experiment.ts";
import type { SpectraRun } from "../member.ts";
import type { SpectraParts } from "../parts.ts";
import type { SpectraSolver } from "../spectra_solver.ts";

/** Residuals below this share of the readings are the solver's error, and show nothing. */
const EXACT = 1e-6;

/** Other options for some experiments, by their position. */
export type Changes = Map<number, Partial<SpectraParts>>;

/** A setup at a minimum. */
export class SpectraTrial implements Point {
  readonly cost: number;
  /** The estimated variance of a weighted reading, and its degrees of freedom. */
  readonly variance: number;
  readonly freedom: number;
  /** Whether the readings have no noise to learn from. */
  readonly isExact: boolean;

  constructor(readonly setup: Setup, readonly x: Float64Array) {
    this.cost = setup.objective.cost(x);
    const solvers = this.solved().map(({ solver }) => solver);
    const own = sum(solvers.map(({ factors }) => factors.cost));
    const floor = EXACT ** 2 * sum(solvers.map(({ weightedTotal }) => weightedTotal));
    const used = sum(solvers.map(eliminatedBy)) + setup.freeCount;
    this.freedom = sum(solvers.map(({ readings }) => readings)) - used;
    this.isExact = !(own > floor && this.freedom > 0);
    this.variance = Math.max(own, floor) / Math.max(this.freedom, 1);
  }

  /** The solver of each group of experiments, with its own values, and solved at those. */
  solved(x = this.x): { solver: SpectraSolver; values: Float64Array }[] {
    return this.setup.problem.blocks.flatMap((outer, b) => {
      const { underLaws } = outer, block = underLaws?.inner ?? outer;
      if (!(block instanceof SpectraBlock)) return [];
      const own = gather(x, this.setup.terms[b].unknowns);
      const values = underLaws?.innerValues(own) ?? own;
      block.resolution.solve(values);
      return [{ solver: block.resolution, values }];
    });
  }

  /** The experiments that share spectra, group by group. */
  get groups(): SpectraRun[][] {
    return this.solved().map(({ solver }) => solver.layout.places.map(({ member }) => member));
  }

  /** The values of a point of another setup, as a point of this one. Others keep their start. */
  static carried(from: Setup, x: Float64Array, to: Setup): Float64Array {
    const values = from.named(x);
    return to.start.map((start, j) => values[to.unknowns[j].key] ?? start);
  }

  /** The minimum nearest to this one, once some experiments have other options. */
  async changed(changes: Changes): Promise<SpectraTrial> {
    if (changes.size === 0) return this;
    const { model, experiments, settings, budget } = this.setup;
    const changed = experiments.map((one, e): Experiment =>
      one instanceof SpectraExperiment && changes.has(e) ? one.with(changes.get(e)!) : one
    );
    const setup = new Setup(model, changed, settings);
    setup.budget.signal = budget.signal;
    const start = SpectraTrial.carried(this.setup, this.x, setup);
    setup.reweigh(start);
    const { x } = await setup.solver.descend(start, setup.box, setup.precision.coarse);
    setup.budget.spent += budget.spent;
    return new SpectraTrial(setup, x);
  }

  /** The changes that add to what has been found about some experiments. */
  static finding(
    members: SpectraRun[],
    more: (member: SpectraRun) => SpectraParts["found"],
  ): Changes {
    return new Map(members.map((member) => {
      return [member.position, { found: { ...member.experiment.parts.found, ...more(member) } }];
    }));
  }
}

/**
 * How much better the fit with more unknowns is, as a normal deviate: the F statistic by Paulson's
 * approximation, which holds for any large degrees of freedom.
 */
export function improvement(fewer: SpectraTrial, more: SpectraTrial): number {
  const added = fewer.freedom - more.freedom;
  if (added < 1 || more.freedom < 3) return 0;
  const root = Math.cbrt(Math.max(0, fewer.cost - more.cost) / added / more.variance);
  const [a, b] = [2 / (9 * added), 2 / (9 * more.freedom)];
  return ((1 - b) * root - (1 - a)) / Math.sqrt(a + b * root * root);
}
