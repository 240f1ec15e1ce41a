/** The public search for the best conditions of a fit or a model of any family. */
import type { Knowledge, Optimum } from "../../analysis/optimum/optimum.ts";
import {
  OPTIMIZE_ACTION as ACTION,
  type OptimizeOptions,
  optimizeSchema,
} from "../../analysis/optimum/options.ts";
import { isTimeName, keyOfChoice, Outcomes } from "../../analysis/optimum/outcomes.ts";
import { optimumReport } from "../../analysis/optimum/report.ts";
import type { Scenario } from "../../analysis/scenario.ts";
import { InputError } from "../../base/errors.ts";
import { badOption } from "../../base/for_key.ts";
import { inputsOf, type Warning, withInputs } from "../../base/report.ts";
import { formatNumber, listOf, quote } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { CONDITION_NAMES } from "../../families/extraction/conditions.ts";
import { runOf } from "../../families/extraction/curve.ts";
import { ownKeys } from "../../families/reaction/fitting/run.ts";
import { canonicalName } from "../../families/reaction/values.ts";
import { chooseExperiment } from "../../fit/choose_experiment.ts";
import type { RestoredFit } from "../../fit/fitted_problem.ts";
import { variablesOf } from "../../fit/laws/variables.ts";
import type { Model } from "../../fit/model.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { linearEstimate } from "../../fit/uncertainty/estimates.ts";
import { stepOfDerived } from "../../fit/uncertainty/propagate.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import { restore } from "../rebuild.ts";
import { isPosterior, scenarioOf, type Situation, situationOf } from "../scenario.ts";
import { isModel } from "./fit.ts";
import { presentable } from "./present.ts";

/** A model's values are taken as they are. */
const NO_DOUBT: Knowledge = {
  best: [],
  estimates: (predict) =>
    predict([])!.map((value) => ({ value, stdError: null, interval: null, note: "not fitted" })),
};

/** Carries a fit's covariance to functions of some of its values, by central differences. */
function knowledgeOf({ setup, x, covariance, result }: RestoredFit, keys: string[]): Knowledge {
  const places = Int32Array.from(keys, (key) => setup.unknowns.findIndex((one) => one.key === key));
  const best = Array.from(places, (j) => x[j]);
  return {
    best,
    estimates(predict): ReturnType<Knowledge["estimates"]> {
      const values = predict(best)!;
      const slopes = best.map((value, k) => {
        const { small, lower, upper } = setup.unknowns[places[k]];
        const step = 10 * stepOfDerived(setup.problem) * (Math.abs(value) || small);
        const ends = [Math.max(value - step, lower), Math.min(value + step, upper)];
        const [low, high] = ends.map((end) => predict(best.with(k, end)));
        return values.map((_, i) => low && high ? (high[i] - low[i]) / (ends[1] - ends[0]) : NaN);
      });
      return values.map((value, i) => {
        const gradient = Float64Array.from(slopes, (own) => own[i]);
        const loose = keys.find((key, k) =>
          result.parameters[key].arbitrary &&
          Math.abs(gradient[k] * best[k]) > 1e-4 * Math.abs(value)
        );
        if (loose === undefined) {
          return linearEstimate(value, covariance.uncertaintyOf(places, gradient), covariance);
        }
        const note = `depends on ${loose}, which is not determined`;
        return { value, stdError: null, interval: null, note };
      });
    },
  };
}

/** The name that says when an extraction ends, which may be by its time or by its solvent. */
function axisAmong(names: string[], { experiment }: Situation): string | undefined {
  if (!experiment || !runOf(experiment)) return undefined;
  const [axis, other] = names.filter((name) => isTimeName(name) || name === "solvent");
  if (other === undefined) return axis;
  throw badOption(ACTION, "vary", `can hold ${quote(axis)} or ${quote(other)}, but not both`);
}

/** The warnings that the best conditions lie beyond those of the runs. */
function rangeWarnings(
  fit: FitResult,
  { choices }: Outcomes,
  optimum: Optimum,
  { axis, end = 0 }: Scenario,
): Warning[] {
  const runs = fit.experiments.map(({ conditions }) => variablesOf(conditions));
  const alike = fit.experiments.filter(({ x }) => x.unit === axis.unit);
  const last = Math.max(end, ...alike.flatMap(({ curves }) => curves.map(({ x }) => x.at(-1)!)));
  const spans = choices.filter(({ isTime }) => !isTime).map(({ name, key, unit }) => {
    const measured = runs.flatMap((variables, e) =>
      (variables.get(canonicalName(key)) ?? fit.experiments[e].parameters[key])?.value ?? []
    );
    return { name, unit, value: optimum.values[name], span: extent(measured) };
  });
  const time = { name: axis.label.toLowerCase(), ...optimum.at, span: [0, last] };
  return [...spans, ...last > 0 ? [time] : []].flatMap(
    ({ name, unit, value, span: [low, high] }) => {
      const slack = 1e-6 * Math.max(Math.abs(low), Math.abs(high));
      if (!(low <= high) || (value >= low - slack && value <= high + slack)) return [];
      const [wanted, from, to] = [value, low, high].map((number) => formatNumber(number));
      const covered = low === high ? `all runs had ${from}` : `the runs covered ${from} to ${to}`;
      const message = `${`The answer has ${name} = ${wanted} ${unit}`.trim()}, but ${covered}. ` +
        "The interval trusts the model there, so confirm it with a run.";
      return [{ code: "extrapolation", message }];
    },
  );
}

/** The warning about values that differ between the runs, or should, but that follow no law. */
function lawlessWarnings(
  { model, keys, laws, experiment }: Situation,
  { choices }: Outcomes,
  run: string | undefined,
): Warning[] {
  const chosen = choices.filter(({ isTime }) => !isTime).map(({ key }) => key);
  const local = [...keys ?? []].filter(([name, key]) => name !== key && !chosen.includes(name));
  const changesState = chosen.some((key) => ["temperature", "T", "pressure"].includes(key));
  const hasSolubility = experiment && runOf(experiment) && !laws?.expressions.solubility &&
    (model as { needs?: string[] }).needs?.includes("solubility") !== false;
  const kept = new Set([
    ...chosen.length > 0 ? local.map(([name]) => name) : [],
    ...changesState && hasSolubility ? ["solubility"] : [],
  ]);
  if (kept.size === 0) return [];
  const message = `No law gives ${listOf([...kept])}, so the search keeps what ` +
    `${run ?? "the run"} had, whatever the conditions. Fit a law to let them matter.`;
  return [{ code: "no-law", message }];
}

/**
 * Finds the conditions within given ranges that make an outcome greatest or least, under optional
 * limits. For a fit, the outcome comes with its interval.
 *
 * @throws {InputError} If an option is wrong. If the limits cannot be kept, the result says so.
 */
export async function optimize(
  source: Model | FitResult,
  options: OptimizeOptions,
): Promise<Optimum> {
  const checked = validate(optimizeSchema, options ?? {}, ACTION);
  const { experiment = isModel(source) ? undefined : 1 } = checked;
  const situation = situationOf(source, experiment, ACTION);
  if (!isModel(source) && isPosterior(source)) {
    throw new InputError(`Cannot ${ACTION}: expected a model or a fit, found a posterior`);
  }
  const fit = isModel(source) ? undefined : source;
  const isCondition = (name: string): boolean => CONDITION_NAMES.some((own) => own === name);
  const names = Object.keys(checked.vary ?? {}), axis = axisAmong(names, situation);
  checked.along ??= axis && (axis === "t" ? "time" : axis);
  const keys = names.map((name) => name === axis ? "time" : keyOfChoice(name, isCondition));
  const taken = [...keys.map(canonicalName), ...ownKeys(checked)];
  const uncertain = new Map([...situation.keys ?? []].filter(([name]) => !taken.includes(name)));
  const scenario = scenarioOf(situation, checked, keys.filter((key) => !isTimeName(key)), ACTION);
  const outcomes = new Outcomes(scenario, checked, keys, [...uncertain.keys()]);
  const knowledge = fit ? knowledgeOf(restore(fit, ACTION), [...uncertain.values()]) : NO_DOUBT;
  const { optimumOf } = await import("../../analysis/optimum/optimum.ts");
  const optimum = await optimumOf(outcomes, knowledge, checked, scenario.axis.unit);
  if (fit) {
    if (fit.experiments.length > 1 && typeof experiment !== "object") {
      const e = chooseExperiment(fit.experiments, experiment, ACTION);
      optimum.experiment = fit.experiments[e].name;
    }
    optimum.warnings.push(
      ...rangeWarnings(fit, outcomes, optimum, scenario),
      ...lawlessWarnings(situation, outcomes, optimum.experiment),
      ...fit.warnings,
    );
  }
  return presentable(withInputs(optimum, inputsOf(source)), () => optimumReport(optimum));
}
