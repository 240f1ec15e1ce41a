/** The public questions to a model of any family, or to what a fit or a posterior found for it. */
import type { Blend, BlendMember } from "../../analysis/blend.ts";
import { type BlendOptions, blendSchema } from "../../analysis/blend_options.ts";
import {
  type Forecast,
  type ForecastOptions,
  forecastScenario,
  forecastSchema,
} from "../../analysis/forecast.ts";
import { forecastReport } from "../../analysis/forecast_report.ts";
import { cheapestIn } from "../../analysis/intervention/cheapest.ts";
import {
  type CheapestOptions,
  cheapestSchema,
  INTERVENTION_ACTION,
  type ShortestOptions,
  shortestSchema,
} from "../../analysis/intervention/options.ts";
import type { Intervention } from "../../analysis/intervention/result.ts";
import { shortestIn } from "../../analysis/intervention/shortest.ts";
import { LawScenario, valuesUnder } from "../../analysis/law_scenario.ts";
import type { ScenarioOptions } from "../../analysis/options.ts";
import {
  type Violation,
  VIOLATION_ACTION,
  violationIn,
  type ViolationOptions,
  violationReport,
  violationSchema,
} from "../../analysis/probability.ts";
import { ReactionScenario } from "../../analysis/reaction_scenario.ts";
import {
  type Sensitivity,
  SOBOL_ACTION,
  sobolOf,
  type SobolOptions,
  sobolSchema,
} from "../../analysis/sobol.ts";
import { sobolReport } from "../../analysis/sobol_report.ts";
import { InputError } from "../../base/errors.ts";
import { inputsOf, type Report, withInputs } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { isReactionModel } from "../../families/reaction/model.ts";
import type { Candidate } from "../../fit/compare.ts";
import type { Experiment } from "../../fit/model.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { requireSameUnits } from "../data_units.ts";
import { isFitResult, rebuild } from "../rebuild.ts";
import { drawerOf, isPosterior, scenarioOf, situationOf, type Source } from "../scenario.ts";
import { experimentList, filesOf, isModel } from "./fit.ts";
import { presentable } from "./present.ts";

function answer<Answer extends object>(
  source: Source,
  result: Answer,
  describe: (result: Answer) => Report,
): Answer {
  return presentable(withInputs(result, inputsOf(source)), () => describe(result));
}

/**
 * Finds how much of the variance of an output each parameter causes, alone, in pairs and in all.
 * What does not vary keeps the model's value, or the fit's.
 *
 * @throws {InputError} If an option is wrong, or the output does not vary.
 */
export async function sobol(source: Source, options: SobolOptions): Promise<Sensitivity> {
  const checked = validate(sobolSchema, options ?? {}, SOBOL_ACTION);
  const varying = Object.keys({ ...checked.bounds, ...checked.distributions });
  const scenario = scenarioOf(
    situationOf(source, checked.experiment, SOBOL_ACTION),
    checked,
    varying,
    SOBOL_ACTION,
  );
  return answer(source, await sobolOf(scenario, checked), sobolReport);
}

/**
 * Forecasts a model whose values are uncertain: by `distributions`, or as a fit or a posterior
 * found them, with their correlations. The bands are of the model's course, without measuring noise.
 *
 * @throws {InputError} If an option is wrong, or nothing is uncertain.
 */
export async function forecast(source: Source, options: ForecastOptions = {}): Promise<Forecast> {
  const checked = validate(forecastSchema, options, "forecast");
  const situation = situationOf(source, checked.experiment, "forecast");
  const scenario = scenarioOf(situation, checked, Object.keys(checked.distributions), "forecast");
  const drawer = await drawerOf(source, situation, checked, "forecast");
  return answer(source, await forecastScenario(scenario, drawer, checked), forecastReport);
}

/**
 * Finds the probability that any of some thresholds is violated at any time, for values that are
 * uncertain as in {@link forecast}.
 *
 * @throws {InputError} If an option is wrong, or nothing is uncertain.
 */
export async function violationProbability(
  source: Source,
  options: ViolationOptions,
): Promise<Violation> {
  const checked = validate(violationSchema, options ?? {}, VIOLATION_ACTION);
  const situation = situationOf(source, checked.experiment, VIOLATION_ACTION);
  const scenario = scenarioOf(
    situation,
    checked,
    Object.keys(checked.distributions),
    VIOLATION_ACTION,
  );
  const drawer = await drawerOf(source, situation, checked, VIOLATION_ACTION);
  return answer(source, await violationIn(scenario, drawer, checked), violationReport);
}

/** The scenario of a source that must be a reaction model, or a fit of one. */
function reactionScenarioOf(
  source: Source,
  options: ScenarioOptions & { bounds?: object; parameters?: object; change?: object },
  action: string,
): ReactionScenario {
  const situation = situationOf(source, options.experiment, action);
  const scenario = isReactionModel(situation.model) && scenarioOf(situation, options, [], action);
  if (scenario instanceof ReactionScenario) return scenario;
  if (scenario instanceof LawScenario) {
    const changed = Object.keys({ ...options.bounds, ...options.change });
    const read = changed.find((name) => scenario.read.has(name));
    if (read === undefined) return scenario.model as ReactionScenario;
    throw new InputError(
      `Cannot ${action}: a law depends on ${quote(read)}, and laws hold for a whole run; ` +
        "optimize finds the best value for one",
    );
  }
  throw new InputError(
    `Cannot ${action}: expected a reaction model, or a fit of one; other models have extremes, ` +
      "thresholds, forecasts, probabilities, Sobol indices and blends",
  );
}

/**
 * Finds the shortest window of time in which changing some parameters meets a goal.
 *
 * @throws {InputError} If an option is wrong. If nothing is feasible, the result says so.
 */
export async function shortestIntervention(
  source: Source,
  options: ShortestOptions,
): Promise<Intervention> {
  const checked = validate(shortestSchema, options ?? {}, INTERVENTION_ACTION);
  const [found, describe] = await shortestIn(
    reactionScenarioOf(source, checked, INTERVENTION_ACTION),
    checked,
  );
  return answer(source, found, describe);
}

/**
 * Finds the cheapest values that meet a goal, in force within a window or over the whole run.
 *
 * @throws {InputError} If an option is wrong. If nothing is feasible, the result says so.
 */
export async function cheapestIntervention(
  source: Source,
  options: CheapestOptions,
): Promise<Intervention> {
  const checked = validate(cheapestSchema, options ?? {}, INTERVENTION_ACTION);
  const [found, describe] = await cheapestIn(
    reactionScenarioOf(source, checked, INTERVENTION_ACTION),
    checked,
  );
  return answer(source, found, describe);
}

/** How many of a posterior's samples stand for it among other models. */
const KEPT_SAMPLES = 100;

function memberOf(
  given: Source | Candidate,
  experiment: Experiment,
  position: number,
): BlendMember {
  const numbered = (name: string): string => `${name} ${position + 1}`;
  if (isModel(given)) return { name: numbered(given.name), model: given, sets: [{}] };
  if (isModel((given as Candidate)?.model)) {
    const { model, name = numbered(model.name), parameters = {} } = given as Candidate;
    return { name, model, sets: [parameters as BlendMember["sets"][0]] };
  }
  if (isFitResult((given as Candidate)?.model)) {
    const cause = 'a fit or a posterior is a member by itself, and not under "model"';
    throw new InputError(`Cannot weigh the models: ${cause}`);
  }
  const source = given as Source,
    { model, fitted, keys, laws } = situationOf(source, experiment, "weigh the models");
  const { experiments } = rebuild((source as FitResult).study);
  requireSameUnits(model, experiments, experiment, "weigh the models");
  const sets = !isPosterior(source) ? [fitted] : Array.from({ length: KEPT_SAMPLES }, (_, i) => {
    const drawn = [...keys!].map(([name, key]) => {
      const { samples } = source.parameters[key];
      return [name, samples[Math.floor(i * samples.length / KEPT_SAMPLES)]];
    });
    return { ...fitted, ...Object.fromEntries(drawn) };
  });
  return { name: numbered(model.name), model, sets: sets.map((set) => valuesUnder(laws, set)) };
}

/**
 * Scores models, fits or posteriors against one experiment, finds the weights that bring their sum
 * nearest to it, and forecasts with those.
 *
 * @throws {InputError} If a model lacks a value, or they do not explain the same columns.
 */
export async function blend(
  members: readonly (Source | Candidate)[],
  experiment: Experiment,
  options: BlendOptions = {},
): Promise<Blend> {
  const action = "weigh the models", checked = validate(blendSchema, options, action);
  const [data, ...more] = experimentList(experiment, action);
  if (!Array.isArray(members) || members.length === 0 || more.length > 0) {
    throw new InputError(`Cannot ${action}: expected a list of models or fits, and one experiment`);
  }
  const { blendOf } = await import("../../analysis/blend.ts");
  const [result, describe] = blendOf(
    members.map((one, k) => memberOf(one, data, k)),
    data,
    checked,
  );
  return presentable(
    withInputs(result, [...filesOf([data]), ...members.flatMap(inputsOf)]),
    describe,
  );
}
