/** Turns the end of a search into a result. */
import type { Warning } from "../../base/report.ts";
import { formatNumber } from "../../base/text.ts";
import { FORMAT, VERSION } from "../../base/version.ts";
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { experimentsOf, type Problem } from "../model.ts";
import { varianceWarnings } from "../noise/review.ts";
import type { ThinnedBlock } from "../noise/usable_points.ts";
import { SeriesTerm } from "../objective/series_term.ts";
import { localKey } from "../parameters/settings.ts";
import type { SearchResult } from "../search/minimize.ts";
import type { Setup } from "../setup.ts";
import { restsOnRuns } from "../uncertainty/between_runs.ts";
import { Covariance } from "../uncertainty/covariance.ts";
import { bareEstimate, estimateParameters, finiteOrNull } from "../uncertainty/estimates.ts";
import {
  deriveEstimates,
  type Fitted,
  fittedCurves,
  projectedCurves,
} from "../uncertainty/propagate.ts";
import { statisticsOf } from "./goodness.ts";
import type {
  ExperimentResult,
  FitResult,
  NoiseResult,
  ParameterEstimate,
  SeriesResult,
} from "./result.ts";

/** What the projected blocks say at `x`: for each block its experiments, and their totals. */
export function describeProjected(
  setup: Setup,
  x: Float64Array,
): { experiments: Partial<ExperimentResult>[][]; eliminated: number; spread: number } {
  const total = { experiments: [] as Partial<ExperimentResult>[][], eliminated: 0, spread: 0 };
  setup.problem.blocks.forEach((block, b) => {
    if (block.kind !== "projected") return;
    const own = block.describe(gather(x, setup.terms[b].unknowns));
    total.experiments[b] = own.experiments;
    total.eliminated += own.eliminated;
    total.spread += own.spread;
  });
  return total;
}

/** A term's series with the model's values at `x`. Values that were left out are shown too. */
function seriesOf(setup: Setup, term: SeriesTerm, x: Float64Array): SeriesResult[] {
  const { whole, sources } = term.block as Partial<ThinnedBlock>;
  const { series } = whole ?? term.block;
  const fitted = whole
    ? new Float64Array(sum(series.map((one) => one.x.length)))
    : term.evaluator.predicted;
  whole?.predict(gather(x, term.unknowns), fitted);
  let end = 0;
  return series.map(({ name, unit, x, observed, curve, deviations, censored }, s) => {
    const view = term.views[sources?.indexOf(s) ?? s],
      noise = view && setup.noise.deviationOf(view);
    return {
      name,
      unit,
      x,
      observed,
      fitted: Array.from(fitted.subarray(end, end += x.length), (value) => value + 0),
      ...deviations && { deviations: deviations.map(finiteOrNull) },
      ...censored && { censored },
      ...noise !== undefined && { noise },
      ...curve !== undefined && { curve },
    };
  });
}

/** What a result says of the runs as the units of replication. */
function runsNote(setup: Setup, covariance?: Covariance): string | undefined {
  if (!covariance || !restsOnRuns(setup)) return undefined;
  return covariance.betweenRuns
    ? "The intervals also allow for how the runs scatter about the laws."
    : "There are too few runs to show how they scatter about the laws, so the intervals leave that out.";
}

function noiseOf(setup: Setup, covariance?: Covariance): NoiseResult {
  const { noise, problem, settings } = setup;
  const outliers = settings.loss === "robust"
    ? "Outliers are discounted by Huber's loss."
    : undefined;
  return {
    model: noise.name,
    description: [problem.noiseNote ?? noise.description, outliers, runsNote(setup, covariance)]
      .filter(Boolean).join(" "),
    parameters: covariance?.spread.estimates() ?? {},
  };
}

/** The covariances and correlations of the parameters that have a standard error. */
function matricesOf(
  { order, unknowns }: Setup,
  estimates: ParameterEstimate[],
  covariance?: Covariance,
): Pick<FitResult, "covariance" | "correlation"> {
  const known = order.filter((j) => estimates[j].stdError !== null);
  const names = known.map((j) => unknowns[j].key), all = covariance?.correlations();
  const correlation = known.map((i) => known.map((j) => all![i * unknowns.length + j] + 0));
  const errors = known.map((j) => estimates[j].stdError!);
  const matrix = correlation.map((row, a) => row.map((r, b) => r * errors[a] * errors[b] + 0));
  return { covariance: { names, matrix }, correlation: { names, matrix: correlation } };
}

function statusWarnings({ budget, settings }: Setup, { status }: SearchResult): Warning[] {
  const messages = {
    converged: undefined,
    aborted: "The fit was stopped early. These are the best values so far, not the best fit.",
    "max-evaluations": `The search ended before it was complete, with a limit of ` +
      `${settings.maxEvaluations} evaluations. These are the best values so far: raise the ` +
      "limit, or give starts or narrower bounds.",
    failed: "The model or its derivatives could not be evaluated where the search needed them" +
      `${
        budget.failure ? ` (${budget.failure})` : ""
      }. Check the starts, the bounds and the units.`,
  };
  return messages[status] ? [{ code: status, message: messages[status] }] : [];
}

/** The minima that differ from the best by several standard errors, with a ridge in between. */
function alternativesOf(
  setup: Setup,
  { x, others }: SearchResult,
  estimates: ParameterEstimate[],
): FitResult["alternatives"] {
  return others.filter((other) =>
    estimates.some(({ stdError }, j) =>
      stdError !== null && Math.abs(other.x[j] - x[j]) > 4 * stdError
    ) && setup.objective.cost(x.map((value, j) => (value + other.x[j]) / 2)) > other.cost * 1.001
  ).slice(0, 3).map((other) => ({ objective: other.cost, parameters: setup.named(other.x) }));
}

/** The minima that are as good as the best, each with its own linear intervals. */
async function equalsOf(
  setup: Setup,
  { equals = [] }: SearchResult,
): Promise<FitResult["alternatives"]> {
  const all: FitResult["alternatives"] = [];
  for (const { x, cost } of equals) {
    const { eliminated } = describeProjected(setup, x);
    const { estimates } = await estimateParameters(new Covariance(setup, x, eliminated));
    const named = Object.fromEntries(setup.order.map((j) => [setup.unknowns[j].key, estimates[j]]));
    all.push({ objective: cost, parameters: setup.named(x), estimates: named });
  }
  return all;
}

function alternativeWarning(
  best: number,
  { objective, parameters, estimates }: FitResult["alternatives"][0],
): Warning {
  const values = Object.entries(parameters).map(([key, value]) =>
    `${key} = ${formatNumber(value)}`
  );
  if (estimates) {
    const message = `The data cannot tell this solution from another, which is just as likely: ` +
      `${values.slice(0, 8).join(", ")}${
        values.length > 8 ? ", ..." : ""
      }. Of solutions that tie, ` +
      "the one nearest to the starts comes first. To decide, give a known spectrum or bound a constant.";
    return { code: "second-minimum", message };
  }
  const rise = objective > best * 1.0001
    ? `with an objective ${formatNumber(100 * (objective / best - 1), 2)}% higher`
    : "with the same objective";
  return {
    code: "second-minimum",
    message: `Other values fit nearly as well, ${rise}: ${values.slice(0, 8).join(", ")}` +
      `${values.length > 8 ? ", ..." : ""}. The intervals do not cover them. Use bounds to keep ` +
      "the solution that makes physical sense.",
  };
}

/** Fills each experiment's parameters, derived quantities and curves. Returns all the derived. */
function describeExperiments(
  fitted: Fitted,
  experiments: ExperimentResult[][],
  estimates: ParameterEstimate[],
  evaluated: boolean,
): FitResult["derived"] {
  const { setup } = fitted;
  setup.problem.blocks.forEach((block, b) => {
    block.parameters.forEach(({ name, experiment = 0 }, k) => {
      // An assignment would lose a parameter named __proto__.
      const own = experiments[b][experiment];
      own.parameters = { ...own.parameters, [name]: estimates[setup.terms[b].unknowns[k]] };
    });
    if (!evaluated) return;
    deriveEstimates(fitted, b, estimates).forEach((estimate, i) => {
      const { name, experiment = 0, followsLaw } = block.derived!.quantities[i];
      if (!estimate) return;
      if (!followsLaw) experiments[b][experiment].derived[name] = estimate;
      else {
        const state = estimate.arbitrary ? "undetermined" : "fitted";
        experiments[b][experiment].parameters[name] = { ...estimate, state, bounds: [null, null] };
      }
    });
    if (block.kind === "series") experiments[b][0].curves = fittedCurves(fitted, b);
    for (const [e, curve] of block.kind === "projected" ? projectedCurves(fitted, b) : []) {
      const { curves } = experiments[b][e];
      if (!curves.some(({ name }) => name === curve.name)) curves.push(curve);
    }
  });
  return namedDerived(
    setup.problem,
    experiments.flat().map(({ derived }) => derived),
    (a, b) => a.value === b.value,
  );
}

/** All the experiments' derived quantities by key. One that is the same in all may be listed once. */
export function namedDerived<Value>(
  { blocks }: Problem,
  byExperiment: Record<string, Value>[],
  isSame: (a: Value, b: Value) => boolean,
): Record<string, Value> {
  const [first] = byExperiment;
  const shared = new Set(
    (blocks[0].derived?.quantities ?? []).filter(({ name, mayBeShared }) =>
      mayBeShared &&
      byExperiment.every((own) => Object.hasOwn(own, name) && isSame(own[name], first[name]))
    ).map(({ name }) => name),
  );
  const local = byExperiment.flatMap((own, e) =>
    Object.entries(own).filter(([name]) => !shared.has(name))
      .map(([name, value]) => [byExperiment.length > 1 ? localKey(name, e) : name, value])
  );
  return Object.fromEntries([...[...shared].map((name) => [name, first[name]]), ...local]);
}

/** The result of a search, and the covariance behind its intervals if it has any. */
export async function assemble(
  setup: Setup,
  found: SearchResult,
): Promise<{ result: FitResult; covariance?: Covariance }> {
  const { problem, unknowns, order } = setup;
  const { x } = found;
  const equals = await equalsOf(setup, found);
  const evaluated = setup.objective.cost(x) < Infinity;
  const projected = evaluated ? describeProjected(setup, x) : undefined;
  const covariance = projected && found.status === "converged"
    ? new Covariance(setup, x, projected.eliminated)
    : undefined;
  const { estimates, warnings } = covariance ? await estimateParameters(covariance) : {
    estimates: unknowns.map((unknown, j) => bareEstimate(unknown, x[j], "the fit did not finish")),
    warnings: [],
  };
  const alternatives = covariance ? [...equals, ...alternativesOf(setup, found, estimates)] : [];

  // Everything above moved the terms; what follows reads them at the minimum.
  const cost = setup.dataObjective.cost(x);
  const totals = projected ?? { eliminated: 0, spread: 0 };
  const freedom = covariance?.degreesOfFreedom ??
    setup.points - totals.eliminated - setup.freeCount;
  const score = { ...setup.noise.score(cost), ...covariance?.spread.score };
  const statistics = statisticsOf(setup, score, freedom, totals);
  if (covariance) warnings.push(...setup.noise.review(freedom));
  if (covariance && setup.noise.known) warnings.push(...varianceWarnings(score.squares, freedom));
  let count = 0;
  const experiments = problem.blocks.map((block, b) =>
    experimentsOf(block).map(({ name, ...info }, e): ExperimentResult => {
      const term = setup.terms[b];
      count++;
      return {
        name: name ?? `Experiment ${count}`,
        ...info,
        parameters: {},
        derived: {},
        series: term instanceof SeriesTerm && evaluated ? seriesOf(setup, term, x) : [],
        curves: [],
        ...projected?.experiments[b]?.[e],
      };
    })
  );
  const derived = describeExperiments({ setup, x, covariance }, experiments, estimates, evaluated);

  const unit = setup.noise.inDataUnits && problem.residualUnit || "";
  const result: FitResult = {
    format: FORMAT,
    version: VERSION,
    model: setup.model.name,
    title: problem.title,
    equations: problem.equations,
    status: found.status,
    objective: finiteOrNull(score.squares),
    evaluations: found.evaluations,
    parameters: Object.fromEntries(order.map((j) => [unknowns[j].key, estimates[j]])),
    derived,
    experiments: experiments.flat(),
    statistics,
    noise: noiseOf(setup, covariance),
    units: { objective: unit && (/^\p{L}+$/u.test(unit) ? `${unit}²` : `(${unit})²`), rmse: unit },
    ...matricesOf(setup, estimates, covariance),
    alternatives,
    warnings: [
      ...statusWarnings(setup, found),
      ...problem.warnings ?? [],
      ...warnings,
      ...alternatives.slice(0, 1).map((other) => alternativeWarning(found.cost, other)),
    ],
    study: setup.study(),
  };
  return { result, covariance };
}
