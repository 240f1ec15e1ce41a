/** Sets each run's own value beside its law, and says if the law fits worse than separate values. */
import { groupedBy } from "../../base/group.ts";
import type { Warning } from "../../base/report.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { namesIn } from "../../expr/tree.ts";
import { evaluate } from "../../expr/evaluate.ts";
import { LeastSquares } from "../../numeric/optimize/least_squares.ts";
import { gather, SumOfSquares, type Term } from "../../numeric/optimize/sum_of_squares.ts";
import { extent, jStat, linspace, median, sum } from "../../numeric/stats/statistics.ts";
import { firstExperimentOf } from "../model.ts";
import { seriesTermsOf } from "../noise/noise_model.ts";
import { projectedTerm } from "../objective/projected_term.ts";
import { SeriesTerm } from "../objective/series_term.ts";
import type { Condition, FitResult, LawResult } from "../result/result.ts";
import { Setup } from "../setup.ts";
import { finiteOrNull } from "../uncertainty/estimates.ts";
import type { Law } from "./law.ts";
import { combinationOf, variablesIn } from "./variables.ts";

/** Runs that depart from a law by less than this share of their signal differ as any runs do. */
const USUAL_DEPARTURE = 0.03;
const MAX_LINES = 6;
const LINE_POINTS = 25;

/** One run's own value of a law's parameter. */
interface OwnValue {
  experiment: number;
  block: number;
  law: number;
  own: number;
  /** By how much it lowers the run's sum of squares. */
  gain: number;
}

/** The family's own block as a term, with its values as the unknowns and the fit's weights. */
function innerTerm(setup: Setup, b: number, values: Float64Array): Term {
  const { inner } = setup.problem.blocks[b].underLaws!, unknowns = Int32Array.from(values.keys());
  if (inner.kind === "projected") return projectedTerm(inner, unknowns, setup.budget);
  const differencing = {
    ...setup.differencing(b),
    small: values.map((value) => Math.abs(value) || 1),
  };
  return new SeriesTerm(inner, unknowns, differencing, setup.budget);
}

/** Fits a law's parameter to each run alone, with all else as the fit left it. */
async function ownValues(setup: Setup, x: Float64Array, law: Law): Promise<OwnValue[]> {
  const found: OwnValue[] = [];
  for (const [b, { underLaws }] of setup.problem.blocks.entries()) {
    const values = underLaws!.innerValues(gather(x, setup.terms[b].unknowns)),
      first = firstExperimentOf(setup.problem, b);
    const term = innerTerm(setup, b, values), before = term.cost(values);
    const solver = new LeastSquares(new SumOfSquares([term], values.length), setup.pacer);
    for (
      const [k, { name, limits, min, experiment = 0 }] of underLaws!.inner.parameters.entries()
    ) {
      if (name !== law.parameter.name || !law.experiments.includes(first + experiment)) continue;
      const box = { lower: values.slice(), upper: values.slice() };
      [box.lower[k], box.upper[k]] = limits ?? [min, Infinity];
      const { x: best, cost } = await solver.descend(values, box, {
        ...setup.precision.coarse,
        tolerance: 1e-4,
      });
      // A value that runs off to where it no longer matters is no estimate.
      const isLost = !(Math.abs(Math.log(best[k] / values[k])) < 5) && law.builtIn !== undefined;
      found.push({
        experiment: first + experiment,
        block: b,
        law: values[k],
        own: isLost ? NaN : best[k],
        gain: before - cost,
      });
    }
  }
  return found;
}

/** The law along its first condition, for each combination of its others. */
function linesOf(
  setup: Setup,
  x: Float64Array,
  law: Law,
  groups: OwnValue[][],
  runs: Map<string, Condition>[],
): LawResult["lines"] {
  const [variable, ...others] = law.variables;
  const along = linspace(
    ...extent(law.experiments.map((e) => runs[e].get(variable)!.value)),
    LINE_POINTS,
  );
  return groups.map(([{ experiment, block }]) => {
    const { parameters, underLaws } = setup.problem.blocks[block];
    const values = gather(x, setup.terms[block].unknowns), inner = underLaws!.innerValues(values);
    const known = new Map([
      ...[...runs[experiment]].map(([name, { value }]) => [name, value] as const),
      ...underLaws!.inner.parameters.map(({ name }, k) => [name, inner[k]] as const),
      ...parameters.map(({ name }, k) => [name, values[k]] as const),
    ]);
    const name = others.map((other) =>
      `${other} = ${formatNumber(known.get(other)!, 5)} ${runs[experiment].get(other)!.unit}`.trim()
    );
    return {
      name: name.join(", "),
      x: along,
      y: along.map((at) => evaluate(law.expr, (one) => one === variable ? at : known.get(one)!)),
    };
  });
}

/** Whether runs under different conditions miss the law by clearly more than replicates differ. */
function exceedsReplicates(replicates: OwnValue[][], constants: number): boolean | undefined {
  const misses = replicates.map((group) =>
    group.map(({ own, law }) => own / law - 1).filter(Number.isFinite)
  ).filter(({ length }) => length > 0);
  const [within, between] = [
    sum(misses.map(({ length }) => length - 1)),
    misses.length - constants,
  ];
  if (within < 2 || between < 1) return undefined;
  const ofMeans = sum(misses.map((group) => sum(group) ** 2 / group.length));
  const pure = sum(misses.flat().map((miss) => miss * miss)) - ofMeans;
  return jStat.centralF.cdf(ofMeans / between / (pure / within), between, within) > 0.995;
}

/** Whether separate values fit better than chance, and by more than runs usually differ. */
function exceedsNoise(
  setup: Setup,
  x: Float64Array,
  values: OwnValue[],
  constants: number,
): boolean {
  const terms = setup.problem.blocks.map(({ underLaws }, b) => {
    const inner = underLaws!.innerValues(gather(x, setup.terms[b].unknowns)),
      term = innerTerm(setup, b, inner);
    return { term, cost: term.cost(inner) };
  });
  const signal = sum(
    seriesTermsOf(terms.map(({ term }) => term)).map(({ observed, weights }) =>
      sum(observed.map((y, i) => (y * weights[i]) ** 2))
    ),
  );
  const gain = sum(values.map((one) => one.gain)), left = sum(terms.map(({ cost }) => cost)) - gain;
  const added = values.length - constants, freedom = setup.points - setup.freeCount - added;
  if (added < 1 || freedom < 1 || !(gain > USUAL_DEPARTURE ** 2 * signal)) return false;
  return jStat.centralF.cdf(gain / added / (left / freedom), added, freedom) > 0.999;
}

function misfitWarning(
  { parameter: { name } }: Law,
  values: OwnValue[],
  { experiments }: FitResult,
): Warning {
  const worst = values.reduce((a, b) => b.gain > a.gain ? b : a);
  const own = Number.isFinite(worst.own)
    ? `alone gives ${formatNumber(worst.own, 3)}`
    : "misses it most";
  return {
    code: "law-misfit",
    message: `The law of ${name} fits clearly worse than a separate value for each run: ` +
      `${quote(experiments[worst.experiment].name)} ${own}, where the law has ${
        formatNumber(worst.law, 3)
      }. ` +
      "Look at its plot, and check that run's conditions or try another law.",
  };
}

/** A pre-exponential factor is uncertain by a ratio, so it takes the interval of its logarithm. */
function carryLogarithms({ quoted }: Law, { experiments }: FitResult): void {
  for (const { derived } of experiments) {
    for (const { name, logarithm = "" } of quoted) {
      const ends = derived[logarithm]?.interval;
      if (!ends || !derived[name]?.interval) continue;
      const [low, high] = ends.map((end) => end === null ? null : finiteOrNull(Math.exp(end)));
      derived[name].interval = [low, high];
    }
  }
}

/** Gives a converged result its `laws`, and warns of one that the runs do not follow. */
export async function reviewLaws(setup: Setup, result: FitResult): Promise<void> {
  const x = Float64Array.from(setup.unknowns, ({ key }) => result.parameters[key].value);
  const runs = variablesIn(setup.problem), misfits: { gain: number; warning: Warning }[] = [];
  result.laws = {};
  for (const law of setup.laws) {
    carryLogarithms(law, result);
    const values = await ownValues(setup, x, law), [variable, ...others] = law.variables;
    const by = (names: string[]): OwnValue[][] =>
      groupedBy(values, ({ experiment }) => combinationOf(runs[experiment], names));
    const groups = variable !== undefined && by(others).length <= MAX_LINES ? by(others) : [];
    const levelOf = ([{ experiment }]: OwnValue[]): number =>
      runs[experiment].get(others[0])?.value ?? 0;
    groups.sort((a, b) => levelOf(a) - levelOf(b));
    const constants = [...namesIn(law.expr)].filter((name) =>
      !runs[0].has(name) && setup.unknowns.some((one) => one.name === name)
    );
    const { label, unit } = runs[law.experiments[0]]?.get(variable) ?? {};
    const misses = values.map(({ own, law }) => Math.abs(own / law - 1)).filter(Number.isFinite);
    result.laws[law.parameter.name] = {
      equation: law.text,
      ...law.builtIn && { name: law.builtIn },
      constants: [...constants, ...law.quoted.map(({ name }) => name)],
      ...label !== undefined && { x: { label, unit } },
      runs: values.map((one) => ({
        experiment: one.experiment + 1,
        x: runs[one.experiment].get(variable)?.value ?? null,
        law: one.law,
        own: finiteOrNull(one.own),
        ...groups.length > 0 && { line: groups.findIndex((group) => group.includes(one)) },
      })),
      lines: groups.length > 0 ? linesOf(setup, x, law, groups, runs) : [],
      scatter: finiteOrNull(median(misses)),
    };
    const isMisfit = exceedsReplicates(by(law.variables), constants.length) ??
      exceedsNoise(setup, x, values, constants.length);
    if (isMisfit) {
      misfits.push({
        gain: sum(values.map(({ gain }) => gain)),
        warning: misfitWarning(law, values, result),
      });
    }
  }
  // One wrong law makes the others' runs miss too, so only the likeliest culprit is named.
  result.warnings.push(
    ...misfits.sort((a, b) => b.gain - a.gain).slice(0, 1).map(({ warning }) => warning),
  );
}
